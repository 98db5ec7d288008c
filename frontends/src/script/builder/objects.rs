//! Reading and writing the properties of objects.

use std::hash::Hash;

use isopath_engine::Value;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Id, Kind};

use super::keys::{Property, Role};
use super::{Builder, Val, Walk};
use crate::Span;
use crate::script::Effect;

impl<L: Walk> Builder<'_, L> {
    pub fn read(&mut self, base: Val, key: Property) -> Val {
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

    pub fn load(&mut self, base: Val, key: Value) -> Val {
        let name = self.ids.store().text(key);
        if Some(name) == L::PARENT {
            return self.parent(base);
        }
        let node = self.load_labelled(("load", self.label(base), name), base, key);
        L::after_load(self, node, base, key);
        node.into()
    }

    pub fn load_labelled(&mut self, label: impl Hash, base: Val, key: Value) -> Id {
        let (node, object) = (self.node(label), self.operand(base));
        self.emit(Fact::Load, [node, object, key]);
        self.effect(Effect::Load { node, base: base.node, key });
        if !self.is_model {
            self.believe_read(node, base.node, key);
            self.order_read(node, base.node, key);
        }
        node
    }

    pub fn parent(&mut self, object: Val) -> Val {
        let (node, object) = (self.node(("parent", self.label(object))), self.operand(object));
        self.emit(Fact::Parent, [node, object]);
        node.into()
    }

    pub fn inherit(&mut self, object: Val, parent: Val) {
        let columns = [self.operand(object), self.operand(parent)];
        self.emit(Fact::Inherit, columns);
        self.effect(Effect::Store { base: object.node, key: self.model_key("$parent"), value: parent.node });
        self.body.has_effects = true;
    }

    /// Returns the site.
    pub fn write(&mut self, base: Val, key: Property, value: Val, role: Role) -> Id {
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

    pub fn store(&mut self, base: Val, key: Value, value: Val) -> Id {
        let name = self.ids.store().text(key);
        let site = self.node(("store", self.label(base), name));
        if Some(name) == L::PARENT {
            self.inherit(base, value);
            return site;
        }
        let columns = [self.operand(base), key, self.operand(value)];
        match self.body.env.is_for_other_loaders {
            true => self.emit("fallback_store", columns),
            false => self.emit(Fact::Store, columns),
        }
        self.body.has_effects = true;
        self.note_method(columns[0], key, value);
        self.effect(Effect::Store { base: base.node, key, value: value.node });
        if !self.is_model {
            self.believe_write(base.node, key, value.node);
            self.order_write(site, base, key, value);
        }
        site
    }

    /// A property that `object`, made in this function, has from the start.
    pub fn define(&mut self, object: Id, key: Property, value: Val, role: Role) {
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
    pub fn copy_all(&mut self, target: Val, source: Val) {
        let site = self.node(("copy", self.label(source)));
        let columns = [site, self.operand(target), self.operand(source), self.known.string.node];
        self.emit(Fact::CopyKeys, columns);
        self.body.has_effects = true;
        self.effect(Effect::Clobber { base: target.node, key: self.known.any_key });
        self.effect(Effect::Run(site));
    }

    /// Runs an iterator of `source`'s own making, if it has one. What it yields is then among its elements.
    ///
    /// Returns the site, unless `source` is plainly an array.
    pub fn run_iterator(&mut self, source: Val) -> Option<Id> {
        (self.ids.kind(source.node) != Kind::Array).then(|| {
            let (site, object) = (self.node(("iterate", self.label(source))), self.operand(source));
            self.emit(Fact::Iterate, [site, object]);
            self.effect(Effect::Run(site));
            site
        })
    }

    pub fn array_of(&mut self, label: &str, elements: &[Val], span: Span) -> Val {
        let array = self.allocate(Kind::Array, label, span);
        for (position, &element) in elements.iter().enumerate() {
            self.define(array, Property::Named(self.position_key(position)), element, Role::Value);
        }
        array.into()
    }

    /// An object with these properties.
    pub fn record(&mut self, kind: Kind, label: &str, properties: &[(&str, Val)], span: Span) -> Id {
        let object = self.allocate(kind, label, span);
        for &(name, value) in properties {
            self.define(object, Property::Named(self.model_key(name)), value, Role::Value);
        }
        object
    }

    pub fn key_of(&mut self, object: Val) -> Val {
        let (key, object) = (self.node(("key", self.label(object))), self.operand(object));
        self.emit(Fact::Enumerate, [key, object]);
        key.into()
    }
}
