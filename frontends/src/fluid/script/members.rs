//! Reading members, and chains with `?.`.

use isopath_engine::Value;
use isopath_vocabulary::fluid::kinds::{ALL, NULLISH};
use isopath_vocabulary::fluid::{Form, Type};
use oxc_ast::ast::*;
use oxc_span::GetSpan;

use super::Lowerer;
use super::flow::Flow;
use super::survey::prototype_owner;
use crate::annotated::member_name;

/// A member expression's object and key, and the place of that.
pub(super) type Access = (Value, Value, Span);

/// What is done with a value that is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    Value,
    /// It is used, but `undefined` in its place would do no harm.
    Tolerant,
    /// It is only tested.
    Test,
    /// It is called on the object that it is read from.
    Call,
}

impl<'a> Lowerer<'a> {
    /// Lowers an expression as if no `?.` cut it short. Also returns what holds where one does.
    pub(super) fn subject(&mut self, expression: &'a Expression<'a>, reading: Reading) -> (Value, Flow<'a>) {
        let outer = self.skipped.len();
        let term = match (expression, expression.as_member_expression()) {
            _ if self.annotations.is_for(expression) => self.expression(expression),
            (Expression::ChainExpression(chain), _) => self.chain(chain, reading),
            (_, Some(member)) => return (self.member(member, reading).0, Flow::dead()),
            _ => return (self.expression(expression), Flow::dead()),
        };
        (term, self.take_skipped(outer))
    }

    pub(super) fn chain(&mut self, chain: &'a ChainExpression<'a>, reading: Reading) -> Value {
        match &chain.expression {
            ChainElement::CallExpression(call) => self.call(call),
            ChainElement::TSNonNullExpression(_) => self.unchecked("TypeScript", chain.span),
            member => self.member(member.to_member_expression(), reading).0,
        }
    }

    pub(super) fn take_skipped(&mut self, outer: usize) -> Flow<'a> {
        self.skipped.split_off(outer).into_iter().fold(Flow::dead(), |all, flow| self.merge(all, flow))
    }

    /// The whole value of an expression that is only looked at.
    pub(super) fn subject_alone(&mut self, expression: &'a Expression<'a>) -> Value {
        let (term, skipped) = self.subject(expression, Reading::Test);
        let term = if skipped.is_dead { term } else { self.or_undefined(term, expression.span()) };
        self.join(skipped);
        term
    }

    /// Goes on where the value before a `?.` is neither null nor undefined.
    pub(super) fn unless_nullish(&mut self, expression: &Expression<'a>, term: Value) -> Value {
        let (mut flows, span) = (self.unchanged(), expression.span());
        self.split(expression, self.kinds(term, ALL & !NULLISH), &mut flows, span);
        let [goes_on, stops] = flows;
        self.flow = goes_on;
        self.skipped.push(stops);
        self.keep(term, ALL & !NULLISH, span)
    }

    pub(super) fn key(&mut self, key: &'a Expression<'a>) -> Value {
        match key {
            Expression::NumericLiteral(number) => self.text(&number.value.to_string(), number.span),
            _ => self.expression(key),
        }
    }

    /// The object of a member expression.
    fn holder(&mut self, member: &'a MemberExpression<'a>) -> Value {
        let (object, span) = (member.object(), member.object().span());
        let term = match object {
            Expression::Super(_) => self.inherited(span),
            _ if let Some(owner) = prototype_owner(object).filter(|owner| self.symbol(owner).is_some()) => {
                let form = Form::Instance(self.variable(owner));
                let instance = self.term(form, owner.span);
                self.term(Form::Prototype(instance, instance), span)
            }
            _ if member.optional() => {
                self.harmless = span;
                self.expression(object)
            }
            _ => self.expression(object),
        };
        if member.optional() { self.unless_nullish(object, term) } else { term }
    }

    pub(super) fn access(&mut self, member: &'a MemberExpression<'a>) -> Access {
        let object = self.holder(member);
        match member {
            MemberExpression::ComputedMemberExpression(it) => (object, self.key(&it.expression), it.expression.span()),
            MemberExpression::StaticMemberExpression(it) => {
                (object, self.text(&it.property.name, it.property.span), it.property.span)
            }
            MemberExpression::PrivateFieldExpression(it) => {
                (object, self.text(&self.private_key(&it.field.name), it.field.span), it.field.span)
            }
        }
    }

    /// Returns its value, and its object.
    pub(super) fn member(&mut self, member: &'a MemberExpression<'a>, reading: Reading) -> (Value, Value) {
        let is_harmless = matches!(reading, Reading::Tolerant | Reading::Test) || self.harmless == member.span();
        let access = self.access(member);
        self.harmless = if is_harmless { member.span() } else { Span::default() };
        (self.read(member, access, reading), access.0)
    }

    pub(super) fn read(
        &mut self,
        member: &MemberExpression<'a>,
        (object, key, span): Access,
        reading: Reading,
    ) -> Value {
        let is_bound = matches!(reading, Reading::Test | Reading::Call);
        let form = if is_bound { Form::Method(object, key) } else { Form::Lookup(self.link(), object, key) };
        let term = self.narrowed(self.member_path(member), span, |this| this.term(form, span));
        self.note_index(member, [term, object], false);
        self.note_access(member_name(member));
        if !member.is_computed() {
            self.builder.place(span, term, term);
        }
        term
    }

    /// After a read or a write of the member of that name, or of any.
    pub(super) fn note_access(&mut self, name: Option<&str>) {
        if self.survey.has_busy_accessor && name.is_none_or(|name| self.survey.accessors.contains(name)) {
            self.forget_shared();
        }
    }

    /// What a loop over it gets. The loop may resume a generator.
    pub(super) fn element_of(&mut self, collection: Value, span: Span) -> Value {
        self.forget_shared();
        self.lookup(collection, "[element]", span)
    }

    pub(super) fn element(&mut self, collection: &'a Expression<'a>) -> Value {
        let term = self.expression(collection);
        self.element_of(term, collection.span())
    }

    /// It may be a variable that is not declared.
    pub(super) fn operand_of_typeof(&mut self, operand: &'a Expression<'a>) -> (Value, Flow<'a>) {
        match operand {
            Expression::Identifier(name)
                if self.symbol(name).is_none() && !self.survey.globals.contains_key(name.name.as_str()) =>
            {
                (self.simple(Type::Top, name.span), Flow::dead())
            }
            _ => self.subject(operand, Reading::Test),
        }
    }
}
