//! Declaring, reading and writing variables.

use std::rc::Rc;

use isopath_engine::Value;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Id, Kind};
use oxc_ast::ast::{BindingIdentifier, IdentifierReference};
use oxc_semantic::{ScopeId, SymbolFlags, SymbolId};
use oxc_span::Span;

use super::nodes::hash;
use super::{Lowerer, Val};

/// Where code finds a variable when it does not follow it in SSA.
#[derive(Clone, Copy, Default)]
pub(super) enum Home {
    /// Only its own function uses it.
    #[default]
    None,
    /// It is this node wherever it is read: a parameter or a declared function.
    Fixed(Id),
    /// It is assigned once, and this node gets that value.
    Cell(Id),
    /// It is a property: of an object made for it if closures see it change, or of a module's namespace.
    Property(Id, Value),
}

#[derive(Clone, Copy, Default)]
enum Ssa {
    #[default]
    Unset,
    Set(Val),
    Slot(usize),
    /// Closures write it, so its own function must read its home too.
    Untracked,
}

#[derive(Clone, Default)]
pub(super) struct Variable {
    pub home: Home,
    ssa: Ssa,
    /// The properties that mirror it, because it is exported.
    pub exports: Vec<(Id, Value)>,
}

impl Lowerer<'_> {
    /// Gives a home to each variable of the function that starts here.
    pub(super) fn declare_variables(&mut self, scope: ScopeId) {
        for symbol in self.usage.by_owner.remove(&scope).unwrap_or_default() {
            let (flags, name) = (self.scoping.symbol_flags(symbol), self.scoping.symbol_name(symbol));
            let used = self.usage.symbols[symbol.index()];
            let reassigned = used.writes > 1;
            // A top-level variable always has a home, so that the first closure to read it changes nothing else.
            let shared = used.read_by_closure || self.enclosing.is_empty();
            let is_var = flags.is_function_scoped_declaration();
            let home = match self.variables[symbol.index()].home {
                home @ Home::Fixed(_) => home,
                _ if flags.contains(SymbolFlags::FunctionExpression) => Home::Fixed(self.body.id),
                _ if !flags.is_value() || flags.intersects(SymbolFlags::Import) => continue,
                _ if flags.is_function() && !reassigned => Home::Fixed(self.node_of(Kind::Function, name)),
                _ if reassigned && used.read_by_closure => self.variable_box(name, is_var),
                _ if shared && !reassigned => Home::Cell(self.node(("variable", name))),
                _ => Home::None,
            };
            let ssa = match home {
                Home::Fixed(_) => Ssa::Untracked,
                _ if used.written_by_closure => Ssa::Untracked,
                _ if reassigned || is_var => {
                    Rc::make_mut(&mut self.body.env.slots).push((hash(name), self.known.undefined));
                    Ssa::Slot(self.body.env.slots.len() - 1)
                }
                _ => Ssa::Unset,
            };
            let variable = &mut self.variables[symbol.index()];
            (variable.home, variable.ssa) = (home, ssa);
        }
    }

    /// A `var` at the top of a CommonJS module that has a name of the wrapper's starts with that one's value.
    pub(super) fn redeclare_wrapper(&mut self) {
        for name in ["module", "exports", "require"] {
            let is_var = |symbol: &SymbolId| self.scoping.symbol_flags(*symbol).is_function_scoped_declaration();
            let Some(symbol) = self.scoping.get_root_binding(name.into()).filter(is_var) else { continue };
            let (value, variable) = (self.read_global(name), self.variables[symbol.index()].clone());
            if let Ssa::Slot(slot) = variable.ssa {
                self.set_slot(slot, value);
            }
            if let Home::Property(..) = variable.home {
                self.write_home(variable.home, value);
            }
        }
    }

    pub(super) fn variable_box(&mut self, name: &str, starts_undefined: bool) -> Home {
        let (object, key) =
            (self.node_of(Kind::Bare, ("variable", name)), self.ids.key(Key::Hidden(&format!("let {name}"))));
        self.emit(Fact::Allocate, [object]);
        let first = if starts_undefined { self.known.undefined } else { self.known.nothing };
        self.state(Fact::Define, &[object, key, first.node]);
        Home::Property(object, key)
    }

    pub(super) fn slots_assigned(&self, span: Span) -> Vec<usize> {
        let own = self.usage.written_in(span).filter(|&symbol| self.owns(symbol));
        let slot =
            |symbol: SymbolId| if let Ssa::Slot(slot) = self.variables[symbol.index()].ssa { Some(slot) } else { None };
        let mut slots: Vec<_> = own.filter_map(slot).collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// `None` for a global, which is also what `declare` promises.
    pub(super) fn resolve(&self, identifier: &IdentifierReference) -> Option<SymbolId> {
        let symbol = self.scoping.get_reference(identifier.reference_id()).symbol_id()?;
        let flags = self.scoping.symbol_flags(symbol);
        (flags.is_value() && !flags.is_ambient()).then_some(symbol)
    }

    pub(super) fn is_global(&self, identifier: &IdentifierReference, name: &str) -> bool {
        identifier.name == name && self.resolve(identifier).is_none()
    }

    pub(super) fn identifier(&mut self, identifier: &IdentifierReference) -> Val {
        let value = match self.resolve(identifier) {
            Some(symbol) => self.read_variable(symbol),
            None => self.read_global(&identifier.name),
        };
        let value = self.body.env.narrow(value);
        self.place(identifier.span, identifier.span.start, value);
        value
    }

    pub(super) fn read_variable(&mut self, symbol: SymbolId) -> Val {
        let variable = &self.variables[symbol.index()];
        match variable.ssa {
            Ssa::Set(value) if self.owns(symbol) => value,
            Ssa::Slot(slot) if self.owns(symbol) => self.body.env.slots[slot].1,
            _ => self.read_home(variable.home, self.scoping.symbol_name(symbol)),
        }
    }

    fn read_home(&mut self, home: Home, name: &str) -> Val {
        match home {
            Home::None => self.known.unknown,
            Home::Fixed(node) | Home::Cell(node) => node.into(),
            Home::Property(object, key) => self.load_labelled(("variable", name), object.into(), key).into(),
        }
    }

    fn read_global(&mut self, name: &str) -> Val {
        match name {
            "undefined" => self.known.undefined,
            "NaN" | "Infinity" => self.known.number,
            "__dirname" | "__filename" => self.known.string,
            "arguments" => self.arguments_object(),
            _ if self.is_model && name.starts_with('$') => self.intrinsic_value(name),
            _ => match self.wrapper.get(name) {
                Some(&home) => self.read_home(home, name),
                None => self.load(self.known.global, self.ids.key(Key::name(name))),
            },
        }
    }

    pub(super) fn assign_identifier(&mut self, identifier: &IdentifierReference, value: Val) {
        match self.resolve(identifier) {
            Some(symbol) => {
                self.write_variable(symbol, value);
                for (object, key) in self.variables[symbol.index()].exports.clone() {
                    self.store(object.into(), key, value);
                }
            }
            None => match self.wrapper.get(identifier.name.as_str()) {
                Some(&home) => self.write_home(home, value),
                None => drop(self.store(self.known.global, self.ids.key(Key::name(&identifier.name)), value)),
            },
        }
        self.place(identifier.span, identifier.span.start, value);
    }

    pub(super) fn bind_identifier(&mut self, identifier: &BindingIdentifier, value: Val) {
        self.write_variable(identifier.symbol_id(), value);
        self.place(identifier.span, identifier.span.start, value);
    }

    pub(super) fn is_unset(&self, symbol: SymbolId) -> bool {
        match self.variables[symbol.index()].ssa {
            Ssa::Unset => true,
            Ssa::Slot(slot) => self.owns(symbol) && self.body.env.slots[slot].1 == self.known.undefined,
            Ssa::Set(_) | Ssa::Untracked => false,
        }
    }

    pub(super) fn write_variable(&mut self, symbol: SymbolId, value: Val) {
        self.write_home(self.variables[symbol.index()].home, value);
        match self.variables[symbol.index()].ssa {
            _ if !self.owns(symbol) => {}
            Ssa::Slot(slot) => self.set_slot(slot, value),
            Ssa::Unset | Ssa::Set(_) => self.variables[symbol.index()].ssa = Ssa::Set(value),
            Ssa::Untracked => {}
        }
    }

    pub(super) fn write_home(&mut self, home: Home, value: Val) {
        match home {
            Home::None | Home::Fixed(_) => {}
            Home::Cell(cell) => {
                self.assign(cell, value);
                self.timeline().bindings.push([cell, value.node]);
            }
            Home::Property(object, key) => drop(self.store(object.into(), key, value)),
        }
    }

    fn owns(&self, symbol: SymbolId) -> bool {
        Some(self.usage.symbols[symbol.index()].owner) == self.body.scope
    }
}
