//! Property keys: those written out, and those computed.

use isopath_engine::Value;
use isopath_vocabulary::key::{Key, POSITIONS};
use isopath_vocabulary::{Fact, Id};
use rustc_hash::FxHashMap;

use super::{Builder, Val, Walk};

#[derive(Clone, Copy)]
pub enum Property {
    Named(Value),
    Computed(Val),
}

/// What a write puts under its key.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Value,
    Getter,
    Setter,
}

/// Computed accesses wait for the end of their function, when it is known which keys are mere counters.
#[derive(Default)]
pub struct Pending {
    /// The result, the base and the key.
    pub loads: Vec<(Id, Id, Val)>,
    /// The site, the base, the key, the value and its role.
    pub stores: Vec<(Id, Id, Val, Val, Role)>,
}

impl<L: Walk> Builder<'_, L> {
    pub fn named_key(&self, name: &str) -> Value {
        // A model's `$` members are internal slots.
        self.ids.key(if self.is_model && name.starts_with('$') { Key::Hidden(name) } else { Key::name(name) })
    }

    pub fn position_key(&self, position: usize) -> Value {
        if position < POSITIONS as usize { self.symbol(&position.to_string()) } else { self.known.index_key }
    }

    pub fn role_key(&self, key: Value, role: Role) -> Value {
        let text = self.ids.store().text(key);
        match role {
            Role::Value => key,
            Role::Getter => self.ids.key(Key::Getter(text)),
            Role::Setter => self.ids.key(Key::Setter(text)),
        }
    }

    /// The key that a model means by `name`.
    pub fn model_key(&self, name: &str) -> Value {
        self.ids.key(if name.starts_with('$') { Key::Hidden(name) } else { Key::Name(name) })
    }

    pub fn flush_computed(&mut self) {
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
