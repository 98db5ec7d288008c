//! The `$$` names that join the scripts and the markup of a page or a component, and what a component's compiler adds.

use isopath_engine::sources::Request;
use isopath_vocabulary::Fact;
use oxc_ast::ast::{Argument, BindingPattern, CallExpression, Expression};
use oxc_span::Span;

use super::Lowerer;
use crate::js::requests::SOURCE;
use crate::script::{Property, Role, Val};

impl Lowerer<'_> {
    pub(super) fn has_glue(&self) -> bool {
        self.own.form.is_page || self.own.form.is_component
    }

    pub(super) fn is_in_markup(&self, span: Span) -> bool {
        span.start >= self.own.form.markup_from
    }

    pub(super) fn glue_call(&mut self, call: &CallExpression) -> Option<Val> {
        let name = call.callee.get_identifier_reference().filter(|it| self.has_glue() && self.resolve(it).is_none())?;
        match (name.name.as_str(), call.arguments.as_slice()) {
            ("$$script", [Argument::NumericLiteral(position), Argument::BooleanLiteral(is_module), source @ ..]) => {
                self.script_element(position.value as u32, is_module.value, source.first());
            }
            ("$$unread", []) => self.state(Fact::LeavesOut, &[self.symbol("code")]),
            ("$$escape", [value]) => {
                let value = self.expression(value.as_expression()?);
                self.escape(value);
            }
            ("$$item", [list]) => {
                let list = self.expression(list.as_expression()?);
                let item = self.load(list, self.known.index_key);
                return Some(self.or_unknown(item));
            }
            // Svelte's runes give their argument, or a proxy for it.
            ("$state" | "$derived", [value]) => {
                let value = self.expression(value.as_expression()?);
                return Some(self.or_unknown(value));
            }
            _ => return None,
        }
        Some(self.known.undefined)
    }

    fn script_element(&mut self, position: u32, is_module: bool, source: Option<&Argument>) {
        let page = self.output.module;
        let Some(Argument::StringLiteral(source)) = source else {
            return self.state("inline_script", &[page, position]);
        };
        let request = Request { specifier: source.value.trim().to_owned(), kind: SOURCE };
        let site = self.request(Fact::Import, request, source.span, None);
        if !is_module {
            self.state("classic_script", &[page, position, site]);
        }
    }

    pub(super) fn or_unknown(&mut self, value: Val) -> Val {
        self.choice(("or unknown", self.label(value)), &[value, self.known.unknown])
    }

    /// A component's compiler makes its default export, and may add others.
    pub(super) fn finish_component(&mut self) {
        self.define(self.own.namespace, Property::Named(self.symbol("default")), self.known.unknown, Role::Value);
        self.inherit(self.own.namespace.into(), self.known.unknown);
    }

    /// Svelte's `export let` declares what the parent passes in.
    pub(super) fn is_prop(&self, pattern: &BindingPattern) -> bool {
        let is_exported =
            |name: &oxc_ast::ast::BindingIdentifier| !self.variables[name.symbol_id().index()].exports.is_empty();
        self.own.form.is_component && pattern.get_binding_identifier().is_some_and(is_exported)
    }

    /// The name of a callee in a component's markup that no script declares. It is a method of the component.
    pub(super) fn component_method<'e>(&self, callee: &'e Expression) -> Option<&'e str> {
        let name =
            callee.get_identifier_reference().filter(|it| self.own.form.is_component && self.is_in_markup(it.span))?;
        (self.resolve(name).is_none() && !name.name.starts_with(char::is_uppercase)).then_some(name.name.as_str())
    }
}
