//! Turns a table's derivations into its rows.
//!
//! Epochs do not overlap, so all that earlier epochs did can be summed by round. A row is then
//! described by the first round that derives it, which is much cheaper than a general `reduce`.

use super::Log;
use super::block::{Block, append};
use super::bounded::Bounded;
use super::counts::Counts;
use super::row_map::RowMap;
use super::time::Round;
use crate::lanes::Lanes;
use crate::plan::{History, Plan, Rows, Table};

pub(super) struct TableState {
    start: Round,
    delay: Round,
    /// For a deferred table: the first and the last round that may release a row, and the rounds in a stage.
    stages: Option<[Round; 3]>,
    derivations: Derivations,
    bounded: Option<Box<Bounded>>,
}

enum Derivations {
    Untracked,
    /// Enough where nothing is ever taken back.
    Seen(RowMap<0>),
    Counted(Counts),
}

impl TableState {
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
                (Rows::Distinct, History::Discard) => Derivations::Seen(RowMap::new(table.arity)),
                _ => Derivations::Counted(Counts::new(table.arity)),
            },
            bounded: table.bound.clone().map(|bound| Box::new(Bounded::new(bound, table.arity, history))),
        }
    }

    /// Frees what tells new rows from old ones, in a run that will derive no more of them.
    pub fn close(&mut self) {
        (self.derivations, self.bounded) = (Derivations::Untracked, None);
    }

    /// Takes changes in the derivations of rows, and gives the changes in rows, none in an earlier round.
    #[inline(never)]
    pub fn update(&mut self, plan: &Plan, block: Block, release: &mut impl FnMut(Block)) {
        let block = self.schedule(block);
        let mut found = |block| match &mut self.bounded {
            Some(bounded) => bounded.update(plan, block, release),
            None => release(block),
        };
        match &mut self.derivations {
            Derivations::Untracked => found(block),
            Derivations::Seen(seen) => {
                let mut new = Lanes::first(0);
                seen.update(&block.words, block.width(), |lane, known| new.push_if(lane, known.replace([]).is_none()));
                let (width, mut block) = (block.width(), block.keep(&new));
                block.words.chunks_exact_mut(width).for_each(|row| row[width - 1] = 1);
                found(block);
            }
            Derivations::Counted(rows) => {
                let mut moved = vec![Block { words: Vec::with_capacity(block.words.len()), ..block }];
                rows.add(&block, |update| append(&mut moved, block.tag, update));
                moved.into_iter().for_each(found);
            }
        }
    }

    /// Moves each update to the first round that may release it, and drops those that come too late for any.
    fn schedule(&self, mut block: Block) -> Block {
        let (width, round) = (block.width(), block.arity);
        block.words.chunks_exact_mut(width).for_each(|row| row[round] = row[round].max(self.start) + self.delay);
        let Some([first, last, stage]) = self.stages else { return block };
        block.words.chunks_exact_mut(width).for_each(|row| row[round] = row[round].max(first).next_multiple_of(stage));
        let mut in_time = Lanes::first(block.len());
        in_time.retain(|lane| block.update(lane).1 <= last);
        block.keep(&in_time)
    }

    /// Adds the rows that it holds to the log, where it keeps their history.
    pub fn write_to(&self, log: &mut Log, table: usize) {
        match (&self.bounded, &self.derivations) {
            (Some(bounded), _) => bounded.each(table, |table, row, round| log.add(table, row, round)),
            (_, Derivations::Counted(rows)) => rows.each(|row, round| log.add(table, row, round)),
            _ => {}
        }
    }

    pub fn end_round(&mut self, plan: &Plan, table: usize, round: Round, blocks: &mut Vec<Block>) {
        if let Some(bounded) = &mut self.bounded {
            bounded.end_round(plan, table, round, blocks);
        }
    }
}
