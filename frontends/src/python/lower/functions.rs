//! Functions: their parameters and results.

use isopath_vocabulary::{Fact, Id, Kind, THIS};
use ruff_python_ast::{Expr, ExprLambda, Identifier, Parameters, StmtFunctionDef};

use super::Lowerer;
use crate::Span;
use crate::python::{KEYWORD_ONLY, span};
use crate::script::{Home, Receiver, Val};

#[derive(Clone, Copy)]
struct Shape<'a> {
    span: Span,
    name: Option<&'a str>,
    scope: usize,
    parameters: Option<&'a Parameters>,
    is_async: bool,
    /// Whether its first parameter is the receiver.
    is_method: bool,
}

impl<'a> Lowerer<'a> {
    /// A method's value is an object around its function, which takes the receiver apart from the other arguments.
    pub(super) fn function_definition(&mut self, definition: &'a StmtFunctionDef, is_static: bool) -> Val {
        let StmtFunctionDef { name, parameters, .. } = definition;
        let class = self.own.classes.last().filter(|it| it.scope == self.own.scope).map(|it| it.typical);
        let is_method = class.is_some() && !is_static && parameters.posonlyargs.len() + parameters.args.len() > 0;
        let before =
            self.own.source[..span(name).start as usize].trim_end_matches(|it: char| it.is_whitespace() || it == '\\');
        let before = before.strip_suffix("def").unwrap_or(before);
        let start = before.trim_end().strip_suffix("async").filter(|_| definition.is_async).unwrap_or(before).len();
        let (at, scope) = (Span::new(start as u32, span(definition).end), self.own.scopes.at(definition));
        let shape = Shape {
            span: at,
            name: Some(name),
            scope,
            parameters: Some(parameters),
            is_async: definition.is_async,
            is_method,
        };
        let function = self.function(shape, |this| {
            // A type parameter has a value too.
            definition
                .type_params
                .iter()
                .flat_map(|it| it.iter())
                .for_each(|it| this.bind_name(it.name(), this.known.unknown));
            this.own.annotated.insert(span(name), [this.body.id; 2]);
            this.body.own.is_initialiser = name.as_str() == "__init__";
            this.block(&definition.body);
            this.no_result()
        });
        let Some(typical) = class else { return function.into() };
        self.state(Fact::Method, &[self.attribute_key(name), function]);
        if !is_method {
            return function.into();
        }
        self.state(Fact::Home, &[function, typical]);
        self.wrap("method", function.into(), at)
    }

    pub(super) fn lambda(&mut self, lambda: &'a ExprLambda) -> Val {
        let (scope, parameters) = (self.own.scopes.at(lambda), lambda.parameters.as_deref());
        let shape = Shape { span: span(lambda), name: None, scope, parameters, is_async: false, is_method: false };
        let body = |this: &mut Self| {
            this.body.own.is_probing = this.own.throwers.pop_if(|it| *it == shape.span).is_some();
            this.expression(&lambda.body)
        };
        self.function(shape, body).into()
    }

    fn function(&mut self, shape: Shape<'a>, body: impl FnOnce(&mut Self) -> Val) -> Id {
        let all = shape.parameters.into_iter().flat_map(Parameters::iter_non_variadic_params);
        let defaults = Vec::from_iter(all.map(|it| it.default().map(|default| self.default(default))));
        let id = self.node_of(Kind::Function, (shape.name, self.own.classes.last().map(|it| it.name)));
        self.create(id, shape.span);
        if self.body.env.dead && !self.is_model {
            self.state(Fact::Tested, &[id, self.symbol("dead")]);
        }
        self.open_function(id, shape.span, shape.name, Some(shape.scope));
        self.in_scope(shape.scope, |this| {
            if this.own.scopes.all[shape.scope].is_generator {
                this.body.own.generator = Some(this.allocate(Kind::Generator, "generator", shape.span));
            }
            this.bind_parameters(shape, defaults);
            let result = body(this);
            this.return_value(result);
        });
        self.close_function(|this, result| match this.body.own.generator {
            Some(generator) => Some(generator.into()),
            None => shape
                .is_async
                .then(|| this.record(Kind::Promise, "coroutine", &[("$value", result)], shape.span).into()),
        });
        id
    }

    pub(super) fn no_result(&self) -> Val {
        if self.body.own.is_initialiser { self.known.nothing } else { self.known.null }
    }

    fn default(&mut self, default: &'a Expr) -> Id {
        let value = self.expression(default);
        self.operand(value)
    }

    fn bind_parameters(&mut self, shape: Shape<'a>, defaults: Vec<Option<Id>>) {
        let Some(parameters) = shape.parameters else { return self.declare_variables(shape.scope) };
        let (unnamed, first) = (parameters.posonlyargs.len() as i32, if shape.is_method { THIS } else { 0 });
        let count = unnamed + parameters.args.len() as i32;
        let mut values = Vec::new();
        for ((index, parameter), default) in (0..).zip(parameters.iter_non_variadic_params()).zip(defaults) {
            let node = self.parameter(if index < count { first + index } else { KEYWORD_ONLY - (index - count) });
            if index >= unnamed {
                self.state("named_parameter", &[self.body.id, self.named_key(parameter.name()), node]);
            }
            default
                .filter(|&it| it != self.known.nothing.node)
                .into_iter()
                .for_each(|default| self.state("default_argument", &[self.body.id, node, default]));
            values.push((parameter.name(), Val::from(node)));
        }
        self.body.own.first = values.first().map(|it| it.1).filter(|_| count > 0 && shape.name.is_some());
        if shape.is_method {
            self.body.receiver = Receiver { this: values[0].1.node, ..Receiver::default() };
            self.this();
        }
        values
            .extend(parameters.vararg.as_ref().map(|it| (&it.name, self.rest((first + count) as usize, span(&**it)))));
        if let Some(keywords) = &parameters.kwarg {
            let (dictionary, items) = self.dictionary("keywords", span(&**keywords));
            self.emit("keyword_rest", [items]);
            values.push((&keywords.name, dictionary));
        }
        for (name, value) in &values {
            let symbol = self.own.scopes.target(shape.scope, name).filter(|&it| self.variables[it].writes == 1);
            symbol.into_iter().for_each(|symbol| self.variables[symbol].home = Home::Fixed(value.node));
        }
        self.declare_variables(shape.scope);
        values.into_iter().for_each(|(name, value)| self.bind_name(name, value));
    }

    pub(super) fn bind_name(&mut self, name: &Identifier, value: Val) {
        self.bind(name, span(name), value);
    }

    /// What is sent into a generator is not followed.
    pub(super) fn yield_value(&mut self, value: Val) -> Val {
        if let Some(generator) = self.body.own.generator {
            self.define(
                generator,
                crate::script::Property::Named(self.known.index_key),
                value,
                crate::script::Role::Value,
            );
        }
        self.effect(crate::script::Effect::Suspend);
        self.known.unknown
    }
}
