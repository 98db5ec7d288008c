//! Heap environments, and the nodes that show them to the rules.

use isopath_engine::Value;

use super::{Logic, Node};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Slot {
    pub location: Value,
    pub value: Value,
    /// The prototype's location, or `Nil` for a simple cell.
    pub link: Value,
    /// Whether it never changes, and so is known in every function.
    pub is_fixed: bool,
}

#[derive(Clone, Default)]
pub struct Heap {
    /// The shallow heap.
    pub slots: Vec<Slot>,
    /// Each weak location that is thawed, and to what. All others are frozen.
    pub thawed: Vec<[Value; 2]>,
    /// The variable for the rest.
    pub deep: Value,
}

impl Slot {
    pub(super) fn node(self, logic: &Logic) -> Value {
        logic.make(Node::Slot(self.is_fixed.into(), self.location, self.link, self.value))
    }

    fn of(logic: &Logic, node: Value) -> Option<Slot> {
        let Node::Slot(is_fixed, location, link, value) = logic.get(node) else { return None };
        Some(Slot { location, value, link, is_fixed: is_fixed != 0 })
    }
}

impl Heap {
    pub fn new(deep: Value) -> Heap {
        Heap { slots: Vec::new(), thawed: Vec::new(), deep }
    }

    /// The heap that a `Known` node stands for.
    pub fn of(logic: &Logic, node: Value) -> Option<Heap> {
        let Node::Known(slots, deep) = logic.get(node) else { return None };
        Some(Heap {
            slots: logic.items(slots).into_iter().filter_map(|it| Slot::of(logic, it)).collect(),
            ..Heap::new(deep)
        })
    }

    /// What is put for a heap variable.
    pub(super) fn node(&self, logic: &Logic) -> Value {
        self.known(logic, &self.slots)
    }

    fn known(&self, logic: &Logic, slots: &[Slot]) -> Value {
        let objects = slots.iter().filter(|slot| slot.link != logic.nil);
        let objects = Vec::from_iter(objects.map(|&slot| Slot { is_fixed: false, ..slot }.node(logic)));
        if objects.is_empty() { self.deep } else { logic.make(Node::Known(logic.list(&objects), self.deep)) }
    }

    pub fn get(&self, location: Value) -> Option<Slot> {
        self.slots.iter().rev().find(|slot| slot.location == location).copied()
    }

    pub fn set(&mut self, location: Value, link: Value, value: Value) {
        let new = Slot { location, value, link, is_fixed: false };
        match self.slots.iter_mut().rev().find(|slot| slot.location == location) {
            Some(slot) => *slot = Slot { is_fixed: slot.is_fixed, ..new },
            None => self.slots.push(new),
        }
    }

    pub fn remove(&mut self, location: Value) {
        self.slots.retain(|slot| slot.location != location);
    }

    /// What a weak location is thawed to, or `Nil`.
    pub fn state(&self, logic: &Logic, weak: Value) -> Value {
        self.thawed.iter().find(|it| it[0] == weak).map_or(logic.nil, |it| it[1])
    }

    pub fn set_state(&mut self, logic: &Logic, state @ [weak, to]: [Value; 2]) {
        self.thawed.retain(|it| it[0] != weak);
        self.thawed.extend((to != logic.nil).then_some(state));
    }

    /// A weak location that is in another state in the other heap.
    pub fn other_state(&self, other: &Heap) -> Option<Value> {
        let differs = |state: &&[Value; 2]| self.thawed.contains(state) != other.thawed.contains(state);
        self.thawed.iter().chain(&other.thawed).find(differs).map(|state| state[0])
    }

    /// The slots that these locations lead to. No other bears on them, so leaving those out makes more goals equal.
    pub(super) fn reachable(&self, locations: impl IntoIterator<Item = Value>) -> Vec<Slot> {
        let mut found = Vec::new();
        for mut location in locations {
            while let Some(slot) = self.get(location).filter(|slot| !found.contains(slot)) {
                found.push(slot);
                location = slot.link;
            }
        }
        found
    }

    /// The prototype chain that starts at a location, for the rules to unroll.
    pub fn chain(&self, logic: &Logic, location: Value) -> Value {
        match location == logic.name("lROOT") {
            true => logic.plain(Node::Root),
            false => logic.plain(Node::Deep(self.known(logic, &self.reachable([location])), location)),
        }
    }
}

impl Logic {
    /// The dictionaries that a chain is known to start with, and the location or the root that follows them.
    pub fn dictionaries(&self, mut chain: Value) -> (Vec<Value>, Value) {
        let mut own = Vec::new();
        while let Node::Link(dictionary, rest) = self.get(chain) {
            own.push(dictionary);
            chain = rest;
        }
        let Node::Deep(heap, location) = self.get(chain) else { return (own, chain) };
        let slots = Heap::of(self, heap).map(|heap| heap.reachable([location])).unwrap_or_default();
        own.extend(slots.iter().map(|slot| slot.value));
        (own, slots.last().map_or(location, |slot| slot.link))
    }
}
