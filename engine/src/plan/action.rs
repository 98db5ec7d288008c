//! What happens to a row, or to a joined pair of rows: tests and computations over registers, then new rows.

use smallvec::SmallVec;

use crate::program::{Column, Constraint, Expr, Kind, MAX_COLUMNS, Operator, Test, Variable};
use crate::store::Value;

pub(crate) type Register = usize;

/// The first row's columns start at register 0 and the second row's here.
pub(crate) const RIGHT: Register = MAX_COLUMNS;
const SCRATCH: Register = 2 * MAX_COLUMNS;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Action {
    /// How many it needs. A step writes to later ones than it reads.
    pub registers: usize,
    pub constants: Vec<(Register, Value)>,
    pub steps: Vec<Step>,
    pub outputs: Vec<Output>,
}

impl Action {
    pub fn registers_read(&self) -> impl Iterator<Item = Register> {
        let steps = self.steps.iter().chain(self.outputs.iter().flat_map(|output| &output.steps));
        let operands = steps.flat_map(|step| -> SmallVec<[Register; 4]> {
            match step {
                Step::Test(_, left, right) => [*left, *right][..].into(),
                Step::Unpack(term, _) => [*term][..].into(),
                Step::Apply(_, operands, _) | Step::Range(_, operands, _) => operands[..].into(),
                Step::InRange(_, bounds, value) => bounds.iter().copied().chain([*value]).collect(),
            }
        });
        operands.chain(self.outputs.iter().flat_map(|output| output.columns.iter().copied()))
    }

    /// The most columns in a row that it makes.
    pub fn width(&self) -> usize {
        self.outputs.iter().map(|output| output.columns.len()).max().unwrap_or(0)
    }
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
    /// Puts a term's fields into these registers, if it has so many.
    Unpack(Register, std::ops::Range<Register>),
    /// Goes on once for each value between the bounds.
    Range(Kind, Vec<Register>, Register),
    InRange(Kind, Vec<Register>, Register),
}

/// Builds an [`Action`], keeping track of the register that holds each variable.
#[derive(Clone)]
pub(super) struct Builder {
    action: Action,
    homes: Vec<Option<Register>>,
}

impl Builder {
    pub fn new(variables: usize) -> Self {
        let action = Action { registers: SCRATCH, constants: Vec::new(), steps: Vec::new(), outputs: Vec::new() };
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

    /// Applies and removes the constraints whose operands are known: tests first, and ranges last.
    pub fn constrain(&mut self, pending: &mut Vec<Constraint>) {
        loop {
            self.test(pending, |_| true);
            let knows = |variable| self.knows(variable);
            let branches = |&index: &usize| matches!(pending[index].definition(knows), Some((_, Expr::Range(..))));
            let next = (0..pending.len()).filter(|&index| pending[index].defines(knows)).min_by_key(branches);
            let Some(index) = next else { return };
            self.apply(&pending.remove(index));
        }
    }

    /// Applies and removes the equations that only test what is known. They tend to pass few rows.
    pub fn select(&mut self, pending: &mut Vec<Constraint>) {
        self.test(pending, Constraint::is_equation);
    }

    fn test(&mut self, pending: &mut Vec<Constraint>, wanted: impl Fn(&Constraint) -> bool) {
        pending.retain(|constraint| {
            let ready = wanted(constraint) && constraint.variables().into_iter().all(|variable| self.knows(variable));
            if ready {
                self.apply(constraint);
            }
            !ready
        });
    }

    fn apply(&mut self, constraint: &Constraint) {
        match (constraint, constraint.definition(|variable| self.knows(variable))) {
            (_, Some((variable, value))) => self.homes[variable] = Some(self.evaluate(value)),
            (Constraint::Compare { left, right: Expr::Range(kind, bounds), .. }, _) => {
                let step = Step::InRange(*kind, self.evaluate_all(bounds), self.evaluate(left));
                self.action.steps.push(step);
            }
            (Constraint::Compare { test, left, right }, _) => {
                let step = Step::Test(*test, self.evaluate(left), self.evaluate(right));
                self.action.steps.push(step);
            }
            (Constraint::Term { term, fields }, _) => match self.homes[*term] {
                Some(home) => {
                    let first = self.reserve(fields.len());
                    self.action.steps.push(Step::Unpack(home, first..first + fields.len()));
                    self.read(first, fields);
                }
                None => {
                    let packed = Expr::Apply(Operator::PACK, fields.iter().filter_map(Column::expression).collect());
                    self.homes[*term] = Some(self.evaluate(&packed));
                }
            },
        }
    }

    pub fn output(&mut self, tag: usize, columns: &[Expr]) {
        let shared = self.action.steps.len();
        let columns = self.evaluate_all(columns);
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
                let (operands, result) = (self.evaluate_all(operands), self.reserve(1));
                self.action.steps.push(Step::Apply(*operator, operands, result));
                result
            }
            Expr::Range(kind, bounds) => {
                let (bounds, result) = (self.evaluate_all(bounds), self.reserve(1));
                self.action.steps.push(Step::Range(*kind, bounds, result));
                result
            }
        }
    }

    fn evaluate_all(&mut self, expressions: &[Expr]) -> Vec<Register> {
        expressions.iter().map(|expression| self.evaluate(expression)).collect()
    }

    fn constant(&mut self, value: Value) -> Register {
        let register = self.reserve(1);
        self.action.constants.push((register, value));
        register
    }

    /// The first of so many new registers.
    fn reserve(&mut self, count: usize) -> Register {
        self.action.registers += count;
        self.action.registers - count
    }
}
