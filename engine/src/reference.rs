//! The meaning of a program, as plainly as it can be computed: nested loops until nothing changes.
//!
//! It shares no planning with the dataflow. It ignores `.bound`, whose meaning depends on the plan's rounds.

use std::collections::BTreeSet;

use crate::Value;
use crate::plan::strata::Dependencies;
use crate::program::{Aggregate, Atom, Column, Conjunction, Expr, Program, STAGES};

pub(crate) type Database = Vec<BTreeSet<Vec<Value>>>;
type Bindings = Vec<Option<Value>>;

pub(crate) fn evaluate(program: &Program, mut database: Database) -> Database {
    for members in Dependencies::of(&program.relations, &program.rules).strata().members {
        let first_stage = |relation: usize| program.relations[relation].first_stage;
        let settle = |database: &mut Database| {
            while step(program, database, |head| members.contains(&head) && first_stage(head).is_none()) {}
        };
        settle(&mut database);
        for stage in 1..=STAGES {
            if step(program, &mut database, |head| {
                members.contains(&head) && first_stage(head).is_some_and(|first| first <= stage)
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
            for bindings in evaluator.matches(&rule.body, vec![None; rule.variables]) {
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
        all.into_iter().filter_map(|bindings| self.complete(body, bindings)).collect()
    }

    fn extend(&self, atom: &Atom, bindings: &Bindings) -> Vec<Bindings> {
        let unify = |row: &Vec<Value>| {
            let mut bindings = bindings.clone();
            let agrees = atom.columns.iter().zip(row).all(|(column, &value)| match *column {
                Column::Variable(variable) => *bindings[variable].get_or_insert(value) == value,
                Column::Constant(constant) => constant == value,
                Column::Any => true,
            });
            agrees.then_some(bindings)
        };
        self.database[atom.relation].iter().filter_map(unify).collect()
    }

    /// Binds what equations and aggregates define, then tests everything but the positive atoms.
    fn complete(&self, body: &Conjunction, mut bindings: Bindings) -> Option<Bindings> {
        loop {
            let known = |variable: usize| bindings[variable].is_some();
            let ready = |aggregate: &&Aggregate| !known(aggregate.result) && aggregate.group.iter().copied().all(known);
            if let Some((variable, value)) = body.constraints.iter().find_map(|constraint| constraint.definition(known))
            {
                bindings[variable] = Some(self.value(value, &bindings)?);
            } else if let Some(aggregate) = body.aggregates.iter().find(ready) {
                bindings[aggregate.result] = Some(self.fold(aggregate, &bindings)?);
            } else {
                break;
            }
        }
        for constraint in &body.constraints {
            let (left, right) = (self.value(&constraint.left, &bindings)?, self.value(&constraint.right, &bindings)?);
            constraint.test.holds(left, right, &self.program.store).then_some(())?;
        }
        let folded =
            body.aggregates.iter().all(|aggregate| self.fold(aggregate, &bindings) == bindings[aggregate.result]);
        let absent = body.atoms.iter().filter(|atom| atom.negated).all(|atom| self.extend(atom, &bindings).is_empty());
        (folded && absent).then_some(bindings)
    }

    fn fold(&self, aggregate: &Aggregate, bindings: &Bindings) -> Option<Value> {
        let matches = self.matches(&aggregate.body, bindings.clone());
        let values = matches.iter().filter_map(|bindings| self.value(&aggregate.value, bindings));
        aggregate.fold.apply(values.map(|value| (value as i32, 1))).map(|value| value as Value)
    }

    fn value(&self, expression: &Expr, bindings: &Bindings) -> Option<Value> {
        expression.value(&|variable| bindings[variable], &self.program.functors)
    }
}
