//! Functors about signatures, and the guesses for a generic function's variables, which subtyping then checks.

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Type, Types};

use super::values::{argument, settled, widened};
use super::{both, fault};
use crate::registry::Registry;

pub(super) fn register(registry: &mut Registry<Types>) {
    registry.add("signature", |types, [callee, is_new]| {
        let signatures = types.members(callee).into_iter().map(|member| signature(types, member, is_new != 0));
        let merged = signatures.reduce(|one, other| merged(types, one?, other?));
        let cause = if is_new == 0 { "not a function" } else { "not a constructor" };
        merged.unwrap_or(Some(anything(types, Type::Bot))).unwrap_or_else(|| fault(types, cause, callee))
    });
    registry.add("instance", |types, [signature]| match types.get(loosely(types, signature)) {
        Type::Function(.., result) => result,
        _ => signature,
    });
    registry.add("constructing", |types, [function, instance]| {
        let found = signature(types, function, true).or_else(|| signature(types, function, false));
        let body = found.map(|found| types.get(loosely(types, found)));
        types.make(match body.unwrap_or(types.get(anything(types, Type::Any))) {
            Type::Function(_, parameters, rest, _) => Type::Function(types.make(Type::Top), parameters, rest, instance),
            other => other,
        })
    });
    registry.add("filled", |types, [written, hint]| {
        let hint = if types.get(hint) == Type::Any { anything(types, Type::Any) } else { hint };
        let (Type::Function(this, parameters, rest, result), Type::Function(_, _, more, wanted)) =
            (types.get(written), types.get(hint))
        else {
            return written;
        };
        let or = |own: Value, other: Value| if types.get(own) == Type::Hole { other } else { own };
        let parameters =
            (0..).zip(types.items(parameters)).map(|(position, &own)| or(own, given(types, hint, position)));
        let wanted = if matches!(types.get(wanted), Type::Top | Type::Any) { result } else { wanted };
        let (this, parameters) = (or(this, taken(types, hint, -1)), types.row(&parameters.collect::<Vec<_>>()));
        types.make(Type::Function(this, parameters, or(rest, more), or(result, wanted)))
    });
    registry.add("plugged", |types, [function]| {
        types.map(function, &mut |part, _| if types.get(part) == Type::Hole { types.make(Type::Any) } else { part })
    });
    registry.add("taken", |types, [function, position]| taken(types, function, position as i32));
    registry.add("given", |types, [function, position]| given(types, function, position as i32));

    registry.add("unsolved", |types, [signature, hint]| {
        let (bounds, body) = quantifiers(types, signature);
        let mut guess = Guess { types, solution: vec![types.make(Type::Hole); bounds.len()], bounds };
        if let Type::Function(.., result) = types.get(body)
            && let Type::Named(..) = types.get(result)
        {
            types.members(hint).into_iter().for_each(|wanted| guess.learn(result, wanted, false));
        }
        types.row(&guess.solution)
    });
    registry.add("formal", |types, [signature, solution, position]| {
        let (formal, solution) =
            (taken(types, quantifiers(types, signature).1, position as i32), types.items(solution));
        let or_any = |&ty: &Value| if types.get(ty) == Type::Hole { types.make(Type::Any) } else { ty };
        let known = Vec::from_iter(solution.iter().map(or_any));
        types.union(types.members(formal).into_iter().map(|member| {
            match (types.get(member), types.open(member, &known)) {
                // A result that has a variable to solve is inferred.
                (Type::Function(.., result), opened) if types.open(result, solution) != types.open(result, &known) => {
                    let Type::Function(this, parameters, rest, _) = types.get(opened) else { return opened };
                    types.make(Type::Function(this, parameters, rest, types.make(Type::Hole)))
                }
                (Type::Bound(_), _) => types.open(member, solution),
                (_, opened) => opened,
            }
        }))
    });
    registry.add("solved", |types, [signature, solution, position, actual]| {
        let (bounds, body) = quantifiers(types, signature);
        let mut guess = Guess { types, bounds, solution: types.items(solution).to_vec() };
        if let Type::Refined(exposed, written) = types.get(actual) {
            [written, exposed].into_iter().for_each(|it| guess.learn(taken(types, body, position as i32), it, true));
        }
        types.row(&guess.solution)
    });
    registry.add("specialised", |types, [signature, solution]| {
        types.open(quantifiers(types, signature).1, &completed(types, signature, solution))
    });
    registry.add("within", |types, [signature, solution, index]| {
        let (solution, index) = (completed(types, signature, solution), index as usize);
        types.store().term(&[
            0,
            solution[index],
            types.open(quantifiers(types, signature).0[index], &solution[..index]),
        ])
    });
}

fn anything(types: &Types, result: Type) -> Value {
    types.make(Type::Function(types.make(Type::Any), types.row(&[]), types.make(Type::Any), types.make(result)))
}

fn signature(types: &Types, callee: Value, is_new: bool) -> Option<Value> {
    match types.get(callee) {
        Type::Any => Some(anything(types, Type::Any)),
        Type::Function(..) if !is_new => Some(callee),
        Type::Forall(..) if !is_new => {
            matches!(types.get(quantifiers(types, callee).1), Type::Function(..)).then_some(callee)
        }
        Type::Constructor(signature) if is_new => Some(signature),
        Type::Both(one, other) => signature(types, one, is_new).or_else(|| signature(types, other, is_new)),
        _ => None,
    }
}

/// What a call of either function must pass, and may get.
fn merged(types: &Types, one: Value, other: Value) -> Option<Value> {
    let (Type::Function(_, ours, our_rest, a), Type::Function(_, theirs, their_rest, b)) =
        (types.get(one), types.get(other))
    else {
        return None;
    };
    // A function ignores what it has no parameter for.
    let both = |s: Value, t: Value| match (types.get(s), types.get(t)) {
        (Type::Bot, _) => t,
        (_, Type::Bot) => s,
        _ => both(types, s, t),
    };
    let at = |position| both(taken(types, one, position), taken(types, other, position));
    let parameters = Vec::from_iter((0..types.items(ours).len().max(types.items(theirs).len()) as i32).map(at));
    Some(types.make(Type::Function(at(-1), types.row(&parameters), both(our_rest, their_rest), types.union([a, b]))))
}

/// The type of a parameter, or of `this` at -1.
fn taken(types: &Types, function: Value, position: i32) -> Value {
    let Type::Function(this, parameters, rest, _) = types.get(function) else { return types.make(Type::Any) };
    usize::try_from(position).map_or(this, |position| types.items(parameters).get(position).copied().unwrap_or(rest))
}

fn given(types: &Types, function: Value, position: i32) -> Value {
    match types.get(function) {
        Type::Function(_, parameters, rest, _) if position >= types.items(parameters).len() as i32 => {
            types.union([rest, types.base("Undefined")])
        }
        _ => taken(types, function, position),
    }
}

/// The bounds of the quantifiers around a type, outermost first, and that type.
fn quantifiers(types: &Types, mut ty: Value) -> (Vec<Value>, Value) {
    let mut bounds = Vec::new();
    while let Type::Forall(bound, body) = types.get(ty) {
        bounds.push(bound);
        ty = body;
    }
    (bounds, ty)
}

/// With `_` for its variables.
fn loosely(types: &Types, signature: Value) -> Value {
    let (bounds, body) = quantifiers(types, signature);
    types.open(body, &vec![types.make(Type::Any); bounds.len()])
}

/// A variable that nothing has settled is its bound.
fn completed(types: &Types, signature: Value, solution: Value) -> Vec<Value> {
    let mut complete = Vec::new();
    for (&ty, bound) in types.items(solution).iter().zip(quantifiers(types, signature).0) {
        complete.push(if types.get(ty) == Type::Hole { types.open(bound, &complete) } else { ty });
    }
    complete
}

struct Guess<'a> {
    types: &'a Types,
    bounds: Vec<Value>,
    solution: Vec<Value>,
}

impl Guess<'_> {
    /// The first type that is met for a variable stands. With `widens`, it is that of a value, and may be a literal's.
    fn learn(&mut self, formal: Value, actual: Value, widens: bool) {
        let types = self.types;
        let is_iterable = || argument(types, formal, "Iterable").is_some();
        match (types.get(formal), types.get(actual)) {
            _ if !types.is_open(formal) => {}
            (Type::Bound(index), _) => {
                let Some(index) = self.solution.len().checked_sub(index as usize + 1) else { return };
                if matches!(types.get(self.solution[index]), Type::Hole | Type::Bot) {
                    let is_free = widens && types.get(self.bounds[index]) == Type::Top;
                    self.solution[index] = if is_free { widened(types, actual) } else { settled(types, actual) };
                }
            }
            (_, Type::Any) => types.parts(formal).into_iter().for_each(|part| self.learn(part.0, actual, false)),
            (Type::Either(..), _) => {
                // A bare variable gets what no other alternative has taken.
                let mut formals = types.members(formal);
                formals.sort_by_key(|&member| matches!(types.get(member), Type::Bound(_)));
                let rest = types.union(types.members(actual).into_iter().filter(|it| !formals.contains(it)));
                formals.into_iter().for_each(|member| self.learn(member, rest, widens));
            }
            (_, Type::Either(one, other) | Type::Both(one, other) | Type::Refined(other, one)) => {
                [one, other].into_iter().for_each(|side| self.learn(formal, side, widens))
            }
            (Type::Named(scope, name, ours), Type::Named(other_scope, other, theirs))
                if (scope, name) == (other_scope, other) =>
            {
                types.items(ours).iter().zip(types.items(theirs)).for_each(|(&f, &a)| self.learn(f, a, false))
            }
            (Type::Named(_, _, ours), Type::Items(items))
                if argument(types, formal, "Array").is_some() || is_iterable() =>
            {
                self.learn(types.items(ours)[0], items, true)
            }
            (Type::Named(_, _, ours), Type::Object(_, theirs, _)) if is_iterable() => {
                let found = types.meeting(theirs, types.text("[element]"));
                found.into_iter().for_each(|entry| self.learn(types.items(ours)[0], entry.ty, false))
            }
            (Type::Function(_, ours, _, wanted), Type::Function(_, theirs, _, result)) => {
                self.learn(wanted, result, widens);
                let pairs = types.items(ours).iter().zip(types.items(theirs));
                pairs.for_each(|(&formal, &actual)| self.learn(formal, actual, false));
            }
            (Type::Object(..), Type::Fresh(object)) => self.learn_members(formal, object, true),
            (Type::Object(..), Type::Object(..)) => self.learn_members(formal, actual, false),
            _ => {}
        }
    }

    fn learn_members(&mut self, formal: Value, actual: Value, widens: bool) {
        let types = self.types;
        let (Type::Object(_, ours, _), Type::Object(_, theirs, _)) = (types.get(formal), types.get(actual)) else {
            return;
        };
        for entry in types.entries(ours) {
            self.learn(entry.ty, types.union(types.meeting(theirs, entry.keys).iter().map(|it| it.ty)), widens);
        }
    }
}
