//! Fluid object types, as the terms that `rules/fluid/facts.dl` declares.
//!
//! A variable that a type binds is a de Bruijn index, and a free one carries its bound. So no judgement has a context.

mod automaton;
mod language;
mod members;
mod objects;
mod patterns;
mod substitute;
mod terms;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use dashmap::DashMap;
use isopath_engine::{Store, Value};
use rustc_hash::FxBuildHasher;

use crate::branches::branches;
pub use automaton::{MAX_STATES, check_regex};
pub use members::{ARRAY_MARK, Hidden, MemberKind};
pub use objects::{Entry, PARENT, PROTOTYPE};
pub use patterns::Witness;
pub use terms::{Form, kinds};

/// A deeper type is past the budget.
pub const MAX_DEPTH: u32 = 400;

branches! {
    /// `rules/fluid/facts.dl` says what each means.
    Type {
        Top,
        Bot,
        Any,
        Unknown,
        Hole,
        Base(name),
        Str,
        Text(text),
        Regex(written, source),
        Not(keys),
        Either(one, other),
        Both(one, other),
        Concat(one, other),
        Variable(name, bound),
        Bound(index),
        Function(this, parameters, rest, result),
        Constructor(signature),
        Forall(bound, body),
        Mu(body),
        Ref(content),
        Object(link, entries, absent),
        Others,
        Named(scope, name, arguments),
        Of(name, variables, arguments),
        Fresh(object),
        Items(element, positions),
        Tuple(elements),
        Member(kind, read, written),
        Called(function, this),
        Plain(about),
        Refined(view, whole),
        Seen(arguments),
        Missing(witness),
        Fault(cause, subject, witness),
    }
}

/// What is known of a type from all its parts.
#[derive(Clone, Copy, Default)]
struct Summary {
    depth: u32,
    /// How many enclosing binders it refers to.
    reach: u32,
    has_variables: bool,
    is_pattern: bool,
}

type Memo<T> = DashMap<Value, T, FxBuildHasher>;

/// Makes and inspects types. Its clones share what they have worked out.
#[derive(Clone)]
pub struct Types {
    store: Arc<Store>,
    memos: Arc<Memos>,
}

#[derive(Default)]
struct Memos {
    summaries: Memo<Summary>,
    key_sets: Memo<[Value; 2]>,
    languages: Memo<Option<language::Language>>,
    witnesses: Memo<Witness>,
}

impl Types {
    pub fn new(store: Arc<Store>) -> Self {
        Self { store, memos: Arc::default() }
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    pub fn shared_store(&self) -> Arc<Store> {
        self.store.clone()
    }

    pub fn make(&self, ty: Type) -> Value {
        ty.intern(&self.store)
    }

    pub fn get(&self, ty: Value) -> Type {
        Type::of(ty, &self.store)
    }

    pub fn base(&self, name: &str) -> Value {
        self.make(Type::Base(self.store.symbol(name)))
    }

    pub fn text(&self, text: &str) -> Value {
        self.make(Type::Text(self.store.symbol(text)))
    }

    /// A type that the prelude or Web IDL defines.
    pub fn global(&self, name: &str, arguments: &[Value]) -> Value {
        self.make(Type::Named(self.store.symbol(""), self.store.symbol(name), self.row(arguments)))
    }

    /// The type of the term that has this name, once that is known.
    pub fn of(&self, name: Value) -> Value {
        self.make(Type::Of(name, self.row(&[]), self.row(&[])))
    }

    /// An array that nothing else can write to, of which no position is known.
    pub fn fresh_array(&self, element: Value) -> Value {
        self.make(Type::Items(element, self.row(&[])))
    }

    /// The same function, with each of its signatures changed.
    pub fn each_signature(&self, ty: Value, change: &dyn Fn([Value; 4]) -> [Value; 4]) -> Value {
        match self.get(ty) {
            Type::Function(this, parameters, rest, result) => {
                let [this, parameters, rest, result] = change([this, parameters, rest, result]);
                self.make(Type::Function(this, parameters, rest, result))
            }
            Type::Forall(bound, body) => self.make(Type::Forall(bound, self.each_signature(body, change))),
            Type::Either(..) | Type::Both(..) | Type::Constructor(_) => {
                self.map(ty, &mut |part, _| self.each_signature(part, change))
            }
            _ => ty,
        }
    }

    /// The same function, known to have no parameters but those that it lists.
    pub fn ignoring_others(&self, ty: Value) -> Value {
        self.each_signature(ty, &|[this, parameters, rest, result]| {
            [this, parameters, if self.get(rest) == Type::Bot { self.make(Type::Others) } else { rest }, result]
        })
    }

    /// One that takes any `this`, and no more than these parameters.
    pub fn function(&self, parameters: &[Value], result: Value) -> Value {
        self.make(Type::Function(self.make(Type::Top), self.row(parameters), self.make(Type::Bot), result))
    }

    /// A sequence, which the rules read with functors.
    pub fn row(&self, items: &[Value]) -> Value {
        self.store.term(items)
    }

    pub fn items(&self, row: Value) -> &[Value] {
        self.store.fields(row)
    }

    /// The name of a variable: the `ordinal`-th that is so spelled in its owner.
    pub fn name(&self, owner: Value, spelling: &str, ordinal: u32) -> Value {
        self.store.term(&[owner, self.store.symbol(spelling), ordinal])
    }

    pub fn spelling(&self, name: Value) -> &str {
        self.store.text(self.store.fields(name)[1])
    }

    /// The alternatives of a union, in order. `Bot` has none.
    pub fn members(&self, ty: Value) -> Vec<Value> {
        let (mut members, mut pending) = (Vec::new(), vec![ty]);
        while let Some(next) = pending.pop() {
            match self.get(next) {
                Type::Either(one, other) => pending.extend([other, one]),
                Type::Bot => {}
                _ => members.push(next),
            }
        }
        members
    }

    /// Each member once, in a balanced tree, with the patterns on one side. A fault stands for all.
    pub fn union(&self, types: impl IntoIterator<Item = Value>) -> Value {
        let mut seen = rustc_hash::FxHashSet::default();
        let members = types.into_iter().flat_map(|ty| self.members(ty)).filter(|&member| seen.insert(member));
        let (mut patterns, others): (Vec<_>, Vec<_>) = members.partition(|&member| self.is_pattern(member));
        let find = |test: fn(Type) -> bool| others.iter().copied().find(|&member| test(self.get(member)));
        if let Some(all) = find(|ty| matches!(ty, Type::Fault(..))).or_else(|| find(|ty| ty == Type::Any)) {
            return all;
        }
        if let (Some(top), None) = (find(|ty| ty == Type::Top), find(|ty| matches!(ty, Type::Missing(_)))) {
            return top;
        }
        if seen.contains(&self.make(Type::Str)) {
            patterns = vec![self.make(Type::Str)];
        }
        let sides = [patterns, others].into_iter().filter(|side| !side.is_empty());
        self.balanced(&Vec::from_iter(sides.map(|side| self.balanced(&side))))
    }

    fn balanced(&self, members: &[Value]) -> Value {
        match members.split_at(members.len() / 2) {
            ([], []) => self.make(Type::Bot),
            ([], &[only]) => only,
            (left, right) => self.make(Type::Either(self.balanced(left), self.balanced(right))),
        }
    }

    /// Whether it is a set of strings.
    pub fn is_pattern(&self, ty: Value) -> bool {
        self.summary(ty).is_pattern
    }

    pub fn has_variables(&self, ty: Value) -> bool {
        self.summary(ty).has_variables
    }

    /// Whether it refers to a binder around it.
    pub fn is_open(&self, ty: Value) -> bool {
        self.summary(ty).reach > 0
    }

    pub fn depth(&self, ty: Value) -> u32 {
        self.summary(ty).depth
    }

    fn summary(&self, ty: Value) -> Summary {
        if let Some(known) = self.memos.summaries.get(&ty) {
            return *known;
        }
        let mut whole = Summary::default();
        for (part, binders) in self.parts(ty) {
            let part = self.summary(part);
            whole.depth = whole.depth.max(part.depth + 1);
            whole.reach = whole.reach.max(part.reach.saturating_sub(binders));
            whole.has_variables |= part.has_variables;
        }
        match self.get(ty) {
            Type::Str | Type::Text(_) | Type::Regex(..) | Type::Not(_) | Type::Concat(..) => whole.is_pattern = true,
            Type::Either(a, b) | Type::Both(a, b) => whole.is_pattern = self.is_pattern(a) && self.is_pattern(b),
            Type::Variable(_, bound) => (whole.has_variables, whole.is_pattern) = (true, self.is_pattern(bound)),
            Type::Bound(index) => whole.reach = index + 1,
            _ => {}
        }
        self.memos.summaries.insert(ty, whole);
        whole
    }
}
