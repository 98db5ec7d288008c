//! Puts a heap's contents for the variables of an arrow's worlds. `rules/refined/heaps.dl` says whether the heap fits.

use isopath_engine::Value;

use super::kinds::{PRESENT, is_single};
use super::{Heap, Logic, Node, Signature, Slot, role};

/// What a condition is about.
#[derive(Clone, Copy)]
pub enum Part {
    Parameter(usize),
    Cell(Value),
    Result,
}

/// Makes a new variable.
pub type Fresh<'a> = &'a mut dyn FnMut(Part) -> Value;

pub type Conditions = Vec<(Part, Value)>;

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

    /// The start of a call: the formula that says that the heap has the shape of the input.
    pub fn fits_input(&self, logic: &Logic, heap: &Heap) -> Value {
        heap.matches(logic, &self.before, logic.states_in(&self.before))
    }

    /// Returns it bound to the caller's heap, and what must hold. A heap that lacks a cell has nothing to bind.
    pub fn demands(&self, logic: &Logic, heap: &Heap) -> Option<(Signature, Conditions)> {
        let bound = heap.binds_all(logic, &self.before).then(|| self.bind(logic, heap))?;
        let conditions = bound.conditions(logic);
        Some((bound, conditions))
    }

    /// The end of a call: updates the heap. Returns the result, what must hold of the frame, and what may be assumed.
    pub fn promises(&self, logic: &Logic, heap: &mut Heap, fresh: Fresh) -> [Value; 3] {
        let mut value = |part, condition, variable| solution(logic, condition, variable).unwrap_or_else(|| fresh(part));
        let outputs = Vec::from_iter(logic.cells(&self.after).map(|(index, [location, link, condition])| {
            let value = value(Part::Cell(location), condition, logic.bound(role::AFTER, index));
            Slot { location, value, link, is_fixed: false }
        }));
        let (result, frame) =
            (value(Part::Result, self.result, logic.bound(role::RESULT, 0)), self.frame(logic, heap, &outputs));
        let inputs = logic.cells(&self.before).map(|(_, [location, ..])| location);
        inputs.filter(|&location| !logic.names(&self.after, location)).for_each(|location| heap.remove(location));
        outputs.iter().for_each(|slot| heap.set(slot.location, slot.link, slot.value));
        logic.states_in(&self.after).for_each(|state| heap.set_state(logic, state));
        let present = outputs.iter().map(|slot| slot.value).chain([result]).map(|value| logic.is(value, PRESENT));
        let facts = self.owes(logic, heap, result).into_iter().flatten().map(|condition| condition.1).chain(present);
        [result, frame, logic.all(facts)]
    }

    fn frame(&self, logic: &Logic, heap: &Heap, outputs: &[Slot]) -> Value {
        let input = |(index, [location, link, _]): (usize, [Value; 3])| Slot {
            location,
            value: logic.integer(index as i64),
            link,
            is_fixed: false,
        };
        let inputs = Vec::from_iter(logic.cells(&self.before).map(input));
        let touched = heap
            .reachable(inputs.iter().chain(outputs).map(|slot| slot.location).chain(self.outer_links.iter().copied()));
        let list = |slots: &[Slot]| logic.list(&Vec::from_iter(slots.iter().map(|slot| slot.node(logic))));
        match touched.is_empty() && outputs.is_empty() {
            true => logic.yes,
            false => {
                logic.make(Node::Frames(list(&touched), list(&inputs), list(outputs), logic.list(&self.outer_links)))
            }
        }
    }

    /// The end of a body that started with `entry`: the formula that says that the heap has the shape of the output.
    pub fn fits_output(&self, logic: &Logic, entry: &Heap, heap: &Heap) -> Value {
        let mut expected = Heap { thawed: entry.thawed.clone(), ..Heap::new(entry.deep) };
        logic.states_in(&self.after).for_each(|state| expected.set_state(logic, state));
        heap.matches(logic, &self.after, expected.thawed.into_iter().chain([[logic.every_weak(), logic.nil]]))
    }

    /// What must then hold, if the heap has all the cells.
    pub fn owes(&self, logic: &Logic, heap: &Heap, result: Value) -> Option<Conditions> {
        let given = |role, index: usize| match role {
            role::AFTER => heap.get(logic.parts(self.after[index])[0]).map(|slot| slot.value),
            _ => Some(result),
        };
        let cells = logic.cells(&self.after).map(|(_, [location, _, it])| (Part::Cell(location), it));
        let all = [(Part::Result, self.result)].into_iter().chain(cells);
        heap.binds_all(logic, &self.after)
            .then(|| all.map(|(part, condition)| (part, logic.open(condition, &given))).collect())
    }
}

impl Heap {
    fn binds_all(&self, logic: &Logic, cells: &[Value]) -> bool {
        logic.cells(cells).all(|(_, [location, ..])| self.get(location).is_some())
    }

    /// Contents are left out, so that many calls share one formula.
    fn matches(&self, logic: &Logic, cells: &[Value], states: impl Iterator<Item = [Value; 2]>) -> Value {
        let outline = |[location, link]: [Value; 2]| logic.make(Node::Slot(0, location, link, logic.nil));
        let state = |[weak, to]: [Value; 2]| logic.make(Node::State(weak, to));
        let cells = Vec::from_iter(logic.cells(cells).map(|(_, [location, link, _])| [location, link]));
        let bound = cells.iter().filter_map(|&[location, _]| Some([location, self.get(location)?.link]));
        let found = Vec::from_iter(bound.map(outline).chain(self.thawed.iter().copied().map(state)));
        let states = Vec::from_iter(states);
        if cells.is_empty() && found.is_empty() && states.iter().all(|it| it[1] == logic.nil) {
            return logic.yes;
        }
        let wanted = Vec::from_iter(cells.into_iter().map(outline).chain(states.into_iter().map(state)));
        logic.make(Node::Matches(logic.list(&found), logic.list(&wanted)))
    }
}

impl Logic {
    /// U-Arrow, as a body of the supertype that only calls the subtype: what the body is given, what the call demands,
    /// what the call promises, and what the body owes.
    pub fn worlds(&self, context: Value, sub: Value, sup: Value) -> Option<[Value; 4]> {
        let (sub, sup, mut count) = (Signature::of(self, sub)?, Signature::of(self, sup)?, 0);
        let mut fresh = |_| {
            count += 1;
            self.make(Node::Variable(context, count, PRESENT))
        };
        let names = |text: &str, count: u32| {
            Vec::from_iter((1..=count).map(|index| self.make(Node::Name(self.store.symbol(text), context, index))))
        };
        let (mut types, locations) = (names("T", sup.types), names("L", sup.locations.max(sub.locations)));
        types.resize(types.len().max(sub.types as usize), self.refinement(|_| self.yes));
        let argument = fresh(Part::Parameter(0));
        let [sub, sup] = [sub, sup].map(|signature| signature.instantiate(self, &types, &locations, argument));
        let states = |of: &Signature| {
            Vec::from_iter(self.states_in(&of.before).map(|[weak, to]| self.make(Node::State(weak, to))))
        };
        let permitted = match &states(&sub)[..] {
            [] => self.yes,
            inner => self.make(Node::Permits(self.list(&states(&sup)), self.list(inner))),
        };
        let all = |conditions: Conditions| self.all(conditions.into_iter().map(|it| it.1));

        let mut entry = Heap::new(names("H", 1)[0]);
        let (sup, given) = sup.enter(self, &mut entry, &mut fresh);
        let (fits, mut heap) = (self.and(permitted, sub.fits_input(self, &entry)), entry.clone());
        let Some((sub, demanded)) = sub.demands(self, &entry) else { return Some([given, fits, self.yes, self.no]) };
        let [result, frame, promised] = sub.promises(self, &mut heap, &mut fresh);
        let owed = sup.owes(self, &heap, result).map_or(self.yes, all);
        Some([
            given,
            self.all([fits, frame, all(demanded)]),
            promised,
            self.and(sup.fits_output(self, &entry, &heap), owed),
        ])
    }
}
