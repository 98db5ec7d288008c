//! What happens to a row, or to a joined pair of rows: tests and computations over registers, then new rows.

use smallvec::SmallVec;

use crate::functor::Body;
use crate::program::{Column, Comparison, Constraint, Expr, MAX_COLUMNS, Operator, Test, Variable};
use crate::{Store, Value};

pub(crate) type Register = usize;

/// The first row's columns start at register 0 and the second row's here.
pub(crate) const RIGHT: Register = MAX_COLUMNS;
const SCRATCH: Register = 2 * MAX_COLUMNS;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Action {
    /// The registers at the start, with the constants in place.
    pub registers: Vec<Value>,
    pub steps: Vec<Step>,
    pub outputs: Vec<Output>,
}

/// A row to make. Its steps may fail without affecting the other outputs.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Output {
    pub steps: Vec<Step>,
    pub tag: usize,
    pub columns: Vec<Register>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Step {
    Test(Test, Register, Register),
    Apply(Operator, Vec<Register>, Register),
}

/// Runs `steps`, and tells whether all of them succeeded.
#[inline]
pub(crate) fn run(steps: &[Step], registers: &mut [Value], functors: &[Body], store: &Store) -> bool {
    steps.iter().all(|step| match step {
        Step::Test(test, left, right) => test.holds(registers[*left], registers[*right], store),
        Step::Apply(operator, operands, result) => {
            let value = match operands[..] {
                [a] => operator.apply(&[registers[a]], functors),
                [a, b] => operator.apply(&[registers[a], registers[b]], functors),
                _ => operator.apply(&operands.iter().map(|&r| registers[r]).collect::<SmallVec<[_; 8]>>(), functors),
            };
            value.map(|value| registers[*result] = value).is_some()
        }
    })
}

/// Builds an [`Action`], keeping track of the register that holds each variable.
#[derive(Clone)]
pub(super) struct Builder {
    action: Action,
    homes: Vec<Option<Register>>,
}

impl Builder {
    pub fn new(variables: usize) -> Self {
        let action = Action { registers: vec![0; SCRATCH], steps: Vec::new(), outputs: Vec::new() };
        Self { action, homes: vec![None; variables] }
    }

    pub fn knows(&self, variable: Variable) -> bool {
        self.homes[variable].is_some()
    }

    pub fn known(&self) -> impl Iterator<Item = Variable> + '_ {
        (0..self.homes.len()).filter(|&variable| self.knows(variable))
    }

    /// Whether a row passes through untested and unchanged.
    pub fn is_idle(&self) -> bool {
        self.action.steps.is_empty()
    }

    /// Matches the row at `first` against `columns`.
    pub fn read(&mut self, first: Register, columns: &[Column]) {
        for (register, column) in (first..).zip(columns) {
            let expected = match *column {
                Column::Any => continue,
                Column::Constant(value) => self.constant(value),
                Column::Variable(variable) => *self.homes[variable].get_or_insert(register),
            };
            if expected != register {
                self.action.steps.push(Step::Test(Test::EQUAL, register, expected));
            }
        }
    }

    /// Applies and removes the constraints whose operands are known, tests before definitions.
    pub fn constrain(&mut self, pending: &mut Vec<Constraint>) {
        loop {
            self.test(pending, |_| true);
            let defines = |constraint: &Constraint| constraint.definition(|variable| self.knows(variable)).is_some();
            let Some(index) = pending.iter().position(defines) else { return };
            let constraint = pending.remove(index);
            if let Some((variable, value)) = constraint.definition(|variable| self.knows(variable)) {
                self.homes[variable] = Some(self.evaluate(value));
            }
        }
    }

    /// Applies and removes the equations that only test what is known. They tend to pass few rows.
    pub fn select(&mut self, pending: &mut Vec<Constraint>) {
        self.test(pending, |test| test.comparison == Comparison::Equal);
    }

    fn test(&mut self, pending: &mut Vec<Constraint>, wanted: impl Fn(Test) -> bool) {
        pending.retain(|constraint| {
            let ready =
                wanted(constraint.test) && constraint.variables().into_iter().all(|variable| self.knows(variable));
            if ready {
                let (left, right) = (self.evaluate(&constraint.left), self.evaluate(&constraint.right));
                self.action.steps.push(Step::Test(constraint.test, left, right));
            }
            !ready
        });
    }

    pub fn output(&mut self, tag: usize, columns: &[Expr]) {
        let shared = self.action.steps.len();
        let columns = columns.iter().map(|column| self.evaluate(column)).collect();
        let steps = self.action.steps.split_off(shared);
        self.action.outputs.push(Output { steps, tag, columns });
    }

    pub fn output_variables(&mut self, tag: usize, variables: &[Variable]) {
        self.output(tag, &variables.iter().copied().map(Expr::Variable).collect::<Vec<_>>());
    }

    pub fn finish(self) -> Action {
        self.action
    }

    fn evaluate(&mut self, expression: &Expr) -> Register {
        match expression {
            Expr::Variable(variable) => self.homes[*variable].expect("the checker grounds every variable"),
            Expr::Constant(value) => self.constant(*value),
            Expr::Apply(operator, operands) => {
                let operands = operands.iter().map(|operand| self.evaluate(operand)).collect();
                let result = self.constant(0);
                self.action.steps.push(Step::Apply(*operator, operands, result));
                result
            }
        }
    }

    fn constant(&mut self, value: Value) -> Register {
        self.action.registers.push(value);
        self.action.registers.len() - 1
    }
}
