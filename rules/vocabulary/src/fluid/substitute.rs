//! Walks over types: substitution, and taking a variable out of a type.

use isopath_engine::Value;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Entry, Type, Types};

/// Gives what replaces a part under so many binders, or `None` to go on into it.
type Replace<'a> = &'a dyn Fn(Value, u32) -> Option<Value>;

impl Types {
    /// Its direct parts, each with the number of binders that it is under.
    pub fn parts(&self, ty: Value) -> Vec<(Value, u32)> {
        let mut parts = Vec::new();
        self.map(ty, &mut |part, binders| {
            parts.push((part, binders));
            part
        });
        parts
    }

    /// The same type with other direct parts.
    pub fn map(&self, ty: Value, change: &mut dyn FnMut(Value, u32) -> Value) -> Value {
        let mut part = |part| change(part, 0);
        let mut row = |row| self.row(&Vec::from_iter(self.items(row).iter().map(|&item| part(item))));
        self.make(match self.get(ty) {
            Type::Named(scope, name, arguments) => Type::Named(scope, name, row(arguments)),
            Type::Of(name, variables, arguments) => Type::Of(name, variables, row(arguments)),
            Type::Tuple(elements) => Type::Tuple(row(elements)),
            Type::Items(element, positions) => {
                let positions = row(positions);
                Type::Items(part(element), positions)
            }
            Type::Function(this, parameters, rest, result) => {
                let parameters = row(parameters);
                Type::Function(part(this), parameters, part(rest), part(result))
            }
            Type::Not(keys) => Type::Not(part(keys)),
            Type::Either(one, other) => match [part(one), part(other)] {
                [one, other] if one == other => return one,
                [one, other] => Type::Either(one, other),
            },
            Type::Both(one, other) => Type::Both(part(one), part(other)),
            Type::Concat(one, other) => Type::Concat(part(one), part(other)),
            Type::Refined(view, whole) => Type::Refined(part(view), part(whole)),
            Type::Variable(name, bound) => Type::Variable(name, part(bound)),
            Type::Constructor(signature) => Type::Constructor(part(signature)),
            Type::Ref(content) => Type::Ref(part(content)),
            Type::Fresh(object) => Type::Fresh(part(object)),
            Type::Member(kind, read, written) => Type::Member(kind, part(read), part(written)),
            Type::Called(function, this) => Type::Called(part(function), part(this)),
            Type::Seen(arguments) => Type::Seen(part(arguments)),
            Type::Object(link, entries, absent) => {
                let entries = self.entries(entries).map(|old| Entry { keys: part(old.keys), ty: part(old.ty), ..old });
                let entries = entries.collect();
                return self.object(link, entries, part(absent));
            }
            Type::Forall(bound, body) => Type::Forall(part(bound), change(body, 1)),
            Type::Mu(body) => Type::Mu(change(body, 1)),
            _ => return ty,
        })
    }

    /// Replaces parts from the outside in. A shared part is visited once.
    pub fn rewrite(&self, ty: Value, replace: Replace) -> Value {
        self.rewrite_under(ty, 0, replace, &mut FxHashMap::default())
    }

    fn rewrite_under(&self, ty: Value, at: u32, replace: Replace, done: &mut FxHashMap<[Value; 2], Value>) -> Value {
        if let Some(new) = done.get(&[ty, at]).copied().or_else(|| replace(ty, at)) {
            return new;
        }
        let new = self.map(ty, &mut |part, binders| self.rewrite_under(part, at + binders, replace, done));
        done.insert([ty, at], new);
        new
    }

    /// Puts these types for the variables that `body` is under, of which the last is the innermost.
    pub fn open(&self, body: Value, arguments: &[Value]) -> Value {
        self.rewrite(body, &|ty, at| match self.get(ty) {
            _ if self.summary(ty).reach <= at => Some(ty),
            Type::Bound(index) => {
                Some(arguments.iter().rev().nth((index - at) as usize).copied().unwrap_or(self.make(Type::Any)))
            }
            _ => None,
        })
    }

    /// The inverse of [`Types::open`].
    pub fn close(&self, ty: Value, variables: &[Value]) -> Value {
        self.rewrite(ty, &|ty, at| match variables.iter().rev().position(|&variable| variable == ty) {
            Some(index) => Some(self.make(Type::Bound(at + index as u32))),
            None => (!self.has_variables(ty)).then_some(ty),
        })
    }

    /// The free variables, with those of their bounds.
    pub fn variables(&self, types: &[Value]) -> FxHashSet<Value> {
        let (mut seen, mut pending) = (FxHashSet::default(), types.to_vec());
        while let Some(ty) = pending.pop() {
            if self.has_variables(ty) && seen.insert(ty) {
                pending.extend(self.parts(ty).into_iter().map(|part| part.0));
            }
        }
        seen.retain(|&ty| matches!(self.get(ty), Type::Variable(..)));
        seen
    }

    /// A supertype without `variable`, which stands for one string.
    pub fn forget(&self, ty: Value, variable: Value) -> Value {
        Forgetting { types: self, variable, done: FxHashMap::default() }.bound(ty, true)
    }
}

struct Forgetting<'a> {
    types: &'a Types,
    variable: Value,
    done: FxHashMap<(Value, bool), Value>,
}

impl Forgetting<'_> {
    fn is_in(&self, ty: Value) -> bool {
        self.types.variables(&[ty]).contains(&self.variable)
    }

    /// A supertype, or else a subtype.
    fn bound(&mut self, ty: Value, is_upper: bool) -> Value {
        if let Some(known) = self.done.get(&(ty, is_upper)).copied().or_else(|| (!self.is_in(ty)).then_some(ty)) {
            return known;
        }
        let types = self.types;
        let new = match types.get(ty) {
            Type::Variable(_, bound) | Type::Refined(_, bound) if is_upper => self.bound(bound, true),
            Type::Variable(..) if types.is_pattern(ty) => types.make(Type::Not(types.make(Type::Str))),
            Type::Not(keys) => types.make(Type::Not(self.bound(keys, !is_upper))),
            Type::Either(..) | Type::Both(..) | Type::Concat(..) => {
                types.map(ty, &mut |part, _| self.bound(part, is_upper))
            }
            Type::Function(this, parameters, rest, result) => {
                let parameters = Vec::from_iter(types.items(parameters).iter().map(|&it| self.bound(it, !is_upper)));
                types.make(Type::Function(this, types.row(&parameters), rest, self.bound(result, is_upper)))
            }
            Type::Forall(bound, body) if !self.is_in(bound) => {
                types.make(Type::Forall(bound, self.bound(body, is_upper)))
            }
            Type::Object(link, entries, _) if is_upper => self.object(link, types.entries(entries).collect(), ty),
            _ => types.make(if is_upper { Type::Top } else { Type::Bot }),
        };
        self.done.insert((ty, is_upper), new);
        new
    }

    /// The entries whose keys depend on the variable become one, for the keys that they always describe.
    fn object(&mut self, link: Value, entries: Vec<Entry>, object: Value) -> Value {
        let types = self.types;
        let (moving, mut kept): (Vec<_>, Vec<_>) = entries.into_iter().partition(|entry| self.is_in(entry.keys));
        kept.iter_mut().for_each(|entry| entry.ty = self.bound(entry.ty, true));
        let (old, mut absent) = (types.absent(object), types.absent(object));
        if self.is_in(old) {
            absent = self.always(old);
        }
        if let Some(first) = moving.first() {
            let is_uniform = moving.iter().all(|entry| entry.ty == first.ty);
            let ty = if is_uniform { self.bound(first.ty, true) } else { types.make(Type::Top) };
            let keys = self.always(types.union(moving.iter().map(|entry| entry.keys).chain([old])));
            kept.push(Entry::new(types, types.meet(keys, types.make(Type::Not(absent))), "?", ty));
        }
        types.object(link, kept, absent)
    }

    /// The strings that are in `keys`, whichever the variable is.
    fn always(&mut self, keys: Value) -> Value {
        let types = self.types;
        let Type::Variable(_, bound) = types.get(self.variable) else { return keys };
        let [outside, inside] = [types.make(Type::Not(types.make(Type::Str))), bound].map(|value| {
            let case = types.rewrite(keys, &|ty, _| match types.get(ty) {
                Type::Either(..) | Type::Both(..) | Type::Not(_) => None,
                _ => Some(if ty == self.variable { value } else { ty }),
            });
            self.bound(case, false)
        });
        types.meet(outside, inside)
    }
}
