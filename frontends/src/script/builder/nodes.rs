//! Making nodes. One that no fact or place ever mentions leaves no trace.

use super::guards::Sieve;
use super::{Builder, Val, Walk};
use crate::Span;
use crate::script::{Effect, Place};
use isopath_engine::Value;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Id, Ids, Kind, Kinds};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::{BuildHasher, Hash};

/// The shared nodes and keys that most files need.
pub struct Known {
    pub undefined: Val,
    pub null: Val,
    pub boolean: Val,
    pub number: Val,
    pub string: Val,
    pub unknown: Val,
    pub global: Val,
    /// A node that holds nothing.
    pub nothing: Val,
    pub any_key: Value,
    pub index_key: Value,
}

impl Known {
    pub fn new(ids: &Ids) -> Self {
        let names = ["undefined", "null", "boolean", "number", "string", "unknown", "Global", "nothing"];
        let [undefined, null, boolean, number, string, unknown, global, nothing] =
            names.map(|name| ids.builtin(name).into());
        let (any_key, index_key) = (ids.key(Key::ANY), ids.key(Key::Index));
        Self { undefined, null, boolean, number, string, unknown, global, nothing, any_key, index_key }
    }
}

/// A node whose facts wait until it is used.
#[derive(Clone)]
pub enum Definition {
    Choice(Vec<Val>),
    /// A literal, and the value that it is.
    Literal(Id),
    /// `left + right`, and whether that is sure to be a string.
    Sum(Val, Val, bool),
    /// A string that is made of these and is no key. Only a query that follows data tells it from any other.
    Text(Vec<Val>),
    /// The values that pass a test.
    Sifted(Val, Sieve),
}

#[derive(Default)]
pub struct Nodes {
    ordinals: FxHashMap<u32, u32>,
    pub waiting: FxHashMap<Id, Definition>,
    /// The sums whose text is not followed.
    pub unspelled: FxHashSet<Id>,
    used: Vec<Id>,
    narrowed: FxHashMap<(Id, Kinds), Id>,
}

pub fn hash(label: impl Hash) -> u32 {
    FxBuildHasher.hash_one(label) as u32
}

impl<L: Walk> Builder<'_, L> {
    /// A new node. Only a node with the same `label`, added earlier in the function, changes its id.
    pub fn node_of(&mut self, kind: Kind, label: impl Hash) -> Id {
        let label = hash(label) | 1;
        let ordinal = self.body.nodes.ordinals.entry(label).or_default();
        *ordinal += 1;
        self.ids.local(self.body.id, kind, label, *ordinal)
    }

    pub fn node(&mut self, label: impl Hash) -> Id {
        self.node_of(Kind::Place, label)
    }

    pub fn label(&self, value: Val) -> u32 {
        self.ids.label(value.node)
    }

    pub fn allocate(&mut self, kind: Kind, label: impl Hash, span: Span) -> Id {
        let object = self.node_of(kind, label);
        self.create(object, span);
        object
    }

    pub fn create(&mut self, object: Id, span: Span) {
        self.emit(Fact::Allocate, [object]);
        self.output.notes.objects.push((object, span));
        self.effect(Effect::Create(object));
    }

    pub fn defer(&mut self, label: impl Hash, definition: Definition) -> Val {
        let node = self.node(label);
        self.body.nodes.waiting.insert(node, definition);
        node.into()
    }

    pub fn literal(&mut self, key: Key, value: Val) -> Val {
        let node = self.ids.literal(self.ids.key(key), value.node);
        self.body.nodes.waiting.insert(node, Definition::Literal(value.node));
        node.into()
    }

    pub fn choice(&mut self, label: impl Hash, values: &[Val]) -> Val {
        match values {
            [] => self.known.nothing,
            [first, rest @ ..] if rest.iter().all(|value| value.node == first.node) => {
                Val { node: first.node, kinds: rest.iter().fold(first.kinds, |kinds, value| kinds | value.kinds) }
            }
            _ => self.defer(("choice", label), Definition::Choice(values.to_vec())),
        }
    }

    pub fn add_alternative(&mut self, choice: Id, value: Val) {
        if let Some(Definition::Choice(values)) = self.body.nodes.waiting.get_mut(&choice)
            && value.node != choice
            && values.last() != Some(&value)
        {
            values.push(value);
        }
    }

    /// The node of `value` whatever its guards, for a fact to mention.
    pub fn whole(&mut self, value: Val) -> Id {
        if self.body.nodes.waiting.contains_key(&value.node) {
            self.body.nodes.used.push(value.node);
        }
        value.node
    }

    /// A node for a fact to mention. Guards get a node of their own only where they keep objects out.
    pub fn operand(&mut self, value: Val) -> Id {
        let value = self.sifted(value);
        if value.kinds.covers(Kinds::OBJECT) || self.ids.kind(value.node) != Kind::Place {
            return self.whole(value);
        }
        if let Some(&node) = self.body.nodes.narrowed.get(&(value.node, value.kinds)) {
            return node;
        }
        let node = self.node(("narrowed", self.label(value), value.kinds));
        self.body.nodes.narrowed.insert((value.node, value.kinds), node);
        self.assign(node, value);
        node
    }

    pub fn assign(&mut self, to: Id, from: Val) {
        let node = self.whole(from);
        self.emit(Fact::Assign, [to, node, from.kinds.0]);
    }

    /// Lets a question about aliases name `value` by the identifier at `name`.
    pub fn place(&mut self, name: Span, path_start: u32, value: Val) {
        if !self.is_model {
            let (node, function, moment) = (self.whole(value), self.body.index, self.body.env.moment);
            self.output.notes.places.push(Place { name, path_start, node, kinds: value.kinds, function, moment });
        }
    }

    /// Emits the facts of the waiting nodes that turned out to be used.
    pub fn flush_nodes(&mut self) {
        let mut done = FxHashSet::default();
        while let Some(node) = self.body.nodes.used.pop() {
            if !done.insert(node) {
                continue;
            }
            let definition = self.body.nodes.waiting[&node].clone();
            match definition {
                Definition::Literal(value) => self.emit(Fact::Constant, [node, value]),
                // It does not count towards the function's size.
                Definition::Text(_) => self.state(Fact::Constant, &[self.body.id, node, self.known.string.node]),
                Definition::Sifted(from, sieve) => self.state_sieve(node, from, sieve),
                _ if self.is_counter(node) => self.assign(node, self.known.number),
                Definition::Choice(mut values) => {
                    values.dedup();
                    values.into_iter().for_each(|value| self.assign(node, value));
                }
                Definition::Sum(left, right, is_string) => {
                    if self.body.nodes.unspelled.contains(&node) {
                        self.assign(node, self.known.string);
                    } else {
                        let (left, right) = (self.whole(left), self.whole(right));
                        self.state(Fact::Concat, &[node, left, right]);
                        self.emit(Fact::Constant, [node, self.known.string.node]);
                    }
                    if !is_string {
                        self.emit(Fact::Constant, [node, self.known.number.node]);
                    }
                }
            }
        }
        if !self.is_model {
            self.note_parts(&done);
        }
    }

    fn note_parts(&mut self, emitted: &FxHashSet<Id>) {
        for (&node, definition) in &self.body.nodes.waiting {
            let parts = match definition {
                Definition::Sum(left, right, _) => &[*left, *right][..],
                Definition::Text(parts) => parts,
                Definition::Choice(values) if !emitted.contains(&node) => values,
                _ => &[],
            };
            let varying = parts.iter().filter(|part| self.ids.scope(part.node).is_some());
            self.output.notes.parts.extend(varying.map(|part| [node, part.node]));
        }
    }

    /// As far as this function's text shows.
    pub fn may_be_object(&self, value: Val) -> bool {
        let is_computed =
            matches!(self.body.nodes.waiting.get(&value.node), Some(Definition::Sum(..) | Definition::Text(_)));
        (value.kinds & Kinds::OBJECT).0 != 0
            && self.ids.scope(value.node).is_some()
            && !is_computed
            && !self.is_counter(value.node)
    }

    /// Whether `node` holds only numbers, and not just a few known ones.
    pub fn is_counter(&self, node: Id) -> bool {
        const BUDGET: usize = 32;
        let (mut seen, mut next, mut varies) = (vec![node], 0, false);
        while let Some(&node) = seen.get(next) {
            let inputs = match self.body.nodes.waiting.get(&node) {
                _ if seen.len() > BUDGET => return false,
                Some(Definition::Choice(values)) => &values[..],
                Some(Definition::Sum(left, right, false)) => {
                    varies = true;
                    &[*left, *right]
                }
                Some(Definition::Literal(value)) if *value == self.known.number.node => &[],
                None if node == self.known.number.node => {
                    varies = true;
                    &[]
                }
                _ => return false,
            };
            let fresh: Vec<_> = inputs.iter().map(|input| input.node).filter(|input| !seen.contains(input)).collect();
            seen.extend(fresh);
            next += 1;
        }
        varies
    }

    /// Hands `value` to code that the analysis cannot see.
    pub fn escape(&mut self, value: Val) {
        let node = self.operand(value);
        self.emit(Fact::Escape, [node]);
    }
}
