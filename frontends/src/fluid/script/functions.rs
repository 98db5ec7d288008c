//! Functions, and where their types come from: a comment for the whole, comments on the parts, or the context.

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Entry, Form, Type, kinds};
use oxc_ast::ast::*;
use oxc_span::GetSpan;
use rustc_hash::FxHashSet;

use super::Lowerer;
use super::flow::{Path, member_name};
use super::statements::Exit;
use crate::fluid::written::{Shape, Written};

/// What `this` is in a function.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Receiver {
    /// What its type says that it is.
    #[default]
    Parameter,
    /// The variable of that name, unless its type says otherwise.
    Named(Value),
}

/// The function being lowered.
#[derive(Default)]
pub(super) struct Body<'a> {
    pub returns: Vec<Value>,
    pub exits: Vec<Exit<'a>>,
    pub this: Option<Value>,
    /// The names for `this` that some code has used.
    pub used_receivers: FxHashSet<Value>,
    /// The name of the base of the class around it, and whether the member is static.
    pub base: Option<(Value, bool)>,
}

#[derive(Clone, Copy)]
pub(super) enum Code<'a> {
    Function(&'a Function<'a>),
    Arrow(&'a ArrowFunctionExpression<'a>),
}

impl<'a> Code<'a> {
    pub fn of(expression: &'a Expression<'a>) -> Option<Code<'a>> {
        match expression {
            Expression::FunctionExpression(function) => Some(Code::Function(function)),
            Expression::ArrowFunctionExpression(arrow) => Some(Code::Arrow(arrow)),
            _ => None,
        }
    }

    fn parts(self) -> (Span, &'a FormalParameters<'a>, bool) {
        match self {
            Code::Function(function) => (function.span, &function.params, function.r#async),
            Code::Arrow(arrow) => (arrow.span, &arrow.params, arrow.r#async),
        }
    }

    pub fn statements(self) -> &'a [Statement<'a>] {
        match self {
            Code::Function(function) => function.body.as_ref().map_or(&[], |body| &body.statements),
            Code::Arrow(arrow) if let ArrowFunctionBody::FunctionBody(body) = &arrow.body => &body.statements,
            Code::Arrow(_) => &[],
        }
    }
}

/// The member and the value in a statement `this.name = value`.
pub(super) fn initialiser<'a>(statement: &'a Statement<'a>) -> Option<(&'a MemberExpression<'a>, &'a Expression<'a>)> {
    let Statement::ExpressionStatement(statement) = statement else { return None };
    let Expression::AssignmentExpression(assignment) = &statement.expression else { return None };
    let member = assignment.left.as_member_expression().filter(|_| assignment.operator.is_assign())?;
    (matches!(member.object(), Expression::ThisExpression(_)) && !member.is_computed())
        .then_some((member, &assignment.right))
}

/// How a function's statements are lowered.
pub(super) type Statements<'a, 'f> = &'f mut dyn FnMut(&mut Lowerer<'a>, &'a [Statement<'a>]);

impl<'a> Lowerer<'a> {
    pub(super) fn this(&mut self, span: Span) -> Value {
        self.body.used_receivers.extend(self.body.this);
        let name = self.narrowed(Some(Path(None, Vec::new()))).or(self.body.this);
        let term = self.term(name.map_or(Form::Known(self.types.make(Type::Top)), Form::Use), span);
        self.builder.place(span, term, term);
        term
    }

    /// It may run before any code around it.
    pub(super) fn function_declaration(&mut self, function: &'a Function<'a>) -> Value {
        let (outer, written) = (std::mem::take(&mut self.flow), self.annotations.type_before(function.span.start));
        let term = self.function(Code::Function(function), written, Receiver::Parameter);
        self.flow = outer;
        term
    }

    pub(super) fn function(&mut self, code: Code<'a>, written: Option<Written<'a>>, this: Receiver) -> Value {
        self.function_with(code, written, this, None, &mut Self::statements)
    }

    /// `result` is its result's type, whatever is written.
    pub(super) fn function_with(
        &mut self,
        code: Code<'a>,
        written: Option<Written<'a>>,
        this: Receiver,
        mut result: Option<Value>,
        statements: Statements<'a, '_>,
    ) -> Value {
        let ((span, parameters, _), types) = (code.parts(), self.types);
        let outer = (self.builder.owner, self.scope.lexical.len(), self.flow.clone());
        self.builder.owner = self.survey.owners.get(&span.start).copied().unwrap_or(outer.0);
        let rest = parameters.rest.as_ref().map(|it| it.span.end);
        let ends = parameters.items.iter().map(|it| it.pattern.span().end).chain(rest);
        let inline = Vec::from_iter(ends.map(|end| self.annotations.after(end)));

        // After the parameters, a function's type is that of the whole, unless they have types of their own.
        let mut written = written.or_else(|| self.annotations.type_before(span.start));
        let mut after = self.annotations.after(parameters.span.end);
        if written.is_none() && inline.iter().all(Option::is_none) {
            written = after
                .take_if(|it| matches!(it.shape, Shape::Function(..) | Shape::Forall(..) | Shape::Prefix("new", _)));
        }
        let signature = written.map(|written| self.signature(&written, parameters.items.len()));
        result = result.or_else(|| after.map(|written| self.resolve(&written)));

        let mut term = match code {
            Code::Function(function) if function.generator => self.unchecked("a generator", span),
            _ => self.lambda(code, &inline, signature.map(|it| it.1), (this, result), statements),
        };
        if let Some((whole, inside)) = signature {
            self.builder.expects(term, inside);
            term = match types.get(whole) {
                Type::Constructor(_) => self.constructor_function(code, whole, inside),
                _ => self.builder.known(whole, span),
            };
        }
        self.scope.lexical.truncate(outer.1);
        (self.builder.owner, self.flow) = (outer.0, outer.2);
        if let Code::Function(Function { id: Some(id), .. }) = code {
            self.declare(id, term, true);
        }
        term
    }

    /// The type, and what the code must have, where the type's variables are in scope. They are left so.
    fn signature(&mut self, written: &Written<'a>, parameters: usize) -> (Value, Value) {
        let types = self.types;
        match &written.shape {
            Shape::Forall(name, bound, body) => {
                let bound = bound.as_ref().map_or(types.make(Type::Top), |bound| self.resolve(bound));
                let variable = self.scope.push(name, bound, &mut self.builder);
                let (whole, inside) = self.signature(body, parameters);
                (types.make(Type::Forall(bound, types.close(whole, &[variable]))), inside)
            }
            Shape::Prefix("new", signature) => {
                let (whole, inside) = self.signature(signature, parameters);
                let Type::Function(_, taken, rest, instance) = types.get(inside) else { return (whole, inside) };
                (
                    types.make(Type::Constructor(whole)),
                    types.make(Type::Function(instance, taken, rest, types.make(Type::Top))),
                )
            }
            // The calculus writes `A -> B -> C` for a function of two parameters.
            _ => {
                let (ty, mut taken) = (self.resolve(written), Vec::new());
                let mut result = ty;
                while let Type::Function(_, row, _, next) = types.get(result)
                    && let (&[only], true) = (types.items(row), taken.len() < parameters)
                {
                    taken.push(only);
                    result = next;
                }
                let ty = if parameters > 1 && taken.len() == parameters { types.function(&taken, result) } else { ty };
                (ty, ty)
            }
        }
    }

    fn lambda(
        &mut self,
        code: Code<'a>,
        inline: &[Option<Written<'a>>],
        expected: Option<Value>,
        (receiver, result): (Receiver, Option<Value>),
        statements: Statements<'a, '_>,
    ) -> Value {
        let ((span, parameters, is_async), types) = (code.parts(), self.types);
        let (name, own_this, top) = (self.builder.name("()"), self.builder.name("this"), types.make(Type::Top));
        let (expected_this, expected_result) = match expected.map(|ty| types.get(ty)) {
            Some(Type::Function(this, _, _, result)) => (this, Some(result)),
            _ => (top, None),
        };
        let this = match (code, receiver) {
            (Code::Arrow(_), _) => self.body.this,
            (_, Receiver::Named(name)) if expected_this == top => Some(name),
            _ => Some(own_this),
        };
        self.forget_for_closure(matches!(code, Code::Arrow(_)));
        let inner = Body { this, base: self.body.base, ..Body::default() };
        let outer = std::mem::replace(&mut self.body, inner);
        let (taken, rest) = self.parameters(parameters, inline, name, expected.is_some());
        match code {
            Code::Arrow(arrow) if let Some(value) = arrow.body.as_expression() => {
                let value = self.expression(value);
                self.body.returns.push(value);
            }
            _ => {
                statements(self, code.statements());
                let end = Span::new(span.end - 1, span.end);
                let last = if self.flow.is_dead { None } else { Some(self.base("Undefined", end)) };
                self.body.returns.extend(last);
            }
        }
        let Body { returns, mut used_receivers, .. } = std::mem::replace(&mut self.body, outer);
        let uses_this = used_receivers.remove(&own_this);
        self.body.used_receivers.extend(used_receivers);
        if uses_this {
            let parameter =
                self.term(Form::Parameter(name, -1i32 as Value), Span::new(span.start, parameters.span.end));
            self.builder.bind(own_this, parameter);
        }
        let body = self.result(&returns, is_async.then_some(result.or(expected_result)), span);
        let hole = types.make(Type::Hole);
        let written =
            Type::Function(if uses_this { hole } else { top }, types.row(&taken), rest, result.unwrap_or(hole));
        self.term(Form::Lambda(name, types.make(written), body), Span::new(span.start, parameters.span.end))
    }

    /// Declares them, and returns their written types and that of the rest.
    fn parameters(
        &mut self,
        all: &'a FormalParameters<'a>,
        inline: &[Option<Written<'a>>],
        lambda: Value,
        is_typed: bool,
    ) -> (Vec<Value>, Value) {
        let (types, mut taken) = (self.types, Vec::new());
        for (parameter, written) in all.items.iter().zip(inline) {
            let (span, default) = (parameter.pattern.span(), parameter.initializer.as_deref());
            let written = written.clone().or_else(|| self.annotations.type_before(span.start));
            let ty = written.map(|written| self.resolve(&written)).or(match default.filter(|_| !is_typed) {
                Some(Expression::NumericLiteral(_)) => Some(types.base("Num")),
                Some(Expression::BooleanLiteral(_)) => Some(types.base("Bool")),
                Some(Expression::StringLiteral(_)) => Some(types.make(Type::Str)),
                _ => None,
            });
            let mut value = self.term(ty.map_or(Form::Parameter(lambda, taken.len() as Value), Form::Known), span);
            if let Some(default) = default {
                value = self.keep(value, kinds::ALL & !kinds::UNDEFINED, span);
                let default = self.expression(default);
                self.builder.stores(default, value);
            }
            self.bind(&parameter.pattern, value, true);
            let optional = default.map(|_| types.base("Undefined"));
            taken.push(ty.map_or(types.make(Type::Hole), |ty| types.union([ty].into_iter().chain(optional))));
        }
        let Some(rest) = &all.rest else { return (taken, types.make(Type::Bot)) };
        let element = inline.last().cloned().flatten().map(|written| match &written.shape {
            Shape::Named("Array", arguments) if arguments.len() == 1 => self.resolve(&arguments[0]),
            _ => self.resolve(&written),
        });
        let value = self.term(element.map_or(Form::Parameter(lambda, taken.len() as Value), Form::Known), rest.span);
        let list = self.term(Form::List(value), rest.span);
        self.bind(&rest.rest.argument, list, false);
        (taken, element.unwrap_or(types.make(Type::Hole)))
    }

    /// `promise` is for an async function: its result's type, if that is written.
    fn result(&mut self, returns: &[Value], promise: Option<Option<Value>>, span: Span) -> Value {
        if let Some(Some(ty)) = promise
            && let Some(&(value, _)) = self.types.parts(ty).first()
            && ty == self.types.global("Promise", &[value])
        {
            let either = self.types.union([value, ty]);
            returns.iter().for_each(|&returned| self.builder.expects(returned, either));
            return self.builder.known(ty, span);
        }
        let all = self.builder.tree(returns, Form::Choice, span).unwrap_or_else(|| self.simple(Type::Bot, span));
        let declared = self.term(Form::Declared(all), span);
        if promise.is_none() {
            return declared;
        }
        let value = self.term(Form::Awaited(declared), span);
        self.term(Form::Promised(value), span)
    }

    /// What it sets on `this`, and what the file sets on its prototype, must be all that an instance needs.
    fn constructor_function(&mut self, code: Code<'a>, whole: Value, inside: Value) -> Value {
        let (types, (span, parameters, _)) = (self.types, code.parts());
        let (span, Type::Function(instance, ..)) = (Span::new(span.start, parameters.span.end), types.get(inside))
        else {
            return self.builder.known(whole, span);
        };
        let entries = |names: FxHashSet<&str>| {
            names.into_iter().map(|name| Entry::new(types, types.text(name), "!", types.make(Type::Any))).collect()
        };
        let own = code.statements().iter().filter_map(|statement| member_name(initialiser(statement)?.0)).collect();
        let name = if let Code::Function(Function { id: Some(id), .. }) = code { id.name.as_str() } else { "" };
        let methods = self.survey.methods.get(name).into_iter().flatten().copied().collect();
        let prototype = types.exact(entries(methods), types.global("ObjectPrototype", &[]));
        let made = self.simple(Type::Fresh(types.exact(entries(own), prototype)), span);
        self.builder.fits(made, instance);
        let statics = vec![Entry::new(types, types.text("prototype"), "!", instance)];
        self.simple(Type::Both(types.object(self.link(), statics, types.make(Type::Bot)), whole), span)
    }
}
