//! Holds the keys that the analysis infers against the patterns of written types.

use std::collections::HashMap;
use std::sync::Mutex;

use isopath_engine::{Store, Value};
use isopath_vocabulary::Pattern;
use isopath_vocabulary::key::Key;
use regex_lite::Regex;

#[derive(Default)]
pub(crate) struct Matcher {
    compiled: Mutex<HashMap<Value, Option<Regex>>>,
}

impl Matcher {
    /// Whether all the strings that `key` stands for fit. For endlessly many, only plain cases are seen to.
    pub fn includes(&self, store: &Store, pattern: Value, key: Key) -> bool {
        let includes = |part| self.includes(store, part, key);
        match (Pattern::of(pattern, store), key) {
            (_, Key::Name(name)) => self.matches(store, pattern, name, &mut HashMap::new()),
            (Pattern::All, _) => true,
            (Pattern::Regex(source), _) => store.text(source) == ".*",
            (Pattern::Either(a, b), _) => includes(a) || includes(b),
            (Pattern::Both(a, b) | Pattern::Concat(a, b), _) => includes(a) && includes(b),
            (Pattern::Text(_) | Pattern::Not(_), _) => false,
        }
    }

    /// Whether some string that `key` stands for may fit.
    pub fn may_include(&self, store: &Store, pattern: Value, key: Key) -> bool {
        match (Pattern::of(pattern, store), key) {
            (_, Key::Name(_)) => self.includes(store, pattern, key),
            (Pattern::Text(text), _) => key.overlaps(Key::Name(store.text(text))),
            (Pattern::Not(inner), Key::Index | Key::Pattern(..)) => !self.includes(store, inner, key),
            _ => matches!(key, Key::Index | Key::Pattern(..)),
        }
    }

    /// `known` keeps a chain of concatenations from trying each split again for each way to get to it.
    fn matches<'t>(
        &self,
        store: &Store,
        pattern: Value,
        text: &'t str,
        known: &mut HashMap<(Value, &'t str), bool>,
    ) -> bool {
        if let Some(&answer) = known.get(&(pattern, text)) {
            return answer;
        }
        let mut matches = |part, text| self.matches(store, part, text, known);
        let answer = match Pattern::of(pattern, store) {
            Pattern::All => true,
            Pattern::Text(exact) => store.text(exact) == text,
            Pattern::Regex(source) => {
                let mut compiled = self.compiled.lock().unwrap_or_else(|poison| poison.into_inner());
                let regex = compiled
                    .entry(source)
                    .or_insert_with(|| Regex::new(&format!("^(?s:{})$", store.text(source))).ok());
                regex.as_ref().is_some_and(|regex| regex.is_match(text))
            }
            Pattern::Not(inner) => !matches(inner, text),
            Pattern::Either(a, b) => matches(a, text) || matches(b, text),
            Pattern::Both(a, b) => matches(a, text) && matches(b, text),
            Pattern::Concat(a, b) => (0..=text.len())
                .filter_map(|at| text.split_at_checked(at))
                .any(|(start, end)| matches(a, start) && matches(b, end)),
        };
        known.insert((pattern, text), answer);
        answer
    }
}
