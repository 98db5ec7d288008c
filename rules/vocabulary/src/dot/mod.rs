//! The paths and types of the DOT family, as the terms that `rules/dot/facts.dl` declares.
//!
//! A variable that a type binds is a de Bruijn index, so types that differ only in such names are one term.

mod substitute;

use std::sync::Arc;

use isopath_engine::{Store, Value};

use crate::branches::branches;
pub use substitute::MAX_DEPTH;

branches! {
    Path {
        /// A variable of the program, by its [`Terms::id`].
        Variable(id),
        Bound(index),
        /// A variable that a rule adds to a context, with its type. That may mention it as `Bound(0)`.
        Fresh(context, ty),
        Field(base, label),
        /// All the paths that are equal to this one.
        Class(path),
    }
}

branches! {
    Type {
        Top,
        Bot,
        /// `Int` or `String`.
        Base(name),
        /// A label, and its lower and upper bound.
        Member(label, lower, upper),
        Field(label, ty),
        /// The result binds the parameter.
        All(parameter, result),
        Recursive(body),
        And(left, right),
        Or(left, right),
        Select(path, label),
        Singleton(path),
    }
}

branches! {
    /// A judgement, less its context. [`Terms::goal_of`] gives `None` for the one that needs no proof.
    Goal {
        Sub(sub, sup),
        /// A path and a type, here and in the next.
        Is(path, ty),
        Has(path, ty),
        /// A term and a type, here and in the next.
        Checks(term, ty),
        Infers(term, ty),
        Same(one, other),
        WellFormed(ty),
        /// A written self type, and that of the definitions.
        Precise(written, inferred),
        Both(first, second),
        /// Those of a member that a πDOT record is made with.
        Bounds(lower, upper),
    }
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
        path.intern(&self.store)
    }

    pub fn path_of(&self, path: Value) -> Path {
        Path::of(path, &self.store)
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
        ty.intern(&self.store)
    }

    pub fn type_of(&self, ty: Value) -> Type {
        Type::of(ty, &self.store)
    }

    pub fn goal(&self, context: Value, goal: Goal) -> Value {
        // In the rules, `$Done` is the first branch, and each other starts with its context.
        goal.with_fields(|fields| self.store.term(&[&[fields[0] + 1, context], &fields[1..]].concat()))
    }

    pub fn goal_of(&self, goal: Value) -> Option<Goal> {
        let ([tag, _], rest) = self.store.fields(goal).split_first_chunk()?;
        Some(Goal::from_fields(&[&[tag - 1], rest].concat()))
    }

    /// The intersection of the types, grouped to the left, or `Top` if there are none.
    pub fn intersect(&self, types: impl IntoIterator<Item = Value>) -> Value {
        types.into_iter().reduce(|left, right| self.ty(Type::And(left, right))).unwrap_or_else(|| self.ty(Type::Top))
    }
}
