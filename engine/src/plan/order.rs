//! Picks the order in which each rule joins its atoms. The order in which they were written plays no part.

use super::estimate::{Matches, Size};
use super::normalize::Normalized;
use crate::program::{Atom, Column, Rule};

/// A recursion is taken to multiply its first rows by at least this, so that it is joined with small inputs first.
const GROWTH: f64 = 32.0;

/// A rule with more atoms tries only the smallest few as the first.
const MAX_STARTS: usize = 12;

/// `sizes` are those of the inputs, and none for all other relations.
pub(super) fn choose(normalized: &mut Normalized, mut sizes: Vec<Size>) {
    let strata = normalized.dependencies().strata();
    let mut by_stratum: Vec<Vec<&mut Rule>> = strata.members.iter().map(|_| Vec::new()).collect();
    normalized.rules.iter_mut().for_each(|rule| by_stratum[strata.of[rule.heads[0].relation]].push(rule));
    for (stratum, (members, mut rules)) in strata.members.iter().zip(by_stratum).enumerate() {
        let is_recursive = |rule: &Rule| rule.body.positive().any(|atom| strata.of[atom.relation] == stratum);
        let passes = if rules.iter().any(|rule| is_recursive(rule)) { members.len().min(8) + 1 } else { 1 };
        rules.sort_by_key(|rule| is_recursive(rule));
        for _ in 0..passes {
            for reduction in normalized.reductions.iter().filter(|reduction| strata.of[reduction.result] == stratum) {
                let Size { rows, distinct } = &sizes[reduction.matches];
                let groups = rows.min(distinct[..reduction.group].iter().product()).max(1.0);
                sizes[reduction.result] =
                    Size { rows: groups, distinct: [&distinct[..reduction.group], &[groups]].concat() };
            }
            for rule in &mut rules {
                let made = arrange(rule, &sizes);
                sizes[rule.heads[0].relation].add(&made);
            }
        }
        if passes > 1 {
            members
                .iter()
                .for_each(|&member| sizes[member].rows = sizes[member].capacity().min(sizes[member].rows * GROWTH));
            rules.into_iter().for_each(|rule| drop(arrange(rule, &sizes)));
        }
    }
}

/// Puts the negated atoms first, to be tested as soon as they can be, and then the others in the cheapest order found.
fn arrange(rule: &mut Rule, sizes: &[Size]) -> Size {
    let mut atoms = std::mem::take(&mut rule.body.atoms);
    atoms.sort_by_cached_key(|atom| {
        let spell = |column: &Column| column.variable().map(|variable| rule.variables[variable].text.clone());
        (!atom.negated, sizes[atom.relation].rows as u64, atom.relation, Vec::from_iter(atom.columns.iter().map(spell)))
    });
    let positive = atoms.split_off(atoms.partition_point(|atom| atom.negated));
    let starts = if positive.len() > MAX_STARTS { 2 } else { positive.len() };
    let tried = (0..starts).map(|first| greedy(rule, &positive, first, sizes));
    let (_, order, made) = tried.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a normalized body has a positive atom");
    rule.body.atoms = atoms.into_iter().chain(order.into_iter().map(|index| positive[index].clone())).collect();
    made
}

/// Always joins the atom that leaves the fewest rows, and multiplies only where nothing can be joined.
///
/// Returns the rows passed from join to join, the order, and what the head gets.
fn greedy(rule: &Rule, atoms: &[Atom], first: usize, sizes: &[Size]) -> (f64, Vec<usize>, Size) {
    let start = Matches::start(rule);
    let join = |matches: &Matches<'_>, index: usize| matches.join(&atoms[index], &sizes[atoms[index].relation]).rows;
    // The variables by which each atom can be looked up: its own, and what equations make of them.
    let keys = atoms.iter().map(|atom| {
        let alone = start.join(atom, &sizes[atom.relation]);
        let derived = (0..rule.variables.len()).filter(|&variable| alone.knows(variable) && !start.knows(variable));
        Vec::from_iter(derived.chain(atom.variables()))
    });
    let keys: Vec<_> = keys.collect();
    let (mut cost, mut order, mut rest) = (0.0, vec![first], Vec::from_iter((0..atoms.len()).filter(|&i| i != first)));
    let mut matches = start.join(&atoms[first], &sizes[atoms[first].relation]);
    while !rest.is_empty() {
        let multiplies = |index: usize| !keys[index].is_empty() && !keys[index].iter().any(|&key| matches.knows(key));
        let can_join = !rest.iter().all(|&index| multiplies(index));
        let choices = (0..rest.len()).filter(|&at| !can_join || !multiplies(rest[at]));
        let best = choices.map(|at| (at, join(&matches, rest[at]))).min_by(|a, b| a.1.total_cmp(&b.1));
        let next = rest.remove(best.map_or(0, |best| best.0));
        matches = matches.join(&atoms[next], &sizes[atoms[next].relation]);
        cost += if rest.is_empty() { 0.0 } else { matches.rows };
        order.push(next);
    }
    (cost, order, matches.size_of(&rule.heads[0]))
}
