//! What is allowed, but is more often a slip than meant.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;

use crate::error::{Mistake, Span};
use crate::program::{Constraint, Rule};
use crate::syntax::ast::{self, Expr, ExprKind};

pub(super) fn single_uses(rule: &ast::Rule, warnings: &mut Vec<Mistake>) {
    let mut most = BTreeMap::<&str, (usize, Span)>::new();
    for body in &rule.alternatives {
        let mut parts: Vec<&Expr> = Vec::new();
        rule.heads
            .iter()
            .flat_map(|head| &head.arguments)
            .for_each(|argument| argument.visit(&mut |part| parts.push(part)));
        body.iter().for_each(|literal| literal.visit(&mut |part| parts.push(part)));
        let mut counts = BTreeMap::new();
        for part in parts {
            let ExprKind::Named(name) = &part.kind else { continue };
            let count = counts.entry(name).and_modify(|count| *count += 1).or_insert(1);
            let most = most.entry(name).or_insert((0, part.span));
            most.0 = most.0.max(*count);
        }
    }
    for (name, (_, span)) in most.into_iter().filter(|(name, (uses, _))| *uses == 1 && !name.starts_with(['_', '#'])) {
        warnings
            .push(span.mistake(format!("the variable `{name}` is used only once; write `_{name}` if that is meant")));
    }
}

pub(super) fn cross_product(rule: &Rule) -> Option<Mistake> {
    let Rule { body, variables, .. } = rule;
    let mut linked = UnionFind::new(variables.len());
    let atoms = body.positive().map(|atom| Vec::from_iter(atom.variables()));
    let equations = body.constraints.iter().filter(|constraint| constraint.is_equation()).map(Constraint::variables);
    for together in atoms.chain(equations).chain(body.aggregates.iter().map(|aggregate| aggregate.shared().collect())) {
        for pair in together.windows(2) {
            linked.union(pair[0], pair[1]);
        }
    }
    let mut parts = body.positive().filter_map(|atom| Some((linked.find(atom.variables().next()?), atom.span)));
    let first = parts.next()?.0;
    let (_, span) = parts.find(|part| part.0 != first)?;
    Some(span.mistake("cross product: this atom shares no variable with the first, so every row meets every row"))
}
