//! Substitution and search in types. Abbreviations make a type a graph, so each part is visited once.

use isopath_engine::Value;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Path, Terms, Type};

/// The deepest type that may be written. Substitution recurses that deep.
pub const MAX_DEPTH: usize = 400;

/// Where a part of a type stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Spot {
    /// The variables that the type binds around it.
    binders: u32,
    is_covariant: bool,
}

impl Spot {
    const START: Spot = Spot { binders: 0, is_covariant: true };
}

impl Type {
    /// The same form, with each type in it replaced.
    fn map(self, spot: Spot, mut new: impl FnMut(Value, Spot) -> Value) -> Type {
        let (flipped, inside) =
            (Spot { is_covariant: !spot.is_covariant, ..spot }, Spot { binders: spot.binders + 1, ..spot });
        match self {
            Type::Member(label, lower, upper) => Type::Member(label, new(lower, flipped), new(upper, spot)),
            Type::Field(label, ty) => Type::Field(label, new(ty, spot)),
            Type::All(parameter, result) => Type::All(new(parameter, flipped), new(result, inside)),
            Type::Recursive(body) => Type::Recursive(new(body, inside)),
            Type::And(left, right) => Type::And(new(left, spot), new(right, spot)),
            Type::Or(left, right) => Type::Or(new(left, spot), new(right, spot)),
            leaf => leaf,
        }
    }

    pub fn parts(self) -> Vec<Value> {
        let mut parts = Vec::new();
        self.map(Spot::START, |part, _| {
            parts.push(part);
            part
        });
        parts
    }

    fn path(self) -> Option<Value> {
        if let Type::Select(path, _) | Type::Singleton(path) = self { Some(path) } else { None }
    }

    fn with_path(self, path: Value) -> Type {
        if let Type::Select(_, label) = self { Type::Select(path, label) } else { Type::Singleton(path) }
    }
}

impl Terms {
    /// Puts `path` for the variable that a body's binder binds.
    pub fn open(&self, body: Value, path: Value) -> Value {
        self.substitute(body, &|root, binders| (self.path_of(root) == Path::Bound(binders)).then_some(path))
    }

    /// Makes a type the body of a binder for `variable`.
    pub fn close(&self, ty: Value, variable: Value) -> Value {
        self.substitute(ty, &|root, binders| (root == variable).then(|| self.path(Path::Bound(binders))))
    }

    /// `new` gets each variable, with the number of binders around it.
    pub fn substitute(&self, ty: Value, new: &dyn Fn(Value, u32) -> Option<Value>) -> Value {
        let leaf = |ty, spot: Spot| {
            let form = self.type_of(ty);
            let path = form.path()?;
            Some(new(self.root(path), spot.binders).map_or(ty, |root| self.ty(form.with_path(self.reroot(path, root)))))
        };
        self.rewrite(ty, Spot::START, &leaf, &mut FxHashMap::default())
    }

    pub fn reroot(&self, path: Value, root: Value) -> Value {
        let labels = self
            .prefixes(path)
            .filter_map(|prefix| if let Path::Field(_, label) = self.path_of(prefix) { Some(label) } else { None });
        Vec::from_iter(labels).into_iter().rfold(root, |base, label| self.path(Path::Field(base, label)))
    }

    /// A supertype with `old` replaced by one of its bounds. A rigid recursive type has no supertype of its own form.
    pub fn widen(&self, ty: Value, old: Value, [lower, upper]: [Value; 2], is_rigid: bool) -> Value {
        let leaf = |ty, spot: Spot| match self.type_of(ty) {
            _ if ty == old => Some(if spot.is_covariant { upper } else { lower }),
            Type::Recursive(_) if is_rigid && self.find(ty, |part, _| part == old).is_some() => {
                Some(self.ty(if spot.is_covariant { Type::Top } else { Type::Bot }))
            }
            _ => None,
        };
        self.rewrite(ty, Spot::START, &leaf, &mut FxHashMap::default())
    }

    fn rewrite(
        &self,
        ty: Value,
        spot: Spot,
        leaf: &dyn Fn(Value, Spot) -> Option<Value>,
        done: &mut FxHashMap<(Value, Spot), Value>,
    ) -> Value {
        if let Some(new) = done.get(&(ty, spot)).copied().or_else(|| leaf(ty, spot)) {
            return new;
        }
        let old = self.type_of(ty);
        if let Type::Top | Type::Bot | Type::Base(_) = old {
            return ty;
        }
        let form = old.map(spot, |part, spot| self.rewrite(part, spot, leaf, done));
        *done.entry((ty, spot)).or_insert(if form == old { ty } else { self.ty(form) })
    }

    /// The first selection or singleton whose path starts at `scope`, or at a variable that this owns.
    pub fn mention(&self, ty: Value, scope: Value) -> Option<Value> {
        self.find(ty, |part, _| self.type_of(part).path().is_some_and(|path| self.is_local(path, scope)))
    }

    fn is_local(&self, path: Value, scope: Value) -> bool {
        let root = self.root(path);
        match (self.path_of(root), self.path_of(scope)) {
            (Path::Variable(id), Path::Variable(owner)) if self.store.fields(id)[1] == owner => true,
            _ => root == scope,
        }
    }

    /// Whether a body mentions the variable of its binder.
    pub fn is_dependent(&self, body: Value) -> bool {
        let is_bound = |path, binders| self.path_of(self.root(path)) == Path::Bound(binders);
        self.find(body, |part, binders| self.type_of(part).path().is_some_and(|path| is_bound(path, binders))).is_some()
    }

    /// Whether `Bot`, or a member with two different bounds that are not `Bot` and `Top`, is written in it.
    pub fn has_bounds(&self, ty: Value) -> bool {
        let is_bounding = |part, _| match self.type_of(part) {
            Type::Member(_, lower, upper) => {
                lower != upper && self.type_of(lower) != Type::Bot && self.type_of(upper) != Type::Top
            }
            _ => false,
        };
        self.type_of(ty) == Type::Bot || self.find(ty, is_bounding).is_some()
    }

    fn find(&self, ty: Value, is_wanted: impl Fn(Value, u32) -> bool) -> Option<Value> {
        let (mut pending, mut seen) = (vec![(ty, Spot::START)], FxHashSet::default());
        while let Some((ty, spot)) = pending.pop() {
            if is_wanted(ty, spot.binders) {
                return Some(ty);
            }
            self.type_of(ty).map(spot, |part, spot| {
                pending.extend(seen.insert((part, spot.binders)).then_some((part, spot)));
                part
            });
        }
        None
    }

    pub fn depth(&self, ty: Value, known: &mut FxHashMap<Value, usize>) -> usize {
        known.get(&ty).copied().unwrap_or_else(|| {
            let depth = 1 + self.type_of(ty).parts().into_iter().map(|part| self.depth(part, known)).max().unwrap_or(0);
            *known.entry(ty).or_insert(depth)
        })
    }

    /// The pairs of paths in which two types differ, unless they differ in more than that.
    pub fn differences(&self, one: Value, other: Value) -> Option<Vec<[Value; 2]>> {
        let (mut pending, mut seen, mut paths) = (vec![[one, other]], FxHashSet::default(), Vec::new());
        while let Some(pair) = pending.pop() {
            let [one, other] = pair.map(|ty| self.type_of(ty));
            let outline =
                |form: Type| if form.path().is_some() { form.with_path(0) } else { form.map(Spot::START, |_, _| 0) };
            if outline(one) != outline(other) {
                return None;
            }
            paths.extend(one.path().zip(other.path()).filter(|(p, q)| p != q).map(<[_; 2]>::from));
            let parts = one.parts().into_iter().zip(other.parts()).map(<[_; 2]>::from);
            pending.extend(parts.filter(|pair| pair[0] != pair[1] && seen.insert(*pair)));
        }
        Some(paths)
    }
}
