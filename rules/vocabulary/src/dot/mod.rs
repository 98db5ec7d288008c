//! The paths and types of the DOT family, as the terms that `rules/dot/facts.dl` declares.
//!
//! A variable that a type binds is a de Bruijn index, so types that differ only in such names are one term.

mod substitute;

use std::sync::Arc;

use isopath_engine::{Store, Value};

pub use substitute::MAX_DEPTH;

/// The variants are in the order of the branches in the rules, here and below.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Path {
    /// A variable of the program, by its [`Terms::id`].
    Variable(Value),
    Bound(u32),
    /// A variable that a rule adds to a context, with its type. That may mention it as `Bound(0)`.
    Fresh(Value, Value),
    Field(Value, Value),
    /// All the paths that are equal to this one.
    Class(Value),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Top,
    Bot,
    /// `Int` or `String`.
    Base(Value),
    /// A label, and its lower and upper bound.
    Member(Value, Value, Value),
    Field(Value, Value),
    /// The result binds the parameter.
    All(Value, Value),
    Recursive(Value),
    And(Value, Value),
    Or(Value, Value),
    Select(Value, Value),
    Singleton(Value),
}

/// A judgement, less its context. [`Terms::goal_of`] gives `None` for the one that needs no proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Sub(Value, Value),
    /// A path and a type, here and in the next.
    Is(Value, Value),
    Has(Value, Value),
    /// A term and a type, here and in the next.
    Checks(Value, Value),
    Infers(Value, Value),
    Same(Value, Value),
    WellFormed(Value),
    /// A written self type, and that of the definitions.
    Precise(Value, Value),
    Both(Value, Value),
    /// Those of a member that a πDOT record is made with.
    Bounds(Value, Value),
}

/// Makes and inspects paths and types.
#[derive(Clone)]
pub struct Terms {
    store: Arc<Store>,
}

impl Terms {
    pub fn new(store: Arc<Store>) -> Self {
        Self { store }
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    /// The id of a variable or a term: the `ordinal`-th of its name in its owner. A module is its own owner.
    pub fn id(&self, module: Value, owner: Value, name: Value, ordinal: u32) -> Value {
        self.store.term(&[module, owner, name, ordinal])
    }

    pub fn module_of(&self, id: Value) -> Value {
        self.store.fields(id)[0]
    }

    pub fn name(&self, id: Value) -> &str {
        self.store.text(self.store.fields(id)[2])
    }

    /// A context is its calculus and its innermost variable.
    pub fn context(&self, calculus: &str, variable: Value) -> Value {
        self.store.term(&[0, self.store.symbol(calculus), variable])
    }

    /// A path's variable, or the one before that for as long as it is fresh. The last is the program's.
    pub fn outwards(&self, path: Value) -> impl Iterator<Item = Value> {
        std::iter::successors(Some(self.root(path)), |&variable| match self.path_of(variable) {
            Path::Fresh(context, _) => Some(self.store.fields(context)[2]),
            _ => None,
        })
    }

    pub fn path(&self, path: Path) -> Value {
        match path {
            Path::Variable(id) => self.store.term(&[0, id]),
            Path::Bound(index) => self.store.term(&[1, index]),
            Path::Fresh(context, ty) => self.store.term(&[2, context, ty]),
            Path::Field(base, label) => self.store.term(&[3, base, label]),
            Path::Class(path) => self.store.term(&[4, path]),
        }
    }

    pub fn path_of(&self, path: Value) -> Path {
        match *self.store.fields(path) {
            [0, id] => Path::Variable(id),
            [1, index] => Path::Bound(index),
            [2, context, ty] => Path::Fresh(context, ty),
            [3, base, label] => Path::Field(base, label),
            [4, path] => Path::Class(path),
            _ => unreachable!("the rules are typed"),
        }
    }

    /// The path, and each shorter one that it starts with.
    pub fn prefixes(&self, path: Value) -> impl Iterator<Item = Value> {
        let base = |&path: &Value| if let Path::Field(base, _) = self.path_of(path) { Some(base) } else { None };
        std::iter::successors(Some(path), base)
    }

    pub fn root(&self, path: Value) -> Value {
        self.prefixes(path).last().unwrap_or(path)
    }

    pub fn ty(&self, ty: Type) -> Value {
        match ty {
            Type::Top => self.store.term(&[0]),
            Type::Bot => self.store.term(&[1]),
            Type::Base(name) => self.store.term(&[2, name]),
            Type::Member(label, lower, upper) => self.store.term(&[3, label, lower, upper]),
            Type::Field(label, ty) => self.store.term(&[4, label, ty]),
            Type::All(parameter, result) => self.store.term(&[5, parameter, result]),
            Type::Recursive(body) => self.store.term(&[6, body]),
            Type::And(left, right) => self.store.term(&[7, left, right]),
            Type::Or(left, right) => self.store.term(&[8, left, right]),
            Type::Select(path, label) => self.store.term(&[9, path, label]),
            Type::Singleton(path) => self.store.term(&[10, path]),
        }
    }

    pub fn type_of(&self, ty: Value) -> Type {
        match *self.store.fields(ty) {
            [0] => Type::Top,
            [1] => Type::Bot,
            [2, name] => Type::Base(name),
            [3, label, lower, upper] => Type::Member(label, lower, upper),
            [4, label, ty] => Type::Field(label, ty),
            [5, parameter, result] => Type::All(parameter, result),
            [6, body] => Type::Recursive(body),
            [7, left, right] => Type::And(left, right),
            [8, left, right] => Type::Or(left, right),
            [9, path, label] => Type::Select(path, label),
            [10, path] => Type::Singleton(path),
            _ => unreachable!("the rules are typed"),
        }
    }

    pub fn goal(&self, context: Value, goal: Goal) -> Value {
        let (tag, first, second) = match goal {
            Goal::Sub(a, b) => (1, a, b),
            Goal::Is(a, b) => (2, a, b),
            Goal::Has(a, b) => (3, a, b),
            Goal::Checks(a, b) => (4, a, b),
            Goal::Infers(a, b) => (5, a, b),
            Goal::Same(a, b) => (6, a, b),
            Goal::WellFormed(ty) => return self.store.term(&[7, context, ty]),
            Goal::Precise(a, b) => (8, a, b),
            Goal::Both(a, b) => (9, a, b),
            Goal::Bounds(a, b) => (10, a, b),
        };
        self.store.term(&[tag, context, first, second])
    }

    pub fn goal_of(&self, goal: Value) -> Option<Goal> {
        Some(match *self.store.fields(goal) {
            [1, _, a, b] => Goal::Sub(a, b),
            [2, _, a, b] => Goal::Is(a, b),
            [3, _, a, b] => Goal::Has(a, b),
            [4, _, a, b] => Goal::Checks(a, b),
            [5, _, a, b] => Goal::Infers(a, b),
            [6, _, a, b] => Goal::Same(a, b),
            [7, _, ty] => Goal::WellFormed(ty),
            [8, _, a, b] => Goal::Precise(a, b),
            [9, _, a, b] => Goal::Both(a, b),
            [10, _, a, b] => Goal::Bounds(a, b),
            _ => return None,
        })
    }

    /// The intersection of the types, grouped to the left, or `Top` if there are none.
    pub fn intersect(&self, types: impl IntoIterator<Item = Value>) -> Value {
        types.into_iter().reduce(|left, right| self.ty(Type::And(left, right))).unwrap_or_else(|| self.ty(Type::Top))
    }
}
