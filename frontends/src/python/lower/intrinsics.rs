//! The calls of built-ins that are as good as syntax.

use ruff_python_ast::{Expr, ExprCall};

use super::Lowerer;
use crate::python::scopes::MODULE;
use crate::python::span;
use crate::script::{Need, Property, Role, Val};

impl<'a> Lowerer<'a> {
    pub(super) fn intrinsic(&mut self, call: &'a ExprCall) -> Option<Val> {
        let (name, at, arguments) = (self.qualified(&call.func)?, span(call), &call.arguments.args[..]);
        if arguments.iter().any(Expr::is_starred_expr) {
            return None;
        }
        Some(match (name.as_str(), arguments) {
            ("getattr" | "_attribute", [object, name, default @ ..]) if default.len() < 2 => {
                let (object, key) = (self.expression(object), self.key(name));
                let value = self.read(object, key);
                self.note_site(value.node, Need::Read, at);
                let values = Vec::from_iter([value].into_iter().chain(default.iter().map(|it| self.expression(it))));
                self.choice("getattr", &values)
            }
            ("setattr" | "object.__setattr__", [object, name, value]) => {
                let (object, key, value) = (self.expression(object), self.key(name), self.expression(value));
                let site = self.write(object, key, value, Role::Value);
                self.note_site(site, Need::Read, at);
                self.known.null
            }
            ("delattr", [object, name]) => {
                let (object, key) = (self.expression(object), self.key(name));
                self.delete_attribute(object, if let Property::Named(key) = key { key } else { self.known.any_key });
                self.known.null
            }
            ("isinstance" | "issubclass" | "hasattr" | "callable", _) => {
                arguments.iter().for_each(|it| _ = self.expression(it));
                self.known.boolean
            }
            ("len", [object]) => {
                let object = self.expression(object);
                self.special(object, "__len__", &[], at);
                self.known.number
            }
            ("iter", [function, sentinel]) => {
                let [function, _] = [function, sentinel].map(|it| self.expression(it));
                self.call_builtin("_results", &[function])
            }
            ("type", [object]) => {
                let object = self.expression(object);
                self.load(object, self.named_key("__class__"))
            }
            ("type", [_, bases, members]) => {
                let values = [&arguments[0], bases, members].map(|it| self.expression(it));
                self.call_builtin("_new_class", &values)
            }
            ("vars", [object]) => {
                let object = self.expression(object);
                self.attributes_of(object, at)
            }
            ("globals", []) => self.attributes_of(self.own.namespace.into(), at),
            ("locals" | "vars", []) if self.own.scope == MODULE => self.attributes_of(self.own.namespace.into(), at),
            ("locals" | "vars", [])
                if let Some(class) = self.own.classes.last().filter(|it| it.scope == self.own.scope) =>
            {
                self.escape(class.object.into());
                self.known.unknown
            }
            ("typing.cast", [_, value]) => self.expression(value),
            ("importlib.import_module" | "__import__", _) => self.import_by_name(call)?,
            (
                "importlib.metadata.entry_points"
                | "importlib_metadata.entry_points"
                | "pkg_resources.iter_entry_points",
                _,
            ) => self.entry_points(call)?,
            ("collections.namedtuple" | "typing.NamedTuple", [Expr::StringLiteral(name), fields, ..]) => {
                self.named_tuple(name.value.to_str(), fields, call)?
            }
            ("dataclasses.field", []) => self.field_default(call),
            ("staticmethod" | "classmethod", [function]) => {
                let function = self.expression(function);
                self.wrap(&name, function, at)
            }
            ("property", _) => self.property(call),
            _ if self.is_model => self.model_intrinsic(&name, call)?,
            _ => return None,
        })
    }
}
