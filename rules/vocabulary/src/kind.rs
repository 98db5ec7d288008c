use std::ops::{BitAnd, BitOr, Not};

use strum::{EnumString, IntoStaticStr, VariantArray};

/// What sort of value an id stands for. It decides the default prototype, and what a guard lets through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum Kind {
    Undefined,
    Null,
    Boolean,
    Number,
    BigInt,
    String,
    Symbol,
    /// A string that is one of an object's keys, as a loop over them yields it.
    Key,
    Object,
    /// An object without a default prototype.
    Bare,
    Array,
    Function,
    Promise,
    RegExp,
    Generator,
    /// An ES module's exports.
    Namespace,
    /// An object's property under the key that a loop is at.
    Entry,
    /// Any value at all, from code that the analysis cannot see.
    Unknown,
    /// Not a value: a place that holds values.
    Place,
}

impl Kind {
    pub const ALL: &[Kind] = Kind::VARIANTS;

    pub fn named(name: &str) -> Option<Kind> {
        name.parse().ok()
    }

    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The built-in that values of this kind inherit from.
    pub fn prototype(self) -> Option<&'static str> {
        Some(match self {
            Kind::Boolean => "Boolean.prototype",
            Kind::Number => "Number.prototype",
            Kind::BigInt => "BigInt.prototype",
            Kind::String | Kind::Key => "String.prototype",
            Kind::Symbol => "Symbol.prototype",
            Kind::Object => "Object.prototype",
            Kind::Array => "Array.prototype",
            Kind::Function => "Function.prototype",
            Kind::Promise => "Promise.prototype",
            Kind::RegExp => "RegExp.prototype",
            Kind::Generator => "Generator.prototype",
            _ => return None,
        })
    }
}

/// A set of kinds, as a bit mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Kinds(pub u32);

impl Kinds {
    pub const ANY: Kinds = Kinds((1 << Kind::Place as u32) - 1);
    pub const UNDEFINED: Kinds = Kinds::of(&[Kind::Undefined]);
    pub const NULLISH: Kinds = Kinds::of(&[Kind::Undefined, Kind::Null]);
    pub const STRING: Kinds = Kinds::of(&[Kind::String, Kind::Key]);
    pub const PRIMITIVE: Kinds = Kinds((1 << Kind::Object as u32) - 1);
    /// Kinds that stand for values of any kind, so that no guard stops them.
    pub const VAGUE: Kinds = Kinds::of(&[Kind::Entry, Kind::Unknown]);
    pub const OBJECT: Kinds = Kinds(Kinds::ANY.0 & !Kinds::PRIMITIVE.0 & !Kinds::VAGUE.0);

    pub const fn of(kinds: &[Kind]) -> Kinds {
        match kinds {
            [] => Kinds(0),
            [first, rest @ ..] => Kinds(1 << *first as u32 | Kinds::of(rest).0),
        }
    }

    /// Reads names such as `"string number"`, or `"objects"`. With a leading `not`, the kinds left over.
    pub fn parse(names: &str) -> Option<Kinds> {
        if let Some(names) = names.strip_prefix("not ") {
            return Kinds::parse(names).map(Not::not);
        }
        let named = |name| match name {
            "any" => Some(Kinds::ANY),
            "objects" => Some(Kinds::OBJECT),
            "primitives" => Some(Kinds::PRIMITIVE),
            _ => Some(Kinds::of(&[Kind::named(name)?])),
        };
        names.split(' ').try_fold(Kinds(0), |kinds, name| Some(kinds | named(name)?))
    }

    pub fn has(self, kind: Kind) -> bool {
        self.0 & 1 << kind as u32 != 0
    }

    pub fn covers(self, other: Kinds) -> bool {
        self & other == other
    }
}

impl BitOr for Kinds {
    type Output = Kinds;
    fn bitor(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;
    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

impl Not for Kinds {
    type Output = Kinds;
    fn not(self) -> Kinds {
        Kinds(!self.0 & Kinds::ANY.0)
    }
}
