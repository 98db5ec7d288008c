//! Decides which names in a rule are one variable.
//!
//! An aggregate shares with its rule the names that are also used outside all aggregates, with two exceptions. The
//! variable that it folds is its own. And a name that only a `min` or `max` can give a value is a *witness*: it gets
//! the values that it has where the extreme is reached.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::{Checked, Name};
use crate::program::{Attribute, Comparison, Fold, Variable};
use crate::syntax::ast::{Aggregate, Atom, Expr, ExprKind, Literal};

/// A rule with one body, whose variables and expressions are numbered.
pub(super) struct Clause {
    pub heads: Vec<Atom>,
    pub body: Vec<Literal>,
    pub variables: Vec<Name>,
    pub expressions: usize,
}

type Names = BTreeSet<String>;
type Visible = BTreeMap<String, Variable>;

#[derive(Default)]
struct Numbering {
    variables: Vec<Name>,
    expressions: usize,
    copies: usize,
}

pub(super) fn resolve(mut heads: Vec<Atom>, mut body: Vec<Literal>) -> Checked<Clause> {
    let mut numbering = Numbering::default();
    numbering.level(heads.iter_mut().flat_map(|head| &mut head.arguments).collect(), &mut body, Visible::new())?;
    Ok(Clause { heads, body, variables: numbering.variables, expressions: numbering.expressions })
}

/// Numbers an expression whose variables are a relation's columns. Also returns how many parts it has.
pub(super) fn over_columns(mut expression: Expr, columns: &[Attribute]) -> Checked<(Expr, usize)> {
    let mut numbering = Numbering::default();
    numbering.number(&mut expression, &mut columns.iter().map(|column| column.name.clone()).zip(0..).collect());
    match numbering.variables.first() {
        Some(other) => Err(other.span.mistake("only the relation's columns may be used here")),
        None => Ok((expression, numbering.expressions)),
    }
}

impl Numbering {
    /// `results` are what is computed from the matches of `body`.
    fn level(&mut self, results: Vec<&mut Expr>, body: &mut Vec<Literal>, mut visible: Visible) -> Checked<()> {
        let mut witnesses = Vec::new();
        if body.iter().any(|literal| matches!(literal, Literal::Aggregate(_))) {
            refuse_mutual_dependence(body)?;
            let results = names(results.iter().map(|result| &**result));
            while witnesses.len() < body.len() {
                witnesses.push(self.export_witnesses(witnesses.len(), body, &results, &visible));
            }
        }
        for expression in results.into_iter().chain(body.iter_mut().flat_map(Literal::expressions_mut)) {
            self.number(expression, &mut visible);
        }
        for (literal, witnesses) in body.iter_mut().zip(witnesses) {
            let Literal::Aggregate(aggregate) = literal else { continue };
            let own = &folded_names(aggregate) | &witnesses;
            let shared = inner_names(aggregate).into_iter().filter(|name| !own.contains(name));
            let shared: Visible = shared.filter_map(|name| visible.get(&name).map(|&found| (name, found))).collect();
            aggregate.group = shared.values().copied().collect();
            aggregate.group.sort_unstable();
            self.level(aggregate.value.iter_mut().collect(), &mut aggregate.body, shared)?;
        }
        Ok(())
    }

    fn number(&mut self, expression: &mut Expr, visible: &mut Visible) {
        expression.visit_mut(&mut |part| {
            part.id = self.expressions;
            self.expressions += 1;
            if let ExprKind::Named(name) = &mut part.kind {
                let variable = visible.entry(std::mem::take(name)).or_insert_with_key(|name| {
                    self.variables.push(Name { text: name.clone(), span: part.span });
                    self.variables.len() - 1
                });
                part.kind = ExprKind::Variable(*variable);
            }
        });
    }

    /// Adds to `body` a copy of an aggregate's body that finds the witnesses, and returns their names.
    fn export_witnesses(&mut self, index: usize, body: &mut Vec<Literal>, results: &Names, visible: &Visible) -> Names {
        let Literal::Aggregate(aggregate) = &body[index] else { return Names::new() };
        let outside = results | &names(body.iter().flat_map(Literal::expressions));
        let given = grounded(body, visible.keys().cloned().collect());
        let shared = &given - &folded_names(aggregate);
        let (Fold::Min | Fold::Max, Some(value)) = (aggregate.fold, &aggregate.value) else {
            // An extreme inside a count or a sum is found once more out here, which gives that one's witnesses.
            let wanted = &(&outside - &given) - &grounded(&aggregate.body, shared.clone());
            let has_witness = |inner: &&Literal| matches!(inner, Literal::Aggregate(inner) if matches!(inner.fold, Fold::Min | Fold::Max) && !inner_names(inner).is_disjoint(&wanted));
            let mut lifted: Vec<_> = aggregate.body.iter().filter(has_witness).cloned().collect();
            self.rename(&mut lifted, &(&wanted | &shared));
            body.extend(lifted);
            return Names::new();
        };
        let witnesses = &(&grounded(&aggregate.body, shared.clone()) & &outside) - &given;
        if !witnesses.is_empty() {
            let mut copy = aggregate.body.clone();
            copy.push(Literal::Compare(Comparison::Equal, value.clone(), aggregate.result.clone()));
            self.rename(&mut copy, &(&(&witnesses | &shared) | &names([&aggregate.result])));
            body.extend(copy);
        }
        witnesses
    }

    /// Gives a copy new names, but for those that are `kept`.
    fn rename(&mut self, copy: &mut [Literal], kept: &Names) {
        self.copies += 1;
        let mut rename = |part: &mut Expr| match &mut part.kind {
            ExprKind::Named(name) if !kept.contains(name) => *name = format!("#{}#{name}", self.copies),
            _ => {}
        };
        copy.iter_mut().for_each(|literal| literal.visit_mut(&mut rename));
    }
}

/// Soufflé refuses two aggregates that each need a variable that the other's atoms have.
fn refuse_mutual_dependence(body: &[Literal]) -> Checked<()> {
    let outside = names(body.iter().flat_map(Literal::expressions));
    let mut earlier: Vec<(Names, Names)> = Vec::new();
    for literal in body {
        let Literal::Aggregate(aggregate) = literal else { continue };
        let has = &grounded(&aggregate.body, Names::new()) & &outside;
        let needs = &(&inner_names(aggregate) & &outside) - &has;
        for (other_has, other_needs) in &earlier {
            if let (Some(one), Some(other)) = ((&needs & other_has).first(), (other_needs & &has).first()) {
                return Err(aggregate.result.span.mistake(format!(
                    "mutually dependent aggregates: this one needs `{one}`, and an earlier one needs `{other}`; give one a rule of its own"
                )));
            }
        }
        earlier.push((has, needs));
    }
    Ok(())
}

fn name(expression: &Expr) -> Option<String> {
    if let ExprKind::Named(name) = &expression.kind { Some(name.clone()) } else { None }
}

fn names<'a>(expressions: impl IntoIterator<Item = &'a Expr>) -> Names {
    let mut found = Names::new();
    expressions.into_iter().for_each(|expression| expression.visit(&mut |part| found.extend(name(part))));
    found
}

fn inner_names(aggregate: &Aggregate) -> Names {
    let mut found = names(&aggregate.value);
    aggregate.body.iter().for_each(|literal| literal.visit(&mut |part| found.extend(name(part))));
    found
}

/// The names in the folded value that the aggregate's body gives values to.
fn folded_names(aggregate: &Aggregate) -> Names {
    let folded = names(&aggregate.value);
    &grounded(&aggregate.body, &inner_names(aggregate) - &folded) & &folded
}

/// The `known` names and all that `body` gives a value, taking every aggregate to have one.
fn grounded(body: &[Literal], mut known: Names) -> Names {
    fn bind(pattern: &Expr, known: &mut Names) {
        known.extend(name(pattern));
        pattern.operands.iter().filter(|_| pattern.is_pattern()).for_each(|operand| bind(operand, known));
    }
    loop {
        let before = known.len();
        for literal in body {
            match literal {
                Literal::Compare(Comparison::Equal, left, right) => {
                    for (value, pattern) in [(left, right), (right, left)] {
                        if names([value]).is_subset(&known) {
                            bind(pattern, &mut known);
                        }
                    }
                }
                Literal::Compare(..) | Literal::Atom { negated: true, .. } => {}
                _ => literal.expressions().for_each(|pattern| bind(pattern, &mut known)),
            }
        }
        if known.len() == before {
            return known;
        }
    }
}
