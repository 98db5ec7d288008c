//! Array and object literals.

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Form, Hidden, MemberKind, PROTOTYPE, Type};
use oxc_ast::ast::*;
use oxc_span::GetSpan;

use super::Lowerer;
use super::functions::Receiver;
use crate::ProblemKind;
use crate::annotated::{Item, global_method};
use crate::fluid::written::Written;

/// A longer array literal is known only by the union of its elements.
const MAX_POSITIONS: usize = 16;

/// A member of a literal or a class that is no plain value: the terms of what it gives and of what it takes.
#[derive(Clone, Copy, Default)]
pub(super) struct Sides {
    pub read: Option<Value>,
    pub written: Option<Value>,
    pub uses_this: bool,
}

impl Sides {
    pub fn kind(self) -> MemberKind {
        if self.uses_this { MemberKind::Accessor } else { MemberKind::Value }
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn array(&mut self, array: &'a ArrayExpression<'a>) -> Value {
        let items = Item::of_array(array);
        let elements = Vec::from_iter(items.iter().map(|&item| self.item(item)));
        // Holes are skipped by some methods and kept by others, which no type here says.
        if let Some(Item::Hole(span)) = items.iter().find(|item| matches!(item, Item::Hole(_))) {
            return self.unchecked("an array with a hole", *span);
        }
        let is_exact = items.len() <= MAX_POSITIONS && items.iter().all(|item| matches!(item, Item::One(_)));
        let all = self
            .builder
            .tree(&elements, Form::Choice, array.span)
            .unwrap_or_else(|| self.simple(Type::Bot, array.span));
        self.term(Form::List(all, self.types.row(if is_exact { &elements } else { &[] })), array.span)
    }

    pub(super) fn item(&mut self, item: Item<'a>) -> Value {
        match item {
            Item::One(value) => self.expression(value),
            Item::Spread(collection) => self.element(collection),
            Item::Hole(span) => self.base("Undefined", span),
        }
    }

    pub(super) fn field(&mut self, key: &str, value: Value, span: Span) -> Value {
        if key == PROTOTYPE {
            self.builder.fits(value, self.types.union(["Object", "Null"].map(|name| self.types.base(name))));
        }
        self.term(Form::Field(self.link(), self.types.text(key), value), span)
    }

    /// The fields of a literal that has only a prototype.
    pub(super) fn no_fields(&mut self, span: Span) -> Value {
        let prototype = self.builder.known(self.prototype, span);
        self.term(Form::Field(self.link(), self.types.text(PROTOTYPE), prototype), span)
    }

    pub(super) fn spread(&mut self, source: &'a Expression<'a>) -> Value {
        let term = self.expression(source);
        self.note_access(None);
        self.term(Form::Spread(term), source.span())
    }

    /// The name of a member of a literal or a class, unless that is computed.
    pub(super) fn member_key(&mut self, key: &PropertyKey<'a>) -> Option<String> {
        match key {
            PropertyKey::PrivateIdentifier(name) => Some(self.private_key(&name.name)),
            _ if key.as_expression().and_then(|it| global_method(it, "Symbol", self.scoping)) == Some("iterator") => {
                Some("[element]".to_owned())
            }
            _ => {
                let name = key.static_name()?.into_owned();
                if Hidden::of(&name).is_some() {
                    self.unchecked("a member of this name", key.span());
                }
                Some(name)
            }
        }
    }

    /// Lowers a member's value, and says whether it uses the object as `this`.
    pub(super) fn member_value(&mut self, value: impl FnOnce(&mut Self) -> Value, this: Value) -> (Value, bool) {
        let was_used = self.body.used_receivers.remove(&this);
        let (term, is_used) = (value(self), self.body.used_receivers.contains(&this));
        self.body.used_receivers.extend(was_used.then_some(this));
        (term, is_used)
    }

    /// The language calls members of some names by itself. Returns the term of the member.
    pub(super) fn special_member(&mut self, key: &str, term: Value, span: Span) -> Value {
        let types = self.types;
        let primitive = types.union([types.make(Type::Str), types.base("Num"), types.base("Bool")]);
        let any = types.make(Type::Any);
        let method = |result| types.make(Type::Function(any, types.row(&[]), types.base("Undefined"), result));
        match key {
            "toString" | "valueOf" => self.builder.fits(term, method(primitive)),
            "then" => self.report(
                ProblemKind::Assumed,
                span,
                "`await` would call this `then`; it is assumed that no promise gets this object",
            ),
            "[element]" => {
                let iterator = self.result_of(term, span);
                self.builder.fits(iterator, types.global("Iterator", &[types.make(Type::Top)]));
                return self.lookup(iterator, key, span);
            }
            _ => {}
        }
        term
    }

    /// Adds a getter or a setter.
    pub(super) fn accessor(
        &mut self,
        sides: &mut Sides,
        (function, uses_this): (Value, bool),
        is_getter: bool,
        span: Span,
    ) {
        sides.uses_this |= uses_this;
        if is_getter {
            sides.read = Some(self.result_of(function, span));
        } else {
            sides.written = Some(self.term(Form::Taken(function), span));
        }
    }

    fn defined(&mut self, key: &str, kind: MemberKind, sides: Sides, span: Span) -> Value {
        let read = sides.read.unwrap_or_else(|| self.base("Undefined", span));
        let written = sides.written.unwrap_or_else(|| self.simple(Type::Bot, span));
        self.term(Form::Defined(self.types.text(key), self.types.store().symbol(kind.name()), read, written), span)
    }

    fn property(
        &mut self,
        property: &'a ObjectProperty<'a>,
        this: Value,
        accessors: &mut Vec<(String, Sides)>,
    ) -> Value {
        let (written, span): (Option<Written>, _) = (self.annotations.type_before(property.span.start), property.span);
        let key = self.member_key(&property.key);
        let computed = key.is_none().then(|| self.key(property.key.to_expression()));
        let is_method = matches!(property.value, Expression::FunctionExpression(_));
        let (value, uses_this) =
            self.member_value(|it| it.ascribed(&property.value, written, Receiver::Named(this)).0, this);
        let key = match (key, computed) {
            (_, Some(key)) if !uses_this && property.kind == PropertyKind::Init => {
                self.builder.facts.add("coins", &[self.builder.module]);
                return self.term(Form::Computed(key, value), span);
            }
            (Some(key), _) if key != PROTOTYPE || !property.shorthand && !property.method && !property.computed => key,
            _ => return self.unchecked("this member", span),
        };
        if property.kind != PropertyKind::Init {
            let mut sides = accessors.iter().rfind(|known| known.0 == key).map_or(Sides::default(), |known| known.1);
            self.accessor(&mut sides, (value, uses_this), property.kind == PropertyKind::Get, span);
            sides.read.into_iter().for_each(|read| _ = self.special_member(&key, read, span));
            // The terms of an earlier half have their hint already.
            let read = sides.read.map(|read| self.term(Form::Settle(read), span));
            accessors.push((key.clone(), sides));
            return self.defined(&key, sides.kind(), Sides { read, ..sides }, span);
        }
        accessors.retain(|known| known.0 != key);
        let value = self.special_member(&key, value, property.key.span());
        match key.as_str() {
            "[element]" => {
                self.defined(&key, MemberKind::Accessor, Sides { read: Some(value), ..Sides::default() }, span)
            }
            _ if is_method && uses_this => self.defined(
                &key,
                MemberKind::Method,
                Sides { read: Some(value), written: Some(value), uses_this },
                span,
            ),
            _ => self.field(&key, value, span),
        }
    }

    pub(super) fn object(&mut self, object: &'a ObjectExpression<'a>) -> Value {
        let (this, span, mut accessors) = (self.builder.name("this"), object.span, Vec::new());
        let mut parts = vec![self.no_fields(span)];
        for property in &object.properties {
            parts.push(match property {
                ObjectPropertyKind::SpreadProperty(spread) => {
                    accessors.clear();
                    self.spread(&spread.argument)
                }
                ObjectPropertyKind::ObjectProperty(property) => self.property(property, this, &mut accessors),
            });
        }
        let literal = self.literal(&parts, span);
        if !self.body.used_receivers.remove(&this) {
            return literal;
        }
        let receiver = self.term(Form::Receiver(literal), span);
        self.builder.bind(this, receiver);
        receiver
    }

    pub(super) fn literal(&mut self, parts: &[Value], span: Span) -> Value {
        // What a later part leaves of the members depends on all the earlier ones.
        let is_open =
            |part: &Value| matches!(self.builder.form(*part), Form::Spread(_) | Form::Computed(..) | Form::Without(..));
        let runs = Vec::from_iter(parts.chunk_by(|one, other| !is_open(one) && !is_open(other)));
        let mut all = None;
        for run in runs {
            let run = self.builder.tree(run, Form::Merge, span);
            all = all.zip(run).map(|(all, run)| self.term(Form::Merge(all, run), span)).or(run);
        }
        let fields = all.unwrap_or_else(|| self.no_fields(span));
        self.term(Form::Literal(fields), span)
    }
}
