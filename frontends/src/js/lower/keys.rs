//! Property keys: those written out, and the strings that computed ones are built from.

use isopath_vocabulary::Id;
use isopath_vocabulary::key::{Key, POSITIONS};
use oxc_ast::ast::{CallExpression, Expression, MemberExpression, PropertyKey, TemplateLiteral};
use oxc_syntax::number::ToJsString;

use super::Lowerer;
use crate::script::{Derivation, Property, Val};

impl Lowerer<'_> {
    pub(super) fn property_key(&mut self, key: &PropertyKey) -> Property {
        match key {
            PropertyKey::StaticIdentifier(name) => Property::Named(self.named_key(&name.name)),
            PropertyKey::PrivateIdentifier(name) => Property::Named(self.ids.key(Key::Hidden(&name.name))),
            _ => self.computed_key(key.to_expression()),
        }
    }

    pub(super) fn member_key(&mut self, member: &MemberExpression) -> Property {
        match member {
            MemberExpression::StaticMemberExpression(member) => Property::Named(self.named_key(&member.property.name)),
            MemberExpression::PrivateFieldExpression(member) => {
                Property::Named(self.ids.key(Key::Hidden(&member.field.name)))
            }
            MemberExpression::ComputedMemberExpression(member) => self.computed_key(&member.expression),
        }
    }

    pub(super) fn computed_key(&mut self, key: &Expression) -> Property {
        match key.get_inner_expression() {
            Expression::StringLiteral(text) if !text.value.contains('\0') => Property::Named(self.symbol(&text.value)),
            Expression::NumericLiteral(number) => Property::Named(self.symbol(&number.value.to_js_string())),
            _ => {
                let key = self.expression(key);
                self.ids.spelling(key.node).map_or(Property::Computed(key), Property::Named)
            }
        }
    }

    pub(super) fn number(&mut self, number: f64) -> Val {
        if number < f64::from(POSITIONS) { self.exact_number(number) } else { self.known.number }
    }

    /// A number that is followed as a key however large it is, because it may be an id.
    pub(super) fn exact_number(&mut self, number: f64) -> Val {
        if number.fract() == 0.0 {
            self.literal(Key::Name(&number.to_js_string()), self.known.number)
        } else {
            self.known.number
        }
    }

    pub(super) fn symbol_literal(&mut self, name: &str) -> Val {
        self.literal(Key::Symbol(name), self.ids.builtin("symbol").into())
    }

    pub(super) fn template(&mut self, template: &TemplateLiteral) -> Val {
        let texts = template.quasis.iter().map(|quasi| quasi.value.cooked.as_deref().unwrap_or(" "));
        let values: Vec<_> = template.expressions.iter().map(|part| self.expression(part)).collect();
        self.convert(&values, "string", template.span);
        if !texts.clone().all(Key::is_plausible) {
            return self.text(values);
        }
        let mut sum = None;
        for (index, text) in texts.enumerate() {
            let text = (index == 0 || !text.is_empty()).then(|| self.string(text));
            for part in text.into_iter().chain(values.get(index).copied()) {
                sum = Some(sum.map_or(part, |sum| self.sum(sum, part)));
            }
        }
        sum.unwrap_or(self.known.string)
    }

    /// Notes what a call of a string's method does to the key that the string may be.
    pub(super) fn note_string_method(&mut self, site: Id, receiver: Val, name: &str, call: &CallExpression) {
        let is = |index: usize, value: f64| {
            call.arguments[index].as_expression().is_some_and(|number| number.is_number_value(value))
        };
        let derivation = match (name, call.arguments.len()) {
            ("toLowerCase" | "toLocaleLowerCase" | "toUpperCase" | "toLocaleUpperCase", 0) => {
                let lower = name.contains("Lower");
                self.recase(site, receiver, if lower { "lower" } else { "upper" });
                let Some(&(Derivation::First, of)) = self.body.derived.get(&receiver.node) else { return };
                (Derivation::FirstRecased(if lower { "uncapital" } else { "capital" }), of)
            }
            ("charAt" | "at", 1) if is(0, 0.0) => (Derivation::First, receiver),
            ("slice" | "substr" | "substring", 2) if is(0, 0.0) && is(1, 1.0) => (Derivation::First, receiver),
            ("slice" | "substr" | "substring", 1) if is(0, 1.0) => (Derivation::AfterFirst, receiver),
            _ => return,
        };
        self.body.derived.insert(site, derivation);
    }
}
