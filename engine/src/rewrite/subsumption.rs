//! `r(a) <= r(b) :- body` removes the row `a` where there is another row `b`.
//!
//! The relation's rules derive *candidates*, and the subsumptions find the *dominated* ones among those. What is left
//! in the end is the relation. Its own stratum cannot wait for that, and reads the *admitted* candidates: those that
//! were not dominated when they came. That is what lets a shortest path converge on a graph with cycles.

use super::{divert, twin};
use crate::program::{Arithmetic, Atom, Constraint, Dependencies, Expr, Head, Operator, Program, Rule, Test};

pub(super) fn apply(program: &mut Program, mut subsumptions: Vec<Rule>) {
    let dependencies = Dependencies::of(&program.relations, program.rules.iter().chain(&subsumptions));
    let mut stratum = dependencies.strata().of;
    while let Some(first) = subsumptions.first() {
        let (relation, span) = (first.heads[0].relation, first.span);
        let own: Vec<_> = subsumptions.extract_if(.., |rule| rule.heads[0].relation == relation).collect();
        let candidates = divert(program, relation);
        let [dominated, waiting, admitted] = [(); 3].map(|()| twin(program, relation));
        stratum.resize(program.relations.len(), stratum[relation]);
        program.relations[dominated].name.insert_str(0, "subsumed ");
        program.relations[admitted].is_latched = true;
        // A candidate waits until all the joins that may find it dominated are done.
        program.relations[waiting].delay = own.iter().map(|rule| rule.body.latency()).max().unwrap_or(0);

        for rule in program.rules.iter_mut().chain(&mut subsumptions) {
            if stratum[rule.heads[0].relation] == stratum[relation] {
                redirect(rule, relation, admitted);
            }
        }
        for mut rule in own {
            redirect(&mut rule, relation, candidates);
            rule.heads[0].relation = dominated;
            rule.body.constraints.push(differ(&rule.body.atoms[0], &rule.body.atoms[1]));
            program.rules.push(rule);
        }
        let arity = program.relations[relation].arity;
        let copy = |to, from, unless: Option<usize>| {
            let atoms =
                [Atom::over(from, 0..arity)].into_iter().chain(unless.map(|not| Atom::over(not, 0..arity).negate()));
            Rule::made(span, Head::over(to, 0..arity), atoms.collect(), arity)
        };
        program.rules.extend([
            copy(waiting, candidates, None),
            copy(admitted, waiting, Some(dominated)),
            copy(relation, candidates, Some(dominated)),
        ]);
    }
}

fn redirect(rule: &mut Rule, from: usize, to: usize) {
    rule.body.atoms.iter_mut().filter(|atom| atom.relation == from).for_each(|atom| atom.relation = to);
}

/// No row subsumes itself.
fn differ(one: &Atom, other: &Atom) -> Constraint {
    let combine = |how, a, b| Expr::Apply(Operator::Arithmetic(how), vec![a, b]);
    let pairs = one.columns.iter().zip(&other.columns).filter(|(a, b)| a != b);
    let differences = pairs.filter_map(|(a, b)| Some(combine(Arithmetic::BitXor, a.expression()?, b.expression()?)));
    let left = differences.reduce(|a, b| combine(Arithmetic::BitOr, a, b)).unwrap_or(Expr::Constant(0));
    Constraint::Compare { test: Test::NOT_EQUAL, left, right: Expr::Constant(0) }
}
