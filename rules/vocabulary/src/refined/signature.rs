//! Arrows, taken apart.

use isopath_engine::Value;

use super::{Logic, Node};

/// What a bound variable stands for. A refinement binds a `RESULT`, and a quantifier binds `ARGUMENT`s.
pub mod role {
    pub const TYPE: u32 = 0;
    pub const LOCATION: u32 = 1;
    pub const HEAP: u32 = 2;
    pub const ARGUMENT: u32 = 3;
    pub const RESULT: u32 = 4;
    /// What an input cell holds.
    pub const BEFORE: u32 = 5;
    /// What an output cell holds.
    pub const AFTER: u32 = 6;
}

/// The arity of an arrow whose one argument is not written as a tuple.
pub const NOT_A_TUPLE: u32 = u32::MAX;

/// In an arrow's node, this bit of the arity says that it types further arguments.
const HAS_OTHERS: u32 = 1 << 30;

#[derive(Clone)]
pub struct Signature {
    pub types: u32,
    pub locations: u32,
    pub arity: u32,
    /// A formula for each. With `has_others` one more follows, for any one of the further arguments.
    pub parameters: Vec<Value>,
    pub has_others: bool,
    /// Cells and thaw states.
    pub before: Vec<Value>,
    pub result: Value,
    pub after: Vec<Value>,
    /// The prototypes of input cells that are not input cells themselves.
    pub outer_links: Vec<Value>,
    /// More nodes to open along with the rest.
    pub extras: Vec<Value>,
}

impl Signature {
    pub fn new(logic: &Logic, arity: u32) -> Signature {
        let (parameters, before, after, outer_links, extras) = Default::default();
        Signature {
            types: 0,
            locations: 0,
            arity,
            parameters,
            has_others: false,
            before,
            result: logic.yes,
            after,
            outer_links,
            extras,
        }
    }

    pub fn of(logic: &Logic, arrow: Value) -> Option<Signature> {
        let Node::Arrow(types, locations, arity, parameters, before, result, after) = logic.get(arrow) else {
            return None;
        };
        let [parameters, before, after] = [parameters, before, after].map(|list| logic.items(list));
        let has_others = arity != NOT_A_TUPLE && arity & HAS_OTHERS != 0;
        let arity = if has_others { arity & !HAS_OTHERS } else { arity };
        let mut signature =
            Signature { types, locations, parameters, has_others, before, result, after, ..Self::new(logic, arity) };
        let links =
            logic.cells(&signature.before).filter_map(|(_, [_, link, _])| Some(link).filter(|&it| it != logic.nil));
        signature.outer_links = links.filter(|&link| !logic.names(&signature.before, link)).collect();
        Some(signature)
    }

    pub fn arrow(&self, logic: &Logic) -> Value {
        let [parameters, before, after] = [&self.parameters, &self.before, &self.after].map(|items| logic.list(items));
        let arity = self.arity | if self.has_others { HAS_OTHERS } else { 0 };
        logic.make(Node::Arrow(self.types, self.locations, arity, parameters, before, self.result, after))
    }

    /// The key under which the tuple of arguments has any one of those after the parameters.
    pub fn key_of_others(&self, logic: &Logic) -> Value {
        logic.text(&format!("...{}", self.arity))
    }

    /// What the type says of a further argument. The argument must not be instantiated.
    pub fn other(&self, logic: &Logic, argument: Value, value: Value) -> Option<Value> {
        let argument = logic.make(Node::Update(argument, self.key_of_others(logic), value));
        let formula = *self.parameters.get(self.arity as usize).filter(|_| self.has_others)?;
        Some(logic.open(formula, &|role, _| (role == role::ARGUMENT).then_some(argument)))
    }

    pub fn map(&self, change: impl Fn(Value) -> Value) -> Signature {
        let lists = [&self.parameters, &self.before, &self.after, &self.outer_links, &self.extras];
        let [parameters, before, after, outer_links, extras] =
            lists.map(|items| items.iter().map(|&item| change(item)).collect());
        Signature { parameters, before, result: change(self.result), after, outer_links, extras, ..*self }
    }

    pub fn open(&self, logic: &Logic, given: &dyn Fn(u32, usize) -> Option<Value>) -> Signature {
        self.map(|node| logic.open(node, given))
    }

    pub fn instantiate(&self, logic: &Logic, types: &[Value], locations: &[Value], argument: Value) -> Signature {
        self.open(logic, &|role, index| match role {
            role::TYPE => types.get(index).copied(),
            role::LOCATION => locations.get(index).copied(),
            role::ARGUMENT => Some(argument),
            _ => None,
        })
    }

    /// Makes it take and give back a cell that satisfies an invariant, on the sides where it does not name the cell.
    pub fn keep_invariant(&mut self, logic: &Logic, [location, link]: [Value; 2], invariant: Value) {
        for (cells, role) in [(&mut self.before, role::BEFORE), (&mut self.after, role::AFTER)] {
            if !logic.names(cells, location) {
                let condition = logic.apply(invariant, logic.bound(role, cells.len()));
                cells.push(logic.make(Node::Cell(0, location, link, condition)));
            }
        }
    }

    /// Makes it take and give back a cell that holds this value.
    pub fn pin(&mut self, logic: &Logic, cell: [Value; 2], value: Value) {
        self.keep_invariant(logic, cell, logic.refinement(|content| logic.equal(content, value)));
    }

    pub fn keep_frozen(&mut self, logic: &Logic, weak: Value) {
        if !logic.names(&self.before, weak) {
            self.before.push(logic.make(Node::State(weak, logic.nil)));
        }
    }

    /// Whether its output says that the location holds what it did.
    pub fn keeps(&self, logic: &Logic, location: Value) -> bool {
        let find = |cells| logic.cells(cells).find(|(_, cell)| cell[0] == location);
        find(&self.before).zip(find(&self.after)).is_some_and(|((input, _), (output, [.., condition]))| {
            condition == logic.equal(logic.bound(role::AFTER, output), logic.bound(role::BEFORE, input))
        })
    }

    /// Whether it has no quantifier and no cell, so that it has a meet and a join with another (Figure 4.1).
    pub fn is_pure(&self, logic: &Logic) -> bool {
        let is_frozen = |&it: &Value| matches!(logic.get(it), Node::State(_, to) if to == logic.nil);
        self.types + self.locations == 0
            && self.after.is_empty()
            && !self.has_others
            && self.before.iter().all(is_frozen)
    }

    /// Whether the body may thaw that weak location.
    pub fn may_thaw(&self, logic: &Logic, weak: Value) -> bool {
        logic.names(&self.before, weak) || logic.names(&self.before, logic.every_weak())
    }

    /// Whether it says anything of prototype chains.
    pub fn mentions_heap(&self, logic: &Logic) -> bool {
        let mut is_mentioned = false;
        for &node in self.parameters.iter().chain(&self.before).chain(&self.after).chain([&self.result]) {
            logic.walk(node, |part| {
                is_mentioned |= matches!(logic.get(part), Node::Deep(..));
                !is_mentioned && !logic.is_closed(part)
            });
        }
        is_mentioned
    }

    /// The locations that it allocates.
    pub fn allocations(&self, logic: &Logic) -> Vec<Value> {
        let locations = logic.cells(&self.after).map(|(_, [location, ..])| location);
        locations.filter(|&location| !logic.names(&self.before, location)).collect()
    }
}

impl Logic {
    /// The index, location, link and condition of each cell in a heap type.
    pub fn cells(&self, heap: &[Value]) -> impl Iterator<Item = (usize, [Value; 3])> {
        heap.iter().enumerate().filter_map(|(index, &cell)| match self.get(cell) {
            Node::Cell(_, location, link, condition) => Some((index, [location, link, condition])),
            _ => None,
        })
    }

    /// What a heap type on that side of an arrow says of a location's content, as a formula about the placeholder.
    pub fn type_in(&self, heap: &[Value], side: u32, location: Value) -> Value {
        self.all(self.cells(heap).filter(|it| it.1[0] == location).map(|(index, [.., condition])| {
            self.open(condition, &|role, at| ((role, at) == (side, index)).then(|| self.placeholder()))
        }))
    }

    /// Each weak location in a heap type, with what it is thawed to or `Nil`.
    pub fn states_in(&self, heap: &[Value]) -> impl Iterator<Item = [Value; 2]> {
        heap.iter().filter_map(|&it| if let Node::State(weak, to) = self.get(it) { Some([weak, to]) } else { None })
    }

    /// Whether a heap type binds the location.
    pub fn names(&self, heap: &[Value], location: Value) -> bool {
        heap.iter().any(|&cell| self.parts(cell)[0] == location)
    }
}
