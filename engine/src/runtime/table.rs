//! Turns a table's derivations into its rows.
//!
//! Epochs do not overlap, so all that earlier epochs did can be summed by round. A row is then
//! described by the first round that derives it, which is much cheaper than a general `reduce`.

use super::Log;
use super::bounded::Bounded;
use super::counts::Counts;
use super::row::{Diff, Round, Row, Update};
use super::seen::Seen;
use crate::plan::{History, Plan, Rows, Table};
use crate::store::Value;

pub(super) struct TableState<const N: usize> {
    start: Round,
    delay: Round,
    /// For a deferred table: the first and the last round that may release a row, and the rounds in a stage.
    stages: Option<[Round; 3]>,
    derivations: Derivations<N>,
    bounded: Option<Box<Bounded<N>>>,
}

enum Derivations<const N: usize> {
    Untracked,
    /// Enough where nothing is ever taken back.
    Seen(Seen),
    Counted(Counts<N>),
}

impl<const N: usize> TableState<N> {
    pub fn new(plan: &Plan, table: &Table, history: History) -> Self {
        let start = table.slot * plan.slot_rounds;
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
            bounded: table.bound.clone().map(|bound| Box::new(Bounded::new(bound, history))),
        }
    }

    /// Frees what tells new rows from old ones, in a run that will derive no more of them.
    pub fn close(&mut self) {
        (self.derivations, self.bounded) = (Derivations::Untracked, None);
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
        let mut found = |round, diff| match &mut self.bounded {
            Some(bounded) => bounded.update(plan, row, round, diff, release),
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
        match (&self.bounded, &self.derivations) {
            (Some(bounded), _) => {
                bounded.each(table, |table, row, round| log.add(table, &row.columns()[..arity], round))
            }
            (_, Derivations::Counted(rows)) => rows.each(|columns, round| log.add(table, &columns[..arity], round)),
            _ => {}
        }
    }

    pub fn end_round(&mut self, plan: &Plan, table: usize, round: Round, updates: &mut [Vec<Update<N>>]) {
        if let Some(bounded) = &mut self.bounded {
            bounded.end_round(plan, table, round, updates);
        }
    }
}
