//! The types of a program, and how they include each other.

use std::cmp::Ordering;

use crate::store::{Store, Value};

/// A term's first field is this for a record, and else the index of its branch. `nil` has no fields.
pub(crate) const RECORD_TAG: Value = 0;

/// How a [`Value`] is to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Number,
    Unsigned,
    Float,
    Symbol,
    /// A record, or a value of an algebraic type.
    Term,
    Opaque,
}

impl Kind {
    pub(crate) const PRIMITIVE: [(Kind, &str); 4] =
        [(Kind::Number, "number"), (Kind::Unsigned, "unsigned"), (Kind::Float, "float"), (Kind::Symbol, "symbol")];

    /// The order of two values of a primitive kind.
    #[inline]
    pub fn compare(self, a: Value, b: Value, store: &Store) -> Ordering {
        match self {
            Kind::Number => (a as i32).cmp(&(b as i32)),
            Kind::Float => f32::from_bits(a).total_cmp(&f32::from_bits(b)),
            Kind::Symbol => store.text(a).cmp(store.text(b)),
            Kind::Unsigned | Kind::Term | Kind::Opaque => a.cmp(&b),
        }
    }

    pub(crate) fn to_f64(self, value: Value) -> f64 {
        match self {
            Kind::Number => (value as i32).into(),
            Kind::Float => f32::from_bits(value).into(),
            _ => value.into(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type(usize);

impl Type {
    pub(crate) const NUMBER: Type = Type(Kind::Number as usize);

    /// The built-in type of a primitive kind.
    pub(crate) fn of(kind: Kind) -> Type {
        Type(kind as usize)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Base(Kind),
    Subset(Type),
    Union(Vec<Type>),
    Record(Vec<Type>),
    Sum(Vec<Branch>),
}

#[derive(Clone, Debug)]
pub(crate) struct Branch {
    pub name: String,
    pub fields: Vec<Type>,
}

#[derive(Clone, Debug)]
struct Declared {
    name: String,
    shape: Shape,
    root: Type,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Types(Vec<Declared>);

impl Types {
    /// A union lists no union, and all its members have one root.
    pub fn add(&mut self, name: &str, shape: Shape) -> Type {
        let ty = Type(self.0.len());
        let root = match &shape {
            Shape::Subset(parent) => self.root(*parent),
            Shape::Union(members) => self.root(members[0]),
            _ => ty,
        };
        self.0.push(Declared { name: name.to_owned(), shape, root });
        ty
    }

    /// Gives a record or an algebraic type its fields, which may mention itself.
    pub fn complete(&mut self, ty: Type, shape: Shape) {
        self.0[ty.0].shape = shape;
    }

    pub fn name(&self, ty: Type) -> &str {
        &self.0[ty.0].name
    }

    pub fn named(&self, name: &str) -> Option<Type> {
        self.0.iter().position(|declared| declared.name == name).map(Type)
    }

    pub fn root(&self, ty: Type) -> Type {
        self.0[ty.0].root
    }

    /// The shape of its root.
    pub fn shape(&self, ty: Type) -> &Shape {
        &self.0[self.root(ty).0].shape
    }

    pub fn kind(&self, ty: Type) -> Kind {
        if let Shape::Base(kind) = self.shape(ty) { *kind } else { Kind::Term }
    }

    /// The types of a term's fields after its tag.
    pub fn fields(&self, ty: Type, tag: Value) -> &[Type] {
        match self.shape(ty) {
            Shape::Record(fields) => fields,
            Shape::Sum(branches) => &branches[tag as usize].fields,
            _ => &[],
        }
    }

    /// A union's members, or else the type itself.
    pub fn members(&self, ty: Type) -> Vec<Type> {
        if let Shape::Union(members) = &self.0[ty.0].shape { members.clone() } else { vec![ty] }
    }

    pub fn is_subtype(&self, sub: Type, parent: Type) -> bool {
        let (allowed, mut pending, mut seen) = (self.members(parent), self.members(sub), Vec::new());
        while let Some(ty) = pending.pop() {
            match self.0[ty.0].shape {
                _ if allowed.contains(&ty) || seen.contains(&ty) => {}
                Shape::Subset(above) => pending.extend(self.members(above)),
                _ => return false,
            }
            seen.push(ty);
        }
        true
    }
}
