//! Decorators, and the built-in ones that say how a class binds a function.

use isopath_vocabulary::Kind;
use ruff_python_ast::{Decorator, Expr, ExprCall, StmtFunctionDef};

use super::Lowerer;
use crate::Span;
use crate::python::span;
use crate::script::Val;

/// These give back what they are given, or something that only calls it.
const TRANSPARENT: &str = "functools.wraps functools.lru_cache functools.cache functools.total_ordering abc.abstractmethod \
    typing.final typing.override typing.no_type_check typing.runtime_checkable typing.dataclass_transform typing.deprecated \
    warnings.deprecated enum.unique dataclasses.dataclass";

/// A decorator, evaluated.
pub(super) enum Decoration {
    None,
    Wrap(&'static str),
    /// `@size.setter`, with the property so far.
    Accessor(&'static str, Val),
    Call(Val),
}

impl<'a> Lowerer<'a> {
    /// The qualified name of a decorator, whether or not it is given arguments.
    pub(super) fn decorator_name(&self, decorator: &Decorator) -> Option<String> {
        self.qualified(decorator.expression.as_call_expr().map_or(&decorator.expression, |call| &call.func))
    }

    pub(super) fn decorations(&mut self, decorators: &'a [Decorator]) -> Vec<(Decoration, Span)> {
        decorators.iter().map(|it| (self.decoration(it), span(it))).collect()
    }

    fn decoration(&mut self, decorator: &'a Decorator) -> Decoration {
        let is_in_class = self.own.classes.last().is_some_and(|class| class.scope == self.own.scope);
        match (self.decorator_name(decorator).as_deref(), &decorator.expression) {
            (Some(name), written) if TRANSPARENT.split_ascii_whitespace().any(|it| it == name) => {
                written.as_call_expr().into_iter().for_each(|call| _ = self.arguments(&call.arguments));
                Decoration::None
            }
            (Some("staticmethod" | "abc.abstractstaticmethod"), _) => Decoration::Wrap("staticmethod"),
            (Some("classmethod" | "abc.abstractclassmethod"), _) => Decoration::Wrap("classmethod"),
            (Some("property" | "functools.cached_property" | "abc.abstractproperty"), _) => Decoration::Wrap("getter"),
            (_, Expr::Attribute(it))
                if is_in_class
                    && let Some(role) =
                        ["getter", "setter", "deleter"].into_iter().find(|role| it.attr.as_str() == *role) =>
            {
                Decoration::Accessor(role, self.expression(&it.value))
            }
            (_, other) => Decoration::Call(self.expression(other)),
        }
    }

    pub(super) fn decorate(&mut self, mut value: Val, decorations: Vec<(Decoration, Span)>) -> Val {
        for (decoration, at) in decorations.into_iter().rev() {
            value = match decoration {
                Decoration::None => value,
                Decoration::Wrap(how) => self.wrap(how, value, at),
                Decoration::Accessor(role, property) => {
                    let accessor = self.wrap(role, value, at);
                    self.choice("property", &[property, accessor])
                }
                Decoration::Call(decorator) => {
                    let site = self.call_implicitly(decorator, &[value], at);
                    self.state("decoration", &[site]);
                    site.into()
                }
            }
        }
        value
    }

    pub(super) fn decorated_function(&mut self, definition: &'a StmtFunctionDef) {
        let name = definition.name.as_str();
        if definition.decorator_list.iter().any(|it| self.decorator_name(it).as_deref() == Some("typing.overload")) {
            return;
        }
        let mut decorations = self.decorations(&definition.decorator_list);
        let implied = match name {
            "__new__" => Some("staticmethod"),
            "__init_subclass__" | "__class_getitem__" => Some("classmethod"),
            _ => None,
        };
        if let Some(how) = implied.filter(|_| !decorations.iter().any(|it| matches!(it.0, Decoration::Wrap(_)))) {
            decorations.insert(0, (Decoration::Wrap(how), span(definition)));
        }
        let is_static = decorations.iter().any(|it| matches!(it.0, Decoration::Wrap("staticmethod")));
        let function = self.function_definition(definition, is_static);
        let value = self.decorate(function, decorations);
        self.bind_name(&definition.name, value);
    }

    /// An object that says how a class binds `function`. rules/python/facts.dl lists the ways.
    pub(super) fn wrap(&mut self, how: &str, function: Val, at: Span) -> Val {
        let (wrapper, inner) = (self.allocate(Kind::Object, (how, self.label(function)), at), self.operand(function));
        self.state("wrapper", &[wrapper, self.symbol(how), inner]);
        wrapper.into()
    }

    /// `property(get, set)`
    pub(super) fn property(&mut self, call: &'a ExprCall) -> Val {
        let mut parts = Vec::new();
        for (position, (keyword, role)) in
            [("fget", "getter"), ("fset", "setter"), ("fdel", "deleter")].into_iter().enumerate()
        {
            if let Some(function) = call.arguments.find_argument_value(keyword, position) {
                let function = self.expression(function);
                parts.push(self.wrap(role, function, span(call)));
            }
        }
        if parts.is_empty() { self.known.unknown } else { self.choice("property", &parts) }
    }
}
