//! Reading and writing properties.

use isopath_engine::Value;
use isopath_vocabulary::{Fact, Id, Kinds};
use oxc_ast::ast::{Expression, MemberExpression};
use oxc_span::{GetSpan, Span};
use rustc_hash::FxHashSet;

use super::mentions::mentions;
use super::{File, Lowerer};
use crate::script::{Builder, Derivation, Effect, Need, Property, Role, Spans, Val};

/// Any other member is taken for a symbol, since libraries add their own, such as `Symbol.observable`.
const MEMBERS_OF_SYMBOL: &str =
    "for keyFor prototype name length call apply bind constructor hasOwnProperty toString valueOf";

/// An access or a call, as written.
#[derive(Clone, Copy)]
pub(super) struct Written<'e, 't> {
    pub span: Span,
    pub operand: Option<&'e Expression<'t>>,
    pub member: Span,
    pub name: Option<&'e str>,
}

impl From<Written<'_, '_>> for Spans {
    fn from(Written { span, operand, member, .. }: Written) -> Spans {
        Spans { span, operand: operand.map_or(span, GetSpan::span), member }
    }
}

impl<'e, 't> Written<'e, 't> {
    pub fn member(member: &'e MemberExpression<'t>) -> Self {
        let (span, name) = match member {
            MemberExpression::StaticMemberExpression(member) => {
                (member.property.span, Some(member.property.name.as_str()))
            }
            MemberExpression::PrivateFieldExpression(member) => (member.field.span, Some(member.field.name.as_str())),
            MemberExpression::ComputedMemberExpression(computed) => {
                (computed.expression.span(), member.static_property_name())
            }
        };
        Written { span: member.span(), operand: Some(member.object()), member: span, name }
    }

    pub fn call(span: Span, callee: Option<&'e Expression<'t>>) -> Self {
        Written { span, operand: callee, member: Span::default(), name: None }
    }
}

/// The nodes of a function that are known to be some class's prototype.
#[derive(Default)]
pub(super) struct Prototypes {
    nodes: FxHashSet<Id>,
    /// The keys read so far, by the label of the prototype.
    read: FxHashSet<(u32, Value)>,
}

/// A member expression whose object and key have been evaluated.
#[derive(Clone, Copy)]
pub(super) struct Reference<'e, 't> {
    pub base: Val,
    pub key: Property,
    pub written: Written<'e, 't>,
}

impl Lowerer<'_> {
    pub(super) fn reference<'e, 't>(&mut self, member: &'e MemberExpression<'t>) -> Reference<'e, 't> {
        let mut base = self.expression(member.object());
        if member.optional() {
            base = self.optional(base, member.object());
        }
        let reference = Reference { base, key: self.member_key(member), written: Written::member(member) };
        self.note_use_of_module(reference);
        reference
    }

    pub(super) fn member(&mut self, member: &MemberExpression) -> Val {
        if let MemberExpression::StaticMemberExpression(member) = member
            && let Expression::Identifier(object) = &member.object
            && self.is_global(object, "Symbol")
            && !MEMBERS_OF_SYMBOL.split(' ').any(|name| member.property.name == name)
        {
            return self.symbol_literal(&member.property.name);
        }
        let reference = self.reference(member);
        self.read_reference(reference)
    }

    pub(super) fn read_reference(&mut self, Reference { base, key, written }: Reference) -> Val {
        let value = self.read(base, key);
        self.oblige(value.node, Need::Read, base, Some(key), written);
        self.place(written.member, written.span.start, value);
        self.note_input(value, written);
        if matches!(key, Property::Named(key) if self.ids.store().text(key) == "0") {
            self.body.derived.insert(value.node, (Derivation::First, base));
        }
        value
    }

    pub(super) fn write_reference(&mut self, reference: Reference, value: Val) {
        let Reference { mut base, key, written } = reference;
        if self.is_placeholder(reference, value) {
            return self.place(written.member, written.span.start, value);
        }
        if written.operand.is_some_and(Expression::is_super) {
            base = self.this();
        }
        let site = self.write(base, key, value, Role::Value);
        if let Property::Named(key) = key {
            self.note_install(base, key, value);
            self.note_export(site, base, key);
            self.note_replacement(base, key, value);
            written.operand.into_iter().for_each(|object| self.write_argument(object, key, value));
        }
        if let (Property::Computed(key), false) = (key, self.is_model) {
            self.output.notes.computed_writes.push([site, base.node, key.node, value.node]);
        }
        self.oblige(site, Need::Write, base, Some(key), written);
        self.place(written.member, written.span.start, value);
    }

    /// In sloppy code, `arguments[0] = value` assigns the first parameter.
    fn write_argument(&mut self, object: &Expression, key: Value, value: Val) {
        let Some(name) = object.get_identifier_reference().filter(|name| self.is_global(name, "arguments")) else {
            return;
        };
        let scope = self.own.scoping.get_reference(name.reference_id()).scope_id();
        if !self.own.scoping.scope_flags(scope).is_strict_mode()
            && !self.body.own.is_arrow
            && let Some(parameter) = self.ids.store().text(key).parse().ok().and_then(|it| self.parameter_at(it))
        {
            self.assign(parameter, value);
        }
    }

    /// Notes `Class.prototype.method = …`, which hides what the prototype inherits, unless it wraps that.
    fn note_install(&mut self, base: Val, key: Value, value: Val) {
        let (label, seen) = (self.label(base), &mut self.body.own.prototypes);
        if self.ids.store().text(key) == "prototype" {
            seen.nodes.insert(value.node);
        } else if seen.nodes.contains(&base.node)
            && !seen.read.contains(&(label, key))
            && self.body.env.mentions.is_empty()
        {
            self.emit("install", [base.node, key]);
        }
    }

    /// Makes what `source` yields its elements. `written` is its expression, if it has one.
    pub(super) fn iterate(&mut self, source: Val, span: Span, written: Option<&Expression>) -> Val {
        if let Some(site) = self.run_iterator(source) {
            self.oblige(site, Need::Iterate, source, None, Written::call(span, written));
        }
        source
    }

    /// Any one of the values that iterating over `source` gives.
    pub(super) fn element(&mut self, source: Val, span: Span, written: Option<&Expression>) -> Val {
        let source = self.iterate(source, span, written);
        self.load(source, self.known.index_key)
    }

    pub(super) fn delete(&mut self, member: &MemberExpression) {
        let Reference { base, key, .. } = self.reference(member);
        let key = if let Property::Named(key) = key { key } else { self.known.any_key };
        let object = self.operand(base);
        self.emit(Fact::Delete, [object, key]);
        self.effect(Effect::Clobber { base: base.node, key });
    }

    /// States that the operation at `site` throws unless `operand` meets its need.
    pub(super) fn oblige(&mut self, site: Id, need: Need, mut operand: Val, key: Option<Property>, written: Written) {
        // In sloppy code, a call without a receiver gets the global object.
        if matches!(written.operand, Some(Expression::ThisExpression(_))) {
            operand.kinds = operand.kinds & !Kinds::NULLISH;
        }
        if self.is_in_markup(written.span) {
            // The conditions of markup are not followed.
            self.note_site(site, need, written);
            self.state(Fact::Tested, &[site, self.symbol("argument")]);
        } else if !self.is_model {
            self.note_site(site, need, written);
            self.note_intent(site, written);
            self.obligation(site, need, operand, key);
            self.note_tests(site, || written.operand.map(mentions).unwrap_or_default(), written.name);
        }
    }
}

impl Builder<'_, File<'_>> {
    pub(super) fn note_prototype_use(&mut self, node: Id, base: Val, key: Value) {
        if self.ids.store().text(key) == "prototype" {
            self.body.own.prototypes.nodes.insert(node);
        } else if self.body.own.prototypes.nodes.contains(&base.node) {
            self.body.own.prototypes.read.insert((self.label(base), key));
        }
    }
}
