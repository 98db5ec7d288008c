//! The type and location arguments that a call leaves out (section 7.2.2).

use isopath_engine::Value;
use isopath_vocabulary::refined::{Logic, Node, Signature, role};

use super::{Flow, Walker};
use crate::Span;
use crate::refined::Instantiation;

#[derive(Clone, PartialEq)]
struct Guess {
    types: Vec<Option<Value>>,
    locations: Vec<Option<Value>>,
}

impl Guess {
    fn location(&self, logic: &Logic, written: Value) -> Option<Value> {
        match logic.get(written) {
            Node::Bound(_, _, index) => self.locations[index as usize],
            _ => Some(written),
        }
    }

    fn learn_location(&mut self, logic: &Logic, written: Value, actual: Value) {
        if let Node::Bound(_, _, index) = logic.get(written) {
            self.locations[index as usize].get_or_insert(actual);
        }
    }

    /// Learns from the element type of an array, or from the arguments of a datatype.
    fn learn_types(&mut self, logic: &Logic, written: Value, actual: Value) {
        match [logic.get(written), logic.get(actual)] {
            [Node::Refinement(body), _] => {
                if let Node::Typed(_, term) = logic.get(body)
                    && let Node::Bound(_, role::TYPE, index) = logic.get(term)
                {
                    self.types[index as usize].get_or_insert(actual);
                }
            }
            [Node::Data(name, _), Node::Data(other, _)] if name != other => {}
            [Node::Array(_), Node::Array(_)]
            | [Node::Data(..), Node::Data(..)]
            | [Node::Cons(..) | Node::Argument(..), _] => {
                let parts = logic.parts(written).iter().zip(logic.parts(actual));
                parts.for_each(|(&written, &actual)| self.learn_types(logic, written, actual));
            }
            _ => {}
        }
    }
}

impl<'a> Walker<'a> {
    pub(super) fn instantiate(
        &mut self,
        span: Span,
        signature: &Signature,
        given: Option<&'a Instantiation>,
        argument: Value,
    ) -> Flow<Signature> {
        let (logic, mut guess) = (self.logic, self.written_arguments(span, signature, given)?);
        let signature = signature.instantiate(logic, &[], &[], argument);
        while guess.types.contains(&None) || guess.locations.contains(&None) {
            let before = guess.clone();
            self.improve(&signature, &mut guess);
            if guess == before {
                break;
            }
        }
        let typings = Vec::from_iter(signature.parameters.iter().flat_map(|&it| logic.typings(it)));
        let otherwise = |index| {
            let is_instance =
                |&&[value, term]: &&[Value; 2]| term == logic.bound(role::TYPE, index) && logic.is_closed(value);
            let values = Vec::from_iter(typings.iter().filter(is_instance).map(|typing| typing[0]));
            logic.refinement(|it| {
                if values.is_empty() {
                    logic.yes
                } else {
                    logic.any(values.iter().map(|&value| logic.equal(it, value)))
                }
            })
        };
        let types =
            Vec::from_iter(guess.types.iter().enumerate().map(|(index, ty)| ty.unwrap_or_else(|| otherwise(index))));
        let mut locations = Vec::new();
        for (index, location) in guess.locations.into_iter().enumerate() {
            if location.is_none() && logic.names(&signature.before, logic.bound(role::LOCATION, index)) {
                return self.fail(span, "an argument is not known to be a strong reference, as the callee needs");
            }
            locations.push(location.unwrap_or_else(|| self.unnamed_location(span, index + 1)));
        }
        Ok(signature.instantiate(logic, &types, &locations, argument))
    }

    fn written_arguments(
        &mut self,
        span: Span,
        signature: &Signature,
        given: Option<&'a Instantiation>,
    ) -> Flow<Guess> {
        let mut guess =
            Guess { types: vec![None; signature.types as usize], locations: vec![None; signature.locations as usize] };
        let Some(Instantiation { types, locations }) = given else { return Ok(guess) };
        if types.len() > guess.types.len() || locations.len() > guess.locations.len() {
            let Signature { types, locations, .. } = signature;
            return self.fail(span, format!("the callee takes only {types} type and {locations} location arguments"));
        }
        for (index, ty) in types.iter().enumerate() {
            guess.types[index] = Some(self.refinement(ty)?);
        }
        for (index, &word) in locations.iter().enumerate() {
            let is_new = signature.allocations(self.logic).contains(&self.logic.bound(role::LOCATION, index));
            guess.locations[index] = Some(if is_new { self.allocate(span, Some(word))? } else { self.strong(word)? });
        }
        Ok(guess)
    }

    fn improve(&mut self, signature: &Signature, guess: &mut Guess) {
        let (logic, mut formulas) = (self.logic, signature.parameters.clone());
        for (index, [location, link, condition]) in logic.cells(&signature.before) {
            let Some(slot) = guess.location(logic, location).and_then(|location| self.reach(location)) else {
                continue;
            };
            if slot.link != logic.nil {
                guess.learn_location(logic, link, slot.link);
            }
            formulas
                .push(logic.open(condition, &|role, at| (role == role::BEFORE && at == index).then_some(slot.value)));
        }
        let typings = formulas.into_iter().flat_map(|formula| Vec::from_iter(logic.typings(formula)));
        for [value, term] in typings.filter(|&[value, term]| logic.is_closed(value) && !logic.is_closed(term)) {
            if let Node::Ref(written) = logic.get(term) {
                let strong = self.pointees(value).into_iter().find(|it| !self.is_weak(it[1]));
                strong.into_iter().for_each(|[_, actual]| guess.learn_location(logic, written, actual));
            } else {
                logic.flows(self.state.context, value).into_iter().for_each(|it| guess.learn_types(logic, term, it));
            }
        }
    }
}
