//! Maps and sets, and what a loop gets from a collection.

use isopath_engine::Value;
use isopath_vocabulary::refined::kinds::*;
use isopath_vocabulary::refined::{INVARIANT, Node, Slot};

use super::objects::Access;
use super::{Flow, Walker};
use crate::Span;
use crate::refined::{Action, Expr, Kind, Placement, View};

impl<'a> Walker<'a> {
    pub(super) fn collection(
        &mut self,
        span: Span,
        name: &str,
        place: &'a Placement,
        added: &'a [Vec<Expr>],
    ) -> Flow<Value> {
        let (logic, site, symbol) = (self.logic, self.site_of(span), self.logic.store().symbol(name));
        let written = place.ty.as_ref().map(|ty| self.refinement(ty)).transpose()?;
        let term = match written.map(|ty| logic.get(logic.parts(ty)[0])) {
            Some(Node::Typed(_, term)) if matches!(logic.get(term), Node::Data(own, _) if own == symbol) => term,
            Some(_) => return self.fail(span, format!("the type of a new `{name}` must be a `{name}[…]`")),
            None => {
                let guess =
                    |index| self.guess(site, index, PRIMITIVE).unwrap_or_else(|| logic.refinement(|_| logic.yes));
                let arguments = (0..if name == "Map" { 2 } else { 1 })
                    .map(|index| logic.make(Node::Argument(INVARIANT, guess(index))));
                logic.make(Node::Data(symbol, logic.list(&Vec::from_iter(arguments))))
            }
        };
        for parts in added {
            for (index, (part, ty)) in parts.iter().zip(self.held_types(term)).enumerate() {
                let value = match &part.kind {
                    Kind::Element(view, all) => {
                        self.value(all).and_then(|all| self.possible_element(part.span, *view, all))?
                    }
                    _ => self.value(part)?,
                };
                self.learn(written.is_none().then_some(site), index, value);
                self.require_type(part.span, value, ty, format!("for what the `{name}` holds"));
            }
        }
        let (content, location) = (self.fresh(DICTIONARY), self.allocate(span, place.location)?);
        self.assume(logic.typed(content, term));
        self.tables.guessed.extend(written.is_none().then_some((location, site)));
        Ok(self.literal(location, &format!("l{name}Pro"), content, None))
    }

    fn held_types(&self, term: Value) -> Vec<Value> {
        self.logic.items(self.logic.parts(term)[0]).into_iter().map(|argument| self.logic.parts(argument)[0]).collect()
    }

    pub(super) fn is_collection(&self, slot: Slot) -> bool {
        ["lMapPro", "lSetPro"].iter().any(|name| slot.link == self.logic.name(name))
    }

    /// It has no keys of its own.
    pub(super) fn access_collection(&mut self, access: Access, slot: Slot) -> Flow<Value> {
        let logic = self.logic;
        match (access.action, logic.as_text(access.key)) {
            (Action::Get, Some("size")) => Ok(self.some_index()),
            (Action::Get | Action::Has, Some(_)) => Ok(self.look_up(access, slot, None)),
            _ => self.fail(access.span, "a map or a set has only its methods and its `size`"),
        }
    }

    /// Any one of the values that a loop gets.
    pub(super) fn element(&mut self, span: Span, view: View, collection: Value) -> Flow<Value> {
        let logic = self.logic;
        if view == View::Own && self.pointees(collection).is_empty() {
            self.require_of(
                span,
                collection,
                logic.is(collection, STRING),
                "{} may not be an array, a string, a map or a set",
            );
            return Ok(self.fresh(STRING));
        }
        let slot = self.look_into(span, collection)?;
        let is_fitting = |&term: &Value| match logic.get(term) {
            Node::Data(..) => self.is_collection(slot),
            node => matches!(node, Node::Array(_)),
        };
        let terms = Vec::from_iter(self.flows(slot.value).into_iter().filter(is_fitting));
        if terms.is_empty() {
            return self.fail(span, "this is not known to be an array, a string, a map or a set");
        }
        self.choose(&terms, |this, term| {
            this.require_of(span, collection, logic.typed(slot.value, term), "{} may not be an array, a map or a set");
            let (pair, is_map) = match logic.get(term) {
                Node::Array(element) => ([this.some_index(), this.some_element(slot.value, element)], false),
                _ => {
                    let held = Vec::from_iter(this.held_types(term).into_iter().map(|ty| this.inhabitant(ty)));
                    ([held[0], held[held.len() - 1]], held.len() == 2)
                }
            };
            Ok(match view {
                View::Keys => pair[0],
                View::Values => pair[1],
                View::Own if !is_map => pair[1],
                _ => this.array_of(span, &pair),
            })
        })
    }

    fn some_index(&mut self) -> Value {
        let index = self.fresh(INTEGER);
        self.assume(self.logic.make(Node::AtMost(self.logic.integer(0), index)));
        index
    }

    /// A hole gives `undefined`.
    fn some_element(&mut self, array: Value, element: Value) -> Value {
        let (logic, is_packed) = (self.logic, self.logic.make(Node::Packed(array)));
        let may_have_holes = !logic.states(self.state.context, is_packed);
        let value = self.fresh(logic.admitted(element) | if may_have_holes { UNDEFINED } else { 0 });
        let is_hole =
            if may_have_holes { logic.and(logic.not(is_packed), logic.is(value, UNDEFINED)) } else { logic.no };
        self.assume(logic.or(logic.apply(element, value), is_hole));
        value
    }
}
