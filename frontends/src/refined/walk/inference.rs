//! The type and location arguments that a call leaves out (section 7.2.2).

use isopath_engine::Value;
use isopath_vocabulary::refined::{Logic, Node, Signature, role};

use super::callbacks::{outlined, variable_in};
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
    ) -> Flow<Signature> {
        let (logic, mut guess) = (self.logic, self.written_arguments(span, signature, given)?);
        while guess.types.contains(&None) || guess.locations.contains(&None) {
            let before = guess.clone();
            self.improve(signature, &mut guess);
            if guess == before {
                break;
            }
        }
        let types = self.complete(signature, &guess);
        let mut locations = Vec::new();
        for (index, location) in guess.locations.into_iter().enumerate() {
            if location.is_none() && logic.names(&signature.before, logic.bound(role::LOCATION, index)) {
                return self.fail(span, "an argument is not known to be a strong reference, as the callee needs");
            }
            locations.push(location.unwrap_or_else(|| self.unnamed_location(span, index + 1)));
        }
        Ok(signature.open(logic, &|role, index| match role {
            role::TYPE => types.get(index).copied(),
            role::LOCATION => locations.get(index).copied(),
            _ => None,
        }))
    }

    /// A type that the heap does not settle comes from the functions among the arguments, or else from the others.
    fn complete(&mut self, signature: &Signature, guess: &Guess) -> Vec<Value> {
        let (logic, mut types) = (self.logic, guess.types.clone());
        let typings = Vec::from_iter(
            signature.parameters.iter().flat_map(|&it| logic.typings(it)).filter(|it| logic.is_closed(it[0])),
        );
        let values =
            |index| Vec::from_iter(typings.iter().filter(|it| it[1] == logic.bound(role::TYPE, index)).map(|it| it[0]));
        self.grow_guesses(signature, guess, &values);
        let callbacks = Vec::from_iter(
            typings.iter().filter_map(|&[value, term]| Some((value, term, Signature::of(logic, term)?))),
        );
        callbacks.iter().for_each(|(callback, _, expected)| self.learn_from_arrow(&mut types, *callback, expected));

        // What a function may give too is known only in outline, and any other type is just the values that have it.
        let results = Vec::from_iter(
            callbacks.iter().map(|it| variable_in(logic, it.2.result).filter(|&at| types[at].is_none())),
        );
        let mut outlines = Vec::from_iter(
            (0..types.len()).map(|at| Vec::from_iter(values(at).into_iter().map(|it| self.outline(it)))),
        );
        let exact = |index| match values(index) {
            values if values.is_empty() => logic.refinement(|_| logic.yes),
            values => logic.refinement(|it| logic.any(values.iter().map(|&value| logic.equal(it, value)))),
        };
        let mut all = Vec::from_iter(types.iter().enumerate().map(|(index, ty)| ty.unwrap_or_else(|| exact(index))));
        for ((callback, term, _), index) in callbacks.iter().zip(results).filter_map(|(it, index)| Some((it, index?))) {
            // A second round sees what the first has made of an accumulator.
            for _ in 0..1 + usize::from(!outlines[index].is_empty()) {
                all[index] = if outlines[index].is_empty() { exact(index) } else { outlined(logic, &outlines[index]) };
                let arrow = logic.open(*term, &|role, at| all.get(at).copied().filter(|_| role == role::TYPE));
                let Some(found) = self.results_under(*callback, arrow) else { break };
                outlines[index].extend(found);
                all[index] = outlined(logic, &outlines[index]);
            }
        }
        all
    }

    /// What a call puts in an array, a map or a set whose type is guessed makes that guess grow.
    fn grow_guesses(&mut self, signature: &Signature, guess: &Guess, values: &dyn Fn(usize) -> Vec<Value>) {
        let logic = self.logic;
        for (_, [location, _, condition]) in logic.cells(&signature.before) {
            let site = guess.location(logic, location).and_then(|it| self.tables.guessed.get(&it).copied());
            for [_, term] in logic.typings(condition).filter(|_| site.is_some()) {
                let held = match logic.get(term) {
                    Node::Array(element) => vec![element],
                    Node::Data(_, arguments) => {
                        logic.items(arguments).into_iter().map(|it| logic.parts(it)[0]).collect()
                    }
                    _ => Vec::new(),
                };
                for (position, variable) in held
                    .into_iter()
                    .enumerate()
                    .filter_map(|(at, ty)| Some((at, variable_in(logic, logic.parts(ty)[0])?)))
                {
                    values(variable).into_iter().for_each(|value| self.learn(site, position, value));
                }
            }
        }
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
                self.flows(value).into_iter().for_each(|it| guess.learn_types(logic, term, it));
            }
        }
    }
}
