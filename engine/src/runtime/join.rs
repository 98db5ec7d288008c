//! All of a plan's joins, as one differential join of the shared arrangement with itself.
//!
//! Each new block meets the stored rows of the indexes that its own is joined with, and is then stored itself. So each
//! pair of rows meets once.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::hint::black_box;
use std::rc::Rc;

use differential_dataflow::operators::join::{Fresh, JoinTactic};

use super::block::{Block, Diff};
use super::index::Index;
use super::keys::{Keys, Pairs};
use super::layout::Layout;
use super::machine::{Machine, Registers};
use super::pages::{Address, NOWHERE};
use super::parcel::Parcel;
use super::time::{Round, Time};
use super::trace::Part;
use crate::error::RunError;
use crate::lanes::LANES;
use crate::plan::action::RIGHT;
use crate::plan::{History, Join, Plan};
use crate::store::Value;

/// Output is handed on in parcels of about this many rows, so that a limit can stop a cross product in time.
const PARCEL: usize = 4096;

/// A block with more rows has enough searches of its own to overlap.
const FEW_ROWS: usize = 4;

/// What is done with a new block of an index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Task {
    role: Role,
    /// The index that it meets, or is stored in.
    index: u32,
    join: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Right,
    /// This comes between the others, for an index that is joined with itself.
    Stored,
    Left,
    /// The left side of an antijoin.
    Minuend,
}

/// What stays the same from round to round.
struct Joiner {
    machine: Rc<RefCell<Machine>>,
    /// For each index.
    tasks: Vec<Vec<Task>>,
    /// For each join, a bit for each register that its action takes from the two rows.
    operands: Vec<u64>,
    /// Without history, the indexes that are still read and the last slot in which they are. The earliest are at the back.
    open: Vec<(Reverse<u32>, usize)>,
    /// Of the block at hand.
    keys: Keys,
    /// Where its rows have got to in the index that they are meeting.
    cursors: Pairs,
    pairs: Pairs,
}

pub(super) struct PlannedJoins(Rc<RefCell<Joiner>>);

impl PlannedJoins {
    pub fn new(machine: Rc<RefCell<Machine>>) -> Self {
        let shared = machine.borrow().shared.clone();
        let (plan, task) = (&shared.plan, |role, index: usize, join| Task { role, index: index as u32, join });
        let mut tasks = Vec::from_iter((0..plan.indexes.len()).map(|index| vec![task(Role::Stored, index, 0)]));
        for (join, number) in plan.joins.iter().zip(0..) {
            tasks[join.right].push(task(Role::Right, join.left, number));
            tasks[join.left].push(task(if join.negated { Role::Minuend } else { Role::Left }, join.right, number));
        }
        tasks.iter_mut().for_each(|tasks| tasks.sort_unstable());
        let operands = |join: &Join| {
            let read = plan.actions[join.action].registers_read();
            read.filter(|&register| register < 2 * RIGHT).fold(0, |bits, register| bits | 1 << register)
        };
        let last_slots = plan.last_slots_read().into_iter().map(Reverse).zip(0..);
        let mut open = Vec::from_iter(last_slots.filter(|_| shared.options.history == History::Discard));
        open.sort_unstable();
        let (operands, (keys, cursors, pairs)) = (plan.joins.iter().map(operands).collect(), Default::default());
        Self(Rc::new(RefCell::new(Joiner { machine, tasks, operands, open, keys, cursors, pairs })))
    }
}

impl JoinTactic<Time, Part, Part, Parcel> for PlannedJoins {
    fn prep(&mut self, left: Vec<Part>, right: Vec<Part>, fresh: Fresh, now: Time) -> Box<dyn Iterator<Item = Parcel>> {
        let (Fresh::Input0, [Part::Fresh(batch)], [Part::Settled(indexes), ..]) = (fresh, &left[..], &right[..]) else {
            return Box::new(std::iter::empty());
        };
        let (joiner, stored) = (&mut *self.0.borrow_mut(), &mut *indexes.borrow_mut());
        let shared = joiner.machine.borrow().shared.clone();
        if stored.is_empty() {
            stored.extend(Layout::all(&shared.plan, shared.options.history).map(Index::new));
        }
        while let Some((_, index)) = joiner.open.pop_if(|(last, _)| last.0 < now.round / shared.plan.slot_rounds) {
            stored[index].clear();
            joiner.tasks[index].retain(|task| task.role != Role::Stored);
        }
        let mut blocks = batch.take();
        let mut scanned = blocks.split_off(blocks.partition_point(|block| block.tag < stored.len()));
        scanned.iter_mut().for_each(|block| block.tag -= stored.len());
        if shared.plan.store.is_replica() {
            shared.plan.store.rehearse(|| blocks.iter().for_each(|block| joiner.try_out(block, stored)));
        }
        let (joiner, indexes, blocks) = (self.0.clone(), indexes.clone(), blocks.into_iter());
        Box::new(Work { joiner, indexes, blocks, current: None, scanned: scanned.into() })
    }
}

/// The part of one batch's join that is still to do.
struct Work {
    joiner: Rc<RefCell<Joiner>>,
    indexes: Rc<RefCell<Vec<Index>>>,
    blocks: std::vec::IntoIter<Block>,
    /// A block, and how many of its tasks are done.
    current: Option<(Block, usize)>,
    /// Rows that need no join, and leave with the first that do.
    scanned: Parcel,
}

impl Iterator for Work {
    type Item = Parcel;

    fn next(&mut self) -> Option<Parcel> {
        let (joiner, indexes) = (&mut *self.joiner.borrow_mut(), &mut self.indexes.borrow_mut()[..]);
        let (machine, mut output) = (joiner.machine.clone(), std::mem::take(&mut self.scanned));
        let (machine, scanned) = (&mut *machine.borrow_mut(), output.rows());
        let plan = machine.plan.clone();
        while output.rows() < PARCEL && machine.shared.failure.get().is_none() {
            let Some((block, done)) = &mut self.current else {
                let Some(block) = self.blocks.next() else { break };
                joiner.keys.load(&block, &plan.indexes[block.tag].key);
                joiner.warm(&block, indexes);
                self.current = Some((block, 0));
                continue;
            };
            while let Some(&task) = joiner.tasks[block.tag].get(*done).filter(|_| output.rows() < PARCEL) {
                let index = &mut indexes[task.index as usize];
                match task.role {
                    Role::Stored if index.rows.is_nearly_full() => {
                        _ = machine.shared.failure.set(RunError::OutOfMemory)
                    }
                    Role::Stored => index.add(block, &joiner.keys),
                    _ if task.index as usize == block.tag => {
                        index.settle();
                        joiner.meet(machine, &plan, (block, task), index, &mut output);
                    }
                    _ => joiner.meet(machine, &plan, (block, task), index, &mut output),
                }
                *done += usize::from(joiner.cursors.len == 0);
            }
            if let Some((block, _)) = self.current.take_if(|(block, done)| *done == joiner.tasks[block.tag].len())
                && self.blocks.as_slice().first().is_none_or(|next| next.tag != block.tag)
            {
                indexes[block.tag].settle();
            }
        }
        (output.rows() > 0 && machine.shared.spend(output.rows() - scanned)).then_some(output)
    }
}

impl Joiner {
    /// For a small block, overlaps the waits for memory of all its tasks.
    fn warm(&self, block: &Block, indexes: &[Index]) {
        for &hash in self.keys.hashes[..self.keys.len].iter().filter(|_| self.keys.len <= FEW_ROWS) {
            black_box(self.tasks[block.tag].iter().fold(0, |all, task| all ^ indexes[task.index as usize].peek(hash)));
        }
    }

    /// Joins a block without storing it, for the terms that this makes.
    fn try_out(&mut self, block: &Block, indexes: &[Index]) {
        let machine = self.machine.clone();
        let machine = &mut *machine.borrow_mut();
        let plan = machine.plan.clone();
        self.keys.load(block, &plan.indexes[block.tag].key);
        for task in self.tasks[block.tag].clone().into_iter().filter(|task| task.role != Role::Stored) {
            loop {
                self.meet(machine, &plan, (block, task), &indexes[task.index as usize], &mut Parcel::default());
                if self.cursors.len == 0 {
                    break;
                }
            }
        }
    }

    /// Starts on a task, or goes on with it if cursors are left.
    #[inline(always)]
    fn meet(
        &mut self,
        machine: &mut Machine,
        plan: &Plan,
        (block, task): (&Block, Task),
        index: &Index,
        output: &mut Parcel,
    ) {
        if self.cursors.len == 0 && !index.is_empty() {
            index.seek(&self.keys, &mut self.cursors);
        }
        if self.cursors.len == 0 && task.role != Role::Minuend {
            return;
        }
        let (join, operands) = (&plan.joins[task.join as usize], self.operands[task.join as usize]);
        let meeting = Meeting { join, operands, block, is_left: task.role != Role::Right, index };
        machine.timed(join.action, |machine| {
            if task.role == Role::Minuend {
                meeting.subtract(machine, &self.keys, &mut self.cursors, output);
            } else {
                index.advance(&self.keys, &mut self.cursors, &mut self.pairs);
                meeting.multiply(machine, &mut self.pairs, output);
            }
        });
    }
}

/// A new block on one side of a join, and the index on the other.
struct Meeting<'a> {
    join: &'a Join,
    operands: u64,
    block: &'a Block,
    /// The block's side.
    is_left: bool,
    index: &'a Index,
}

impl Meeting<'_> {
    #[inline]
    fn agree(&self, lane: usize, row: Address) -> bool {
        self.join.residual.iter().all(|&(left, right)| {
            let (new, old) = if self.is_left { (left, right) } else { (right, left) };
            self.block.update(lane).0[new] == self.index.rows[row][usize::from(self.index.layout.words[old])]
        })
    }

    #[inline(never)]
    fn multiply(&self, machine: &mut Machine, pairs: &mut Pairs, output: &mut Parcel) {
        if !self.join.residual.is_empty() {
            let mut len = 0;
            for pair in 0..pairs.len {
                let (lane, row) = (pairs.lanes[pair], pairs.addresses[pair]);
                pairs.put(&mut len, lane, row, self.agree(usize::from(lane), row));
            }
            pairs.len = len;
        }
        let (Registers { rounds, diffs, .. }, sign) = (&mut machine.registers, if self.join.negated { -1 } else { 1 });
        for (((lane, row), round), diff) in pairs.iter().zip(rounds).zip(diffs) {
            let ((_, new_round, new_diff), (old_round, old_diff)) = (self.block.update(lane), self.index.stamp(row));
            (*round, *diff) = (new_round.max(old_round) + 1, (sign * new_diff * old_diff) as Value);
        }
        self.run(machine, pairs, output);
    }

    /// The antijoin `left × (1 − right)`, summed here so that a row and its retraction never leave.
    #[inline(never)]
    fn subtract(&self, machine: &mut Machine, keys: &Keys, cursors: &mut Pairs, output: &mut Parcel) {
        let (mut weights, mut left) = ([1; LANES], Pairs::default());
        let mut emit = |machine: &mut Machine, lane: usize, round: Round, diff: Diff| {
            let mut len = left.len;
            (machine.registers.rounds[len], machine.registers.diffs[len]) = (round + 1, diff as Value);
            left.put(&mut len, lane as u8, NOWHERE, diff != 0);
            left.len = len;
            if len == LANES {
                self.run(machine, &left, output);
                left.len = 0;
            }
        };
        for (lane, first) in cursors.iter() {
            let mut matches = self.index.under(keys, lane, first).filter(|&row| self.agree(lane, row));
            if self.join.is_final {
                weights[lane] = Diff::from(matches.next().is_none());
                continue;
            }
            let (_, round, diff) = self.block.update(lane);
            for (from, count) in matches.map(|row| self.index.stamp(row)) {
                if from <= round { weights[lane] -= count } else { emit(machine, lane, from, -diff * count) }
            }
        }
        cursors.len = 0;
        for (lane, (_, round, diff)) in self.block.updates().enumerate() {
            emit(machine, lane, round, diff * weights[lane]);
        }
        self.run(machine, &left, output);
    }

    /// Runs the join's action on some pairs, whose stamps are in the registers.
    fn run(&self, machine: &mut Machine, pairs: &Pairs, output: &mut Parcel) {
        if pairs.len == 0 {
            return;
        }
        let (mut operands, width) = (self.operands, self.block.width());
        while operands != 0 {
            let register = operands.trailing_zeros() as usize;
            let (lanes, column) = (machine.registers.values[register].iter_mut().zip(pairs.iter()), register % RIGHT);
            if (register < RIGHT) == self.is_left {
                lanes.for_each(|(value, (lane, _))| *value = self.block.words[lane * width + column]);
            } else {
                let word = usize::from(self.index.layout.words[column]);
                lanes.for_each(|(value, (_, row))| *value = self.index.rows[row][word]);
            }
            operands &= operands - 1;
        }
        machine.run(self.join.action, pairs.len, &mut |block| output.push(block));
    }
}
