//! Decides whether a pattern has a string, for some values of its variables within their bounds.
//!
//! Inclusion and overlap are both that question.

use isopath_engine::Value;
use rustc_hash::FxHashMap;

use super::language::Language;
use super::{Type, Types};

/// How many cases one question may be split into.
const MAX_CASES: u32 = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Witness {
    None,
    /// A string of the pattern, as a symbol.
    Key(Value),
    /// An automaton would be too large, or there are too many cases.
    Undecided,
}

impl Types {
    pub fn witness(&self, keys: Value) -> Witness {
        if let Type::Text(text) = self.get(keys) {
            return Witness::Key(text);
        }
        if let Some(known) = self.memos.witnesses.get(&keys) {
            return *known;
        }
        let witness = self.search(keys, &mut { MAX_CASES });
        self.memos.witnesses.insert(keys, witness);
        witness
    }

    /// Whether `keys` is surely a subset of `all`.
    pub fn includes(&self, all: Value, keys: Value) -> bool {
        all == keys || self.witness(self.make(Type::Both(keys, self.make(Type::Not(all))))) == Witness::None
    }

    /// The intersection, written as simply as is easy to see.
    pub fn meet(&self, one: Value, other: Value) -> Value {
        let both = self.make(Type::Both(one, other));
        match [(one, other), (other, one)].into_iter().find(|&(small, large)| self.includes(large, small)) {
            _ if self.witness(both) == Witness::None => self.make(Type::Bot),
            Some((small, _)) => small,
            None => both,
        }
    }

    /// Splits on whether the string belongs to a variable, or to a concatenation that has one.
    fn search(&self, keys: Value, cases: &mut u32) -> Witness {
        let estimate = self.language(self.estimate(keys, true)).and_then(|language| language.example());
        let (Some(example), Some(left)) = (estimate, cases.checked_sub(1)) else { return Witness::Undecided };
        let Some(example) = example else { return Witness::None };
        let Some(unknown) = self.outermost_unknown(keys) else { return Witness::Key(self.store.symbol(&example)) };
        *cases = left;
        let (all, mut witness) = (self.make(Type::Str), Witness::None);
        for (value, limit) in [(all, self.limit(unknown, true)), (self.make(Type::Bot), self.limit(unknown, false))] {
            let case = self.rewrite(keys, &|ty, _| match self.get(ty) {
                Type::Either(..) | Type::Both(..) | Type::Not(_) if self.has_variables(ty) => None,
                _ => Some(if ty == unknown { value } else { ty }),
            });
            let limit = if value == all { limit } else { self.make(Type::Not(limit)) };
            match self.search(self.make(Type::Both(case, limit)), cases) {
                Witness::None => {}
                Witness::Undecided => witness = Witness::Undecided,
                found => return found,
            }
        }
        witness
    }

    /// The deepest is in no other's bound, so it does not come back once it is split on.
    fn outermost_unknown(&self, keys: Value) -> Option<Value> {
        let (mut seen, mut pending, mut unknowns) = (rustc_hash::FxHashSet::default(), vec![keys], Vec::new());
        while let Some(ty) = pending.pop() {
            match self.get(ty) {
                _ if !self.has_variables(ty) || !seen.insert(ty) => {}
                Type::Either(one, other) | Type::Both(one, other) => pending.extend([one, other]),
                Type::Not(inner) => pending.push(inner),
                _ => unknowns.push(ty),
            }
        }
        unknowns.into_iter().max_by_key(|&unknown| self.depth(unknown))
    }

    /// What an unknown lies within, or else what it surely holds.
    fn limit(&self, unknown: Value, is_upper: bool) -> Value {
        match self.get(unknown) {
            Type::Variable(_, bound) if is_upper => bound,
            _ => self.estimate(unknown, is_upper),
        }
    }

    /// A superset without variables, or else a subset.
    pub fn estimate(&self, keys: Value, is_upper: bool) -> Value {
        self.estimate_with(keys, is_upper, &mut FxHashMap::default())
    }

    fn estimate_with(&self, keys: Value, is_upper: bool, done: &mut FxHashMap<(Value, bool), Value>) -> Value {
        let closed = || (!self.has_variables(keys)).then_some(keys);
        if let Some(known) = done.get(&(keys, is_upper)).copied().or_else(closed) {
            return known;
        }
        let estimate = match self.get(keys) {
            Type::Variable(_, bound) if is_upper => self.estimate_with(bound, true, done),
            Type::Not(inner) => self.make(Type::Not(self.estimate_with(inner, !is_upper, done))),
            Type::Either(..) | Type::Both(..) | Type::Concat(..) => {
                self.map(keys, &mut |part, _| self.estimate_with(part, is_upper, done))
            }
            _ => self.make(if is_upper { Type::Str } else { Type::Bot }),
        };
        done.insert((keys, is_upper), estimate);
        estimate
    }

    /// The strings of a pattern without variables.
    fn language(&self, keys: Value) -> Option<Language> {
        if let Some(known) = self.memos.languages.get(&keys) {
            return known.clone();
        }
        let binary = |one, other, combine: fn(&Language, &Language) -> Option<Language>| {
            combine(&self.language(one)?, &self.language(other)?)
        };
        let language = match self.get(keys) {
            Type::Text(text) => Some(Language::finite([self.store.text(text).into()])),
            Type::Regex(_, source) => Language::regex(self.store.text(source)),
            Type::Not(inner) => self.language(inner).and_then(|inner| inner.complement()),
            Type::Either(one, other) => binary(one, other, Language::union),
            Type::Both(one, other) => binary(one, other, Language::intersection),
            Type::Concat(one, other) => binary(one, other, Language::concat),
            Type::Mu(body) => self.language(body),
            other => Some(Language::constant(other != Type::Bot)),
        };
        self.memos.languages.insert(keys, language.clone());
        language
    }
}
