//! The helpers that Babel, TypeScript, esbuild and SWC put in the place of newer syntax.
//!
//! All the objects of a file would meet in their bodies. So a call of one is lowered as the syntax that it stands for,
//! and the helper itself is called with nothing.

use isopath_vocabulary::Kind;
use oxc_ast::ast::{Argument, CallExpression, Expression};

use super::Lowerer;
use crate::script::{Actual, Property, Role, Val};

#[derive(Clone, Copy)]
pub(super) enum Helper {
    /// `object[key] = value`
    Define,
    /// `Object.assign(target, …)`
    Merge,
    /// `{ ...object }`, less some keys.
    Rest,
    /// The `list` of `[a, b] = list`.
    Unpack,
    /// `[...a, ...b]`
    Concatenate,
    /// `object.#field`, which is kept in a `WeakMap`.
    GetPrivate,
    SetPrivate,
}

impl Lowerer<'_> {
    pub(super) fn helper(&self, call: &CallExpression) -> Option<Helper> {
        let (name, is_declared_function) = self.helper_name(&call.callee).filter(|it| it.0.starts_with('_'))?;
        let is_field = |at: usize| matches!(&call.arguments[at], Argument::StringLiteral(kind) if kind.value == "f");
        // A bundler numbers the copies of a name.
        let helper = match (name.split('$').next()?, call.arguments.len()) {
            // Some bundles give this name to `Object.defineProperty`.
            ("_defineProperty", 3) if is_declared_function => Helper::Define,
            ("_define_property", 3) | ("__publicField", 2 | 3) => Helper::Define,
            ("__assign" | "_extends" | "_objectSpread" | "_objectSpread2" | "_object_spread", 1..) => Helper::Merge,
            ("__spreadValues" | "__spreadProps" | "_object_spread_props", 2) => Helper::Merge,
            ("__rest" | "__objRest" | "_objectWithoutProperties" | "_objectWithoutPropertiesLoose", 2) => Helper::Rest,
            ("__read" | "_slicedToArray" | "_sliced_to_array", 2) => Helper::Unpack,
            ("__read" | "_toConsumableArray" | "_to_consumable_array", 1) | ("__spreadArray", 2 | 3) => {
                Helper::Concatenate
            }
            ("__classPrivateFieldGet", 3) if is_field(2) => Helper::GetPrivate,
            ("__classPrivateFieldSet", 4) if is_field(3) => Helper::SetPrivate,
            ("__privateGet", 2) => Helper::GetPrivate,
            ("__privateSet" | "__privateAdd", 3) => Helper::SetPrivate,
            _ => return None,
        };
        (!call.optional && !call.arguments.iter().any(Argument::is_spread)).then_some(helper)
    }

    /// That of `__assign`, `tslib_1.__assign` or `(0, tslib_1.__assign)`, and whether it is a function that the file declares.
    fn helper_name<'e>(&self, callee: &'e Expression) -> Option<(&'e str, bool)> {
        match callee.get_inner_expression() {
            Expression::Identifier(name) => {
                Some((name.name.as_str(), self.own.scoping.symbol_flags(self.resolve(name)?).is_function()))
            }
            Expression::StaticMemberExpression(member) => {
                let is_runtime = member.object.get_identifier_reference()?.name.contains("tslib");
                is_runtime.then_some((member.property.name.as_str(), false))
            }
            Expression::SequenceExpression(sequence) => self.helper_name(sequence.expressions.last()?),
            _ => None,
        }
    }

    /// Takes the values out of the `arguments`, and returns the call's.
    pub(super) fn in_place_of(&mut self, helper: Helper, arguments: &mut [Actual], call: &CallExpression) -> Val {
        let nothing = Actual::One(self.known.nothing);
        let taken = arguments.iter_mut().map(|it| std::mem::replace(it, nothing));
        let values = Vec::from_iter(taken.map(|(Actual::One(it) | Actual::Spread(it))| it));
        let (first, undefined) = (values[0], self.known.undefined);
        match helper {
            Helper::Define => {
                let key = call.arguments[1].as_expression().filter(|it| it.is_string_literal());
                let key = key
                    .and_then(|_| self.literal_text(values[1]))
                    .map_or(Property::Computed(values[1]), Property::Named);
                self.write(first, key, values.get(2).copied().unwrap_or(undefined), Role::Value);
                first
            }
            Helper::Merge => {
                values[1..].iter().for_each(|&source| self.copy_all(first, source));
                first
            }
            Helper::Rest => {
                let rest = self.allocate(Kind::Object, ("rest", self.label(first)), call.span).into();
                self.copy_all(rest, first);
                rest
            }
            Helper::Unpack => {
                self.run_iterator(first);
                first
            }
            Helper::Concatenate => {
                let array = self.allocate(Kind::Array, ("concatenation", self.label(first)), call.span);
                for &list in values.iter().take(2) {
                    self.run_iterator(list);
                    let element = self.load(list, self.known.index_key);
                    self.define(array, Property::Named(self.known.index_key), element, Role::Value);
                }
                array.into()
            }
            Helper::GetPrivate => {
                self.invoke(values[1], Property::Named(self.symbol("get")), &[Actual::One(first)]).into()
            }
            Helper::SetPrivate => {
                self.invoke(values[1], Property::Named(self.symbol("set")), &[first, values[2]].map(Actual::One));
                values[2]
            }
        }
    }
}
