//! Each kind of mistake in a rule file shows its line and its cause.

use super::compile;

const DECLARATIONS: &str = ".type Id <: number .type Age <: number
.decl a, b(x: number) .decl word(w: symbol) .decl id(i: Id) .decl age(n: Age)\n";

#[test]
fn mistakes_name_the_line_and_the_cause() {
    let deep = format!("a({}1{}).", "(".repeat(5000), ")".repeat(5000));
    let long = format!("a(1{}).", "+1".repeat(50_000));
    let cases = [
        ("a(x) :- b(y).", "the variable `x` is ungrounded"),
        ("a(1) :- b(y), !a(x + 1).", "the variable `x` is ungrounded"),
        ("a(x) :- b(x), !a(x).", "negation through recursion"),
        ("a(n) :- n = count : a(_).", "aggregation through recursion"),
        ("a(n) :- b(x), n = count : { b(y), y < x }.", "the aggregate's own body"),
        ("a(x) :- word(x).", "type clash"),
        ("id(x) :- age(x).", "type clash"),
        ("a(1) :- x = y, y = z, word(z), b(x).", "type clash"),
        ("a(1, 2).", "wrong arity"),
        ("c(1).", "the relation `c` is not declared"),
        ("a(@twice(1)).", "the functor `twice` is not declared"),
        (".functor twice(n: number): number", "no functor named `twice`"),
        (".decl a(x: number)", "declared twice"),
        (".decl c(x: Colour)", "unknown type `Colour`"),
        (".bound a(y) limit 2 burst 2 overflow b", "has no column `y`"),
        (".bound a(x) limit y burst 2 overflow b", "only the relation's columns"),
        (".comp Graph {}", "`.comp` is not supported"),
        ("a(_).", "`_` stands only"),
        ("a(1)", "but the file ends"),
        ("a(99999999999).", "32 bits"),
        ("word(\"open).", "not closed"),
        ("a(é).", "unexpected character \"é\""),
        (&deep, "nested more than"),
        (&long, "nested more than"),
    ];
    for (rule, cause) in cases {
        let Err(error) = compile(&format!("{DECLARATIONS}{rule}")) else { panic!("accepted: {rule}") };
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
