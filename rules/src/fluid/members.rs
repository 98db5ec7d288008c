//! Functors about JavaScript's members: methods, accessors, and the marks of classes.

use isopath_engine::Value;
use isopath_vocabulary::fluid::{ARRAY_MARK, Entry, Hidden, MemberKind, PROTOTYPE, Type, Types};

use super::values::{each, may_be_object, settled};
use crate::registry::Registry;

pub(super) fn register(registry: &mut Registry<Types>) {
    registry.add("hidden", |types, [keys]| {
        types.store().symbol(match types.hidden(keys) {
            Some(Hidden::Class) => "class",
            Some(Hidden::Early) => "early",
            Some(_) => "other",
            None => "",
        })
    });
    registry.add("described", |types, [object, keys]| {
        match types.literal(keys).filter(|key| Hidden::of(key).is_some()) {
            Some(key) => types.entry_for(object, key).map_or(types.make(Type::Bot), |entry| entry.keys),
            None => types.make(Type::Either(types.named(object), types.absent(object))),
        }
    });
    registry.add("locked", |types, [entries]| {
        let is_locked =
            |it: &Entry| types.member_kind(it.ty).is_some() && types.get(types.sides(it.ty)[1]) == Type::Bot;
        types.union(types.entries(entries).filter(is_locked).map(|entry| entry.keys))
    });
    registry.add("read_as", |types, [found]| each(types, found, |member| types.sides(member)[0]));
    registry.add("written_as", |types, [member]| types.sides(member)[1]);
    registry.add("read", |types, [found, mode]| match types.get(found) {
        Type::Missing(key) => types.make(Type::Fault(types.store().symbol("missing"), types.make(Type::Bot), key)),
        _ => each(types, found, |member| match types.get(member) {
            Type::Missing(_) => types.base("Undefined"),
            _ if types.store().text(mode) == "call" => types.sides(member)[0],
            _ => detached(types, member),
        }),
    });
    registry.add("lent", |types, [found, keys]| {
        each(types, found, |member| match types.member_kind(member) {
            Some(MemberKind::Accessor) => {
                let cause = types.store().symbol("inherited accessor");
                types.make(Type::Fault(cause, member, super::witness(types, keys)))
            }
            _ => detached(types, member),
        })
    });
    registry.add("blaming", |types, [found, holder]| match types.get(found) {
        Type::Fault(cause, _, witness) => types.make(Type::Fault(cause, holder, witness)),
        _ => found,
    });
    registry.add("marks", |types, [object]| types.row(&marks(types, object)));
    registry.add("kinship", |types, [ty, instance]| types.store().symbol(kinship(types, ty, instance)));
    registry.add("early", |types, [key]| {
        types.union([types.literal(key).unwrap_or("*"), "*"].map(|name| types.text(&format!("[early {name}]"))))
    });
    registry.add("prototype", |types, [instance, this]| prototype(types, instance, this));
    registry.add("frozen", |types, [literal]| frozen(types, literal));
}

/// A member's value, away from its object.
pub(super) fn detached(types: &Types, member: Value) -> Value {
    match (types.member_kind(member), types.sides(member)[0]) {
        (Some(MemberKind::Method), function) => types.make(Type::Called(function, types.make(Type::Bot))),
        (_, value) => value,
    }
}

fn marks(types: &Types, ty: Value) -> Vec<Value> {
    match types.get(ty) {
        Type::Object(_, entries, _) => {
            let keys = types.entries(entries).map(|entry| entry.keys);
            keys.filter(|&keys| matches!(types.hidden(keys), Some(Hidden::Class | Hidden::BuiltIn))).collect()
        }
        Type::Both(one, other) => [marks(types, one), marks(types, other)].concat(),
        Type::Items(..) | Type::Tuple(_) => vec![types.text(ARRAY_MARK)],
        _ => Vec::new(),
    }
}

fn kinship(types: &Types, ty: Value, instance: Value) -> &'static str {
    let (ours, theirs) = (marks(types, ty), marks(types, instance));
    let includes = |all: &[Value], some: &[Value]| !some.is_empty() && some.iter().all(|it| all.contains(it));
    let object = if let Type::Fresh(object) = types.get(ty) { object } else { ty };
    let is_literal = types.entry_for(object, PROTOTYPE).is_some_and(|it| it.ty == types.global("ObjectPrototype", &[]));
    match () {
        _ if includes(&ours, &theirs) => "always",
        _ if !may_be_object(types, ty) || is_literal && !theirs.is_empty() => "never",
        _ if ours.is_empty() || theirs.is_empty() || includes(&theirs, &ours) => "maybe",
        _ => "other",
    }
}

/// The methods of an instance, which can be called on `this`. For `super`, which is `Top` here, the accessors too.
fn prototype(types: &Types, instance: Value, this: Value) -> Value {
    let Type::Object(link, entries, _) = types.get(instance) else { return instance };
    let is_super = types.get(this) == Type::Top;
    let inherited = types.entries(entries).filter(|it| types.store().text(it.presence) == "^");
    let entries = inherited.filter(|it| types.hidden(it.keys).is_none()).filter_map(|entry| {
        let ty = match (types.member_kind(entry.ty), types.sides(entry.ty)[0]) {
            _ if is_super => return Some(entry),
            (Some(MemberKind::Accessor), _) => return None,
            (Some(MemberKind::Method), function) => types.make(Type::Called(function, this)),
            (_, value) => value,
        };
        Some(Entry { ty: types.read_only(MemberKind::Value, ty), ..entry })
    });
    types.object(link, entries.collect(), types.make(Type::Bot))
}

fn frozen(types: &Types, literal: Value) -> Value {
    let settle = |row| types.row(&Vec::from_iter(types.items(row).iter().map(|&it| settled(types, it))));
    match types.get(literal) {
        Type::Items(element, positions) if types.items(positions).is_empty() => {
            types.global("ReadonlyArray", &[settled(types, element)])
        }
        Type::Items(_, positions) => types.make(Type::Tuple(settle(positions))),
        Type::Fresh(object) if let Type::Object(link, entries, absent) = types.get(object) => {
            let lock = |entry: Entry| match types.member_kind(entry.ty) {
                _ if types.get(entry.keys) == Type::Text(link) => entry,
                kind => {
                    let value = settled(types, types.sides(entry.ty)[0]);
                    Entry { ty: types.read_only(kind.unwrap_or(MemberKind::Value), value), ..entry }
                }
            };
            types.object(link, types.entries(entries).map(lock).collect(), absent)
        }
        _ => literal,
    }
}
