//! One rule to a chain of binary joins, with its filters and computations fused in.

use super::action::{Builder, RIGHT};
use super::{Index, Join, Plan, Rows, Table};
use crate::program::{Atom, Column, Constraint, Program, Rule, Variable};

/// A key of at most this many columns is packed exactly. A wider one is hashed.
pub(crate) const EXACT_KEY: usize = 2;

pub(super) fn plan_rule(plan: &mut Plan, rule: &Rule, program: &Program) {
    let slot = rule.heads.iter().map(|head| plan.tables[head.relation].slot).min().unwrap_or(0);
    let deferred = matches!(plan.tables[rule.heads[0].relation].rows, Rows::Deferred { .. });
    let (place, is_tuned) = (program.label(rule.span), program.is_tuned);
    let (atoms, constraints) = (rule.body.atoms.clone(), rule.body.constraints.clone());
    let mut chain = Chain { plan, rule, place, is_tuned, slot, deferred, atoms, constraints, retracts: false };
    let first = chain.atoms.iter().position(|atom| !atom.negated).expect("a normalized body has a positive atom");
    let first = chain.atoms.remove(first);
    let mut stage = chain.scan(first);
    while !chain.atoms.is_empty() {
        stage = chain.join(stage);
    }
    stage.builder.constrain(&mut chain.constraints);
    rule.heads.iter().for_each(|head| stage.builder.output(head.relation, &head.columns));
    chain.install(stage);
}

struct Chain<'a> {
    plan: &'a mut Plan,
    rule: &'a Rule,
    place: String,
    is_tuned: bool,
    slot: u32,
    deferred: bool,
    /// What is still to be joined and tested.
    atoms: Vec<Atom>,
    constraints: Vec<Constraint>,
    /// Whether a later round may take back a row made so far.
    retracts: bool,
}

/// An action under construction, and the rows that will trigger it.
struct Stage {
    source: Source,
    builder: Builder,
    /// Whether a column was skipped, so that two rows may bind the variables alike.
    lossy: bool,
}

enum Source {
    Scan(Atom),
    Join(Join),
}

/// One side of a join: an index, and what its columns hold.
struct Side {
    index: usize,
    columns: Vec<Column>,
    lossy: bool,
}

impl Chain<'_> {
    fn scan(&mut self, atom: Atom) -> Stage {
        let mut builder = Builder::new(self.rule.variables.len());
        builder.read(0, &atom.columns);
        builder.select(&mut self.constraints);
        Stage { builder, lossy: atom.columns.contains(&Column::Any), source: Source::Scan(atom) }
    }

    fn join(&mut self, stage: Stage) -> Stage {
        let (mut ahead, mut pending) = (stage.builder.clone(), self.constraints.clone());
        ahead.constrain(&mut pending);
        let next = self.next_atom(&ahead);
        let shared = self.key(&ahead, &self.atoms[next], pending);
        let narrow = self.narrow_key(&self.atoms[next], &shared);
        let key = narrow.map_or_else(|| shared.clone(), |variable| vec![variable]);
        let left = self.left_side(stage, &key, &shared, self.atoms[next].negated);
        let atom = self.atoms.remove(next);
        let negated = atom.negated;
        let is_final = negated && atom.columns.contains(&Column::Any);
        let mut right = if negated {
            if !is_final {
                self.plan.make_distinct(atom.relation);
            }
            let columns = atom.columns.clone();
            Side { index: self.index(atom.relation, None, &columns, &key), columns, lossy: false }
        } else if narrow.is_some() {
            let (lossy, columns) = (atom.columns.contains(&Column::Any), atom.columns);
            Side { index: self.index(atom.relation, None, &columns, &key), columns, lossy }
        } else {
            let scan = self.scan(atom);
            self.side(scan, &key, &key)
        };
        let matched =
            shared.iter().map(|&variable| (position(&left.columns, variable), position(&right.columns, variable)));
        let matched: Vec<_> = matched.collect();
        matched.iter().for_each(|&(_, column)| right.columns[column] = Column::Any);

        let mut builder = Builder::new(self.rule.variables.len());
        builder.read(0, &left.columns);
        builder.read(RIGHT, &right.columns);
        self.retracts |= negated && self.deferred;
        let residual = if key.len() > EXACT_KEY || key.len() < matched.len() { matched } else { Vec::new() };
        let join = Join { left: left.index, right: right.index, negated, is_final, residual, action: 0 };
        Stage { source: Source::Join(join), builder, lossy: left.lossy || right.lossy }
    }

    /// The `known` variables that an atom has, or that the `pending` equations make of those that it has.
    fn key(&self, known: &Builder, atom: &Atom, mut pending: Vec<Constraint>) -> Vec<Variable> {
        let mut own: Vec<_> = atom.variables().collect();
        // A tuned rule that has a key would rather share the index than have a better one.
        let has_key = self.is_tuned && own.iter().any(|&variable| known.knows(variable));
        if !atom.negated && !has_key {
            let mut alone = Builder::new(self.rule.variables.len());
            alone.read(0, &atom.columns);
            alone.constrain(&mut pending);
            own.extend(alone.known());
        }
        let mut key = Vec::new();
        for variable in own {
            key.extend((known.knows(variable) && !key.contains(&variable)).then_some(variable));
        }
        key
    }

    /// One of the `shared` variables that finds few enough rows alone. Joins that test the rest can all share its index.
    fn narrow_key(&self, atom: &Atom, shared: &[Variable]) -> Option<Variable> {
        let keys = self.plan.tables[atom.relation].keys.iter().filter_map(|&column| atom.columns[column].variable());
        keys.into_iter().find(|variable| shared.contains(variable))
    }

    /// The first atom that can be joined. In a tuned rule, one that would make a cross product waits.
    fn next_atom(&self, known: &Builder) -> usize {
        let connected = |atom: &Atom| match atom.negated {
            true => atom.variables().all(|variable| known.knows(variable)),
            false => !self.is_tuned || atom.variables().any(|variable| known.knows(variable)),
        };
        let positive = || self.atoms.iter().position(|atom| !atom.negated);
        self.atoms.iter().position(connected).or_else(positive).expect("the checker grounds every negated atom")
    }

    fn left_side(&mut self, mut stage: Stage, key: &[Variable], shared: &[Variable], negated: bool) -> Side {
        if let Source::Scan(atom) = &stage.source {
            // A row that reached an antijoin before the negated relation settled would be derived wrongly.
            let early = negated && self.plan.tables[atom.relation].slot < self.slot;
            if !early {
                return self.side(stage, key, shared);
            }
        }
        stage.builder.constrain(&mut self.constraints);
        let live = self.live(&stage.builder);
        let may_repeat = stage.lossy || live.len() < stage.builder.known().count();
        let table = self.plan.tables.len();
        let last_slot = self.rule.heads.iter().map(|head| self.plan.tables[head.relation].last_slot).max().unwrap_or(0);
        self.plan.tables.push(Table {
            last_slot,
            name: format!("join at {}", self.place),
            feeds: Some(self.rule.heads[0].relation),
            arity: live.len(),
            rows: if may_repeat && !self.retracts { Rows::Distinct } else { Rows::Passed },
            slot: self.slot,
            ..Table::default()
        });
        stage.builder.output_variables(table, &live);
        self.install(stage);
        let columns: Vec<_> = live.into_iter().map(Column::Variable).collect();
        Side { index: self.index(table, None, &columns, key), columns, lossy: false }
    }

    /// Arranges a scanned atom: as it is where it can be, since other rules share that arrangement.
    fn side(&mut self, Stage { source, mut builder, lossy }: Stage, key: &[Variable], shared: &[Variable]) -> Side {
        let Source::Scan(atom) = source else { unreachable!("a join's rows are arranged through a table") };
        if !shared.iter().all(|&variable| builder.knows(variable)) {
            builder.constrain(&mut self.constraints);
        } else if builder.is_idle() {
            return Side { index: self.index(atom.relation, None, &atom.columns, key), columns: atom.columns, lossy };
        }
        let mut variables: Vec<_> = builder.known().collect();
        variables.sort_by_key(|&variable| atom.variables().position(|column| column == variable));
        builder.output_variables(0, &variables);
        let view = builder.finish();
        let mut views =
            self.plan.tables[atom.relation].indexes.iter().filter_map(|&index| self.plan.indexes[index].view);
        let view = views.find(|&action| self.plan.actions[action] == view).unwrap_or_else(|| self.add_action(view));
        let columns: Vec<_> = variables.into_iter().map(Column::Variable).collect();
        Side { index: self.index(atom.relation, Some(view), &columns, key), columns, lossy }
    }

    fn index(&mut self, table: usize, view: Option<usize>, columns: &[Column], key: &[Variable]) -> usize {
        let index = Index { table, view, key: key.iter().map(|&variable| position(columns, variable)).collect() };
        let Plan { tables, indexes, .. } = &mut *self.plan;
        tables[table].indexes.iter().copied().find(|&other| indexes[other] == index).unwrap_or_else(|| {
            tables[table].indexes.push(indexes.len());
            indexes.push(index);
            indexes.len() - 1
        })
    }

    /// The known variables that the rest of the rule uses.
    fn live(&self, known: &Builder) -> Vec<Variable> {
        let mut used: Vec<_> = self.atoms.iter().flat_map(Atom::variables).collect();
        used.extend(self.constraints.iter().flat_map(Constraint::variables));
        used.extend(self.rule.heads.iter().flat_map(|head| &head.columns).flat_map(|column| column.variables()));
        known.known().filter(|variable| used.contains(variable)).collect()
    }

    fn install(&mut self, stage: Stage) {
        let action = self.add_action(stage.builder.finish());
        match stage.source {
            Source::Scan(atom) => self.plan.tables[atom.relation].scans.push(action),
            Source::Join(join) => self.plan.joins.push(Join { action, ..join }),
        }
    }

    fn add_action(&mut self, action: super::Action) -> usize {
        self.plan.actions.push(action);
        self.plan.places.push(self.place.clone());
        self.plan.actions.len() - 1
    }
}

fn position(columns: &[Column], variable: Variable) -> usize {
    columns.iter().position(|column| *column == Column::Variable(variable)).expect("a key is among the columns")
}
