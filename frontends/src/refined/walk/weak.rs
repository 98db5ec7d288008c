//! Weak locations: thawing one object out of many, and freezing it back (section 5.2).

use isopath_engine::Value;
use isopath_vocabulary::refined::kinds::NULL;
use isopath_vocabulary::refined::{Node, Slot};

use super::{Flow, Misfit, Walker};
use crate::Span;
use crate::refined::{Label, Position, Word};

impl Walker<'_> {
    /// Makes the function's type say that it relies on the weak location.
    pub(super) fn rely_on(&mut self, weak: Value) {
        let is_said = self.body.signature.as_ref().is_none_or(|signature| signature.may_thaw(self.logic, weak));
        if !is_said && !self.body.footprint.contains(&weak) {
            self.body.footprint.push(weak);
        }
    }

    /// The link and the type of a weak location's objects, if it is in that state.
    pub(super) fn weak_type(&mut self, span: Span, weak: Value, state: Value) -> Flow<[Value; 2]> {
        self.rely_on(weak);
        match self.tables.invariants.get(&weak) {
            _ if self.state.heap.state(self.logic, weak) != state => self.misfit(span, Misfit::State, weak),
            Some(&found) => Ok(found),
            None => self.fail(span, format!("the weak location `{}` is not declared", self.show(weak))),
        }
    }

    pub(super) fn require_weak_type(&mut self, span: Span, weak: Value, formula: Value) {
        let (complaint, ty) =
            (format!("the object may not have the type of `{}`", self.show(weak)), self.tables.invariants[&weak][1]);
        self.about(&[("that type is", ty)], |this| this.require(span, formula, complaint));
    }

    /// Thaws an object for one access, and freezes it again.
    pub(super) fn borrow(
        &mut self,
        span: Span,
        weak: Value,
        work: impl FnOnce(&mut Self, &mut Slot) -> Flow<Value>,
    ) -> Flow<Value> {
        let [link, ty] = self.weak_type(span, weak, self.logic.nil)?;
        let content = self.inhabitant(ty);
        self.label(content, Label::Cell(weak));
        let mut slot = Slot { location: weak, value: content, link, is_fixed: false };
        let result = work(self, &mut slot)?;
        if slot.value != content {
            self.require_weak_type(span, weak, self.logic.apply(ty, slot.value));
        }
        Ok(result)
    }

    pub(super) fn thaw(&mut self, span: Span, written: Word, reference: Value) -> Flow<Value> {
        let (logic, mut weaks) = (self.logic, Vec::from_iter(self.pointees(reference).into_iter().map(|it| it[1])));
        weaks.retain(|&location| self.is_weak(location));
        if weaks.is_empty() {
            return self.fail(span, "this is not known to be a weak reference");
        }
        self.choose(&weaks, |this, weak| {
            this.require_at(span, reference, weak);
            let ([link, ty], location) = (this.weak_type(span, weak, logic.nil)?, this.allocate(span, Some(written))?);
            let (content, typing) =
                (this.fresh(logic.admitted(ty)), logic.typed(reference, logic.make(Node::Ref(location))));
            this.label(content, Label::Cell(location));
            this.assume(logic.or(logic.is(reference, NULL), logic.and(typing, logic.apply(ty, content))));
            this.place(location, link, content);
            this.state.heap.set_state(logic, [weak, location]);
            this.state.origins.push([location, reference]);
            Ok(reference)
        })
    }

    /// The reference keeps its identity, and gains the weak type.
    pub(super) fn freeze(&mut self, span: Span, weak: Word, thawed: Option<Word>, reference: Value) -> Flow<Value> {
        let (weak, state) = self.elaborate(Position::Unknown, |it| Ok((it.location(weak)?, it.link(thawed)?)))?;
        let (logic, [link, ty]) = (self.logic, self.weak_type(span, weak, state)?);
        let mut locations = Vec::from_iter(self.pointees(reference).into_iter().map(|it| it[1]));
        locations.retain(|&location| !self.is_weak(location));
        locations.extend((state != logic.nil && !locations.contains(&state)).then_some(state));
        if locations.is_empty() {
            return self.fail(span, "this is not known to be a strong reference");
        }
        self.choose(&locations, |this, location| {
            this.release(span, reference, location, [weak, link, ty])?;
            if location == state {
                this.state.heap.set_state(logic, [weak, logic.nil]);
            }
            this.assume(logic.typed(reference, logic.make(Node::Ref(weak))));
            Ok(reference)
        })
    }

    /// Gives the object at a strong location over to a weak one.
    fn release(&mut self, span: Span, reference: Value, location: Value, [weak, link, ty]: [Value; 3]) -> Flow<()> {
        let (logic, slot) = (self.logic, self.slot(span, location)?);
        let is_borrowed = self.state.heap.thawed.iter().any(|state| state[1] == location && state[0] != weak);
        match () {
            _ if slot.link != link => return self.misfit(span, Misfit::Link, location),
            _ if slot.is_fixed || is_borrowed => return self.misfit(span, Misfit::Fixed, location),
            _ if self.state.heap.slots.iter().any(|child| child.link == location) => {
                return self.fail(span, "a prototype cannot be frozen");
            }
            _ => {}
        }
        let typing = logic.or(logic.typed(reference, logic.make(Node::Ref(location))), logic.is(reference, NULL));
        self.require(span, typing, format!("this may not refer to `{}`", self.show(location)));
        let origin = self.state.origins.extract_if(.., |origin| origin[0] == location).last();
        let is_nothing = origin.map_or(logic.no, |[_, origin]| logic.is(origin, NULL));
        self.require_weak_type(span, weak, logic.or(is_nothing, logic.apply(ty, slot.value)));
        self.state.heap.remove(location);
        Ok(())
    }
}
