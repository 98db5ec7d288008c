//! Reading and writing properties.

use std::hash::Hash;

use isopath_engine::Value;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Id, Kind, Kinds};
use oxc_ast::ast::{Expression, MemberExpression};
use oxc_span::{GetSpan, Span};
use rustc_hash::FxHashSet;

use super::keys::{Property, Role};
use super::{Lowerer, Val};
use crate::script::notes::{Effect, Site};

/// What an operation needs of its operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    Read,
    Write,
    Method,
    Call,
}

/// An access or a call, as written.
#[derive(Clone, Copy)]
pub(super) struct Written<'e, 't> {
    pub span: Span,
    pub operand: Option<&'e Expression<'t>>,
    pub member: Span,
    pub name: Option<&'e str>,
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
        Reference { base, key: self.member_key(member), written: Written::member(member) }
    }

    pub(super) fn member(&mut self, member: &MemberExpression) -> Val {
        if let MemberExpression::StaticMemberExpression(member) = member
            && let Expression::Identifier(object) = &member.object
            && self.is_global(object, "Symbol")
            && !matches!(member.property.name.as_str(), "for" | "keyFor" | "prototype" | "name" | "length")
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
        if matches!(key, Property::Named(key) if self.ids.store().text(key) == "0") {
            self.note_first_character(value.node, base);
        }
        value
    }

    pub(super) fn write_reference(&mut self, Reference { mut base, key, written }: Reference, value: Val) {
        if written.operand.is_some_and(Expression::is_super) {
            base = self.this();
        }
        let site = self.write(base, key, value, Role::Value);
        if let Property::Named(key) = key {
            self.note_install(base, key, value);
        }
        self.oblige(site, Need::Write, base, Some(key), written);
        self.place(written.member, written.span.start, value);
    }

    /// Notes `Class.prototype.method = …`, which hides what the prototype inherits, unless it wraps that.
    fn note_install(&mut self, base: Val, key: Value, value: Val) {
        let (label, seen) = (self.label(base), &mut self.body.prototypes);
        if self.ids.store().text(key) == "prototype" {
            seen.nodes.insert(value.node);
        } else if seen.nodes.contains(&base.node)
            && !seen.read.contains(&(label, key))
            && self.body.env.mentions.is_empty()
        {
            self.emit(Fact::Install, [base.node, key]);
        }
    }

    pub(super) fn read(&mut self, base: Val, key: Property) -> Val {
        match key {
            Property::Named(key) => self.load(base, key),
            Property::Computed(key) => {
                let (node, base) = (self.node(("element", self.label(base), self.label(key))), self.operand(base));
                self.body.keys.loads.push((node, base, key));
                self.effect(Effect::Run(node));
                node.into()
            }
        }
    }

    pub(super) fn load(&mut self, base: Val, key: Value) -> Val {
        let name = self.ids.store().text(key);
        if name == "__proto__" {
            return self.parent(base);
        }
        let node = self.load_labelled(("load", self.label(base), name), base, key);
        if name == "prototype" {
            self.body.prototypes.nodes.insert(node);
        } else if self.body.prototypes.nodes.contains(&base.node) {
            self.body.prototypes.read.insert((self.label(base), key));
        }
        node.into()
    }

    pub(super) fn load_labelled(&mut self, label: impl Hash, base: Val, key: Value) -> Id {
        let (node, object) = (self.node(label), self.operand(base));
        self.emit(Fact::Load, [node, object, key]);
        self.effect(Effect::Load { node, base: base.node, key });
        node
    }

    pub(super) fn parent(&mut self, object: Val) -> Val {
        let (node, object) = (self.node(("parent", self.label(object))), self.operand(object));
        self.emit(Fact::Parent, [node, object]);
        node.into()
    }

    pub(super) fn inherit(&mut self, object: Val, parent: Val) {
        let columns = [self.operand(object), self.operand(parent)];
        self.emit(Fact::Inherit, columns);
        self.effect(Effect::Store { base: object.node, key: self.model_key("$parent"), value: parent.node });
        self.body.has_effects = true;
    }

    /// Returns the site.
    pub(super) fn write(&mut self, base: Val, key: Property, value: Val, role: Role) -> Id {
        match key {
            Property::Named(key) => self.store(base, self.role_key(key, role), value),
            Property::Computed(key) => {
                let (site, object) = (self.node(("put", self.label(base), self.label(key))), self.operand(base));
                self.body.keys.stores.push((site, object, key, value, role));
                self.body.has_effects = true;
                self.effect(Effect::Clobber { base: base.node, key: self.known.any_key });
                self.effect(Effect::Run(site));
                site
            }
        }
    }

    pub(super) fn store(&mut self, base: Val, key: Value, value: Val) -> Id {
        let name = self.ids.store().text(key);
        let site = self.node(("store", self.label(base), name));
        if name == "__proto__" {
            self.inherit(base, value);
            return site;
        }
        let columns = [self.operand(base), key, self.operand(value)];
        self.emit(Fact::Store, columns);
        self.body.has_effects = true;
        self.note_method(columns[0], key, value);
        self.effect(Effect::Store { base: base.node, key, value: value.node });
        site
    }

    /// A property that `object`, made in this function, has from the start.
    pub(super) fn define(&mut self, object: Id, key: Property, value: Val, role: Role) {
        let Property::Named(name) = key else {
            self.write(object.into(), key, value, role);
            return;
        };
        let (key, node) = (self.role_key(name, role), self.operand(value));
        self.state(Fact::Define, &[object, key, node]);
        self.body.size += 1;
        if role == Role::Value {
            self.note_method(object, key, value);
            self.effect(Effect::Store { base: object, key, value: value.node });
        } else {
            // An accessor hides what the object would inherit under its name.
            self.state(Fact::Define, &[object, name, self.known.nothing.node]);
        }
    }

    fn note_method(&mut self, home: Id, key: Value, value: Val) {
        if self.ids.kind(value.node) == Kind::Function && !matches!(self.ids.decode(key), Key::Index) {
            self.state(Fact::Method, &[key, value.node]);
            if self.ids.owner(value.node) == Some(self.body.id) {
                self.state(Fact::Home, &[value.node, home]);
            }
        }
    }

    /// Copies all of `source`'s own properties, each to the same key.
    pub(super) fn copy_all(&mut self, target: Val, source: Val) {
        let site = self.node(("copy", self.label(source)));
        let columns = [site, self.operand(target), self.operand(source), self.known.string.node];
        self.emit(Fact::CopyKeys, columns);
        self.body.has_effects = true;
        self.effect(Effect::Clobber { base: target.node, key: self.known.any_key });
        self.effect(Effect::Run(site));
    }

    pub(super) fn delete(&mut self, member: &MemberExpression) {
        let Reference { base, key, .. } = self.reference(member);
        let key = if let Property::Named(key) = key { key } else { self.known.any_key };
        let object = self.operand(base);
        self.emit(Fact::Delete, [object, key]);
        self.effect(Effect::Clobber { base: base.node, key });
    }

    /// Runs an iterator of `source`'s own making, if it has one. What it yields is then among its elements.
    pub(super) fn iterate(&mut self, source: Val, span: Span) -> Val {
        if self.ids.kind(source.node) != Kind::Array {
            let (site, object) = (self.node(("iterate", self.label(source))), self.operand(source));
            self.emit(Fact::Iterate, [site, object]);
            self.note_site(site, Need::Read, Written::call(span, None));
            self.effect(Effect::Run(site));
        }
        source
    }

    /// Any one of the values that iterating over `source` gives.
    pub(super) fn element(&mut self, source: Val, span: Span) -> Val {
        let source = self.iterate(source, span);
        self.load(source, self.known.index_key)
    }

    pub(super) fn note_site(&mut self, node: Id, need: Need, written: Written) {
        if !self.is_model {
            let Written { span, member, .. } = written;
            let operand = written.operand.map_or(span, GetSpan::span);
            let is_call = matches!(need, Need::Method | Need::Call);
            self.output.notes.sites.push(Site { node, function: self.body.index, span, operand, member, is_call });
        }
    }

    /// States that the operation at `site` throws unless `operand` meets its need.
    pub(super) fn oblige(&mut self, site: Id, need: Need, operand: Val, key: Option<Property>, written: Written) {
        if self.is_model {
            return;
        }
        self.note_site(site, need, written);
        let key = if let Some(Property::Named(key)) = key { key } else { self.known.any_key };
        // In sloppy code, a call without a receiver gets the global object.
        let is_this = matches!(written.operand, Some(Expression::ThisExpression(_)));
        let kinds = if is_this { operand.kinds & !Kinds::NULLISH } else { operand.kinds };
        let row =
            [site, self.symbol(["read", "write", "method", "call"][need as usize]), self.whole(operand), kinds.0, key];
        self.state(Fact::Obligation, &row);
        self.note_tests(site, written.operand, written.name);
    }
}
