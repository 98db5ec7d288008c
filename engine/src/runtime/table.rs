//! Turns a table's derivations into its rows.
//!
//! Epochs do not overlap, so all that earlier epochs did can be summed by round. A row is then
//! described by the first round that derives it, which is much cheaper than a general `reduce`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Log;
use super::counts::Counts;
use super::row::{Diff, Round, Row, Update};
use super::seen::Seen;
use crate::plan::{History, Plan, Rows, Table};
use crate::program::Bound;
use crate::store::Value;

pub(super) struct TableState<const N: usize> {
    start: Round,
    delay: Round,
    /// For a deferred table: the first and the last round that may release a row, and the rounds in a stage.
    stages: Option<[Round; 3]>,
    derivations: Derivations<N>,
    groups: Option<(Bound, Groups<N>)>,
}

enum Derivations<const N: usize> {
    Untracked,
    /// Enough where nothing is ever taken back.
    Seen(Seen),
    Counted(Counts<N>),
}

enum Groups<const N: usize> {
    /// Each group's size and the last round in which it grew, and the groups that a round took past the ceiling.
    /// A faster worker's rows for the next round can arrive before this one has ended the last.
    Sizes(FxHashMap<Row<N>, (u32, Round)>, FxHashSet<(Round, Row<N>)>),
    /// Each group's candidates, sorted by round.
    Candidates(FxHashMap<Row<N>, Vec<(Round, Row<N>)>>),
}

impl<const N: usize> TableState<N> {
    pub fn new(plan: &Plan, table: &Table, history: History) -> Self {
        let start = table.slot * plan.slot_rounds;
        let groups = || match history {
            History::Keep => Groups::Candidates(FxHashMap::default()),
            History::Discard => Groups::Sizes(FxHashMap::default(), FxHashSet::default()),
        };
        Self {
            start,
            delay: table.delay,
            stages: match table.rows {
                Rows::Deferred { stages: (first, last) } => {
                    Some([start + first * plan.slot_rounds, start + last * plan.slot_rounds, plan.slot_rounds])
                }
                _ => None,
            },
            derivations: match (table.rows, history) {
                (Rows::Passed, _) => Derivations::Untracked,
                (Rows::Distinct, History::Discard) => Derivations::Seen(Seen::new(table.arity)),
                _ => Derivations::Counted(Counts::new(table.arity)),
            },
            groups: table.bound.clone().map(|bound| (bound, groups())),
        }
    }

    /// Starts to fetch what [`TableState::update`] will read for the row.
    #[inline]
    pub fn touch(&self, row: &Row<N>) -> Value {
        if let Derivations::Seen(seen) = &self.derivations { seen.touch(row) } else { 0 }
    }

    /// Takes a change in a row's derivations, and gives the changes in rows, none before `round`.
    #[inline]
    pub fn update(
        &mut self,
        plan: &Plan,
        row: Row<N>,
        round: Round,
        diff: Diff,
        release: &mut impl FnMut(Row<N>, Round, Diff),
    ) {
        let mut round = round.max(self.start) + self.delay;
        if let Some([first, last, stage]) = self.stages {
            round = round.max(first).next_multiple_of(stage);
            if round > last {
                return;
            }
        }
        let mut found = |round, diff| match &mut self.groups {
            Some((bound, groups)) => groups.update(plan, bound, row, round, diff, release),
            None => release(row, round, diff),
        };
        match &mut self.derivations {
            Derivations::Untracked => found(round, diff),
            Derivations::Seen(seen) => {
                if seen.insert(&row) {
                    found(round, 1);
                }
            }
            Derivations::Counted(rows) => {
                let [before, after] = rows.add(row, (round, diff));
                if before != after {
                    before.into_iter().for_each(|round| found(round, -1));
                    after.into_iter().for_each(|round| found(round, 1));
                }
            }
        }
    }

    /// Adds the rows that it holds to the log, where it keeps their history.
    pub fn write_to(&self, log: &mut Log, plan: &Plan, table: usize) {
        let arity = plan.tables[table].arity;
        match (&self.groups, &self.derivations) {
            (Some((bound, Groups::Candidates(groups))), _) => {
                for (group, candidates) in groups {
                    let closed = closed_from(bound, group, candidates);
                    for &(round, row) in candidates {
                        let table = if round < closed { bound.readmits_to.unwrap_or(table) } else { bound.overflow };
                        log.add(table, &row.columns()[..arity], round);
                    }
                }
            }
            (_, Derivations::Counted(rows)) => rows.each(|columns, round| log.add(table, &columns[..arity], round)),
            _ => {}
        }
    }

    /// Sends to the overflow the rows of a round that was too much for their group, where no history takes them back.
    pub fn end_round(&mut self, plan: &Plan, table: usize, round: Round, updates: &mut [Update<N>]) {
        if let Some((bound, Groups::Sizes(_, flooded))) = &mut self.groups
            && !flooded.is_empty()
        {
            let excess = updates
                .iter_mut()
                .filter(|(row, ..)| row.tag() == table && flooded.contains(&(round, group_of(plan, bound, row))));
            excess.for_each(|(row, ..)| *row = row.with_tag(bound.overflow));
            flooded.retain(|flood| flood.0 > round);
        }
    }
}

/// The group's columns, tagged with its limit.
#[inline]
fn group_of<const N: usize>(plan: &Plan, bound: &Bound, row: &Row<N>) -> Row<N> {
    let limit = bound.limit.value(&|column| Some(row.columns()[column]), &plan.functors);
    Row::new(
        limit.map_or(1, |limit| (limit as i32).max(1)) as usize,
        bound.group.iter().map(|&column| row.columns()[column]),
    )
}

/// The first round whose candidates a group has no room for.
fn closed_from<const N: usize>(bound: &Bound, group: &Row<N>, candidates: &[(Round, Row<N>)]) -> Round {
    let full = candidates.get(group.tag() - 1).map_or(Round::MAX, |last| last.0 + 1);
    candidates.get(group.tag().saturating_mul(bound.ceiling as usize)).map_or(full, |excess| excess.0.min(full))
}

impl<const N: usize> Groups<N> {
    /// Sends a candidate to its table or to the overflow, and moves those whose fate it changes.
    fn update(
        &mut self,
        plan: &Plan,
        bound: &Bound,
        row: Row<N>,
        round: Round,
        diff: Diff,
        release: &mut impl FnMut(Row<N>, Round, Diff),
    ) {
        let group = group_of(plan, bound, &row);
        let (limit, ceiling) = (group.tag(), group.tag().saturating_mul(bound.ceiling as usize));
        let mut route = |row: Row<N>, round, accepted, diff| {
            release(if accepted { row } else { row.with_tag(bound.overflow) }, round, diff);
        };
        match self {
            Groups::Sizes(groups, flooded) => {
                let (size, grown) = groups.entry(group).or_default();
                let accepted = (*size as usize) < limit || *grown == round;
                if accepted {
                    (*size, *grown) = (*size + 1, round);
                    if *size as usize == ceiling + 1 {
                        flooded.insert((round, group));
                    }
                }
                route(row, round, accepted, diff);
            }
            Groups::Candidates(groups) => {
                let candidates = groups.entry(group).or_default();
                let before = closed_from(bound, &group, candidates);
                route(row, round, round < before, diff);
                match candidates.binary_search(&(round, row)) {
                    Ok(index) => drop(candidates.remove(index)),
                    Err(index) => candidates.insert(index, (round, row)),
                }
                let after = closed_from(bound, &group, candidates);
                let [from, to] =
                    [before.min(after), before.max(after)].map(|end| candidates.partition_point(|c| c.0 < end));
                for &(round, row) in &candidates[from..to] {
                    route(row, round, after < before, -1);
                    route(row, round, after > before, 1);
                }
                if candidates.is_empty() {
                    groups.remove(&group);
                }
            }
        }
    }
}
