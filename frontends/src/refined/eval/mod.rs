//! Runs a `.dref` program, whatever its types (Figures 2.1, 5.2 and 6.2).

mod objects;
mod values;

use super::Program;
use super::tree::{Declaration, Expr, Kind, Name, Pattern};
use super::walk::primitive;
use crate::{Failure, Span};
use isopath_vocabulary::refined::{Logic, Node, kinds};
use std::collections::BTreeMap;
use std::rc::Rc;
use values::{Dictionary, Value};

/// The caller's stack must have room for this many nested evaluations.
const MAX_DEPTH: u32 = 200_000;

const FUNCTIONS: &str = "fix get mem js_typeof js_not js_and js_or js_plus js_minus js_uminus js_mult js_div js_lt \
    js_le js_gt js_ge js_eek js_threek";

/// An index into [`Machine::bindings`], counted from 1.
type Environment = usize;

enum Stop<'a> {
    Break(Name, Span, Value<'a>),
    Failure(Failure),
}

type Outcome<'a> = Result<Value<'a>, Stop<'a>>;

fn stuck<'a, T>(span: Span, cause: impl Into<String>) -> Result<T, Stop<'a>> {
    Err(Stop::Failure(Failure::Stuck(span, cause.into())))
}

struct Machine<'a> {
    logic: &'a Logic,
    steps: u64,
    depth: u32,
    /// A `val` binds no value.
    bindings: Vec<(isopath_engine::Value, Option<Value<'a>>, Environment)>,
    /// What each reference holds, and its prototype if it is an object. The first is the root.
    heap: Vec<(Value<'a>, Option<usize>)>,
}

/// The result as it is printed.
pub fn run(program: &Program, logic: &Logic, max_steps: u64) -> Result<String, Failure> {
    let heap = vec![(Value::Dictionary(Rc::default()), None)];
    let mut machine = Machine { logic, steps: max_steps, depth: 0, bindings: Vec::new(), heap };
    match machine.items(&program.items, 0) {
        Ok(result) => Ok(result.show(0)),
        Err(Stop::Failure(failure)) => Err(failure),
        Err(Stop::Break(_, span, _)) => Err(Failure::Stuck(span, "no such label encloses this".to_owned())),
    }
}

impl<'a> Machine<'a> {
    fn spend(&mut self, steps: usize) -> Result<(), Stop<'a>> {
        self.steps = self.steps.checked_sub(steps as u64).ok_or(Stop::Failure(Failure::OutOfSteps))?;
        Ok(())
    }

    fn bind(&mut self, name: isopath_engine::Value, value: Option<Value<'a>>, environment: Environment) -> Environment {
        self.bindings.push((name, value, environment));
        self.bindings.len()
    }

    fn items(&mut self, items: &'a [Expr], mut environment: Environment) -> Outcome<'a> {
        let mut last = Value::Undefined;
        for item in items {
            match &item.kind {
                Kind::Let { binder, value: Some(value), .. } => {
                    let value = self.evaluate(value, environment)?;
                    environment = self.bind(binder.name.text, Some(value), environment);
                }
                Kind::Declare(Declaration::Val(name, _)) => environment = self.bind(name.text, None, environment),
                Kind::Declare(Declaration::Datatype { name, fields, .. }) => {
                    let keys = fields.iter().map(|field| Some(self.literal(field.0))).collect();
                    environment = self.bind(name.text, Some(Value::Array(Rc::new(keys))), environment);
                }
                Kind::Declare(_) => {}
                _ => last = self.evaluate(item, environment)?,
            }
        }
        Ok(last)
    }

    fn all(&mut self, all: &'a [Expr], environment: Environment) -> Result<Vec<Value<'a>>, Stop<'a>> {
        all.iter().map(|expression| self.evaluate(expression, environment)).collect()
    }

    fn nested(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Outcome<'a>) -> Outcome<'a> {
        self.spend(1)?;
        if self.depth == MAX_DEPTH {
            return Err(Stop::Failure(Failure::TooLarge(span, "the depth of calls")));
        }
        self.depth += 1;
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }

    fn evaluate(&mut self, expression: &'a Expr, environment: Environment) -> Outcome<'a> {
        self.nested(expression.span, |this| this.step(expression, environment))
    }

    fn step(&mut self, &Expr { span, ref kind }: &'a Expr, environment: Environment) -> Outcome<'a> {
        let mut value = |expression: &'a Expr| self.evaluate(expression, environment);
        match kind {
            Kind::Literal(literal) => Ok(self.literal(*literal)),
            Kind::Unknown(_) => Ok(Value::Number(f64::INFINITY)),
            Kind::Name(name) => self.look_up(span, *name, environment),
            Kind::Block(items) => self.items(items, environment),
            Kind::Assert(_, inner) | Kind::Thaw(_, inner) | Kind::Freeze { value: inner, .. } => value(inner),
            Kind::If(test, one, other) => {
                value(test).and_then(|test| value(if test.is_truthy() { one } else { other }))
            }
            Kind::Label(label, body) => match value(body) {
                Err(Stop::Break(target, _, result)) if target == *label => Ok(result),
                outcome => outcome,
            },
            Kind::Break(label, result) => Err(Stop::Break(*label, span, value(result)?)),
            Kind::Function(function) => Ok(Value::Closure(function, environment)),
            Kind::Call { callee, argument, .. } => {
                let (callee, argument) = (value(callee)?, value(argument)?);
                self.apply(span, callee, argument)
            }
            Kind::Tuple(components) => {
                let components = self.all(components, environment)?.into_iter().enumerate();
                Ok(Value::Dictionary(Rc::new(components.map(|(index, it)| (index.to_string().into(), it)).collect())))
            }
            Kind::Extend(base, entries) => self.extend(span, base.as_deref(), entries, environment),
            Kind::Fold(name, _, fields) => self.fold(span, name.text, fields, environment),
            Kind::ArrayValue(_, elements) => {
                Ok(Value::Array(Rc::new(self.all(elements, environment)?.into_iter().map(Some).collect())))
            }
            Kind::Ref(_, content) => value(content).map(|content| self.allocate(content, None)),
            Kind::Deref(reference) => value(reference).and_then(|it| self.cell(span, &it).cloned()),
            Kind::SetRef(reference, new) => {
                let (reference, new) = (value(reference)?, value(new)?);
                *self.cell(span, &reference)? = new.clone();
                Ok(new)
            }
            Kind::NewObject { content, prototype, .. } => match (value(content)?, value(prototype)?) {
                (content, Value::Reference(prototype)) => Ok(self.allocate(content, Some(prototype))),
                _ => stuck(span, "the prototype is not a reference"),
            },
            _ => stuck(span, "only a script has this form"),
        }
    }

    fn literal(&self, literal: isopath_engine::Value) -> Value<'a> {
        let text = |symbol| self.logic.store().text(symbol);
        match self.logic.get(literal) {
            _ if let Some(number) = self.logic.as_integer(literal) => Value::Number(number as f64),
            Node::Variable(written, ..) => Value::Number(text(written).parse().unwrap_or(f64::NAN)),
            Node::Text(symbol) => Value::Text(text(symbol).into()),
            Node::Constant(kind @ (kinds::TRUE | kinds::FALSE)) => Value::Boolean(kind == kinds::TRUE),
            Node::Constant(kinds::NULL) => Value::Null,
            Node::Constant(kinds::NAN) => Value::Number(f64::NAN),
            Node::Empty => Value::Dictionary(Rc::default()),
            _ => Value::Undefined,
        }
    }

    fn find(
        &mut self,
        name: isopath_engine::Value,
        mut environment: Environment,
    ) -> Result<Option<Option<Value<'a>>>, Stop<'a>> {
        let mut passed = 0;
        while environment > 0 && self.bindings[environment - 1].0 != name {
            (environment, passed) = (self.bindings[environment - 1].2, passed + 1);
        }
        self.spend(passed / 8)?;
        Ok(environment.checked_sub(1).map(|index| self.bindings[index].1.clone()))
    }

    fn look_up(&mut self, span: Span, name: Name, environment: Environment) -> Outcome<'a> {
        match (self.find(name.text, environment)?, self.logic.store().text(name.text)) {
            (Some(Some(Value::Fixpoint(function))), _) => {
                self.apply(span, (*function).clone(), Value::Fixpoint(function))
            }
            (Some(Some(value)), _) => Ok(value),
            (Some(None), text) => stuck(span, format!("`{text}` is assumed, and has no value")),
            (None, "objROOT") => Ok(Value::Reference(0)),
            (None, text) if FUNCTIONS.split(' ').any(|word| word == text) || primitive(text).is_some() => {
                Ok(Value::Primitive(text))
            }
            (None, text) => stuck(span, format!("`{text}` has no value")),
        }
    }

    fn apply(&mut self, span: Span, callee: Value<'a>, argument: Value<'a>) -> Outcome<'a> {
        match callee {
            Value::Closure(function, mut environment) => {
                for binder in &function.names {
                    environment = self.bind(binder.name.text, Some(callee.clone()), environment);
                }
                let environment = self.destructure(span, &function.pattern, argument, environment)?;
                self.evaluate(&function.body, environment).or_else(|stop| match stop {
                    Stop::Break(_, span, _) => stuck(span, "no such label encloses this in its function"),
                    failure => Err(failure),
                })
            }
            Value::Primitive("fix") => {
                self.nested(span, |this| this.apply(span, argument.clone(), Value::Fixpoint(argument.into())))
            }
            Value::Primitive(name) if let Some(action) = primitive(name) => {
                self.access(span, action, &argument.components())
            }
            Value::Primitive(name) => match values::operate(name, &argument) {
                Some(result) => self.spend(result.size() / 8).map(|()| result),
                None => stuck(span, format!("`{name}` is not defined on {}", argument.show(0))),
            },
            other => stuck(span, format!("{} is called", other.show(0))),
        }
    }

    fn destructure(
        &mut self,
        span: Span,
        pattern: &Pattern,
        value: Value<'a>,
        outer: Environment,
    ) -> Result<Environment, Stop<'a>> {
        match (pattern, value.components()) {
            (Pattern::Name(binder), _) => Ok(self.bind(binder.name.text, Some(value), outer)),
            (Pattern::Tuple(patterns), components) if components.len() >= patterns.len() => patterns
                .iter()
                .zip(components)
                .try_fold(outer, |outer, (pattern, it)| self.destructure(span, pattern, it, outer)),
            _ => stuck(span, format!("{} does not fit the function's pattern", value.show(0))),
        }
    }

    fn extend(
        &mut self,
        span: Span,
        base: Option<&'a Expr>,
        entries: &'a [[Expr; 2]],
        environment: Environment,
    ) -> Outcome<'a> {
        let mut dictionary = match base.map(|base| self.evaluate(base, environment)).transpose()? {
            None => BTreeMap::new(),
            Some(Value::Dictionary(old)) => self.spend(old.len() / 8).map(|()| Dictionary::clone(&old))?,
            Some(other) => return stuck(span, format!("{} is extended", other.show(0))),
        };
        for [key, value] in entries {
            let Value::Text(text) = self.evaluate(key, environment)? else {
                return stuck(key.span, "the key is not a string");
            };
            dictionary.insert(text, self.evaluate(value, environment)?);
        }
        Ok(Value::Dictionary(dictionary.into()))
    }

    /// A datatype's name is bound to its keys, as an array.
    fn fold(
        &mut self,
        span: Span,
        name: isopath_engine::Value,
        fields: &'a [Expr],
        environment: Environment,
    ) -> Outcome<'a> {
        let (keys, values) = (self.find(name, environment)?.flatten(), self.all(fields, environment)?);
        let Some(Value::Array(keys)) = keys.filter(|keys| keys.size() == values.len()) else {
            return stuck(span, "no datatype has this name and these fields");
        };
        let keys =
            keys.iter().filter_map(|key| if let Some(Value::Text(key)) = key { Some(key.clone()) } else { None });
        Ok(Value::Dictionary(Rc::new(keys.zip(values).collect())))
    }
}
