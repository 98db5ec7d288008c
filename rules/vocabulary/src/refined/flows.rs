//! The candidates for type extraction (section 3.1): the type terms that can flow to a value.
//!
//! The dissertation asks the solver about every term in the context. Here only those are asked about that a chain of
//! equalities, selections and lookups connects with the value. Each is a guess, and is proved before it is relied on.

use isopath_engine::Value;
use rustc_hash::FxHashSet;

use super::paths::MAX_KEYS;
use super::{Logic, Node};

const MAX_SOURCES: usize = 5000;

impl Logic {
    /// The nearest come first.
    pub fn flows(&self, context: Value, value: Value) -> Vec<Value> {
        let mut terms = Vec::new();
        self.search(context, value, &mut |term| terms.extend((!terms.contains(&term)).then_some(term)));
        terms
    }

    /// The values that it may be equal to, itself first.
    pub fn sources(&self, context: Value, value: Value) -> Vec<Value> {
        self.search(context, value, &mut |_| ())
    }

    fn search(&self, context: Value, value: Value, found: &mut dyn FnMut(Value)) -> Vec<Value> {
        let (mut sources, mut seen, mut next) = (vec![value], FxHashSet::from_iter([value]), 0);
        while let Some(&source) = sources.get(next).filter(|_| next < MAX_SOURCES) {
            next += 1;
            let (head, keys) = self.path(source);
            if keys.len() > MAX_KEYS {
                continue;
            }
            // The keys that are left, if the path may start with that one.
            let beyond = |start: Value| {
                let (other, first) = self.path(start);
                let (these, rest) = keys.split_at_checked(first.len()).filter(|_| other == head)?;
                these.iter().zip(first).all(|(&one, other)| !self.are_distinct(one, other)).then_some(rest)
            };
            let mut add = |head, keys: &[Value]| {
                let source = self.along(head, keys);
                sources.extend(seen.insert(source).then_some(source));
            };
            for atom in self.statements(context, head) {
                match self.get(atom) {
                    Node::Typed(subject, term) if beyond(subject) == Some(&[]) => found(term),
                    Node::Equal(one, other) => {
                        beyond(one).into_iter().for_each(|keys| add(other, keys));
                        let is_join = matches!(self.get(one), Node::Merged(..));
                        beyond(other).into_iter().filter(|_| !is_join).for_each(|keys| add(one, keys));
                    }
                    Node::Agrees(one, other, except) => match beyond(one) {
                        Some(keys @ [key, ..]) if !self.items(except).contains(key) => add(other, keys),
                        _ => {}
                    },
                    _ => {}
                }
            }
            match (self.get(head), &keys[..]) {
                (Node::Choose(_, one, other), _) => [one, other].into_iter().for_each(|it| add(it, &keys)),
                (Node::Update(older, written, value), [key, rest @ ..]) => {
                    if !self.are_distinct(written, *key) {
                        add(value, rest);
                    }
                    add(older, &keys);
                }
                (Node::Lookup(chain, key), _) if let Node::Link(own, rest) = self.get(chain) => {
                    add(self.select(own, key), &keys);
                    if self.has(own, key) != self.yes {
                        add(self.make(Node::Lookup(rest, key)), &keys);
                    }
                }
                _ => {}
            }
        }
        sources
    }
}
