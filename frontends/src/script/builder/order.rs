//! The order in which a constructor, or code that sets up a module, fills objects and lets other code see them.

use isopath_engine::Value;
use isopath_vocabulary::{Fact, Id, Kind};
use rustc_hash::FxHashSet;

use super::flow::Share;
use super::{Builder, Val, Walk};

#[derive(Default)]
pub struct Order {
    /// Whether it is a module's top level, or has no name and is inside only such functions.
    pub may_set_up: bool,
    /// The calls so far that get `this`. A language may count one ahead, where it lowers things out of order.
    pub own_calls: u32,
    /// The keys of `this` that have been given a value.
    fields: FxHashSet<Value>,
    /// The calls of set-up code since its last store, and how many came before those.
    calls: Vec<Id>,
    earlier_calls: u32,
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

    pub(super) fn order_read(&mut self, node: Id, base: Id, key: Value) {
        if self.is_own_receiver(base) && !self.body.order.fields.contains(&key) {
            self.note(Fact::ReadsField, &[self.body.id, node, key, self.body.order.own_calls]);
        }
    }

    pub(super) fn order_write(&mut self, site: Id, base: Val, key: Value, value: Val) {
        let (function, is_sure) = (self.body.id, self.body.env.share == Share::WHOLE);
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
            let row = [function, self.operand(base), key, self.body.order.earlier_calls];
            self.note(if is_sure { Fact::SetsUp } else { Fact::MaySetUp }, &row[..if is_sure { 4 } else { 3 }]);
        } else if is_sure
            && self.ids.scope(base.node) == Some(function)
            && self.ids.kind(base.node) != Kind::Place
            && !self.is_examined(base.node)
        {
            self.note(Fact::Completes, &[base.node, key]);
        }
    }
}
