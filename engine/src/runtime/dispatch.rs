//! Hands the rows that a table releases to what reads it.

use super::block::Block;
use super::machine::Machine;
use super::parcel::Parcel;
use crate::plan::Plan;
use crate::program::RelationId;

/// What some rows give to the indexes, to the rules that scan them and to the reductions.
#[derive(Default)]
pub(super) struct Dispatched {
    /// Blocks for the indexes, and those that scans have made, whose tags count on from the last index.
    pub keyed: Parcel,
    pub matches: Parcel,
}

impl Dispatched {
    pub fn of(machine: &mut Machine, plan: &Plan, blocks: Vec<Block>) -> Dispatched {
        if plan.store.is_replica() {
            plan.store.rehearse(|| blocks.iter().for_each(|block| Dispatched::default().compute(machine, plan, block)));
        }
        let mut this = Dispatched::default();
        machine.costs.rounds += u64::from(!blocks.is_empty());
        for block in blocks {
            machine.count(&block);
            this.compute(machine, plan, &block);
            let table = &plan.tables[block.tag];
            if table.reduction.is_some() {
                this.matches.push(block.clone());
            }
            if table.output {
                block.updates().for_each(|(row, _, diff)| machine.results.push(RelationId(block.tag), row, diff));
            }
            let mut plain = table.indexes.iter().copied().filter(|&index| plan.indexes[index].view.is_none());
            if let Some(first) = plain.next() {
                plain.for_each(|tag| this.keyed.push(Block { tag, ..block.clone() }));
                this.keyed.push(Block { tag: first, ..block });
            }
        }
        let mut indexed = 0;
        for block in this.keyed.blocks().iter().filter(|block| block.tag < plan.indexes.len()) {
            let rows = block.sum();
            machine.costs.indexes[block.tag] += rows;
            indexed += rows;
        }
        machine.shared.measure(|meter| meter.add_indexed(indexed));
        this
    }

    /// Runs the actions that read the block's rows alone.
    fn compute(&mut self, machine: &mut Machine, plan: &Plan, block: &Block) {
        let (table, count) = (&plan.tables[block.tag], block.len());
        let mut views = table.indexes.iter().filter_map(|&index| Some((index, plan.indexes[index].view?))).peekable();
        if views.peek().is_none() && table.scans.is_empty() {
            return;
        }
        let registers = &mut machine.registers;
        (0..block.arity).for_each(|column| block.load(column, &mut registers.values[column]));
        block.load(block.arity, &mut registers.rounds);
        block.load(block.arity + 1, &mut registers.diffs);
        for (tag, view) in views {
            machine.timed(view, |machine| machine.run(view, count, &mut |made| self.keyed.push(Block { tag, ..made })));
        }
        machine.registers.rounds[..count].iter_mut().for_each(|round| *round += 1);
        let mut pass_on = |made: Block| self.keyed.push(Block { tag: plan.indexes.len() + made.tag, ..made });
        for &scan in &table.scans {
            machine.timed(scan, |machine| machine.run(scan, count, &mut pass_on));
        }
    }
}
