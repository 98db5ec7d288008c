//! Functions: their parameters, results and `this`.

use isopath_vocabulary::{Fact, Id, Kind, Kinds, THIS};
use oxc_ast::ast::{
    ArrowFunctionBody, ArrowFunctionExpression, BindingPattern, Expression, FormalParameters, Function, Statement,
};
use oxc_semantic::ScopeId;
use oxc_span::{GetSpan, Span};

use super::Lowerer;
use crate::script::{Home, Receiver, Val, hash};

/// What the kinds of function have in common.
#[derive(Clone, Copy, Default)]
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
    pub is_class: bool,
}

impl<'e, 't> Shape<'e, 't> {
    pub fn empty(span: Span, name: &'e str) -> Self {
        Shape { span, name, ..Shape::default() }
    }

    /// How it is written, unless it can be both called and constructed.
    fn form(self) -> Option<&'static str> {
        match () {
            _ if self.is_class => Some("class"),
            _ if self.is_generator => Some("generator"),
            _ if self.is_async => Some("async"),
            _ if self.is_arrow => Some("arrow"),
            _ => self.home.map(|_| "method"),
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
        let name = Some(shape.name).filter(|name| !name.is_empty() && !name.starts_with('('));
        if self.body.env.dead && !self.is_model {
            self.state(Fact::Tested, &[id, self.symbol("dead")]);
        }
        self.open_function(id, shape.span, name, shape.scope.map(|scope| scope.index()));
        shape
            .form()
            .filter(|_| !self.is_model)
            .into_iter()
            .for_each(|form| self.state("written_as", &[id, self.symbol(form)]));
        (self.body.own.is_async, self.body.own.is_arrow) = (shape.is_async, shape.is_arrow);
        self.body.is_meant_to_throw = self.own.throwers.last() == Some(&shape.span);
        if !shape.is_arrow {
            self.body.receiver = Receiver { this: self.parameter(THIS), home: shape.home, class: None };
        }
        if shape.is_async {
            let rejection = self.node("rejection");
            self.body.handlers.push(rejection);
        }
        if shape.is_generator {
            self.body.own.generator = Some(self.allocate(Kind::Generator, "generator", shape.span));
        }
        self.bind_parameters(shape);
        let names =
            shape.parameters.iter().flat_map(|it| &it.items).flat_map(|it| it.pattern.get_binding_identifiers());
        self.body.own.parameters = names.map(|it| hash(it.name.as_str())).collect();
    }

    fn bind_parameters(&mut self, shape: Shape) {
        let written = shape.parameters.map_or(&[][..], |parameters| &parameters.items);
        let nodes: Vec<_> = (0..written.len()).map(|position| self.parameter(position as i32)).collect();
        for (parameter, &node) in written.iter().zip(&nodes).filter(|(parameter, _)| parameter.initializer.is_none()) {
            if let BindingPattern::BindingIdentifier(name) = &parameter.pattern
                && self.variables[name.symbol_id().index()].writes == 1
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

    pub(super) fn function_body(&mut self, shape: Shape) {
        self.block(shape.statements);
        let result = shape.result.map_or(self.known.undefined, |result| self.expression(result));
        let (may_fall_off, is_forgotten) = match shape.statements.last() {
            Some(Statement::IfStatement(last)) => (true, last.alternate.is_none() && self.is_circumstance(&last.test)),
            Some(Statement::SwitchStatement(_)) => (true, false),
            last => (last.is_some_and(Statement::is_iteration_statement), false),
        };
        if shape.result.is_some() || may_fall_off {
            let end = Span::new(shape.span.end.saturating_sub(1), shape.span.end);
            self.give(result, shape.result.map_or(end, GetSpan::span), is_forgotten);
        }
        self.return_value(result);
        shape.scope.into_iter().for_each(|scope| self.note_early_calls(scope.index()));
    }

    pub(super) fn leave_function(&mut self, span: Span) {
        self.close_function(|this, result| {
            let result = if this.body.own.is_async { this.awaited(result) } else { result };
            (this.body.own.is_async || this.body.own.generator.is_some()).then(|| this.wrap_result(result, span).into())
        });
    }

    fn wrap_result(&mut self, result: Val, span: Span) -> Id {
        let Some(generator) = self.body.own.generator else {
            let rejection = self.body.handlers.first().map_or(self.known.nothing, |&node| node.into());
            return self.record(Kind::Promise, "promise", &[("$value", result), ("$reason", rejection)], span);
        };
        self.store(generator.into(), self.model_key("$result"), result);
        if self.body.own.is_async {
            self.inherit(generator.into(), self.ids.builtin("AsyncGenerator.prototype").into());
        }
        generator
    }

    pub(super) fn promise_of(&mut self, value: Val, span: Span) -> Id {
        self.record(Kind::Promise, "promise", &[("$value", value)], span)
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
        let Some(owner) = bodies.find(|body| !body.own.is_arrow) else { return self.known.unknown };
        let (function, is_new) = (owner.id, !std::mem::replace(&mut owner.own.has_arguments, true));
        let array = self.ids.local(function, Kind::Array, ARGUMENTS_LABEL, 0);
        if is_new {
            self.state(Fact::Allocate, &[function, array]);
            self.state(Fact::Rest, &[function, 0, array]);
            self.state(Fact::Define, &[array, self.symbol("callee"), function]);
        }
        array.into()
    }
}
