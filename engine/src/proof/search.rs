//! Finds the matches of a body among logged rows, always going on with the atom that has the fewest.

use super::tables::{Round, Tables};
use crate::program::{Aggregate, Atom, Column, Conjunction, Constraint, Expr, Program, range};
use crate::store::Value;

pub(super) type Bindings = Vec<Option<Value>>;

#[derive(Clone)]
pub(super) struct Match {
    pub bindings: Bindings,
    /// For each positive atom, the place of its row.
    pub rows: Vec<u32>,
    /// The round of the last of those.
    pub latest: Option<Round>,
}

#[derive(Clone, Copy)]
enum Task<'a> {
    Join(usize, &'a Atom),
    Constrain(&'a Constraint),
    Exclude(&'a Atom),
    Fold(&'a Aggregate),
}

#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub program: &'a Program,
    pub tables: &'a Tables,
    /// Rows from this round on do not count.
    pub before: Round,
    pub tests_absence: bool,
}

impl Search<'_> {
    pub fn run(&self, body: &Conjunction, bindings: Bindings, found: &mut dyn FnMut(&Match)) {
        let atoms = body.atoms.iter().enumerate();
        let atoms = atoms.map(|(index, atom)| if atom.negated { Task::Exclude(atom) } else { Task::Join(index, atom) });
        let tasks =
            body.constraints.iter().map(Task::Constrain).chain(atoms).chain(body.aggregates.iter().map(Task::Fold));
        self.go_on(&Vec::from_iter(tasks), &Match { bindings, rows: vec![0; body.atoms.len()], latest: None }, found);
    }

    fn go_on(&self, tasks: &[Task], so_far: &Match, found: &mut dyn FnMut(&Match)) {
        let bindings = &so_far.bindings;
        let costs = tasks.iter().enumerate().filter_map(|(index, task)| Some((self.cost(task, bindings)?, index)));
        let cheapest = costs.clone().find(|found| found.0 == 0).or_else(|| costs.min());
        let Some((_, index)) = cheapest else { return found(so_far) };
        let rest = [&tasks[..index], &tasks[index + 1..]].concat();
        let mut next = |columns: &[Column], values: &[Value], row: Option<(usize, u32, Round)>| {
            let mut next = so_far.clone();
            let fits = columns.iter().zip(values).all(|(column, &value)| match *column {
                Column::Variable(variable) => *next.bindings[variable].get_or_insert(value) == value,
                Column::Constant(constant) => constant == value,
                Column::Any => true,
            });
            if let Some((atom, place, round)) = row {
                (next.rows[atom], next.latest) = (place, next.latest.max(Some(round)));
            }
            if fits && columns.len() == values.len() {
                self.go_on(&rest, &next, found);
            }
        };
        match tasks[index] {
            Task::Join(index, atom) => {
                for place in self.tables.find(atom.relation, &pattern(atom, bindings)) {
                    let (values, round) = self.tables.row(atom.relation, place);
                    if round < self.before {
                        next(&atom.columns, values, Some((index, place, round)));
                    }
                }
            }
            Task::Exclude(atom) => {
                if !self.tests_absence || self.tables.find(atom.relation, &pattern(atom, bindings)).is_empty() {
                    next(&[], &[], None);
                }
            }
            Task::Fold(aggregate) => {
                let result = self.fold(aggregate, bindings);
                result.into_iter().for_each(|result| next(&[Column::Variable(aggregate.result)], &[result], None));
            }
            Task::Constrain(constraint) => {
                self.solve(constraint, bindings, &mut |columns, values| next(columns, values, None))
            }
        }
    }

    /// In how many ways it may go on, or `None` if it must wait for more values.
    fn cost(&self, task: &Task, bindings: &Bindings) -> Option<usize> {
        let known = |variable: usize| bindings[variable].is_some();
        match *task {
            Task::Join(_, atom) => Some(self.tables.count(atom.relation, &pattern(atom, bindings))),
            Task::Exclude(atom) => atom.variables().all(known).then_some(0),
            Task::Fold(aggregate) => aggregate.group.iter().copied().all(known).then_some(2),
            Task::Constrain(constraint) => match constraint.definition(known) {
                Some((_, Expr::Range(..))) => Some(usize::MAX),
                _ => (constraint.defines(known) || constraint.variables().into_iter().all(known)).then_some(0),
            },
        }
    }

    /// Calls `fit` with the values that some columns must have, for each way in which the constraint may hold.
    fn solve(&self, constraint: &Constraint, bindings: &Bindings, fit: &mut dyn FnMut(&[Column], &[Value])) {
        let Program { functors, store, .. } = self.program;
        let lookup = |variable: usize| bindings[variable];
        match (constraint, constraint.definition(|variable| bindings[variable].is_some())) {
            (_, Some((variable, value))) => {
                value
                    .values(&lookup, functors)
                    .into_iter()
                    .for_each(|value| fit(&[Column::Variable(variable)], &[value]));
            }
            (Constraint::Term { term, fields }, _) => match bindings[*term] {
                Some(term) => fit(fields, store.fields(term)),
                None => {
                    let fields: Vec<_> = fields.iter().filter_map(|field| value(field, bindings)).collect();
                    fit(&[Column::Variable(*term)], &[store.term(&fields)]);
                }
            },
            (Constraint::Compare { test, left, right }, _) => {
                let value = |expression: &Expr| expression.value(&lookup, functors);
                let holds = || match right {
                    Expr::Range(kind, bounds) => Some(
                        range(*kind, &bounds.iter().map(value).collect::<Option<Vec<_>>>()?).contains(value(left)?),
                    ),
                    _ => Some(test.holds(value(left)?, value(right)?, store)),
                };
                if holds() == Some(true) {
                    fit(&[], &[]);
                }
            }
        }
    }

    fn fold(&self, aggregate: &Aggregate, bindings: &Bindings) -> Option<Value> {
        let mut values = Vec::new();
        Search { before: Round::MAX, tests_absence: true, ..*self }.run(
            &aggregate.body,
            bindings.clone(),
            &mut |found| {
                values.extend(aggregate.value.value(&|variable| found.bindings[variable], &self.program.functors));
            },
        );
        values.sort_unstable();
        aggregate.fold.apply(aggregate.kind, values.chunk_by(Value::eq).map(|same| (same[0], same.len() as i32)))
    }
}

pub(super) fn value(column: &Column, bindings: &Bindings) -> Option<Value> {
    column.expression()?.value(&|variable| bindings[variable], &[])
}

fn pattern(atom: &Atom, bindings: &Bindings) -> Vec<Option<Value>> {
    atom.columns.iter().map(|column| value(column, bindings)).collect()
}
