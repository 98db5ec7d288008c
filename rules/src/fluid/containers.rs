//! Functors about arrays, tuples and the other built-in containers.

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Entry, MemberKind, PROTOTYPE, Type, Types};

use super::values::each;
use crate::registry::Registry;

/// How each argument of a built-in type varies: `+` with it, `-` against it, `=` not at all.
const VARIANCES: [(&str, &str); 11] = [
    ("Array", "="),
    ("ReadonlyArray", "+"),
    ("Sparse", "+"),
    ("Iterable", "+"),
    ("Iterator", "+"),
    ("Promise", "+"),
    ("Set", "="),
    ("WeakSet", "="),
    ("Map", "=="),
    ("WeakMap", "=="),
    ("Matcher", "++-"),
];

pub(super) fn register(registry: &mut Registry<Types>) {
    registry.add("contents", |types, [s, t]| types.row(contents(types, s, t).unwrap_or_default().as_flattened()));
    registry.test("is_container", |types, [ty]| variances(types, ty).is_some());
    registry.add("nth", |types, [collection, position, element]| {
        each(types, collection, |member| match positions(types, member) {
            Some(all) => all.get(position as usize).copied().unwrap_or(types.base("Undefined")),
            None => element,
        })
    });
    registry.test("is_trusted", |types, [collection, position]| {
        types.members(collection).into_iter().any(|member| is_trusted(types, member, position))
    });
    registry
        .test("indexes", |types, [entry]| types.entries(types.row(&[entry])).any(|it| takes_all_indexes(types, it)));
}

/// The `T` of a built-in `Name<T>`.
pub(super) fn argument(types: &Types, ty: Value, name: &str) -> Option<Value> {
    let Type::Named(_, _, arguments) = types.get(ty) else { return None };
    types.items(arguments).first().copied().filter(|&element| types.global(name, &[element]) == ty)
}

/// What a loop over it gets, if that is plain from its form.
pub(super) fn element(types: &Types, ty: Value) -> Option<Value> {
    match types.get(ty) {
        Type::Items(element, _) => Some(element),
        Type::Tuple(elements) => Some(types.union(types.items(elements).iter().copied())),
        Type::Object(..) => types.entry_for(ty, "[element]").map(|entry| types.sides(entry.ty)[0]),
        _ => {
            ["Array", "ReadonlyArray", "Iterable", "Iterator", "Set"].iter().find_map(|name| argument(types, ty, name))
        }
    }
}

/// The type of each element of a literal or a tuple.
fn positions(types: &Types, ty: Value) -> Option<&[Value]> {
    match types.get(ty) {
        Type::Items(_, row) | Type::Tuple(row) => Some(types.items(row)).filter(|all| !all.is_empty()),
        Type::Both(one, other) => positions(types, one).or_else(|| positions(types, other)),
        _ => None,
    }
}

/// The object type with the members of a tuple.
pub(super) fn tuple_members(types: &Types, tuple: Value) -> Option<Value> {
    let entry = |(index, &ty): (usize, _)| {
        Entry::new(types, types.text(&index.to_string()), "!", types.read_only(MemberKind::Value, ty))
    };
    let entries = positions(types, tuple)?.iter().enumerate().map(entry).collect();
    let own = types.object(types.store().symbol(PROTOTYPE), entries, types.make(Type::Bot));
    Some(types.make(Type::Both(own, types.global("ReadonlyArray", &[element(types, tuple)?]))))
}

fn variances(types: &Types, ty: Value) -> Option<&'static str> {
    let Type::Named(scope, name, _) = types.get(ty) else { return None };
    let is_it = |it: &&(&str, _)| scope == types.store().symbol("") && it.0 == types.store().text(name);
    VARIANCES.iter().find(is_it).map(|it| it.1)
}

fn contents(types: &Types, s: Value, t: Value) -> Option<Vec<[Value; 2]>> {
    let is_array = || matches!(types.get(s), Type::Items(..) | Type::Tuple(_)) || argument(types, s, "Array").is_some();
    match (types.get(s), types.get(t)) {
        (Type::Named(scope, name, ours), Type::Named(same_scope, same, theirs))
            if (scope, name) == (same_scope, same) =>
        {
            let pairs = types.items(ours).iter().zip(types.items(theirs)).zip(variances(types, s)?.chars());
            let premises = |((&a, &b), sign)| [([a, b], '-'), ([b, a], '+')].into_iter().filter(move |it| it.1 != sign);
            Some(pairs.flat_map(premises).map(|it| it.0).collect())
        }
        (Type::Items(..) | Type::Tuple(_), Type::Tuple(theirs)) => {
            let ours = positions(types, s).filter(|ours| ours.len() == types.items(theirs).len())?;
            Some(ours.iter().zip(types.items(theirs)).map(|(&a, &b)| [a, b]).collect())
        }
        (Type::Object(..), _) => None,
        (Type::Items(own, _), _) if let Some(wanted) = argument(types, t, "Array") => Some(vec![[own, wanted]]),
        _ => {
            let wanted =
                argument(types, t, "ReadonlyArray").filter(|_| is_array()).or(argument(types, t, "Iterable"))?;
            Some(vec![[element(types, s)?, wanted]])
        }
    }
}

fn takes_all_indexes(types: &Types, entry: Entry) -> bool {
    let is_sure = types.store().text(entry.presence) != "?" && types.literal(entry.keys).is_none();
    is_sure && types.includes(entry.keys, types.text("4294967294"))
}

fn is_trusted(types: &Types, ty: Value, position: Value) -> bool {
    match (positions(types, ty), types.get(ty)) {
        (Some(all), _) => position as usize >= all.len(),
        (_, Type::Both(one, other)) => is_trusted(types, one, position) || is_trusted(types, other, position),
        (_, Type::Object(_, entries, _)) => {
            types.entry_for(ty, "[element]").is_some() || types.entries(entries).any(|it| takes_all_indexes(types, it))
        }
        (_, other) => matches!(other, Type::Items(..)) || types.is_pattern(ty),
    }
}
