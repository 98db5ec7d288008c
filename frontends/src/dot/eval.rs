//! Runs a program, whatever its types.
//!
//! The three semantics are one machine with environments. πDOT evaluates a record's fields when it is made. pDOT never
//! does: a path is looked up only when it is called or is the result, and then by way of its aliases.

use std::fmt;

use isopath_engine::{Store, Value};

use super::Calculus;
use super::tree::{Form, TermIndex, Tree, VariableIndex};
use crate::Failure;

/// What a program ends with. Two results of runs that start alike are the same object if they are equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Literal(String),
    /// Numbered in the order of creation.
    Object(usize),
    Function(usize),
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Outcome::Literal(text) => text,
            Outcome::Object(_) => "<object>",
            Outcome::Function(_) => "<function>",
        })
    }
}

/// An index into [`Machine::bindings`]. The first is the empty one.
type Environment = usize;

struct Binding {
    variable: Option<VariableIndex>,
    value: Cell,
    outer: Environment,
    /// One further out, so that a lookup takes few steps, and how many bindings there are.
    jump: Environment,
    length: usize,
}

/// An index into [`Machine::cells`].
type Cell = usize;

#[derive(Clone)]
enum Content {
    /// A literal, a function, or in pDOT a path that has not been looked up.
    Term(TermIndex, Environment),
    Object(Vec<(Value, Cell)>),
}

/// What to do with the next value.
#[derive(Clone, Copy)]
enum Frame {
    /// Bind it to the block's variable at that position.
    Bind(TermIndex, usize, Environment),
    /// Make it that definition's field of the object.
    Define(TermIndex, usize, Environment, Cell),
    /// Look it up, if it is a path.
    Force,
    Select(TermIndex, Value),
    Argument(TermIndex, Environment),
    Callee(TermIndex, Cell),
    Apply(TermIndex, Cell),
}

enum Control {
    Evaluate(TermIndex, Environment),
    Return(Cell),
}

struct Machine<'a> {
    tree: &'a Tree,
    store: &'a Store,
    bindings: Vec<Binding>,
    cells: Vec<Content>,
    stack: Vec<Frame>,
}

pub fn run(tree: &Tree, store: &Store, max_steps: u64) -> Result<Outcome, Failure> {
    let empty = Binding { variable: None, value: 0, outer: 0, jump: 0, length: 0 };
    let mut machine = Machine { tree, store, bindings: vec![empty], cells: Vec::new(), stack: vec![Frame::Force] };
    let mut control = Control::Evaluate(tree.terms.len() - 1, 0);
    for _ in 0..max_steps {
        control = match control {
            Control::Evaluate(term, environment) => machine.evaluate(term, environment),
            Control::Return(cell) => match machine.stack.pop() {
                Some(frame) => machine.resume(frame, cell)?,
                None => return Ok(machine.outcome(cell)),
            },
        };
    }
    Err(Failure::OutOfSteps)
}

impl Machine<'_> {
    fn evaluate(&mut self, term: TermIndex, environment: Environment) -> Control {
        match &self.tree.terms[term].form {
            Form::Path { .. } if self.tree.calculus != Calculus::PDot => self.follow(term, environment),
            Form::Path { root, labels, .. } if labels.is_empty() => Control::Return(self.look_up(*root, environment)),
            Form::Path { .. } | Form::Literal(..) | Form::Function { .. } => {
                Control::Return(self.make(Content::Term(term, environment)))
            }
            Form::Block { .. } => self.next_binding(term, 0, environment),
            Form::New { this, .. } => {
                let object = self.make(Content::Object(Vec::new()));
                let inside = self.bind(*this, object, environment);
                self.next_definition(term, 0, inside, object)
            }
            &Form::Select(record, label) => self.then(Frame::Select(term, label), record, environment),
            &Form::Call { callee, .. } => self.then(Frame::Argument(term, environment), callee, environment),
        }
    }

    fn resume(&mut self, frame: Frame, cell: Cell) -> Result<Control, Failure> {
        let tree = self.tree;
        Ok(match (frame, &self.cells[cell]) {
            (Frame::Force, &Content::Term(term, environment)) if matches!(tree.terms[term].form, Form::Path { .. }) => {
                self.stack.push(Frame::Force);
                self.follow(term, environment)
            }
            (Frame::Force, _) => Control::Return(cell),
            (Frame::Bind(block, index, environment), _) => {
                let Form::Block { bindings, .. } = &tree.terms[block].form else { unreachable!("only a block binds") };
                let inside = self.bind(bindings[index], cell, environment);
                self.next_binding(block, index + 1, inside)
            }
            (Frame::Define(new, index, environment, object), _) => {
                if let (Form::New { definitions, .. }, Content::Object(fields)) =
                    (&tree.terms[new].form, &mut self.cells[object])
                {
                    fields.push((definitions[index].label, cell));
                }
                self.next_definition(new, index + 1, environment, object)
            }
            (Frame::Select(term, label), content) => {
                let fields = if let Content::Object(fields) = content { &fields[..] } else { &[] };
                let found = fields.iter().find(|field| field.0 == label);
                Control::Return(
                    found
                        .ok_or_else(|| self.stuck(term, cell, &format!("has no member `{}`", self.store.text(label))))?
                        .1,
                )
            }
            (Frame::Argument(call, environment), _) => {
                let Form::Call { argument, .. } = tree.terms[call].form else {
                    unreachable!("only a call has an argument")
                };
                self.then(Frame::Callee(call, cell), argument, environment)
            }
            (Frame::Callee(call, callee), _) => {
                self.stack.extend([Frame::Apply(call, cell), Frame::Force]);
                if let Form::Call { method: Some(label), .. } = tree.terms[call].form {
                    self.stack.push(Frame::Select(call, label));
                }
                Control::Return(callee)
            }
            (Frame::Apply(_, argument), &Content::Term(term, environment))
                if let Form::Function { parameter, body } = tree.terms[term].form =>
            {
                Control::Evaluate(body, self.bind(parameter, argument, environment))
            }
            (Frame::Apply(call, _), _) => return Err(self.stuck(call, cell, "is no function")),
        })
    }

    fn follow(&mut self, term: TermIndex, environment: Environment) -> Control {
        let Form::Path { root, labels, .. } = &self.tree.terms[term].form else {
            unreachable!("only a path is followed")
        };
        self.stack.extend(labels.iter().rev().flat_map(|&label| [Frame::Select(term, label), Frame::Force]));
        Control::Return(self.look_up(*root, environment))
    }

    fn next_binding(&mut self, block: TermIndex, index: usize, environment: Environment) -> Control {
        let Form::Block { bindings, result } = &self.tree.terms[block].form else { unreachable!("only a block binds") };
        match bindings.get(index).and_then(|&variable| self.tree.variables[variable].value) {
            Some(value) => self.then(Frame::Bind(block, index, environment), value, environment),
            None => Control::Evaluate(*result, environment),
        }
    }

    fn next_definition(&mut self, new: TermIndex, from: usize, environment: Environment, object: Cell) -> Control {
        let Form::New { definitions, .. } = &self.tree.terms[new].form else { unreachable!("only `new` defines") };
        match (from..definitions.len()).find_map(|index| Some((index, definitions[index].value?))) {
            Some((index, value)) => self.then(Frame::Define(new, index, environment, object), value, environment),
            None => Control::Return(object),
        }
    }

    fn then(&mut self, frame: Frame, term: TermIndex, environment: Environment) -> Control {
        self.stack.push(frame);
        Control::Evaluate(term, environment)
    }

    fn make(&mut self, content: Content) -> Cell {
        self.cells.push(content);
        self.cells.len() - 1
    }

    fn bind(&mut self, variable: VariableIndex, value: Cell, outer: Environment) -> Environment {
        let length = |environment: Environment| self.bindings[environment].length;
        let (once, twice) = (self.bindings[outer].jump, self.bindings[self.bindings[outer].jump].jump);
        let jump = if length(outer) - length(once) == length(once) - length(twice) { twice } else { outer };
        self.bindings.push(Binding { variable: Some(variable), value, outer, jump, length: length(outer) + 1 });
        self.bindings.len() - 1
    }

    /// An inner variable always has a later index than an outer one.
    fn look_up(&self, variable: VariableIndex, mut environment: Environment) -> Cell {
        while self.bindings[environment].variable > Some(variable) {
            let Binding { outer, jump, .. } = self.bindings[environment];
            environment = if self.bindings[jump].variable >= Some(variable) { jump } else { outer };
        }
        self.bindings[environment].value
    }

    fn outcome(&self, cell: Cell) -> Outcome {
        match self.cells[cell] {
            Content::Term(term, _) if let Form::Literal(_, text) = &self.tree.terms[term].form => {
                Outcome::Literal(text.clone())
            }
            Content::Term(..) => Outcome::Function(cell),
            Content::Object(_) => Outcome::Object(cell),
        }
    }

    fn stuck(&self, term: TermIndex, cell: Cell, cause: &str) -> Failure {
        Failure::Stuck(self.tree.terms[term].span, format!("{} {cause}", self.outcome(cell)))
    }
}
