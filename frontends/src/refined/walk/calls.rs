//! Applications (Figure 5.7).

use isopath_engine::Value;
use isopath_vocabulary::refined::kinds::PRESENT;
use isopath_vocabulary::refined::{NOT_A_TUPLE, Node, Part, Signature, role};

use super::{Flow, Misfit, Walker};
use crate::Span;
use crate::refined::{Action, Expr, Instantiation, Kind, Label};

pub(super) struct Arguments {
    pub values: Vec<Value>,
    pub spans: Vec<Span>,
    /// If not, there is one.
    pub is_tuple: bool,
    /// How many come before the first spread of unknown length.
    pub sure: usize,
    /// For each of those spreads, its length if it is of an array.
    pub spread_lengths: Vec<Option<Value>>,
}

impl Arguments {
    pub fn prepend(&mut self, value: Value, span: Span) {
        self.values.insert(0, value);
        self.spans.insert(0, span);
        self.sure = self.sure.saturating_add(1);
    }
}

/// The object primitive that has this name in a `.dref` file.
pub(in crate::refined) fn primitive(name: &str) -> Option<Action> {
    let (verb, rest) = name.split_at_checked(3)?;
    let verbs = [("get", Action::Get), ("set", Action::Set), ("has", Action::Has), ("del", Action::Delete)];
    let action = verbs.into_iter().find(|it| it.0 == verb)?.1;
    ["Prop", "PropObj", "PropArr", "Elem", "Idx"].contains(&rest).then_some(action)
}

impl<'a> Walker<'a> {
    fn arguments(&mut self, argument: &'a Expr) -> Flow<Arguments> {
        match &argument.kind {
            Kind::Tuple(components) => self.listed(components),
            _ => Ok(Arguments { is_tuple: false, ..self.listed(std::slice::from_ref(argument))? }),
        }
    }

    pub(super) fn application(
        &mut self,
        span: Span,
        callee: &'a Expr,
        given: Option<&'a Instantiation>,
        argument: &'a Expr,
    ) -> Flow<Value> {
        if let Kind::Name(name) = callee.kind
            && let Some(action) = primitive(self.text(name.text))
            && !self.program.is_script
            && self.scope.variable(name).is_none()
        {
            let operands = self.arguments(argument)?.values;
            return self.access(span, action, given, &operands);
        }
        let (callee, arguments) = (self.value(callee)?, self.arguments(argument)?);
        self.call(span, callee, given, &arguments)
    }

    pub(super) fn call(
        &mut self,
        span: Span,
        callee: Value,
        given: Option<&'a Instantiation>,
        arguments: &Arguments,
    ) -> Flow<Value> {
        self.give_default_type(callee);
        arguments.values.iter().for_each(|&argument| self.unfold(argument));
        let arrows = self.callable(callee);
        if arrows.is_empty() {
            self.require_of(span, callee, self.logic.no, "{} is not known to be a function");
            return Err(super::Dead);
        }
        self.choose(&arrows, |this, [typing, arrow]| {
            this.require_of(span, callee, typing, "{} may not be a function");
            let Some(signature) = Signature::of(this.logic, arrow) else { return Err(super::Dead) };
            let bound = this.about(&[("the callee's type is", arrow)], |this| {
                let applied = this.applied(span, &signature, arguments)?;
                let mut signature = this.instantiate(span, &applied, given)?;
                if this.tables.built_in.contains(&arrow) {
                    this.lend_cells(&mut signature);
                }
                this.meet_demands(span, &signature, &|index| passed(&signature, arguments, index))
            })?;
            this.take_promises(span, &bound)
        })
    }

    /// The signature for these arguments, with a formula for each further one. Its extras are the types to show.
    fn applied(&mut self, span: Span, signature: &Signature, arguments: &Arguments) -> Flow<Signature> {
        let (logic, argument, arity) = (self.logic, self.argument(signature, arguments), signature.arity as usize);
        if arguments.sure < arity {
            return self.fail(span, "a spread of unknown length can only give the arguments that `...` types");
        }
        let mut applied = signature.instantiate(logic, &[], &[], argument);
        let shown = |index: usize| {
            let key = if index < arity { logic.text(&index.to_string()) } else { signature.key_of_others(logic) };
            let tuple = logic.make(Node::Update(argument, key, logic.placeholder()));
            let argument = if arguments.is_tuple { tuple } else { logic.placeholder() };
            let formula = *signature.parameters.get(index.min(arity))?;
            Some(logic.open(formula, &|role, _| (role == role::ARGUMENT).then_some(argument)))
        };
        applied.extras = (0..arguments.values.len()).map_while(shown).collect();
        if signature.has_others {
            let other = |&value: &Value| Some(self.if_present(value, signature.other(logic, argument, value)?));
            applied.parameters.splice(arity..=arity, arguments.values.iter().skip(arity).filter_map(other));
        }
        Ok(applied)
    }

    /// In a script, an argument that is left out is `undefined`.
    fn argument(&self, signature: &Signature, arguments: &Arguments) -> Value {
        let mut values = arguments.values.clone();
        if !arguments.is_tuple {
            return values[0];
        }
        if self.program.is_script && signature.arity != NOT_A_TUPLE {
            values.resize(values.len().max(signature.arity as usize), self.undefined());
        }
        self.logic.tuple(self.logic.make(Node::Empty), &values)
    }

    /// Requires what an instantiated arrow's input says. `written` gives a parameter's argument and its place.
    pub(super) fn meet_demands(
        &mut self,
        span: Span,
        signature: &Signature,
        written: &dyn Fn(usize) -> Option<(Span, Value)>,
    ) -> Flow<Signature> {
        let logic = self.logic;
        for (_, [location, ..]) in logic.cells(&signature.before) {
            if let Some(slot) = self.reach(location).filter(|_| signature.mentions_heap(logic)) {
                self.reach_prototypes(slot);
            }
        }
        logic.states_in(&signature.before).for_each(|[weak, _]| self.rely_on(weak));
        self.require_shape(span, signature.fits_input(logic, &self.state.heap));
        let (bound, conditions) = signature.demands(logic, &self.state.heap).ok_or(super::Dead)?;
        for (part, condition) in conditions {
            match part {
                Part::Parameter(index)
                    if let (Some((span, value)), Some(&expected)) = (written(index), bound.extras.get(index)) =>
                {
                    self.require_as(span, [value, expected], condition, "for this argument");
                }
                Part::Cell(location) => {
                    let expected = logic.type_in(&signature.before, role::BEFORE, location);
                    self.require_content(span, location, [condition, expected], "that is expected here");
                }
                _ => self.require(span, condition, "the arguments may not have the types of the parameters"),
            }
        }
        Ok(bound)
    }

    pub(super) fn require_content(
        &mut self,
        span: Span,
        location: Value,
        [condition, expected]: [Value; 2],
        which: &str,
    ) {
        let complaint = match self.show(location) {
            name if let Some(variable) = name.strip_prefix('&') => {
                format!("`{variable}` may not have the type {which}")
            }
            "l" => format!("an object may not have the type {which}"),
            name => format!("the object at `{name}` may not have the type {which}"),
        };
        self.require(span, condition, complaint);
        self.walked.obligations.last_mut().into_iter().for_each(|it| it.expected = Some(expected));
    }

    /// A new variable for a part of a world, with the kinds that its condition allows.
    pub(super) fn witness(&mut self, signature: &Signature, side: u32, part: Part) -> Value {
        let logic = self.logic;
        let cells = if side == role::BEFORE { &signature.before } else { &signature.after };
        let kinds = match part {
            Part::Cell(location) if let Some((index, cell)) = logic.cells(cells).find(|it| it.1[0] == location) => {
                logic.implied(cell[2], logic.bound(side, index))
            }
            Part::Result => logic.implied(signature.result, logic.bound(role::RESULT, 0)),
            _ => PRESENT,
        };
        let value = self.fresh(kinds);
        if let Part::Cell(location) = part {
            self.label(value, Label::Cell(location));
        }
        value
    }

    pub(super) fn take_promises(&mut self, span: Span, bound: &Signature) -> Flow<Value> {
        for location in bound.allocations(self.logic) {
            if self.state.used.contains(&location) || self.tables.constants.contains_key(&location) {
                return self.misfit(span, Misfit::Live, location);
            }
            self.mark_used(location);
        }
        self.logic.states_in(&bound.after).for_each(|[weak, _]| self.rely_on(weak));
        Ok(self.enter_output(span, bound))
    }

    pub(super) fn enter_output(&mut self, span: Span, bound: &Signature) -> Value {
        let (logic, mut heap) = (self.logic, self.state.heap.clone());
        let [result, frame, facts] =
            bound.promises(logic, &mut heap, &mut |part| self.witness(bound, role::AFTER, part));
        self.require_shape(span, frame);
        let changed = heap
            .slots
            .iter()
            .filter(|slot| self.state.heap.get(slot.location).is_some_and(|old| old.value != slot.value));
        Vec::from_iter(changed).into_iter().for_each(|slot| self.note_change(slot.location));
        self.state.heap = heap;
        self.assume(facts);
        result
    }
}

/// The argument for a parameter, if each has its own.
fn passed(signature: &Signature, arguments: &Arguments, index: usize) -> Option<(Span, Value)> {
    let count = if arguments.is_tuple { signature.arity } else { NOT_A_TUPLE };
    let is_one_each = signature.parameters.len() >= count as usize || !arguments.is_tuple && signature.arity == count;
    arguments.spans.get(index).copied().zip(arguments.values.get(index).copied()).filter(|_| is_one_each)
}
