//! Computations and comparisons on values.

use super::{Kind, Variable};
use crate::functor::Body;
use crate::store::{Store, Value};

#[derive(Clone, Debug)]
pub(crate) enum Expr {
    Variable(Variable),
    Constant(Value),
    Apply(Operator, Vec<Expr>),
    /// It has many values, so it stands only on the right of an equation with a variable.
    Range(Kind, Vec<Expr>),
}

impl Expr {
    pub fn variables(&self) -> Vec<Variable> {
        match self {
            Expr::Variable(variable) => vec![*variable],
            Expr::Constant(_) => Vec::new(),
            Expr::Apply(_, operands) | Expr::Range(_, operands) => operands.iter().flat_map(Expr::variables).collect(),
        }
    }

    pub fn renumber(&mut self, new: &impl Fn(Variable) -> Variable) {
        match self {
            Expr::Variable(variable) => *variable = new(*variable),
            Expr::Constant(_) => {}
            Expr::Apply(_, operands) | Expr::Range(_, operands) => {
                operands.iter_mut().for_each(|operand| operand.renumber(new));
            }
        }
    }

    pub fn value(&self, variables: &impl Fn(Variable) -> Option<Value>, functors: &[Body]) -> Option<Value> {
        match self {
            Expr::Variable(variable) => variables(*variable),
            Expr::Constant(value) => Some(*value),
            Expr::Range(..) => None,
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

    /// Its value if it has one, or all those of a range.
    pub fn values(&self, variables: &impl Fn(Variable) -> Option<Value>, functors: &[Body]) -> Vec<Value> {
        let Expr::Range(kind, bounds) = self else { return self.value(variables, functors).into_iter().collect() };
        let bounds: Option<Vec<_>> = bounds.iter().map(|bound| bound.value(variables, functors)).collect();
        bounds.map(|bounds| range(*kind, &bounds).values().collect()).unwrap_or_default()
    }
}

/// `range(from, to)` or `range(from, to, step)`. With a step of zero, it has only its first value.
#[derive(Clone, Copy)]
pub(crate) struct Range {
    kind: Kind,
    from: f64,
    to: f64,
    step: f64,
}

pub(crate) fn range(kind: Kind, bounds: &[Value]) -> Range {
    let (from, to) = (kind.to_f64(bounds[0]), kind.to_f64(bounds[1]));
    Range { kind, from, to, step: bounds.get(2).map_or(if from <= to { 1.0 } else { -1.0 }, |&step| kind.to_f64(step)) }
}

impl Range {
    pub fn values(self) -> impl Iterator<Item = Value> {
        let is_float = self.kind == Kind::Float;
        let next = move |&at: &f64| {
            let next = if is_float { f64::from(at as f32 + self.step as f32) } else { at + self.step };
            (next != at).then_some(next)
        };
        let values = std::iter::successors(Some(self.from), next).take_while(move |&at| self.is_before_end(at));
        values.map(move |at| if is_float { (at as f32).to_bits() } else { at as i64 as Value })
    }

    pub fn contains(self, value: Value) -> bool {
        if self.kind == Kind::Float || self.step == 0.0 {
            return self.values().any(|other| other == value);
        }
        let at = self.kind.to_f64(value);
        self.is_before_end(at) && (at - self.from) * self.step >= 0.0 && (at - self.from) % self.step == 0.0
    }

    fn is_before_end(self, at: f64) -> bool {
        if self.step == 0.0 { at != self.to } else { (self.to - at) * self.step > 0.0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    /// The most common ones, which are worth computing in place.
    Arithmetic(Arithmetic),
    Functor(usize),
}

impl Operator {
    /// Makes a term of its operands.
    pub const PACK: Operator = Operator::Functor(0);

    #[inline]
    pub fn apply(self, operands: &[Value], functors: &[Body]) -> Option<Value> {
        match self {
            Operator::Arithmetic(operation) => Some(operation.apply(operands[0], operands[1])),
            Operator::Functor(index) => (functors[index].once)(operands),
        }
    }
}

/// These are the same for signed and unsigned integers, which wrap at 32 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    BitAnd,
    BitOr,
    BitXor,
}

impl Arithmetic {
    #[inline]
    pub fn apply(self, left: Value, right: Value) -> Value {
        match self {
            Arithmetic::Add => left.wrapping_add(right),
            Arithmetic::Subtract => left.wrapping_sub(right),
            Arithmetic::Multiply => left.wrapping_mul(right),
            Arithmetic::BitAnd => left & right,
            Arithmetic::BitOr => left | right,
            Arithmetic::BitXor => left ^ right,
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

impl Comparison {
    pub fn opposite(self) -> Comparison {
        match self {
            Comparison::Equal => Comparison::NotEqual,
            Comparison::NotEqual => Comparison::Equal,
            Comparison::Less => Comparison::GreaterOrEqual,
            Comparison::LessOrEqual => Comparison::Greater,
            Comparison::Greater => Comparison::LessOrEqual,
            Comparison::GreaterOrEqual => Comparison::Less,
        }
    }

    pub fn orders(self) -> bool {
        !matches!(self, Comparison::Equal | Comparison::NotEqual)
    }
}

/// A comparison, and how it orders its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Test {
    pub comparison: Comparison,
    pub kind: Kind,
}

impl Test {
    pub const EQUAL: Test = Test { comparison: Comparison::Equal, kind: Kind::Number };
    pub const NOT_EQUAL: Test = Test { comparison: Comparison::NotEqual, kind: Kind::Number };

    #[inline]
    pub fn holds(self, left: Value, right: Value, store: &Store) -> bool {
        let order = || self.kind.compare(left, right, store);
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
