//! A checked program: names resolved, types agreed, variables grounded, negation stratified.

use std::borrow::Cow;
use std::sync::Arc;

use crate::functor::Body;
use crate::{Functors, RuleError, Store, Value};

/// The most columns that a relation, or a rule between two joins, may hold.
pub(crate) const MAX_COLUMNS: usize = 31;

/// How many times a recursive stratum settles and then fires its deferred rules.
pub(crate) const STAGES: u32 = 48;

/// The name and text of a rule file.
#[derive(Clone, Debug)]
pub struct RuleFile {
    pub name: Cow<'static, str>,
    pub text: Cow<'static, str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RelationId(pub(crate) usize);

/// Rules that are ready to run.
#[derive(Clone)]
pub struct Program {
    pub(crate) relations: Vec<Relation>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) functors: Vec<Body>,
    pub(crate) store: Arc<Store>,
}

impl Program {
    /// Parses and checks `files` as one program, interning its constants in `store`.
    pub fn compile(files: &[RuleFile], functors: &Functors, store: Arc<Store>) -> Result<Program, RuleError> {
        crate::syntax::parse(files)
            .and_then(|items| crate::check::check(&items, files, functors, store))
            .map_err(|mistake| mistake.render(files))
    }

    pub fn relation(&self, name: &str) -> Option<RelationId> {
        self.relations.iter().position(|relation| relation.name == name).map(RelationId)
    }

    pub fn arity(&self, relation: RelationId) -> usize {
        self.relations[relation.0].arity
    }

    /// The relations marked `.output`.
    pub fn outputs(&self) -> Vec<RelationId> {
        (0..self.relations.len()).filter(|&index| self.relations[index].output).map(RelationId).collect()
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Relation {
    pub name: String,
    pub arity: usize,
    pub input: bool,
    pub output: bool,
    pub bound: Option<Bound>,
    /// From `.defer`: the first stage at which its rules fire.
    pub first_stage: Option<u32>,
}

/// From `.bound`: a group takes a round's new rows only if it had fewer than `limit` before, and has at
/// most `ceiling` with them. Once it has refused a row it takes no more.
///
/// The limit is an expression over a row's columns. Rows with different limits are in different groups.
#[derive(Clone, Debug)]
pub(crate) struct Bound {
    pub group: Vec<usize>,
    pub limit: Expr,
    /// As a multiple of the limit.
    pub ceiling: u32,
    /// The relation that takes the refused rows.
    pub overflow: usize,
    /// From `into`: the bounded relation whose refused rows get a second chance here, and join it if they are taken.
    pub readmits_to: Option<usize>,
}

pub(crate) type Variable = usize;

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    /// `file:line`, for profiles.
    pub place: String,
    pub heads: Vec<Head>,
    pub body: Conjunction,
    pub variables: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Head {
    pub relation: usize,
    pub columns: Vec<Expr>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Conjunction {
    /// In the order written.
    pub atoms: Vec<Atom>,
    pub constraints: Vec<Constraint>,
    pub aggregates: Vec<Aggregate>,
}

#[derive(Clone, Debug)]
pub(crate) struct Atom {
    pub relation: usize,
    pub negated: bool,
    pub columns: Vec<Column>,
}

impl Atom {
    pub fn variables(&self) -> impl Iterator<Item = Variable> + '_ {
        self.columns.iter().filter_map(|column| match column {
            Column::Variable(variable) => Some(*variable),
            _ => None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Column {
    Variable(Variable),
    Constant(Value),
    Any,
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub test: Test,
    pub left: Expr,
    pub right: Expr,
}

impl Constraint {
    pub fn equal(variable: Variable, right: Expr) -> Self {
        Self { test: Test::EQUAL, left: Expr::Variable(variable), right }
    }

    pub fn variables(&self) -> Vec<Variable> {
        let mut variables = self.left.variables();
        variables.extend(self.right.variables());
        variables
    }

    /// The variable that this equation defines, and its value, once the `known` ones have theirs.
    pub fn definition(&self, known: impl Fn(Variable) -> bool) -> Option<(Variable, &Expr)> {
        if self.test.comparison != Comparison::Equal {
            return None;
        }
        [(&self.left, &self.right), (&self.right, &self.left)].into_iter().find_map(|sides| match sides {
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
    pub value: Expr,
    /// The variables shared with the rest of the rule.
    pub group: Vec<Variable>,
    /// The variables of `body` that tell its matches apart.
    pub locals: Vec<Variable>,
    pub body: Conjunction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fold {
    Count,
    Sum,
    Min,
    Max,
}

impl Fold {
    /// Folds values that come with their multiplicities.
    pub fn apply(self, values: impl Iterator<Item = (i32, i32)>) -> Option<i32> {
        match self {
            Fold::Count => Some(values.fold(0, |sum, (_, times)| sum.wrapping_add(times))),
            Fold::Sum => Some(values.fold(0, |sum, (value, times)| sum.wrapping_add(value.wrapping_mul(times)))),
            Fold::Min => values.map(|(value, _)| value).min(),
            Fold::Max => values.map(|(value, _)| value).max(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Expr {
    Variable(Variable),
    Constant(Value),
    Apply(Operator, Vec<Expr>),
}

impl Expr {
    pub fn variables(&self) -> Vec<Variable> {
        match self {
            Expr::Variable(variable) => vec![*variable],
            Expr::Constant(_) => Vec::new(),
            Expr::Apply(_, operands) => operands.iter().flat_map(Expr::variables).collect(),
        }
    }

    pub fn value(&self, variables: &impl Fn(Variable) -> Option<Value>, functors: &[Body]) -> Option<Value> {
        match self {
            Expr::Variable(variable) => variables(*variable),
            Expr::Constant(value) => Some(*value),
            Expr::Apply(operator, operands) => match &operands[..] {
                [a] => operator.apply(&[a.value(variables, functors)?], functors),
                [a, b] => operator.apply(&[a.value(variables, functors)?, b.value(variables, functors)?], functors),
                _ => {
                    let values: Option<smallvec::SmallVec<[_; 8]>> =
                        operands.iter().map(|operand| operand.value(variables, functors)).collect();
                    operator.apply(&values?, functors)
                }
            },
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Arithmetic(Arithmetic),
    Functor(usize),
}

impl Operator {
    #[inline]
    pub fn apply(self, operands: &[Value], functors: &[Body]) -> Option<Value> {
        match self {
            Operator::Arithmetic(operation) => {
                operation.apply(operands[0] as i32, operands[1] as i32).map(|n| n as Value)
            }
            Operator::Functor(index) => functors[index](operands),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    BitAnd,
    BitOr,
}

impl Arithmetic {
    /// Numbers wrap at 32 bits, and a division by zero has no value.
    fn apply(self, left: i32, right: i32) -> Option<i32> {
        match self {
            Arithmetic::Add => Some(left.wrapping_add(right)),
            Arithmetic::Subtract => Some(left.wrapping_sub(right)),
            Arithmetic::Multiply => Some(left.wrapping_mul(right)),
            Arithmetic::Divide => (right != 0).then(|| left.wrapping_div(right)),
            Arithmetic::Remainder => (right != 0).then(|| left.wrapping_rem(right)),
            Arithmetic::BitAnd => Some(left & right),
            Arithmetic::BitOr => Some(left | right),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// A comparison, and whether it orders its operands as text or as numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Test {
    pub comparison: Comparison,
    pub textual: bool,
}

impl Test {
    pub const EQUAL: Test = Test { comparison: Comparison::Equal, textual: false };

    #[inline]
    pub fn holds(self, left: Value, right: Value, store: &Store) -> bool {
        let order = || match self.textual {
            true => store.text(left).cmp(store.text(right)),
            false => (left as i32).cmp(&(right as i32)),
        };
        match self.comparison {
            Comparison::Equal => left == right,
            Comparison::NotEqual => left != right,
            Comparison::Less => order().is_lt(),
            Comparison::LessOrEqual => order().is_le(),
            Comparison::Greater => order().is_gt(),
            Comparison::GreaterOrEqual => order().is_ge(),
        }
    }
}
