//! Puts the rules of `inline` relations in place of their atoms.
//!
//! In users' rules it is a hint, and is not followed where it could change a result or make too many rules.

use crate::error::Name;
use crate::program::{
    Aggregate, Atom, Column, Conjunction, Constraint, Dependencies, Expr, Fold, Kind, Program, Rule, Variable,
};

/// The most rules that one may turn into, and the most variables that each may have.
const MAX_RULES: usize = 256;
const MAX_VARIABLES: usize = 256;

pub(super) fn apply(program: &mut Program, marked: &[bool]) {
    let strata = Dependencies::of(&program.relations, &program.rules).strata();
    let mut rules = vec![Vec::new(); program.relations.len()];
    std::mem::take(&mut program.rules).into_iter().for_each(|rule| rules[rule.heads[0].relation].push(rule));
    let mut is_inlined = vec![false; rules.len()];
    for members in &strata.members {
        for &relation in members {
            let own = std::mem::take(&mut rules[relation]);
            let inliner = Inliner { rules: &rules, is_inlined: &is_inlined };
            rules[relation] = own.into_iter().flat_map(|rule| inliner.expand(rule)).collect();
        }
        if let [relation] = members[..] {
            let mut atoms = rules[relation].iter().flat_map(|rule| &rule.body.atoms);
            let is_recursive = atoms.any(|atom| atom.relation == relation);
            is_inlined[relation] = marked[relation] && !is_recursive && !program.relations[relation].input;
        }
    }
    // The rules of a relation that nothing reads any more need not stand on their own.
    let mut is_read: Vec<_> = is_inlined.iter().map(|inlined| !inlined).collect();
    program.transfers.iter().for_each(|transfer| is_read[transfer.relation.0] = true);
    for &relation in strata.members.iter().rev().flatten() {
        if is_read[relation] || rules[relation].iter().all(Rule::is_grounded) {
            rules[relation]
                .iter()
                .flat_map(|rule| rule.body.all_atoms())
                .for_each(|atom| is_read[atom.relation] = true);
            program.rules.append(&mut rules[relation]);
        }
    }
}

/// Tuned rules fill a component's gaps with such relations. Each atom is replaced where it stands, even in a recursion,
/// so the rule is joined in the same order and the same rounds as if it were written out. It takes the name of the filling.
pub(super) fn apply_in_place(program: &mut Program, marked: &[bool]) {
    for relation in (0..marked.len()).filter(|&relation| marked[relation]) {
        let sources = Vec::from_iter(program.rules.extract_if(.., |rule| rule.heads[0].relation == relation));
        let mut pending = Vec::from_iter(program.rules.drain(..).rev());
        while let Some(rule) = pending.pop() {
            match rule.body.atoms.iter().position(|atom| atom.relation == relation) {
                Some(index) => pending.extend(sources.iter().rev().map(|it| replace_in_place(rule.clone(), index, it))),
                None => program.rules.push(rule),
            }
        }
    }
}

fn replace_in_place(rule: Rule, index: usize, source: &Rule) -> Rule {
    assert!(!rule.body.atoms[index].negated, "tuned rules negate no inline relation");
    let mut rule = Rule { span: source.span, ..replace(rule, index, source) };
    rule.body.atoms[index..].rotate_right(source.body.atoms.len());
    rule
}

struct Inliner<'a> {
    /// Those of an inlined relation are expanded already.
    rules: &'a [Vec<Rule>],
    is_inlined: &'a [bool],
}

impl Inliner<'_> {
    fn expand(&self, rule: Rule) -> Vec<Rule> {
        let atoms = rule.body.atoms.clone();
        let mut expanded = vec![rule];
        // From the back, so that the places of the earlier atoms stay as they are.
        for (index, atom) in atoms.iter().enumerate().rev().filter(|(_, atom)| self.is_inlined[atom.relation]) {
            let sources = &self.rules[atom.relation];
            let is_small = |rules: &[Rule]| rules.iter().all(|rule| rule.variables.len() <= MAX_VARIABLES);
            if expanded.len() * sources.len() > MAX_RULES || !is_small(&expanded) || !is_small(sources) {
                continue;
            }
            if !atom.negated {
                let pairs = expanded.iter().flat_map(|rule| sources.iter().map(move |source| (rule.clone(), source)));
                expanded = pairs.map(|(rule, source)| replace(rule, index, source)).collect();
            } else if !sources.iter().all(Rule::is_grounded) {
                for rule in &mut expanded {
                    rule.body.atoms.remove(index);
                    sources.iter().for_each(|source| forbid(rule, atom, source));
                }
            }
        }
        expanded
    }
}

fn replace(mut rule: Rule, index: usize, source: &Rule) -> Rule {
    let atom = rule.body.atoms.remove(index);
    let body = instantiate(&mut rule, &atom, source);
    rule.body.extend(body);
    rule
}

/// A negation cannot be spread over a body, so it becomes a count of the body's matches that must be zero.
fn forbid(rule: &mut Rule, atom: &Atom, source: &Rule) {
    let mut body = instantiate(rule, atom, source);
    for column in body.atoms.iter_mut().filter(|atom| !atom.negated).flat_map(|atom| &mut atom.columns) {
        *column = if *column == Column::Any { Column::Variable(fresh(rule)) } else { *column };
    }
    let mut group: Vec<_> = atom.variables().collect();
    group.sort_unstable();
    group.dedup();
    let (result, value, span) = (fresh(rule), Expr::Constant(0), atom.span);
    rule.body.aggregates.push(Aggregate { result, fold: Fold::Count, kind: Kind::Number, value, group, body, span });
    rule.body.constraints.push(Constraint::equal(result, Expr::Constant(0)));
}

/// The body of `source`, with new variables of `rule`, for the rows that fit `atom`.
fn instantiate(rule: &mut Rule, atom: &Atom, source: &Rule) -> Conjunction {
    let mut new: Vec<Option<Variable>> = vec![None; source.variables.len()];
    let pairs = || atom.columns.iter().zip(&source.heads[0].columns);
    for (column, made) in pairs() {
        if let (Some(outer), Expr::Variable(inner)) = (column.variable(), made) {
            new[*inner].get_or_insert(outer);
        }
    }
    let mut add = |name: &Name| {
        rule.variables.push(name.clone());
        rule.variables.len() - 1
    };
    let new: Vec<_> =
        new.iter().zip(&source.variables).map(|(outer, name)| outer.unwrap_or_else(|| add(name))).collect();
    let mut body = source.body.clone();
    body.renumber(&|variable| new[variable]);
    for (column, made) in pairs() {
        let mut made = made.clone();
        made.renumber(&|variable| new[variable]);
        match (column.expression(), made) {
            (Some(Expr::Variable(outer)), Expr::Variable(inner)) if outer == inner => {}
            (Some(given), made) => body.equate(given, made, &mut || fresh(rule)),
            // A head that has no value makes no row, even where nobody reads that column.
            (None, made) => drop(body.column(made, &mut || fresh(rule))),
        }
    }
    body
}

fn fresh(rule: &mut Rule) -> Variable {
    rule.variables.push(Name { text: String::new(), span: rule.span });
    rule.variables.len() - 1
}
