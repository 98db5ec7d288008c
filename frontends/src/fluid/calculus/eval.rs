//! Runs a program, whatever its types (Figure 1), on a machine with environments and an explicit stack.

use super::{Binder, Expression, Node, Operator, Tree};
use crate::{Failure, Span};
use isopath_vocabulary::fluid::{PARENT, Type, Types, Witness};
use std::collections::BTreeMap;

/// Copying so many bytes, or passing so many bindings, counts as a step.
const STRIDE: usize = 8;

/// An index into [`Machine::bindings`], counted from 1.
type Environment = usize;

#[derive(Clone, Copy)]
enum Value {
    Number(u128),
    Boolean(bool),
    Text(isopath_engine::Value),
    /// A `func` or a `tfunc`, or what a `fix` binds.
    Closure(Node, Environment),
    Object(usize),
    Cell(usize),
}

enum Task {
    Evaluate(Node, Environment),
    /// Its operands are on the stack.
    Finish(Node, Environment),
    /// The value of a `let`'s binding of that index is on the stack.
    Bind(Node, usize, Environment),
}

struct Machine<'a> {
    tree: &'a Tree,
    types: &'a Types,
    steps: u64,
    tasks: Vec<Task>,
    stack: Vec<Value>,
    bindings: Vec<(Binder, Value, Environment)>,
    objects: Vec<BTreeMap<isopath_engine::Value, Value>>,
    cells: Vec<Value>,
}

/// The result as it is printed.
pub fn run(tree: &Tree, types: &Types, max_steps: u64) -> Result<String, Failure> {
    let (stack, bindings, objects, cells) = Default::default();
    let tasks = vec![Task::Evaluate(tree.root, 0)];
    let mut machine = Machine { tree, types, steps: max_steps, tasks, stack, bindings, objects, cells };
    while let Some(task) = machine.tasks.pop() {
        machine.spend(STRIDE)?;
        match task {
            Task::Evaluate(node, environment) => machine.evaluate(node, environment)?,
            Task::Finish(node, environment) => machine.finish(node, environment)?,
            Task::Bind(node, index, environment) => machine.go_on(node, index + 1, environment),
        }
    }
    let result = machine.pop();
    Ok(machine.show(result))
}

impl Machine<'_> {
    fn spend(&mut self, work: usize) -> Result<(), Failure> {
        self.steps = self.steps.checked_sub((work / STRIDE) as u64).ok_or(Failure::OutOfSteps)?;
        Ok(())
    }

    fn pop(&mut self) -> Value {
        self.stack.pop().expect("each task leaves its value")
    }

    fn bind(&mut self, binder: Binder, value: Value, outer: Environment) -> Environment {
        self.bindings.push((binder, value, outer));
        self.bindings.len()
    }

    fn evaluate(&mut self, node: Node, environment: Environment) -> Result<(), Failure> {
        let mut after = |operands: &mut dyn DoubleEndedIterator<Item = Node>| {
            self.tasks.push(Task::Finish(node, environment));
            self.tasks.extend(operands.rev().map(|operand| Task::Evaluate(operand, environment)));
        };
        match self.tree.nodes[node].0 {
            Expression::Number(number) => self.stack.push(Value::Number(number)),
            Expression::Boolean(truth) => self.stack.push(Value::Boolean(truth)),
            Expression::Text(text) => self.stack.push(Value::Text(text)),
            Expression::Func(..) | Expression::Abstract(..) => self.stack.push(Value::Closure(node, environment)),
            Expression::Variable(binder) => {
                let outwards = std::iter::successors(Some(self.bindings[environment - 1]), |binding| {
                    Some(self.bindings[binding.2.checked_sub(1)?])
                });
                let (passed, (_, value, _)) = outwards.enumerate().find(|it| it.1.0 == binder).expect("it is in scope");
                self.spend(passed / STRIDE)?;
                match value {
                    Value::Closure(fix, outer) if matches!(self.tree.nodes[fix].0, Expression::Fix(..)) => {
                        self.tasks.push(Task::Evaluate(fix, outer))
                    }
                    _ => self.stack.push(value),
                }
            }
            Expression::Fix(binder, body) => {
                let inner = self.bind(binder, Value::Closure(node, environment), environment);
                self.tasks.push(Task::Evaluate(body, inner));
            }
            Expression::Let(..) => self.go_on(node, 0, environment),
            Expression::Instantiate(first, _) | Expression::If(first, ..) | Expression::Matches(first, _) => {
                after(&mut [first].into_iter())
            }
            Expression::Object(ref fields) => after(&mut fields.iter().map(|field| field.1)),
            Expression::Operation(_, ref operands) => after(&mut operands.iter().copied()),
        }
        Ok(())
    }

    /// Goes on with a `let` at the binding of that index.
    fn go_on(&mut self, node: Node, index: usize, mut environment: Environment) {
        let Expression::Let(bindings, body) = &self.tree.nodes[node].0 else { return };
        if let Some(last) = index.checked_sub(1) {
            let value = self.pop();
            environment = self.bind(bindings[last].0, value, environment);
        }
        self.tasks.extend((index < bindings.len()).then_some(Task::Bind(node, index, environment)));
        self.tasks.push(Task::Evaluate(bindings.get(index).map_or(*body, |next| next.1), environment));
    }

    fn finish(&mut self, node: Node, environment: Environment) -> Result<(), Failure> {
        let (expression, span) = &self.tree.nodes[node];
        let count = match expression {
            Expression::Object(fields) => fields.len(),
            Expression::Operation(_, operands) => operands.len(),
            _ => 1,
        };
        let operands = self.stack.split_off(self.stack.len() - count);
        let code = |closure: Node| &self.tree.nodes[closure].0;
        let value = match (expression, &operands[..]) {
            (Expression::Object(fields), _) => {
                self.object(fields.iter().map(|field| field.0).zip(operands).collect())?
            }
            (&Expression::If(_, then, otherwise), &[Value::Boolean(truth)]) => {
                self.tasks.push(Task::Evaluate(if truth { then } else { otherwise }, environment));
                return Ok(());
            }
            (Expression::Instantiate(..), &[Value::Closure(f, outer)])
                if let Expression::Abstract(_, body) = *code(f) =>
            {
                self.tasks.push(Task::Evaluate(body, outer));
                return Ok(());
            }
            (Expression::Operation(Operator::Apply, _), &[Value::Closure(f, outer), argument])
                if let Expression::Func(parameter, body) = *code(f) =>
            {
                let inner = self.bind(parameter, argument, outer);
                self.tasks.push(Task::Evaluate(body, inner));
                return Ok(());
            }
            (&Expression::Matches(_, pattern), &[Value::Text(text)]) => {
                match self.types.witness(self.types.make(Type::Both(self.types.make(Type::Text(text)), pattern))) {
                    Witness::Undecided => return Err(Failure::TooLarge(*span, "the pattern's automaton")),
                    witness => Value::Boolean(witness != Witness::None),
                }
            }
            (&Expression::Operation(operator, _), operands) => self.operate(operator, operands, *span)?,
            _ => return Err(self.stuck(&operands, *span)),
        };
        self.stack.push(value);
        Ok(())
    }

    fn operate(&mut self, operator: Operator, operands: &[Value], span: Span) -> Result<Value, Failure> {
        let store = self.types.store();
        Ok(match (operator, operands) {
            (Operator::Multiply, &[Value::Number(a), Value::Number(b)]) => {
                Value::Number(a.checked_mul(b).ok_or(Failure::TooLarge(span, "the product"))?)
            }
            (Operator::Append, &[Value::Text(a), Value::Text(b)]) => {
                self.spend(store.text(a).len() + store.text(b).len())?;
                Value::Text(store.symbol(&[store.text(a), store.text(b)].concat()))
            }
            (Operator::HasField, &[Value::Object(o), Value::Text(key)]) => {
                Value::Boolean(self.objects[o].contains_key(&key))
            }
            (Operator::Lookup, &[Value::Object(mut holder), Value::Text(key)]) => loop {
                self.spend(STRIDE)?;
                match [key, store.symbol(PARENT)].map(|key| self.objects[holder].get(&key)) {
                    [Some(&value), _] => break value,
                    [_, Some(&Value::Object(parent))] => holder = parent,
                    _ => return Err(Failure::Stuck(span, format!("no field {} is found", self.show(operands[1])))),
                }
            },
            (Operator::Update | Operator::Delete, &[Value::Object(o), Value::Text(key), ref value @ ..]) => {
                let mut fields = self.objects[o].clone();
                fields.remove(&key);
                fields.extend(value.first().map(|&value| (key, value)));
                self.object(fields)?
            }
            (Operator::Ref, &[content]) => {
                self.cells.push(content);
                Value::Cell(self.cells.len() - 1)
            }
            (Operator::Deref, &[Value::Cell(cell)]) => self.cells[cell],
            (Operator::Assign, &[Value::Cell(cell), content]) => {
                self.cells[cell] = content;
                operands[0]
            }
            _ => return Err(self.stuck(operands, span)),
        })
    }

    fn object(&mut self, fields: BTreeMap<isopath_engine::Value, Value>) -> Result<Value, Failure> {
        self.spend(STRIDE * (8 + fields.len()))?;
        self.objects.push(fields);
        Ok(Value::Object(self.objects.len() - 1))
    }

    fn stuck(&self, operands: &[Value], span: Span) -> Failure {
        let shown = Vec::from_iter(operands.iter().map(|&operand| self.show(operand)));
        Failure::Stuck(span, format!("this cannot be done with {}", shown.join(" and ")))
    }

    fn show(&self, value: Value) -> String {
        match value {
            Value::Number(number) => number.to_string(),
            Value::Boolean(truth) => truth.to_string(),
            Value::Text(text) => {
                let text = self.types.store().text(text).replace('\\', "\\\\");
                format!("\"{}\"", text.replace('"', "\\\"").replace('\n', "\\n"))
            }
            Value::Closure(..) => "<function>".to_owned(),
            Value::Object(_) => "<object>".to_owned(),
            Value::Cell(_) => "<reference>".to_owned(),
        }
    }
}
