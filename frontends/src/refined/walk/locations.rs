//! Strong locations: allocating them, and finding the one that a reference names.

use isopath_engine::Value;
use isopath_vocabulary::refined::kinds::{NULL, REFERENCE};
use isopath_vocabulary::refined::{Goal, Logic, Node, Slot};

use super::{Flow, Walker};
use crate::Span;
use crate::refined::{Position, Word, location_name};

impl<'a> Walker<'a> {
    pub(super) fn show(&self, location: Value) -> &'a str {
        location_name(self.logic, location)
    }

    pub(super) fn strong(&mut self, word: Word) -> Flow<Value> {
        self.elaborate(Position::Unknown, |it| it.strong(word))
    }

    pub(super) fn is_weak(&self, location: Value) -> bool {
        matches!(self.logic.get(location), Node::Weak(_))
    }

    /// The location for a new object. A written name that other objects may have had stands for a new one from here on.
    pub(super) fn allocate(&mut self, span: Span, written: Option<Word>) -> Flow<Value> {
        let Some(written) = written else { return Ok(self.unnamed_location(span, 0)) };
        let location = self.strong(written)?;
        if self.state.heap.get(location).is_some() {
            return self.misfit(span, Misfit::Live, location);
        }
        self.allocate_anew(written)
    }

    /// The same, even if an object that is still in the heap has the name.
    pub(super) fn allocate_anew(&mut self, written: Word) -> Flow<Value> {
        let (logic, owner, location) = (self.logic, self.body.owner, self.strong(written)?);
        let is_promised = self.body.signature.as_ref().is_none_or(|it| it.allocations(logic).contains(&location));
        if is_promised && self.body.loops == 0 && !self.state.used.contains(&location) {
            return Ok(location);
        }
        let mut names = (1..).map(|count| logic.make(Node::Name(written.text, owner, u32::MAX - count)));
        let new = names.find(|name| !self.state.used.contains(name)).unwrap_or(location);
        self.state.renamed.push([location, new]);
        Ok(new)
    }

    pub(super) fn unnamed_location(&mut self, span: Span, index: usize) -> Value {
        // The fields of a class are walked again for each `new`.
        for index in (index..).step_by(1 << 16) {
            let site = self.site(span, index);
            let location = self.logic.make(Node::Name(self.logic.store().symbol("l"), self.body.owner, site));
            if !self.state.used.contains(&location) {
                return location;
            }
        }
        unreachable!("only so many are used")
    }

    pub(super) fn mark_used(&mut self, location: Value) {
        if !self.state.used.contains(&location) {
            self.state.used.push(location);
        }
    }

    pub(super) fn place(&mut self, location: Value, link: Value, content: Value) {
        self.state.heap.set(location, link, content);
        self.mark_used(location);
    }

    /// Puts an object or a simple cell at a location, and returns the reference to it.
    pub(super) fn create(&mut self, location: Value, link: Value, content: Value) -> Value {
        self.place(location, link, content);
        let reference = self.fresh(REFERENCE);
        self.assume(self.logic.typed(reference, self.logic.make(Node::Ref(location))));
        reference
    }

    /// The binding of a location. If it is one of the enclosing code, the function is checked again with it.
    pub(super) fn reach(&mut self, location: Value) -> Option<Slot> {
        let (found, body) = (self.state.heap.get(location), &mut self.body);
        if let (None, Some(&value)) = (found, self.tables.constants.get(&location)) {
            self.state.heap.slots.push(Slot { location, value, link: self.logic.nil, is_fixed: true });
            return self.state.heap.get(location);
        }
        let is_outer = found.is_none() && body.entry.get(location).is_none() && body.outer.contains(&location);
        if is_outer && !self.tables.omits_frames && !body.footprint.contains(&location) {
            body.footprint.push(location);
        }
        found
    }

    pub(super) fn slot(&mut self, span: Span, location: Value) -> Flow<Slot> {
        self.reach(location).map_or_else(|| self.misfit(span, Misfit::Missing, location), Ok)
    }

    /// Asks for those of an object's prototypes that are not expected to change.
    pub(super) fn reach_prototypes(&mut self, mut object: Slot) {
        for _ in 0..=self.state.heap.slots.len() {
            let is_settled = self.tables.settled_at.get(&object.link).map(|&offset| offset <= self.body.start);
            let is_wanted = is_settled.unwrap_or_else(|| self.body.footprint.contains(&object.location));
            let prototype = if is_wanted { self.reach(object.link) } else { self.state.heap.get(object.link) };
            let Some(prototype) = prototype else { return };
            object = prototype;
        }
    }

    /// The terms that may say where a value points. Those of locations that are gone come only if there is no other.
    pub(super) fn pointees(&self, value: Value) -> Vec<[Value; 2]> {
        let located = |term| match self.logic.get(term) {
            Node::Ref(location) | Node::Statics(location) => Some([term, location]),
            _ => None,
        };
        let mut all = Vec::from_iter(self.flows(value).into_iter().filter_map(located));
        let rank = |&[_, location]: &[Value; 2]| match () {
            _ if self.state.heap.get(location).is_some() => 0,
            _ if self.is_weak(location) => 1,
            _ if self.body.entry.get(location).is_none() && self.body.outer.contains(&location) => 2,
            _ => 3,
        };
        all.sort_by_key(rank);
        all.truncate(all.iter().filter(|it| rank(it) < 3).count().max(1));
        all
    }

    pub(super) fn require_at(&mut self, span: Span, reference: Value, location: Value) {
        let typing = self.logic.typed(reference, self.logic.make(Node::Ref(location)));
        self.require(span, typing, format!("this may not refer to `{}`", self.show(location)));
    }

    /// Following null throws, and so the code after it knows that the reference is not null.
    pub(super) fn follow(&mut self, span: Span, reference: Value, [term, location]: [Value; 2]) {
        let (logic, typing) = (self.logic, self.logic.typed(reference, term));
        let complaint = match self.show(location) {
            "l" => "{} may not be an object".to_owned(),
            name => format!("{{}} may not refer to `{name}`"),
        };
        self.require_of(span, reference, logic.or(typing, logic.is(reference, NULL)), complaint);
        if !logic.states(self.state.context, typing) || self.is_weak(location) {
            let (formula, context, count) =
                (logic.is(reference, !NULL), self.state.context, self.walked.obligations.len());
            self.trust(span, reference, formula, "{} may be null, and this would then throw");
            if let (Some(warning), Node::Is(..)) = (self.walked.obligations[count..].last_mut(), logic.get(formula)) {
                warning.goal = logic.goal(Goal::NotNull(context, formula));
            }
        }
        self.assume(typing);
    }

    /// What the object holds that a reference names. For a weak one, that is any content of its type.
    pub(super) fn look_into(&mut self, span: Span, reference: Value) -> Flow<Slot> {
        let pointees = self.pointees(reference);
        if pointees.is_empty() {
            self.require_of(span, reference, self.logic.no, "{} is not known to be an object");
            return Err(super::Dead);
        }
        self.choose(&pointees, |this, pointee @ [_, location]| {
            this.follow(span, reference, pointee);
            if !this.is_weak(location) {
                return this.slot(span, location);
            }
            let [link, ty] = this.weak_type(span, location, this.logic.nil)?;
            Ok(Slot { location, value: this.inhabitant(ty), link, is_fixed: false })
        })
    }

    /// Reads a simple cell, or writes it.
    pub(super) fn through_cell(&mut self, span: Span, reference: Value, written: Option<Value>) -> Flow<Value> {
        let pointees = self.pointees(reference);
        if pointees.is_empty() {
            return self.fail(span, "this is not known to be a reference");
        }
        self.choose(&pointees, |this, [_, location]| {
            this.require_at(span, reference, location);
            let slot = this.slot(span, location)?;
            match written {
                _ if slot.link != this.logic.nil => this.fail(span, "this refers to an object, not to a simple cell"),
                Some(value) => this.store(span, slot, value).map(|()| value),
                None => Ok(slot.value),
            }
        })
    }

    pub(super) fn store(&mut self, span: Span, slot: Slot, content: Value) -> Flow<()> {
        if slot.is_fixed {
            return self.misfit(span, Misfit::Fixed, slot.location);
        }
        self.note_change(slot.location);
        self.state.heap.set(slot.location, slot.link, content);
        Ok(())
    }

    pub(super) fn misfit<T>(&mut self, span: Span, misfit: Misfit, location: Value) -> Flow<T> {
        self.fail(span, misfit.words(self.logic, location))
    }

    /// If it fails, the rules say where and why.
    pub(super) fn require_shape(&mut self, span: Span, shape: Value) {
        if shape != self.logic.yes {
            self.require(span, shape, "the heap may not have the shape that is expected here");
        }
    }
}

/// Why a heap does not have the shape that it must have. `rules/refined/heaps.dl` has the same names.
#[derive(Clone, Copy, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum Misfit {
    Missing,
    Link,
    Aliased,
    Fixed,
    Inherited,
    Live,
    State,
}

impl Misfit {
    pub fn words(self, logic: &Logic, location: Value) -> String {
        let cause = match self {
            Misfit::Missing => "is not in the heap here",
            Misfit::Link => "has another prototype than the one that is expected",
            Misfit::Aliased => "is given for two locations that must differ",
            Misfit::Fixed => "cannot be changed",
            Misfit::Inherited => "is changed, but is also a prototype that the callee takes to be constant",
            Misfit::Live => "is allocated already",
            Misfit::State => "is not frozen or thawed as it must be here",
        };
        match location_name(logic, location) {
            "l" => format!("an object {cause}"),
            name => format!("the location `{name}` {cause}"),
        }
    }
}
