//! Every variable must get its values from a positive atom, an equation or an aggregate.

use crate::error::Checked;
use crate::program::{Conjunction, Expr, Rule, Variable};

pub(super) fn check(rule: &Rule) -> Checked<()> {
    let missing = ungrounded(rule).into_iter().map(|variable| &rule.variables[variable]);
    // One that was not written lacks a value only because a written one does.
    match missing.min_by_key(|name| (name.text.is_empty() || name.text.starts_with('#'), name.span)) {
        Some(name) => Err(name.span.mistake(format!(
            "the variable `{}` is ungrounded: no positive atom or equation gives it a value",
            name.text.rsplit('#').next().unwrap_or_default()
        ))),
        None => Ok(()),
    }
}

pub(crate) fn is_grounded(rule: &Rule) -> bool {
    ungrounded(rule).is_empty()
}

fn ungrounded(rule: &Rule) -> Vec<Variable> {
    let results = rule.heads.iter().flat_map(|head| &head.columns).flat_map(Expr::variables).collect();
    missing(&rule.body, results, vec![false; rule.variables.len()])
}

fn missing(body: &Conjunction, mut needed: Vec<Variable>, mut known: Vec<bool>) -> Vec<Variable> {
    body.ground(&mut known);
    needed.extend(body.variables());
    needed.retain(|&variable| !known[variable]);
    for aggregate in &body.aggregates {
        needed.extend(missing(&aggregate.body, aggregate.value.variables(), known.clone()));
    }
    needed
}
