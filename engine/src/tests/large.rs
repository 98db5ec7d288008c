//! Indexes that are large enough to grow, to fill many pages and to have long lists.

use std::collections::BTreeSet;

use super::{Run, compile};
use crate::{Changes, History, RelationId};

const RULES: &str = "
    .decl edge(a: number, b: number) .decl mark(a: number) .input edge, mark
    .decl next(a: number, b: number) .decl last(a: number) .output next, last
    next(a, b) :- mark(a), edge(a, b).
    last(a) :- mark(a), !edge(a, _).";

const NODES: u32 = 40_000;

type Rows = BTreeSet<Vec<u32>>;

/// Node 0 leads to about a half of all nodes, and most others to a few. Each step has other edges and marks.
fn input(step: u32) -> [Rows; 2] {
    let is_there = |seed: u32| seed.wrapping_add(step).wrapping_mul(0x9e37_79b9) >> 16 & 1 == 1;
    let edges = (0..NODES).flat_map(|node| [[0, node], [node, node / 2], [node, node / 3], [node, !node]]);
    let marks = (0..NODES).filter(|&node| node == 0 && step % 2 == 1 || is_there(7 * node + 1));
    [
        edges.filter(|[a, b]| is_there(b.wrapping_add(31 * a))).map(Vec::from).collect(),
        marks.map(|node| vec![node]).collect(),
    ]
}

fn changes(input: &[Rows; 2]) -> Changes {
    (0..)
        .zip(input)
        .flat_map(|(relation, rows)| rows.iter().map(move |row| (RelationId(relation), &row[..], 1)))
        .collect()
}

#[test]
fn joins_stay_right_as_many_rows_come_and_go() {
    let program = compile(RULES).unwrap();
    let (mut live, mut before) = (Run::start(&program, 2, History::Keep, Changes::default()), Changes::default());
    for step in 0..4 {
        let input = input(step);
        let ([edges, marks], all) = (&input, changes(&input));
        let sources = BTreeSet::from_iter(edges.iter().map(|edge| edge[0]));
        let next = Rows::from_iter(edges.iter().filter(|edge| marks.contains(&edge[..1])).cloned());
        let last = Rows::from_iter(marks.iter().filter(|mark| !sources.contains(&mark[0])).cloned());
        assert!(next.len() > 10_000 && last.len() > 100);

        live.apply(all.since(&before));
        for run in [&live, &Run::start(&program, 1, History::Discard, all.clone())] {
            assert!(run.rows[2] == next && run.rows[3] == last, "at step {step}");
        }
        before = all;
    }
}

/// Each round takes back the row at the far end of one long list, so most retractions have to wait.
#[test]
fn a_long_list_is_taken_back_from_its_far_end() {
    let rules = "
        .decl start, asked(a: number) .input start, asked
        .decl step(a: number, n: number) .decl answer(n: number) .output answer
        step(0, n) :- start(n).
        step(0, n + 1) :- step(0, n), n < 299.
        answer(n) :- asked(a), step(a, n).";
    let program = compile(rules).unwrap();
    let [start, asked, answer] = ["start", "asked", "answer"].map(|name| program.relation(name).unwrap());
    let mut run = Run::start(&program, 1, History::Keep, Changes::default());
    let steps = [(start, 0, 1, 0), (asked, 0, 1, 300), (start, 200, 1, 300), (start, 0, -1, 100), (asked, 0, -1, 0)];
    for (relation, value, count, rows) in steps.into_iter().chain([(asked, 0, 1, 100), (start, 0, 1, 300)]) {
        let before = run.dataflow.work();
        run.apply(Changes::from_iter([(relation, &[value][..], count)]));
        assert_eq!(run.rows[answer.0], Rows::from_iter((300 - rows..300).map(|n| vec![n])));
        assert!(
            relation != asked || run.dataflow.work() - before <= 1 + 2 * rows.max(100) as u64,
            "rows were left behind"
        );
    }
}

#[test]
fn a_change_that_redoes_whole_rounds_is_given_up_sooner() {
    let rules = "
        .decl start(lane: number) .input start
        .decl step(lane: number, n: number) .output step
        step(lane, 0) :- start(lane).
        step(lane, n + 1) :- step(lane, n), n < 20.";
    let program = compile(rules).unwrap();
    let start = program.relation("start").unwrap();
    let lanes = |range: std::ops::Range<u32>| {
        let mut changes = Changes::default();
        range.for_each(|lane| changes.push(start, &[lane], 1));
        changes
    };
    for (added, fits) in [(999, true), (1000, false)] {
        let mut run = Run::start(&program, 1, History::Keep, lanes(0..1000));
        let budget = 2 * run.dataflow.work();
        assert_eq!(run.dataflow.apply_within(&[lanes(1000..1000 + added).into()], budget).is_ok(), fits);
    }
}
