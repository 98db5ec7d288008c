//! Variables: their declarations, their uses, and assignments to them and to members.

use isopath_engine::Value;
use isopath_vocabulary::fluid::kinds::{ALL, NULLISH, UNDEFINED};
use isopath_vocabulary::fluid::{Form, Type};
use oxc_ast::ast::*;
use oxc_semantic::SymbolId;
use oxc_span::GetSpan;

use super::Lowerer;
use super::expressions::Access;
use super::flow::{Path, member_name};
use super::functions::Receiver;
use super::survey::prototype_owner;

/// What is assigned to, once its parts are lowered.
#[derive(Clone, Copy)]
enum Target<'a> {
    Variable(&'a IdentifierReference<'a>),
    Member(&'a MemberExpression<'a>, Access),
}

impl<'a> Lowerer<'a> {
    pub(super) fn symbol(&self, name: &IdentifierReference) -> Option<SymbolId> {
        self.scoping.get_reference(name.reference_id()).symbol_id()
    }

    pub(super) fn is_global(&self, expression: &Expression, wanted: &str) -> bool {
        expression.get_identifier_reference().is_some_and(|name| name.name == wanted && self.symbol(name).is_none())
    }

    /// As it is declared.
    fn declaration_of(&mut self, name: &IdentifierReference) -> Form {
        match (self.symbol(name), self.survey.globals.get(name.name.as_str())) {
            (Some(symbol), _) => Form::Use(self.survey.names[&symbol]),
            (None, Some(&ty)) => Form::Known(ty),
            (None, None) if name.name == "arguments" => Form::Settle(self.unchecked("`arguments`", name.span)),
            (None, None) => Form::Global(self.types.store().symbol(&name.name)),
        }
    }

    pub(super) fn variable(&mut self, name: &IdentifierReference<'a>) -> Value {
        let narrowed = self.narrowed(Some(self.variable_path(name)));
        let form = narrowed.map_or_else(|| self.declaration_of(name), Form::Use);
        let term = self.term(form, name.span);
        self.builder.place(name.span, term, term);
        term
    }

    pub(super) fn declaration(&mut self, declaration: &'a VariableDeclaration<'a>) {
        for declarator in &declaration.declarations {
            let (id, init) = (&declarator.id, declarator.init.as_ref());
            let written = (self.annotations.after(id.span().end))
                .or_else(|| self.annotations.type_before(declaration.span.start))
                .or_else(|| self.annotations.type_before(id.span().start))
                .or_else(|| self.annotations.type_before(init?.span().start));
            let path = id.get_binding_identifier().map(|id| Path(Some(id.symbol_id()), Vec::new()));
            let (is_written, span) = (written.is_some(), id.span());
            let (term, value) = match init {
                Some(init) if let Some(required) = self.required_by(init, id) => {
                    let ty = written.map(|written| self.resolve(&written));
                    ty.into_iter().for_each(|ty| self.builder.fits(required, ty));
                    (ty.map_or(required, |ty| self.builder.known(ty, span)), required)
                }
                Some(init) => self.ascribed(init, written, Receiver::Parameter),
                None => {
                    let ty = written.map_or(self.types.make(Type::Top), |written| self.resolve(&written));
                    (self.builder.known(ty, span), self.base("Undefined", span))
                }
            };
            let was_declared = id.get_binding_identifier().is_some_and(|id| self.is_declared(id));
            if was_declared && init.is_none() {
                continue;
            }
            self.bind(id, term, is_written || init.is_none());
            let Some(path) = path.filter(|_| !was_declared) else { continue };
            let symbol = path.0.filter(|symbol| !self.survey.assignments.contains_key(symbol));
            self.survey.regexes.extend(symbol.zip(init.and_then(|init| self.regular_language(init))));
            self.builder.places.last_mut().into_iter().for_each(|place| place.value = value);
            match Form::of(self.types.items(term)[2], self.types.store()) {
                _ if init.is_none() => self.narrow(path, Form::Settle(value), span),
                Form::Known(ty) if is_written && self.has_alternatives(ty) => {
                    self.narrow(path, Form::Assigned(term, value), span)
                }
                _ => {}
            }
        }
    }

    fn is_declared(&self, id: &BindingIdentifier) -> bool {
        self.declared.contains(&self.survey.names[&id.symbol_id()])
    }

    /// Unless its type is written, a variable that is assigned later takes a wider one than its first value has.
    pub(super) fn declare(&mut self, id: &BindingIdentifier, value: Value, is_written: bool) {
        let (symbol, name) = (id.symbol_id(), self.survey.names[&id.symbol_id()]);
        if !self.declared.insert(name) {
            let target = self.term(Form::Use(name), id.span);
            return self.assign_variable(Some(symbol), target, value, id.span);
        }
        let term = match (is_written, self.survey.assignments.contains_key(&symbol)) {
            (true, _) => value,
            (false, true) => self.term(Form::Declared(value), id.span),
            (false, false) => self.term(Form::Settle(value), id.span),
        };
        self.forget_variable(symbol);
        self.builder.bind(name, term);
        self.builder.place(id.span, term, value);
    }

    pub(super) fn bind(&mut self, pattern: &'a BindingPattern<'a>, value: Value, is_written: bool) {
        match pattern {
            BindingPattern::BindingIdentifier(id) => self.declare(id, value, is_written),
            BindingPattern::AssignmentPattern(defaulted) => {
                let value = self.defaulted(value, &defaulted.right);
                self.bind(&defaulted.left, value, false)
            }
            BindingPattern::ObjectPattern(object) => {
                for property in &object.properties {
                    let key = match property.key.static_name() {
                        Some(name) => self.text(&name, property.key.span()),
                        None => self.key(property.key.to_expression()),
                    };
                    let member = self.term(Form::Lookup(self.link(), value, key), property.key.span());
                    self.bind(&property.value, member, false);
                }
                for rest in object.rest.iter() {
                    let unknown = self.unchecked("the rest of an object", rest.span);
                    self.bind(&rest.argument, unknown, true);
                }
            }
            BindingPattern::ArrayPattern(array) => {
                let element = self.lookup(value, "[element]", array.span);
                array.elements.iter().flatten().for_each(|inner| self.bind(inner, element, true));
                for rest in array.rest.iter() {
                    let list = self.term(Form::List(element), rest.span);
                    self.bind(&rest.argument, list, false);
                }
            }
        }
    }

    pub(super) fn defaulted(&mut self, value: Value, default: &'a Expression<'a>) -> Value {
        let form = Form::Choice(self.keep(value, ALL & !UNDEFINED, default.span()), self.expression(default));
        self.term(form, default.span())
    }

    fn target(&mut self, target: &'a SimpleAssignmentTarget<'a>) -> Option<Target<'a>> {
        match target {
            SimpleAssignmentTarget::AssignmentTargetIdentifier(name) => Some(Target::Variable(name)),
            _ => target.as_member_expression().map(|member| Target::Member(member, self.access(member))),
        }
    }

    fn current(&mut self, target: Target<'a>) -> Value {
        match target {
            Target::Variable(name) => self.variable(name),
            Target::Member(member, access) => self.read(member, access),
        }
    }

    fn store(&mut self, target: Target<'a>, value: Value) {
        match target {
            Target::Variable(name) => {
                let form = self.declaration_of(name);
                let variable = self.term(form, name.span);
                self.builder.place(name.span, variable, value);
                self.assign_variable(self.symbol(name), variable, value, name.span);
                if self.symbol(name).is_none() {
                    self.forget_member(Some(&name.name));
                }
            }
            Target::Member(member, (object, key, span)) => {
                let slot = self.term(Form::Slot(object, key), span);
                self.builder.stores(value, slot);
                self.forget_member(member_name(member));
                self.member_path(member)
                    .into_iter()
                    .for_each(|path| self.narrow(path, Form::Assigned(slot, value), span));
            }
        }
    }

    fn assign_variable(&mut self, symbol: Option<SymbolId>, variable: Value, value: Value, span: Span) {
        self.builder.stores(value, variable);
        if let Some(symbol) = symbol {
            self.forget_variable(symbol);
            self.narrow(Path(Some(symbol), Vec::new()), Form::Assigned(variable, value), span);
        }
    }

    /// Assigns a term that may be used again, so it takes no hint.
    pub(super) fn assign(&mut self, target: &'a AssignmentTarget<'a>, value: Value) {
        match target {
            AssignmentTarget::ArrayAssignmentTarget(array) if array.rest.is_none() => {
                let element = self.lookup(value, "[element]", array.span);
                for inner in array.elements.iter().flatten() {
                    match inner.as_assignment_target() {
                        Some(inner) => self.assign(inner, element),
                        None => _ = self.unchecked("this assignment", inner.span()),
                    }
                }
            }
            _ => match target.as_simple_assignment_target().and_then(|simple| self.target(simple)) {
                Some(simple) => {
                    let copy = self.term(Form::Settle(value), target.span());
                    self.store(simple, copy)
                }
                None => {
                    self.unchecked("this assignment", target.span());
                    self.forget_within(target.span());
                }
            },
        }
    }

    pub(super) fn assignment(&mut self, assignment: &'a AssignmentExpression<'a>) -> Value {
        let (span, right) = (assignment.span, &assignment.right);
        let Some(target) = assignment.left.as_simple_assignment_target().and_then(|simple| self.target(simple)) else {
            let value = self.expression(right);
            self.assign(&assignment.left, value);
            return self.term(Form::Settle(value), span);
        };
        let value = match (assignment.operator.to_binary_operator(), assignment.operator) {
            (Some(operator), _) => {
                let operands = [self.current(target), self.expression(right)];
                self.binary(operator, operands, span)
            }
            (None, AssignmentOperator::Assign) => {
                let owner =
                    if let Target::Member(member, _) = target { prototype_owner(member.object()) } else { None };
                let this = owner.map_or(Receiver::Parameter, |owner| {
                    let form = Form::Instance(self.variable(owner));
                    let instance = self.term(form, owner.span);
                    Receiver::Named(self.builder.named("this", instance))
                });
                let written = self.annotations.type_before(right.span().start);
                self.ascribed(right, written, this).0
            }
            (None, operator) => {
                let kinds = if operator == AssignmentOperator::LogicalAnd { ALL } else { ALL & !NULLISH };
                let (old, before) = (self.current(target), self.flow.clone());
                let form = Form::Choice(self.keep(old, kinds, span), self.expression(right));
                self.join(before);
                self.term(form, span)
            }
        };
        self.store(target, value);
        self.term(Form::Settle(value), span)
    }

    pub(super) fn update(&mut self, update: &'a UpdateExpression<'a>) -> Value {
        let Some(target) = self.target(&update.argument) else { return self.unchecked("TypeScript", update.span) };
        let (old, new) = (self.current(target), self.base("Num", update.span));
        self.builder.fits(old, self.types.base("Num"));
        // A variable that holds a number can hold another.
        if let Target::Member(..) = target {
            self.store(target, new);
        }
        self.base("Num", update.span)
    }
}
