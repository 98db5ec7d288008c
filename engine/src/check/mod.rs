//! Syntax trees to a checked [`Program`].

mod declarations;
mod grounding;
mod inference;
mod lints;
mod lower;
mod scopes;
mod subtypes;
mod type_names;

use std::sync::Arc;

use crate::error::{Checked, Mistake};
use crate::program::{Dependencies, Dialect, Expr, Fact, Program, Rule};
use crate::rewrite;
use crate::store::Store;
use crate::syntax::ast::{self, Item};
use declarations::Declarations;
use lower::Lowerer;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scrutiny {
    Full,
    /// Subtypes, grounding and strata are taken on trust.
    Least,
}

/// Also returns the warnings. It goes on after a mistake as long as the next would not be a mere consequence.
pub(crate) fn check(
    items: Vec<Item>,
    dialect: &Dialect,
    store: Arc<Store>,
    scrutiny: Scrutiny,
) -> Result<(Program, Vec<Mistake>), Vec<Mistake>> {
    let (mut mistakes, mut warnings, mut rules, mut subsumptions) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let mut declarations = Declarations::collect(&items, dialect, store)?;
    for item in items {
        let Item::Rule(rule) = item else { continue };
        if !dialect.is_tuned {
            lints::single_uses(&rule, &mut warnings);
        }
        let found = if rule.is_subsumption { &mut subsumptions } else { &mut rules };
        match clauses(rule, &mut declarations, scrutiny) {
            Ok(clauses) => found.extend(clauses),
            Err(mistake) => mistakes.push(mistake),
        }
    }
    let Declarations { mut program, qualifiers, .. } = declarations;
    // An inline relation may leave it to its users to give its variables values.
    let is_inline = |rule: &Rule| qualifiers[rule.heads[0].relation].0.is_inline;
    if scrutiny == Scrutiny::Full {
        let all = Vec::from_iter(rules.iter().chain(&subsumptions));
        mistakes.extend(unstratified(&program, &all));
        mistakes.extend(all.iter().filter(|rule| !is_inline(rule)).filter_map(|rule| grounding::check(rule).err()));
    }
    if !dialect.is_tuned {
        warnings.extend(rules.iter().filter_map(lints::cross_product));
    }
    for rule in rules {
        match as_fact(&rule).filter(|_| !dialect.is_tuned && !is_inline(&rule)) {
            Some(fact) => program.facts.push(fact),
            None => program.rules.push(rule),
        }
    }
    if mistakes.is_empty() {
        let has_inline = scrutiny == Scrutiny::Full && qualifiers.iter().any(|(qualifiers, _)| qualifiers.is_inline);
        rewrite::apply(&mut program, &qualifiers, subsumptions);
        mistakes.extend(program.rules.iter().filter(|_| has_inline).filter_map(|rule| grounding::check(rule).err()));
    }
    if mistakes.is_empty() { Ok((program, warnings)) } else { Err(mistakes) }
}

/// A rule for each alternative. Only tuned rules keep several heads together.
fn clauses(rule: ast::Rule, declarations: &mut Declarations, scrutiny: Scrutiny) -> Checked<Vec<Rule>> {
    let together = if declarations.program.is_tuned { rule.heads.len() } else { 1 };
    let groups: Vec<_> = if rule.is_subsumption { vec![&[][..]] } else { rule.heads.chunks(together).collect() };
    let mut clauses = Vec::new();
    for body in rule.alternatives {
        for (heads, body) in groups.iter().zip(std::iter::repeat_n(body, groups.len())) {
            let clause = scopes::resolve(heads.to_vec(), body)?;
            let typing = inference::infer(&clause, declarations)?;
            if scrutiny == Scrutiny::Full {
                subtypes::check(&clause, &typing, declarations)?;
            }
            let lowerer = Lowerer::new(declarations, &typing, clause.variables.clone());
            clauses.push(lowerer.rule(&clause, rule.span)?);
        }
    }
    Ok(clauses)
}

fn as_fact(rule: &Rule) -> Option<Fact> {
    let ([head], true) = (&rule.heads[..], rule.body.atoms.is_empty()) else { return None };
    let row = head.columns.iter().map(|column| if let Expr::Constant(value) = column { Some(*value) } else { None });
    let is_bare = rule.body.constraints.is_empty() && rule.body.aggregates.is_empty();
    Some(Fact { relation: head.relation, row: row.collect::<Option<_>>().filter(|_| is_bare)?, span: rule.span })
}

fn unstratified(program: &Program, rules: &[&Rule]) -> Vec<Mistake> {
    let strata = Dependencies::of(&program.relations, rules.iter().copied()).strata();
    let mut mistakes = Vec::new();
    for rule in rules {
        let negated = rule.body.atoms.iter().filter(|atom| atom.negated).map(|atom| (atom, "negation"));
        let folded = rule.body.aggregates.iter().flat_map(|aggregate| aggregate.body.all_atoms());
        for (atom, how) in negated.chain(folded.map(|atom| (atom, "aggregation"))) {
            for head in rule.heads.iter().filter(|head| strata.of[head.relation] == strata.of[atom.relation]) {
                let (used, derived) = (&program.relations[atom.relation], &program.relations[head.relation]);
                if derived.stages.is_none() || how == "aggregation" {
                    let cause = format!("{how} through recursion: `{}` depends on `{}`", used.name, derived.name);
                    mistakes.push(atom.span.mistake(cause));
                }
            }
        }
    }
    mistakes
}
