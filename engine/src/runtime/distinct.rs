//! The operator that holds all tables, and releases their rows round by round.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::hint::black_box;
use std::rc::Rc;
use std::sync::Arc;

use differential_dataflow::consolidation::consolidate_updates;
use differential_dataflow::{AsCollection, VecCollection};
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::{CapabilitySet, Operator};

use super::Shared;
use super::chunks::Chunks;
use super::row::{Diff, Epoch, Round, Row, Time, Update};
use super::table::TableState;
use crate::error::RunError;
use crate::plan::{History, Plan, Rows};
use crate::store::mix;

/// Few enough that their slots stay in the nearest cache.
const FETCHED_TOGETHER: usize = 128;

/// One worker's share of each table.
pub(super) type Tables<const N: usize> = Rc<RefCell<Vec<TableState<N>>>>;

/// The rows whose round has not ended.
#[derive(Default)]
struct Waiting<const N: usize> {
    /// Most rows are for the earliest round, so that is kept out of the map.
    earliest: Option<((Epoch, Round), Chunks<N>)>,
    later: BTreeMap<(Epoch, Round), Chunks<N>>,
}

impl<const N: usize> Waiting<N> {
    #[inline]
    fn add(&mut self, update: Update<N>) {
        match &mut self.earliest {
            Some((first, updates)) if *first == (update.1.outer, update.1.inner) => updates.push(update),
            _ => self.add_to_another_round(update),
        }
    }

    fn add_to_another_round(&mut self, update: Update<N>) {
        let time = (update.1.outer, update.1.inner);
        if self.earliest.as_ref().is_some_and(|(first, _)| *first < time) {
            return self.later.entry(time).or_default().push(update);
        }
        self.later.extend(self.earliest.take());
        self.earliest.insert((time, Chunks::default())).1.push(update);
    }

    #[inline]
    fn first(&self) -> Option<Time> {
        self.earliest.as_ref().map(|&((epoch, round), _)| Time::new(epoch, round))
    }

    fn take_first(&mut self) -> Vec<Vec<Update<N>>> {
        std::mem::replace(&mut self.earliest, self.later.pop_first()).unwrap_or_default().1.into_pieces()
    }
}

pub(super) fn distinct<'scope, const N: usize>(
    derived: VecCollection<'scope, Time, Row<N>, Diff>,
    shared: &Arc<Shared>,
    tables: Tables<N>,
) -> VecCollection<'scope, Time, Row<N>, Diff> {
    let (shared, worker) = (shared.clone(), derived.inner.scope().index() as u64);
    let shards = shard_columns(&shared.plan);
    let owner =
        move |(row, _, _): &Update<N>| shards[row.tag()].as_ref().map_or(worker, |columns| mix(row.key(columns)));
    let released = derived.inner.unary_frontier(Exchange::new(owner), "Tables", move |_, _| {
        let plan = shared.plan.clone();
        let bounded: Vec<_> = (0..plan.tables.len()).filter(|&table| plan.tables[table].bound.is_some()).collect();
        let readmits_to: Vec<_> = plan.tables.iter().map(|table| table.bound.as_ref()?.readmits_to).collect();
        // Without history, the tables that are still being derived, with those that end first at the back.
        let mut open = Vec::from_iter((0..plan.tables.len()).filter(|_| shared.options.history == History::Discard));
        open.sort_by_key(|&table| Reverse(plan.tables[table].last_slot));
        let mut waiting = Waiting::<N>::default();
        let mut capabilities = CapabilitySet::new();
        move |(input, frontier), output| {
            let tables = &mut tables.borrow_mut()[..];
            input.for_each(|capability, updates| {
                capability.retain_stamp(0).iter().for_each(|capability| capabilities.insert(capability.clone()));
                let (has_failed, mut found, mut more) = (shared.failure.get().is_some(), 0, 0);
                for updates in updates.chunks(FETCHED_TOGETHER).filter(|_| !has_failed) {
                    black_box(updates.iter().fold(0, |all, (row, ..)| all ^ tables[row.tag()].touch(row)));
                    for &(row, time, diff) in updates {
                        tables[row.tag()].update(&plan, row, time.inner, diff, &mut |row, round, diff| {
                            waiting.add((row, Time::new(time.outer, round), diff));
                            (found, more) = (found + 1, more + i64::from(diff));
                        });
                    }
                }
                updates.clear();
                shared.grow(found);
                shared.measure(|meter| meter.add_rows(more));
            });
            while let Some(time) = waiting.first().filter(|time| !frontier.less_equal(time)) {
                while let Some(table) =
                    open.pop_if(|table| plan.tables[*table].last_slot < time.inner / plan.slot_rounds)
                {
                    tables[table].close();
                }
                let mut pieces = waiting.take_first();
                bounded.iter().for_each(|&table| tables[table].end_round(&plan, table, time.inner, &mut pieces));
                let mut retracts = false;
                for (row, _, diff) in pieces.iter_mut().flatten() {
                    *row = row.with_tag(readmits_to[row.tag()].unwrap_or(row.tag()));
                    retracts |= *diff < 0;
                }
                if retracts {
                    pieces = vec![pieces.concat()];
                    consolidate_updates(&mut pieces[0]);
                }
                let Some((row, ..)) = pieces[0].first() else { continue };
                if time.inner % plan.slot_rounds > plan.max_rounds {
                    let relation = plan.tables[plan.tables[row.tag()].feeds.unwrap_or(row.tag())].name.clone();
                    shared.failure.get_or_init(|| RunError::Diverged { relation, rounds: plan.max_rounds });
                }
                let count = pieces.iter().map(Vec::len).sum();
                shared.measure(|meter| meter.add_to_round(time, count as u64));
                if shared.spend(count) {
                    let capability = capabilities.delayed(&time);
                    pieces.iter_mut().for_each(|piece| output.session(&capability).give_container(piece));
                }
            }
            capabilities.downgrade(waiting.first());
        }
    });
    released.as_collection()
}

/// The columns that pick the worker for each table's rows. Rows that are only passed on stay where they are.
fn shard_columns(plan: &Plan) -> Vec<Option<Vec<usize>>> {
    let shards = plan.tables.iter().map(|table| {
        // With the key of an index, a row is already on the worker that arranges it.
        let indexes = table.indexes.iter().map(|&index| &plan.indexes[index]);
        let key = indexes.filter(|index| index.view.is_none() && !index.key.is_empty()).map(|index| &index.key).next();
        let columns = table.bound.as_ref().map(|bound| &bound.group).or(key);
        (table.rows != Rows::Passed).then(|| columns.cloned().unwrap_or_else(|| (0..table.arity).collect()))
    });
    shards.collect()
}
