//! Each kind of mistake in a rule file shows its line and its cause.

use super::{compile, compile_as};

const DECLARATIONS: &str = ".type Id <: number .type Age <: number
.decl a, b(x: number) .decl word(w: symbol) .decl id(i: Id) .decl age(n: Age)\n";

#[test]
fn mistakes_name_the_line_and_the_cause() {
    let deep = format!("a({}1{}).", "(".repeat(5000), ")".repeat(5000));
    let long = format!("a(1{}).", "+1".repeat(50_000));
    let cases = [
        ("a(x) :- b(y).", "the variable `x` is ungrounded"),
        ("a(1) :- b(y), !b(x + 1).", "the variable `x` is ungrounded"),
        ("a(x) :- b(x), !a(x).", "negation through recursion"),
        ("a(n) :- n = count : a(_).", "aggregation through recursion"),
        ("a(n) :- n = count : { b(y), y < x }.", "the variable `x` is ungrounded"),
        ("a(x) :- 2 = count : b(x).", "the variable `x` is ungrounded"),
        ("a(x) :- word(x).", "type clash"),
        ("id(x) :- age(x).", "type clash"),
        ("a(1) :- x = y, y = z, word(z), b(x).", "type clash"),
        ("a(1, 2).", "wrong arity"),
        ("c(1).", "the relation `c` is not declared"),
        ("a(@twice(1)).", "the functor `twice` is not declared"),
        (".functor twice(n: number): number", "none named `twice`"),
        (".decl a(x: number)", "declared twice"),
        (".decl c(x: Colour)", "unknown type `Colour`"),
        (".bound a(y) limit 2 burst 2 overflow b", "has no column `y`"),
        (".bound a(x, x, x) limit 2 burst 2 overflow b", "one or two columns"),
        (".bound a(x) limit y burst 2 overflow b", "only the relation's columns"),
        (".limitsize a(n=3)", "`.limitsize` is not supported"),
        ("a(_).", "`_` has no value"),
        ("a(1)", "but the file ends"),
        ("a(99999999999).", "32 bits"),
        ("word(\"open).", "not closed"),
        ("a(é).", "unexpected character \"é\""),
        (&deep, "nested more than"),
        (&long, "nested more than"),
    ];
    assert_refused(&cases, true);
}

#[test]
fn mistakes_in_the_rest_of_the_dialect() {
    let doubling = (0..40).map(|n| format!(".comp C{} {{ .init a = C{n} .init b = C{n} }}", n + 1)).collect::<String>();
    let cases = [
        ("id(x) :- a(x).", "`number` is used as `Id`, which is narrower"),
        ("a(1.5).", "expected `number`, found `float`"),
        ("a(2u).", "expected `number`, found `unsigned`"),
        ("a(3000000000).", "with a sign"),
        ("a(as(w, number)) :- word(w).", "type clash"),
        ("a(strlen(1)).", "expected `symbol`, found a number"),
        ("a(max(1, \"b\")).", "type clash"),
        ("word(substr(\"a\", 1)).", "`substr` takes 3 arguments"),
        (".type U = Id | symbol", "mixes `number` and `symbol`"),
        (".type P <: Q .type Q <: P", "in a circle"),
        (".type R = [x: number] .decl r(r: R) r([1, 2]).", "found a record of 2"),
        (".type R = [x: number] .decl r(r: R) a(1) :- r(x), x < x.", "a number or a symbol"),
        (".type T = Leaf {} .decl t(t: T) t($Node).", "the branch `Node` is not declared"),
        (".decl h(h: Handle) h(1).", "expected `Handle`"),
        (".decl e(x: number) eqrel", "two columns"),
        ("a(x) <= b(y) :- x < y.", "the same relation"),
        ("word(w) :- wrod(w).", "did you mean `word`?"),
        (
            ".decl c(x: number) c(1) :- a(x), b(y), 0 = count : { a(x), x < y }, 0 = count : { b(y), y < x }.",
            "mutually dependent",
        ),
        (".decl big(x: number) inline big(x) :- x > 9. a(x) :- big(x).", "the variable `x` is ungrounded"),
        (".init g = Graph", "the component `Graph` is not declared"),
        (".comp C : C {} .init c = C", "contains or inherits itself"),
        (".comp A { .decl r(x: number) } .comp B : A { .override r } .init b = B", "as overridable"),
        (&format!(".comp C0 {{}} {doubling} .init c = C40"), "expand to more than"),
        ("#include \"absent.dl\"", "no such file"),
        ("#include \"loop.dl\"", "without end"),
        ("#ifdef X", "no `#endif`"),
        ("#if 1 + 1", "not supported"),
        ("#define JOIN(a, b) a ## b", "`##` in a macro are not supported"),
        (".decl c(x: number, y: number) choice-domain x", "`choice-domain` is not supported"),
        ("a(autoinc()).", "`autoinc` and `$` are not supported"),
        (".defer a 1", "only in built-in rules"),
    ];
    assert_refused(&cases, false);
}

#[test]
fn all_mistakes_are_shown_at_once() {
    let Err(error) = compile_as(&format!("{DECLARATIONS}a(x).\nword(1).\nb(1, 2)."), false) else { panic!("accepted") };
    let causes: Vec<_> =
        ["ungrounded", "type clash", "wrong arity"].map(|cause| error.to_string().find(cause).unwrap()).into();
    assert!(causes.is_sorted(), "{error}");
}

#[test]
fn slips_get_warnings() {
    let warnings = |rule: &str| compile_as(&format!("{DECLARATIONS}{rule}"), false).unwrap().warnings().join("\n");
    assert!(warnings("a(x) :- b(x), word(w).").contains("`w` is used only once"));
    assert!(warnings("a(x + y) :- b(x), a(y), x < y.").contains("cross product"));
    assert_eq!(warnings("a(x) :- b(x), a(y), y = x + 1, word(_), !id(1), (x = 2; x = 3)."), "");
    assert_eq!(warnings("a(1 / 0)."), "a division by zero derived nothing");
}

#[track_caller]
fn assert_refused(cases: &[(&str, &str)], is_tuned: bool) {
    for (rule, cause) in cases {
        let Err(error) = compile_as(&format!("{DECLARATIONS}{rule}"), is_tuned) else { panic!("accepted: {rule}") };
        assert!(error.cause.contains(cause), "{rule}: {}", error.cause);
        assert_eq!((error.file.as_str(), error.line), ("test.dl", 3), "{rule}");
    }
}

#[test]
fn a_mistake_is_shown_under_its_source() {
    let Err(error) = compile(".decl a(x: number)\na(x) :- a(y).") else { panic!("accepted") };
    let expected = "\
the variable `x` is ungrounded: no positive atom or equation gives it a value
 --> test.dl:2:3
  |
2 | a(x) :- a(y).
  |   ^";
    assert_eq!(error.to_string(), expected);
}
