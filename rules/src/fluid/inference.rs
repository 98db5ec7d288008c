//! Guesses for a generic function's variables, which subtyping then checks.

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Type, Types};

use super::containers::{argument, element};
use super::functions::{given, taken};
use super::values::{settled, widened};
use crate::registry::Registry;

pub(super) fn register(registry: &mut Registry<Types>) {
    registry.add("unsolved", |types, [signature, hint]| {
        let mut guess = Guess::new(types, signature);
        if let Type::Function(.., result) = types.get(quantifiers(types, signature).1)
            && let Type::Named(..) = types.get(result)
        {
            types.members(hint).into_iter().for_each(|wanted| guess.learn(result, wanted, false));
        }
        types.row(&guess.solution)
    });
    // A function of the calculus takes `this` as `Others`, which stands for none.
    registry.test("can_instantiate", |types, [s, t]| {
        matches!((types.get(s), types.get(t)), (Type::Forall(..), Type::Function(this, ..)) if types.get(this) != Type::Others)
    });
    registry.add("matched", |types, [signature, function]| types.row(&matched(types, signature, function)));
    registry.add("formal", |types, [signature, solution, position]| {
        let formal = taken(types, quantifiers(types, signature).1, position as i32);
        let (solution, complete) = (types.items(solution), completed(types, signature, types.items(solution)));
        hint(types, formal, solution, &complete)
    });
    registry.add("solved", |types, [signature, solution, position, actual]| {
        let formal = taken(types, quantifiers(types, signature).1, position as i32);
        let mut guess = Guess { solution: types.items(solution).to_vec(), ..Guess::new(types, signature) };
        if let Type::Refined(exposed, written) = types.get(actual) {
            [written, exposed].into_iter().for_each(|it| guess.learn(formal, it, true));
        }
        types.row(&guess.solution)
    });
    registry.add("specialised", |types, [signature, solution]| {
        types.open(quantifiers(types, signature).1, &completed(types, signature, types.items(solution)))
    });
    registry.add("within", |types, [signature, solution, index]| {
        let (solution, index) = (completed(types, signature, types.items(solution)), index as usize);
        let bound = types.open(quantifiers(types, signature).0[index], &solution[..index]);
        types.store().term(&[0, solution[index], bound])
    });
}

/// The bounds of the quantifiers around a type, outermost first, and that type.
pub(super) fn quantifiers(types: &Types, mut ty: Value) -> (Vec<Value>, Value) {
    let mut bounds = Vec::new();
    while let Type::Forall(bound, body) = types.get(ty) {
        bounds.push(bound);
        ty = body;
    }
    (bounds, ty)
}

/// A tuple of holes says only that an array literal is to be taken for a tuple, as in `new Map(keys.map((k) => [k, 0]))`.
fn is_unsolved(types: &Types, guess: Value) -> bool {
    match types.get(guess) {
        Type::Tuple(parts) => types.items(parts).iter().any(|&it| types.get(it) == Type::Hole),
        other => other == Type::Hole,
    }
}

/// A variable that nothing has settled is its bound.
pub(super) fn completed(types: &Types, signature: Value, solution: &[Value]) -> Vec<Value> {
    let mut complete = Vec::new();
    for (&ty, bound) in solution.iter().zip(quantifiers(types, signature).0) {
        complete.push(if is_unsolved(types, ty) { types.open(bound, &complete) } else { ty });
    }
    complete
}

/// What an argument is expected to be. A part with a variable to solve is inferred, but for a function's parameters.
fn hint(types: &Types, formal: Value, solution: &[Value], complete: &[Value]) -> Value {
    let opened = types.open(formal, complete);
    match (types.get(formal), types.get(opened)) {
        _ if types.open(formal, solution) == opened => opened,
        (Type::Function(.., result), Type::Function(this, parameters, rest, _)) => {
            let open = match types.open(result, solution) {
                known if known == types.open(result, complete) => return opened,
                known if matches!(types.get(known), Type::Tuple(_)) => Type::Others,
                _ => Type::Hole,
            };
            types.make(Type::Function(this, parameters, rest, types.make(open)))
        }
        (Type::Either(..), _) => {
            let hints = types.members(formal).into_iter().map(|member| hint(types, member, solution, complete));
            let known = types.union(hints.filter(|&it| types.get(it) != Type::Hole));
            let has_function = types.members(known).iter().any(|&it| matches!(types.get(it), Type::Function(..)));
            let has_pairs = types.members(known).iter().any(|&it| is_of_tuples(types, it));
            if has_function || has_pairs { known } else { types.make(Type::Hole) }
        }
        _ if is_of_tuples(types, formal) => types.open(formal, solution),
        _ => types.make(Type::Hole),
    }
}

fn is_of_tuples(types: &Types, ty: Value) -> bool {
    argument(types, ty, "Iterable").is_some_and(|element| matches!(types.get(element), Type::Tuple(_)))
}

fn matched(types: &Types, signature: Value, function: Value) -> Vec<Value> {
    let (mut guess, body) = (Guess::new(types, signature), quantifiers(types, signature).1);
    if let (Type::Function(_, parameters, _, result), Type::Function(.., wanted)) =
        (types.get(body), types.get(function))
    {
        for position in 0..=types.items(parameters).len() as i32 {
            guess.learn(taken(types, body, position), given(types, function, position), false);
        }
        guess.learn(result, wanted, false);
    }
    guess.solution
}

#[derive(Clone)]
struct Guess<'a> {
    types: &'a Types,
    signature: Value,
    solution: Vec<Value>,
}

impl<'a> Guess<'a> {
    fn new(types: &'a Types, signature: Value) -> Self {
        Guess { types, signature, solution: vec![types.make(Type::Hole); quantifiers(types, signature).0.len()] }
    }

    /// The first type that is met for a variable stands. With `widens`, it is that of a value, and may be a literal's.
    fn learn(&mut self, formal: Value, actual: Value, widens: bool) {
        let types = self.types;
        let (formal, actual) = (types.sides(formal)[0], types.sides(actual)[0]);
        let sequence = || ["Array", "ReadonlyArray", "Iterable"].iter().find_map(|name| argument(types, formal, name));
        match (types.get(formal), types.get(actual)) {
            _ if !types.is_open(formal) => {}
            (Type::Bound(index), _) => self.settle(index, actual, widens),
            (_, Type::Any) => types.parts(formal).into_iter().for_each(|part| self.learn(part.0, actual, false)),
            (Type::Either(..), _) => self.learn_alternatives(formal, actual, widens),
            (Type::Both(one, other), _) => [one, other].into_iter().for_each(|side| self.learn(side, actual, widens)),
            (_, Type::Either(..)) => self.learn_from_each(formal, &types.members(actual), widens),
            (_, Type::Both(one, other) | Type::Refined(other, one)) => {
                [one, other].into_iter().for_each(|side| self.learn(formal, side, widens))
            }
            (Type::Named(scope, name, ours), Type::Named(other_scope, other, theirs))
                if (scope, name) == (other_scope, other) =>
            {
                self.learn_pairs(ours, theirs, false)
            }
            (Type::Tuple(ours), Type::Tuple(theirs)) => self.learn_pairs(ours, theirs, false),
            (Type::Tuple(ours), Type::Items(_, theirs)) => self.learn_pairs(ours, theirs, true),
            (Type::Named(..), _) if let (Some(wanted), Some(found)) = (sequence(), element(types, actual)) => {
                self.learn(wanted, found, matches!(types.get(actual), Type::Items(..)))
            }
            (Type::Function(_, ours, _, wanted), Type::Function(_, theirs, _, result)) => {
                self.learn(wanted, result, widens);
                self.learn_pairs(ours, theirs, false);
            }
            (Type::Function(..), Type::Forall(..)) => {
                let expected = types.open(formal, &completed(types, self.signature, &self.solution));
                let solution = completed(types, actual, &matched(types, actual, expected));
                self.learn(formal, types.open(quantifiers(types, actual).1, &solution), widens)
            }
            (Type::Object(..), Type::Fresh(object)) => self.learn_members(formal, object, true),
            (Type::Object(..), Type::Object(..)) => self.learn_members(formal, actual, false),
            _ => {}
        }
    }

    fn settle(&mut self, index: u32, actual: Value, widens: bool) {
        let types = self.types;
        let Some(index) = self.solution.len().checked_sub(index as usize + 1) else { return };
        let old = self.solution[index];
        if let (Type::Tuple(_), Type::Items(_, row), true) =
            (types.get(old), types.get(actual), is_unsolved(types, old))
        {
            let parts = Vec::from_iter(types.items(row).iter().map(|&it| widened(types, it)));
            self.solution[index] = types.make(Type::Tuple(types.row(&parts)));
        } else if is_unsolved(types, old) || types.get(old) == Type::Bot {
            let is_free = widens && types.get(quantifiers(types, self.signature).0[index]) == Type::Top;
            self.solution[index] = if is_free { widened(types, actual) } else { settled(types, actual) };
        }
    }

    fn learn_pairs(&mut self, formals: Value, actuals: Value, widens: bool) {
        let pairs = self.types.items(formals).iter().zip(self.types.items(actuals));
        pairs.for_each(|(&formal, &actual)| self.learn(formal, actual, widens));
    }

    /// A variable gets the union of what each alternative would give it.
    fn learn_from_each(&mut self, formal: Value, actuals: &[Value], widens: bool) {
        let (types, start) = (self.types, self.clone());
        for &actual in actuals {
            let mut guess = start.clone();
            guess.learn(formal, actual, widens);
            for (all, new) in self.solution.iter_mut().zip(guess.solution) {
                let known = [*all, new].into_iter().filter(|&it| types.get(it) != Type::Hole);
                *all = if *all == new { new } else { types.union(known) };
            }
        }
    }

    /// A bare variable gets the alternatives that no other part of the union has a use for.
    fn learn_alternatives(&mut self, formal: Value, actual: Value, widens: bool) {
        let (types, formals) = (self.types, self.types.members(formal));
        let (bare, shaped): (Vec<_>, Vec<_>) = formals.iter().partition(|&&it| matches!(types.get(it), Type::Bound(_)));
        let (start, mut left) = (self.clone(), Vec::new());
        for member in types.members(actual).into_iter().filter(|it| !formals.contains(it)) {
            let mut guess = start.clone();
            shaped.iter().for_each(|&shape| guess.learn(shape, member, widens));
            left.push((member, guess.solution == start.solution));
        }
        let of = |is_left| Vec::from_iter(left.iter().filter(|it| it.1 == is_left).map(|it| it.0));
        shaped.iter().for_each(|&shape| self.learn_from_each(shape, &of(false), widens));
        for variable in bare {
            let mut guess = start.clone();
            guess.learn(variable, types.union(of(true)), widens);
            for (all, new) in self.solution.iter_mut().zip(guess.solution).filter(|it| types.get(it.1) != Type::Hole) {
                *all = if types.get(*all) == Type::Hole || *all == new { new } else { types.union([*all, new]) };
            }
        }
    }

    fn learn_members(&mut self, formal: Value, actual: Value, widens: bool) {
        let types = self.types;
        let (Type::Object(_, ours, _), Type::Object(_, theirs, _)) = (types.get(formal), types.get(actual)) else {
            return;
        };
        for entry in types.entries(ours) {
            let found = types.meeting(theirs, entry.keys).into_iter().map(|it| types.sides(it.ty)[0]);
            self.learn(entry.ty, types.union(found), widens);
        }
    }
}
