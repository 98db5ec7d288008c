//! The meaning of a program, as plainly as it can be computed: nested loops until nothing changes.
//!
//! It shares no planning with the dataflow. It ignores `.bound`, whose meaning depends on the plan's rounds, and takes
//! no subsumption inside a recursion.

use std::collections::BTreeSet;

use crate::program::{Aggregate, Atom, Column, Conjunction, Constraint, Dependencies, Expr, Program};
use crate::store::Value;

pub(crate) type Database = Vec<BTreeSet<Vec<Value>>>;
type Bindings = Vec<Option<Value>>;

pub(crate) fn evaluate(program: &Program, mut database: Database) -> Database {
    for (relation, inlet) in program.relations.iter().enumerate().filter_map(|(own, found)| Some((own, found.inlet?))) {
        database[inlet] = std::mem::take(&mut database[relation]);
    }
    database.iter_mut().zip(0..).for_each(|(rows, relation)| {
        rows.extend(program.facts.iter().filter(|fact| fact.relation == relation).map(|fact| fact.row.clone()));
    });
    for members in Dependencies::of(&program.relations, &program.rules).strata().members {
        let stages = |relation: usize| program.relations[relation].stages;
        let settle = |database: &mut Database| {
            while step(program, database, |head| members.contains(&head) && stages(head).is_none()) {}
        };
        settle(&mut database);
        for stage in 1..=members.iter().filter_map(|&member| Some(stages(member)?.1)).max().unwrap_or(0) {
            if step(program, &mut database, |head| {
                members.contains(&head) && stages(head).is_some_and(|(first, last)| (first..=last).contains(&stage))
            }) {
                settle(&mut database);
            }
        }
    }
    database
}

/// Fires once the rules for the `wanted` relations, and tells whether that gave a new row.
fn step(program: &Program, database: &mut Database, wanted: impl Fn(usize) -> bool) -> bool {
    let evaluator = Evaluator { program, database };
    let mut derived = Vec::new();
    for rule in &program.rules {
        for head in rule.heads.iter().filter(|head| wanted(head.relation)) {
            for bindings in evaluator.matches(&rule.body, vec![None; rule.variables.len()]) {
                let row: Option<Vec<_>> =
                    head.columns.iter().map(|column| evaluator.value(column, &bindings)).collect();
                derived.extend(row.map(|row| (head.relation, row)));
            }
        }
    }
    derived.into_iter().fold(false, |grew, (relation, row)| database[relation].insert(row) | grew)
}

struct Evaluator<'a> {
    program: &'a Program,
    database: &'a Database,
}

impl Evaluator<'_> {
    fn matches(&self, body: &Conjunction, bindings: Bindings) -> Vec<Bindings> {
        let mut all = vec![bindings];
        for atom in body.atoms.iter().filter(|atom| !atom.negated) {
            all = all.iter().flat_map(|bindings| self.extend(atom, bindings)).collect();
        }
        all.into_iter().flat_map(|bindings| self.define(body, bindings)).filter(|all| self.holds(body, all)).collect()
    }

    fn extend(&self, atom: &Atom, bindings: &Bindings) -> Vec<Bindings> {
        self.database[atom.relation].iter().filter_map(|row| unify(&atom.columns, row, bindings)).collect()
    }

    /// Binds what equations and aggregates define.
    fn define(&self, body: &Conjunction, bindings: Bindings) -> Vec<Bindings> {
        let Program { functors, store, .. } = self.program;
        let known = |variable: usize| bindings[variable].is_some();
        let bind = |variable, value| unify(&[Column::Variable(variable)], &[value], &bindings);
        let ready = |aggregate: &&Aggregate| !known(aggregate.result) && aggregate.group.iter().copied().all(known);
        let next: Vec<_> = match body.constraints.iter().find(|constraint| constraint.defines(known)) {
            Some(Constraint::Term { term, fields }) => Vec::from_iter(match bindings[*term] {
                Some(term) => unify(fields, store.fields(term), &bindings),
                None => {
                    let values = fields.iter().filter_map(|field| self.value(&field.expression()?, &bindings));
                    bind(*term, store.term(&Vec::from_iter(values)))
                }
            }),
            Some(equation) => {
                let (variable, value) = equation.definition(known).unwrap();
                let values = value.values(&|variable| bindings[variable], functors);
                values.into_iter().filter_map(|value| bind(variable, value)).collect()
            }
            None => match body.aggregates.iter().find(ready) {
                Some(found) => Vec::from_iter(self.fold(found, &bindings).and_then(|value| bind(found.result, value))),
                None => return vec![bindings],
            },
        };
        next.into_iter().flat_map(|bindings| self.define(body, bindings)).collect()
    }

    /// Tests everything but the positive atoms.
    fn holds(&self, body: &Conjunction, bindings: &Bindings) -> bool {
        let Program { functors, store, .. } = self.program;
        let is_met = |constraint: &Constraint| match constraint {
            Constraint::Term { term, fields } => {
                unify(fields, store.fields(bindings[*term].unwrap()), bindings).is_some()
            }
            Constraint::Compare { test, left, right } => self.value(left, bindings).is_some_and(|left| {
                right
                    .values(&|variable| bindings[variable], functors)
                    .iter()
                    .any(|&right| test.holds(left, right, store))
            }),
        };
        body.constraints.iter().all(is_met)
            && body.aggregates.iter().all(|aggregate| self.fold(aggregate, bindings) == bindings[aggregate.result])
            && body.atoms.iter().filter(|atom| atom.negated).all(|atom| self.extend(atom, bindings).is_empty())
    }

    fn fold(&self, aggregate: &Aggregate, bindings: &Bindings) -> Option<Value> {
        let matches = self.matches(&aggregate.body, bindings.clone());
        let values = matches.iter().filter_map(|bindings| self.value(&aggregate.value, bindings));
        aggregate.fold.apply(aggregate.kind, values.map(|value| (value, 1)))
    }

    fn value(&self, expression: &Expr, bindings: &Bindings) -> Option<Value> {
        expression.value(&|variable| bindings[variable], &self.program.functors)
    }
}

fn unify(columns: &[Column], row: &[Value], bindings: &Bindings) -> Option<Bindings> {
    let mut bindings = bindings.clone();
    let agrees = columns.iter().zip(row).all(|(column, &value)| match *column {
        Column::Variable(variable) => *bindings[variable].get_or_insert(value) == value,
        Column::Constant(constant) => constant == value,
        Column::Any => true,
    });
    (agrees && columns.len() == row.len()).then_some(bindings)
}
