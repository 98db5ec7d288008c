//! Fields that a class only declares: by annotations, in `__slots__`, or as a dataclass or a named tuple.

use isopath_vocabulary::Kind;
use ruff_python_ast::{Expr, ExprCall, Stmt, StmtClassDef};

use super::Lowerer;
use super::classes::Class;
use super::strings::literal_strings;
use crate::Span;
use crate::python::span;
use crate::script::{Property, Role, Val};

impl<'a> Lowerer<'a> {
    pub(super) fn declare_fields(&mut self, class: Class, definition: &'a StmtClassDef) {
        let mut fields = Vec::new();
        for statement in &definition.body {
            let Stmt::AnnAssign(it) = statement else { continue };
            let Expr::Name(name) = &*it.target else { continue };
            let annotation = span(&*it.annotation).source_text(self.own.source);
            self.state("annotated_field", &[class.members, self.attribute_key(&name.id)]);
            fields.extend(
                (!annotation.contains("ClassVar") && !annotation.contains("KW_ONLY")).then_some(name.id.as_str()),
            );
        }
        let is_data = |it| self.decorator_name(it).as_deref() == Some("dataclasses.dataclass");
        let is_tuple = |it| self.qualified(it).as_deref() == Some("typing.NamedTuple");
        if definition.decorator_list.iter().any(is_data) || definition.bases().iter().any(is_tuple) {
            self.generate_initialiser(class, &fields, span(&definition.name));
        }
    }

    fn generate_initialiser(&mut self, class: Class, fields: &[&str], at: Span) {
        for (index, name) in (0..).zip(fields) {
            self.state("data_field", &[class.object, index, self.attribute_key(name)]);
        }
        self.state("data_fields", &[class.object, fields.len() as u32]);
        if !self.own.scopes.all[class.scope].names.contains_key("__init__") {
            let initialiser = self.allocate(Kind::Object, ("fields", class.name), at);
            self.state("wrapper", &[initialiser, self.symbol("fields"), class.object]);
            self.define(class.members, Property::Named(self.named_key("__init__")), initialiser.into(), Role::Value);
        }
    }

    /// `namedtuple("Point", "x y")` and `NamedTuple("Point", [("x", int), ("y", int)])`
    pub(super) fn named_tuple(&mut self, name: &'a str, fields: &'a Expr, call: &'a ExprCall) -> Option<Val> {
        let first = |pair: &'a Expr| Some(pair.as_tuple_expr()?.elts.first()?.as_string_literal_expr()?.value.to_str());
        let fields = match fields {
            Expr::StringLiteral(text) => {
                text.value.to_str().split([' ', ',', '\n']).filter(|it| !it.is_empty()).collect()
            }
            other => literal_strings(other).or_else(|| other.as_list_expr()?.elts.iter().map(first).collect())?,
        };
        call.arguments.keywords.is_empty().then(|| {
            let class = self.start_class(name, self.own.scope, &[self.builtin("_NamedTuple")], span(call));
            self.generate_initialiser(class, &fields, span(call));
            class.object.into()
        })
    }

    /// What `field(default_factory=list)` gives a field that gets no argument.
    pub(super) fn field_default(&mut self, call: &'a ExprCall) -> Val {
        let mut values = Vec::new();
        for keyword in &call.arguments.keywords {
            let value = self.expression(&keyword.value);
            match keyword.arg.as_deref() {
                Some("default") => values.push(value),
                Some("default_factory") => values.push(self.call_implicitly(value, &[], span(keyword)).into()),
                _ => {}
            }
        }
        self.choice("field", &values)
    }
}
