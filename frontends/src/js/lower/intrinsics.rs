//! The `$` names by which a model says what the language cannot. `models/intrinsics.d.ts` describes them.

use super::Lowerer;
use crate::script::{Actual, Property, Role, Val};
use isopath_vocabulary::{COUNT, Fact, Id, Kind, Kinds};
use oxc_ast::ast::{Argument, CallExpression, Expression};

impl Lowerer<'_> {
    pub(super) fn intrinsic_value(&mut self, name: &str) -> Val {
        match name {
            "$count" => self.parameter(COUNT).into(),
            _ => self.ids.builtin(&name[1..]).into(),
        }
    }

    pub(super) fn intrinsic_call(&mut self, call: &CallExpression) -> Option<Val> {
        let name = self.intrinsic_name(call)?;
        let text = |index: usize| match call.arguments.get(index) {
            Some(Argument::StringLiteral(text)) => Some(text.value.as_str()),
            _ => None,
        };
        match name {
            "$builtin" => {
                let object = self.ids.builtin(text(0)?);
                if let Some(Argument::ObjectExpression(members)) = call.arguments.get(1) {
                    self.emit(Fact::Allocate, [object]);
                    self.fill_object(object, members);
                }
                return Some(object.into());
            }
            "$make" => return Some(self.allocate(Kind::named(text(0)?)?, name, call.span).into()),
            "$only" => {
                let value = self.expression(call.arguments.first()?.as_expression()?);
                return Some(Val { kinds: value.kinds & Kinds::parse(text(1)?)?, ..value });
            }
            "$members" => {
                let object = self.expression(call.arguments.first()?.as_expression()?);
                let Argument::ObjectExpression(members) = call.arguments.get(1)? else { return None };
                self.fill_object(object.node, members);
                return Some(object);
            }
            _ => {}
        }
        use Actual::One;
        match (name, self.arguments(&call.arguments, name).as_slice()) {
            ("$call", [One(function), One(this), arguments @ ..]) => {
                return Some(self.call_value(*function, *this, arguments).into());
            }
            ("$parent", &[One(object)]) => return Some(self.parent(object)),
            ("$awaited", &[One(value)]) => return Some(self.awaited(value)),
            ("$unless", &[One(parameter), One(value)]) => {
                let columns = [self.node(name), self.operand(value), parameter.node];
                self.emit(Fact::Unless, columns);
                return Some(columns[0].into());
            }
            ("$either", values) => {
                let values: Vec<_> = values.iter().map(|(One(value) | Actual::Spread(value))| *value).collect();
                return Some(self.choice(name, &values));
            }
            ("$inherit", &[One(object), One(parent)]) => self.inherit(object, parent),
            ("$copy", &[One(target), One(source)]) => self.copy_all(target, source),
            ("$describe" | "$describeKeyed", &[One(target), One(descriptors)]) => {
                let site = self.node(name);
                let columns = [site, self.operand(target), self.operand(descriptors)];
                self.emit(if name == "$describe" { "describe" } else { "describe_keyed" }, columns);
                self.body.has_effects = true;
                return Some(site.into());
            }
            ("$getter", &[One(object), One(key), One(getter)]) => {
                self.write(object, Property::Computed(key), getter, Role::Getter);
            }
            ("$setter", &[One(object), One(key), One(setter)]) => {
                self.write(object, Property::Computed(key), setter, Role::Setter);
            }
            ("$escape", &[One(value)]) => self.escape(value),
            _ => debug_assert!(false, "a model misuses {name}"),
        }
        Some(self.known.undefined)
    }

    /// Lowers `...$each("a b c", value)` in an object literal, and tells whether `spread` was that.
    pub(super) fn intrinsic_members(&mut self, object: Id, spread: &Expression) -> bool {
        let Expression::CallExpression(call) = spread else { return false };
        let (Some("$each"), [names, value]) = (self.intrinsic_name(call), call.arguments.as_slice()) else {
            return false;
        };
        let names = match names {
            Argument::StringLiteral(names) => names.value.as_str(),
            Argument::TemplateLiteral(names) => names.quasis[0].value.raw.as_str(),
            _ => return false,
        };
        let value = self.named(value.to_expression(), names);
        for name in names.split_whitespace() {
            self.define(object, Property::Named(self.named_key(name)), value, Role::Value);
        }
        true
    }

    fn intrinsic_name<'e>(&self, call: &'e CallExpression) -> Option<&'e str> {
        let name = call.callee.get_identifier_reference()?.name.as_str();
        (self.is_model && name.starts_with('$')).then_some(name)
    }
}
