//! Arrays, and their primitives (Figure 6.2). An array is a value, and a write puts a new one at its location.

use isopath_engine::Value;
use isopath_vocabulary::refined::kinds::*;
use isopath_vocabulary::refined::{Logic, Node, Slot};

use super::guesses::Site;
use super::objects::Access;
use super::{Flow, Walker};
use crate::Span;
use crate::refined::{Action, Expr, Label, Placement};

/// An array, and the type of its elements.
#[derive(Clone, Copy)]
struct Array {
    value: Value,
    element: Value,
}

impl Array {
    fn typing(self, logic: &Logic) -> Value {
        logic.typed(self.value, logic.make(Node::Array(self.element)))
    }

    fn packed(self, logic: &Logic) -> Value {
        logic.make(Node::Packed(self.value))
    }

    fn length(self, logic: &Logic) -> Value {
        logic.make(Node::Length(self.value))
    }

    /// Whether the length says if the index has an element, and whether it then has.
    fn bounds(self, logic: &Logic, index: Value) -> [Value; 2] {
        let is_exact = logic.and(self.packed(logic), logic.make(Node::AtMost(logic.integer(0), index)));
        [is_exact, logic.make(Node::Less(index, self.length(logic)))]
    }
}

fn element_type(logic: &Logic, term: Value) -> Option<Value> {
    if let Node::Array(element) = logic.get(term) { Some(element) } else { None }
}

impl<'a> Walker<'a> {
    fn new_array(&mut self, element: Value) -> Array {
        let array = Array { value: self.fresh(ARRAY), element };
        self.assume(array.typing(self.logic));
        array
    }

    fn require_element(&mut self, span: Span, element: Value, value: Value) {
        self.require_type(span, value, element, "for an element of the array");
    }

    /// With a site, a type that is not written is guessed.
    pub(super) fn array_value(
        &mut self,
        element: Option<Value>,
        site: Option<Site>,
        written: &'a [Expr],
    ) -> Flow<Value> {
        let (logic, listed) = (self.logic, self.listed(written)?);
        listed.values.iter().for_each(|&value| self.learn(site, 0, value));
        let element = element.or_else(|| self.guess(site?, 0, PRIMITIVE));
        let element = element.unwrap_or_else(|| logic.refinement(|it| logic.is(it, !UNDEFINED)));
        listed.spans.iter().zip(&listed.values).for_each(|(&span, &value)| self.require_element(span, element, value));
        let sure = listed.sure.min(listed.values.len());
        let array = self.packed_array(element, &listed.values[..sure], listed.spread_lengths.is_empty());
        let single = logic.integer((listed.values.len() - listed.spread_lengths.len()) as i64);
        let length = listed.spread_lengths.iter().try_fold(single, |sum, &more| Some(logic.operation("+", sum, more?)));
        length.into_iter().for_each(|length| self.assume(logic.equal(logic.make(Node::Length(array)), length)));
        Ok(array)
    }

    /// One that starts with these values. Unless `is_whole`, more may follow.
    pub(super) fn packed_array(&mut self, element: Value, values: &[Value], is_whole: bool) -> Value {
        let (logic, array) = (self.logic, self.new_array(element));
        let entry =
            |(index, &value): (usize, _)| logic.equal(logic.select(array.value, logic.integer(index as i64)), value);
        let (length, count) = (array.length(logic), logic.integer(values.len() as i64));
        let shape = [
            array.packed(logic),
            if is_whole { logic.equal(length, count) } else { logic.make(Node::AtMost(count, length)) },
        ];
        self.assume(logic.all(shape.into_iter().chain(values.iter().enumerate().map(entry))));
        array.value
    }

    /// A new array object with just these values.
    pub(super) fn array_of(&mut self, span: Span, values: &[Value]) -> Value {
        let content = self.packed_array(self.logic.refinement(|_| self.logic.yes), values, true);
        let location = self.unnamed_location(span, 1);
        self.literal(location, "lArrPro", content, None)
    }

    pub(super) fn array_literal(&mut self, span: Span, place: &'a Placement, elements: &'a [Expr]) -> Flow<Value> {
        let (logic, ty) = (self.logic, place.ty.as_ref().map(|ty| self.refinement(ty)).transpose()?);
        let terms = ty.into_iter().flat_map(|ty| Vec::from_iter(logic.typings(logic.parts(ty)[0])));
        let element = terms.filter_map(|[_, term]| element_type(logic, term)).find(|&it| logic.is_closed(it));
        let site = (ty.is_none() && place.location.is_none()).then(|| self.site_of(span));
        let (content, location) = (self.array_value(element, site, elements)?, self.allocate(span, place.location)?);
        self.label(content, Label::Cell(location));
        self.tables.guessed.extend(site.map(|site| (location, site)));
        let guessed = site.filter(|&site| self.is_ever_changed(site)).and_then(|site| self.guess(site, 0, PRIMITIVE));
        let guessed = guessed.map(|element| {
            logic.refinement(|it| {
                logic.and(logic.typed(it, logic.make(Node::Array(element))), logic.make(Node::Packed(it)))
            })
        });
        Ok(self.literal(location, "lArrPro", content, ty.filter(|_| place.is_invariant).or(guessed)))
    }

    /// `None` if no array is known to be there.
    pub(super) fn access_array(&mut self, access: Access, slot: &mut Slot) -> Flow<Option<Value>> {
        let (logic, old, mut options) = (self.logic, *slot, Vec::new());
        let terms = if logic.kinds(old.value) & ARRAY == 0 { Vec::new() } else { self.flows(old.value) };
        let is_index = logic.kinds(access.key) & NUMBER != 0;
        let is_name = !is_index || logic.kinds(access.key) & STRING != 0;
        for element in terms.into_iter().filter_map(|term| element_type(logic, term)) {
            let keys = [is_index.then_some(INTEGER), is_name.then_some(STRING)];
            options.extend(keys.into_iter().flatten().map(|kinds| (Array { value: old.value, element }, kinds)));
        }
        if options.is_empty() {
            return Ok(None);
        }
        if access.action == Action::Set && is_index {
            self.learn(self.tables.guessed.get(&old.location).copied(), 0, access.value);
        }
        let [result, content] = self.choose(&options, |this, (array, kinds)| {
            this.require(access.span, array.typing(logic), "the object may not be an array");
            let what = if kinds == INTEGER { "the index may not be an integer" } else { "the key may not be a string" };
            this.require(access.span, logic.is(access.key, kinds), what);
            if kinds == INTEGER { this.at_index(access, array) } else { this.at_name(access, array, old) }
        })?;
        self.label(content, Label::Cell(old.location));
        slot.value = content;
        Ok(Some(result))
    }

    /// The result, and the array afterwards.
    fn at_index(&mut self, Access { span, action, key, value }: Access, array: Array) -> Flow<[Value; 2]> {
        let (logic, [is_exact, is_inside]) = (self.logic, array.bounds(self.logic, key));
        match action {
            Action::Get => {
                let result = logic.operation("[]", array.value, key);
                let (is_element, is_missing) = (logic.apply(array.element, result), logic.is(result, UNDEFINED));
                let found = logic.and(is_element, logic.equal(result, logic.select(array.value, key)));
                self.assume(logic.by_cases(
                    is_exact,
                    logic.by_cases(is_inside, found, is_missing),
                    logic.or(is_element, is_missing),
                ));
                Ok([result, array.value])
            }
            Action::Has => {
                let unknown = self.fresh(BOOLEAN);
                Ok([logic.make(Node::Choose(is_exact, logic.truth(is_inside), unknown)), array.value])
            }
            Action::Set => {
                self.require_element(span, array.element, value);
                let (new, length) = (self.new_array(array.element), array.length(logic));
                let is_packed_to = |length| logic.and(new.packed(logic), logic.equal(new.length(logic), length));
                let is_longer = is_packed_to(logic.operation("+", length, logic.integer(1)));
                let shape =
                    logic.by_cases(is_inside, is_packed_to(length), logic.implies(logic.equal(key, length), is_longer));
                let stored = logic.equal(logic.select(new.value, key), value);
                self.assume(logic.all([
                    logic.implies(is_exact, shape),
                    stored,
                    logic.agrees(new.value, array.value, &[key]),
                ]));
                Ok([value, new.value])
            }
            Action::Delete => Ok([self.fresh(BOOLEAN), self.new_array(array.element).value]),
        }
    }

    fn at_name(&mut self, access: Access, array: Array, slot: Slot) -> Flow<[Value; 2]> {
        let (logic, Access { span, action, key, value }) = (self.logic, access);
        let is_length = logic.equal(key, logic.text("length"));
        if action == Action::Set || action == Action::Delete {
            let is_allowed = if action == Action::Set { is_length } else { logic.no };
            self.require(span, is_allowed, "of an array's keys, only `length` and its indices can be changed");
            let is_count = logic.and(logic.is(value, INTEGER), logic.make(Node::AtMost(logic.integer(0), value)));
            self.require(span, is_count, "the length may not be a whole number");
            let (new, is_cut) = (self.new_array(array.element), logic.make(Node::AtMost(value, array.length(logic))));
            let stays_packed = logic.implies(logic.and(array.packed(logic), is_cut), new.packed(logic));
            self.assume(logic.all([
                logic.equal(new.length(logic), value),
                stays_packed,
                logic.agrees(new.value, array.value, &[]),
            ]));
            return Ok([value, new.value]);
        }
        let is_read = action == Action::Get;
        let other = match logic.as_text(key) {
            Some(name) if name.parse::<f64>().is_err() => self.look_up(access, slot, None),
            // It may spell an index.
            _ => self.fresh(if is_read { PRESENT } else { BOOLEAN }),
        };
        let length = if is_read { array.length(logic) } else { logic.constant(TRUE) };
        Ok([logic.make(Node::Choose(is_length, length, other)), array.value])
    }
}
