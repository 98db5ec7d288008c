//! Calls and `new`.

use isopath_engine::Value;
use isopath_vocabulary::fluid::kinds::{ALL, NULLISH};
use isopath_vocabulary::fluid::{Form, PROTOTYPE, Type};
use oxc_ast::ast::*;
use oxc_span::GetSpan;

use super::Lowerer;
use super::flow::member_name;
use super::functions::Code;

impl<'a> Lowerer<'a> {
    pub(super) fn call(&mut self, call: &'a CallExpression<'a>) -> Value {
        let (span, mut arguments) = (call.span, &call.arguments[..]);
        if let Some(required) = self.require(call, Vec::new()) {
            return required;
        }
        let first = arguments.first().and_then(Argument::as_expression);
        let (mut callee, this) = match (&call.callee, call.callee.as_member_expression(), first) {
            (Expression::Super(word), ..) => {
                let base = self.base_class(word.span);
                return self.construct(base, arguments, span);
            }
            (_, Some(member), Some(prototype))
                if member_name(member) == Some("create")
                    && self.is_global(member.object(), "Object")
                    && arguments.len() == 1 =>
            {
                let prototype = self.expression(prototype);
                let field = self.field(PROTOTYPE, prototype, span);
                return self.term(Form::Literal(field), span);
            }
            (_, Some(member), Some(this)) if member_name(member) == Some("call") && !member.optional() => {
                arguments = &arguments[1..];
                (self.expression(member.object()), self.expression(this))
            }
            (_, Some(member), _) if member.object().is_super() => (self.member(member).0, self.this(span)),
            (_, Some(member), _) => self.member(member),
            (callee, None, _) => (self.expression(callee), self.base("Undefined", callee.span())),
        };
        if call.optional {
            callee = self.keep(callee, ALL & !NULLISH, call.callee.span());
        }
        let arguments = self.arguments(arguments);
        self.term(Form::Call(callee, this, arguments), span)
    }

    pub(super) fn construct(&mut self, callee: Value, arguments: &'a [Argument<'a>], span: Span) -> Value {
        let arguments = self.arguments(arguments);
        self.term(Form::New(callee, arguments), span)
    }

    /// What a getter gives.
    pub(super) fn result_of(&mut self, function: Value, span: Span) -> Value {
        let form = Form::Call(function, self.simple(Type::Any, span), self.types.row(&[]));
        self.term(form, span)
    }

    /// A spread counts as one argument, which is right where it fills a rest parameter.
    fn arguments(&mut self, arguments: &'a [Argument<'a>]) -> Value {
        let terms = Vec::from_iter(arguments.iter().map(|argument| match argument {
            Argument::SpreadElement(spread) => self.element(&spread.argument),
            _ => {
                let term = self.expression(argument.to_expression());
                if Code::of(argument.to_expression()).is_some() {
                    self.builder.facts.add("late", &[term]);
                }
                term
            }
        }));
        self.forget_shared();
        self.types.row(&terms)
    }
}
