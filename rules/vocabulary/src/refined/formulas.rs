//! Formulas, which are kept in negation normal form.

use isopath_engine::Value;

use super::kinds::*;
use super::{Logic, Node};

impl Logic {
    pub fn and(&self, one: Value, other: Value) -> Value {
        self.make(Node::And(one, other))
    }

    pub fn or(&self, one: Value, other: Value) -> Value {
        self.make(Node::Or(one, other))
    }

    pub fn all(&self, formulas: impl IntoIterator<Item = Value>) -> Value {
        self.balanced(&Vec::from_iter(formulas), self.yes, Self::and)
    }

    pub fn any(&self, formulas: impl IntoIterator<Item = Value>) -> Value {
        self.balanced(&Vec::from_iter(formulas), self.no, Self::or)
    }

    fn balanced(&self, formulas: &[Value], unit: Value, combine: fn(&Self, Value, Value) -> Value) -> Value {
        let (first, second) = formulas.split_at(formulas.len() / 2);
        match formulas {
            [] => unit,
            [only] => *only,
            _ => combine(self, self.balanced(first, unit, combine), self.balanced(second, unit, combine)),
        }
    }

    pub fn not(&self, formula: Value) -> Value {
        if let Some(found) = self.memos.negations.get(&formula) {
            return *found;
        }
        let negation = match self.get(formula) {
            Node::True => self.no,
            Node::False => self.yes,
            Node::And(one, other) => self.or(self.not(one), self.not(other)),
            Node::Or(one, other) => self.and(self.not(one), self.not(other)),
            Node::Not(atom) => atom,
            Node::Is(kinds, value) => self.is(value, !kinds),
            _ => self.plain(Node::Not(formula)),
        };
        self.memos.negations.insert(formula, negation);
        negation
    }

    pub fn implies(&self, premise: Value, conclusion: Value) -> Value {
        self.or(self.not(premise), conclusion)
    }

    pub fn by_cases(&self, test: Value, one: Value, other: Value) -> Value {
        match [one, other] {
            _ if one == other => one,
            [_, never] if never == self.no => self.and(test, one),
            [never, _] if never == self.no => self.and(self.not(test), other),
            _ => self.and(self.implies(test, one), self.or(test, other)),
        }
    }

    pub fn is(&self, value: Value, kinds: u32) -> Value {
        self.make(Node::Is(kinds, value))
    }

    pub fn equal(&self, one: Value, other: Value) -> Value {
        self.make(Node::Equal(one, other))
    }

    pub fn has(&self, dictionary: Value, key: Value) -> Value {
        self.is(self.select(dictionary, key), PRESENT)
    }

    /// `term` may also be a refinement.
    pub fn typed(&self, value: Value, term: Value) -> Value {
        self.make(Node::Typed(value, term))
    }

    pub fn agrees(&self, one: Value, other: Value, except: &[Value]) -> Value {
        self.make(Node::Agrees(one, other, self.list(except)))
    }

    pub fn truthy(&self, value: Value) -> Value {
        if let Node::Choose(test, one, other) = self.get(value)
            && !matches!(self.get(one), Node::Lookup(..))
        {
            let known = |part, outcome| Some(self.truthy(part)).filter(|&it| it != test).unwrap_or(outcome);
            return self.by_cases(test, known(one, self.yes), known(other, self.no));
        }
        let differs = |falsy| self.not(self.equal(value, falsy));
        self.all([self.is(value, !(NAN | FALSE | NULL | UNDEFINED)), differs(self.integer(0)), differs(self.text(""))])
    }

    /// JavaScript's `===`.
    pub fn identical(&self, one: Value, other: Value) -> Value {
        let may_be_nan = self.kinds(one) & self.kinds(other) & NAN != 0;
        self.and(self.equal(one, other), if may_be_nan { self.is(one, !NAN) } else { self.yes })
    }

    /// JavaScript's `==`. What a conversion gives is unknown.
    pub fn loosely_equal(&self, one: Value, other: Value) -> Value {
        let [nullish, other_nullish] = [one, other].map(|value| self.is(value, NULL | UNDEFINED));
        let converts = self.not(self.equal(self.make(Node::Tag(one)), self.make(Node::Tag(other))));
        let converted = self.make(Node::Predicate(self.store.symbol("=="), self.list(&[one, other])));
        let otherwise = self.or(self.identical(one, other), self.and(converts, converted));
        self.by_cases(self.or(nullish, other_nullish), self.and(nullish, other_nullish), otherwise)
    }

    /// The kinds that a formula plainly leaves for a value.
    pub fn implied(&self, formula: Value, value: Value) -> u32 {
        let of_atom = |atom| match self.get(atom) {
            Node::Is(kinds, subject) if subject == value => kinds,
            Node::Typed(subject, other) | Node::Equal(subject, other) if subject == value => self.kinds(other),
            _ => ALL,
        };
        let of_clause = |clause| {
            let of_case = |case| self.conjuncts(case).into_iter().fold(ALL, |kinds, atom| kinds & of_atom(atom));
            self.disjuncts(clause).into_iter().fold(0, |kinds, case| kinds | of_case(case))
        };
        self.conjuncts(formula).into_iter().fold(ALL, |kinds, clause| kinds & of_clause(clause))
    }

    /// The kinds that the values of a refinement may have.
    pub fn admitted(&self, refinement: Value) -> u32 {
        self.implied(self.parts(refinement)[0], self.bound(super::role::RESULT, 0))
    }

    /// The formulas that it is the conjunction of.
    pub fn conjuncts(&self, formula: Value) -> Vec<Value> {
        self.leaves(formula, |node| matches!(node, Node::And(..)))
    }

    pub fn disjuncts(&self, formula: Value) -> Vec<Value> {
        self.leaves(formula, |node| matches!(node, Node::Or(..)))
    }

    /// The literals that it is made of.
    pub fn atoms(&self, formula: Value) -> Vec<Value> {
        self.leaves(formula, |node| matches!(node, Node::And(..) | Node::Or(..)))
    }

    /// The value and the type term of each has-type predicate that is not negated.
    pub fn typings(&self, formula: Value) -> impl Iterator<Item = [Value; 2]> {
        let typing = |atom| if let Node::Typed(value, term) = self.get(atom) { Some([value, term]) } else { None };
        self.atoms(formula).into_iter().filter_map(typing)
    }

    fn leaves(&self, formula: Value, is_inner: fn(Node) -> bool) -> Vec<Value> {
        let mut leaves = Vec::new();
        self.walk(formula, |part| {
            let is_inner = is_inner(self.get(part));
            leaves.extend((!is_inner).then_some(part));
            is_inner
        });
        leaves
    }

    fn literal(&self, holds: bool) -> Option<Value> {
        Some(if holds { self.yes } else { self.no })
    }

    pub(super) fn simpler_formula(&self, node: Node) -> Option<Value> {
        match node {
            Node::And(one, other) | Node::Or(one, other) => {
                let is_and = matches!(node, Node::And(..));
                let [unit, zero] = if is_and { [self.yes, self.no] } else { [self.no, self.yes] };
                match [self.get(one), self.get(other)] {
                    _ if one == unit || other == zero || one == other => Some(other),
                    _ if other == unit || one == zero => Some(one),
                    [Node::Is(these, value), Node::Is(those, same)] if value == same => {
                        Some(self.is(value, if is_and { these & those } else { these | those }))
                    }
                    _ => None,
                }
            }
            Node::Not(formula) => Some(self.not(formula)),
            Node::Is(kinds, value) => self.simpler_test(value, kinds & self.kinds(value)),
            Node::Equal(one, other) if one == other || self.are_distinct(one, other) => self.literal(one == other),
            Node::Equal(one, other) => match [self.get(one), self.get(other)] {
                [_, Node::Constant(kind)] => Some(self.is(one, kind)),
                _ if self.is_literal(one) => Some(self.equal(other, one)),
                [Node::Tag(value), Node::Text(text)] => {
                    Some(self.is(value, TAGS.iter().find(|tag| tag.0 == self.store.text(text)).map_or(0, |tag| tag.1)))
                }
                _ => None,
            },
            Node::AtMost(one, other) if matches!(self.get(other), Node::Length(_)) => {
                self.as_integer(one).filter(|&number| number <= 0).map(|_| self.yes)
            }
            Node::Less(one, other) => self.literal(self.as_integer(one)? < self.as_integer(other)?),
            Node::AtMost(one, other) => self.literal(self.as_integer(one)? <= self.as_integer(other)?),
            Node::Typed(value, term) => match (self.get(term), self.kinds(value) & self.kinds(term)) {
                (Node::Refinement(_), _) => Some(self.and(self.is(value, PRESENT), self.apply(term, value))),
                (_, 0) => Some(self.no),
                (Node::Ref(_), NULL) => Some(self.is(value, NULL)),
                _ => None,
            },
            Node::Agrees(mut one, other, keys) => {
                let except = self.items(keys);
                while let Node::Update(older, key, _) = self.get(one)
                    && one != other
                    && except.contains(&key)
                {
                    one = older;
                }
                Some(if one == other { self.yes } else { self.plain(Node::Agrees(one, other, keys)) })
            }
            Node::Forall(_, body) if self.is_closed(body) => Some(body),
            _ => None,
        }
    }

    fn simpler_test(&self, value: Value, kinds: u32) -> Option<Value> {
        match self.get(value) {
            _ if kinds == 0 || kinds == self.kinds(value) => self.literal(kinds != 0),
            Node::Choose(test, one, other) if self.is_literal(one) && self.is_literal(other) => {
                Some(self.by_cases(test, self.is(one, kinds), self.is(other, kinds)))
            }
            _ => Some(self.plain(Node::Is(kinds, value))),
        }
    }
}
