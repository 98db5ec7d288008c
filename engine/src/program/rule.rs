//! Rules over numbered variables and relations.

use super::{Comparison, Expr, Kind, Operator, Test};
use crate::error::{Name, Span};
use crate::store::Value;

pub(crate) type Variable = usize;

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub span: Span,
    pub heads: Vec<Head>,
    pub body: Conjunction,
    /// The name of each variable and its first place. One that was not written has no name, or one that starts with `#`.
    pub variables: Vec<Name>,
}

impl Rule {
    /// The variables that get no values from a positive atom, an equation or an aggregate.
    pub fn ungrounded(&self) -> Vec<Variable> {
        let results = self.heads.iter().flat_map(|head| &head.columns).flat_map(Expr::variables).collect();
        self.body.missing(results, vec![false; self.variables.len()])
    }

    pub fn is_grounded(&self) -> bool {
        self.ungrounded().is_empty()
    }

    /// A rule whose variables are the numbers below `variables`.
    pub fn made(span: Span, head: Head, atoms: Vec<Atom>, variables: usize) -> Rule {
        let variables = vec![Name { text: String::new(), span }; variables];
        Rule { span, heads: vec![head], body: Conjunction { atoms, ..Conjunction::default() }, variables }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Head {
    pub relation: usize,
    pub columns: Vec<Expr>,
}

impl Head {
    pub fn over(relation: usize, variables: impl IntoIterator<Item = Variable>) -> Head {
        Head { relation, columns: variables.into_iter().map(Expr::Variable).collect() }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Conjunction {
    /// In the order written.
    pub atoms: Vec<Atom>,
    pub constraints: Vec<Constraint>,
    pub aggregates: Vec<Aggregate>,
}

impl Conjunction {
    pub fn positive(&self) -> impl Iterator<Item = &Atom> {
        self.atoms.iter().filter(|atom| !atom.negated)
    }

    /// Its atoms, and those in its aggregates.
    pub fn all_atoms(&self) -> Vec<&Atom> {
        self.atoms.iter().chain(self.aggregates.iter().flat_map(|aggregate| aggregate.body.all_atoms())).collect()
    }

    /// With repeats, and without those that are local to an aggregate.
    pub fn variables(&self) -> Vec<Variable> {
        let mut variables: Vec<_> = self.atoms.iter().flat_map(Atom::variables).collect();
        variables.extend(self.constraints.iter().flat_map(Constraint::variables));
        variables.extend(self.aggregates.iter().flat_map(Aggregate::shared));
        variables
    }

    /// Adds to the `known` variables all that it gives a value to.
    pub fn ground(&self, known: &mut [bool]) {
        self.positive().flat_map(Atom::variables).for_each(|variable| known[variable] = true);
        self.ground_by_equations(known);
    }

    pub fn ground_by_equations(&self, known: &mut [bool]) {
        loop {
            let defining = self.constraints.iter().filter(|constraint| constraint.defines(|variable| known[variable]));
            let ready = self.aggregates.iter().filter(|aggregate| aggregate.group.iter().all(|&shared| known[shared]));
            let found = defining.flat_map(Constraint::variables).chain(ready.map(|aggregate| aggregate.result));
            let found: Vec<_> = found.filter(|&variable| !known[variable]).collect();
            if found.is_empty() {
                return;
            }
            found.into_iter().for_each(|variable| known[variable] = true);
        }
    }

    fn missing(&self, mut needed: Vec<Variable>, mut known: Vec<bool>) -> Vec<Variable> {
        self.ground(&mut known);
        needed.extend(self.variables());
        needed.retain(|&variable| !known[variable]);
        needed.extend(self.aggregates.iter().flat_map(|it| it.body.missing(it.value.variables(), known.clone())));
        needed
    }

    /// More rounds than it can take from a row of one of its atoms to the matches of that row.
    pub fn latency(&self) -> u32 {
        let own = self.atoms.len() as u32 + self.aggregates.len() as u32 + 3;
        own + self.aggregates.iter().map(|aggregate| own + aggregate.body.latency()).sum::<u32>()
    }

    pub fn extend(&mut self, other: Conjunction) {
        self.atoms.extend(other.atoms);
        self.constraints.extend(other.constraints);
        self.aggregates.extend(other.aggregates);
    }

    pub fn renumber(&mut self, new: &impl Fn(Variable) -> Variable) {
        self.atoms.iter_mut().for_each(|atom| Column::renumber(&mut atom.columns, new));
        for constraint in &mut self.constraints {
            match constraint {
                Constraint::Compare { left, right, .. } => {
                    [left, right].into_iter().for_each(|side| side.renumber(new))
                }
                Constraint::Term { term, fields } => {
                    *term = new(*term);
                    Column::renumber(fields, new);
                }
            }
        }
        for Aggregate { result, value, group, body, .. } in &mut self.aggregates {
            group.iter_mut().chain([result]).for_each(|variable| *variable = new(*variable));
            value.renumber(new);
            body.renumber(new);
        }
    }

    /// A column that has the value of `expression`.
    pub fn column(&mut self, expression: Expr, fresh: &mut impl FnMut() -> Variable) -> Column {
        match expression {
            Expr::Variable(variable) => Column::Variable(variable),
            Expr::Constant(value) => Column::Constant(value),
            computed => {
                let variable = fresh();
                self.equate(Expr::Variable(variable), computed, fresh);
                Column::Variable(variable)
            }
        }
    }

    /// Adds `left = right`, in such a form that either side can be a key, and a term can be taken apart.
    pub fn equate(&mut self, left: Expr, right: Expr, fresh: &mut impl FnMut() -> Variable) {
        use Expr::{Apply, Constant, Variable};
        match (left, right) {
            (Variable(term), Apply(Operator::PACK, fields)) | (Apply(Operator::PACK, fields), Variable(term)) => {
                let fields = fields.into_iter().map(|field| self.column(field, fresh)).collect();
                self.constraints.push(Constraint::Term { term, fields });
            }
            (Apply(Operator::PACK, left), Apply(Operator::PACK, right)) if left.len() == right.len() => {
                left.into_iter().zip(right).for_each(|(left, right)| self.equate(left, right, fresh));
            }
            (left @ Apply(..), right @ Apply(..))
            | (left @ Apply(Operator::PACK, _), right @ Constant(_))
            | (left @ Constant(_), right @ Apply(Operator::PACK, _)) => {
                let both = fresh();
                [left, right].into_iter().for_each(|side| self.equate(Variable(both), side, fresh));
            }
            (left, right) => self.constraints.push(Constraint::Compare { test: Test::EQUAL, left, right }),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Atom {
    pub relation: usize,
    pub negated: bool,
    pub columns: Vec<Column>,
    pub span: Span,
}

impl Atom {
    pub fn over(relation: usize, variables: impl IntoIterator<Item = Variable>) -> Atom {
        let columns = variables.into_iter().map(Column::Variable).collect();
        Atom { relation, negated: false, columns, span: Span::default() }
    }

    pub fn negate(self) -> Atom {
        Atom { negated: !self.negated, ..self }
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> + '_ {
        self.columns.iter().filter_map(Column::variable)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Column {
    Variable(Variable),
    Constant(Value),
    Any,
}

impl Column {
    pub fn variable(&self) -> Option<Variable> {
        if let Column::Variable(variable) = self { Some(*variable) } else { None }
    }

    pub fn expression(&self) -> Option<Expr> {
        match *self {
            Column::Variable(variable) => Some(Expr::Variable(variable)),
            Column::Constant(value) => Some(Expr::Constant(value)),
            Column::Any => None,
        }
    }

    fn renumber(columns: &mut [Column], new: &impl Fn(Variable) -> Variable) {
        for column in columns {
            *column = column.variable().map_or(*column, |variable| Column::Variable(new(variable)));
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Constraint {
    Compare {
        test: Test,
        left: Expr,
        right: Expr,
    },
    /// The term has these fields, none of which is [`Column::Any`]. It makes the term, or takes it apart.
    Term {
        term: Variable,
        fields: Vec<Column>,
    },
}

impl Constraint {
    pub fn equal(variable: Variable, right: Expr) -> Self {
        Constraint::Compare { test: Test::EQUAL, left: Expr::Variable(variable), right }
    }

    pub fn variables(&self) -> Vec<Variable> {
        match self {
            Constraint::Compare { left, right, .. } => [left.variables(), right.variables()].concat(),
            Constraint::Term { term, fields } => fields.iter().filter_map(Column::variable).chain([*term]).collect(),
        }
    }

    pub fn is_equation(&self) -> bool {
        !matches!(self, Constraint::Compare { test, .. } if test.comparison != Comparison::Equal)
    }

    /// Whether it has variables that are not `known`, and gives all of them values.
    pub fn defines(&self, known: impl Fn(Variable) -> bool) -> bool {
        match self {
            Constraint::Term { term, fields } => known(*term) != fields.iter().filter_map(Column::variable).all(&known),
            Constraint::Compare { .. } => self.definition(known).is_some(),
        }
    }

    /// The variable that a plain equation defines, and its value, once the `known` ones have theirs.
    pub fn definition(&self, known: impl Fn(Variable) -> bool) -> Option<(Variable, &Expr)> {
        let Constraint::Compare { test: Test { comparison: Comparison::Equal, .. }, left, right } = self else {
            return None;
        };
        [(left, right), (right, left)].into_iter().find_map(|sides| match sides {
            (&Expr::Variable(variable), value) if !known(variable) && value.variables().into_iter().all(&known) => {
                Some((variable, value))
            }
            _ => None,
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    pub result: Variable,
    pub fold: Fold,
    /// That of `value`.
    pub kind: Kind,
    pub value: Expr,
    /// The variables shared with the rest of the rule.
    pub group: Vec<Variable>,
    /// No positive atom of it has a [`Column::Any`], so that its variables tell its matches apart.
    pub body: Conjunction,
    pub span: Span,
}

impl Aggregate {
    pub fn shared(&self) -> impl Iterator<Item = Variable> + '_ {
        self.group.iter().copied().chain([self.result])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fold {
    Count,
    Sum,
    Mean,
    Min,
    Max,
}

impl Fold {
    /// Folds numbers that come with their multiplicities. Floats must come in order, so that rounding is the same.
    pub fn apply(self, kind: Kind, values: impl Iterator<Item = (Value, i32)>) -> Option<Value> {
        let number = |value| kind.to_f64(value);
        let by_size = |a: &Value, b: &Value| number(*a).total_cmp(&number(*b));
        match self {
            Fold::Count => Some(values.fold(0, |sum, (_, times)| sum.wrapping_add(times as Value))),
            Fold::Sum if kind != Kind::Float => {
                Some(values.fold(0, |sum, (value, times)| sum.wrapping_add(value.wrapping_mul(times as Value))))
            }
            Fold::Sum | Fold::Mean => {
                let add =
                    |(sum, count), (value, times)| (sum + number(value) * f64::from(times), count + f64::from(times));
                let (sum, count): (f64, f64) = values.fold((0.0, 0.0), add);
                let result = if self == Fold::Sum { Some(sum) } else { (count > 0.0).then(|| sum / count) };
                result.map(|result| (result as f32).to_bits())
            }
            Fold::Min => values.map(|(value, _)| value).min_by(by_size),
            Fold::Max => values.map(|(value, _)| value).max_by(by_size),
        }
    }
}
