//! Values: their kinds, and what folds without a context.

use isopath_engine::Value;

use super::kinds::{self, *};
use super::{Logic, Node};

/// Beyond this, JavaScript's numbers skip integers.
const MAX_EXACT: i64 = 1 << 53;

impl Logic {
    pub fn integer(&self, number: i64) -> Value {
        self.plain(Node::Integer((number >> 32) as Value, number as Value))
    }

    pub fn as_integer(&self, value: Value) -> Option<i64> {
        let Node::Integer(high, low) = self.get(value) else { return None };
        Some(i64::from(high as i32) << 32 | i64::from(low))
    }

    /// A literal with a fraction or an exponent, or too large to be exact, is some number.
    pub fn number(&self, written: &str) -> Value {
        match written.parse::<i64>() {
            Ok(number) if number < MAX_EXACT => self.integer(number),
            _ => self.plain(Node::Variable(self.store.symbol(written), Value::MAX, INTEGER | FRACTION)),
        }
    }

    pub fn text(&self, text: &str) -> Value {
        self.plain(Node::Text(self.store.symbol(text)))
    }

    pub fn as_text(&self, value: Value) -> Option<&str> {
        if let Node::Text(text) = self.get(value) { Some(self.store.text(text)) } else { None }
    }

    pub fn constant(&self, kind: u32) -> Value {
        self.plain(Node::Constant(kind))
    }

    /// Two literals are equal only if they are one node.
    pub fn is_literal(&self, value: Value) -> bool {
        matches!(self.get(value), Node::Integer(..) | Node::Text(_) | Node::Constant(_))
    }

    pub fn are_distinct(&self, one: Value, other: Value) -> bool {
        one != other && self.is_literal(one) && self.is_literal(other) || self.kinds(one) & self.kinds(other) == 0
    }

    pub fn select(&self, dictionary: Value, key: Value) -> Value {
        self.make(Node::Select(dictionary, key))
    }

    /// Tuples are dictionaries with the keys "0", "1" and so on.
    pub fn component(&self, tuple: Value, index: usize) -> Value {
        self.select(tuple, self.text(&index.to_string()))
    }

    pub fn tuple(&self, base: Value, components: &[Value]) -> Value {
        let add = |tuple, (index, &it): (usize, _)| self.make(Node::Update(tuple, self.text(&index.to_string()), it));
        components.iter().enumerate().fold(base, add)
    }

    /// One of `+ - * / %`, or `[]` for an array's element.
    pub fn operation(&self, operator: &str, left: Value, right: Value) -> Value {
        self.make(Node::Operation(self.store.symbol(operator), left, right))
    }

    /// The boolean that says whether the formula holds.
    pub fn truth(&self, formula: Value) -> Value {
        self.make(Node::Choose(formula, self.constant(TRUE), self.constant(FALSE)))
    }

    /// The dissertation's `ObjSel`. A `Lookup` that is present is its `ObjHas`.
    pub fn inherited(&self, chain: Value, key: Value) -> Value {
        let found = self.make(Node::Lookup(chain, key));
        self.make(Node::Choose(self.is(found, PRESENT), found, self.constant(UNDEFINED)))
    }

    pub(super) fn simpler_value(&self, node: Node) -> Option<Value> {
        match node {
            Node::Select(mut dictionary, key) => loop {
                match self.get(dictionary) {
                    Node::Update(_, written, value) if written == key => return Some(value),
                    Node::Update(older, written, _) if self.are_distinct(written, key) => dictionary = older,
                    Node::Empty => return Some(self.constant(ABSENT)),
                    _ => return Some(self.plain(Node::Select(dictionary, key))),
                }
            },
            Node::Tag(value) => TAGS.iter().find(|tag| within(self.kinds(value), tag.1)).map(|tag| self.text(tag.0)),
            Node::Choose(test, one, other) if test == self.yes || one == other => Some(one),
            Node::Choose(test, _, other) if test == self.no => Some(other),
            Node::Operation(operator, left, right) => {
                let (left, right) = (self.as_integer(left)?, self.as_integer(right)?);
                let result = match self.store.text(operator) {
                    "+" => left.checked_add(right),
                    "-" => left.checked_sub(right),
                    "*" => left.checked_mul(right),
                    _ => None,
                }?;
                Some(if result.abs() < MAX_EXACT { self.integer(result) } else { self.number(&format!("{result}.0")) })
            }
            Node::Deep(_, location) if location == self.name("lROOT") => Some(self.plain(Node::Root)),
            Node::Deep(heap, location) if self.is_closed(location) => {
                Some(super::Heap::of(self, heap)?.chain(self, location))
            }
            _ => None,
        }
    }

    pub(super) fn find_kinds(&self, node: Node) -> u32 {
        match node {
            Node::Variable(.., kinds) | Node::Merged(kinds, ..) | Node::Constant(kinds) => kinds,
            Node::Integer(..) | Node::Length(_) => INTEGER,
            Node::Text(_) | Node::Tag(_) => STRING,
            Node::Empty | Node::Update(..) | Node::Data(..) => DICTIONARY,
            Node::Select(..) | Node::Lookup(..) => ALL,
            Node::Choose(test, one, other) => match self.get(test) {
                Node::Is(kinds, tested) if tested == one => kinds | self.kinds(other),
                _ => self.kinds(one) | self.kinds(other),
            },
            Node::Operation(operator, left, right) => {
                let (left, right) = (self.kinds(left), self.kinds(right));
                match self.store.text(operator) {
                    "[]" => PRESENT,
                    "+" | "-" | "*" if left | right == INTEGER => INTEGER,
                    "+" if left == STRING || right == STRING => STRING,
                    "+" if (left | right) & STRING != 0 => NUMBER | STRING,
                    _ => NUMBER,
                }
            }
            Node::Ref(location) if matches!(self.get(location), Node::Weak(_)) => REFERENCE | NULL,
            Node::Ref(_) => REFERENCE,
            Node::Arrow(..) | Node::Statics(_) => FUNCTION,
            Node::Array(_) => kinds::ARRAY,
            _ => PRESENT,
        }
    }
}
