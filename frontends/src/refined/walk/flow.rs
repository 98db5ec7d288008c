//! Branches, and the joins where they meet.

use isopath_engine::Value;
use isopath_vocabulary::refined::{Node, Slot};

use super::{Dead, Flow, State, Walker};
use crate::Span;
use crate::refined::{Expr, Kind, Label, Name};

/// Where a test is true, and where it is false. `None` if it never is.
pub(super) type Outcomes = [Option<State>; 2];

impl<'a> Walker<'a> {
    pub(super) fn split(&mut self, value: Value) -> Outcomes {
        let truthy = self.logic.truthy(value);
        [truthy, self.logic.not(truthy)].map(|fact| {
            let context = self.logic.assume(self.state.context, fact);
            (fact != self.logic.no).then(|| State { context, ..self.state.clone() })
        })
    }

    pub(super) fn test(&mut self, test: &'a Expr) -> Flow<Outcomes> {
        match &test.kind {
            Kind::Unary("!", operand) => self.test(operand).map(|[yes, no]| [no, yes]),
            Kind::Logical { is_and, left, right } => {
                let (mut first, goes_on) = (self.test(left)?, usize::from(!is_and));
                let second = self.resume(first[goes_on].take()).and_then(|()| self.test(right));
                let mut outcomes = second.unwrap_or_default();
                let ends = [first[1 - goes_on].take(), outcomes[1 - goes_on].take()];
                outcomes[1 - goes_on] = self.join_states(test.span, ends).ok().map(|()| self.state.clone());
                Ok(outcomes)
            }
            _ => self.value(test).map(|value| self.split(value)),
        }
    }

    pub(super) fn resume(&mut self, state: Option<State>) -> Flow<()> {
        state.map(|state| self.state = state).ok_or(Dead)
    }

    /// Goes on from a state, and returns where that ends.
    pub(super) fn path(
        &mut self,
        state: Option<State>,
        work: impl FnOnce(&mut Self) -> Flow<Value>,
    ) -> Option<(State, Value)> {
        let value = self.resume(state).and_then(|()| work(self)).ok()?;
        Some((self.state.clone(), value))
    }

    pub(super) fn conditional(&mut self, span: Span, test: &'a Expr, [one, other]: [&'a Expr; 2]) -> Flow<Value> {
        let [yes, no] = self.test(test)?;
        let ends = [self.path(yes, |this| this.value(one)), self.path(no, |this| this.value(other))];
        self.join(span, ends.into_iter().flatten())
    }

    pub(super) fn logical(&mut self, span: Span, is_and: bool, [left, right]: [&'a Expr; 2]) -> Flow<Value> {
        let left = self.value(left)?;
        let [yes, no] = self.split(left);
        let [goes_on, stops] = if is_and { [yes, no] } else { [no, yes] };
        let ends = [self.path(goes_on, |this| this.value(right)), stops.map(|state| (state, left))];
        self.join(span, ends.into_iter().flatten())
    }

    /// The paths that break to the label, and the one that falls through.
    pub(super) fn exits(&mut self, label: Name, work: impl FnOnce(&mut Self) -> Flow<Value>) -> Vec<(State, Value)> {
        self.body.exits.push((label, Vec::new()));
        let last = work(self).map(|value| (self.state.clone(), value));
        self.body.exits.pop().into_iter().flat_map(|exit| exit.1).chain(last).collect()
    }

    pub(super) fn leave(&mut self, span: Span, label: Name, value: Value) -> Flow<Value> {
        match self.body.exits.iter_mut().rfind(|exit| exit.0 == label) {
            Some(exit) => exit.1.push((self.state.clone(), value)),
            None => return self.fail(span, format!("no `{}` encloses this in its function", self.text(label.text))),
        }
        Err(Dead)
    }

    pub(super) fn join_states(&mut self, span: Span, states: impl IntoIterator<Item = Option<State>>) -> Flow<()> {
        let nothing = self.undefined();
        self.join(span, states.into_iter().flatten().map(|state| (state, nothing))).map(drop)
    }

    pub(super) fn join(&mut self, span: Span, paths: impl IntoIterator<Item = (State, Value)>) -> Flow<Value> {
        // Later paths share more of their contexts.
        let paths = Vec::from_iter(paths).into_iter().rev();
        let (state, value) = paths.reduce(|later, earlier| self.merge(span, earlier, later)).ok_or(Dead)?;
        self.state = state;
        Ok(value)
    }

    /// An exact join: the facts of one path hold, or those of the other.
    fn merge(
        &mut self,
        span: Span,
        (mut one, value): (State, Value),
        (other, second): (State, Value),
    ) -> (State, Value) {
        let (logic, contexts) = (self.logic, [one.context, other.context]);
        if let Some(weak) = one.heap.other_state(&other.heap) {
            self.state = other;
            _ = self.fail::<()>(span, format!("`{}` is thawed on one path and not on the other", self.show(weak)));
            return (one, value);
        }
        let base = logic.common(one.context, other.context);
        let mut facts = contexts.map(|context| logic.facts_since(context, base));
        let test = logic.all(facts[0].iter().copied());
        let is_plain_test = logic.not(test) == logic.all(facts[1].iter().copied());
        let mut either = |[first, second]: [Value; 2]| {
            if first == second || is_plain_test {
                return logic.make(Node::Choose(test, first, second));
            }
            let kinds = logic.kinds(first) | logic.kinds(second);
            let merged = logic.make(Node::Merged(kinds, contexts[0], first, contexts[1], second));
            facts[0].push(logic.equal(merged, first));
            facts[1].push(logic.equal(merged, second));
            merged
        };
        let value = either([value, second]);
        let mut changed = Vec::new();
        one.heap.slots.retain_mut(|slot| {
            let Some(twin) = other.heap.get(slot.location).filter(|twin| twin.link == slot.link) else { return false };
            let is_same = slot.value == twin.value;
            *slot = Slot { value: either([slot.value, twin.value]), ..*slot };
            changed.extend((!is_same).then_some(*slot));
            true
        });
        changed.into_iter().for_each(|slot| self.label(slot.value, Label::Cell(slot.location)));
        one.context = if is_plain_test { base } else { logic.assume(base, logic.any(facts.map(|it| logic.all(it)))) };
        let shared = one.used.iter().zip(&other.used).take_while(|(this, that)| this == that).count();
        let new = Vec::from_iter(other.used[shared..].iter().filter(|it| !one.used[shared..].contains(it)));
        one.used.extend(new);
        one.origins.retain(|origin| other.origins.contains(origin));
        one.renamed.retain(|renaming| other.renamed.contains(renaming));
        (one, value)
    }
}
