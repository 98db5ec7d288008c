//! Functions: their parameters, results and `this`.

use isopath_engine::Value;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{COUNT, Fact, Id, Kind, Kinds, THIS};
use oxc_ast::ast::{
    ArrowFunctionBody, ArrowFunctionExpression, BindingPattern, Expression, FormalParameters, Function, Statement,
};
use oxc_semantic::ScopeId;
use oxc_span::Span;
use rustc_hash::FxHashSet;

use super::flow::Env;
use super::nodes::Definition;
use super::variables::Home;
use super::{Body, Lowerer, Val};
use crate::script::notes::{self, Effect, Event, Moment, Timeline};

/// What the kinds of function have in common.
#[derive(Clone, Copy)]
pub(super) struct Shape<'e, 't> {
    pub span: Span,
    /// Starts with `(` where it only says whose argument the function is.
    pub name: &'e str,
    pub scope: Option<ScopeId>,
    pub parameters: Option<&'e FormalParameters<'t>>,
    pub statements: &'e [Statement<'t>],
    pub result: Option<&'e Expression<'t>>,
    pub is_arrow: bool,
    pub is_async: bool,
    pub is_generator: bool,
    /// The object whose prototype `super` means.
    pub home: Option<Id>,
}

impl<'e, 't> Shape<'e, 't> {
    pub fn empty(span: Span, name: &'e str) -> Self {
        let (is_arrow, is_async, is_generator) = (false, false, false);
        Shape {
            span,
            name,
            scope: None,
            parameters: None,
            statements: &[],
            result: None,
            is_arrow,
            is_async,
            is_generator,
            home: None,
        }
    }

    pub fn of(function: &'e Function<'t>, name: &'e str) -> Self {
        Shape {
            scope: Some(function.scope_id()),
            parameters: Some(&function.params),
            statements: function.body.as_ref().map_or(&[], |body| &body.statements),
            is_async: function.r#async,
            is_generator: function.generator,
            ..Shape::empty(function.span, function.id.as_ref().map_or(name, |id| id.name.as_str()))
        }
    }

    pub fn arrow(arrow: &'e ArrowFunctionExpression<'t>, name: &'e str) -> Self {
        Shape {
            scope: Some(arrow.scope_id()),
            parameters: Some(&arrow.params),
            statements: if let ArrowFunctionBody::FunctionBody(body) = &arrow.body { &body.statements } else { &[] },
            result: arrow.body.as_expression(),
            is_arrow: true,
            is_async: arrow.r#async,
            ..Shape::empty(arrow.span, name)
        }
    }
}

#[derive(Default)]
pub(super) struct Signature {
    parameters: Vec<(i32, Id)>,
    /// The state in which it returns, and its result.
    exit: Option<(Env, Val)>,
    pub generator: Option<Id>,
    pub is_async: bool,
    is_arrow: bool,
    has_arguments: bool,
}

/// What `this` and `super` mean.
#[derive(Clone, Copy, Default)]
pub(super) struct Receiver {
    pub this: Id,
    pub home: Option<Id>,
    /// The class whose constructor this is.
    pub class: Option<Id>,
}

const ARGUMENTS_LABEL: u32 = 1;

impl Lowerer<'_> {
    pub(super) fn function_expression(&mut self, shape: Shape) -> Val {
        let id = self.node_of(Kind::Function, shape.name);
        self.function(id, shape)
    }

    pub(super) fn function(&mut self, id: Id, shape: Shape) -> Val {
        self.create(id, shape.span);
        self.enter_function(id, shape);
        self.function_body(shape);
        self.leave_function(shape.span);
        id.into()
    }

    /// Starts a function and binds its parameters.
    pub(super) fn enter_function(&mut self, id: Id, shape: Shape) {
        let functions = &mut self.output.notes.functions;
        let is_module = functions.is_empty();
        let name = Some(shape.name).filter(|name| !name.is_empty() && !name.starts_with('(')).map(str::to_owned);
        let (parent, timeline) = ((!is_module).then_some(self.body.index), Timeline::default());
        functions.push(notes::Function { id, parent, span: shape.span, name, timeline });
        // What guards say of a captured variable's node stays true, because such a node never changes.
        let env = Env {
            narrowed: self.body.env.narrowed.clone(),
            mentions: self.body.env.mentions.clone(),
            ..Env::default()
        };
        let signature = Signature { is_async: shape.is_async, is_arrow: shape.is_arrow, ..Signature::default() };
        let body = Body {
            id,
            index: functions.len() - 1,
            scope: shape.scope,
            env,
            signature,
            receiver: self.body.receiver,
            ..Body::default()
        };
        let outer = std::mem::replace(&mut self.body, body);
        if !is_module {
            self.enclosing.push(outer);
        }
        self.event(Event::Start);
        if !shape.is_arrow {
            self.body.receiver = Receiver { this: self.parameter(THIS), home: shape.home, class: None };
        }
        if shape.is_async {
            let rejection = self.node("rejection");
            self.body.handlers.push(rejection);
        }
        if shape.is_generator {
            self.body.signature.generator = Some(self.allocate(Kind::Generator, "generator", shape.span));
        }
        self.bind_parameters(shape);
    }

    fn parameter(&mut self, position: i32) -> Id {
        let node = self.node(("parameter", position));
        self.body.signature.parameters.push((position, node));
        node
    }

    fn bind_parameters(&mut self, shape: Shape) {
        let written = shape.parameters.map_or(&[][..], |parameters| &parameters.items);
        let nodes: Vec<_> = (0..written.len()).map(|position| self.parameter(position as i32)).collect();
        for (parameter, &node) in written.iter().zip(&nodes).filter(|(parameter, _)| parameter.initializer.is_none()) {
            if let BindingPattern::BindingIdentifier(name) = &parameter.pattern
                && self.usage.symbols[name.symbol_id().index()].writes == 1
            {
                self.variables[name.symbol_id().index()].home = Home::Fixed(node);
            }
        }
        shape.scope.into_iter().for_each(|scope| self.declare_variables(scope));
        for (parameter, node) in written.iter().zip(nodes) {
            let name = parameter.pattern.get_identifier_name();
            let value = self.or_default(node.into(), parameter.initializer.as_deref(), name.as_deref());
            self.bind(&parameter.pattern, value);
        }
        if let Some(rest) = shape.parameters.and_then(|parameters| parameters.rest.as_ref()) {
            let array = self.rest(written.len(), rest.span);
            self.bind(&rest.rest.argument, array);
        }
    }

    /// The array of the arguments from `position` on.
    pub(super) fn rest(&mut self, position: usize, span: Span) -> Val {
        let array = self.allocate(Kind::Array, "rest parameter", span);
        self.emit(Fact::Rest, [position as u32, array]);
        array.into()
    }

    pub(super) fn function_body(&mut self, shape: Shape) {
        self.block(shape.statements);
        let result = shape.result.map_or(self.known.undefined, |result| self.expression(result));
        self.return_value(result);
    }

    pub(super) fn return_value(&mut self, value: Val) {
        if self.body.env.dead {
            return;
        }
        let here = Env { dead: true, ..self.body.env.clone() };
        self.body.env = Env { moment: here.moment, ..Env::default() };
        let earlier = self.body.signature.exit.take();
        let result = earlier.map_or(value, |(env, other)| self.merge_values(env, [value, other]));
        self.body.signature.exit = Some((self.resume(here), result));
    }

    /// A module's result is its exports, whatever its top level returns.
    pub(super) fn only_result(&mut self, value: Val) {
        self.body.signature.exit = Some((self.body.env.clone(), value));
    }

    pub(super) fn leave_function(&mut self, span: Span) {
        let exit = self.body.signature.exit.take();
        let mut result = exit.as_ref().map_or(self.known.nothing, |exit| exit.1);
        if let Some((env, _)) =
            exit.as_ref().filter(|_| self.body.has_effects && self.used_receivers.contains(&self.body.receiver.this))
        {
            self.state_initialised(env.moment);
        }
        if self.body.signature.is_async {
            result = self.awaited(result);
        }
        if self.body.signature.is_async || self.body.signature.generator.is_some() {
            result = self.wrap_result(result, span).into();
        } else if !self.body.has_finalizer {
            self.timeline().exit = exit.map(|(env, result)| (env.moment, result.node));
        }
        let relays = self.state_result(result);
        self.flush_computed();
        self.flush_nodes();
        let id = self.body.id;
        for (position, node) in std::mem::take(&mut self.body.signature.parameters) {
            if position != THIS || self.used_receivers.contains(&node) {
                self.state(Fact::Parameter, &[id, position as u32, node]);
            }
        }
        let role = self.symbol(if relays || self.body.has_effects { "relay" } else { "leaf" });
        self.state(Fact::Function, &[id, size_class(self.body.size), role]);
        if let Some(outer) = self.enclosing.pop() {
            self.body = outer;
        }
    }

    /// States the stores to `this` that every path to `exit` goes through.
    fn state_initialised(&mut self, exit: Moment) {
        let this = self.body.receiver.this;
        let keys: Vec<_> = self
            .timeline()
            .sure_effects(exit)
            .filter_map(|effect| match effect {
                Effect::Store { base, key, .. } if base == this => Some(key),
                _ => None,
            })
            .collect();
        keys.into_iter().for_each(|key| self.state(Fact::Initialise, &[self.body.id, key]));
    }

    fn wrap_result(&mut self, result: Val, span: Span) -> Id {
        let Some(generator) = self.body.signature.generator else {
            let rejection = self.body.handlers.first().map_or(self.known.nothing, |&node| node.into());
            return self.record(Kind::Promise, "promise", &[("$value", result), ("$reason", rejection)], span);
        };
        self.store(generator.into(), self.model_key("$result"), result);
        if self.body.signature.is_async {
            self.inherit(generator.into(), self.ids.builtin("AsyncGenerator.prototype").into());
        }
        generator
    }

    pub(super) fn promise_of(&mut self, value: Val, span: Span) -> Id {
        self.record(Kind::Promise, "promise", &[("$value", value)], span)
    }

    /// Returns whether a result may depend on the call.
    fn state_result(&mut self, result: Val) -> bool {
        let (mut pending, mut seen, mut others) = (vec![result], FxHashSet::default(), Vec::new());
        while let Some(value) = pending.pop() {
            if !seen.insert((value.node, value.kinds)) {
                continue;
            }
            // A returned argument goes straight back to its own call, and so never mixes with another's.
            if let Some(&(position, _)) =
                self.body.signature.parameters.iter().find(|parameter| parameter.1 == value.node)
            {
                self.state(Fact::Passes, &[self.body.id, position as u32, value.kinds.0]);
            } else if let Some(Definition::Choice(values)) = self.body.nodes.waiting.get(&value.node) {
                pending.extend(values.iter().map(|inner| inner.only(value.kinds)));
            } else {
                others.push(value);
            }
        }
        if !others.is_empty() {
            let result = self.choice("return", &others);
            let result = if result.kinds == Kinds::ANY {
                result
            } else {
                self.defer("return", Definition::Choice(vec![result]))
            };
            let node = self.whole(result);
            self.state(Fact::Returns, &[self.body.id, node]);
        }
        others
            .iter()
            .any(|value| self.ids.owner(value.node).is_some() && !self.body.nodes.waiting.contains_key(&value.node))
    }

    pub(super) fn this(&mut self) -> Val {
        self.used_receivers.insert(self.body.receiver.this);
        self.body.receiver.this.into()
    }

    pub(super) fn super_object(&mut self) -> Val {
        self.body.receiver.home.map_or(self.known.unknown, |home| self.parent(home.into()))
    }

    pub(super) fn super_constructor(&mut self) -> Val {
        // Any function may also have `Function.prototype` for its parent, which a subclass does not.
        let constructors = Kinds::of(&[Kind::Function]) | Kinds::VAGUE;
        self.body.receiver.class.map_or(self.known.unknown, |class| self.parent(class.into()).only(constructors))
    }

    /// `arguments` belongs to the nearest function that is not an arrow.
    pub(super) fn arguments_object(&mut self) -> Val {
        let mut bodies = std::iter::once(&mut self.body).chain(self.enclosing.iter_mut().rev());
        let Some(owner) = bodies.find(|body| !body.signature.is_arrow) else { return self.known.unknown };
        let (function, is_new) = (owner.id, !std::mem::replace(&mut owner.signature.has_arguments, true));
        let array = self.ids.local(function, Kind::Array, ARGUMENTS_LABEL, 0);
        if is_new {
            self.state(Fact::Allocate, &[function, array]);
            self.state(Fact::Rest, &[function, 0, array]);
            self.state(Fact::Define, &[array, self.symbol("callee"), function]);
        }
        array.into()
    }

    /// The number of arguments, for a model.
    pub(super) fn argument_count(&mut self) -> Val {
        self.parameter(COUNT).into()
    }

    /// The key that a model means by `name`.
    pub(super) fn model_key(&self, name: &str) -> Value {
        self.ids.key(if name.starts_with('$') { Key::Hidden(name) } else { Key::Name(name) })
    }
}

/// Rounds up, so that most edits leave the fact as it is.
fn size_class(size: u32) -> u32 {
    size.next_power_of_two()
}
