//! All of a plan's joins, as one differential join of the shared arrangement with itself.
//!
//! The arrangement is keyed by join key, and a key's values are sorted by index. One seek finds
//! the rows of every index under a key, and the plan says which pairs of indexes meet.

use std::cell::RefCell;
use std::rc::Rc;

use differential_dataflow::consolidation::{consolidate, consolidate_updates};
use differential_dataflow::lattice::Lattice;
use differential_dataflow::operators::join::{Fresh, JoinTactic};

use super::batch::Batch;
use super::directory::Probe;
use super::machine::Machine;
use super::row::{Diff, Row, Time, Update};
use crate::plan::action::{Output, RIGHT};
use crate::plan::{Join, Plan};

/// Output is handed on in containers of about this many rows.
const CONTAINER: usize = 4096;

/// A large group is joined so many rows at a time, so that a limit can stop a cross product before memory runs out.
const SLICE: usize = 32;

/// For each index, the joins that have it on one side: the other index, and the join.
type Partners = Rc<[Vec<(usize, usize)>]>;

pub(super) struct PlannedJoins {
    machine: Rc<RefCell<Machine>>,
    of_left: Partners,
    of_right: Partners,
}

impl PlannedJoins {
    pub fn new(plan: &Plan, machine: Rc<RefCell<Machine>>) -> Self {
        let mut of_left = vec![Vec::new(); plan.indexes.len()];
        let mut of_right = of_left.clone();
        for (index, join) in plan.joins.iter().enumerate() {
            of_left[join.left].push((join.right, index));
            of_right[join.right].push((join.left, index));
        }
        Self { machine, of_left: of_left.into(), of_right: of_right.into() }
    }
}

impl<const N: usize> JoinTactic<Time, Rc<Batch<N>>, Rc<Batch<N>>, Vec<Update<N>>> for PlannedJoins {
    fn prep(
        &mut self,
        left: Vec<Rc<Batch<N>>>,
        right: Vec<Rc<Batch<N>>>,
        fresh: Fresh,
        meet: Time,
    ) -> Box<dyn Iterator<Item = Vec<Update<N>>>> {
        let fresh_is_left = matches!(fresh, Fresh::Input0);
        let (fresh, old, partners) =
            if fresh_is_left { (left, right, &self.of_left) } else { (right, left, &self.of_right) };
        let (machine, partners) = (self.machine.clone(), partners.clone());
        let old: Vec<_> = old.into_iter().filter(|batch| !batch.groups.is_empty()).collect();
        let parts = fresh.into_iter().flat_map(|batch| batch.passing.clone().into_iter().chain([batch]));
        Box::new(parts.flat_map(move |fresh| Work {
            machine: machine.clone(),
            partners: partners.clone(),
            fresh_is_left,
            fresh,
            next: 0,
            done: 0,
            old: old.clone(),
            meet,
        }))
    }
}

/// The part of one fresh batch's join that is still to do.
struct Work<const N: usize> {
    machine: Rc<RefCell<Machine>>,
    partners: Partners,
    fresh_is_left: bool,
    fresh: Rc<Batch<N>>,
    /// The next group, and how many of its rows are done.
    next: usize,
    done: usize,
    /// The batches that it is joined with.
    old: Vec<Rc<Batch<N>>>,
    /// No fresh update is earlier, so earlier times need not be told apart.
    meet: Time,
}

impl<const N: usize> Iterator for Work<N> {
    type Item = Vec<Update<N>>;

    fn next(&mut self) -> Option<Self::Item> {
        let machine = self.machine.clone();
        let machine = &mut *machine.borrow_mut();
        let plan = machine.shared.failure.get().is_none().then(|| machine.plan.clone())?;
        let start = (self.next, self.done);
        let output = plan.store.rehearse(|| {
            (self.next, self.done) = start;
            self.fill(machine, &plan)
        });
        (!output.is_empty() && machine.shared.spend(output.len())).then_some(output)
    }
}

impl<const N: usize> Work<N> {
    fn fill(&mut self, machine: &mut Machine, plan: &Plan) -> Vec<Update<N>> {
        let (mut output, mut scratch) = (Vec::new(), Vec::new());
        let mut matches = Matches::default();
        while let Some(group) = self.fresh.groups.get(self.next).filter(|_| output.len() < CONTAINER) {
            let rest = &self.fresh.updates(self.next..self.next + 1)[self.done..];
            let fresh = &rest[..rest.len().min(SLICE)];
            for &(partner, join) in &self.partners[group.index as usize] {
                matches.seek(&self.old, group.key);
                let join = &plan.joins[join];
                let subtracts = join.negated && self.fresh_is_left;
                let old = matches.of(partner, &self.meet, &mut scratch);
                if !old.is_empty() || subtracts {
                    machine.timed(join.action, |machine| match (subtracts, self.fresh_is_left) {
                        (true, _) => subtract(machine, join, fresh, old, &mut output),
                        (false, true) => multiply(machine, join, fresh, old, &mut output),
                        (false, false) => multiply(machine, join, old, fresh, &mut output),
                    });
                }
            }
            (self.next, self.done) =
                if rest.len() > SLICE { (self.next, self.done + SLICE) } else { (self.next + 1, 0) };
        }
        output
    }
}

/// The old groups under one key.
#[derive(Default)]
struct Matches<'a, const N: usize> {
    key: Option<u64>,
    /// Each one's index, batch, and place in that.
    groups: Vec<(usize, &'a Batch<N>, usize)>,
    /// A bit for each index in `groups`, modulo its width.
    indexes: u128,
    retracts: bool,
}

impl<'a, const N: usize> Matches<'a, N> {
    #[inline]
    fn seek(&mut self, batches: &'a [Rc<Batch<N>>], key: u64) {
        if self.key.replace(key) == Some(key) {
            return;
        }
        self.groups.clear();
        (self.indexes, self.retracts) = (0, false);
        let probe = Probe::new(key);
        for batch in batches {
            for place in batch.find(probe) {
                let group = batch.groups[place];
                self.groups.push((group.index as usize, batch, place));
                self.indexes |= 1 << (group.index % 128);
                self.retracts |= batch.retracts;
            }
        }
    }

    #[inline]
    fn of<'s>(&'s self, index: usize, meet: &Time, scratch: &'s mut Vec<Update<N>>) -> &'s [Update<N>] {
        if self.indexes & 1 << (index % 128) == 0 {
            return &[];
        }
        let groups = self.groups.iter().filter(|group| group.0 == index);
        let mut found = groups.map(|&(_, batch, place)| batch.updates(place..place + 1));
        let first = found.next().unwrap_or_default();
        if !self.retracts && found.clone().next().is_none() {
            return first;
        }
        scratch.clear();
        std::iter::once(first).chain(found).for_each(|updates| scratch.extend_from_slice(updates));
        if self.retracts && scratch.iter().any(|update| update.2 < 0) {
            scratch.iter_mut().for_each(|update| update.1.join_assign(meet));
            consolidate_updates(scratch);
        }
        scratch
    }
}

fn agree<const N: usize>(join: &Join, left: &Row<N>, right: &Row<N>) -> bool {
    join.residual.iter().all(|&(a, b)| left.columns()[a] == right.columns()[b])
}

fn multiply<const N: usize>(
    machine: &mut Machine,
    join: &Join,
    left: &[Update<N>],
    right: &[Update<N>],
    output: &mut Vec<Update<N>>,
) {
    let (sign, action) = (if join.negated { -1 } else { 1 }, &machine.plan.actions[join.action]);
    if let Some(made) = action.projection().filter(|_| join.residual.is_empty()) {
        machine.costs.actions[join.action].0 += (left.len() * right.len()) as u64;
        return project(made, sign, left, right, output);
    }
    for (left, left_time, left_diff) in left {
        for (right, right_time, right_diff) in right.iter().filter(|right| agree(join, left, &right.0)) {
            let (time, diff) = (left_time.join(right_time), sign * left_diff * right_diff);
            machine.run(join.action, left, Some(right), |row| output.push((row, time, diff)));
        }
    }
}

/// The most common join only picks columns, which needs no registers.
fn project<const N: usize>(
    made: &Output,
    sign: Diff,
    left: &[Update<N>],
    right: &[Update<N>],
    output: &mut Vec<Update<N>>,
) {
    let mut sources = [None; N];
    sources.iter_mut().zip(&made.columns).for_each(|(source, &register)| *source = Some(register));
    for (left, left_time, left_diff) in left {
        output.extend(right.iter().map(|(right, right_time, right_diff)| {
            let pick = |source: &Option<usize>| match *source {
                Some(register) if register < RIGHT => left.columns()[register],
                Some(register) => right.columns()[register - RIGHT],
                None => 0,
            };
            (Row::new(made.tag, sources.iter().map(pick)), left_time.join(right_time), sign * left_diff * right_diff)
        }));
    }
}

/// The antijoin `left × (1 − right)`, summed here so that a row and its retraction never leave.
fn subtract<const N: usize>(
    machine: &mut Machine,
    join: &Join,
    left: &[Update<N>],
    right: &[Update<N>],
    output: &mut Vec<Update<N>>,
) {
    let mut history = Vec::new();
    for (left, time, diff) in left {
        if right.is_empty() {
            machine.run(join.action, left, None, |row| output.push((row, *time, *diff)));
            continue;
        }
        history.clear();
        history.push((*time, *diff));
        let matches = right.iter().filter(|right| agree(join, left, &right.0));
        history.extend(matches.map(|(_, right_time, right_diff)| (time.join(right_time), -diff * right_diff)));
        consolidate(&mut history);
        for &(time, diff) in &history {
            machine.run(join.action, left, None, |row| output.push((row, time, diff)));
        }
    }
}
