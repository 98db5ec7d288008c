//! Rewrites aggregates and negation into the forms that the runtime has operators for.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::program::{
    Aggregate, Atom, Column, Conjunction, Constraint, Dependencies, Expr, Fold, Head, Kind, Program, Relation, Rule,
    Variable,
};

/// A count or a sum doubles the rules, for the case without matches. From this many on, it gets a gate instead.
const MAX_ALTERNATIVES: usize = 4;

/// Rules without aggregates, each with a positive atom, whose negated atoms list distinct variables only.
pub(super) struct Normalized<'a> {
    program: &'a Program,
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
    /// The groups that are wanted. Each comes after all its matches, so this works inside a recursion too.
    pub gate: Option<usize>,
    pub result: usize,
    pub group: usize,
    pub fold: Fold,
    pub kind: Kind,
}

impl Reduction {
    pub fn sources(&self) -> impl Iterator<Item = usize> + use<> {
        self.gate.into_iter().chain([self.matches])
    }
}

impl<'a> Normalized<'a> {
    /// Has only the rules that `outputs` depend on.
    pub fn of(program: &'a Program, outputs: impl Iterator<Item = usize>) -> Self {
        let (relations, (rules, reductions, projections)) = (program.relations.clone(), Default::default());
        let mut this = Self { program, unit: relations.len(), relations, rules, reductions, projections };
        this.relations.push(Relation { name: "true".into(), input: true, ..Relation::default() });
        let needed = Dependencies::of(&program.relations, &program.rules).needed(outputs);
        let rules = program.rules.iter().filter(|rule| rule.heads.iter().any(|head| needed[head.relation]));
        rules.for_each(|rule| this.add(rule.clone()));
        this
    }

    pub fn dependencies(&self) -> Dependencies {
        let mut dependencies = Dependencies::of(&self.relations, &self.rules);
        for reduction in &self.reductions {
            reduction.sources().for_each(|source| dependencies.add(reduction.result, source, true));
        }
        dependencies
    }

    /// Drops the rules that cannot fire where only the `given` inputs have rows. Their indexes would cost all the same.
    pub fn drop_idle_rules(&mut self, given: impl Iterator<Item = usize>) {
        let mut has_rows = vec![false; self.relations.len()];
        let fires = |rule: &Rule, has_rows: &[bool]| rule.body.positive().all(|atom| has_rows[atom.relation]);
        let mut found: Vec<_> = given.chain([self.unit]).collect();
        while !found.is_empty() {
            for &relation in &found {
                has_rows[relation] = true;
            }
            let heads = self.rules.iter().filter(|rule| fires(rule, &has_rows)).flat_map(|rule| &rule.heads);
            let bounds = found.iter().filter_map(|&relation| self.relations[relation].bound.as_ref());
            let outlets = bounds.flat_map(|bound| bound.readmits_to.into_iter().chain([bound.overflow]));
            let folds = self.reductions.iter().filter(|fold| fold.sources().any(|source| has_rows[source]));
            let next = heads.map(|head| head.relation).chain(outlets).chain(folds.map(|fold| fold.result));
            found = next.filter(|&next| !has_rows[next]).collect();
        }
        self.rules.retain(|rule| fires(rule, &has_rows));
    }

    /// Puts the wildcards of negated atoms back, for a run in which a complete relation never changes. An antijoin then
    /// only asks whether there is a match, so the copy without those columns is not needed.
    pub fn negate_in_place(&mut self) {
        let sources = FxHashMap::from_iter(self.projections.iter().map(|(source, &projection)| (projection, source)));
        for rule in &mut self.rules {
            let head = self.program.relations.get(rule.heads[0].relation);
            let reads_complete = head.is_some_and(|head| head.stages.is_none() && !head.is_latched);
            for atom in rule.body.atoms.iter_mut().filter(|it| reads_complete && it.negated && !it.columns.is_empty()) {
                let Some((source, shape)) = sources.get(&atom.relation) else { continue };
                if shape.iter().filter(|column| **column != Column::Any).count() == atom.columns.len() {
                    let columns =
                        shape.iter().map(|column| column.variable().map_or(Column::Any, |at| atom.columns[at]));
                    (atom.relation, atom.columns) = (*source, columns.collect());
                }
            }
        }
    }

    fn add(&mut self, mut rule: Rule) {
        let mut waiting = std::mem::take(&mut rule.body.aggregates);
        let mut alternatives = vec![std::mem::take(&mut rule.body)];
        while !waiting.is_empty() {
            let known = grounded(&alternatives[0], &rule);
            let is_ready = |aggregate: &Aggregate| aggregate.group.iter().all(|&variable| known[variable]);
            let aggregate = waiting.remove(waiting.iter().position(is_ready).unwrap_or(0));
            let own = grounded(&aggregate.body, &rule);
            let over_nothing = aggregate.fold.apply(aggregate.kind, std::iter::empty());
            let is_gated = aggregate.group.iter().any(|&variable| !own[variable])
                || (over_nothing.is_some() && alternatives.len() >= MAX_ALTERNATIVES);
            let context = is_gated.then(|| self.context(&aggregate, &alternatives, &known, &rule));
            let found = self.reduce(&aggregate, context, &rule);
            let mut without_matches = Vec::new();
            for body in &mut alternatives {
                if let Some(value) = over_nothing.filter(|_| !is_gated) {
                    let mut absent = found.clone().negate();
                    absent.columns[aggregate.group.len()] = Column::Any;
                    let mut body = body.clone();
                    body.atoms.push(absent);
                    body.constraints.push(Constraint::equal(aggregate.result, Expr::Constant(value)));
                    without_matches.push(body);
                }
                body.atoms.push(found.clone());
            }
            alternatives.extend(without_matches);
        }
        for mut body in alternatives {
            if body.positive().next().is_none() {
                body.atoms.insert(0, Atom::over(self.unit, []));
            }
            for atom in body.atoms.iter_mut().filter(|atom| atom.negated) {
                self.project(atom, &rule);
            }
            self.rules.push(Rule { body, ..rule.clone() });
        }
    }

    /// An atom with the groups that the rule around an aggregate may ask about.
    fn context(&mut self, aggregate: &Aggregate, around: &[Conjunction], known: &[bool], rule: &Rule) -> Atom {
        let relation = self.relation("groups", rule, aggregate.group.len());
        for body in around {
            let mut body = body.clone();
            body.atoms.retain(|atom| atom.variables().all(|variable| known[variable]));
            body.constraints.retain(|constraint| constraint.variables().iter().all(|&variable| known[variable]));
            // What has no bearing on the group would only be multiplied with it.
            let mut linked = UnionFind::new(known.len());
            let atoms = body.atoms.iter().map(|atom| Vec::from_iter(atom.variables()));
            for together in atoms.chain(body.constraints.iter().map(Constraint::variables)) {
                for pair in together.windows(2) {
                    linked.union(pair[0], pair[1]);
                }
            }
            let bears = |variable| aggregate.group.iter().any(|&shared| linked.equiv(shared, variable));
            body.atoms.retain(|atom| atom.variables().any(bears));
            body.constraints.retain(|constraint| constraint.variables().into_iter().any(bears));
            self.add(Rule { heads: vec![Head::over(relation, aggregate.group.clone())], body, ..rule.clone() });
        }
        Atom::over(relation, aggregate.group.clone())
    }

    /// An atom that binds the aggregate's result: in each group of the `context`, or else in each that has a match.
    fn reduce(&mut self, aggregate: &Aggregate, context: Option<Atom>, rule: &Rule) -> Atom {
        let Aggregate { group, fold, kind, .. } = aggregate;
        let mut locals: Vec<_> =
            aggregate.body.variables().into_iter().filter(|local| !group.contains(local)).collect();
        locals.sort_unstable();
        locals.dedup();
        locals.retain(|&local| !matches!(aggregate.value, Expr::Variable(value) if value == local));
        let mut head = Head::over(self.relation("matches", rule, group.len() + 1 + locals.len()), group.clone());
        head.columns.extend([aggregate.value.clone()].into_iter().chain(locals.into_iter().map(Expr::Variable)));
        let (matches, result) = (head.relation, self.relation("aggregate", rule, group.len() + 1));
        let mut body = aggregate.body.clone();
        body.atoms.splice(0..0, context.clone());
        let gate = context.map(|context| {
            let gate = self.relation("gate", rule, group.len());
            self.relations[gate].delay = body.latency();
            let head = Head::over(gate, group.clone());
            self.rules.push(Rule::made(rule.span, head, vec![context], rule.variables.len()));
            gate
        });
        self.add(Rule { heads: vec![head], body, ..rule.clone() });
        self.reductions.push(Reduction { matches, gate, result, group: group.len(), fold: *fold, kind: *kind });
        Atom::over(result, aggregate.shared())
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
            let (name, arity) = (format!("some {}", self.relations[key.0].name), variables.len());
            let relation = self.relations.len();
            self.relations.push(Relation { name, arity, ..Relation::default() });
            let atoms = vec![Atom { columns: key.1.clone(), ..Atom::over(key.0, []) }];
            self.rules.push(Rule::made(rule.span, Head::over(relation, 0..arity), atoms, arity));
            self.projections.insert(key, relation);
            relation
        });
        *atom = Atom::over(relation, variables).negate();
    }

    fn relation(&mut self, role: &str, rule: &Rule, arity: usize) -> usize {
        let name = format!("{role} at {}", self.program.label(rule.span));
        self.relations.push(Relation { name, arity, ..Relation::default() });
        self.relations.len() - 1
    }
}

fn grounded(body: &Conjunction, rule: &Rule) -> Vec<bool> {
    let mut known = vec![false; rule.variables.len()];
    body.ground(&mut known);
    known
}
