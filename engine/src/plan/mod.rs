//! Rules to tables, indexes and binary joins.
//!
//! A plan is data, not a dataflow graph: the runtime tags each row with its table or index and
//! sends all of them through the same few operators. So a rule that no row reaches costs nothing.

pub(crate) mod action;
mod census;
mod estimate;
mod joins;
mod normalize;
mod order;

use std::sync::Arc;

use crate::error::RunError;
use crate::functor::Body;
use crate::program::{Bound, Changes, MAX_COLUMNS, Program, RelationId};
use crate::store::Store;
use action::{Action, RIGHT};
pub(crate) use census::Census;
use estimate::Size;
pub(crate) use joins::EXACT_KEY;
use normalize::Normalized;
pub(crate) use normalize::Reduction;

/// Whether a dataflow can take more than one set of changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum History {
    Keep,
    /// One set of additions, at less cost.
    Discard,
}

#[derive(Default)]
pub(crate) struct Plan {
    /// The program's relations under their own ids, then those that the planner added.
    pub tables: Vec<Table>,
    pub indexes: Vec<Index>,
    pub joins: Vec<Join>,
    pub actions: Vec<Action>,
    /// For each action, the rule that it is part of.
    pub places: Vec<String>,
    /// The rows that are there from the start.
    pub facts: Changes,
    /// For each of the program's relations, the table that takes its input.
    pub inlets: Vec<usize>,
    /// The rounds in one slot, and how many of them may be used. No delay leads past the rest.
    pub slot_rounds: u32,
    pub max_rounds: u32,
    pub functors: Vec<Body>,
    pub store: Arc<Store>,
}

#[derive(Default)]
pub(crate) struct Table {
    pub name: String,
    /// For the rows between two joins, the relation that their rule is for.
    pub feeds: Option<usize>,
    pub arity: usize,
    /// The columns in which few rows have the same value.
    pub keys: Vec<usize>,
    pub rows: Rows,
    /// No row of it is released before this slot.
    pub slot: u32,
    /// Nor after this one.
    pub last_slot: u32,
    /// The rounds for which its rows are held back.
    pub delay: u32,
    pub bound: Option<Bound>,
    pub output: bool,
    pub counted: bool,
    pub indexes: Vec<usize>,
    /// The actions of rules that read this table alone.
    pub scans: Vec<usize>,
    pub reduction: Option<Reduction>,
}

impl Table {
    pub fn is_read(&self) -> bool {
        let is_special = self.output || self.counted || self.bound.is_some() || self.reduction.is_some();
        is_special || !self.indexes.is_empty() || !self.scans.is_empty()
    }
}

/// What a table does with the rows derived for it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Rows {
    /// Passes them on: they are distinct already, or their readers do not mind.
    #[default]
    Passed,
    /// Releases each in the first round that derives it. No later round takes a derivation back.
    Distinct,
    /// Releases each in the first round, from the table's slot on, in which it has a derivation left.
    Settled,
    /// Releases each at the first stage, from this one on, at which it has a derivation left.
    Deferred { stages: (u32, u32) },
}

/// The rows of a table, arranged by some of their columns.
#[derive(PartialEq)]
pub(crate) struct Index {
    pub table: usize,
    /// An action that filters and extends the rows first.
    pub view: Option<usize>,
    pub key: Vec<usize>,
}

pub(crate) struct Join {
    pub left: usize,
    pub right: usize,
    /// The action runs for each left row that has no right row, not for each pair.
    pub negated: bool,
    /// For an antijoin: the right side is complete before the left has a row, and may match one several times.
    pub is_final: bool,
    /// Column pairs that must be equal, where the key does not hold them exactly.
    pub residual: Vec<(usize, usize)>,
    pub action: usize,
}

impl Plan {
    /// Plans the rules that `outputs` depend on, with the sizes of the input in mind.
    pub fn new(
        program: &Program,
        outputs: &[RelationId],
        history: History,
        counted: &[RelationId],
        max_rounds: u32,
        census: &Census,
    ) -> Result<Plan, RunError> {
        let wanted = || outputs.iter().chain(counted).map(|output| output.0);
        let mut normalized = Normalized::of(program, wanted());
        // Rounds decide what a bound takes, so they must not depend on which rules are left.
        let slots = normalized.dependencies().slots(&normalized.relations);
        let inlets =
            Vec::from_iter(program.relations.iter().zip(0..).map(|(relation, own)| relation.inlet.unwrap_or(own)));
        let facts = program.facts.iter().map(|fact| (RelationId(fact.relation), &fact.row[..], 1));
        let facts: Changes = facts.chain([(RelationId(normalized.unit), &[][..], 1)]).collect();
        let size = |(index, relation): (usize, &crate::program::Relation)| match census.0.get(index) {
            _ if index == normalized.unit => Size { rows: 1.0, distinct: Vec::new() },
            Some(size) if size.rows > 0.0 => size.clone(),
            _ => Size::empty(relation.arity),
        };
        let mut sizes = Vec::from_iter(normalized.relations.iter().enumerate().map(size));
        if history == History::Discard {
            normalized.drop_idle_rules((0..sizes.len()).filter(|&relation| sizes[relation].rows > 0.0));
        }
        if !program.is_tuned {
            let later = normalized.relations.iter().zip(&mut sizes).filter(|(it, size)| it.input && size.rows == 0.0);
            later.for_each(|(relation, size)| *size = Size::unknown(relation.arity));
            order::choose(&mut normalized, sizes);
        }
        if history == History::Discard {
            normalized.negate_in_place();
        }
        let needed = normalized.dependencies().needed(wanted());
        let Normalized { relations, rules, reductions, .. } = normalized;
        let slot_count = slots.iter().map(|slots| slots.last).max().unwrap_or(0) + 2;
        let spare_rounds = relations.iter().map(|relation| relation.delay).max().unwrap_or(0) + 2;
        let slot_rounds = (u32::MAX / slot_count).min(max_rounds.saturating_add(spare_rounds));

        let tables = relations.iter().zip(&slots).map(|(relation, slots)| Table {
            name: relation.name.clone(),
            arity: relation.arity,
            keys: relation.keys.clone(),
            rows: match relation.stages {
                Some(stages) if slots.last > slots.first => Rows::Deferred { stages },
                _ if relation.bound.is_some() => Rows::Distinct,
                _ if relation.is_latched => Rows::Settled,
                _ => Rows::Passed,
            },
            slot: slots.first,
            last_slot: slots.last,
            delay: relation.delay,
            bound: relation.bound.clone(),
            ..Table::default()
        });
        let (functors, store) = (program.functors.clone(), program.store.clone());
        let mut plan = Plan { tables: tables.collect(), facts, inlets, functors, store, ..Plan::default() };
        (plan.slot_rounds, plan.max_rounds) = (slot_rounds, slot_rounds.saturating_sub(spare_rounds));
        outputs.iter().for_each(|output| plan.tables[output.0].output = true);
        counted.iter().for_each(|counted| plan.tables[counted.0].counted = true);
        wanted().for_each(|wanted| plan.make_distinct(wanted));
        for reduction in reductions.into_iter().filter(|reduction| needed[reduction.result]) {
            reduction.sources().for_each(|source| plan.tables[source].reduction = Some(reduction));
            plan.tables[reduction.result].rows = Rows::Settled;
        }
        for mut rule in rules {
            rule.heads.retain(|head| needed[head.relation]);
            rule.heads.iter().for_each(|head| plan.make_distinct(head.relation));
            if !rule.heads.is_empty() {
                joins::plan_rule(&mut plan, &rule, program);
            }
        }
        match plan.actions.iter().zip(&plan.places).find(|(action, _)| action.width() > MAX_COLUMNS) {
            Some((action, place)) => {
                Err(RunError::TooWide { place: place.clone(), columns: action.width(), most: MAX_COLUMNS })
            }
            None => Ok(plan),
        }
    }

    fn make_distinct(&mut self, table: usize) {
        if self.tables[table].rows == Rows::Passed {
            self.tables[table].rows = Rows::Distinct;
        }
    }

    /// For each index, the last slot in which what it is joined with may get a row. Without history, its own rows need
    /// not be kept after that.
    pub fn last_slots_read(&self) -> Vec<u32> {
        let mut last = vec![0; self.indexes.len()];
        for (own, other) in self.joins.iter().flat_map(|join| [(join.left, join.right), (join.right, join.left)]) {
            last[own] = last[own].max(self.tables[self.indexes[other].table].last_slot);
        }
        last
    }

    /// For each index, a bit for each of its columns that some join reads.
    pub fn columns_read(&self) -> Vec<u32> {
        let mut read = vec![0; self.indexes.len()];
        for join in &self.joins {
            let compared = join.residual.iter().flat_map(|&(left, right)| [left, RIGHT + right]);
            for register in self.actions[join.action].registers_read().chain(compared) {
                if let Some(&index) = [join.left, join.right].get(register / RIGHT) {
                    read[index] |= 1 << (register % RIGHT);
                }
            }
        }
        read
    }

    /// The most columns in any row.
    pub fn width(&self) -> usize {
        let made = self.actions.iter().map(Action::width);
        let read = self.tables.iter().filter(|table| table.is_read()).map(|table| table.arity);
        made.chain(read).max().unwrap_or(0)
    }
}
