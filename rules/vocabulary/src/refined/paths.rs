//! Paths: a head, and the keys that are selected from it. The fast path works by putting one head for another.

use isopath_engine::Value;

use super::{Logic, Node};

/// Equalities such as `x = (sel x "next")` would make longer and longer paths.
pub const MAX_KEYS: usize = 6;

impl Logic {
    pub fn path(&self, mut value: Value) -> (Value, Vec<Value>) {
        let mut keys = Vec::new();
        while let Node::Select(dictionary, key) = self.get(value) {
            keys.push(key);
            value = dictionary;
        }
        keys.reverse();
        (value, keys)
    }

    pub fn along(&self, head: Value, keys: &[Value]) -> Value {
        keys.iter().fold(head, |value, &key| self.select(value, key))
    }

    /// Which of a node's fields is the value that it is mainly about.
    fn subject_field(&self, node: Value) -> Option<usize> {
        match self.get(node) {
            Node::Is(..) => Some(2),
            Node::Less(one, _) | Node::AtMost(one, _) if self.is_literal(one) => Some(2),
            Node::Equal(..) | Node::Less(..) | Node::AtMost(..) | Node::Typed(..) | Node::Agrees(..) => Some(1),
            Node::Packed(_) | Node::Select(..) | Node::Length(_) | Node::Not(_) => Some(1),
            _ => None,
        }
    }

    /// An atom, the value that it is about, what that is selected from, and so on to the head.
    pub fn subjects(&self, atom: Value) -> impl Iterator<Item = Value> {
        std::iter::successors(Some(atom), |&node| Some(self.store.fields(node)[self.subject_field(node)?]))
    }

    /// Puts `new` for one of the atom's subjects.
    pub fn with_subject(&self, atom: Value, old: Value, new: Value) -> Option<Value> {
        if atom == old {
            return Some(new);
        }
        let (field, mut fields) = (self.subject_field(atom)?, self.store.fields(atom).to_vec());
        fields[field] = self.with_subject(fields[field], old, new)?;
        Some(self.make(Node::from_fields(&fields))).filter(|&it| self.subjects(it).nth(MAX_KEYS + 2).is_none())
    }
}
