//! What JavaScript's members are beyond their types: methods, accessors, and keys that no script can spell.

use isopath_engine::Value;

use super::{Entry, Type, Types};

/// The key that only arrays have.
pub const ARRAY_MARK: &str = "[is Array]";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MemberKind {
    /// A function that must be called on the object that has it.
    Method,
    /// A getter or a setter that needs that object.
    Accessor,
    /// It is read-only, or is written with another type than it is read with.
    Value,
}

/// A key that stands for something other than a property.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hidden {
    /// `[class Name …]`: the class made the object. Subtyping asks for it only once a test relies on it.
    Class,
    /// `[is Name]`: it is such a built-in object.
    BuiltIn,
    /// `[early name]`: its constructor calls that method.
    Early,
    /// `[element]` and `[value]`: what `for…of` and `await` get from it.
    Content,
    /// `#name [Class …]`
    Private,
}

impl Hidden {
    pub fn of(key: &str) -> Option<Hidden> {
        Some(match key.split_once(' ') {
            Some(("[class", _)) => Hidden::Class,
            Some(("[is", _)) => Hidden::BuiltIn,
            Some(("[early", _)) => Hidden::Early,
            Some((name, class)) if name.starts_with('#') && class.ends_with(']') => Hidden::Private,
            None if matches!(key, "[element]" | "[value]") => Hidden::Content,
            _ => return None,
        })
    }
}

impl MemberKind {
    const ALL: [MemberKind; 3] = [MemberKind::Method, MemberKind::Accessor, MemberKind::Value];

    pub fn name(self) -> &'static str {
        ["method", "accessor", "value"][self as usize]
    }
}

impl Types {
    pub fn member(&self, kind: MemberKind, read: Value, written: Value) -> Value {
        self.make(Type::Member(self.store.symbol(kind.name()), read, written))
    }

    pub fn read_only(&self, kind: MemberKind, ty: Value) -> Value {
        self.member(kind, ty, self.make(Type::Bot))
    }

    pub fn member_kind(&self, ty: Value) -> Option<MemberKind> {
        let Type::Member(name, ..) = self.get(ty) else { return None };
        MemberKind::ALL.into_iter().find(|kind| kind.name() == self.store.text(name))
    }

    /// What a read of a member gives, and what a write must give it.
    pub fn sides(&self, ty: Value) -> [Value; 2] {
        if let Type::Member(_, read, written) = self.get(ty) { [read, written] } else { [ty; 2] }
    }

    pub fn hidden(&self, keys: Value) -> Option<Hidden> {
        self.literal(keys).and_then(Hidden::of)
    }

    /// The entry of an object type that is for just this key.
    pub fn entry_for(&self, object: Value, key: &str) -> Option<Entry> {
        let Type::Object(_, entries, _) = self.get(object) else { return None };
        self.meeting(entries, self.text(key)).into_iter().find(|entry| self.literal(entry.keys).is_some())
    }

    /// An entry that only says something of its object.
    pub fn mark(&self, key: &str) -> Entry {
        Entry::new(self, self.text(key), "^", self.make(Type::Top))
    }

    /// What values must be like for the built-in method `about` to serve them.
    pub fn plain(&self, about: &str) -> Value {
        self.make(Type::Plain(self.store.symbol(about)))
    }
}
