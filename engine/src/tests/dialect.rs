//! Soufflé's types, terms, functors and modules, on programs small enough to work out by hand.

use std::sync::Arc;

use super::{Run, compile_as};
use crate::{Changes, Dataflow, History, Notation, Program, RunError, RunOptions, Value};

fn compile(text: &str) -> Program {
    compile_as(&format!("{text}\n.output out"), false).unwrap_or_else(|error| panic!("{error}"))
}

fn show(program: &Program, row: &[Value]) -> String {
    let (mut text, notation) = (String::new(), Notation { is_quoted: false, opaque: &|_, _| String::new() });
    for (attribute, &value) in program.attributes(program.relation("out").unwrap()).iter().zip(row) {
        program.write(attribute.ty, value, notation, &mut text);
        text.push(' ');
    }
    text.trim_end().to_owned()
}

/// Checks the rows of `out`, with and without history. They are sorted as text.
#[track_caller]
fn check(text: &str, expected: &[&str]) {
    let program = compile(text);
    for history in [History::Discard, History::Keep] {
        let run = Run::start(&program, 2, history, Changes::default());
        let mut rows: Vec<_> =
            run.rows[program.relation("out").unwrap().0].iter().map(|row| show(&program, row)).collect();
        rows.sort();
        assert_eq!(rows, expected);
    }
}

#[track_caller]
fn check_values(ty: &str, cases: &[(&str, &str)]) {
    cases.iter().for_each(|(expression, value)| check(&format!(".decl out(x: {ty}) out({expression})."), &[value]));
}

#[test]
fn integers() {
    let signed = [
        ("2 ^ 3 ^ 2", "512"),
        ("-2 ^ 2", "-4"),
        ("2 ^ -1", "0"),
        ("-7 / 2", "-3"),
        ("-7 % 2", "-1"),
        ("2147483647 + 1", "-2147483648"),
        ("-2147483648 / -1", "-2147483648"),
        ("0xffffffff", "-1"),
        ("-8 bshr 1", "-4"),
        ("-8 bshru 28", "15"),
        ("1 bshl 33", "2"),
        ("bnot 0b101 bxor 1", "-5"),
        ("lnot 0 land 2 lor 0", "1"),
        ("min(3, -1, 2) + max(1, 2)", "1"),
        ("to_number(\"12abc\") + to_number(2.9)", "14"),
    ];
    check_values("number", &signed);
    check_values(
        "unsigned",
        &[("0 - 1", "4294967295"), ("4000000000 / 2", "2000000000"), ("max(1u, 0 - 1)", "4294967295")],
    );
}

#[test]
fn floats_print_with_nine_digits() {
    let cases = [
        ("1 / 3", "0.333333343"),
        ("2 ^ 0.5", "1.41421354"),
        ("100000000", "100000000"),
        ("10 ^ 9", "1e+09"),
        ("0.00001", "9.99999975e-06"),
        ("-0.0", "0"),
        ("1 / 0", "inf"),
        ("to_float(\"2.5e1\")", "25"),
    ];
    check_values("float", &cases);
}

#[test]
fn strings() {
    let cases = [
        (r#"cat("a", "b", to_string(-1)) + "c""#, "ab-1c"),
        (r#"substr("isopath", 3, 99)"#, "path"),
        (r#"to_string(strlen("é"))"#, "2"),
        (r#"to_string(1.5)"#, "1.500000"),
        (r#"min("b", "a")"#, "a"),
    ];
    check_values("symbol", &cases);
    let rules = r#".decl word, out(w: symbol) word("ab"). word("abc"). word("b.").
        out(w) :- word(w), match("a.|x", w). out(cat(w, "!")) :- word(w), !contains("b.", w), !match("[ab]+", w).
        out("never") :- word(w), (match("(", w); !match("(", w))."#;
    check(rules, &["ab", "abc!"]);
}

#[test]
fn ranges() {
    check(".decl out(x: number) out(range(3, 0)). out(x) :- x = range(10, 15, 2).", &["1", "10", "12", "14", "2", "3"]);
    check(".decl out(x: float) out(x) :- x = range(0, 1, 0.5).", &["0", "0.5"]);
    check(".decl a, out(x: number) a(4). a(5). a(-2). out(x) :- a(x), x = range(0, 2000000000, 2).", &["4"]);
}

#[test]
fn terms_are_made_and_taken_apart() {
    let lists = ".type List = [head: symbol, tail: List] .decl list(l: List) list([\"a\", [\"b\", nil]]).
        list(tail) :- list([_, tail]). .decl out(l: List) out([x, l]) :- list(l), l != nil, l = [x, _], !list([_, l]).";
    check(lists, &["[a, [a, [b, nil]]]"]);
    let sums = ".type E = N { n: number } | Add { a: E, b: E } | Zero {}
        .decl wanted(e: E) wanted($Add($N(2), $Add($Zero, $N(5)))). wanted(a), wanted(b) :- wanted($Add(a, b)).
        .decl out(e: E, value: number) out($Zero(), 0). out(e, n) :- wanted(e), e = $N(n).
        out($Add(a, b), x + y) :- out(a, x), out(b, y), wanted($Add(a, b)).";
    check(sums, &["$Add($N(2), $Add($Zero, $N(5))) 7", "$Add($Zero, $N(5)) 5", "$N(2) 2", "$N(5) 5", "$Zero 0"]);
}

#[test]
fn a_long_list_is_written_and_read_back() {
    let program = compile(".type List = [head: number, tail: List] .decl out(l: List)");
    let ty = program.attributes(program.outputs()[0])[0].ty;
    let text = format!("{}nil{}", "[1, ".repeat(200_000), "]".repeat(200_000));
    assert!(show(&program, &[program.read(ty, &text).unwrap()]) == text);
    assert_eq!(program.read(ty, "[1, [x, nil]]"), Err((5, "\"x\" is not a value of `number`".to_owned())));
    assert_eq!(program.read(ty, "[1, nil"), Err((7, "expected `]`".to_owned())));
}

#[test]
fn subtypes_unions_and_casts() {
    let rules = ".type Cat <: symbol .type Dog <: symbol .type Pet = Cat | Dog .decl cat(c: Cat) .decl pet, out(p: Pet)
        .decl name(s: symbol) cat(\"tom\"). name(\"rex\"). pet(c) :- cat(c). pet(as(s, Dog)) :- name(s).
        cat(p) :- pet(p), cat(p). out(p) :- pet(p), !cat(p).";
    check(rules, &["rex"]);
}

#[test]
fn negated_groups_follow_de_morgan() {
    check(".decl a, out(x: number) a(range(0, 6)). out(x) :- a(x), !(x < 1; x > 2, !(x = 4, true)).", &["1", "2", "4"]);
}

const SCORES: &str = r#".decl score(who: symbol, n: number) score("a", 1). score("b", 4). score("c", 4)."#;

#[test]
fn aggregates_take_variables_from_outside_and_give_witnesses() {
    let rank = ".decl out(who: symbol, better: number) out(w, count : { score(_, m), m > n }) :- score(w, n).";
    check(&format!("{SCORES} {rank}"), &["a 2", "b 0", "c 0"]);
    let best = ".decl out(who: symbol, n: number) out(w, n) :- n = max n : score(w, n).";
    check(&format!("{SCORES} {best}"), &["b 4", "c 4"]);
    check(&format!("{SCORES} .decl out(x: float) out(mean n : score(_, n)). out(mean n : score(\"z\", n))."), &["3"]);
    let nested = ".decl out(n: number) out(sum n : { score(_, n), n > min m : score(_, m) }).";
    check(&format!("{SCORES} {nested}"), &["8"]);
}

#[test]
fn a_recursive_rule_may_aggregate_over_a_lower_stratum() {
    let steps = ".decl out(n: number) out(0). out(n + 1 + count : { score(_, m), m <= n }) :- out(n), n < 6.";
    check(&format!("{SCORES} {steps}"), &["0", "1", "3", "5", "9"]);
}

#[test]
fn equivalences_are_closed() {
    let rules =
        ".decl same(a: number, b: number) eqrel same(1, 2). same(3, 2). same(7, 7). same(x, 4) :- same(1, x), x = 3.
        .decl out(a: number, size: number) out(a, count : same(a, _)) :- same(a, a).";
    check(rules, &["1 4", "2 4", "3 4", "4 4", "7 1"]);
}

#[test]
fn an_inline_relation_need_not_be_finite() {
    let rules = ".decl big(x: number) inline big(x) :- x > 2. big(0). .decl a(x: number) a(range(0, 4)).
        .decl out(x: number, big: number) out(x, 1) :- a(x), big(x). out(x, 0) :- a(x), !big(x).";
    check(rules, &["0 1", "1 0", "2 0", "3 1"]);
}

#[test]
fn hints_change_nothing() {
    let rules = r#".pragma "magic-transform" "*" .decl a, out(x: number) magic brie a(1).
        out(x) :- a(x), a(x). .plan 0: (2, 1), 1: (1, 2)"#;
    check(rules, &["1"]);
}

#[test]
fn components_nest_inherit_and_override() {
    let rules = ".comp Graph<T> { .decl edge(a: T, b: T) .decl path(a: T, b: T) overridable path(a, b) :- edge(a, b). }
        .comp Closed<T> : Graph<T> { path(a, c) :- path(a, b), edge(b, c). }
        .comp Reversed<T> : Graph<T> { .override path path(b, a) :- edge(a, b). }
        .comp Both<G> { .init inner = G<number> inner.edge(1, 2). inner.edge(2, 3). out(name, a, b) :- inner.path(a, b), tag(name).
            .decl tag(name: symbol) }
        .init closed = Both<Closed> .init reversed = Both<Reversed> closed.tag(\"c\"). reversed.tag(\"r\").
        .decl out(name: symbol, a: number, b: number)";
    check(rules, &["c 1 2", "c 1 3", "c 2 3", "r 2 1", "r 3 2"]);
}

/// `Closure` leaves its edges to each instance.
const CLOSURE: &str = ".comp Closure<Path> {
    .decl edge(a: number, b: number) inline
    Path(a, c) :- Path(a, b), edge(b, c).
}
.decl path(a: number, b: number)
.init closure = Closure<path>
// [start]
path(0, 0).

// [double] From 1 to 2.
closure.edge(a, b) :- b = 2 * a, b < 5.

closure.edge(0, 1) :- path(0, 0).
.output path";

#[test]
fn a_tuned_component_takes_relations_and_has_its_gaps_filled_in_place() {
    let program = super::compile(CLOSURE).unwrap();
    let path = program.relation("path").unwrap();
    let run = Run::start(&program, 1, History::Discard, Changes::default());
    assert_eq!(Vec::from_iter(run.rows[path.0].iter().map(|row| row[1])), [0, 1, 2, 4]);
    assert_eq!(
        Vec::from_iter(program.rules.iter().map(|rule| program.label(rule.span))),
        ["start", "double", "test.dl:13"]
    );
    assert!(compile_as(CLOSURE, false).is_err());
}

#[test]
fn only_tuned_rules_say_how_they_are_explained() {
    let rules = r#".decl a(n: number) .why a(says="it is there")"#;
    assert_eq!(super::compile(rules).unwrap().transfers()[0].options, [("says".into(), "it is there".into())]);
    assert!(compile_as(rules, false).is_err_and(|error| error.to_string().contains("`.why`")));
}

#[test]
fn includes_macros_and_conditions() {
    let rules = "#include \"once.dl\"\n.include \"once.dl\"\n#define TWICE(x) ((x) + \\\n (x))\n.decl out(n: number)
        #ifndef SEVEN\nout(0).\n#elif SEVEN\nout(TWICE(TWICE(SEVEN))).\n#else\nout(1).\n#endif
        #undef SEVEN\n#if !defined(SEVEN)\nout(SEVEN) :- included(SEVEN).\n#endif\nincluded(5).";
    check(rules, &["28", "5"]);
}

fn failure(rules: &str) -> RunError {
    let program = compile(rules);
    let options =
        RunOptions { max_rows: 10_000, max_rounds: 100, ..RunOptions::new(2.try_into().unwrap(), History::Discard) };
    let input = [Arc::default()];
    Dataflow::start(&program, &program.outputs(), &options, &input).and_then(|mut run| run.apply(&input)).unwrap_err()
}

#[test]
fn a_run_without_end_stops_at_a_limit() {
    let counting = ".decl out, step(n: number) step(1). out(0). out(n + d) :- out(n), step(d), step(e), d = e.";
    assert_eq!(failure(counting).to_string(), "`out` was still growing after 100 rounds");
    assert!(matches!(failure(".decl out(s: symbol) out(\"a\"). out(s + s) :- out(s)."), RunError::TooMuchText(_)));
    assert!(matches!(failure(".decl out(n: number) out(range(0, 2000000000))."), RunError::TooManyRows(_)));
    let product = ".decl a(n: number) a(range(0, 5000)). .decl out(a: number, b: number) out(x, y) :- a(x), a(y).";
    assert!(matches!(failure(product), RunError::TooManyRows(_)));
}

#[test]
fn the_order_of_a_body_does_not_change_the_work() {
    let work = |body: &str| {
        let program = compile(&format!(
            ".decl big, small, out(a: number, b: number) big(x, y) :- x = range(0, 40), y = range(0, 40). small(1, 2).
             out(a, d) :- {body}."
        ));
        Run::start(&program, 1, History::Discard, Changes::default()).dataflow.work()
    };
    let orders =
        ["big(c, d), big(b, c), small(a, b)", "big(c, d), small(a, b), big(b, c)", "small(a, b), big(b, c), big(c, d)"];
    assert_eq!(orders.map(work), [work(orders[2]); 3]);
    assert!(work(orders[0]) < 40 * 40 * 40 / 4, "the two large relations were joined first");
}
