//! Objects: literals, and the primitives of Figure 6.2.

use isopath_engine::Value;
use isopath_vocabulary::refined::kinds::*;
use isopath_vocabulary::refined::{Node, Slot};

use super::{Flow, Walker};
use crate::Span;
use crate::refined::{Action, Expr, Instantiation, Placement};

/// One use of a key.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub span: Span,
    pub action: Action,
    pub key: Value,
    /// What a write stores.
    pub value: Value,
}

/// What the value before the dot may be.
#[derive(Clone, Copy)]
enum Receiver {
    Pointee([Value; 2]),
    /// Its kinds, and a word for them.
    Primitive(u32, &'static str),
}

impl<'a> Walker<'a> {
    pub(super) fn require_key(&mut self, span: Span, key: Value) {
        self.require(span, self.logic.is(key, STRING), "the key may not be a string");
    }

    /// Allocates a literal. `invariant` is the type that its placement writes.
    pub(super) fn literal(&mut self, location: Value, link: &str, content: Value, invariant: Option<Value>) -> Value {
        let link = self.logic.name(link);
        match invariant {
            Some(ty) => self.tables.invariants.insert(location, [link, ty]),
            None => self.tables.invariants.remove(&location),
        };
        self.create(location, link, content)
    }

    pub(super) fn object_literal(&mut self, span: Span, place: &'a Placement, entries: &'a [[Expr; 2]]) -> Flow<Value> {
        let (content, location) =
            (self.extend(self.logic.make(Node::Empty), entries)?, self.allocate(span, place.location)?);
        let invariant = place.ty.as_ref().map(|ty| self.refinement(ty)).transpose()?;
        Ok(self.literal(location, "lObjPro", content, invariant))
    }

    /// The operands are the object, the key, and the value if it is a write.
    pub(super) fn access(
        &mut self,
        span: Span,
        action: Action,
        given: Option<&'a Instantiation>,
        operands: &[Value],
    ) -> Flow<Value> {
        let (&[object, key, ..], Some(&value)) = (operands, operands.get(1 + usize::from(action == Action::Set)))
        else {
            return self.fail(span, "too few arguments");
        };
        let (access, mut receivers) = (Access { span, action, key, value }, Vec::new());
        // The object's location settles the primitive's other arguments.
        given.iter().flat_map(|it| &it.types).try_for_each(|ty| self.refinement(ty).map(drop))?;
        match given.and_then(|it| it.locations.first()).map(|&word| self.strong(word)).transpose()? {
            Some(location) => receivers.push(Receiver::Pointee([self.logic.make(Node::Ref(location)), location])),
            None => receivers.extend(self.pointees(object).into_iter().map(Receiver::Pointee)),
        }
        let is_index = self.logic.kinds(key) & STRING == 0;
        for (kinds, word) in [(STRING, "a string"), (NUMBER, "a number")] {
            let is_known = self.tables.methods.contains_key(&[kinds, key])
                || kinds == STRING && (is_index || key == self.logic.text("length"));
            let is_possible = action == Action::Get && is_known && self.logic.kinds(object) & kinds != 0;
            receivers.extend(is_possible.then_some(Receiver::Primitive(kinds, word)));
        }
        let name = self.logic.as_text(key).map_or("this key".to_owned(), |name| format!("`{name}`"));
        if receivers.is_empty() {
            self.require_of(span, object, self.logic.no, format!("{{}} is not known to have {name}"));
            return Err(super::Dead);
        }
        self.choose(&receivers, |this, receiver| match receiver {
            Receiver::Primitive(kinds, word) => {
                let (logic, is_fitting) = (this.logic, this.logic.is(object, kinds));
                this.require_of(span, object, is_fitting, format!("{{}} may not be {word}, so it may have no {name}"));
                this.assume(is_fitting);
                match this.tables.methods.get(&[kinds, key]) {
                    Some(&method) => Ok(method),
                    None if is_index => Ok(this.character(span, object, key)),
                    None => Ok(logic.make(Node::Length(object))),
                }
            }
            Receiver::Pointee(pointee @ [_, location]) => {
                this.follow(span, object, pointee);
                if this.is_weak(location) {
                    return this.borrow(span, location, |this, slot| this.access_slot(access, slot));
                }
                let old = this.slot(span, location)?;
                let mut new = old;
                let result = this.access_slot(access, &mut new)?;
                if new != old { this.store(span, old, new.value).map(|()| result) } else { Ok(result) }
            }
        })
    }

    fn character(&mut self, span: Span, text: Value, index: Value) -> Value {
        let (logic, found) = (self.logic, self.fresh(STRING | UNDEFINED));
        self.require(span, logic.is(index, INTEGER), "the index may not be an integer");
        let is_inside = logic.and(
            logic.make(Node::AtMost(logic.integer(0), index)),
            logic.make(Node::Less(index, logic.make(Node::Length(text)))),
        );
        self.assume(logic.implies(is_inside, logic.is(found, STRING)));
        found
    }

    /// A write to `__proto__` changes the prototype, and a function's `name` and `length` are read-only.
    fn check_writable(&mut self, Access { span, key, .. }: Access, slot: Slot) {
        let logic = self.logic;
        let differs = |name| logic.not(logic.equal(key, logic.text(name)));
        let is_prefixed = matches!(logic.get(key), Node::Operation(_, start, _) if logic.as_text(start).is_some_and(|it| !"__proto__".starts_with(it)));
        if !is_prefixed {
            self.trust(
                span,
                key,
                differs("__proto__"),
                "{} may be \"__proto__\", and this would then change the prototype",
            );
        }
        if slot.link == logic.name("lFunPro") || self.tables.classes.contains_key(&slot.location) {
            let allowed = logic.all(["name", "length", "caller", "arguments", "call", "apply"].map(differs));
            self.require(span, allowed, "this key of a function cannot be changed");
        }
    }

    fn access_slot(&mut self, access: Access, slot: &mut Slot) -> Flow<Value> {
        let (logic, Access { span, action, key, value }, own) = (self.logic, access, slot.value);
        if slot.link == logic.nil {
            return self.fail(span, "this refers to a simple cell, not to an object");
        }
        if self.is_collection(*slot) {
            return self.access_collection(access, *slot);
        }
        if let Some(result) = self.access_array(access, slot)? {
            return Ok(result);
        }
        self.require(span, logic.is(own, DICTIONARY), "the object may not be a dictionary");
        self.require_key(span, key);
        match action {
            Action::Get if logic.has(own, key) == logic.yes => Ok(logic.select(own, key)),
            Action::Get | Action::Has => Ok(self.look_up(access, *slot, Some(own))),
            Action::Set => {
                self.check_writable(access, *slot);
                slot.value = logic.make(Node::Update(own, key, value));
                Ok(value)
            }
            Action::Delete => {
                slot.value = logic.make(Node::Update(own, key, logic.constant(ABSENT)));
                Ok(self.fresh(BOOLEAN))
            }
        }
    }

    /// Reads or tests a key in the object's own dictionary, if it has one, and then in its prototypes.
    pub(super) fn look_up(&mut self, Access { action, key, .. }: Access, slot: Slot, own: Option<Value>) -> Value {
        let logic = self.logic;
        self.reach_prototypes(slot);
        let rest = self.state.heap.chain(logic, slot.link);
        let chain = own.map_or(rest, |own| logic.make(Node::Link(own, rest)));
        match action {
            Action::Has => logic.truth(logic.is(logic.make(Node::Lookup(chain, key)), PRESENT)),
            _ => logic.inherited(chain, key),
        }
    }
}
