//! Functors about JavaScript's values: their kinds, their conversions, and the types that variables take from them.

use isopath_engine::Value;
use isopath_vocabulary::fluid::kinds::*;
use isopath_vocabulary::fluid::{ARRAY_MARK, Entry, PROTOTYPE, Type, Types};

use super::containers::argument;
use super::containers::tuple_members;
use super::{concat, fault};
use crate::registry::Registry;

const BASES: [(&str, u32); 8] = [
    ("Num", NUMBER),
    ("Bool", BOOLEAN),
    ("Null", NULL),
    ("Undefined", UNDEFINED),
    ("BigInt", BIGINT),
    ("Symbol", SYMBOL),
    ("Function", FUNCTION),
    ("Object", OBJECTS),
];

const OBJECTS: u32 = OBJECT | ARRAY | FUNCTION;

/// A longer chain of `+` is any string.
const MAX_SUM_DEPTH: u32 = 8;

pub(super) fn register(registry: &mut Registry<Types>) {
    let named = |types: &Types, kind| match types.store().text(kind) {
        "function" => FUNCTION,
        "array" => ARRAY,
        _ => OBJECTS,
    };
    registry.test("may_be", move |types, [ty, kind]| fitting(types, ty) & named(types, kind) != 0);
    registry.test("is_only", move |types, [ty, kind]| kinds(types, ty) == named(types, kind));
    registry.test("parts_functions", |_, [kinds]| (kinds & FUNCTION == 0) != (kinds & OBJECT == 0));
    registry.add("assignable", |types, [ty]| match kinds(types, ty) {
        kinds if kinds & ARRAY != 0 => kinds | OBJECT,
        kinds => kinds,
    });
    registry.add("only", |types, [ty, kind]| {
        let wanted = if types.store().text(kind) == "function" { FUNCTION } else { OBJECT | ARRAY };
        match Vec::from_iter(types.members(ty).into_iter().filter(|&it| kinds(types, it) & !wanted == 0))[..] {
            _ if types.get(ty) == Type::Any => ty,
            [only] => only,
            _ => types.make(Type::Hole),
        }
    });
    registry.add("key", |types, [ty, link]| key(types, ty, types.store().text(link) == PROTOTYPE));
    registry.add("sum", |types, [one, other]| sum(types, one, other));
    registry.add("members", |types, [ty]| match (types.get(ty), kinds(types, ty)) {
        (Type::Fresh(object), _) => object,
        (Type::Items(element, _), _) => types.global("Array", &[widened(types, element)]),
        (Type::Tuple(_), _) => tuple_members(types, ty).unwrap_or(types.make(Type::Hole)),
        (_, STRING) => types.global("StringPrototype", &[]),
        (_, NUMBER) => types.global("NumberPrototype", &[]),
        (_, FUNCTION) => types.global("FunctionPrototype", &[]),
        (_, kinds) if kinds & NULLISH == 0 && kinds != 0 => types.global("ObjectMembers", &[]),
        _ => types.make(Type::Hole),
    });
    registry.add("flaw", |types, [found]| {
        let is_flaw = |&member: &Value| matches!(types.get(member), Type::Fault(..) | Type::Missing(_));
        types.members(found).into_iter().find(is_flaw).unwrap_or(types.make(Type::Bot))
    });
    registry.add("kept", |types, [ty, wanted, strings]| each(types, ty, |member| kept(types, member, wanted, strings)));
    registry.add("refined", |types, [ty, before, after]| match types.get(ty) {
        _ if before == after => ty,
        Type::Variable(..) if !types.is_pattern(ty) && types.get(after) != Type::Bot => {
            types.make(Type::Refined(after, ty))
        }
        _ => after,
    });
    registry.add("settled", |types, [ty]| settled(types, ty));
    registry.add("widened", |types, [ty]| widened(types, ty));
    registry.add("awaited", |types, [ty, exposed]| {
        // A promise may be behind a type that names no key.
        let value = |member| match types.get(member) {
            Type::Object(_, entries, _) if types.items(entries).is_empty() => Some(types.make(Type::Top)),
            _ if member == types.base("Object") => Some(types.make(Type::Top)),
            _ => types.entry_for(member, "[value]").map(|entry| types.sides(entry.ty)[0]),
        };
        match types.members(exposed).into_iter().any(|member| value(member).is_some()) {
            true => each(types, exposed, |member| value(member).unwrap_or(member)),
            false => ty,
        }
    });
    registry.add("library", |types, [name, argument]| {
        let arguments = Vec::from_iter((types.get(argument) != Type::Hole).then_some(argument));
        types.global(types.store().text(name), &arguments)
    });
}

pub(super) fn each(types: &Types, union: Value, change: impl Fn(Value) -> Value) -> Value {
    let members = types.members(union);
    let changed = Vec::from_iter(members.iter().map(|&member| change(member)));
    if changed == members { union } else { types.union(changed) }
}

pub(super) fn may_be_object(types: &Types, ty: Value) -> bool {
    kinds(types, ty) & OBJECTS != 0
}

/// Its kinds, and those that may fit it though it is not known by them.
fn fitting(types: &Types, ty: Value) -> u32 {
    let is_open = matches!(types.get(ty), Type::Object(_, _, absent) if types.get(absent) != Type::Others);
    kinds(types, ty) | if is_open { ARRAY } else { 0 }
}

/// What the values of an exposed type can be.
fn kinds(types: &Types, ty: Value) -> u32 {
    match types.get(ty) {
        _ if types.is_pattern(ty) => STRING,
        Type::Bot => 0,
        Type::Base(name) => BASES.iter().find(|base| base.0 == types.store().text(name)).map_or(ALL, |base| base.1),
        Type::Either(one, other) => kinds(types, one) | kinds(types, other),
        Type::Both(one, other) => match [one, other].map(|side| kinds(types, side)) {
            [FUNCTION, _] | [_, FUNCTION] => FUNCTION,
            [ARRAY, OBJECT] | [OBJECT, ARRAY] => ARRAY,
            [one, other] if one & other == 0 => other,
            [one, other] => one & other,
        },
        Type::Function(..) | Type::Constructor(_) | Type::Forall(..) => FUNCTION,
        Type::Items(..) | Type::Tuple(_) => ARRAY,
        Type::Object(..) if types.entry_for(ty, ARRAY_MARK).is_some() => ARRAY,
        Type::Object(..) | Type::Fresh(_) => OBJECT,
        _ => ALL,
    }
}

fn kept(types: &Types, ty: Value, wanted: u32, strings: Value) -> Value {
    match types.get(ty) {
        _ if kinds(types, ty) & wanted == 0 => types.make(Type::Bot),
        _ if types.is_pattern(ty) => types.meet(ty, strings),
        Type::Top if wanted.count_ones() < ALL.count_ones() - 3 => {
            let bases = BASES.iter().filter(|base| base.1 & wanted & !FUNCTION != 0 || base.1 == wanted & FUNCTION);
            let strings = (wanted & STRING != 0).then_some(strings);
            types.union(bases.map(|base| types.base(base.0)).chain(strings))
        }
        _ => ty,
    }
}

fn regex(types: &Types, source: &str) -> Value {
    types.make(Type::Regex(types.store().symbol(source), types.store().symbol(source)))
}

fn key(types: &Types, ty: Value, is_script: bool) -> Value {
    let keys = each(types, ty, |member| match types.get(member) {
        _ if is_script && member == types.base("Num") => regex(types, "[0-9]+"),
        Type::Any => member,
        _ if types.is_pattern(member) => member,
        _ => fault(types, "not a key", ty),
    });
    let is_empty =
        types.get(keys) == Type::Bot || types.is_pattern(keys) && types.includes(types.make(Type::Bot), keys);
    if is_empty && !is_script { fault(types, "no key", ty) } else { keys }
}

fn sum(types: &Types, one: Value, other: Value) -> Value {
    let text = |ty| match types.get(ty) {
        _ if types.is_pattern(ty) && types.depth(ty) <= MAX_SUM_DEPTH => ty,
        _ if ty == types.base("Num") => regex(types, r"-?([0-9][-+.0-9e]*|Infinity)|NaN"),
        _ => types.make(Type::Str),
    };
    let operands = [one, other].map(|ty| (types.get(ty), kinds(types, ty)));
    match operands {
        [(Type::Bot, _), _] | [_, (Type::Bot, _)] => types.make(Type::Bot),
        [(_, STRING), _] | [_, (_, STRING)] => concat(types, text(one), text(other)),
        [(Type::Any, _), _] | [_, (Type::Any, _)] => types.make(Type::Any),
        [(_, NUMBER), (_, NUMBER)] | [(_, BIGINT), (_, BIGINT)] => one,
        [(_, left), (_, right)] if (left | right) & !(STRING | NUMBER) == 0 => {
            types.union([types.make(Type::Str), types.base("Num")])
        }
        [(_, left), _] => fault(types, "not summable", if left & !(STRING | NUMBER) == 0 { other } else { one }),
    }
}

pub(super) fn settled(types: &Types, ty: Value) -> Value {
    each(types, without_empty(types, ty), |member| match types.get(member) {
        Type::Fresh(_) | Type::Items(..) => widened(types, member),
        _ => member,
    })
}

/// An empty literal may be any array, so in `lists.get(key) ?? []` it is of the other's type.
fn without_empty(types: &Types, ty: Value) -> Value {
    let is_empty = |it| matches!(types.get(it), Type::Items(element, _) if types.get(element) == Type::Bot);
    let is_array = |it| matches!(types.get(it), Type::Items(..)) || argument(types, it, "Array").is_some();
    match types.members(ty).into_iter().any(|it| is_array(it) && !is_empty(it)) {
        true => types.union(types.members(ty).into_iter().filter(|&it| !is_empty(it))),
        false => ty,
    }
}

pub(super) fn widened(types: &Types, ty: Value) -> Value {
    each(types, without_empty(types, ty), |member| match types.get(member) {
        Type::Fresh(object) => {
            let Type::Object(link, entries, absent) = types.get(object) else { return object };
            let entries = types.entries(entries).map(|entry| Entry { ty: widened(types, entry.ty), ..entry });
            types.object(link, entries.collect(), absent)
        }
        Type::Items(element, _) => types.global("Array", &[widened(types, element)]),
        Type::Refined(_, whole) => widened(types, whole),
        Type::Both(view, whole) if matches!(types.get(view), Type::Fresh(_)) => widened(types, whole),
        Type::Variable(name, _) if !types.spelling(name).starts_with('\'') => member,
        _ if types.is_pattern(member) => types.make(Type::Str),
        _ => member,
    })
}
