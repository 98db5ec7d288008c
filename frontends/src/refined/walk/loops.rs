//! Loops and `switch`. What they change must have an invariant, or be in their annotations.

use isopath_engine::Value;
use isopath_vocabulary::refined::{Heap, NOT_A_TUPLE, Signature, Slot, role};

use super::{Dead, Flow, Misfit, State, Walker};
use crate::Span;
use crate::refined::{Arrow, Label, Loop, Names, Position, Switch};

/// A loop's annotation, as it is written and as it is bound at the start of some round.
struct Round {
    signature: Signature,
    bound: Signature,
    entry: Heap,
}

impl<'a> Walker<'a> {
    fn heaps(&mut self, annotation: Option<&'a Arrow>) -> Flow<(Signature, Names<'a>)> {
        let Some(arrow) = annotation else { return Ok((Signature::new(self.logic, NOT_A_TUPLE), Names::new())) };
        let (mut signature, mut names) = self.elaborate(Position::Unknown, |it| it.signature(arrow))?;
        signature.extras = names.iter_mut().filter_map(|name| name.1.node_mut().copied()).collect();
        Ok((signature, names))
    }

    /// A loop is a function that calls itself last. What follows it knows what its exits know, and what it promises.
    pub(super) fn repeat(&mut self, span: Span, repetition: &'a Loop) -> Flow<Value> {
        let (logic, (signature, names)) = (self.logic, self.heaps(repetition.annotation.as_ref())?);
        self.forget_ended_variables();
        let (first, key) = (self.meet_demands(span, &signature, &|_| None)?, [span.start, self.body.owner]);
        let mut changed = self.tables.footprints.get(&key).cloned().unwrap_or_default();
        let (round, exits) = loop {
            let (mark, known) = (self.mark(), changed.len());
            self.body.loops += 1;
            let (round, exits) = self.scoped(|this| {
                let round = this.start_round(span, &signature, &names, &changed);
                let exits = this.exits(repetition.exit, |this| {
                    this.value(&repetition.body)?;
                    this.end_round(span, &round, &mut changed).and(Err(Dead))
                });
                (round, exits)
            });
            self.body.loops -= 1;
            if changed.len() == known {
                break (round, exits);
            }
            self.tables.footprints.insert(key, changed.clone());
            self.rewind(&mark);
        };
        let nothing = self.undefined();
        let leave = |(state, _): (State, Value)| {
            self.path(Some(state), |this| {
                let thawed = Heap { thawed: this.state.heap.thawed.clone(), ..round.entry.clone() };
                this.pay(span, &round.bound, &thawed, nothing, "that the loop promises")?;
                let promised = first.owes(logic, &this.state.heap, nothing);
                this.assume(logic.all(promised.into_iter().flatten().map(|condition| condition.1)));
                Ok(nothing)
            })
        };
        let exits = Vec::from_iter(exits.into_iter().filter_map(leave));
        self.join(span, exits)
    }

    /// Forgets what the cells that the loop changes hold, but for their types.
    fn start_round(&mut self, span: Span, signature: &Signature, names: &Names<'a>, changed: &[Value]) -> Round {
        let (logic, mut heap) = (self.logic, self.state.heap.clone());
        let invariant = |&location: &Value| Some((heap.get(location)?, self.tables.invariants.get(&location)?[1]));
        let changed = Vec::from_iter(changed.iter().filter_map(invariant));
        for &(slot, ty) in &changed {
            self.require_invariant(span, slot, ty, "before the loop");
        }
        for (slot, ty) in changed {
            let content = self.inhabitant(ty);
            self.label(content, Label::Cell(slot.location));
            heap.set(slot.location, slot.link, content);
        }
        let (bound, facts) = signature.enter(logic, &mut heap, &mut |part| self.witness(signature, role::BEFORE, part));
        self.state.heap = heap.clone();
        self.assume(facts);
        self.take_in_cells(signature);
        for ((text, mut meaning), &node) in names.iter().cloned().zip(&bound.extras) {
            meaning.node_mut().into_iter().for_each(|it| *it = node);
            self.scope.bind(text, meaning);
        }
        Round { signature: signature.clone(), bound, entry: heap }
    }

    fn require_invariant(&mut self, span: Span, slot: Slot, ty: Value, when: &str) {
        let (formulas, which) = (
            [slot.value, self.logic.placeholder()].map(|it| self.logic.apply(ty, it)),
            format!("of its invariant, {when}"),
        );
        self.about(&[("it is", slot.value)], |this| this.require_content(span, slot.location, formulas, &which));
    }

    fn end_round(&mut self, span: Span, round: &Round, changed: &mut Vec<Value>) -> Flow<()> {
        let logic = self.logic;
        if let Some(weak) = round.entry.other_state(&self.state.heap) {
            return self.misfit(span, Misfit::State, weak);
        }
        for location in self.check_changes(span, &round.entry, &round.signature.before, "after a round")? {
            changed.extend((!changed.contains(&location)).then_some(location));
        }
        let next = self.meet_demands(span, &round.signature, &|_| None)?;
        next.allocations(logic).into_iter().for_each(|location| self.state.heap.remove(location));
        let result = self.enter_output(span, &next);
        let entry = Heap { thawed: self.state.heap.thawed.clone(), ..round.entry.clone() };
        self.pay(span, &round.bound, &entry, result, "that the loop promises")
    }

    /// Requires each cell that `named` omits to be as it was, or to keep its invariant. Returns those of the latter.
    fn check_changes(&mut self, span: Span, entry: &Heap, named: &[Value], when: &str) -> Flow<Vec<Value>> {
        let (logic, mut changed) = (self.logic, Vec::new());
        for old in entry.slots.iter().filter(|slot| !slot.is_fixed && !logic.names(named, slot.location)) {
            let new = self.slot(span, old.location)?;
            match self.tables.invariants.get(&old.location) {
                _ if new.value == old.value => {}
                Some(&[_, ty]) => {
                    self.require_invariant(span, new, ty, when);
                    changed.push(old.location);
                }
                None => self.require_unchanged(span, old.location, logic.equal(new.value, old.value)),
            }
        }
        Ok(changed)
    }

    pub(super) fn switch(&mut self, span: Span, switch: &'a Switch) -> Flow<Value> {
        let (signature, nothing) = (self.heaps(switch.annotation.as_ref())?.0, self.undefined());
        self.forget_ended_variables();
        let (bound, entry) = (self.meet_demands(span, &signature, &|_| None)?, self.state.heap.clone());
        let (mut unmatched, mut matches) = (Some(self.state.clone()), Vec::new());
        for (test, _) in &switch.cases {
            let outcomes = test.as_ref().map(|test| self.resume(unmatched.take()).and_then(|()| self.test(test)));
            let Some(Ok([yes, no])) = outcomes else {
                matches.push(None);
                continue;
            };
            matches.push(yes);
            unmatched = no;
        }
        let exits = self.exits(switch.exit, |this| {
            let mut falling = None;
            for ((test, body), matched) in switch.cases.iter().zip(matches) {
                let matched = if test.is_some() { matched } else { unmatched.take() };
                let end = this.join_states(span, [falling.take(), matched]).and_then(|()| this.value(body));
                falling = end.ok().map(|_| this.state.clone());
            }
            this.join_states(span, [falling, unmatched]).map(|()| nothing)
        });
        let leave = |(state, _): (State, Value)| {
            self.path(Some(state), |this| {
                this.check_changes(span, &entry, &bound.after, "after the `switch`")?;
                this.pay(span, &bound, &entry, nothing, "that the `switch` promises").map(|()| nothing)
            })
        };
        let exits = Vec::from_iter(exits.into_iter().filter_map(leave));
        self.join(span, exits)
    }
}
