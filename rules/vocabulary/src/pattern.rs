use isopath_engine::{Store, Value};

/// One step of a set of strings in a written type. Its parts are interned patterns, or symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    All,
    Text(Value),
    /// A regular expression that must match the whole string.
    Regex(Value),
    Not(Value),
    Either(Value, Value),
    Both(Value, Value),
    Concat(Value, Value),
}

impl Pattern {
    pub fn intern(self, store: &Store) -> Value {
        store.term(&match self {
            Pattern::All => [0, 0, 0],
            Pattern::Text(text) => [1, text, 0],
            Pattern::Regex(source) => [2, source, 0],
            Pattern::Not(inner) => [3, inner, 0],
            Pattern::Either(a, b) => [4, a, b],
            Pattern::Both(a, b) => [5, a, b],
            Pattern::Concat(a, b) => [6, a, b],
        })
    }

    /// The pattern that [`Pattern::intern`] gave `id` for.
    pub fn of(id: Value, store: &Store) -> Pattern {
        match *store.fields(id) {
            [1, text, _] => Pattern::Text(text),
            [2, source, _] => Pattern::Regex(source),
            [3, inner, _] => Pattern::Not(inner),
            [4, a, b] => Pattern::Either(a, b),
            [5, a, b] => Pattern::Both(a, b),
            [6, a, b] => Pattern::Concat(a, b),
            _ => Pattern::All,
        }
    }
}
