//! Functions as arguments: what their types say of type arguments, and the cells that a built-in lets them use.

use isopath_engine::Value;
use isopath_vocabulary::refined::kinds::*;
use isopath_vocabulary::refined::{Logic, Node, Signature, role};

use super::Walker;
use super::guesses::Outline;

/// The type variable, of the arrow around this one, that a formula gives to its subject.
pub(super) fn variable_in(logic: &Logic, formula: Value) -> Option<usize> {
    logic.conjuncts(formula).into_iter().find_map(|part| match logic.get(part) {
        Node::Typed(_, term) if let Node::Bound(1, role::TYPE, index) = logic.get(term) => Some(index as usize),
        _ => None,
    })
}

/// What a formula says of a bound value and of nothing else, as a type.
fn type_of(logic: &Logic, formula: Value, subject: Value) -> Value {
    let term = |part| match logic.get(part) {
        Node::Typed(value, term) if value == subject && logic.is_closed(term) => Some(term),
        _ => None,
    };
    let (kinds, terms) =
        (logic.implied(formula, subject) & PRESENT, logic.conjuncts(formula).into_iter().filter_map(term).collect());
    outlined(logic, &[Outline { kinds, terms }])
}

/// The type of all these values.
pub(super) fn outlined(logic: &Logic, all: &[Outline]) -> Value {
    let each = |it: Value, outline: &Outline| match outline.terms.first() {
        Some(&term) => logic.typed(it, term),
        None => logic.is(it, if outline.kinds == PRESENT { ALL } else { outline.kinds }),
    };
    logic.refinement(|it| logic.any(all.iter().map(|outline| each(it, outline))))
}

impl Walker<'_> {
    /// Takes the types that are still missing from an annotated function that is to have the `expected` arrow.
    pub(super) fn learn_from_arrow(&self, types: &mut [Option<Value>], callback: Value, expected: &Signature) {
        let logic = self.logic;
        let arrows = self.flows(callback).into_iter().filter_map(|term| Signature::of(logic, term));
        let Some(actual) = arrows.into_iter().find(|it| it.types == 0) else { return };
        let component = |index| logic.component(logic.bound(role::ARGUMENT, 0), index);
        let parameters = expected
            .parameters
            .iter()
            .zip(&actual.parameters)
            .enumerate()
            .map(|(at, (&it, &own))| (it, own, component(at)));
        for (formal, own, subject) in
            [(expected.result, actual.result, logic.bound(role::RESULT, 0))].into_iter().chain(parameters)
        {
            if let Some(slot) = variable_in(logic, formal).and_then(|index| types.get_mut(index)) {
                slot.get_or_insert_with(|| type_of(logic, own, subject));
            }
        }
    }

    /// A built-in only calls its callback. So the callback may use cells of its own, if it keeps their types.
    pub(super) fn lend_cells(&mut self, signature: &mut Signature) {
        let logic = self.logic;
        for index in 0..signature.parameters.len() {
            let formula = signature.parameters[index];
            let Some((callback, mut expected)) =
                logic.typings(formula).find_map(|[it, term]| Some((it, Signature::of(logic, term)?)))
            else {
                continue;
            };
            self.check_expected_functions(formula);
            let own = self.flows(callback).into_iter().find_map(|term| Signature::of(logic, term));
            for (at, [location, link, condition]) in own.iter().flat_map(|own| logic.cells(&own.before)) {
                let hole = logic.make(Node::Hole(0, role::RESULT, 0));
                let opened =
                    logic.open(condition, &|role, index| (role == role::BEFORE && index == at).then_some(hole));
                let Some(slot) = self.reach(location).filter(|_| logic.is_closed(opened) && logic.is_closed(link))
                else {
                    continue;
                };
                if logic.names(&signature.before, location) {
                    // What the built-in works on must stay as it is, which it does unless the built-in changes it.
                    if signature.keeps(logic, location) {
                        expected.pin(logic, [location, link], slot.value);
                    }
                } else {
                    let invariant = logic.make(Node::Refinement(logic.close(opened, 0)));
                    [&mut expected, &mut *signature]
                        .into_iter()
                        .for_each(|it| it.keep_invariant(logic, [location, link], invariant));
                }
            }
            signature.parameters[index] = logic.typed(callback, expected.arrow(logic));
        }
    }
}
