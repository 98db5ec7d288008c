//! Rewrites aggregates and negation into the forms that the runtime has operators for.

use rustc_hash::FxHashMap;

use super::strata::Dependencies;
use crate::program::{
    Aggregate, Atom, Column, Conjunction, Constraint, Expr, Fold, Head, Program, Relation, RelationId, Rule, Variable,
};

/// Rules without aggregates, each with a positive atom, whose negated atoms list distinct variables only.
pub(super) struct Normalized {
    pub relations: Vec<Relation>,
    pub rules: Vec<Rule>,
    pub reductions: Vec<Reduction>,
    /// A relation with one empty row, for bodies that have no positive atom.
    pub unit: usize,
    projections: FxHashMap<(usize, Vec<Column>), usize>,
}

/// Folds the column after the first `group` of `matches` into the last column of `result`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reduction {
    pub matches: usize,
    pub result: usize,
    pub group: usize,
    pub fold: Fold,
}

impl Normalized {
    pub fn of(program: &Program) -> Self {
        let mut this = Self {
            relations: program.relations.clone(),
            rules: Vec::new(),
            reductions: Vec::new(),
            unit: program.relations.len(),
            projections: FxHashMap::default(),
        };
        this.relations.push(Relation { name: "true".into(), input: true, ..Relation::default() });
        program.rules.iter().for_each(|rule| this.add(rule.clone()));
        this
    }

    pub fn dependencies(&self) -> Dependencies {
        let mut dependencies = Dependencies::of(&self.relations, &self.rules);
        self.reductions.iter().for_each(|reduction| dependencies.add(reduction.result, reduction.matches, true));
        dependencies
    }

    /// Drops the rules that cannot fire where only the `given` inputs have rows. Their indexes would cost all the same.
    pub fn drop_idle_rules(&mut self, given: &[RelationId]) {
        let mut has_rows = vec![false; self.relations.len()];
        let fires =
            |rule: &Rule, has_rows: &[bool]| rule.body.atoms.iter().all(|atom| atom.negated || has_rows[atom.relation]);
        let mut found: Vec<_> = given.iter().map(|input| input.0).chain([self.unit]).collect();
        while !found.is_empty() {
            for &relation in &found {
                has_rows[relation] = true;
            }
            let heads = self.rules.iter().filter(|rule| fires(rule, &has_rows)).flat_map(|rule| &rule.heads);
            let bounds = found.iter().filter_map(|&relation| self.relations[relation].bound.as_ref());
            let outlets = bounds.flat_map(|bound| bound.readmits_to.into_iter().chain([bound.overflow]));
            let folds = self.reductions.iter().filter(|fold| has_rows[fold.matches]).map(|fold| fold.result);
            found =
                heads.map(|head| head.relation).chain(outlets).chain(folds).filter(|&next| !has_rows[next]).collect();
        }
        self.rules.retain(|rule| fires(rule, &has_rows));
    }

    fn add(&mut self, mut rule: Rule) {
        let mut alternatives = vec![rule.body.clone()];
        for aggregate in std::mem::take(&mut rule.body.aggregates) {
            let found = self.reduce(&aggregate, &rule);
            let mut over_nothing = Vec::new();
            for body in &mut alternatives {
                body.aggregates.clear();
                if let Some(value) = aggregate.fold.apply(std::iter::empty()) {
                    let mut absent = Atom { negated: true, ..found.clone() };
                    absent.columns[aggregate.group.len()] = Column::Any;
                    let mut body = body.clone();
                    body.atoms.push(absent);
                    body.constraints.push(Constraint::equal(aggregate.result, Expr::Constant(value as u32)));
                    over_nothing.push(body);
                }
                body.atoms.push(found.clone());
            }
            alternatives.extend(over_nothing);
        }
        for mut body in alternatives {
            if body.atoms.iter().all(|atom| atom.negated) {
                body.atoms.insert(0, Atom { relation: self.unit, negated: false, columns: Vec::new() });
            }
            for atom in body.atoms.iter_mut().filter(|atom| atom.negated) {
                self.project(atom, &rule);
            }
            self.rules.push(Rule { body, ..rule.clone() });
        }
    }

    /// An atom that binds the aggregate's result wherever its body has a match.
    fn reduce(&mut self, aggregate: &Aggregate, rule: &Rule) -> Atom {
        let group = aggregate.group.len();
        let mut columns: Vec<_> = aggregate.group.iter().chain(&aggregate.locals).map(|&v| Expr::Variable(v)).collect();
        columns.insert(group, aggregate.value.clone());
        let matches = self.relation(format!("matches at {}", rule.place), columns.len());
        let result = self.relation(format!("aggregate at {}", rule.place), group + 1);
        self.add(Rule {
            heads: vec![Head { relation: matches, columns }],
            body: aggregate.body.clone(),
            ..rule.clone()
        });
        self.reductions.push(Reduction { matches, result, group, fold: aggregate.fold });
        let columns = aggregate.group.iter().chain([&aggregate.result]).map(|&v| Column::Variable(v)).collect();
        Atom { relation: result, negated: false, columns }
    }

    /// An antijoin subtracts one row for each match, so a row of the negated relation may match only once.
    fn project(&mut self, atom: &mut Atom, rule: &Rule) {
        let mut variables: Vec<Variable> = Vec::new();
        let mut shape = atom.columns.clone();
        for column in &mut shape {
            let Column::Variable(variable) = column else { continue };
            *variable = variables.iter().position(|seen| seen == variable).unwrap_or_else(|| {
                variables.push(*variable);
                variables.len() - 1
            });
        }
        if variables.len() == shape.len() {
            return;
        }
        let key = (atom.relation, shape);
        let relation = self.projections.get(&key).copied().unwrap_or_else(|| {
            let relation = self.relation(format!("some {}", self.relations[key.0].name), variables.len());
            let head = Head { relation, columns: (0..variables.len()).map(Expr::Variable).collect() };
            let atoms = vec![Atom { relation: key.0, negated: false, columns: key.1.clone() }];
            let body = Conjunction { atoms, ..Conjunction::default() };
            self.rules.push(Rule { place: rule.place.clone(), heads: vec![head], body, variables: variables.len() });
            self.projections.insert(key, relation);
            relation
        });
        *atom = Atom { relation, negated: true, columns: variables.into_iter().map(Column::Variable).collect() };
    }

    fn relation(&mut self, name: String, arity: usize) -> usize {
        self.relations.push(Relation { name, arity, ..Relation::default() });
        self.relations.len() - 1
    }
}
