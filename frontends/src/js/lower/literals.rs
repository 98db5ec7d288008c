//! Object and array literals.

use isopath_vocabulary::{Id, Kind};
use oxc_ast::ast::{
    ArrayExpression, ArrayExpressionElement, Expression, ObjectExpression, ObjectProperty, ObjectPropertyKind,
    PropertyKind,
};

use super::Lowerer;
use super::functions::Shape;
use crate::script::{Property, Role, Val};

impl Lowerer<'_> {
    pub(super) fn object(&mut self, literal: &ObjectExpression, hint: &str) -> Val {
        let properties = || literal.properties.iter().filter_map(|property| property.as_property());
        let kind = if properties().any(sets_prototype) { Kind::Bare } else { Kind::Object };
        let first_key = properties().next().and_then(|property| property.key.static_name());
        let object = self.allocate(kind, ("object", hint, first_key), literal.span);
        self.fill_object(object, literal);
        object.into()
    }

    pub(super) fn fill_object(&mut self, object: Id, literal: &ObjectExpression) {
        for property in &literal.properties {
            match property {
                ObjectPropertyKind::SpreadProperty(spread) => {
                    if !self.intrinsic_members(object, &spread.argument) {
                        let source = self.expression(&spread.argument);
                        self.copy_all(object.into(), source);
                    }
                }
                ObjectPropertyKind::ObjectProperty(property) if sets_prototype(property) => {
                    let parent = self.expression(&property.value);
                    self.inherit(object.into(), parent);
                }
                ObjectPropertyKind::ObjectProperty(property) => self.property(object, property),
            }
        }
    }

    fn property(&mut self, object: Id, property: &ObjectProperty) {
        let key = self.property_key(&property.key);
        let name = property.key.static_name().unwrap_or_default();
        let role = match property.kind {
            PropertyKind::Init => Role::Value,
            PropertyKind::Get => Role::Getter,
            PropertyKind::Set => Role::Setter,
        };
        let value = match &property.value {
            Expression::FunctionExpression(method) if property.method || role != Role::Value => {
                let id = self.node_of(Kind::Function, (&name, role as u8));
                self.function(id, Shape { span: property.span, home: Some(object), ..Shape::of(method, &name) })
            }
            value => self.named(value, &name),
        };
        if !property.computed && !property.shorthand {
            let span = oxc_span::GetSpan::span(&property.key);
            self.place(span, span.start, value);
        }
        self.own.thenables.extend((name == "then").then_some(object));
        self.define(object, key, value, role);
    }

    pub(super) fn array(&mut self, literal: &ArrayExpression, hint: &str) -> Val {
        let array = self.allocate(Kind::Array, ("array", hint), literal.span);
        let mut position = 0;
        let mut last = None;
        for element in &literal.elements {
            let value = match element {
                ArrayExpressionElement::Elision(_) => self.known.undefined,
                ArrayExpressionElement::SpreadElement(spread) => {
                    position = usize::MAX;
                    let source = self.expression(&spread.argument);
                    self.element(source, spread.span, Some(&spread.argument))
                }
                other => self.expression(other.to_expression()),
            };
            // A bundler's table of modules is an array, and each is asked for by its number.
            let is_listed_function = self.ids.kind(value.node) == Kind::Function && position != usize::MAX;
            let key = if is_listed_function { self.symbol(&position.to_string()) } else { self.position_key(position) };
            // A table of thousands of numbers says the same each time.
            if last.replace((key, value)) != Some((key, value)) {
                self.define(array, Property::Named(key), value, Role::Value);
            }
            position = position.saturating_add(1);
        }
        array.into()
    }
}

fn sets_prototype(property: &ObjectProperty) -> bool {
    let plain = !property.computed && !property.shorthand && !property.method && property.kind == PropertyKind::Init;
    plain && property.key.is_specific_static_name("__proto__")
}
