//! The strings that computed keys are built from.

use isopath_engine::Value;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Id};

use super::nodes::Definition;
use super::{Builder, Val, Walk};

/// How a string was cut or recased from another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Derivation {
    First,
    FirstRecased(&'static str),
    AfterFirst,
}

impl<L: Walk> Builder<'_, L> {
    pub fn string(&mut self, text: &str) -> Val {
        if Key::is_plausible(text) { self.literal(Key::Name(text), self.known.string) } else { self.known.string }
    }

    /// Its text, if it is a literal string.
    pub fn literal_text(&self, value: Val) -> Option<Value> {
        self.ids.spelling(value.node).filter(|_| self.ids.literal_value(value.node) == Some(self.known.string.node))
    }

    /// `left + right`.
    pub fn sum(&mut self, mut left: Val, mut right: Val) -> Val {
        if self.is_text(left) || self.is_text(right) {
            return self.text(vec![left, right]);
        }
        // `s[0].toUpperCase() + s.slice(1)` is one change to `s`. Taken apart, each start would meet each end.
        if let Some(&(Derivation::AfterFirst, source)) = self.body.derived.get(&right.node) {
            if let Some(whole) = self.recased(left, source) {
                return whole;
            }
            if let Some(&Definition::Sum(before, first, _)) = self.body.nodes.waiting.get(&left.node)
                && let Some(whole) = self.recased(first, source)
            {
                (left, right) = (before, whole);
            }
        }
        let is_string = [left, right].iter().any(|side| match self.body.nodes.waiting.get(&side.node) {
            Some(Definition::Literal(value)) => *value == self.known.string.node,
            Some(Definition::Sum(_, _, is_string)) => *is_string,
            _ => false,
        });
        self.defer(("sum", self.label(right)), Definition::Sum(left, right, is_string))
    }

    pub fn text(&mut self, mut parts: Vec<Val>) -> Val {
        parts.retain(|part| self.ids.scope(part.node).is_some());
        match parts.last().filter(|_| !self.is_model) {
            Some(&last) => self.defer(("text", self.label(last)), Definition::Text(parts)),
            None => self.known.string,
        }
    }

    fn is_text(&self, value: Val) -> bool {
        value == self.known.string || matches!(self.body.nodes.waiting.get(&value.node), Some(Definition::Text(_)))
    }

    pub fn forget_spelling(&mut self, sum: Val) {
        self.body.nodes.unspelled.insert(sum.node);
    }

    fn recased(&mut self, first: Val, source: Val) -> Option<Val> {
        let &(Derivation::FirstRecased(case), of) = self.body.derived.get(&first.node)? else { return None };
        // Two reads of one path are two nodes with one label.
        (self.label(of) == self.label(source)).then(|| {
            let node = self.node(("recase", self.label(source)));
            self.emit(Fact::Constant, [node, self.known.string.node]);
            self.recase(node, source, case);
            node.into()
        })
    }

    pub fn recase(&mut self, node: Id, source: Val, case: &str) {
        let source = self.whole(source);
        self.state(Fact::Recase, &[node, source, self.symbol(case)]);
    }
}
