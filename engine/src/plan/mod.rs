//! Rules to tables, indexes and binary joins.
//!
//! A plan is data, not a dataflow graph: the runtime tags each row with its table or index and
//! sends all of them through the same few operators. So a rule that no row reaches costs nothing.

pub(crate) mod action;
mod joins;
mod normalize;
pub(crate) mod strata;

use std::sync::Arc;

use crate::Store;
use crate::functor::Body;
use crate::program::{Bound, MAX_COLUMNS, Program, RelationId, Rule};
use action::Action;
use normalize::Normalized;
pub(crate) use normalize::Reduction;

/// Keeps a program that never converges from running for ever.
const MAX_ROUNDS: u32 = 1 << 22;

pub(crate) struct Plan {
    /// The program's relations under their own ids, then those that the planner added.
    pub tables: Vec<Table>,
    pub indexes: Vec<Index>,
    pub joins: Vec<Join>,
    pub actions: Vec<Action>,
    /// For each action, the rule that it is part of.
    pub places: Vec<String>,
    /// The table with one empty row.
    pub unit: usize,
    /// The rounds in one slot.
    pub slot_rounds: u32,
    pub functors: Vec<Body>,
    pub store: Arc<Store>,
}

#[derive(Default)]
pub(crate) struct Table {
    pub name: String,
    pub arity: usize,
    pub rows: Rows,
    /// No row of it is released before this slot.
    pub slot: u32,
    pub bound: Option<Bound>,
    pub output: bool,
    pub indexes: Vec<usize>,
    /// The actions of rules that read this table alone.
    pub scans: Vec<usize>,
    pub reduction: Option<Reduction>,
}

impl Table {
    pub fn is_read(&self) -> bool {
        self.output || self.bound.is_some() || !self.indexes.is_empty() || !self.scans.is_empty()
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
    /// Releases each that has a derivation left when the table's slot starts.
    Settled,
    /// Releases each at the first stage, from this one on, at which it has a derivation left.
    Deferred { first_stage: u32 },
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
    /// Column pairs that must be equal, where the key is too wide to be exact.
    pub residual: Vec<(usize, usize)>,
    pub action: usize,
}

impl Plan {
    /// Plans the rules that `outputs` depend on. If the `given` inputs are known, only those that these can fire.
    pub fn new(program: &Program, outputs: &[RelationId], given: Option<&[RelationId]>) -> Plan {
        let mut normalized = Normalized::of(program);
        // Rounds decide what a bound takes, so they must not depend on which rules are left.
        let slots = normalized.dependencies().slots(&normalized.relations);
        if let Some(given) = given {
            normalized.drop_idle_rules(given);
        }
        let needed = normalized.dependencies().needed(outputs.iter().map(|output| output.0));
        let Normalized { relations, rules, reductions, unit, .. } = normalized;
        let slot_count = slots.iter().map(|slots| slots.last).max().unwrap_or(0) + 2;

        let tables = relations.iter().zip(&slots).map(|(relation, slots)| Table {
            name: relation.name.clone(),
            arity: relation.arity,
            rows: match relation.first_stage {
                Some(first_stage) if slots.last > slots.first => Rows::Deferred { first_stage },
                _ if relation.bound.is_some() => Rows::Distinct,
                _ => Rows::Passed,
            },
            slot: slots.first,
            bound: relation.bound.clone(),
            ..Table::default()
        });
        let mut plan = Plan {
            tables: tables.collect(),
            indexes: Vec::new(),
            joins: Vec::new(),
            actions: Vec::new(),
            places: Vec::new(),
            unit,
            slot_rounds: (u32::MAX / slot_count).min(MAX_ROUNDS),
            functors: program.functors.clone(),
            store: program.store.clone(),
        };
        for output in outputs {
            plan.tables[output.0].output = true;
            plan.make_distinct(output.0);
        }
        for reduction in reductions.into_iter().filter(|reduction| needed[reduction.result]) {
            plan.tables[reduction.matches].reduction = Some(reduction);
            plan.tables[reduction.result].rows = Rows::Settled;
        }
        for mut rule in rules {
            rule.heads.retain(|head| needed[head.relation]);
            rule.heads.iter().for_each(|head| plan.make_distinct(head.relation));
            if !rule.heads.is_empty() {
                joins::plan_rule(&mut plan, &rule);
            }
        }
        plan
    }

    fn make_distinct(&mut self, table: usize) {
        if self.tables[table].rows == Rows::Passed {
            self.tables[table].rows = Rows::Distinct;
        }
    }

    /// The most columns in any row.
    pub fn width(&self) -> usize {
        let made = self.actions.iter().flat_map(|action| &action.outputs).map(|output| output.columns.len());
        let read = self.tables.iter().filter(|table| table.is_read()).map(|table| table.arity);
        made.chain(read).max().unwrap_or(0)
    }
}

/// A rule passes its variables from join to join in one row, so they must fit in one.
pub(crate) fn check_width(rule: &Rule) -> Result<(), String> {
    let joins = rule.body.atoms.len() > 1 || !rule.body.aggregates.is_empty();
    match joins && rule.variables > MAX_COLUMNS {
        true => Err(format!("a rule with a join has at most {MAX_COLUMNS} variables")),
        false => Ok(()),
    }
}
