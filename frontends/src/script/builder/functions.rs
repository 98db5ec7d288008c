//! Functions: their parameters, their results and their receiver.

use isopath_vocabulary::{Fact, Id, Kind, Kinds, THIS};
use rustc_hash::FxHashSet;

use super::flow::{Env, Share};
use super::nodes::Definition;
use super::{Body, Builder, Val, Walk};
use crate::Span;
use crate::script::{Effect, Event, Function, Moment, Timeline};

impl<L: Walk> Builder<'_, L> {
    /// Starts a function, or first of all the module. `scope` is the number by which its variables know it.
    pub fn open_function(&mut self, id: Id, span: Span, name: Option<&str>, scope: Option<usize>) {
        let functions = &mut self.output.notes.functions;
        let (index, parent) = (functions.len(), (!functions.is_empty()).then_some(self.body.index));
        functions.push(Function { id, parent, span, name: name.map(str::to_owned), timeline: Timeline::default() });
        // What guards say of a captured variable's node stays true, because such a node never changes.
        let Env { narrowed, mentions, .. } = self.body.env.clone();
        let env = Env { narrowed, mentions, share: Share::WHOLE, ..Env::default() };
        let mut body = Body { id, index, scope, env, receiver: self.body.receiver, ..Body::default() };
        body.order.may_set_up = parent.is_none() || name.is_none() && self.body.order.may_set_up;
        let outer = std::mem::replace(&mut self.body, body);
        self.enclosing.extend(parent.map(|_| outer));
        self.event(Event::Start);
    }

    pub fn parameter(&mut self, position: i32) -> Id {
        let node = self.node(("parameter", position));
        self.body.parameters.push((position, node));
        node
    }

    pub fn parameter_at(&self, position: i32) -> Option<Id> {
        self.body.parameters.iter().find(|parameter| parameter.0 == position).map(|parameter| parameter.1)
    }

    pub fn is_parameter(&self, node: Id) -> bool {
        self.body.parameters.iter().any(|parameter| parameter.1 == node)
    }

    /// The array of the arguments from `position` on.
    pub fn rest(&mut self, position: usize, span: Span) -> Val {
        let array = self.allocate(Kind::Array, "rest parameter", span);
        self.emit(Fact::Rest, [position as u32, array]);
        array.into()
    }

    pub fn this(&mut self) -> Val {
        self.used_receivers.insert(self.body.receiver.this);
        self.body.receiver.this.into()
    }

    pub fn return_value(&mut self, value: Val) {
        if self.body.env.dead {
            return;
        }
        let here = self.body.env.unreachable();
        self.body.env = Env { moment: here.moment, ..Env::default() };
        let earlier = self.body.exit.take();
        let result = earlier.map_or(value, |(env, other)| self.merge_values(env, [value, other]));
        self.body.exit = Some((self.resume(here), result));
    }

    pub fn has_returned(&self) -> bool {
        self.body.exit.is_some()
    }

    /// A module's result is its exports, whatever its top level returns.
    pub fn only_result(&mut self, value: Val) {
        self.body.exit = Some((self.body.env.clone(), value));
    }

    /// Ends a function. `wrap` may put another value in the place of its result, as a promise or a generator does.
    pub fn close_function(&mut self, wrap: impl FnOnce(&mut Self, Val) -> Option<Val>) {
        let exit = self.body.exit.take().map(|(env, result)| (env.moment, result));
        let sets_up = self.body.has_effects && self.used_receivers.contains(&self.body.receiver.this);
        exit.iter().filter(|_| sets_up).for_each(|exit| self.state_initialised(exit.0));
        let result = exit.map_or(self.known.nothing, |exit| exit.1);
        let wrapped = wrap(self, result);
        if wrapped.is_none() && !self.body.has_finalizer {
            self.timeline().exit = exit.map(|(moment, result)| (moment, result.node));
        }
        let relays = self.state_result(wrapped.unwrap_or(result));
        self.body.env.sifted.clear();
        self.note_results();
        if self.enclosing.is_empty() {
            self.note_captured();
        }
        self.flush_computed();
        self.flush_nodes();
        let id = self.body.id;
        for (position, node) in std::mem::take(&mut self.body.parameters) {
            if position != THIS || self.used_receivers.contains(&node) {
                self.state(Fact::Parameter, &[id, position as u32, node]);
            }
        }
        let role = self.symbol(if relays || self.body.has_effects { "relay" } else { "leaf" });
        // The size is rounded up, so that most edits leave the fact as it is.
        self.state(Fact::Function, &[id, self.body.size.next_power_of_two(), role]);
        if let Some(outer) = self.enclosing.pop() {
            self.body = outer;
        }
    }

    /// States the stores to `this` that every path to `exit` goes through.
    fn state_initialised(&mut self, exit: Moment) {
        let this = self.body.receiver.this;
        let keys: Vec<_> = self
            .timeline()
            .sure_effects(exit)
            .filter_map(|effect| match effect {
                Effect::Store { base, key, .. } if base == this => Some(key),
                _ => None,
            })
            .collect();
        keys.into_iter().for_each(|key| self.state(Fact::Initialise, &[self.body.id, key]));
    }

    /// Returns whether a result may depend on the call.
    fn state_result(&mut self, result: Val) -> bool {
        let (mut pending, mut seen, mut others) = (vec![result], FxHashSet::default(), Vec::new());
        while let Some(value) = pending.pop() {
            if !seen.insert((value.node, value.kinds)) {
                continue;
            }
            // A returned argument goes straight back to its own call, and so never mixes with another's.
            if let Some(&(position, _)) = self.body.parameters.iter().find(|parameter| parameter.1 == value.node) {
                self.state(Fact::Passes, &[self.body.id, position as u32, value.kinds.0]);
            } else if let Some(Definition::Choice(values)) = self.body.nodes.waiting.get(&value.node) {
                pending.extend(values.iter().map(|inner| inner.only(value.kinds)));
            } else {
                others.push(value);
            }
        }
        if !others.is_empty() {
            let result = self.choice("return", &others);
            let result = if result.kinds == Kinds::ANY {
                result
            } else {
                self.defer("return", Definition::Choice(vec![result]))
            };
            let node = self.whole(result);
            self.state(Fact::Returns, &[self.body.id, node]);
        }
        others
            .iter()
            .any(|value| self.ids.owner(value.node).is_some() && !self.body.nodes.waiting.contains_key(&value.node))
    }
}
