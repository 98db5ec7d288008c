//! Variables: their declarations and their uses.

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Form, Type};
use oxc_ast::ast::*;
use oxc_semantic::SymbolId;
use oxc_span::GetSpan;

use super::Lowerer;
use super::flow::Path;
use super::functions::Receiver;
use crate::ProblemKind;
use crate::annotated::{Destructure, Pattern, is_global, symbol_of};
use crate::fluid::written::Written;

/// A module has none of these.
const COMMONJS: [&str; 5] = ["require", "module", "exports", "__dirname", "__filename"];

impl<'a> Lowerer<'a> {
    pub(super) fn symbol(&self, name: &IdentifierReference) -> Option<SymbolId> {
        let symbol = symbol_of(name, self.scoping)?;
        Some(self.inlined.iter().find(|pair| pair[0] == symbol).map_or(symbol, |pair| pair[1]))
    }

    pub(super) fn is_global(&self, expression: &Expression, wanted: &str) -> bool {
        is_global(expression, wanted, self.scoping)
    }

    /// As it is declared.
    pub(super) fn declaration_of(&mut self, name: &IdentifierReference) -> Value {
        let form = match (self.symbol(name), self.survey.globals.get(name.name.as_str())) {
            (Some(symbol), _) => Form::Use(self.survey.names[&symbol]),
            (None, Some(&ty)) => Form::Known(ty),
            _ if name.name == "arguments" => return self.unchecked("`arguments`", name.span),
            _ if self.interface.is_module && COMMONJS.contains(&name.name.as_str()) => {
                return self.unchecked(&format!("`{}` in a module, which lacks it,", name.name), name.span);
            }
            _ => Form::Global(self.types.store().symbol(&name.name)),
        };
        self.term(form, name.span)
    }

    pub(super) fn variable(&mut self, name: &IdentifierReference<'a>) -> Value {
        let term = self.narrowed(Some(self.variable_path(name)), name.span, |this| {
            let (term, symbol) = (this.declaration_of(name), this.symbol(name));
            let may_be_unset = symbol.is_some_and(|it| this.survey.unset.contains(&it) && !this.flow.set.contains(&it));
            if may_be_unset { this.or_undefined(term, name.span) } else { term }
        });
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
            match (id, init) {
                (BindingPattern::BindingIdentifier(id), None) => self.declare_unset(id, written),
                (_, None) => {}
                (_, Some(init)) => self.initialise(id, init, written),
            }
        }
    }

    fn declare_unset(&mut self, id: &BindingIdentifier, written: Option<Written<'a>>) {
        let (symbol, ty) =
            (id.symbol_id(), written.map_or(self.types.make(Type::Top), |written| self.resolve(&written)));
        if self.declared.contains(&self.survey.names[&symbol]) {
            return;
        }
        let (term, value) = (self.builder.known(ty, id.span), self.base("Undefined", id.span));
        self.declare(id, term, true);
        self.flow.set.remove(&symbol);
        // A `var` keeps what it had.
        if !self.scoping.symbol_flags(symbol).is_function_scoped_declaration() {
            self.narrow(Path(Some(symbol), Vec::new()), Form::Settle(value), id.span);
        }
    }

    fn initialise(&mut self, pattern: &'a BindingPattern<'a>, init: &'a Expression<'a>, written: Option<Written<'a>>) {
        let (is_written, span) = (written.is_some(), pattern.span());
        let (mut term, value) = match self.required_by(init, pattern) {
            Some(required) => {
                let ty = written.map(|written| self.resolve(&written));
                ty.into_iter().for_each(|ty| self.builder.fits(required, ty));
                (ty.map_or(required, |ty| self.builder.known(ty, span)), required)
            }
            None => self.ascribed(init, written, Receiver::Parameter),
        };
        let BindingPattern::BindingIdentifier(id) = pattern else {
            return self.bind(&Pattern::of_binding(pattern), term);
        };
        let symbol = id.symbol_id();
        let name = id.name;
        let complaint = match init {
            _ if is_written => None,
            Expression::ArrayExpression(it) if it.elements.is_empty() && self.survey.filled.contains(&symbol) => {
                Some(format!(
                    "the type of the elements of `{name}` is not known; write it, as in `const {name} /*: Str[] */ = []`"
                ))
            }
            Expression::NullLiteral(_) if self.survey.assignments.contains_key(&symbol) => Some(format!(
                "what `{name}` holds later is not known; write it, as in `let {name} /*: Str | Null */ = null`"
            )),
            _ => None,
        };
        if let Some(message) = complaint {
            self.report(ProblemKind::Annotation, id.span, message);
            term = self.simple(Type::Any, span);
        }
        let was_declared = self.declared.contains(&self.survey.names[&symbol]);
        self.declare(id, term, is_written);
        if was_declared {
            return;
        }
        self.builder.places.last_mut().into_iter().for_each(|place| place.value = value);
        if matches!(self.builder.form(term), Form::Known(ty) if is_written && self.has_alternatives(ty)) {
            self.narrow(Path(Some(symbol), Vec::new()), Form::Assigned(term, value), span)
        }
    }

    /// Unless its type is written, a variable that is assigned later takes a wider one than its first value has.
    pub(super) fn declare(&mut self, id: &BindingIdentifier, value: Value, is_written: bool) {
        let (symbol, name) = (id.symbol_id(), self.survey.names[&id.symbol_id()]);
        if !self.declared.insert(name) {
            let (target, copy) = (self.term(Form::Use(name), id.span), self.term(Form::Settle(value), id.span));
            return self.assign_variable(symbol, target, copy, id.span);
        }
        let term = match (is_written, self.survey.assignments.contains_key(&symbol)) {
            (true, _) => value,
            (false, true) => self.term(Form::Declared(value), id.span),
            (false, false) => self.term(Form::Settle(value), id.span),
        };
        self.forget_variable(symbol);
        self.flow.set.extend(self.survey.unset.get(&symbol));
        self.builder.bind(name, term);
        self.builder.place(id.span, term, value);
    }

    /// Gives the pattern's variables their parts of a value. A lone variable has just the value's type.
    pub(super) fn bind(&mut self, pattern: &Pattern<'a>, value: Value) {
        let Ok(()) = match pattern {
            Pattern::Declared(id) => return self.declare(id, value, true),
            _ => self.destructure(pattern, value),
        };
    }
}
