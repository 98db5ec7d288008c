//! Syntax trees to a checked [`Program`].

mod declarations;
mod rule;
mod types;

use std::sync::Arc;

use crate::error::{Mistake, Span};
use crate::plan::strata::Dependencies;
use crate::program::{Program, RuleFile};
use crate::syntax::ast::Item;
use crate::{Functors, Store};
use declarations::Declarations;

/// A use of a relation that must be complete before the rule's heads are derived.
struct CompleteUse {
    rule: usize,
    relation: usize,
    span: Span,
    aggregated: bool,
}

pub(crate) fn check(
    items: &[Item],
    files: &[RuleFile],
    functors: &Functors,
    store: Arc<Store>,
) -> Result<Program, Mistake> {
    let declarations = Declarations::collect(items, functors, &store)?;
    let mut rules = Vec::new();
    let mut uses = Vec::new();
    for item in items {
        let Item::Rule { heads, body } = item else { continue };
        let span = heads[0].span;
        let place = format!("{}:{}", files[span.file].name, span.line(files));
        let checker = rule::Checker::new(&declarations, &store, rules.len(), &mut uses);
        rules.push(checker.rule(heads, body, place)?);
    }
    let program = Program { relations: declarations.relations, rules, functors: declarations.bodies, store };
    check_strata(&program, &uses)?;
    Ok(program)
}

fn check_strata(program: &Program, uses: &[CompleteUse]) -> Result<(), Mistake> {
    let strata = Dependencies::of(&program.relations, &program.rules).strata();
    for used in uses {
        for head in &program.rules[used.rule].heads {
            let derived = &program.relations[head.relation];
            let excused = derived.first_stage.is_some() && !used.aggregated;
            if strata.of[head.relation] == strata.of[used.relation] && !excused {
                let how = if used.aggregated { "aggregation" } else { "negation" };
                let name = &program.relations[used.relation].name;
                let cause = format!("{how} through recursion: `{name}` depends on `{}`", derived.name);
                return Err(used.span.mistake(cause));
            }
        }
    }
    Ok(())
}
