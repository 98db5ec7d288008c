//! Declaring, reading and writing variables.

use isopath_vocabulary::Kind;
use isopath_vocabulary::key::Key;
use oxc_ast::ast::{BindingIdentifier, IdentifierReference};
use oxc_semantic::{ScopeId, SymbolFlags, SymbolId};

use super::Lowerer;
use crate::script::{Home, Need, Ssa, Val, Variable};

impl Lowerer<'_> {
    /// Declares the variables of the function that starts here.
    pub(super) fn declare_variables(&mut self, scope: ScopeId) {
        for symbol in self.own.by_owner.remove(&scope).unwrap_or_default() {
            let Variable { name, home, writes, .. } = self.variables[symbol.index()];
            let flags = self.own.scoping.symbol_flags(symbol);
            let fixed = match home {
                Home::Fixed(node) => Some(node),
                _ if flags.contains(SymbolFlags::FunctionExpression) => Some(self.body.id),
                _ if !flags.is_value() || flags.intersects(SymbolFlags::Import) => continue,
                _ => (flags.is_function() && writes <= 1).then(|| self.node_of(Kind::Function, name)),
            };
            self.declare(symbol, fixed, flags.is_function_scoped_declaration());
        }
    }

    /// A `var` at the top of a CommonJS module that has a name of the wrapper's starts with that one's value.
    pub(super) fn redeclare_wrapper(&mut self) {
        for name in ["module", "exports", "require"] {
            let is_var = |symbol: &SymbolId| self.own.scoping.symbol_flags(*symbol).is_function_scoped_declaration();
            let Some(symbol) = self.own.scoping.get_root_binding(name.into()).filter(is_var) else { continue };
            let (value, variable) = (self.read_global(name), self.variables[symbol.index()].clone());
            if let Ssa::Slot(slot) = variable.ssa {
                self.set_slot(slot, value);
            }
            if let Home::Property(..) = variable.home {
                self.write_home(variable.home, value);
            }
        }
    }

    /// `None` for a global, which is also what `declare` promises.
    pub(super) fn resolve(&self, identifier: &IdentifierReference) -> Option<SymbolId> {
        let symbol = self.own.scoping.get_reference(identifier.reference_id()).symbol_id()?;
        let flags = self.own.scoping.symbol_flags(symbol);
        (flags.is_value() && !flags.is_ambient()).then_some(symbol)
    }

    pub(super) fn is_global(&self, identifier: &IdentifierReference, name: &str) -> bool {
        identifier.name == name && self.resolve(identifier).is_none()
    }

    pub(super) fn identifier(&mut self, identifier: &IdentifierReference) -> Val {
        let value = match self.resolve(identifier) {
            Some(symbol) => {
                self.note_use(identifier, symbol);
                self.note_import_use(identifier, symbol);
                self.read_variable(symbol)
            }
            None => self.global(identifier),
        };
        let value = self.body.env.narrow(value);
        self.place(identifier.span, identifier.span.start, value);
        value
    }

    /// It is a site, because it may run a getter.
    fn global(&mut self, identifier: &IdentifierReference) -> Val {
        let value = self.read_global(&identifier.name);
        if self.ids.kind(value.node) == Kind::Place && self.ids.scope(value.node).is_some() {
            self.note_site(value.node, Need::Read, identifier.span);
            self.note_undeclared(value.node, identifier, false);
        }
        value
    }

    fn read_global(&mut self, name: &str) -> Val {
        match name {
            "undefined" => self.known.undefined,
            "NaN" | "Infinity" => self.known.number,
            "__dirname" | "__filename" => self.known.string,
            "arguments" => self.arguments_object(),
            "$$unknown" if self.has_glue() => self.known.unknown,
            _ if self.is_model && name.starts_with('$') => self.intrinsic_value(name),
            _ => match self.own.wrapper.get(name) {
                Some(&home) => self.read_home(home, name),
                None => self.free_name(name),
            },
        }
    }

    pub(super) fn assign_identifier(&mut self, identifier: &IdentifierReference, value: Val) {
        match self.resolve(identifier) {
            Some(symbol) => {
                self.note_assignment(identifier, symbol);
                self.write_variable(symbol, value);
                for (object, key) in self.variables[symbol.index()].exports.clone() {
                    self.store(object.into(), key, value);
                }
            }
            None => match self.own.wrapper.get(identifier.name.as_str()) {
                Some(&home) => self.write_home(home, value),
                // It is a member of the component, or a variable that its compiler declares.
                None if self.own.form.is_component => self.escape(value),
                None => self.assign_global(identifier, value),
            },
        }
        self.place(identifier.span, identifier.span.start, value);
    }

    /// Only sloppy code can make a global by assigning it.
    fn assign_global(&mut self, identifier: &IdentifierReference, value: Val) {
        let key = self.ids.key(Key::name(&identifier.name));
        let site = self.store(self.known.global, key, value);
        let scope = self.own.scoping.get_reference(identifier.reference_id()).scope_id();
        if self.own.scoping.scope_flags(scope).is_strict_mode() && !self.own.form.is_page {
            self.note_site(site, Need::Write, identifier.span);
            self.note_undeclared(site, identifier, true);
        } else {
            self.note(isopath_vocabulary::Fact::ExpectedGlobal, &[key]);
        }
    }

    pub(super) fn bind_identifier(&mut self, identifier: &BindingIdentifier, value: Val) {
        if self.own.scoping.symbol_flags(identifier.symbol_id()).is_const_variable() {
            let truth = [true, false].into_iter().find(|&truth| value == self.truth(truth));
            self.own.flags.extend(truth.map(|truth| (identifier.symbol_id(), truth)));
        }
        self.write_variable(identifier.symbol_id(), value);
        self.note_initialised(identifier.symbol_id());
        self.place(identifier.span, identifier.span.start, value);
    }
}
