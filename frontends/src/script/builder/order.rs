//! The order in which a constructor, or code that sets up a module, fills objects and lets other code see them.

use isopath_engine::Value;
use isopath_vocabulary::{Fact, Id, Kind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::Share;
use super::{Builder, Val, Walk};

/// Each call on a new object is held against all before it, so only the first few are followed.
const MAX_STEPS: u32 = 16;

#[derive(Default)]
pub struct Order {
    /// Whether it is a module's top level, or has no name and is inside only such functions.
    pub may_set_up: bool,
    /// The calls so far that get `this`. A language may count one ahead, where it lowers things out of order.
    pub own_calls: u32,
    /// The keys of `this` that have been given a value.
    fields: FxHashSet<Value>,
    /// For each object that `new` has made here: where, and how many of its methods have been called.
    made: FxHashMap<Id, (Share, u32)>,
    /// The calls of set-up code since its last store, and how many came before those.
    calls: Vec<Id>,
    earlier_calls: u32,
    /// Its reads since the last store of each key.
    pub(super) reads: FxHashMap<Value, Vec<Id>>,
}

impl<L: Walk> Builder<'_, L> {
    pub fn is_own_receiver(&self, node: Id) -> bool {
        node == self.body.receiver.this && self.parameter_at(isopath_vocabulary::THIS) == Some(node)
    }

    /// `values` are the call's receiver and arguments.
    pub(super) fn order_call(&mut self, site: Id, mut values: impl Iterator<Item = Val>) {
        if values.any(|value| self.is_own_receiver(value.node)) {
            let certainty = self.symbol(if self.body.env.share == Share::WHOLE { "surely" } else { "maybe" });
            self.note(Fact::OwnCall, &[self.body.id, site, self.body.order.own_calls, certainty]);
            self.body.order.own_calls += 1;
        }
        if self.body.order.may_set_up {
            self.body.order.calls.push(site);
        }
    }

    pub fn order_new(&mut self, object: Id) {
        self.body.order.made.insert(object, (self.body.env.share, 0));
    }

    /// Other code may call the methods of `value` from now on.
    pub(super) fn order_share(&mut self, value: Val) {
        self.body.order.made.remove(&value.node);
    }

    /// The call at `site` is of a method of `base`.
    pub(super) fn order_step(&mut self, site: Id, base: Val) {
        let (is_unshared, share) = (!self.is_examined(base.node), self.body.env.share);
        if let Some((made, steps)) =
            self.body.order.made.get_mut(&base.node).filter(|it| is_unshared && it.1 < MAX_STEPS)
        {
            let (certainty, before) = (if share >= *made { "surely" } else { "maybe" }, *steps);
            *steps += 1;
            self.note(Fact::StepOn, &[base.node, site, before, self.symbol(certainty)]);
        }
    }

    pub(super) fn order_read(&mut self, node: Id, base: Id, key: Value) {
        if self.is_own_receiver(base) && !self.body.order.fields.contains(&key) {
            self.note(Fact::ReadsField, &[self.body.id, node, key, self.body.order.own_calls]);
        }
    }

    pub(super) fn order_write(&mut self, site: Id, base: Val, key: Value, value: Val) {
        let (function, is_sure) = (self.body.id, self.body.env.share == Share::WHOLE);
        self.order_share(value);
        if self.is_own_receiver(base.node) {
            if value == self.known.null || value == self.known.undefined {
                self.note(Fact::ClearsField, &[function, site, key]);
            } else if self.body.order.fields.insert(key) {
                self.note(Fact::SetsField, &[function, site, key, self.body.order.own_calls]);
            }
        } else if self.body.order.may_set_up {
            for call in std::mem::take(&mut self.body.order.calls) {
                self.note(Fact::SetUpCall, &[function, call, self.body.order.earlier_calls]);
                self.body.order.earlier_calls += 1;
            }
            for read in self.body.order.reads.remove(&key).unwrap_or_default() {
                self.note(Fact::ReadBeforeStore, &[read]);
            }
            if is_sure {
                let row = [function, self.operand(base), key, self.body.order.earlier_calls];
                self.note(Fact::SetsUp, &row);
            }
        } else if is_sure
            && self.ids.scope(base.node) == Some(function)
            && self.ids.kind(base.node) != Kind::Place
            && !self.is_examined(base.node)
        {
            self.note(Fact::Completes, &[base.node, key]);
        }
    }
}
