//! What names mean at a place. A scope is a list that shares its tail, so keeping one costs nothing.

use std::rc::Rc;

use isopath_engine::Value;

use super::tree::{Name, Type};

#[derive(Clone)]
pub(super) enum Meaning<'a> {
    /// A value that only annotations can name, such as a binder of the function's type.
    Ghost(Value),
    /// A variable of the program. If it never changes, its value is known.
    Variable {
        id: u32,
        cell: Option<Value>,
        value: Option<Value>,
    },
    Location(Value),
    Heap(Value),
    TypeVariable(Value),
    Type {
        ty: &'a Type,
        scope: Scope<'a>,
        is_term: bool,
    },
}

struct Entry<'a> {
    text: Value,
    meaning: Meaning<'a>,
    earlier: Scope<'a>,
}

#[derive(Clone, Default)]
pub(super) struct Scope<'a>(Option<Rc<Entry<'a>>>);

impl<'a> Scope<'a> {
    pub fn bind(&mut self, text: Value, meaning: Meaning<'a>) {
        self.0 = Some(Rc::new(Entry { text, meaning, earlier: self.clone() }));
    }

    /// What `pick` makes of the nearest meaning of the text that it takes.
    pub fn find<T>(&self, text: Value, pick: impl Fn(&Meaning<'a>) -> Option<T>) -> Option<T> {
        let entries = std::iter::successors(self.0.as_deref(), |entry| entry.earlier.0.as_deref());
        entries.filter(|entry| entry.text == text).find_map(|entry| pick(&entry.meaning))
    }

    /// A variable's cell and value.
    pub fn variable(&self, name: Name) -> Option<(Option<Value>, Option<Value>)> {
        self.find(name.text, |meaning| match *meaning {
            Meaning::Variable { id, cell, value } if name.id == id || name.id == Name::ANY => Some((cell, value)),
            _ => None,
        })
    }

    pub fn value(&self, text: Value) -> Option<Value> {
        self.find(text, |meaning| match *meaning {
            Meaning::Ghost(value) => Some(value),
            Meaning::Variable { value, .. } => value,
            _ => None,
        })
    }

    /// Those that `#type` has declared, oldest first.
    pub fn named_types(&self) -> Vec<(Value, Meaning<'a>)> {
        let entries = std::iter::successors(self.0.as_deref(), |entry| entry.earlier.0.as_deref());
        let named = entries.filter(|entry| matches!(entry.meaning, Meaning::Type { .. }));
        Vec::from_iter(named.map(|entry| (entry.text, entry.meaning.clone()))).into_iter().rev().collect()
    }

    pub fn named_type(&self, text: Value) -> Option<Meaning<'a>> {
        self.find(text, |it| matches!(it, Meaning::Type { .. } | Meaning::TypeVariable(_)).then(|| it.clone()))
    }
}

impl Meaning<'_> {
    pub fn node_mut(&mut self) -> Option<&mut Value> {
        match self {
            Meaning::Ghost(node) | Meaning::Location(node) | Meaning::Heap(node) | Meaning::TypeVariable(node) => {
                Some(node)
            }
            _ => None,
        }
    }
}
