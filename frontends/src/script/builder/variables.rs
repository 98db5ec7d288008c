//! Variables. One that only its own function assigns is followed in SSA, and any other has a home.

use std::collections::BTreeSet;
use std::rc::Rc;

use isopath_engine::Value;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Id, Kind};

use super::nodes::hash;
use super::{Builder, Val, Walk};
use crate::Span;

/// Where code finds a variable when it does not follow it in SSA.
#[derive(Clone, Copy, Default)]
pub enum Home {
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
pub enum Ssa {
    #[default]
    Unset,
    Set(Val),
    Slot(usize),
    /// Closures write it, so its own function must read its home too.
    Untracked,
}

/// A language fills in the first five fields in a walk of its own, before it lowers anything.
#[derive(Clone, Default)]
pub struct Variable<'a> {
    pub name: &'a str,
    /// The scope of the function that declares it.
    pub owner: usize,
    /// One for each declaration, and two for each assignment.
    pub writes: u32,
    pub read_by_closure: bool,
    pub written_by_closure: bool,
    pub home: Home,
    pub ssa: Ssa,
    /// The properties that mirror it, because it is exported.
    pub exports: Vec<(Id, Value)>,
}

impl<L: Walk> Builder<'_, L> {
    /// Gives a home to a variable of the function that starts here, unless it is `fixed` to one node.
    ///
    /// One that `is_hoisted` may be read before it is first assigned.
    pub fn declare(&mut self, symbol: L::Symbol, fixed: Option<Id>, is_hoisted: bool) {
        let Variable { name, writes, read_by_closure, written_by_closure, .. } = self.variables[symbol.into()];
        let home = match fixed {
            Some(node) => Home::Fixed(node),
            None if writes > 1 && read_by_closure => self.variable_box(name, is_hoisted),
            // A top-level variable always has a home, so that the first closure to read it changes nothing else.
            None if writes <= 1 && (read_by_closure || self.enclosing.is_empty()) => {
                Home::Cell(self.node(("variable", name)))
            }
            None => Home::None,
        };
        let ssa = if fixed.is_some() || written_by_closure {
            Ssa::Untracked
        } else if writes > 1 || is_hoisted {
            Rc::make_mut(&mut self.body.env.slots).push((hash(name), self.known.undefined));
            Ssa::Slot(self.body.env.slots.len() - 1)
        } else {
            Ssa::Unset
        };
        let variable = &mut self.variables[symbol.into()];
        (variable.home, variable.ssa) = (home, ssa);
    }

    pub fn variable_box(&mut self, name: &str, starts_undefined: bool) -> Home {
        let (object, key) =
            (self.node_of(Kind::Bare, ("variable", name)), self.ids.key(Key::Hidden(&format!("let {name}"))));
        self.emit(Fact::Allocate, [object]);
        let first = if starts_undefined { self.known.undefined } else { self.known.nothing };
        self.state(Fact::Define, &[object, key, first.node]);
        Home::Property(object, key)
    }

    /// Whether `scope` is that of the current function.
    pub fn is_in_scope(&self, scope: usize) -> bool {
        self.body.scope == Some(scope)
    }

    /// How the current function follows a variable.
    fn ssa(&self, variable: usize) -> Ssa {
        let Variable { owner, ssa, .. } = self.variables[variable];
        if self.is_in_scope(owner) { ssa } else { Ssa::Untracked }
    }

    pub fn slots_assigned(&self, span: Span) -> BTreeSet<usize> {
        let from = self.writes.partition_point(|write| write.0 < span.start);
        let inside = self.writes[from..].iter().take_while(|write| write.0 < span.end);
        inside.filter_map(|write| if let Ssa::Slot(slot) = self.ssa(write.1) { Some(slot) } else { None }).collect()
    }

    pub fn is_unset(&self, symbol: L::Symbol) -> bool {
        match self.ssa(symbol.into()) {
            Ssa::Slot(slot) => self.body.env.slots[slot].1 == self.known.undefined,
            _ => matches!(self.variables[symbol.into()].ssa, Ssa::Unset),
        }
    }

    pub fn read_variable(&mut self, symbol: L::Symbol) -> Val {
        match self.ssa(symbol.into()) {
            Ssa::Set(value) => value,
            Ssa::Slot(slot) => self.body.env.slots[slot].1,
            _ => self.read_home(self.variables[symbol.into()].home, self.variables[symbol.into()].name),
        }
    }

    pub fn write_variable(&mut self, symbol: L::Symbol, value: Val) {
        self.write_home(self.variables[symbol.into()].home, value);
        if self.variables[symbol.into()].read_by_closure {
            self.order_share(value);
        }
        match self.ssa(symbol.into()) {
            Ssa::Slot(slot) => self.set_slot(slot, value),
            Ssa::Unset | Ssa::Set(_) => self.variables[symbol.into()].ssa = Ssa::Set(value),
            Ssa::Untracked => {}
        }
    }

    pub fn read_home(&mut self, home: Home, name: &str) -> Val {
        match home {
            Home::None => self.known.unknown,
            Home::Fixed(node) | Home::Cell(node) => node.into(),
            Home::Property(object, key) => self.load_labelled(("variable", name), object.into(), key).into(),
        }
    }

    pub fn write_home(&mut self, home: Home, value: Val) {
        match home {
            Home::None | Home::Fixed(_) => {}
            Home::Cell(cell) => {
                self.assign(cell, value);
                self.equate(cell, value.node);
                self.timeline().bindings.push([cell, value.node]);
            }
            Home::Property(object, key) => drop(self.store(object.into(), key, value)),
        }
    }
}
