//! Runs a plan's actions on rows, for one worker.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::row::{Diff, Row, Time, Update};
use super::{Log, Shared};
use crate::error::RunError;
use crate::plan::Plan;
use crate::plan::action::{RIGHT, branch, run};
use crate::store::Value;

pub(super) struct Machine {
    pub shared: Arc<Shared>,
    pub plan: Arc<Plan>,
    registers: Vec<Vec<Value>>,
    /// A buffer for antijoins.
    pub history: Vec<(Time, Diff)>,
    pub costs: Costs,
    pub log: Option<Log>,
    timed: bool,
}

/// What one worker has done so far.
#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub(super) struct Costs {
    /// For each action, the rows it made and the time it took.
    pub actions: Vec<(u64, Duration)>,
    /// For each table, the rows it holds.
    pub tables: Vec<i64>,
    /// The same for each index.
    pub indexes: Vec<i64>,
    pub rounds: u64,
    /// The rows in each account of the ledger.
    pub accounts: FxHashMap<Value, i64>,
}

impl Machine {
    pub fn new(shared: Arc<Shared>) -> Self {
        let (plan, timed) = (shared.plan.clone(), shared.options.timed);
        Self {
            log: shared.options.logged.then(|| Log::new(plan.inlets.len())),
            shared,
            history: Vec::new(),
            registers: plan.actions.iter().map(|action| action.registers.clone()).collect(),
            costs: Costs {
                actions: vec![Default::default(); plan.actions.len()],
                tables: vec![0; plan.tables.len()],
                indexes: vec![0; plan.indexes.len()],
                ..Costs::default()
            },
            plan,
            timed,
        }
    }

    #[inline]
    pub fn run<const N: usize>(
        &mut self,
        action: usize,
        left: &Row<N>,
        right: Option<&Row<N>>,
        mut emit: impl FnMut(Row<N>),
    ) {
        let Plan { actions, functors, store, .. } = &*self.plan;
        let registers = &mut self.registers[action];
        registers[..N - 1].copy_from_slice(left.columns());
        if let Some(right) = right {
            registers[RIGHT..RIGHT + N - 1].copy_from_slice(right.columns());
        }
        if actions[action].branches {
            return self.run_branches(action, &mut emit);
        }
        if !run(&actions[action].steps, registers, functors, store) {
            return;
        }
        for output in &actions[action].outputs {
            if run(&output.steps, registers, functors, store) {
                self.costs.actions[action].0 += 1;
                emit(Row::new(output.tag, output.columns.iter().map(|&register| registers[register])));
            }
        }
    }

    #[cold]
    fn run_branches<const N: usize>(&mut self, action: usize, emit: &mut dyn FnMut(Row<N>)) {
        let Plan { actions, functors, store, .. } = &*self.plan;
        let (made, max_rows) = (&mut self.costs.actions[action].0, self.shared.options.max_rows);
        let most = max_rows.min(self.shared.meter.most_rows());
        let before = *made;
        let is_done =
            branch(&actions[action].steps, &mut self.registers[action], (functors, store), &mut |registers| {
                for output in &actions[action].outputs {
                    if run(&output.steps, registers, functors, store) {
                        *made += 1;
                        emit(Row::new(output.tag, output.columns.iter().map(|&register| registers[register])));
                    }
                }
                *made - before <= most && self.shared.failure.get().is_none()
            });
        if !is_done {
            self.shared
                .failure
                .get_or_init(|| if most < max_rows { RunError::OutOfMemory } else { RunError::TooManyRows(max_rows) });
        }
    }

    /// Runs the actions that read a row alone, for the terms that they make.
    pub fn try_out<const N: usize>(&mut self, row: &Row<N>) {
        let plan = self.plan.clone();
        let table = &plan.tables[row.tag()];
        let views = table.indexes.iter().filter_map(|&index| plan.indexes[index].view);
        views.chain(table.scans.iter().copied()).for_each(|action| self.run(action, row, None, drop));
    }

    /// Books rows that their tables have released.
    pub fn count<const N: usize>(&mut self, updates: &[Update<N>]) {
        updates.iter().for_each(|(row, _, diff)| self.costs.tables[row.tag()] += i64::from(*diff));
        if let Some(ledger) = self.shared.options.ledger.as_ref().filter(|ledger| ledger.is_open(&self.shared.meter)) {
            for (row, _, diff) in updates {
                if let Some(account) = ledger.account(row.tag(), row.columns()) {
                    *self.costs.accounts.entry(account).or_default() += i64::from(*diff);
                }
            }
        }
        if let Some(log) = &mut self.log {
            for (row, time, _) in updates {
                log.add(row.tag(), &row.columns()[..self.plan.tables[row.tag()].arity], time.inner);
            }
        }
    }

    pub fn count_indexed<const N: usize>(&mut self, updates: &[Update<N>]) {
        updates.iter().for_each(|(row, _, diff)| self.costs.indexes[row.tag()] += i64::from(*diff));
        self.shared.measure(|meter| meter.add_indexed(updates.iter().map(|update| i64::from(update.2)).sum()));
    }

    /// Counts the time of `work` against `action`, in a run that is profiled.
    #[inline]
    pub fn timed(&mut self, action: usize, work: impl FnOnce(&mut Self)) {
        let start = self.timed.then(Instant::now);
        work(self);
        if let Some(start) = start {
            self.costs.actions[action].1 += start.elapsed();
        }
    }
}
