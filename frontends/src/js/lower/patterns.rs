//! The targets of assignments and declarations, destructuring included.

use super::Lowerer;
use super::access::{Reference, Written};
use crate::script::{Need, Property, Role, Val};
use isopath_vocabulary::{Kind, Kinds};
use oxc_ast::ast::{
    AssignmentTarget, AssignmentTargetMaybeDefault, AssignmentTargetProperty, BindingPattern, Expression,
    IdentifierReference, PropertyKey, SimpleAssignmentTarget,
};
use oxc_span::{GetSpan, Span};

/// The left side of an assignment, evaluated as far as it is before the right side.
#[derive(Clone, Copy)]
pub(super) enum Target<'e, 't> {
    Variable(&'e IdentifierReference<'t>),
    Member(Reference<'e, 't>),
    Invalid,
}

impl Lowerer<'_> {
    pub(super) fn target<'e, 't>(&mut self, target: &'e SimpleAssignmentTarget<'t>) -> Target<'e, 't> {
        let inner = target.get_expression().map(Expression::get_inner_expression);
        match (target, inner) {
            (SimpleAssignmentTarget::AssignmentTargetIdentifier(name), _) | (_, Some(Expression::Identifier(name))) => {
                Target::Variable(name)
            }
            _ => match target.as_member_expression().or_else(|| inner?.as_member_expression()) {
                Some(member) => Target::Member(self.reference(member)),
                None => Target::Invalid,
            },
        }
    }

    pub(super) fn get(&mut self, target: Target) -> Val {
        match target {
            Target::Variable(identifier) => self.identifier(identifier),
            Target::Member(reference) => self.read_reference(reference),
            Target::Invalid => self.known.unknown,
        }
    }

    pub(super) fn put(&mut self, target: Target, value: Val) {
        match target {
            Target::Variable(identifier) => self.assign_identifier(identifier, value),
            Target::Member(reference) => self.write_reference(reference, value),
            Target::Invalid => {}
        }
    }

    pub(super) fn bind(&mut self, pattern: &BindingPattern, value: Val) {
        match pattern {
            BindingPattern::BindingIdentifier(identifier) => self.bind_identifier(identifier, value),
            BindingPattern::AssignmentPattern(pattern) => {
                let name = pattern.left.get_identifier_name();
                let value = self.or_default(value, Some(&pattern.right), name.as_deref());
                self.bind(&pattern.left, value);
            }
            BindingPattern::ObjectPattern(pattern) => {
                for property in &pattern.properties {
                    let part = self.take_property(value, &property.key, pattern.span);
                    self.bind(&property.value, part);
                }
                if let Some(rest) = &pattern.rest {
                    let copy = self.other_properties(value, rest.span);
                    self.bind(&rest.argument, copy);
                }
            }
            BindingPattern::ArrayPattern(pattern) => {
                let rest = pattern.rest.as_ref().map(|rest| rest.span);
                let others = self.take_elements(value, pattern.span, &pattern.elements, rest, Self::bind);
                pattern.rest.iter().zip(others).for_each(|(rest, copy)| self.bind(&rest.argument, copy));
            }
        }
    }

    pub(super) fn assign_target(&mut self, target: &AssignmentTarget, value: Val) {
        match target {
            AssignmentTarget::ObjectAssignmentTarget(pattern) => {
                for property in &pattern.properties {
                    self.assign_property(property, value, pattern.span);
                }
                if let Some(rest) = &pattern.rest {
                    let copy = self.other_properties(value, rest.span);
                    self.assign_target(&rest.target, copy);
                }
            }
            AssignmentTarget::ArrayAssignmentTarget(pattern) => {
                let rest = pattern.rest.as_ref().map(|rest| rest.span);
                let others =
                    self.take_elements(value, pattern.span, &pattern.elements, rest, Self::assign_with_default);
                pattern.rest.iter().zip(others).for_each(|(rest, copy)| self.assign_target(&rest.target, copy));
            }
            simple => {
                let target = self.target(simple.to_simple_assignment_target());
                self.put(target, value);
            }
        }
    }

    fn assign_property(&mut self, property: &AssignmentTargetProperty, source: Val, pattern: Span) {
        match property {
            AssignmentTargetProperty::AssignmentTargetPropertyIdentifier(property) => {
                let name = property.binding.name.as_str();
                let part = self.take(source, Property::Named(self.named_key(name)), property.binding.span, pattern);
                let part = self.or_default(part, property.init.as_ref(), Some(name));
                self.assign_identifier(&property.binding, part);
            }
            AssignmentTargetProperty::AssignmentTargetPropertyProperty(property) => {
                let part = self.take_property(source, &property.name, pattern);
                self.assign_with_default(&property.binding, part);
            }
        }
    }

    fn assign_with_default(&mut self, target: &AssignmentTargetMaybeDefault, value: Val) {
        match target {
            AssignmentTargetMaybeDefault::AssignmentTargetWithDefault(target) => {
                let value = self.or_default(value, Some(&target.init), None);
                self.assign_target(&target.binding, value);
            }
            plain => self.assign_target(plain.to_assignment_target(), value),
        }
    }

    pub(super) fn or_default(&mut self, value: Val, default: Option<&Expression>, name: Option<&str>) -> Val {
        let Some(default) = default else { return value };
        let undefined = Kinds::of(&[Kind::Undefined]);
        let given = self.split(value, undefined, !undefined, &[]);
        let default = self.named(default, name.unwrap_or_default());
        self.merge_values(given, [default, value.only(!undefined)])
    }

    /// Hands each element of an array pattern its value. Returns the array of the others, if the pattern has a `rest`.
    fn take_elements<T>(
        &mut self,
        value: Val,
        span: Span,
        elements: &[Option<T>],
        rest: Option<Span>,
        put: impl Fn(&mut Self, &T, Val),
    ) -> Option<Val> {
        let source = self.iterate(value, span, None);
        for (position, element) in elements.iter().enumerate() {
            let Some(element) = element else { continue };
            let part = self.load(source, self.position_key(position));
            put(self, element, part);
        }
        rest.map(|span| self.other_elements(source, elements.len(), span))
    }

    fn take_property(&mut self, source: Val, key: &PropertyKey, pattern: Span) -> Val {
        let property = self.property_key(key);
        self.take(source, property, key.span(), pattern)
    }

    fn take(&mut self, source: Val, key: Property, member: Span, pattern: Span) -> Val {
        let part = self.read(source, key);
        let written = Written { span: pattern, operand: None, member, name: None };
        self.oblige(part.node, Need::Read, source, Some(key), written);
        part
    }

    fn other_properties(&mut self, source: Val, span: Span) -> Val {
        let copy = self.allocate(Kind::Object, ("rest", self.label(source)), span).into();
        self.copy_all(copy, source);
        copy
    }

    fn other_elements(&mut self, source: Val, skipped: usize, span: Span) -> Val {
        let copy = self.allocate(Kind::Array, ("rest", self.label(source)), span);
        let mut position = skipped;
        loop {
            let (from, to) = (self.position_key(position), self.position_key(position - skipped));
            let is_last = from == self.known.index_key;
            // The positions past those that are kept apart have keys of their own only where a program names them.
            let element = self.load(source, if is_last { self.symbol(&position.to_string()) } else { from });
            self.define(copy, Property::Named(if is_last { from } else { to }), element, Role::Value);
            if is_last {
                return copy.into();
            }
            position += 1;
        }
    }
}
