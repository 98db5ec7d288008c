//! Assignments, to variables, members and patterns.

use std::convert::Infallible;

use isopath_engine::Value;
use isopath_vocabulary::fluid::kinds::{ALL, NULLISH, UNDEFINED};
use isopath_vocabulary::fluid::{Form, Type};
use oxc_ast::ast::*;
use oxc_semantic::SymbolId;
use oxc_span::GetSpan;

use super::Lowerer;
use super::flow::Path;
use super::functions::Receiver;
use super::members::{Access, Reading};
use super::survey::prototype_owner;
use crate::ProblemKind;
use crate::annotated::{Destructure, Key, Pattern, member_name, whole_number};

/// What is assigned to, once its parts are lowered.
#[derive(Clone, Copy)]
enum Target<'a> {
    Variable(&'a IdentifierReference<'a>),
    Member(&'a MemberExpression<'a>, Access),
}

impl<'a> Lowerer<'a> {
    fn target(&mut self, target: &'a SimpleAssignmentTarget<'a>) -> Option<Target<'a>> {
        let member = match target {
            SimpleAssignmentTarget::AssignmentTargetIdentifier(name) => return Some(Target::Variable(name)),
            _ => target.as_member_expression().filter(|member| !member.object().is_super())?,
        };
        // A constructor function's methods are members of its instances.
        let access = match prototype_owner(member.object()).zip(member_name(member)) {
            Some((owner, name)) if self.symbol(owner).is_some_and(|it| self.survey.methods.contains_key(&it)) => {
                let form = Form::Instance(self.variable(owner));
                (self.term(form, owner.span), self.text(name, member.span()), member.span())
            }
            Some((owner, name)) if self.symbol(owner).is_none() => {
                let message = format!("`{name}` cannot be added to `{}.prototype`", owner.name);
                self.report(ProblemKind::Unchecked, member.span(), message);
                (self.simple(Type::Any, owner.span), self.text(name, member.span()), member.span())
            }
            _ => self.access(member),
        };
        Some(Target::Member(member, access))
    }

    fn current(&mut self, target: Target<'a>) -> Value {
        match target {
            Target::Variable(name) => self.variable(name),
            Target::Member(member, access) => {
                self.harmless = member.span();
                self.read(member, access, Reading::Value)
            }
        }
    }

    /// Returns the term of what the target then holds. Unless `is_stable`, a member's path may lead elsewhere by now.
    fn store(&mut self, target: Target<'a>, value: Value, is_stable: bool) -> Form {
        match target {
            Target::Variable(name) => {
                let variable = self.declaration_of(name);
                self.builder.place(name.span, variable, value);
                match self.symbol(name) {
                    Some(symbol) => self.assign_variable(symbol, variable, value, name.span),
                    None if self.survey.globals.contains_key(name.name.as_str()) => {
                        self.builder.stores(value, variable);
                        self.forget_member(Some(&name.name));
                    }
                    None => self.report(
                        ProblemKind::Constant,
                        name.span,
                        format!("`{}` is not declared in this file, so it cannot be assigned", name.name),
                    ),
                }
                Form::Assigned(variable, value)
            }
            Target::Member(member, (object, key, span)) => {
                let slot = self.term(Form::Slot(object, key), span);
                self.builder.stores(value, slot);
                self.note_index(member, [slot, object], true);
                self.forget_member(member_name(member));
                self.note_access(member_name(member));
                if let Some(path) = self.member_path(member).filter(|_| is_stable) {
                    self.narrow(path, Form::Assigned(slot, value), span);
                }
                Form::Assigned(slot, value)
            }
        }
    }

    pub(super) fn assign_variable(&mut self, symbol: SymbolId, variable: Value, value: Value, span: Span) {
        self.builder.stores(value, variable);
        self.forget_variable(symbol);
        self.flow.set.extend(self.survey.unset.get(&symbol));
        self.narrow(Path(Some(symbol), Vec::new()), Form::Assigned(variable, value), span);
    }

    pub(super) fn assignment(&mut self, assignment: &'a AssignmentExpression<'a>) -> Value {
        let (span, right) = (assignment.span, &assignment.right);
        let Some(simple) = assignment.left.as_simple_assignment_target() else {
            let value = self.expression(right);
            self.bind(&Pattern::of_target(&assignment.left), value);
            return self.term(Form::Settle(value), span);
        };
        let Some(target) = self.target(simple) else { return self.unchecked("this assignment", span) };
        let member = simple.as_member_expression();
        let (value, is_stable) =
            self.watching(member.and_then(|it| self.path(it.object())), |this| this.assigned_value(assignment, target));
        if let Target::Member(member, (object, ..)) = target
            && member_name(member) == Some("length")
            && whole_number(right) != Some(0)
        {
            self.builder.facts.add("indexes", &[value, object, Value::MAX]);
        }
        let stored = self.store(target, value, is_stable);
        // A literal now has the target's type, and so must have it under any other name.
        let is_plain =
            right.is_literal() || matches!(right, Expression::Identifier(_)) || assignment.operator.is_arithmetic();
        self.term(if is_plain { Form::Settle(value) } else { stored }, span)
    }

    fn assigned_value(&mut self, assignment: &'a AssignmentExpression<'a>, target: Target<'a>) -> Value {
        let (span, right) = (assignment.span, &assignment.right);
        match (assignment.operator.to_binary_operator(), assignment.operator) {
            (Some(operator), _) => {
                let operands = [self.current(target), self.operand(right)];
                self.binary(operator, operands, span)
            }
            (None, AssignmentOperator::Assign) => {
                let this = match target {
                    Target::Member(member, (instance, ..)) if prototype_owner(member.object()).is_some() => {
                        Receiver::Named(self.builder.named("this", instance))
                    }
                    _ => Receiver::Parameter,
                };
                let written = self.annotations.type_before(right.span().start);
                self.ascribed(right, written, this).0
            }
            (None, operator) => {
                let kinds = if operator == AssignmentOperator::LogicalAnd { ALL } else { ALL & !NULLISH };
                let (old, before) = (self.current(target), self.flow.clone());
                let form = Form::Choice(self.keep(old, kinds, span), self.expression(right));
                self.join(before);
                self.term(form, span)
            }
        }
    }

    pub(super) fn update(&mut self, update: &'a UpdateExpression<'a>) -> Value {
        let Some(target) = self.target(&update.argument) else { return self.unchecked("this assignment", update.span) };
        let (old, new) = (self.current(target), self.base("Num", update.span));
        self.builder.fits(old, self.types.base("Num"));
        self.store(target, new, true);
        self.base("Num", update.span)
    }

    fn pattern_key(&mut self, key: &Key<'a>) -> (Value, Span) {
        match key {
            Key::Name(name, span) => (self.text(name, *span), *span),
            Key::Computed(key) => (self.key(key), key.span()),
        }
    }
}

impl<'a> Destructure<'a> for Lowerer<'a> {
    type Value = Value;
    type Error = Infallible;

    fn give(&mut self, leaf: &Pattern<'a>, value: Value) -> Result<(), Infallible> {
        let (target, span) = match *leaf {
            Pattern::Declared(id) => {
                self.declare(id, value, false);
                return Ok(());
            }
            Pattern::Variable(name) => (Some(Target::Variable(name)), name.span),
            Pattern::Target(target) => (self.target(target), target.span()),
            _ => return Ok(()),
        };
        // The value may be used again, so it takes no hint.
        let copy = self.term(Form::Settle(value), span);
        match target {
            Some(target) => _ = self.store(target, copy, true),
            None => _ = self.unchecked("this assignment", span),
        }
        Ok(())
    }

    fn or_default(&mut self, value: Value, default: &'a Expression<'a>) -> Result<Value, Infallible> {
        let (given, before) = (self.keep(value, ALL & !UNDEFINED, default.span()), self.flow.clone());
        let form = Form::Choice(given, self.expression(default));
        self.join(before);
        Ok(self.term(form, default.span()))
    }

    fn keyed(&mut self, object: Value, key: &Key<'a>) -> Result<Value, Infallible> {
        let (term, span) = self.pattern_key(key);
        self.note_access(if let Key::Name(name, _) = key { Some(name) } else { None });
        Ok(self.term(Form::Lookup(self.link(), object, term), span))
    }

    fn other_keys(&mut self, object: Value, taken: &[&Key<'a>], span: Span) -> Result<Value, Infallible> {
        let names =
            taken.iter().map(|key| if let Key::Name(name, _) = key { Some(self.types.text(name)) } else { None });
        let Some(names) = names.collect::<Option<Vec<_>>>() else {
            return Ok(self.unchecked("a rest after a computed key", span));
        };
        self.note_access(None);
        let copy = self.term(Form::Spread(object), span);
        let parts = [self.no_fields(span), self.term(Form::Without(copy, self.types.union(names)), span)];
        Ok(self.literal(&parts, span))
    }

    fn positional(
        &mut self,
        array: Value,
        position: usize,
        has_default: bool,
        span: Span,
    ) -> Result<Value, Infallible> {
        let form = Form::Nth(array, position as Value, self.element_of(array, span));
        let term = self.term(form, span);
        if !has_default {
            self.builder.facts.add("indexes", &[term, array, position as Value]);
        }
        Ok(term)
    }

    fn other_elements(&mut self, array: Value, span: Span) -> Result<Value, Infallible> {
        let form = Form::List(self.element_of(array, span), self.types.row(&[]));
        Ok(self.term(form, span))
    }
}
