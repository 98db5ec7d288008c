//! Heap environments, and how they meet an arrow's heap types (Figure 5.8).

use isopath_engine::Value;

use super::kinds::{PRESENT, is_single};
use super::{Logic, Node, Signature, role};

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

/// Why a heap does not have the shape of a heap type, and at which location.
#[derive(Clone, Copy)]
pub enum Mismatch {
    Missing(Value),
    Link(Value),
    Aliased(Value),
    Fixed(Value),
    Inherited(Value),
    Live(Value),
    State(Value),
}

/// What a condition is about.
#[derive(Clone, Copy)]
pub enum Part {
    Parameter(usize),
    Cell(Value),
    Result,
}

/// Makes a new variable.
pub type Fresh<'a> = &'a mut dyn FnMut(Part) -> Value;

type Conditions = Vec<(Part, Value)>;

impl Heap {
    pub fn new(deep: Value) -> Heap {
        Heap { slots: Vec::new(), thawed: Vec::new(), deep }
    }

    pub(super) fn from_cells(logic: &Logic, cells: Value, deep: Value) -> Heap {
        let slot = |(_, [location, link, value]): (usize, [Value; 3])| Slot { location, value, link, is_fixed: false };
        Heap { slots: logic.cells(&logic.items(cells)).map(slot).collect(), ..Heap::new(deep) }
    }

    fn node(&self, logic: &Logic) -> Value {
        let objects = self.slots.iter().filter(|slot| slot.link != logic.nil);
        let cells = Vec::from_iter(objects.map(|slot| logic.make(Node::Cell(0, slot.location, slot.link, slot.value))));
        logic.make(Node::Known(logic.list(&cells), self.deep))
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

    /// The shallow part of the prototype chain that starts at a location. An annotation can make it a cycle.
    fn ancestors(&self, location: Value) -> impl Iterator<Item = Slot> {
        std::iter::successors(self.get(location), |slot| self.get(slot.link)).take(self.slots.len())
    }

    /// The chain as a node, for the rules to unroll.
    pub fn chain(&self, logic: &Logic, location: Value) -> Value {
        let known = Vec::from_iter(self.ancestors(location).filter(|slot| slot.link != logic.nil));
        let end = logic.make(Node::Deep(self.deep, known.last().map_or(location, |slot| slot.link)));
        known.iter().rfold(end, |rest, slot| logic.make(Node::Link(slot.value, rest)))
    }

    fn matching(&self, [location, link, _]: [Value; 3]) -> Result<Value, Mismatch> {
        let slot = self.get(location).ok_or(Mismatch::Missing(location))?;
        if slot.link == link { Ok(slot.value) } else { Err(Mismatch::Link(location)) }
    }
}

/// The value that a condition gives its variable, if it gives one outright.
fn solution(logic: &Logic, condition: Value, variable: Value) -> Option<Value> {
    logic.conjuncts(condition).into_iter().find_map(|conjunct| match logic.get(conjunct) {
        Node::Equal(one, other) if one == variable && logic.is_closed(other) => Some(other),
        Node::Is(kinds, tested) if tested == variable && is_single(kinds) => Some(logic.constant(kinds)),
        _ => None,
    })
}

// All of these want the types, the locations and the argument to be instantiated.
impl Signature {
    /// Opens the input binders and the heap variable.
    fn bind(&self, logic: &Logic, heap: &Heap) -> Signature {
        self.open(logic, &|role, index| match role {
            role::BEFORE => heap.get(logic.parts(self.before[index])[0]).map(|slot| slot.value),
            role::HEAP => Some(heap.node(logic)),
            _ => None,
        })
    }

    /// The type of an input cell that is marked `[sameType]`, in the heap that was entered.
    pub fn invariant(&self, logic: &Logic, heap: &Heap, index: usize) -> Option<Value> {
        let Node::Cell(1, ..) = logic.get(self.before[index]) else { return None };
        let hole = logic.make(Node::Hole(0, role::RESULT, 0));
        let opened =
            self.open(logic, &|role, at| (role == role::BEFORE && at == index).then_some(hole)).bind(logic, heap);
        Some(logic.make(Node::Refinement(logic.close(logic.parts(opened.before[index])[2], 0))))
    }

    fn conditions(&self, logic: &Logic) -> Conditions {
        let parameters = self.parameters.iter().enumerate().map(|(index, &it)| (Part::Parameter(index), it));
        parameters.chain(logic.cells(&self.before).map(|(_, [location, _, it])| (Part::Cell(location), it))).collect()
    }

    /// The start of a body: puts the input cells in the heap. Returns it bound to them, and what may be assumed.
    pub fn enter(&self, logic: &Logic, heap: &mut Heap, fresh: Fresh) -> (Signature, Value) {
        let mut facts = Vec::new();
        for (index, [location, link, condition]) in logic.cells(&self.before) {
            let value = solution(logic, condition, logic.bound(role::BEFORE, index));
            facts.extend(value.map(|value| logic.is(value, PRESENT)));
            heap.set(location, link, value.unwrap_or_else(|| fresh(Part::Cell(location))));
        }
        logic.states_in(&self.before).for_each(|state| heap.set_state(logic, state));
        let bound = self.bind(logic, heap);
        facts.extend(bound.conditions(logic).into_iter().map(|condition| condition.1));
        (bound, logic.all(facts))
    }

    /// The start of a call. Returns it bound to the caller's heap, and what must hold.
    pub fn demands(&self, logic: &Logic, heap: &Heap) -> Result<(Signature, Conditions), Mismatch> {
        logic.cells(&self.before).try_for_each(|(_, cell)| heap.matching(cell).map(drop))?;
        let is_strict = logic.names(&self.before, logic.every_weak());
        let unnamed = heap.thawed.iter().copied().filter(|state| is_strict && !logic.names(&self.before, state[0]));
        let unmet = logic.states_in(&self.before).filter(|&[weak, to]| heap.state(logic, weak) != to);
        if let Some([weak, _]) = unmet.chain(unnamed).next() {
            return Err(Mismatch::State(weak));
        }
        let bound = self.bind(logic, heap);
        let conditions = bound.conditions(logic);
        Ok((bound, conditions))
    }

    /// The end of a call: updates the heap. Returns the result, and what may be assumed.
    pub fn promises(&self, logic: &Logic, heap: &mut Heap, fresh: Fresh) -> Result<[Value; 2], Mismatch> {
        let mut value = |part, condition, variable| solution(logic, condition, variable).unwrap_or_else(|| fresh(part));
        let mut new = Heap::new(heap.deep);
        for (index, [location, link, condition]) in logic.cells(&self.after) {
            let content = value(Part::Cell(location), condition, logic.bound(role::AFTER, index));
            if new.get(location).is_some_and(|other| other.value != content) {
                return Err(Mismatch::Aliased(location));
            }
            if heap.get(location).is_some() && !logic.names(&self.before, location) {
                return Err(Mismatch::Live(location));
            }
            new.set(location, link, content);
        }
        let result = value(Part::Result, self.result, logic.bound(role::RESULT, 0));
        self.check_framing(logic, heap, &new)?;
        let inputs = logic.cells(&self.before).map(|(_, [location, ..])| location);
        inputs.filter(|&location| new.get(location).is_none()).for_each(|location| heap.remove(location));
        new.slots.iter().for_each(|slot| heap.set(slot.location, slot.link, slot.value));
        logic.states_in(&self.after).for_each(|state| heap.set_state(logic, state));
        let present = new.slots.iter().map(|slot| slot.value).chain([result]).map(|value| logic.is(value, PRESENT));
        let facts = self.outcome(logic, heap, result).into_iter().map(|condition| condition.1).chain(present);
        Ok([result, logic.all(facts)])
    }

    /// The body was checked as if its cells were distinct from each other, and from the prototypes that it cannot see.
    fn check_framing(&self, logic: &Logic, old: &Heap, new: &Heap) -> Result<(), Mismatch> {
        for (index, [location, link, _]) in logic.cells(&self.before) {
            let [before, after] = [old, new].map(|heap| heap.get(location).map(|slot| slot.value));
            let is_inherited = |&link: &Value| old.ancestors(link).any(|slot| slot.location == location);
            let is_repeated = logic.names(&self.before[..index], location);
            let is_kept = before == after;
            match () {
                _ if is_repeated && (!is_kept || link == logic.nil) => return Err(Mismatch::Aliased(location)),
                _ if is_kept => {}
                _ if old.get(location).is_some_and(|slot| slot.is_fixed) => return Err(Mismatch::Fixed(location)),
                _ if self.outer_links.iter().any(is_inherited) => return Err(Mismatch::Inherited(location)),
                _ => {}
            }
        }
        Ok(())
    }

    /// The end of a body that started with `entry`. Returns what must hold.
    pub fn owes(&self, logic: &Logic, entry: &Heap, heap: &Heap, result: Value) -> Result<Conditions, Mismatch> {
        logic.cells(&self.after).try_for_each(|(_, cell)| heap.matching(cell).map(drop))?;
        let mut expected = Heap { thawed: entry.thawed.clone(), ..Heap::new(entry.deep) };
        logic.states_in(&self.after).for_each(|state| expected.set_state(logic, state));
        expected.other_state(heap).map_or_else(|| Ok(self.outcome(logic, heap, result)), |it| Err(Mismatch::State(it)))
    }

    fn outcome(&self, logic: &Logic, heap: &Heap, result: Value) -> Conditions {
        let given = |role, index: usize| match role {
            role::AFTER => heap.get(logic.parts(self.after[index])[0]).map(|slot| slot.value),
            _ => Some(result),
        };
        let cells = logic.cells(&self.after).map(|(_, [location, _, it])| (Part::Cell(location), it));
        let all = [(Part::Result, self.result)].into_iter().chain(cells);
        all.map(|(part, condition)| (part, logic.open(condition, &given))).collect()
    }
}
