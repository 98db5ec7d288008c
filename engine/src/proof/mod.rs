//! Why a row was derived.
//!
//! A run records nothing about that. A logged one notes only the round in which each row came, and a proof is then
//! searched for backwards, a step at a time: the rule whose premises came earliest. So no proof goes in a circle.

mod search;
mod tables;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::error::Span;
use crate::program::{Column, Expr, Fold, Head, Kind, Operator, Program, RelationId, Rule, Type};
use crate::runtime::Log;
use crate::store::Value;
use search::{Bindings, Match, Search};
use tables::{Round, Tables};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    pub relation: RelationId,
    pub values: Vec<Value>,
}

#[derive(Clone, Debug)]
pub enum Reason<'a> {
    /// It is in the input.
    Given,
    /// A fact or a rule, with its `file:line`, its name if it has one, and its text.
    Stated { place: String, name: Option<&'a str>, text: &'a str, premises: Vec<Premise<'a>> },
}

#[derive(Clone, Debug)]
pub enum Premise<'a> {
    Holds(Row),
    /// No row has these values. `None` is any value.
    Absent(RelationId, Vec<Option<Value>>),
    /// The text of an aggregate, and its result with the type of that.
    Folds(&'a str, Type, Value),
}

/// A rule, one of its heads, and the variables that a row's columns give away.
type Goal = (usize, usize, Bindings);

/// For each row of a head, the matches whose latest premise is earliest.
type Derivations = FxHashMap<Vec<Value>, Vec<Match>>;

pub struct Prover<'a> {
    program: &'a Program,
    tables: Tables,
    /// Ids differ from run to run, so equally good reasons are told apart by what this makes of their rows.
    describe: &'a dyn Fn(&Row) -> String,
    /// Where a head computes a column, one search finds the reasons for many rows.
    searched: RefCell<FxHashMap<Goal, Rc<Derivations>>>,
    facts: FxHashMap<(usize, &'a [Value]), Span>,
}

impl<'a> Prover<'a> {
    pub fn new(program: &'a Program, log: Log, describe: &'a dyn Fn(&Row) -> String) -> Self {
        let facts = program.facts.iter().rev().map(|fact| ((fact.relation, &fact.row[..]), fact.span)).collect();
        Self { program, tables: Tables::new(program, log), describe, searched: RefCell::default(), facts }
    }

    /// The rows that have the given values, in no order.
    pub fn rows(&self, relation: RelationId, pattern: &[Option<Value>]) -> Vec<Row> {
        let rows = self.tables.find(relation.0, pattern).into_iter();
        rows.map(|index| Row { relation, values: self.tables.row(relation.0, index).0.to_vec() }).collect()
    }

    /// The last step of a proof of a row that the run derived.
    pub fn reason(&self, row: &Row) -> Reason<'a> {
        let files = &self.program.files;
        let stated = |span: Span, premises| Reason::Stated {
            place: span.place(files),
            name: span.rule_name(files),
            text: span.text(files),
            premises,
        };
        if let Some(&span) = self.facts.get(&(row.relation.0, &row.values[..])) {
            return stated(span, Vec::new());
        }
        let pattern: Vec<_> = row.values.iter().copied().map(Some).collect();
        let found = self.tables.find(row.relation.0, &pattern);
        let round = found.first().map_or(0, |&index| self.tables.row(row.relation.0, index).1);
        let mut found = Vec::new();
        for (index, rule) in self.program.rules.iter().enumerate() {
            for head in (0..rule.heads.len()).filter(|&head| self.feeds(rule.heads[head].relation, row.relation.0)) {
                found.extend(self.matches(index, head, row, round).into_iter().map(|found| (rule, found)));
            }
        }
        let earliest = found.iter().map(|(_, found)| found.latest).min();
        let best = found.iter().filter(|(_, found)| Some(found.latest) == earliest);
        let mut best: Vec<_> = best.map(|(rule, found)| (rule.span, self.premises(rule, found))).collect();
        best.sort_by_cached_key(|(span, premises)| {
            let rows =
                premises.iter().filter_map(|premise| if let Premise::Holds(row) = premise { Some(row) } else { None });
            (premises.len(), *span, Vec::from_iter(rows.map(self.describe)))
        });
        match best.into_iter().next() {
            // A step from one of a relation's twins to another says nothing.
            Some((span, premises)) => match &premises[..] {
                [Premise::Holds(twin), ..] if twin.values == row.values && self.are_twins(twin, row) => {
                    self.reason(twin)
                }
                _ => stated(span, premises),
            },
            None => Reason::Given,
        }
    }

    fn are_twins(&self, one: &Row, other: &Row) -> bool {
        one.relation != other.relation && self.program.name(one.relation) == self.program.name(other.relation)
    }

    /// A bound passes rows on to other relations.
    fn feeds(&self, head: usize, relation: usize) -> bool {
        let bound = self.program.relations[head].bound.as_ref();
        head == relation || bound.is_some_and(|bound| bound.overflow == relation || bound.readmits_to == Some(relation))
    }

    fn matches(&self, index: usize, head: usize, row: &Row, round: Round) -> Vec<Match> {
        let rule = &self.program.rules[index];
        let (mut bindings, mut is_exact) = (vec![None; rule.variables.len()], true);
        let mut columns = rule.heads[head].columns.iter().zip(&row.values);
        if !columns.all(|(column, &value)| self.invert(column, value, &mut bindings, &mut is_exact)) {
            return Vec::new();
        }
        let search = |before| Rc::new(self.derivations(rule, &rule.heads[head], bindings.clone(), before));
        let derivations = match is_exact {
            true => search(round),
            false => self
                .searched
                .borrow_mut()
                .entry((index, head, bindings.clone()))
                .or_insert_with(|| search(Round::MAX))
                .clone(),
        };
        derivations.get(&row.values).into_iter().flatten().filter(|found| found.latest < Some(round)).cloned().collect()
    }

    /// Binds the variables that `value` gives away, and tells whether the column can have it.
    fn invert(&self, column: &Expr, value: Value, bindings: &mut Bindings, is_exact: &mut bool) -> bool {
        match column {
            Expr::Variable(variable) => *bindings[*variable].get_or_insert(value) == value,
            Expr::Constant(constant) => *constant == value,
            Expr::Apply(Operator::PACK, parts) => {
                let fields = self.program.store.fields(value);
                fields.len() == parts.len()
                    && parts.iter().zip(fields).all(|(part, &field)| self.invert(part, field, bindings, is_exact))
            }
            Expr::Apply(..) | Expr::Range(..) => {
                *is_exact = false;
                true
            }
        }
    }

    fn derivations(&self, rule: &Rule, head: &Head, bindings: Bindings, before: Round) -> Derivations {
        let made = &self.program.relations[head.relation];
        // Such a rule negated what was there at the time, which the final rows do not show.
        let tests_absence = made.stages.is_none() && !made.is_latched;
        let search = Search { program: self.program, tables: &self.tables, before, tests_absence };
        let mut derivations = Derivations::default();
        search.run(&rule.body, bindings, &mut |found| {
            let value = |column: &Expr| column.value(&|variable| found.bindings[variable], &self.program.functors);
            let Some(row) = head.columns.iter().map(value).collect() else { return };
            let best = derivations.entry(row).or_default();
            best.retain(|other| other.latest <= found.latest);
            best.extend(best.first().is_none_or(|other| other.latest == found.latest).then(|| found.clone()));
        });
        derivations
    }

    fn premises(&self, rule: &Rule, found: &Match) -> Vec<Premise<'a>> {
        let atoms = rule.body.atoms.iter().zip(&found.rows).map(|(atom, &row)| {
            let relation = RelationId(atom.relation);
            let known = |column: &Column| search::value(column, &found.bindings);
            match atom.negated {
                true => Premise::Absent(relation, atom.columns.iter().map(known).collect()),
                false => Premise::Holds(Row { relation, values: self.tables.row(atom.relation, row).0.to_vec() }),
            }
        });
        let aggregates = rule.body.aggregates.iter().filter_map(|aggregate| {
            let kind = if aggregate.fold == Fold::Mean { Kind::Float } else { aggregate.kind };
            let text = aggregate.span.text(&self.program.files);
            Some(Premise::Folds(text, Type::of(kind), found.bindings[aggregate.result]?))
        });
        atoms.chain(aggregates).collect()
    }
}
