//! Functors about signatures.

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Type, Types};

use super::inference::{completed, quantifiers};
use super::{both, fault};
use crate::registry::Registry;

pub(super) fn register(registry: &mut Registry<Types>) {
    registry.add("signatures", |types, [callee, is_new, count]| {
        let all = signatures(types, callee, is_new != 0);
        let fitting = Vec::from_iter(all.iter().copied().filter(|&it| takes(types, it, count as usize)));
        types.row(if fitting.is_empty() { &all[all.len() - 1..] } else { &fitting })
    });
    registry.add("signature", |types, [callee, is_new]| signatures(types, callee, is_new != 0)[0]);
    registry.add("loosely", |types, [signature]| {
        let (bounds, body) = quantifiers(types, signature);
        types.open(body, &vec![types.make(Type::Any); bounds.len()])
    });
    registry.add("instance", |types, [signature]| instance(types, signature, |_, bound| bound));
    registry.add("some_instance", |types, [signature, site]| {
        instance(types, signature, |index, bound| types.make(Type::Variable(types.name(site, "?", index), bound)))
    });
    registry.add("constructing", |types, [function, instance]| {
        let found = overloads(types, function, false).pop().unwrap_or(anything(types, Type::Any));
        let Type::Function(_, parameters, rest, _) = types.get(found) else { return found };
        let signature = types.make(Type::Function(types.make(Type::Top), parameters, rest, instance));
        // A generic class's instance has its variables as arguments.
        types.parts(instance).into_iter().rfold(signature, |body, (variable, _)| match types.get(variable) {
            Type::Variable(_, bound) => types.make(Type::Forall(bound, types.close(body, &[variable]))),
            _ => body,
        })
    });
    registry.add("called", |types, [function, this]| {
        types.each_signature(function, &|[own, parameters, rest, result]| {
            [both(types, own, this), parameters, rest, result]
        })
    });
    registry.add("remaining", |types, [function, count]| match types.get(function) {
        Type::Forall(..) if count > 0 || types.is_open(taken(types, quantifiers(types, function).1, -1)) => {
            fault(types, "generic, so only its `this` can be bound", function)
        }
        _ => types.each_signature(function, &|[_, parameters, rest, result]| {
            let left = types.items(parameters).get(count as usize..).unwrap_or_default();
            [types.make(Type::Top), types.row(left), rest, result]
        }),
    });
    registry.add("filled", |types, [written, hint]| filled(types, written, hint));
    registry.add("plugged", |types, [function]| {
        types.map(function, &mut |part, _| if types.get(part) == Type::Hole { types.make(Type::Any) } else { part })
    });
    registry.add("taken", |types, [function, position]| taken(types, function, position as i32));
    registry.test("has_rest", |types, [function]| has_rest(types, function));
    registry.add("given", |types, [function, position]| given(types, function, position as i32));
}

fn anything(types: &Types, result: Type) -> Value {
    types.make(Type::Function(types.make(Type::Any), types.row(&[]), types.make(Type::Any), types.make(result)))
}

/// The ways to call it, or else a fault. A union has one, which serves each of its members.
fn signatures(types: &Types, callee: Value, is_new: bool) -> Vec<Value> {
    let found = match types.members(callee)[..] {
        [] => vec![anything(types, Type::Bot)],
        [only] => overloads(types, only, is_new),
        ref members => {
            let each = members.iter().map(|&member| overloads(types, member, is_new).into_iter().next());
            Vec::from_iter(each.reduce(|one, other| merged(types, one?, other?)).flatten())
        }
    };
    let cause = if is_new { "not a constructor" } else { "not a function" };
    if found.is_empty() { vec![fault(types, cause, callee)] } else { found }
}

fn overloads(types: &Types, callee: Value, is_new: bool) -> Vec<Value> {
    match types.get(callee) {
        Type::Any => vec![anything(types, Type::Any)],
        Type::Constructor(signature) if is_new => overloads(types, signature, false),
        Type::Both(one, other) => [overloads(types, one, is_new), overloads(types, other, is_new)].concat(),
        _ if !is_new && matches!(types.get(quantifiers(types, callee).1), Type::Function(..)) => vec![callee],
        _ => Vec::new(),
    }
}

/// Whether it can take so many arguments, as far as is plain from its form.
fn takes(types: &Types, signature: Value, count: usize) -> bool {
    let function = quantifiers(types, signature).1;
    let Type::Function(_, parameters, ..) = types.get(function) else { return true };
    let is_optional = |&ty: &Value| {
        let may_be_undefined = |&it: &Value| {
            it == types.base("Undefined")
                || matches!(types.get(it), Type::Top | Type::Any | Type::Named(..) if !is_built_in(types, it))
        };
        types.members(ty).iter().any(may_be_undefined)
    };
    types.items(parameters).get(count..).map_or(has_rest(types, function), |left| left.iter().all(is_optional))
}

fn is_built_in(types: &Types, ty: Value) -> bool {
    matches!(types.get(ty), Type::Named(scope, ..) if scope == types.store().symbol(""))
}

fn instance(types: &Types, signature: Value, choose: impl Fn(u32, Value) -> Value) -> Value {
    let (bounds, body) = quantifiers(types, signature);
    let solution = completed(types, signature, &vec![types.make(Type::Hole); bounds.len()]);
    let solution = Vec::from_iter((0..).zip(solution).map(|(index, bound)| choose(index, bound)));
    match types.get(types.open(body, &solution)) {
        Type::Function(.., result) => result,
        _ => signature,
    }
}

/// What a call of either function must pass, and may get.
fn merged(types: &Types, one: Value, other: Value) -> Option<Value> {
    let (Type::Function(_, ours, _, a), Type::Function(_, theirs, _, b)) = (types.get(one), types.get(other)) else {
        return (one == other).then_some(one);
    };
    let count = types.items(ours).len().max(types.items(theirs).len()) as i32;
    // Past its parameters, a function takes anything if it ignores it, and else nothing.
    let accepted = |function, position: i32| match types.get(function) {
        Type::Function(_, own, rest, _) if position >= types.items(own).len() as i32 => match types.get(rest) {
            Type::Others => types.make(Type::Top),
            Type::Bot => types.base("Undefined"),
            _ => rest,
        },
        _ => taken(types, function, position),
    };
    let at = |position| both(types, accepted(one, position), accepted(other, position));
    let rest = if has_rest(types, one) || has_rest(types, other) { at(count) } else { types.make(Type::Bot) };
    Some(types.make(Type::Function(at(-1), types.row(&Vec::from_iter((0..count).map(at))), rest, types.union([a, b]))))
}

fn filled(types: &Types, written: Value, hint: Value) -> Value {
    let hint = if types.get(hint) == Type::Any { anything(types, Type::Any) } else { hint };
    let (Type::Function(this, parameters, rest, result), Type::Function(_, theirs, _, wanted)) =
        (types.get(written), types.get(hint))
    else {
        return written;
    };
    let or = |own: Value, other: Value| if types.get(own) == Type::Hole { other } else { own };
    let count = types.items(parameters).len() as i32;
    let more = types.union((count..=count.max(types.items(theirs).len() as i32)).map(|at| taken(types, hint, at)));
    let more = if types.get(more) == Type::Bot { types.base("Undefined") } else { more };
    let parameters = (0..).zip(types.items(parameters)).map(|(position, &own)| or(own, given(types, hint, position)));
    let wanted = if matches!(types.get(wanted), Type::Top | Type::Any) { result } else { wanted };
    let (this, parameters) = (or(this, taken(types, hint, -1)), types.row(&parameters.collect::<Vec<_>>()));
    types.make(Type::Function(this, parameters, or(rest, more), or(result, wanted)))
}

fn has_rest(types: &Types, function: Value) -> bool {
    matches!(types.get(function), Type::Function(_, _, rest, _) if !matches!(types.get(rest), Type::Bot | Type::Others))
}

/// The type of a parameter, or of `this` at -1. Past the last, it is `Top` for a function that ignores the rest.
pub(super) fn taken(types: &Types, function: Value, position: i32) -> Value {
    let Type::Function(this, parameters, rest, _) = types.get(function) else { return types.make(Type::Any) };
    let found = usize::try_from(position).map_or(this, |at| types.items(parameters).get(at).copied().unwrap_or(rest));
    if types.get(found) == Type::Others { types.make(Type::Top) } else { found }
}

pub(super) fn given(types: &Types, function: Value, position: i32) -> Value {
    match types.get(function) {
        Type::Function(_, parameters, ..) if position >= types.items(parameters).len() as i32 => {
            types.union([taken(types, function, position), types.base("Undefined")])
        }
        _ => taken(types, function, position),
    }
}
