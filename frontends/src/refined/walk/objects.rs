//! Objects: literals, constructors, and the primitives of Figure 6.5.

use isopath_engine::Value;
use isopath_vocabulary::refined::kinds::*;
use isopath_vocabulary::refined::{Node, Slot};

use super::calls::Arguments;
use super::{Flow, Walker};
use crate::Span;
use crate::refined::{Action, Expr, Function, Instantiation, Placement, Word};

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
    /// Its kinds, and the prelude's name for its methods.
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

    pub(super) fn constructor(&mut self, span: Span, function: &'a Function) -> Flow<()> {
        let Some(&binder) = function.names.first() else { return Ok(()) };
        let (logic, name) = (self.logic, self.text(binder.name.text));
        let word = |suffix| Some(Word { text: logic.store().symbol(&format!("l{name}{suffix}")), span: binder.span });
        let (own, shared) = (self.allocate(binder.span, word("Obj"))?, self.allocate(binder.span, word("Proto"))?);
        let (value, empty) = (self.fresh(FUNCTION), logic.make(Node::Empty));
        let prototype = self.create(
            shared,
            logic.name("lObjPro"),
            logic.make(Node::Update(empty, logic.text("constructor"), value)),
        );
        self.place(own, logic.name("lFunPro"), logic.make(Node::Update(empty, logic.text("prototype"), prototype)));
        self.tables
            .settled_at
            .insert(shared, self.program.prototype_writes.get(&binder.name).copied().unwrap_or(span.end));
        self.assume(logic.typed(value, logic.make(Node::Statics(own))));
        self.declare(binder, value);
        self.define(span, function, value, &[])
    }

    pub(super) fn construct(
        &mut self,
        span: Span,
        callee: &'a Expr,
        [location, link]: [Option<Word>; 2],
        written: &'a [Expr],
    ) -> Flow<Value> {
        let (logic, function, values) = (self.logic, self.value(callee)?, self.values(written)?);
        let prototype = self.access(callee.span, Action::Get, None, &[function, logic.text("prototype")])?;
        let link = match (link, self.pointees(prototype).into_iter().find(|it| !self.is_weak(it[1]))) {
            (Some(link), _) => self.strong(link)?,
            (None, Some([_, link])) => link,
            (None, None) => return self.fail(callee.span, "the location of its `prototype` is not known"),
        };
        let complaint = format!("its `prototype` may not be the object at `{}`", self.show(link));
        self.require(callee.span, logic.typed(prototype, logic.make(Node::Ref(link))), complaint);
        let location = self.allocate(span, location)?;
        let this = self.create(location, link, logic.make(Node::Empty));
        let spans = [span].into_iter().chain(written.iter().map(|it| it.span)).collect();
        let arguments = Arguments { values: [this].into_iter().chain(values).collect(), spans, is_tuple: true };
        let result = self.call(span, function, None, &arguments)?;
        Ok(logic.make(Node::Choose(logic.is(result, REFERENCE | FUNCTION | NULL), result, this)))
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
        for (kinds, methods) in [(STRING, "stringMethods'"), (NUMBER, "numberMethods'")] {
            let is_known = self.method(methods, key).is_some() || kinds == STRING && key == self.logic.text("length");
            let is_possible = action == Action::Get && is_known && self.logic.kinds(object) & kinds != 0;
            receivers.extend(is_possible.then_some(Receiver::Primitive(kinds, methods)));
        }
        if receivers.is_empty() {
            return self.fail(span, "what has this key is not known to be an object");
        }
        self.choose(&receivers, |this, receiver| match receiver {
            Receiver::Primitive(kinds, methods) => {
                this.require(span, this.logic.is(object, kinds), "what has this key may not be a value that has it");
                Ok(this.method(methods, key).unwrap_or_else(|| this.logic.make(Node::Length(object))))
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

    fn method(&self, methods: &str, key: Value) -> Option<Value> {
        let methods = self.scope.value(self.logic.store().symbol(methods))?;
        (self.logic.has(methods, key) == self.logic.yes).then(|| self.logic.select(methods, key))
    }

    fn access_slot(&mut self, access: Access, slot: &mut Slot) -> Flow<Value> {
        let (logic, Access { span, action, key, value }, own) = (self.logic, access, slot.value);
        if slot.link == logic.nil {
            return self.fail(span, "this refers to a simple cell, not to an object");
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
