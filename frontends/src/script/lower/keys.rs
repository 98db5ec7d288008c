//! Property keys: those written out, and the strings that computed ones are built from.

use isopath_engine::Value;
use isopath_vocabulary::key::{Key, POSITIONS};
use isopath_vocabulary::{Fact, Id};
use oxc_ast::ast::{CallExpression, Expression, MemberExpression, PropertyKey, TemplateLiteral};
use oxc_syntax::number::ToJsString;
use rustc_hash::FxHashMap;

use super::nodes::Definition;
use super::{Lowerer, Val};

#[derive(Clone, Copy)]
pub(super) enum Property {
    Named(Value),
    Computed(Val),
}

/// What a write puts under its key.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Value,
    Getter,
    Setter,
}

/// Computed accesses wait for the end of their function, when it is known which keys are mere counters.
#[derive(Default)]
pub(super) struct Pending {
    /// The result, the base and the key.
    pub loads: Vec<(Id, Id, Val)>,
    /// The site, the base, the key, the value and its role.
    pub stores: Vec<(Id, Id, Val, Val, Role)>,
    /// How a node was cut or recased from another.
    derived: FxHashMap<Id, (Derivation, Val)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Derivation {
    First,
    FirstRecased(&'static str),
    AfterFirst,
}

impl Lowerer<'_> {
    pub(super) fn named_key(&self, name: &str) -> Value {
        // A model's `$` members are internal slots.
        self.ids.key(if self.is_model && name.starts_with('$') { Key::Hidden(name) } else { Key::name(name) })
    }

    pub(super) fn position_key(&self, position: usize) -> Value {
        if position < POSITIONS as usize { self.symbol(&position.to_string()) } else { self.known.index_key }
    }

    pub(super) fn role_key(&self, key: Value, role: Role) -> Value {
        let text = self.ids.store().text(key);
        match role {
            Role::Value => key,
            Role::Getter => self.ids.key(Key::Getter(text)),
            Role::Setter => self.ids.key(Key::Setter(text)),
        }
    }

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

    pub(super) fn string(&mut self, text: &str) -> Val {
        if Key::is_plausible(text) { self.literal(Key::Name(text), self.known.string) } else { self.known.string }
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

    /// `left + right`.
    pub(super) fn sum(&mut self, mut left: Val, mut right: Val) -> Val {
        if self.is_text(left) || self.is_text(right) {
            return self.text(vec![left, right]);
        }
        // `s[0].toUpperCase() + s.slice(1)` is one change to `s`. Taken apart, each start would meet each end.
        if let Some(&(Derivation::AfterFirst, source)) = self.body.keys.derived.get(&right.node) {
            if let Some(whole) = self.recased(left, source) {
                return whole;
            }
            if let Some(&Definition::Sum(before, first, _)) = self.body.nodes.waiting.get(&left.node)
                && let Some(whole) = self.recased(first, source)
            {
                (left, right) = (before, whole);
            }
        }
        let is_string = [left, right].iter().any(|side| match self.body.nodes.waiting.get(&side.node) {
            Some(Definition::Literal(value)) => *value == self.known.string.node,
            Some(Definition::Sum(_, _, is_string)) => *is_string,
            _ => false,
        });
        self.defer(("sum", self.label(right)), Definition::Sum(left, right, is_string))
    }

    fn text(&mut self, mut parts: Vec<Val>) -> Val {
        parts.retain(|part| self.ids.scope(part.node).is_some());
        match parts.last().filter(|_| !self.is_model) {
            Some(&last) => self.defer(("text", self.label(last)), Definition::Text(parts)),
            None => self.known.string,
        }
    }

    fn is_text(&self, value: Val) -> bool {
        value == self.known.string || matches!(self.body.nodes.waiting.get(&value.node), Some(Definition::Text(_)))
    }

    pub(super) fn forget_spelling(&mut self, sum: Val) {
        self.body.nodes.unspelled.insert(sum.node);
    }

    fn recased(&mut self, first: Val, source: Val) -> Option<Val> {
        let &(Derivation::FirstRecased(case), of) = self.body.keys.derived.get(&first.node)? else { return None };
        // Two reads of one path are two nodes with one label.
        (self.label(of) == self.label(source)).then(|| {
            let node = self.node(("recase", self.label(source)));
            self.emit(Fact::Constant, [node, self.known.string.node]);
            self.recase(node, source, case);
            node.into()
        })
    }

    fn recase(&mut self, node: Id, source: Val, case: &str) {
        let source = self.whole(source);
        self.state(Fact::Recase, &[node, source, self.symbol(case)]);
    }

    pub(super) fn note_first_character(&mut self, node: Id, of: Val) {
        self.body.keys.derived.insert(node, (Derivation::First, of));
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
                let Some(&(Derivation::First, of)) = self.body.keys.derived.get(&receiver.node) else { return };
                (Derivation::FirstRecased(if lower { "uncapital" } else { "capital" }), of)
            }
            ("charAt" | "at", 1) if is(0, 0.0) => (Derivation::First, receiver),
            ("slice" | "substr" | "substring", 2) if is(0, 0.0) && is(1, 1.0) => (Derivation::First, receiver),
            ("slice" | "substr" | "substring", 1) if is(0, 1.0) => (Derivation::AfterFirst, receiver),
            _ => return,
        };
        self.body.keys.derived.insert(site, derivation);
    }

    pub(super) fn flush_computed(&mut self) {
        let Pending { loads, stores, .. } = std::mem::take(&mut self.body.keys);
        let sources: FxHashMap<_, _> = loads.iter().map(|&(node, base, key)| (node, (base, key.node))).collect();
        for (node, base, key) in loads {
            if self.is_counter(key.node) {
                self.emit(Fact::Load, [node, base, self.known.index_key]);
            } else {
                let key = self.operand(key);
                self.emit(Fact::LoadComputed, [node, base, key]);
            }
        }
        for (site, base, key, value, role) in stores {
            if role == Role::Value && self.is_counter(key.node) {
                let value = self.operand(value);
                self.emit(Fact::Store, [base, self.known.index_key, value]);
                continue;
            }
            let key_node = self.operand(key);
            match sources.get(&value.node) {
                Some(&(source, same)) if role == Role::Value && same == key.node => {
                    self.emit(Fact::CopyKeys, [site, base, source, key_node])
                }
                _ => {
                    let value = self.operand(value);
                    self.emit(
                        Fact::StoreComputed,
                        [base, key_node, value, self.symbol(["value", "getter", "setter"][role as usize])],
                    );
                }
            }
        }
    }
}
