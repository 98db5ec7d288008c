//! Turns `inline`, `eqrel` and subsumption into plain rules.

mod inline;
mod subsumption;

use crate::error::Span;
use crate::program::{Atom, Head, Program, Relation, Rule};
use crate::syntax::ast::Qualifiers;

pub(crate) fn apply(program: &mut Program, qualifiers: &[(Qualifiers, Span)], subsumptions: Vec<Rule>) {
    let is_plain = |relation: usize| {
        !qualifiers[relation].0.is_equivalence && subsumptions.iter().all(|rule| rule.heads[0].relation != relation)
    };
    let inline: Vec<_> = (0..qualifiers.len()).map(|index| qualifiers[index].0.is_inline && is_plain(index)).collect();
    if program.is_tuned {
        inline::apply_in_place(program, &inline);
    } else if inline.contains(&true) {
        inline::apply(program, &inline);
    }
    for (relation, (_, span)) in qualifiers.iter().enumerate().filter(|(_, found)| found.0.is_equivalence) {
        close_as_equivalence(program, relation, *span);
    }
    if !subsumptions.is_empty() {
        subsumption::apply(program, subsumptions);
    }
}

/// A relation with the name and the columns of another, so that a proof shows its rows as that one's.
fn twin(program: &mut Program, of: usize) -> usize {
    let Relation { name, arity, attributes, .. } = program.relations[of].clone();
    program.relations.push(Relation { name, arity, attributes, ..Relation::default() });
    program.relations.len() - 1
}

/// Gives the relation's rules, facts and input to a twin.
fn divert(program: &mut Program, relation: usize) -> usize {
    let inlet = twin(program, relation);
    program.relations[inlet].input = program.relations[relation].input;
    program.relations[relation].inlet.get_or_insert(inlet);
    let heads = program.rules.iter_mut().flat_map(|rule| &mut rule.heads).map(|head| &mut head.relation);
    for target in heads.chain(program.facts.iter_mut().map(|fact| &mut fact.relation)) {
        *target = if *target == relation { inlet } else { *target };
    }
    inlet
}

/// Each step follows one stated pair, which costs far less than to join the closure with itself.
fn close_as_equivalence(program: &mut Program, closed: usize, span: Span) {
    let stated = divert(program, closed);
    let [x, y, z] = [0, 1, 2];
    for pair in [[x, y], [y, x]] {
        let rule = |head, before: Option<Atom>| {
            let atoms = before.into_iter().chain([Atom::over(stated, pair)]).collect();
            Rule::made(span, Head::over(closed, head), atoms, 3)
        };
        program.rules.extend([rule([x, y], None), rule([x, x], None), rule([z, y], Some(Atom::over(closed, [z, x])))]);
    }
}
