//! Synthesis: the value of each kind of expression.

use isopath_engine::Value;
use isopath_vocabulary::refined::Node;
use isopath_vocabulary::refined::kinds::*;

use super::{Dead, Flow, MAX_STEPS, Walker};
use crate::Span;
use crate::refined::{Expr, Kind, Label, Position, Type, Word};

impl<'a> Walker<'a> {
    pub(super) fn undefined(&self) -> Value {
        self.logic.constant(UNDEFINED)
    }

    pub(super) fn items(&mut self, items: &'a [Expr]) -> Flow<Value> {
        items.iter().try_fold(self.undefined(), |_, item| self.value(item))
    }

    pub(super) fn values(&mut self, all: &'a [Expr]) -> Flow<Vec<Value>> {
        all.iter().map(|expression| self.value(expression)).collect()
    }

    pub(super) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let scope = self.scope.clone();
        let result = work(self);
        self.scope = scope;
        result
    }

    pub(super) fn value(&mut self, expression: &'a Expr) -> Flow<Value> {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            return Err(Dead);
        }
        let value = self.synthesise(expression.span, &expression.kind)?;
        if self.tables.including.is_empty() {
            self.label(value, Label::Source(expression.span));
        }
        Ok(value)
    }

    fn synthesise(&mut self, span: Span, kind: &'a Kind) -> Flow<Value> {
        let (logic, nothing) = (self.logic, self.undefined());
        match kind {
            Kind::Literal(value) => Ok(*value),
            Kind::Name(name) => self.read(span, *name),
            Kind::Unknown(kinds) => Ok(self.fresh(*kinds)),
            Kind::Block(items) => self.scoped(|this| this.items(items)),
            Kind::Declare(declaration) => self.declaration(span, declaration).map(|()| nothing),
            Kind::Let { binder, invariant, value } => {
                self.binding(*binder, invariant.as_ref(), value.as_deref()).map(|()| nothing)
            }
            Kind::Assign(name, value) => self.value(value).and_then(|value| self.assign(span, *name, value)),
            Kind::Assert(ty, value) => self.value(value).and_then(|value| self.assert(span, ty.as_ref(), value)),
            Kind::Assume(test) => self.test(test).and_then(|[yes, _]| self.resume(yes)).map(|()| nothing),
            Kind::Extern(ty) => self.elaborate(Position::Assumed, |it| it.refinement(ty)).map(|ty| self.inhabitant(ty)),
            Kind::Unary(operator, operand) => self.value(operand).map(|operand| self.unary(span, operator, operand)),
            Kind::Binary(operator, left, right) => {
                let operands = [self.value(left)?, self.value(right)?];
                Ok(self.binary(span, operator, operands))
            }
            Kind::Logical { is_and, left, right } => self.logical(span, *is_and, [left, right]),
            Kind::If(test, one, other) => self.conditional(span, test, [one, other]),
            Kind::Label(label, body) => {
                let exits = self.exits(*label, |this| this.value(body));
                self.join(span, exits)
            }
            Kind::Break(label, value) => self.value(value).and_then(|value| self.leave(span, *label, value)),
            Kind::Return(value) => Err(self.finish(value)),
            Kind::Throw(value) => self.value(value).and(Err(Dead)),
            Kind::Loop(repetition) => self.repeat(span, repetition),
            Kind::Switch(switch) => self.switch(span, switch),
            Kind::Function(function) => self.function(function),
            Kind::Constructors(functions) => self.constructors(functions).map(|()| nothing),
            Kind::Class(class) => self.class(class).map(|()| nothing),
            Kind::Initialise(base, arguments) => {
                let (base, arguments) = (self.value(base)?, self.listed(arguments)?);
                self.initialise(span, base, &arguments)
            }
            Kind::Element(view, collection) => self.value(collection).and_then(|it| self.element(span, *view, it)),
            Kind::Spread(..) => self.fail(span, "a spread has no meaning here"),
            Kind::Template(parts) => {
                for (span, value) in parts.iter().map(|it| it.span).zip(self.values(parts)?) {
                    self.require_of(
                        span,
                        value,
                        logic.is(value, PRIMITIVE),
                        "{} may be an object, whose `toString` is not checked",
                    );
                }
                Ok(self.fresh(STRING))
            }
            Kind::Collection(name, placement, added) => self.collection(span, name, placement, added),
            Kind::Import(index, wanted) => self.import(span, *index, wanted).map(|()| nothing),
            Kind::Export(text, name) => self.export(span, *text, *name).map(|()| nothing),
            Kind::Call { callee, given, argument } => self.application(span, callee, given.as_ref(), argument),
            Kind::Construct { callee, location, link, arguments } => {
                self.construct(span, callee, [*location, *link], arguments)
            }
            Kind::Tuple(components) => Ok(logic.tuple(logic.make(Node::Empty), &self.values(components)?)),
            Kind::Extend(base, entries) => {
                let base = base.as_ref().map_or(Ok(logic.make(Node::Empty)), |base| self.value(base))?;
                self.require(span, logic.is(base, DICTIONARY), "what is extended may not be a dictionary");
                self.extend(base, entries)
            }
            Kind::Fold(name, types, fields) => self.fold(span, *name, types, fields),
            Kind::ArrayValue(element, elements) => {
                let element = element.as_ref().map(|ty| self.refinement(ty)).transpose()?;
                self.array_value(element, None, elements)
            }
            Kind::ObjectLiteral(placement, entries) => self.object_literal(span, placement, entries),
            Kind::ArrayLiteral(placement, elements) => self.array_literal(span, placement, elements),
            Kind::Access { action, given, operands } => {
                let operands = self.values(operands)?;
                self.access(span, *action, given.as_ref(), &operands)
            }
            Kind::Ref(location, content) => {
                let (content, location) = (self.value(content)?, self.allocate(span, Some(*location))?);
                Ok(self.create(location, logic.nil, content))
            }
            Kind::Deref(reference) => self.value(reference).and_then(|it| self.through_cell(span, it, None)),
            Kind::SetRef(reference, value) => {
                let (reference, value) = (self.value(reference)?, self.value(value)?);
                self.through_cell(span, reference, Some(value))
            }
            Kind::NewObject { content, location, prototype, link } => {
                let (content, prototype, link) = (self.value(content)?, self.value(prototype)?, self.strong(*link)?);
                self.require_at(span, prototype, link);
                self.allocate(span, Some(*location)).map(|location| self.create(location, link, content))
            }
            Kind::Thaw(location, value) => self.value(value).and_then(|value| self.thaw(span, *location, value)),
            Kind::Freeze { weak, thawed, value } => {
                self.value(value).and_then(|value| self.freeze(span, *weak, *thawed, value))
            }
        }
    }

    fn assert(&mut self, span: Span, ty: Option<&'a Type>, value: Value) -> Flow<Value> {
        let Some(ty) = ty else {
            self.require(span, self.logic.is(value, TRUE), "this assertion may fail");
            return Ok(value);
        };
        let formula = self.elaborate(Position::Unknown, |it| it.satisfies(ty, value))?;
        let formula = self.with_own_pins(formula, value);
        self.unfold(value);
        let placeholder = self.logic.placeholder();
        let expected = self.elaborate(Position::Unknown, |it| it.satisfies(ty, placeholder))?;
        self.require_as(span, [value, expected], formula, "by the annotation");
        if self.logic.summary(formula).nests {
            self.assume(formula);
        }
        Ok(value)
    }

    fn unary(&mut self, span: Span, operator: &str, operand: Value) -> Value {
        let logic = self.logic;
        if matches!(operator, "-" | "+" | "~") {
            self.require(span, logic.is(operand, NUMBER), format!("the operand of `{operator}` may not be a number"));
        }
        match operator {
            "!" => logic.truth(logic.not(logic.truthy(operand))),
            "typeof" => logic.make(Node::Tag(operand)),
            "-" => logic.operation("-", logic.integer(0), operand),
            "~" => self.fresh(INTEGER),
            _ => operand,
        }
    }

    fn binary(&mut self, span: Span, operator: &str, [left, right]: [Value; 2]) -> Value {
        let logic = self.logic;
        let both = |kinds| logic.and(logic.is(left, kinds), logic.is(right, kinds));
        let mut require =
            |formula, what| self.require(span, formula, format!("the operands of `{operator}` may not be {what}"));
        match operator {
            "-" | "*" | "/" | "%" | "**" | "&" | "|" | "^" | "<<" | ">>" | ">>>" => require(both(NUMBER), "numbers"),
            "+" => {
                let joins = logic.or(
                    logic.and(logic.is(left, STRING), logic.is(right, PRIMITIVE)),
                    logic.and(logic.is(left, PRIMITIVE), logic.is(right, STRING)),
                );
                require(logic.or(both(NUMBER), joins), "two numbers, or a string and a primitive")
            }
            "<" | "<=" | ">" | ">=" => require(logic.or(both(NUMBER), both(STRING)), "two numbers or two strings"),
            _ => {}
        }
        logic.truth(match operator {
            "<" => logic.make(Node::Less(left, right)),
            ">" => logic.make(Node::Less(right, left)),
            "<=" => logic.make(Node::AtMost(left, right)),
            ">=" => logic.make(Node::AtMost(right, left)),
            "===" => logic.identical(left, right),
            "!==" => logic.not(logic.identical(left, right)),
            "==" => logic.loosely_equal(left, right),
            "!=" => logic.not(logic.loosely_equal(left, right)),
            "&" | "|" | "^" | "<<" | ">>" | ">>>" => return self.fresh(INTEGER),
            "**" => return self.fresh(NUMBER),
            _ => return logic.operation(operator, left, right),
        })
    }

    pub(super) fn extend(&mut self, base: Value, entries: &'a [[Expr; 2]]) -> Flow<Value> {
        entries.iter().try_fold(base, |dictionary, [key, value]| {
            if let Kind::Spread(_, source) = &key.kind {
                return self.value(source).and_then(|source| self.spread_keys(key.span, dictionary, source));
            }
            let (span, key, value) = (key.span, self.value(key)?, self.value(value)?);
            self.require_key(span, key);
            Ok(self.logic.make(Node::Update(dictionary, key, value)))
        })
    }

    /// The key and the type of each field of a datatype's instance.
    fn fields(&self, term: Value) -> Vec<[Value; 2]> {
        let (logic, Node::Data(name, arguments)) = (self.logic, self.logic.get(term)) else { return Vec::new() };
        let types = Vec::from_iter(logic.items(arguments).into_iter().map(|argument| logic.parts(argument)[0]));
        let instance = |&[key, ty]: &[Value; 2]| [key, logic.open(ty, &|_, index| types.get(index).copied())];
        self.tables.datatypes.get(&name).into_iter().flat_map(|datatype| &datatype.fields).map(instance).collect()
    }

    /// [T-Fold]
    fn fold(&mut self, span: Span, name: Word, types: &'a [Type], written: &'a [Expr]) -> Flow<Value> {
        let (logic, term) = (self.logic, self.elaborate(Position::Unknown, |it| it.datatype(name, types))?);
        let (fields, values) = (self.fields(term), self.values(written)?);
        if fields.len() != values.len() {
            return self.fail(span, format!("`{}` has {} fields", self.text(name.text), fields.len()));
        }
        let mut record = logic.make(Node::Empty);
        for (([key, ty], value), written) in fields.into_iter().zip(values).zip(written) {
            self.require_type(written.span, value, ty, "for this field");
            record = logic.make(Node::Update(record, key, value));
        }
        self.assume(logic.typed(record, term));
        Ok(record)
    }

    /// [T-Unfold]: a value of a datatype has that datatype's fields.
    pub(super) fn unfold(&mut self, value: Value) {
        let logic = self.logic;
        if self.tables.datatypes.values().all(|datatype| datatype.fields.is_empty()) {
            return;
        }
        for term in self.flows(value) {
            let field = |[key, ty]: [Value; 2]| logic.typed(logic.select(value, key), ty);
            let (fields, typing) = (logic.all(self.fields(term).into_iter().map(field)), logic.typed(value, term));
            self.assume(if logic.states(self.state.context, typing) { fields } else { logic.implies(typing, fields) });
        }
    }
}
