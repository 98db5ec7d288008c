//! The code of functions: their parameters, their bodies and their results.

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Form, Type, kinds};
use oxc_ast::ast::*;
use oxc_span::GetSpan;
use rustc_hash::FxHashSet;

use super::Lowerer;
use super::flow::Path;
use super::statements::Exit;
use crate::annotated::Pattern;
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
    pub span: Span,
    pub returns: Vec<Value>,
    pub yields: Vec<Value>,
    /// Whether it is lowered once for each of several signatures.
    pub is_overloaded: bool,
    pub exits: Vec<Exit<'a>>,
    pub this: Option<Value>,
    /// The names for `this` that some code has used.
    pub used_receivers: FxHashSet<Value>,
    /// Whether it is a static member of a class, or within one.
    pub is_static: bool,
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

    pub fn span(self) -> Span {
        match self {
            Code::Function(function) => function.span,
            Code::Arrow(arrow) => arrow.span,
        }
    }

    /// From its start to the end of its parameters.
    pub fn head(self) -> Span {
        Span::new(self.span().start, self.parameters().span.end)
    }

    pub fn parameters(self) -> &'a FormalParameters<'a> {
        match self {
            Code::Function(function) => &function.params,
            Code::Arrow(arrow) => &arrow.params,
        }
    }

    /// The built-in type that wraps its results.
    pub fn wrapper(self) -> Option<&'static str> {
        match self {
            Code::Function(function) if function.generator => Some("Iterator"),
            Code::Function(function) => function.r#async.then_some("Promise"),
            Code::Arrow(arrow) => arrow.r#async.then_some("Promise"),
        }
    }

    /// What it returns, if it does nothing else.
    pub fn only_result(self) -> Option<&'a Expression<'a>> {
        match (self, self.statements()) {
            _ if self.wrapper().is_some() => None,
            (_, [Statement::ReturnStatement(statement)]) => statement.argument.as_ref(),
            (Code::Arrow(arrow), _) => arrow.body.as_expression(),
            _ => None,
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

/// How a function's statements are lowered.
pub(super) type Statements<'a, 'f> = &'f mut dyn FnMut(&mut Lowerer<'a>, &'a [Statement<'a>]);

impl<'a> Lowerer<'a> {
    pub(super) fn this(&mut self, span: Span) -> Value {
        self.body.used_receivers.extend(self.body.this);
        let plain = self.body.this.map_or(Form::Known(self.types.make(Type::Top)), Form::Use);
        let term = self.narrowed(Some(Path(None, Vec::new())), span, |this| this.term(plain, span));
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

    pub(super) fn lambda(
        &mut self,
        code: Code<'a>,
        inline: &[Option<Written<'a>>],
        expected: Option<Value>,
        (receiver, result, is_overloaded): (Receiver, Option<Value>, bool),
        statements: Statements<'a, '_>,
    ) -> Value {
        let (span, parameters, types) = (code.span(), code.parameters(), self.types);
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
        let inner = Body { span, this, is_overloaded, is_static: self.body.is_static, ..Body::default() };
        let outer = std::mem::replace(&mut self.body, inner);
        let (taken, rest) = self.parameters(parameters, inline, name, expected.is_some());
        match code {
            Code::Arrow(arrow) if let Some(value) = arrow.body.as_expression() => {
                let value = self.outcome(value);
                self.body.returns.push(value);
            }
            _ => {
                statements(self, code.statements());
                let end = Span::new(span.end - 1, span.end);
                if !self.flow.is_dead {
                    let last = self.base("Undefined", end);
                    let last = if self.body.returns.is_empty() { last } else { self.if_reached(last, end) };
                    self.body.returns.push(last);
                }
            }
        }
        let Body { returns, yields, mut used_receivers, .. } = std::mem::replace(&mut self.body, outer);
        let uses_this = used_receivers.remove(&own_this);
        self.body.used_receivers.extend(used_receivers);
        if uses_this {
            let parameter = self.term(Form::Parameter(name, -1i32 as Value), code.head());
            self.builder.bind(own_this, parameter);
        }
        let body = self.result(code, [&returns, &yields], result.or(expected_result));
        let hole = types.make(Type::Hole);
        let written =
            Type::Function(if uses_this { hole } else { top }, types.row(&taken), rest, result.unwrap_or(hole));
        self.term(Form::Lambda(name, types.make(written), body), code.head())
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
                let (before, default) = (self.flow.clone(), self.expression(default));
                self.join(before);
                self.builder.stores(default, value);
            }
            self.bind(&Pattern::of_binding(&parameter.pattern), value);
            let optional = default.map(|_| types.base("Undefined"));
            taken.push(ty.map_or(types.make(Type::Hole), |ty| types.union([ty].into_iter().chain(optional))));
        }
        let Some(rest) = &all.rest else { return (taken, types.make(Type::Others)) };
        let element = inline.last().cloned().flatten().map(|written| match &written.shape {
            Shape::Named("Array", arguments) if arguments.len() == 1 => self.resolve(&arguments[0]),
            _ => self.resolve(&written),
        });
        let value = self.term(element.map_or(Form::Parameter(lambda, taken.len() as Value), Form::Known), rest.span);
        let list = self.term(Form::List(value, types.row(&[])), rest.span);
        let list = self.term(Form::Settle(list), rest.span);
        self.bind(&Pattern::of_binding(&rest.rest.argument), list);
        (taken, element.unwrap_or(types.make(Type::Hole)))
    }

    /// The term of what a call gives. `written` is its type, if that is written.
    fn result(&mut self, code: Code<'a>, [returns, yields]: [&[Value]; 2], written: Option<Value>) -> Value {
        let (types, span, wrapper) = (self.types, code.span(), code.wrapper());
        let is_generator = wrapper == Some("Iterator");
        if is_generator {
            returns.iter().for_each(|&returned| self.builder.fits(returned, types.base("Undefined")));
        }
        let values = if is_generator { yields } else { returns };
        if let Some((wrapper, ty)) = wrapper.zip(written)
            && let Some(&(value, _)) = types.parts(ty).first()
            && (ty == types.global(wrapper, &[value]) || is_generator && ty == types.global("Iterable", &[value]))
        {
            let expected = if is_generator { value } else { types.union([value, ty]) };
            values.iter().for_each(|&value| self.builder.expects(value, expected));
            return self.builder.known(ty, span);
        }
        let all = self.builder.tree(values, Form::Choice, span).unwrap_or_else(|| self.simple(Type::Bot, span));
        let declared = self.term(Form::Declared(all), span);
        let Some(wrapper) = wrapper else { return declared };
        let value = if is_generator { declared } else { self.term(Form::Awaited(declared), span) };
        self.term(Form::Wrapped(types.store().symbol(wrapper), value), span)
    }
}
