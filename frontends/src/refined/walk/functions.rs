//! Functions. A body is checked once for each of its arrows, which gain the outer cells that it turns out to need.

use isopath_engine::Value;
use isopath_vocabulary::refined::kinds::*;
use isopath_vocabulary::refined::{Heap, NOT_A_TUPLE, Node, Part, Signature, role};

use super::guesses::Outline;
use super::{Body, Dead, Flow, State, Walker};
use crate::Span;
use crate::refined::{Binder, Expr, Function, Kind, Label, Meaning, Pattern, Position, Scope, Storage};

/// A function with no annotation, which takes the arrows that are required of it.
#[derive(Clone)]
pub(super) struct Unannotated<'a> {
    pub value: Value,
    function: &'a Function,
    scope: Scope<'a>,
    state: State,
    is_checked: bool,
}

/// A function, and the arrows that its body is checked against.
struct Definition<'a> {
    function: &'a Function,
    value: Value,
    scope: Scope<'a>,
    arrows: Vec<Value>,
}

impl<'a> Walker<'a> {
    pub(super) fn function(&mut self, function: &'a Function) -> Flow<Value> {
        let value = self.fresh(FUNCTION);
        self.define(&[(function, value)], &function.names).map(|()| value)
    }

    /// Checks functions that may call each other. `names` are those that only the body has for the function.
    pub(super) fn define(&mut self, group: &[(&'a Function, Value)], names: &[Binder]) -> Flow<()> {
        let (logic, mut definitions, mut others) = (self.logic, Vec::new(), Vec::new());
        for &(function, value) in group {
            let mut scope = self.scope.clone();
            for binder in names {
                scope.bind(binder.name.text, Meaning::Variable { id: binder.name.id, cell: None, value: Some(value) });
            }
            let (ty, home) = match (&function.ty, function.called.and_then(|name| self.scope.named_type(name))) {
                (Some(ty), _) => (ty, self.scope.clone()),
                (None, Some(Meaning::Type { ty, scope, .. })) => (ty, scope),
                _ => {
                    let state = self.state.clone();
                    self.body.unannotated.push(Unannotated { value, function, scope, state, is_checked: false });
                    continue;
                }
            };
            let formula = self.elaborate(Position::Definition, |it| {
                it.scope = home;
                it.satisfies(ty, value)
            })?;
            let (parts, head) = (
                logic.conjuncts(formula),
                Span::new(function.span.start, function.body.span.start.max(function.span.start + 1)),
            );
            let arrows = Vec::from_iter(parts.iter().filter_map(|&part| self.arrow_of(value, part)));
            if arrows.is_empty() {
                return self.fail(head, "a function's type must be an arrow, or a conjunction of arrows");
            }
            others.extend(
                parts.into_iter().filter(|&part| self.arrow_of(value, part).is_none()).map(|part| (head, part)),
            );
            definitions.push(Definition { function, value, scope, arrows });
        }
        self.check_definitions(&definitions);
        others
            .into_iter()
            .for_each(|(head, it)| self.require(head, it, "the function may not have the type that is written for it"));
        Ok(())
    }

    /// The arrow, if the formula says just that the value has one.
    fn arrow_of(&self, value: Value, formula: Value) -> Option<Value> {
        let Node::Typed(subject, term) = self.logic.get(formula) else { return None };
        (subject == value && matches!(self.logic.get(term), Node::Arrow(..))).then_some(term)
    }

    pub(super) fn check_expected_functions(&mut self, formula: Value) {
        let logic = self.logic;
        if self.body.unannotated.is_empty() || !logic.summary(formula).nests {
            return;
        }
        for index in 0..self.body.unannotated.len() {
            let value = self.body.unannotated[index].value;
            let mut expected = logic.atoms(formula);
            expected.retain(|&typing| !logic.states(self.state.context, typing));
            let arrows = Vec::from_iter(expected.into_iter().filter_map(|typing| self.arrow_of(value, typing)));
            if !arrows.is_empty() {
                self.check_unannotated(index, &arrows);
            }
        }
    }

    fn check_unannotated(&mut self, index: usize, arrows: &[Value]) {
        self.body.unannotated[index].is_checked = true;
        let Unannotated { value, function, scope, .. } = self.body.unannotated[index].clone();
        self.check_definitions(&[Definition { function, value, scope, arrows: arrows.to_vec() }]);
    }

    /// What a function with no annotation would give for the parameters of that arrow. Nothing is checked for good.
    pub(super) fn results_under(&mut self, value: Value, arrow: Value) -> Option<Vec<Outline>> {
        let Unannotated { function, scope, .. } = self.body.unannotated.iter().find(|it| it.value == value)?.clone();
        let arrow = Signature {
            result: self.logic.yes,
            ..Signature::of(self.logic, arrow).filter(|_| self.logic.is_closed(arrow))?
        }
        .arrow(self.logic);
        let (mark, results) =
            (self.mark(), self.check_definitions(&[Definition { function, value, scope, arrows: vec![arrow] }]));
        self.rewind(&mark);
        Some(results)
    }

    /// Lets a function of which no arrow was required take anything, and give anything.
    pub(super) fn give_default_type(&mut self, value: Value) {
        let Some(index) = self.body.unannotated.iter().position(|it| it.value == value) else { return };
        let logic = self.logic;
        if !self.callable(value).is_empty() {
            return;
        }
        let mut signature = Signature::new(logic, NOT_A_TUPLE);
        if let Pattern::Tuple(components) = &self.body.unannotated[index].function.pattern {
            let is_given = |index| logic.is(logic.component(logic.bound(role::ARGUMENT, 0), index), PRESENT);
            (signature.arity, signature.parameters) =
                (components.len() as u32, (0..components.len()).map(is_given).collect());
        }
        self.check_unannotated(index, &[signature.arrow(logic)]);
    }

    pub(super) fn check_unused_functions(&mut self) {
        for index in 0..self.body.unannotated.len() {
            let Unannotated { value, is_checked, ref state, .. } = self.body.unannotated[index];
            if !is_checked {
                self.state = state.clone();
                self.give_default_type(value);
            }
        }
    }

    /// Lets an asserted arrow rely on what the function's own arrows pin.
    pub(super) fn with_own_pins(&self, formula: Value, value: Value) -> Value {
        let logic = self.logic;
        let own = self.flows(value).into_iter().filter_map(|term| Signature::of(logic, term));
        let inputs = Vec::from_iter(own.flat_map(|it| Vec::from_iter(logic.cells(&it.before).map(|cell| cell.1[0]))));
        logic.all(logic.conjuncts(formula).into_iter().map(|part| {
            let Some(mut signature) = self.arrow_of(value, part).and_then(|it| Signature::of(logic, it)) else {
                return part;
            };
            for slot in inputs.iter().filter_map(|&location| self.state.heap.get(location)) {
                if !logic.names(&signature.before, slot.location) {
                    signature.pin(logic, [slot.location, slot.link], slot.value);
                }
            }
            logic.typed(value, signature.arrow(logic))
        }))
    }

    /// Checks the bodies against their arrows, and assumes that the functions have them. Returns what they give.
    fn check_definitions(&mut self, group: &[Definition<'a>]) -> Vec<Outline> {
        let (logic, enclosing) = (self.logic, self.body.owner);
        let sites = Vec::from_iter(group.iter().map(|it| self.site(it.function.span, 0)));
        let owner =
            |member: usize, index: usize| logic.store().symbol(&format!("{enclosing}/{}/{index}", sites[member]));
        let keys =
            Vec::from_iter(group.iter().enumerate().map(|(member, it)| [it.function.span.start, owner(member, 0)]));
        loop {
            let (mark, mut signatures, mut results, mut has_grown) = (self.mark(), Vec::new(), Vec::new(), false);
            for (definition, key) in group.iter().zip(&keys) {
                let known = self.tables.footprints.get(key).cloned().unwrap_or_default();
                let own = Vec::from_iter(
                    definition.arrows.iter().filter_map(|&arrow| self.augment(arrow, definition.function, &known)),
                );
                self.assume(
                    logic.all(own.iter().map(|signature| logic.typed(definition.value, signature.arrow(logic)))),
                );
                signatures.push((own, known));
            }
            for (member, (definition, (own, mut footprint))) in group.iter().zip(signatures).enumerate() {
                let known = footprint.len();
                for (index, signature) in own.into_iter().enumerate() {
                    let body = self.check_body(
                        definition,
                        (signature, definition.arrows[index]),
                        owner(member, index),
                        footprint,
                    );
                    footprint = body.footprint;
                    results.extend(body.results);
                }
                has_grown |= footprint.len() > known;
                self.tables.footprints.insert(keys[member], footprint);
            }
            if !has_grown {
                return results;
            }
            self.rewind(&mark);
        }
    }

    fn check_body(
        &mut self,
        definition: &Definition<'a>,
        (signature, written): (Signature, Value),
        owner: Value,
        footprint: Vec<Value>,
    ) -> Body<'a> {
        let (logic, state, function) = (self.logic, self.state.clone(), definition.function);
        let mut heap = Heap::new(logic.make(Node::Name(logic.store().symbol("H"), owner, 1)));
        heap.slots.extend(state.heap.slots.iter().filter(|slot| slot.is_fixed));
        let body =
            Body { start: function.span.start, outer: state.used.clone(), footprint, ..Body::new(owner, heap.clone()) };
        let (body, scope) =
            (std::mem::replace(&mut self.body, body), std::mem::replace(&mut self.scope, definition.scope.clone()));
        self.state.heap = heap;
        self.enter(signature, written, function);
        self.finish(&function.body);
        self.check_unused_functions();
        (self.scope, self.state) = (scope, state);
        std::mem::replace(&mut self.body, body)
    }

    /// A location of the footprint is added at its invariant, or else pinned to what it holds now (section 7.2.2).
    fn augment(&mut self, arrow: Value, function: &Function, footprint: &[Value]) -> Option<Signature> {
        let (logic, mut signature) = (self.logic, Signature::of(self.logic, arrow)?);
        // A rest parameter has just the arguments that the type lists, so there may be no others.
        if function.others.is_some() && function.ty.is_some() && !signature.has_others && signature.arity != NOT_A_TUPLE
        {
            let other = logic.select(logic.bound(role::ARGUMENT, 0), signature.key_of_others(logic));
            signature.parameters.insert(signature.arity as usize, logic.is(other, ABSENT));
            signature.has_others = true;
        }
        for &location in footprint {
            match self.tables.invariants.get(&location) {
                _ if self.is_weak(location) => signature.keep_frozen(logic, location),
                _ if logic.names(&signature.before, location) => {}
                Some(&[link, ty]) => signature.keep_invariant(logic, [location, link], ty),
                None => {
                    self.reach(location).iter().for_each(|slot| signature.pin(logic, [location, slot.link], slot.value))
                }
            }
        }
        Some(signature)
    }

    /// Binds the arrow's variables and the function's parameters, and assumes the input world.
    fn enter(&mut self, mut signature: Signature, written: Value, function: &'a Function) {
        let (logic, owner) = (self.logic, self.body.owner);
        let mut names = self.tables.arrow_names.get(&written).cloned().unwrap_or_default();
        signature.extras = names.iter_mut().filter_map(|name| name.1.node_mut().copied()).collect();
        let variables = |role, count: u32| {
            Vec::from_iter((0..count).map(|index| {
                let named = signature.extras.iter().position(|&node| node == logic.bound(role, index as usize));
                logic.make(Node::Name(
                    named.map_or(logic.store().symbol("_"), |at| names[at].0),
                    owner,
                    2 * index + role + 2,
                ))
            }))
        };
        let (types, locations) =
            (variables(role::TYPE, signature.types), variables(role::LOCATION, signature.locations));
        let argument = self.parameter(&signature);
        let hole = logic.make(Node::Hole(0, role::RESULT, 0));
        let other = signature.other(logic, argument, hole).map(|formula| {
            let opened = Signature { result: formula, ..Signature::new(logic, 0) }
                .instantiate(logic, &types, &locations, argument);
            Some(opened.result).filter(|&it| logic.is_closed(it)).unwrap_or(logic.yes)
        });
        let signature = signature.instantiate(logic, &types, &locations, argument);
        let mut heap = self.state.heap.clone();
        let (bound, facts) =
            signature.enter(logic, &mut heap, &mut |part| self.witness(&signature, role::BEFORE, part));
        (self.body.entry, self.state.heap) = (heap.clone(), heap);
        self.assume(facts);
        // A caller that has had one of them cannot make the call.
        let allocations = signature.allocations(logic);
        self.state.used.retain(|location| !allocations.contains(location));
        self.take_in_cells(&signature);
        logic.typings(facts).filter(|it| matches!(logic.get(it[1]), Node::Ref(_))).for_each(|[_, term]| {
            Some(logic.parts(term)[0]).filter(|&it| !self.is_weak(it)).into_iter().for_each(|it| self.mark_used(it));
        });
        for ((text, mut meaning), &node) in names.into_iter().zip(&bound.extras) {
            meaning.node_mut().into_iter().for_each(|it| *it = node);
            if matches!((&meaning, logic.get(node)), (Meaning::Ghost(_), Node::Variable(..))) {
                self.label(node, Label::Name(text));
            }
            self.scope.bind(text, meaning);
        }
        (self.body.arrow, self.body.signature) = (written, Some(bound));
        self.bind_pattern(&function.pattern, argument, function.body.span);
        if let (Some(binder), Pattern::Tuple(taken)) = (function.others, &function.pattern) {
            let is_typed = signature.arity != NOT_A_TUPLE && taken.len() <= signature.arity as usize;
            let listed = Vec::from_iter(
                (taken.len()..if is_typed { signature.arity as usize } else { 0 })
                    .map(|at| logic.component(argument, at)),
            );
            let array = self.other_arguments(binder.span, &listed, other.filter(|_| is_typed).unwrap_or(logic.yes));
            self.declare(binder, array);
        }
    }

    /// The array for a rest parameter. `other` is what holds of a further argument, which is a hole in it.
    fn other_arguments(&mut self, span: Span, listed: &[Value], other: Value) -> Value {
        let (logic, hole) = (self.logic, self.logic.make(Node::Hole(0, role::RESULT, 0)));
        let each = listed.iter().map(|&value| logic.and(logic.is(hole, logic.kinds(value)), logic.equal(hole, value)));
        let element = logic
            .make(Node::Refinement(logic.close(logic.any(each.chain([logic.and(logic.is(hole, PRESENT), other)])), 0)));
        // An argument that may be `undefined` may have been left out.
        let given = listed.iter().rposition(|&value| logic.kinds(value) & UNDEFINED == 0).map_or(0, |at| at + 1);
        let content = self.packed_array(element, &listed[..given], given == listed.len() && other == logic.no);
        let location = self.unnamed_location(span, 0);
        self.literal(location, "lArrPro", content, None)
    }

    /// The argument. Each component of a tuple is a variable of its own.
    fn parameter(&mut self, signature: &Signature) -> Value {
        let (logic, bound) = (self.logic, self.logic.bound(role::ARGUMENT, 0));
        let condition = logic.all(signature.parameters.iter().copied());
        if signature.arity == NOT_A_TUPLE {
            return self.fresh(logic.implied(condition, bound));
        }
        let kinds = (0..signature.arity as usize).map(|index| logic.implied(condition, logic.component(bound, index)));
        let components = Vec::from_iter(kinds.map(|kinds| self.fresh(kinds)));
        logic.tuple(self.fresh(DICTIONARY), &components)
    }

    /// Notes what the cells of an input heap, which has just been entered, say beyond their types.
    pub(super) fn take_in_cells(&mut self, signature: &Signature) {
        let (logic, heap) = (self.logic, self.state.heap.clone());
        for (index, [location, link, _]) in logic.cells(&signature.before) {
            self.mark_used(location);
            if let (Some(&constant), Some(slot)) = (self.tables.constants.get(&location), heap.get(location)) {
                self.assume(logic.equal(slot.value, constant));
            }
            if let Some(ty) = signature.invariant(logic, &heap, index) {
                self.tables.invariants.insert(location, [link, ty]);
            }
        }
    }

    fn bind_pattern(&mut self, pattern: &Pattern, value: Value, span: Span) {
        let (logic, Pattern::Tuple(components)) = (self.logic, pattern) else {
            return if let Pattern::Name(binder) = pattern {
                _ = self.declare(*binder, value)
            };
        };
        for (index, component) in components.iter().enumerate() {
            let mut part = logic.component(value, index);
            let is_given = logic.and(logic.is(value, DICTIONARY), logic.is(part, PRESENT));
            match component {
                _ if is_given == logic.yes => {}
                Pattern::Name(binder) if binder.storage != Storage::None => part = self.fresh(PRESENT),
                _ => self.require(span, is_given, "the argument may not be a tuple that fits the pattern"),
            }
            self.bind_pattern(component, part, span);
        }
    }

    /// Checks an expression in tail position, each branch for itself.
    pub(super) fn finish(&mut self, result: &'a Expr) -> Dead {
        _ = match &result.kind {
            Kind::Block(items) if let [first @ .., last] = &items[..] => {
                self.scoped(|this| this.items(first).map(|_| _ = this.finish(last)))
            }
            Kind::If(test, one, other) => self.test(test).map(|outcomes| {
                for (state, branch) in outcomes.into_iter().zip([one, other]) {
                    _ = self.resume(state).map(|()| self.finish(branch));
                }
            }),
            _ => self.value(result).and_then(|value| self.give_back(result.span, value)),
        };
        Dead
    }

    fn give_back(&mut self, span: Span, result: Value) -> Flow<()> {
        let Some(signature) = self.body.signature.clone() else { return Ok(()) };
        self.unfold(result);
        if signature.result == self.logic.yes {
            self.body.results.push(self.outline(result));
        }
        let (entry, background) = (self.body.entry.clone(), [("the function's type is", self.body.arrow)]);
        self.about(&background, |this| this.pay(span, &signature, &entry, result, "that is promised"))
    }

    /// Requires the output world of an arrow that was entered with `entry`.
    pub(super) fn pay(&mut self, span: Span, bound: &Signature, entry: &Heap, result: Value, which: &str) -> Flow<()> {
        let logic = self.logic;
        logic.cells(&bound.after).for_each(|(_, [location, ..])| _ = self.reach(location));
        self.require_shape(span, bound.fits_output(logic, entry, &self.state.heap));
        for (part, condition) in bound.owes(logic, &self.state.heap, result).ok_or(super::Dead)? {
            match part {
                Part::Cell(location) if self.is_pinned(location) => self.require_unchanged(span, location, condition),
                Part::Cell(location) => {
                    self.require_content(
                        span,
                        location,
                        [condition, logic.type_in(&bound.after, role::AFTER, location)],
                        which,
                    );
                }
                _ if condition == logic.yes => {}
                _ => {
                    let expected = bound.owes(logic, &self.state.heap, logic.placeholder()).ok_or(super::Dead)?[0].1;
                    self.require_as(span, [result, expected], condition, "for the result");
                }
            }
        }
        Ok(())
    }

    fn is_pinned(&self, location: Value) -> bool {
        self.body.footprint.contains(&location) && !self.tables.invariants.contains_key(&location)
    }

    pub(super) fn require_unchanged(&mut self, span: Span, location: Value, condition: Value) {
        let what = match self.show(location) {
            "l" => "an object of the enclosing code".to_owned(),
            name => format!("`{}`", name.trim_start_matches('&')),
        };
        self.require(span, condition, format!("{what} may be changed, but has no annotation that says to what"));
    }
}
