//! Runs a plan's actions on many rows at once, for one worker.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::block::{Block, STAMP};
use super::time::Epoch;
use super::{Log, Shared};
use crate::error::RunError;
use crate::lanes::{LANES, Lanes, Vector};
use crate::plan::Plan;
use crate::plan::action::{Action, Output, Register, Step};
use crate::program::{Changes, Comparison, MAX_COLUMNS, Operator, range};
use crate::store::Value;

pub(super) struct Machine {
    pub shared: Arc<Shared>,
    pub plan: Arc<Plan>,
    pub registers: Registers,
    pub costs: Costs,
    pub log: Option<Log>,
    /// The changes in the output relations, in the present epoch.
    pub results: Changes,
    pub epochs_ended: Epoch,
    timed: bool,
}

pub(super) struct Registers {
    pub values: Vec<Vector>,
    /// The round and the count of what each lane makes.
    pub rounds: Vector,
    pub diffs: Vector,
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
        let registers = plan.actions.iter().map(|action| action.registers).max().unwrap_or(MAX_COLUMNS);
        Self {
            log: shared.options.logged.then(|| Log::new(plan.inlets.len())),
            shared,
            registers: Registers::new(registers),
            costs: Costs {
                actions: vec![Default::default(); plan.actions.len()],
                tables: vec![0; plan.tables.len()],
                indexes: vec![0; plan.indexes.len()],
                ..Costs::default()
            },
            results: Changes::default(),
            epochs_ended: 0,
            plan,
            timed,
        }
    }

    /// Runs an action on the first `count` lanes, whose rows are in the registers.
    pub fn run(&mut self, action: usize, count: usize, emit: &mut dyn FnMut(Block)) {
        let Machine { shared, plan, registers, costs, .. } = self;
        let (action, made) = (&plan.actions[action], &mut costs.actions[action].0);
        let (before, max_rows) = (*made, shared.options.max_rows);
        action.constants.iter().for_each(|&(register, value)| registers.values[register][..count].fill(value));
        registers.perform(plan, action, &action.steps, Lanes::first(count), &mut |block| {
            if let Some(block) = block {
                *made += block.len() as u64;
                emit(block);
                return true;
            }
            // Only a range can make so much of a few rows.
            if *made - before > max_rows.min(shared.meter.most_rows()) {
                let is_short_of_memory = shared.meter.most_rows() < max_rows;
                _ = shared.failure.set(if is_short_of_memory {
                    RunError::OutOfMemory
                } else {
                    RunError::TooManyRows(max_rows)
                });
            }
            shared.failure.get().is_none()
        });
    }

    /// Books rows that their table has released.
    pub fn count(&mut self, block: &Block) {
        self.costs.tables[block.tag] += block.sum();
        let ledger = self.shared.options.ledger.as_ref();
        if let Some(ledger) =
            ledger.filter(|ledger| ledger.relation.0 == block.tag && ledger.is_open(&self.shared.meter))
        {
            for (row, _, diff) in block.updates() {
                *self.costs.accounts.entry((ledger.owner)(row[0])).or_default() += i64::from(diff);
            }
        }
        if let Some(log) = &mut self.log {
            block.updates().for_each(|(row, round, _)| log.add(block.tag, row, round));
        }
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

/// Takes what an action makes. Given nothing, it says whether a range is to go on.
type Sink<'a> = &'a mut dyn FnMut(Option<Block>) -> bool;

impl Registers {
    fn new(count: usize) -> Registers {
        Registers { values: vec![[0; LANES]; count], rounds: [0; LANES], diffs: [0; LANES] }
    }

    /// Runs the `steps` that are left of an action, and makes its outputs.
    fn perform(&mut self, plan: &Plan, action: &Action, steps: &[Step], mut lanes: Lanes, sink: Sink) {
        if let [Step::Range(kind, bounds, result), rest @ ..] = self.compute(plan, steps, &mut lanes) {
            let values = |lane| range(*kind, &self.read(bounds, lane)).values().map(move |value| (lane, value));
            self.branch(action, *result, lanes.iter().flat_map(values), |this, lanes| {
                this.perform(plan, action, rest, lanes, sink);
                sink(None)
            });
        } else if !lanes.is_empty() {
            action.outputs.iter().for_each(|output| self.make(plan, output, lanes, sink));
        }
    }

    /// Gives `go_on` a copy of a lane for each of the `values` that it is paired with, until that says to stop.
    #[cold]
    fn branch(
        &self,
        action: &Action,
        result: Register,
        values: impl Iterator<Item = (usize, Value)>,
        mut go_on: impl FnMut(&mut Registers, Lanes) -> bool,
    ) {
        let (mut copies, mut values) = (Registers::new(action.registers), values.peekable());
        while values.peek().is_some() {
            let chosen = Vec::from_iter(values.by_ref().take(LANES));
            let copy =
                |from: &Vector, to: &mut Vector| to.iter_mut().zip(&chosen).for_each(|(to, it)| *to = from[it.0]);
            action.registers_read().for_each(|register| copy(&self.values[register], &mut copies.values[register]));
            copy(&self.rounds, &mut copies.rounds);
            copy(&self.diffs, &mut copies.diffs);
            copies.values[result].iter_mut().zip(&chosen).for_each(|(to, it)| *to = it.1);
            if !go_on(&mut copies, Lanes::first(chosen.len())) {
                return;
            }
        }
    }

    fn make(&mut self, plan: &Plan, output: &Output, mut lanes: Lanes, sink: Sink) {
        self.compute(plan, &output.steps, &mut lanes);
        if lanes.is_empty() {
            return;
        }
        let (arity, width) = (output.columns.len(), output.columns.len() + STAMP);
        let mut words = vec![0; lanes.len() * width];
        let columns = output.columns.iter().map(|&register| &self.values[register]);
        for (word, vector) in columns.chain([&self.rounds, &self.diffs]).enumerate() {
            words.chunks_exact_mut(width).zip(lanes.iter()).for_each(|(row, lane)| row[word] = vector[lane]);
        }
        sink(Some(Block { tag: output.tag, arity, words }));
    }

    /// Drops the lanes in which a step fails. Returns the steps from the first range on, if any lane gets there.
    fn compute<'a>(&mut self, plan: &Plan, steps: &'a [Step], lanes: &mut Lanes) -> &'a [Step] {
        for (done, step) in steps.iter().enumerate() {
            match step {
                _ if lanes.is_empty() => break,
                Step::Range(..) => return &steps[done..],
                Step::Test(test, left, right) => {
                    let (left, right) = (&self.values[*left], &self.values[*right]);
                    match test.comparison {
                        Comparison::Equal => lanes.retain(|lane| left[lane] == right[lane]),
                        Comparison::NotEqual => lanes.retain(|lane| left[lane] != right[lane]),
                        _ => lanes.retain(|lane| test.holds(left[lane], right[lane], &plan.store)),
                    }
                }
                Step::Apply(operator, operands, result) => {
                    let (known, [result, ..]) = self.values.split_at_mut(*result) else { unreachable!() };
                    match *operator {
                        Operator::Functor(index) => (plan.functors[index].over_lanes)(known, operands, result, lanes),
                        Operator::Arithmetic(operation) => {
                            let (left, right) = (&known[operands[0]], &known[operands[1]]);
                            lanes.iter().for_each(|lane| result[lane] = operation.apply(left[lane], right[lane]));
                        }
                    }
                }
                Step::Unpack(term, targets) => lanes.retain(|lane| {
                    let fields = plan.store.fields(self.values[*term][lane]);
                    self.values[targets.clone()]
                        .iter_mut()
                        .zip(fields)
                        .for_each(|(target, field)| target[lane] = *field);
                    fields.len() == targets.len()
                }),
                Step::InRange(kind, bounds, value) => {
                    lanes.retain(|lane| range(*kind, &self.read(bounds, lane)).contains(self.values[*value][lane]));
                }
            }
        }
        &[]
    }

    fn read(&self, registers: &[Register], lane: usize) -> SmallVec<[Value; 3]> {
        registers.iter().map(|&register| self.values[register][lane]).collect()
    }
}
