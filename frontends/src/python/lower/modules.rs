//! A module is a function, whose variables are the properties of its namespace.

use isopath_vocabulary::{Fact, Id, Kind};
use ruff_python_ast::{Expr, Stmt};

use super::Lowerer;
use crate::Span;
use crate::python::files::builtin_names;
use crate::python::scopes::MODULE;
use crate::script::{Home, Property, Role, Val};

/// The slot of the object that `from module import *` takes its names from.
pub(super) const STARRED: &str = "$starred";

impl<'a> Lowerer<'a> {
    pub(super) fn module(&mut self, body: &'a [Stmt]) {
        let span = Span::new(0, self.own.source.len() as u32);
        self.open_function(self.output.module, span, None, Some(MODULE));
        let namespace = self.allocate(Kind::Namespace, "namespace", span);
        self.own.namespace = namespace;
        self.state(Fact::Namespace, &[self.body.id, namespace]);
        let symbols = self.own.scopes.all[MODULE].symbols.clone();
        for &symbol in &symbols {
            self.declare(symbol, None, false);
            // Other modules may assign a variable, but seldom a function, a class or an import.
            let variable = &self.variables[symbol];
            if variable.writes > 1 || !self.own.scopes.bindings[symbol].is_definition {
                self.variables[symbol].home = Home::Property(namespace, self.named_key(variable.name));
            }
        }
        self.block(body);
        self.body.env.dead = false;
        for symbol in symbols {
            let (name, home) = (self.variables[symbol].name, self.variables[symbol].home);
            if let Home::Cell(cell) = home {
                self.define(namespace, Property::Named(self.named_key(name)), cell.into(), Role::Value);
            }
            if self.is_model && self.own.is_prelude {
                let value = self.read_variable(symbol);
                self.assign(self.builtin(name).node, value);
            }
        }
        if self.is_model && self.own.is_prelude {
            let others = builtin_names().filter(|name| !self.own.scopes.all[MODULE].names.contains_key(name));
            Vec::from_iter(others)
                .into_iter()
                .for_each(|name| self.assign(self.builtin(name).node, self.known.unknown));
        }
        self.finish_namespace(namespace, body, span);
        self.close_function(|_, _| None);
    }

    fn finish_namespace(&mut self, namespace: Id, body: &[Stmt], span: Span) {
        let starred = match listed_names(body) {
            Some(names) => {
                let chosen = self.allocate(Kind::Namespace, "__all__", span);
                for name in names {
                    let value = self.load(namespace.into(), self.named_key(name));
                    self.define(chosen, Property::Named(self.named_key(name)), value, Role::Value);
                }
                chosen
            }
            None => namespace,
        };
        self.define(namespace, Property::Named(self.model_key(STARRED)), starred.into(), Role::Value);
        // A model has only a part of its module. Other code may fill its own namespace out of sight.
        let fills_itself = ["sys.modules[__name__]", "exec(", "locals()"].iter().any(|it| self.own.source.contains(it));
        if self.is_model || fills_itself || self.own.is_filled_unseen {
            self.inherit(namespace.into(), self.known.unknown);
        }
    }

    /// The node that has what the model of the built-ins binds to that name.
    pub(super) fn builtin(&self, name: &str) -> Val {
        self.ids.builtin(&format!("python.{name}")).into()
    }
}

/// The names in `__all__`, if one plain list is all that the top level says of it.
fn listed_names(body: &[Stmt]) -> Option<Vec<&str>> {
    let mut finder = Mentions(0);
    ruff_python_ast::visitor::walk_body(&mut finder, body);
    let is_all = |target: &Expr| target.as_name_expr().is_some_and(|it| it.id == "__all__");
    let list = body.iter().find_map(|statement| match statement {
        Stmt::Assign(it) if it.targets.iter().any(is_all) => Some(&*it.value),
        Stmt::AnnAssign(it) if is_all(&it.target) => it.value.as_deref(),
        _ => None,
    });
    super::strings::literal_strings(list.filter(|_| finder.0 == 1)?)
}

/// Counts the mentions of `__all__` outside functions and classes.
struct Mentions(usize);

impl<'a> ruff_python_ast::visitor::Visitor<'a> for Mentions {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        if !matches!(statement, Stmt::FunctionDef(_) | Stmt::ClassDef(_)) {
            ruff_python_ast::visitor::walk_stmt(self, statement);
        }
    }

    fn visit_expr(&mut self, expression: &'a Expr) {
        self.0 += usize::from(expression.as_name_expr().is_some_and(|it| it.id == "__all__"));
        ruff_python_ast::visitor::walk_expr(self, expression);
    }
}
