//! The terms that the rules type. The calculus and annotated JavaScript are both lowered to them.

use isopath_engine::{Store, Value};

use crate::branches::branches;

branches! {
    /// Each is an input relation of `rules/fluid/facts.dl`, which says what it means.
    Form {
        Known(ty),
        Use(name),
        Global(name),
        Lambda(name, written, body),
        Parameter(lambda, position),
        Apply(function, argument),
        Call(callee, this, arguments),
        New(callee, arguments),
        Abstract(variable, body),
        Instantiate(function, ty),
        If(one, other),
        Forget(variable, term),
        Choice(one, other),
        Append(one, other),
        Plus(one, other),
        Field(link, key, value),
        Defined(key, kind, read, written),
        Merge(one, other),
        Lookup(link, object, key),
        Update(object, key, value),
        Remove(object, key),
        Slot(object, key),
        Delete(object, key),
        Cell(content),
        Content(cell),
        Keep(term, kinds, strings),
        Witnessed(name, key),
        Split(object, key),
        Holding(object, key, test),
        Lacking(object, key),
        Tagged(object, key, strings),
        Assigned(declared, value),
        Class(statics, constructor, instance),
        Extend(base, own),
        Instance(constructor),
        Inherits(base, instance),
        Prototype(instance, this),
        Made(tested, constructor, passes),
        Arrayed(tested, passes),
        Literal(object),
        Computed(key, value),
        Without(object, keys),
        Frozen(literal),
        List(elements, positions),
        Nth(collection, position, element),
        Method(object, key),
        Taken(setter),
        Partial(function, arguments),
        Recalled(known, plain, converted),
        Guarded(guard, term),
        Settle(term),
        Declared(term),
        Receiver(literal),
        Spread(object),
        Awaited(term),
        Wrapped(name, term),
    }
}

/// Sets of what `typeof` and `Array.isArray` tell apart.
pub mod kinds {
    pub const STRING: u32 = 1;
    pub const NUMBER: u32 = 2;
    pub const BOOLEAN: u32 = 4;
    pub const NULL: u32 = 8;
    pub const UNDEFINED: u32 = 16;
    pub const FUNCTION: u32 = 32;
    pub const OBJECT: u32 = 64;
    pub const ARRAY: u32 = 128;
    pub const BIGINT: u32 = 256;
    pub const SYMBOL: u32 = 512;
    pub const ALL: u32 = 1023;
    pub const NULLISH: u32 = NULL | UNDEFINED;
    pub const FALSY: u32 = ALL & !(FUNCTION | OBJECT | ARRAY | SYMBOL);
}
