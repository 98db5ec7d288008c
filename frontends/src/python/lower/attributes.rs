//! Reading and writing attributes.

use isopath_engine::Value;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Id};
use ruff_python_ast::{Expr, ExprAttribute};

use super::Lowerer;
use super::conditions::mentions;
use crate::Span;
use crate::python::files::is_special_name;
use crate::python::span;
use crate::script::{Effect, Need, Property, Spans, Val};

impl<'a> Lowerer<'a> {
    /// In a class, `__size` is short for `_Class__size`. In a model it is an internal slot.
    pub(super) fn attribute_key(&self, name: &str) -> Value {
        match name.strip_prefix("__").filter(|_| !name.ends_with("__")) {
            Some(slot) if self.is_model => self.model_key(&format!("${slot}")),
            Some(_) if let Some(class) = self.own.classes.last() => {
                self.named_key(&format!("_{}{name}", class.name.trim_start_matches('_')))
            }
            _ => self.named_key(name),
        }
    }

    /// The object and the key. `super().save` is an attribute of `self`, under a key that says where the search starts.
    pub(super) fn reference(&mut self, attribute: &'a ExprAttribute) -> (Val, Value) {
        let key = self.attribute_key(&attribute.attr);
        let Some((receiver, class)) = self.super_call(&attribute.value) else {
            return (self.expression(&attribute.value), key);
        };
        let inherited = self.ids.key(Key::Hidden(&format!("$super {class} {}", attribute.attr)));
        self.state("super_key", &[inherited, class, key]);
        (receiver, inherited)
    }

    fn super_call(&mut self, expression: &'a Expr) -> Option<(Val, Id)> {
        let call =
            expression.as_call_expr().filter(|it| it.func.as_name_expr().is_some_and(|name| name.id == "super"))?;
        let (class, name) = self.own.classes.last().map(|it| (it.object, it.name))?;
        match &call.arguments.args[..] {
            [] => {
                Some((self.body.own.first.or_else(|| self.enclosing.iter().rev().find_map(|it| it.own.first))?, class))
            }
            [Expr::Name(given), receiver] if given.id == name => Some((self.expression(receiver), class)),
            _ => None,
        }
    }

    pub(super) fn attribute(&mut self, attribute: &'a ExprAttribute) -> Val {
        let (base, key) = self.reference(attribute);
        let value = match attribute.attr.as_str() {
            "__dict__" => self.attributes_of(base, span(attribute)),
            _ => self.load(base, key),
        };
        self.oblige_attribute(value.node, Need::Attribute, base, key, attribute, span(attribute));
        self.place(span(&attribute.attr), span(attribute).start, value);
        value
    }

    pub(super) fn assign_attribute(&mut self, attribute: &'a ExprAttribute, value: Val) {
        let (base, key) = self.reference(attribute);
        let site = match attribute.attr.as_str() {
            "__dict__" => self.call_builtin("_replace_attributes", &[base, value]).node,
            "__class__" => return self.escape(base),
            _ => self.store(base, key, value),
        };
        self.oblige_attribute(site, Need::Write, base, key, attribute, span(attribute));
        self.place(span(&attribute.attr), span(attribute).start, value);
    }

    pub(super) fn delete_attribute(&mut self, base: Val, key: Value) {
        let object = self.operand(base);
        self.emit(Fact::Delete, [object, key]);
        self.effect(Effect::Clobber { base: base.node, key });
    }

    /// Even `None` has special attributes, so those are not checked.
    pub(super) fn oblige_attribute(
        &mut self,
        site: Id,
        need: Need,
        base: Val,
        key: Value,
        written: &ExprAttribute,
        at: Span,
    ) {
        let spans = Spans { span: at, operand: span(&*written.value), member: span(&written.attr) };
        if is_special_name(&written.attr)
            || written.value.as_call_expr().is_some_and(|it| self.qualified(&it.func).as_deref() == Some("super"))
        {
            return self.note_site(site, need, spans);
        }
        self.oblige(site, need, base, Some(Property::Named(key)), spans, &written.value);
    }

    /// States that the operation at `site` throws unless `operand` meets its need.
    pub(super) fn oblige(
        &mut self,
        site: Id,
        need: Need,
        operand: Val,
        key: Option<Property>,
        spans: Spans,
        written: &Expr,
    ) {
        if !self.is_model {
            self.note_site(site, need, spans);
            self.note_intent(site);
            self.obligation(site, need, operand, key);
            let member = Some(spans.member.source_text(self.own.source)).filter(|it| !it.is_empty());
            self.note_tests(site, || mentions(written), member);
        }
    }
}
