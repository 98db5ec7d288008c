//! All of a plan's joins, as one differential join of the shared arrangement with itself.
//!
//! One look finds the rows of every index under a key, and the plan says which pairs of indexes meet.

use std::cell::RefCell;
use std::rc::Rc;

use differential_dataflow::consolidation::consolidate;
use differential_dataflow::lattice::Lattice;
use differential_dataflow::operators::join::{Fresh, JoinTactic};

use super::batch::{Batch, Group};
use super::machine::Machine;
use super::row::{Row, Time, Update};
use super::shelves::{FETCHED_TOGETHER, Shelf, Shelves, bit};
use super::trace::Part;
use crate::error::RunError;
use crate::plan::action::RIGHT;
use crate::plan::{Join, Plan};

/// Output is handed on in containers of about this many rows.
const CONTAINER: usize = 4096;

/// A large group is joined so many rows at a time, so that a limit can stop a cross product before memory runs out.
const SLICE: usize = 32;

/// The joins that one index takes part in.
#[derive(Clone, Default)]
struct Partners {
    /// Sorted by the other index.
    all: Vec<Partner>,
    /// The antijoins that have it on the left, and are not among `all`.
    subtracted: Vec<usize>,
    /// The [`bit`] of each other index.
    bits: u32,
    /// A wider filter of the indexes in `all`.
    filter: [u64; 8],
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Partner {
    index: u32,
    join: u32,
    is_left: bool,
}

impl Partners {
    fn add(&mut self, index: usize, join: u32, is_left: bool) {
        self.all.push(Partner { index: index as u32, join, is_left });
        self.filter[index / 64 % 8] |= 1 << (index % 64);
    }

    #[inline]
    fn with(&self, index: usize) -> &[Partner] {
        if self.filter[index / 64 % 8] >> (index % 64) & 1 == 0 {
            return &[];
        }
        let all = &self.all[self.all.partition_point(|partner| (partner.index as usize) < index)..];
        &all[..all.iter().take_while(|partner| partner.index as usize == index).count()]
    }
}

pub(super) struct PlannedJoins {
    machine: Rc<RefCell<Machine>>,
    partners: Rc<[Partners]>,
}

impl PlannedJoins {
    pub fn new(plan: &Plan, machine: Rc<RefCell<Machine>>) -> Self {
        let mut partners = vec![Partners::default(); plan.indexes.len()];
        for (&Join { left, right, negated, .. }, join) in plan.joins.iter().zip(0..) {
            match negated {
                true => partners[left].subtracted.push(join as usize),
                false => partners[left].add(right, join, false),
            }
            partners[right].add(left, join, true);
            partners[left].bits |= bit(right);
            partners[right].bits |= bit(left);
        }
        partners.iter_mut().for_each(|partners| partners.all.sort_unstable());
        Self { machine, partners: partners.into() }
    }
}

impl<const N: usize> JoinTactic<Time, Part<N>, Part<N>, Vec<Update<N>>> for PlannedJoins {
    /// Each batch comes on both inputs. Its keys are looked up only the first time, for the joins on either side.
    fn prep(
        &mut self,
        left: Vec<Part<N>>,
        right: Vec<Part<N>>,
        fresh: Fresh,
        _: Time,
    ) -> Box<dyn Iterator<Item = Vec<Update<N>>>> {
        let (Fresh::Input0, [Part::Fresh(fresh)], [Part::Settled(shelves), ..]) = (fresh, &left[..], &right[..]) else {
            return Box::new(std::iter::empty());
        };
        let (machine, partners) = (self.machine.clone(), self.partners.clone());
        Box::new(Work { machine, partners, fresh: fresh.clone(), shelves: shelves.clone(), next: 0, done: 0 })
    }
}

/// The part of one batch's join that is still to do.
struct Work<const N: usize> {
    machine: Rc<RefCell<Machine>>,
    partners: Rc<[Partners]>,
    fresh: Rc<Batch<N>>,
    shelves: Rc<RefCell<Shelves>>,
    /// The next group, and how many of its rows are done.
    next: usize,
    done: usize,
}

impl<const N: usize> Iterator for Work<N> {
    type Item = Vec<Update<N>>;

    fn next(&mut self) -> Option<Self::Item> {
        let (machine, shelves) = (self.machine.clone(), self.shelves.clone());
        let (machine, shelves) = (&mut *machine.borrow_mut(), &*shelves.borrow());
        if shelves.is_nearly_full() {
            machine.shared.failure.get_or_init(|| RunError::OutOfMemory);
        }
        let plan = machine.shared.failure.get().is_none().then(|| machine.plan.clone())?;
        let start = (self.next, self.done);
        let output = plan.store.rehearse(|| {
            (self.next, self.done) = start;
            self.fill(machine, &plan, shelves)
        });
        (!output.is_empty() && machine.shared.spend(output.len())).then_some(output)
    }
}

/// All that lies under one key.
#[derive(Default)]
struct Meeting<'a> {
    key: Option<u64>,
    fresh: &'a [Group],
    shelves: Vec<Shelf<'a>>,
}

impl<const N: usize> Work<N> {
    fn fill(&mut self, machine: &mut Machine, plan: &Plan, shelves: &Shelves) -> Vec<Update<N>> {
        let (groups, mut meeting) = (&self.fresh.groups, Meeting::default());
        let wanted = |group: &Group| self.partners[group.index as usize].bits;
        let mut output = Vec::with_capacity((2 * (groups.len() - self.next)).min(CONTAINER + SLICE));
        while let Some(group) = groups.get(self.next).filter(|_| output.len() < CONTAINER) {
            if self.next.is_multiple_of(FETCHED_TOGETHER) && self.done == 0 {
                shelves.fetch(&groups[self.next..groups.len().min(self.next + FETCHED_TOGETHER)], wanted);
            }
            if meeting.key.replace(group.key) != Some(group.key) {
                let has_key = |other: &&Group| other.key == group.key;
                let rest = &groups[self.next - groups[..self.next].iter().rev().take_while(has_key).count()..];
                meeting.fresh = &rest[..rest.iter().take_while(has_key).count()];
                meeting.shelves.clear();
                meeting
                    .shelves
                    .extend(shelves.under(group.key, meeting.fresh.iter().fold(0, |all, it| all | wanted(it))));
            }
            let rest = &self.fresh.updates(group)[self.done..];
            self.join(machine, plan, &meeting, group, &rest[..rest.len().min(SLICE)], &mut output);
            (self.next, self.done) =
                if rest.len() > SLICE { (self.next, self.done + SLICE) } else { (self.next + 1, 0) };
        }
        output
    }

    /// Joins some `fresh` rows of a group with the shelves, and with the batch's own groups where those are on the left.
    #[inline]
    fn join(
        &self,
        machine: &mut Machine,
        plan: &Plan,
        meeting: &Meeting,
        group: &Group,
        fresh: &[Update<N>],
        output: &mut Vec<Update<N>>,
    ) {
        let (partners, layouts) = (&self.partners[group.index as usize], &self.fresh.layouts);
        for shelf in &meeting.shelves {
            for partner in partners.with(shelf.index()) {
                let (join, others) =
                    (&plan.joins[partner.join as usize], shelf.updates(&layouts[shelf.index()], group.key));
                machine.timed(join.action, |machine| multiply(machine, join, fresh, others, partner.is_left, output));
            }
        }
        for join in partners.subtracted.iter().map(|&join| &plan.joins[join]) {
            let shelf = meeting.shelves.iter().find(|shelf| shelf.index() == join.right).unwrap_or(&Shelf::EMPTY);
            let right = shelf.updates(&layouts[join.right], group.key);
            machine.timed(join.action, |machine| subtract(machine, join, fresh, right, output));
        }
        for other in meeting.fresh {
            for partner in partners.with(other.index as usize).iter().filter(|partner| partner.is_left) {
                let (join, others) = (&plan.joins[partner.join as usize], self.fresh.updates(other).iter().copied());
                machine.timed(join.action, |machine| multiply(machine, join, fresh, others, true, output));
            }
        }
    }
}

#[inline]
fn agree<const N: usize>(join: &Join, left: &Row<N>, right: &Row<N>) -> bool {
    join.residual.iter().all(|&(a, b)| left.columns()[a] == right.columns()[b])
}

fn multiply<const N: usize>(
    machine: &mut Machine,
    join: &Join,
    fresh: &[Update<N>],
    others: impl Iterator<Item = Update<N>>,
    others_are_left: bool,
    output: &mut Vec<Update<N>>,
) {
    let (sign, action) = (if join.negated { -1 } else { 1 }, &machine.plan.actions[join.action]);
    // The most common join only picks columns, which needs no registers.
    if let Some(made) = action.projection().filter(|_| join.residual.is_empty()) {
        let before = output.len();
        for (other, other_time, other_diff) in others {
            output.extend(fresh.iter().map(|(row, time, diff)| {
                let (left, right) = if others_are_left { (&other, row) } else { (row, &other) };
                let pick = |&register: &usize| match register.checked_sub(RIGHT) {
                    None => left.columns()[register],
                    Some(column) => right.columns()[column],
                };
                (Row::new(made.tag, made.columns.iter().map(pick)), time.join(&other_time), sign * diff * other_diff)
            }));
        }
        machine.costs.actions[join.action].0 += (output.len() - before) as u64;
        return;
    }
    for (other, other_time, other_diff) in others {
        for (row, time, diff) in fresh {
            let (left, right) = if others_are_left { (&other, row) } else { (row, &other) };
            if agree(join, left, right) {
                let (time, diff) = (time.join(&other_time), sign * diff * other_diff);
                machine.run(join.action, left, Some(right), |row| output.push((row, time, diff)));
            }
        }
    }
}

/// The antijoin `left × (1 − right)`, summed here so that a row and its retraction never leave.
fn subtract<const N: usize>(
    machine: &mut Machine,
    join: &Join,
    left: &[Update<N>],
    right: impl Iterator<Item = Update<N>> + Clone,
    output: &mut Vec<Update<N>>,
) {
    let mut history = std::mem::take(&mut machine.history);
    for (left, time, diff) in left {
        let mut matches = right.clone().filter(|right| agree(join, left, &right.0));
        if join.is_final && matches.next().is_some() {
            continue;
        }
        history.clear();
        history.push((*time, *diff));
        history.extend(matches.map(|(_, right_time, right_diff)| (time.join(&right_time), -diff * right_diff)));
        if history.len() > 1 {
            consolidate(&mut history);
        }
        for &(time, diff) in &history {
            machine.run(join.action, left, None, |row| output.push((row, time, diff)));
        }
    }
    machine.history = history;
}
