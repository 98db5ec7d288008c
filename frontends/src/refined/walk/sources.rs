//! Guesses which arrow to call a value by, or which location it names. Each guess becomes an obligation.

use isopath_engine::Value;
use isopath_vocabulary::refined::{MAX_KEYS, Node};
use rustc_hash::FxHashSet;

use super::Walker;

/// A guess looks no further than this.
const MAX_SOURCES: usize = 5000;

impl Walker<'_> {
    /// The type terms that it may have. The nearest come first.
    pub(super) fn flows(&self, value: Value) -> Vec<Value> {
        let mut terms = Vec::new();
        self.search(value, &mut |term| terms.extend((!terms.contains(&term)).then_some(term)));
        terms
    }

    /// The values that it may be equal to, itself first.
    pub(super) fn sources(&self, value: Value) -> Vec<Value> {
        self.search(value, &mut |_| ())
    }

    fn search(&self, value: Value, found: &mut dyn FnMut(Value)) -> Vec<Value> {
        let (logic, context) = (self.logic, self.state.context);
        let (mut sources, mut seen, mut next) = (vec![value], FxHashSet::from_iter([value]), 0);
        while let Some(&source) = sources.get(next).filter(|_| next < MAX_SOURCES) {
            next += 1;
            let (head, keys) = logic.path(source);
            if keys.len() > MAX_KEYS {
                continue;
            }
            // The keys that are left, if the path may start with that one.
            let beyond = |start: Value| {
                let (other, first) = logic.path(start);
                let (these, rest) = keys.split_at_checked(first.len()).filter(|_| other == head)?;
                these.iter().zip(first).all(|(&one, other)| !logic.are_distinct(one, other)).then_some(rest)
            };
            let mut add = |head, keys: &[Value]| {
                let source = logic.along(head, keys);
                sources.extend(seen.insert(source).then_some(source));
            };
            for atom in logic.statements(context, head) {
                match logic.get(atom) {
                    Node::Typed(subject, term) if beyond(subject) == Some(&[]) => found(term),
                    Node::Equal(one, other) => {
                        beyond(one).into_iter().for_each(|keys| add(other, keys));
                        let is_join = matches!(logic.get(one), Node::Merged(..));
                        beyond(other).into_iter().filter(|_| !is_join).for_each(|keys| add(one, keys));
                    }
                    Node::Agrees(one, other, except) => match beyond(one) {
                        Some(keys @ [key, ..]) if !logic.items(except).contains(key) => add(other, keys),
                        _ => {}
                    },
                    _ => {}
                }
            }
            match (logic.get(head), &keys[..]) {
                (Node::Choose(_, one, other), _) => [one, other].into_iter().for_each(|it| add(it, &keys)),
                (Node::Update(older, written, value), [key, rest @ ..]) => {
                    if !logic.are_distinct(written, *key) {
                        add(value, rest);
                    }
                    add(older, &keys);
                }
                (Node::Lookup(chain, key), _) => {
                    for own in logic.dictionaries(chain).0 {
                        add(logic.select(own, key), &keys);
                        if logic.has(own, key) == logic.yes {
                            break;
                        }
                    }
                }
                _ => {}
            }
        }
        sources
    }
}
