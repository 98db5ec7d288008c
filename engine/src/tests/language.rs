//! What each construct means, on programs small enough to work out by hand.

use std::sync::Arc;

use super::{Run, compile};
use crate::{Changes, History, RunError};

/// Checks the rows of `out`, with and without history.
#[track_caller]
fn check(text: &str, expected: &[&[i32]]) {
    let program = compile(&format!("{text}\n.output out")).unwrap_or_else(|error| panic!("{error}"));
    for history in [History::Discard, History::Keep] {
        let run = Run::start(&program, 2, history, Changes::default());
        let rows = &run.rows[program.relation("out").unwrap().0];
        let mut rows: Vec<Vec<i32>> = rows.iter().map(|row| row.iter().map(|&value| value as i32).collect()).collect();
        rows.sort();
        assert_eq!(rows, expected);
    }
}

const EDGES: &str = ".decl edge(a: number, b: number) edge(1, 2). edge(2, 3). edge(2, 4). edge(5, 5).";

#[test]
fn recursion() {
    let rules = ".decl out(n: number) out(1). out(b) :- out(a), edge(a, b).";
    check(&format!("{EDGES} {rules}"), &[&[1], &[2], &[3], &[4]]);
}

#[test]
fn negation_waits_for_a_recursive_relation() {
    let rules = ".decl seen, out(n: number) seen(1). seen(b) :- seen(a), edge(a, b). out(b) :- edge(_, b), !seen(b).";
    check(&format!("{EDGES} {rules}"), &[&[5]]);
}

#[test]
fn counts_and_sums_of_nothing_are_zero_and_extremes_are_absent() {
    let counted = ".decl out(n: number, c: number, s: number)
        out(n, c, s) :- edge(_, n), c = count : edge(n, _), s = sum b : { edge(n, b) }.";
    check(&format!("{EDGES} {counted}"), &[&[2, 2, 7], &[3, 0, 0], &[4, 0, 0], &[5, 1, 5]]);
    let least = ".decl out(n: number, m: number) out(n, m) :- edge(_, n), m = min -b : { edge(n, b) }.";
    check(&format!("{EDGES} {least}"), &[&[2, -4], &[5, -5]]);
}

#[test]
fn arithmetic_has_precedence_and_division_by_zero_derives_nothing() {
    check(
        ".decl out(n: number) out(1 + 2 * 3 - 10). out(8 / 2 / 2). out(1 / 0). out(6 band 3 bor 8).",
        &[&[-3], &[2], &[10]],
    );
}

#[test]
fn a_functor_without_a_value_fails_only_its_own_head() {
    let rules = ".functor half(n: number): number .decl out(n: number) out(@half(b)), out(10 * b) :- edge(2, b).";
    check(&format!("{EDGES} {rules}"), &[&[2], &[30], &[40]]);
}

#[test]
fn disjunction() {
    let rules = ".decl out(n: number) out(a) :- edge(a, b), (a = b; (b + 1) < 4, !edge(b, 9)).";
    check(&format!("{EDGES} {rules}"), &[&[1], &[5]]);
}

#[test]
fn symbols_are_ordered_as_text() {
    let rules = r#".decl word(w: symbol, n: number) word("z", 1). word("a", 2). word("m", 3).
        .decl out(a: number, b: number) out(a, b) :- v < w, word(v, a), word(w, b)."#;
    check(rules, &[&[2, 1], &[2, 3], &[3, 1]]);
}

#[test]
fn wide_rows_join_on_many_columns() {
    let columns = |prefix: &str| (0..14).map(|n| format!("{prefix}{n}")).collect::<Vec<_>>().join(", ");
    let attributes = columns("c").replace(',', ": number,") + ": number";
    let (numbers, variables) = (columns(""), columns("v"));
    let other = numbers.replace("13", "99");
    let rules = format!(
        ".decl a, b({attributes}) a({numbers}). a({other}). b({numbers}). .decl out(n: number, same: number)
         out(v13, 1) :- a({variables}), b({variables}). out(v13, 0) :- a({variables}), !b({variables})."
    );
    check(&rules, &[&[13, 1], &[99, 0]]);
}

#[test]
fn a_full_group_refuses_the_rows_of_later_rounds() {
    let rules = ".decl seen, refused(root: number, n: number) .bound seen(root) limit 3 burst 3 overflow refused
        seen(1, 1). seen(r, b) :- seen(r, a), edge(a, b). edge(4, 5).
        .decl out(n: number, kept: number) out(n, 1) :- seen(_, n). out(n, 0) :- refused(_, n).";
    check(&format!("{EDGES} {rules}"), &[&[1, 1], &[2, 1], &[3, 1], &[4, 1], &[5, 0]]);
}

#[test]
fn a_round_that_would_pass_the_ceiling_is_refused_whole() {
    let rules = ".decl seen, refused(root: number, n: number) .bound seen(root) limit 3 burst 1 overflow refused
        seen(1, 1). seen(r, b) :- seen(r, a), edge(a, b).
        .decl out(n: number, kept: number) out(n, 1) :- seen(_, n). out(n, 0) :- refused(_, n).";
    check(&format!("{EDGES} {rules}"), &[&[1, 1], &[2, 1], &[3, 0], &[4, 0]]);
}

#[test]
fn a_deferred_rule_sees_a_settled_stratum_and_its_rows_stay() {
    let rules = ".decl seen, out(n: number) .defer out 1
        seen(1). seen(b) :- seen(a), edge(a, b). seen(n) :- out(n). out(a) :- edge(a, _), !seen(a).";
    check(&format!("{EDGES} {rules}"), &[&[5]]);
}

#[test]
fn changes_that_pass_their_budget_fail_for_good() {
    let program =
        compile(".decl start, out(n: number) .input start .output out out(n) :- start(n); out(m), m < 500, n = m + 1.")
            .unwrap();
    let start = |n| [Arc::new(Changes::from_iter([(program.relation("start").unwrap(), &[n][..], 1)]))];
    let mut dataflow = Run::start(&program, 2, History::Keep, Changes::default()).dataflow;
    assert_eq!(dataflow.apply_within(&start(495), 50).unwrap().len(), 6);
    assert!(matches!(dataflow.apply_within(&start(0), 50), Err(RunError::OverBudget)));
    assert!(dataflow.apply(&start(499)).is_err());
}
