//! Reading and binding names.

use isopath_vocabulary::{Fact, Kind};
use ruff_python_ast::{Expr, ExprName};

use super::Lowerer;
use crate::Span;
use crate::python::files::is_builtin;
use crate::python::span;
use crate::script::{Need, Val};

/// Code that also runs on another version or in a notebook uses these where they exist. So does code that `gettext` is installed for.
const SOMETIMES_BUILT_IN: &str = "unicode basestring long xrange unichr raw_input file cmp reduce execfile reload buffer \
    intern StandardError get_ipython display reveal_type frozendict sentinel _";

impl Lowerer<'_> {
    /// Declares the variables of a scope that starts here, less those that have a home.
    pub(super) fn declare_variables(&mut self, scope: usize) {
        for symbol in self.own.scopes.all[scope].symbols.clone() {
            let fixed =
                if let crate::script::Home::Fixed(node) = self.variables[symbol].home { Some(node) } else { None };
            self.declare(symbol, fixed, false);
        }
    }

    pub(super) fn in_scope<T>(&mut self, scope: usize, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.own.scope, scope);
        let result = lower(self);
        self.own.scope = outer;
        result
    }

    fn resolve(&self, name: &ExprName) -> Option<usize> {
        self.own.scopes.resolve(self.own.scope, &name.id, span(name).start)
    }

    /// The dotted name of a built-in or of something imported, as `functools.wraps` is that of `ft.wraps`.
    pub(super) fn qualified(&self, expression: &Expr) -> Option<String> {
        match expression {
            Expr::Name(name) => match self.resolve(name) {
                Some(symbol) => self.own.scopes.bindings[symbol].imports.clone(),
                None => Some(name.id.to_string()),
            },
            Expr::Attribute(it) => Some(format!("{}.{}", self.qualified(&it.value)?, it.attr)),
            _ => None,
        }
        .map(|name| name.replace("typing_extensions", "typing"))
    }

    pub(super) fn name(&mut self, name: &ExprName) -> Val {
        let value = self.resolve(name).map(|symbol| self.read_variable(symbol)).unwrap_or_else(|| self.free_name(name));
        let value = self.body.env.narrow(value);
        self.place(span(name), span(name).start, value);
        value
    }

    fn free_name(&mut self, name: &ExprName) -> Val {
        let key = self.named_key(&name.id);
        let starred = self.own.scopes.is_open.then(|| self.load(self.own.namespace.into(), key));
        let builtin = match name.id.as_str() {
            "__name__" | "__file__" | "__package__" | "__module__" | "__qualname__" => Some(self.known.string),
            "__class__" => self.own.classes.last().map(|class| class.object.into()),
            "_UNKNOWN" if self.is_model => Some(self.known.unknown),
            "_NOTHING" if self.is_model => Some(self.known.nothing),
            "_INEXACT" if self.is_model => Some(self.ids.builtin("inexact").into()),
            id => (is_builtin(id) || self.is_model).then(|| self.builtin(id)),
        };
        if builtin.is_some_and(|it| self.ids.kind(it.node) == Kind::Place) && !self.is_model {
            // A node of its own gives it an access path.
            let node = self.node(("builtin", name.id.as_str()));
            builtin.into_iter().chain(starred).for_each(|value| self.assign(node, value));
            self.emit("builtin_use", [node, key]);
            return node.into();
        }
        builtin.or(starred).unwrap_or_else(|| self.undefined_name(name))
    }

    fn undefined_name(&mut self, name: &ExprName) -> Val {
        if !SOMETIMES_BUILT_IN.split_ascii_whitespace().any(|it| name.id == it)
            && !self.body.own.is_probing
            && !self.body.env.dead
        {
            let site = self.node(("undefined", name.id.as_str()));
            self.note_site(site, Need::Read, span(name));
            let is_near = |it: &&str| it.len() > 2 && strsim::osa_distance(it, &name.id) <= 1;
            let near = Vec::from_iter(self.variables.iter().map(|it| it.name).filter(is_near));
            let evidence = self.symbol(if near.is_empty() { "none" } else { "slip" });
            self.state("unbound_name", &[site, self.named_key(&name.id), evidence]);
            for near in
                near.into_iter().filter(|it| self.own.scopes.target(self.own.scope, it).is_some()).collect::<Vec<_>>()
            {
                self.state("near_name", &[site, self.named_key(near)]);
            }
        }
        self.known.unknown
    }

    pub(super) fn bind(&mut self, name: &str, at: Span, value: Val) {
        if let Some(symbol) = self.own.scopes.target(self.own.scope, name) {
            self.write_variable(symbol, value);
        }
        self.place(at, at.start, value);
    }

    /// For a site that is meant to fail, or may.
    pub(super) fn note_intent(&mut self, site: isopath_vocabulary::Id) {
        if self.body.own.is_probing {
            self.state(Fact::Tested, &[site, self.symbol("intent")]);
        }
    }
}
