//! Holds all tables, and releases their rows round by round.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::block::{Block, append, cancel, pack};
use super::parcel::Shards;
use super::table::TableState;
use super::time::{Epoch, Round, Time};
use super::{Log, Shared};
use crate::error::RunError;
use crate::plan::{History, Plan, Rows};

/// A change that redoes a whole round will most likely redo the later ones too. So it uses up its budget this many
/// times as fast there, and is given up sooner.
const UPHEAVAL_WEIGHT: usize = 8;
/// A smaller round says nothing of that.
const TELLING_ROWS: usize = 256;

/// One worker's share of each table.
pub(super) struct Tables {
    shared: Arc<Shared>,
    states: Vec<TableState>,
    /// Without history, the tables that must look at a round as a whole.
    bounded: Vec<usize>,
    /// Without history, the tables that are still being derived, with those that end first at the back.
    open: Vec<usize>,
    /// The rows whose round has not ended.
    waiting: BTreeMap<Time, Vec<Block>>,
    /// How many rows the first epoch had in each of its telling rounds.
    first_sizes: FxHashMap<Round, usize>,
}

impl Tables {
    pub fn new(shared: Arc<Shared>) -> Tables {
        let (plan, history) = (&shared.plan, shared.options.history);
        let states = plan.tables.iter().map(|table| TableState::new(plan, table, history)).collect();
        let mut open = Vec::from_iter((0..plan.tables.len()).filter(|_| history == History::Discard));
        let bounded = open.iter().copied().filter(|&table| plan.tables[table].bound.is_some()).collect();
        open.sort_by_key(|&table| Reverse(plan.tables[table].last_slot));
        Tables { shared, states, bounded, open, waiting: BTreeMap::new(), first_sizes: FxHashMap::default() }
    }

    /// Takes changes in the derivations of rows.
    pub fn update(&mut self, epoch: Epoch, mut blocks: Vec<Block>) {
        let Tables { shared, states, waiting, .. } = self;
        if shared.failure.get().is_some() {
            return;
        }
        pack(&mut blocks);
        let (mut found, mut more) = (0, 0);
        for block in blocks {
            states[block.tag].update(&shared.plan, block, &mut |block| {
                let Some((_, round, _)) = block.updates().next() else { return };
                (found, more) = (found + block.len() as u64, more + block.sum());
                if block.updates().all(|update| update.1 == round) {
                    return waiting.entry(Time { epoch, round }).or_default().push(block);
                }
                block.updates().for_each(|update| {
                    append(waiting.entry(Time { epoch, round: update.1 }).or_default(), block.tag, update)
                });
            });
        }
        shared.grow(found);
        shared.measure(|meter| meter.add_rows(more));
    }

    /// The first time for which rows are waiting.
    pub fn next(&self) -> Option<Time> {
        self.waiting.first_key_value().map(|(&time, _)| time)
    }

    /// The rows of that time, once no more can come.
    pub fn release(&mut self, time: Time) -> Vec<Block> {
        let (shared, plan) = (&self.shared, &self.shared.plan);
        while let Some(table) = self.open.pop_if(|table| plan.tables[*table].last_slot < time.round / plan.slot_rounds)
        {
            self.states[table].close();
        }
        let mut blocks = self.waiting.remove(&time).unwrap_or_default();
        self.bounded.iter().for_each(|&table| self.states[table].end_round(plan, table, time.round, &mut blocks));
        for block in &mut blocks {
            block.tag = plan.tables[block.tag].bound.as_ref().and_then(|bound| bound.readmits_to).unwrap_or(block.tag);
        }
        pack(&mut blocks);
        cancel(&mut blocks);
        if let Some(block) = blocks.first().filter(|_| time.round % plan.slot_rounds > plan.max_rounds) {
            let relation = plan.tables[plan.tables[block.tag].feeds.unwrap_or(block.tag)].name.clone();
            shared.failure.get_or_init(|| RunError::Diverged { relation, rounds: plan.max_rounds });
        }
        let count = blocks.iter().map(Block::len).sum();
        shared.measure(|meter| meter.add_to_round(time, count as u64));
        if time.epoch == 0 && count >= TELLING_ROWS {
            self.first_sizes.insert(time.round, count);
        }
        let is_upheaval = time.epoch > 0 && self.first_sizes.get(&time.round).is_some_and(|&first| count >= first);
        if shared.spend(if is_upheaval { count * UPHEAVAL_WEIGHT } else { count }) { blocks } else { Vec::new() }
    }

    /// The rows of the program's relations, where their history is kept.
    pub fn log(&self) -> Log {
        let relations = self.shared.plan.inlets.len();
        let mut log = Log::new(relations);
        (0..relations).for_each(|table| self.states[table].write_to(&mut log, table));
        log
    }
}

/// Rows that are only passed on stay where they are.
pub(super) fn shards(plan: &Plan) -> Shards {
    let shards = plan.tables.iter().map(|table| {
        // With the key of an index, a row is already on the worker that arranges it.
        let indexes = table.indexes.iter().map(|&index| &plan.indexes[index]);
        let key = indexes.filter(|index| index.view.is_none() && !index.key.is_empty()).map(|index| &index.key).next();
        let columns = table.bound.as_ref().map(|bound| &bound.group).or(key);
        (table.rows != Rows::Passed).then(|| columns.cloned().unwrap_or_else(|| (0..table.arity).collect()))
    });
    shards.collect()
}
