//! Sets of strings. Each operation gives `None` where an automaton would be too large.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use super::automaton::Automaton;

/// A concatenation of finite sets that has more strings, or a longer one, is left to automata.
const MAX_SPELLED: usize = 1024;

static EVERYTHING: LazyLock<Arc<Automaton>> =
    LazyLock::new(|| Arc::new(Automaton::of_regex("(?s:.*)").expect("it is small")));

/// The strings of `base`, but for finitely many exceptions either way. So a finite set or its complement needs no
/// automaton, and adds no state to one.
#[derive(Clone)]
pub(super) struct Language {
    base: Base,
    exceptions: Arc<BTreeSet<Box<str>>>,
}

#[derive(Clone)]
enum Base {
    /// All strings, or none.
    Constant(bool),
    Regular(Arc<Automaton>),
}

impl Base {
    fn contains(&self, text: &str) -> bool {
        match self {
            Base::Constant(all) => *all,
            Base::Regular(automaton) => automaton.accepts(text),
        }
    }

    fn complement(&self) -> Option<Base> {
        Some(match self {
            Base::Constant(all) => Base::Constant(!all),
            Base::Regular(automaton) => Base::Regular(EVERYTHING.product(automaton, |all, own| all && !own)?.into()),
        })
    }
}

impl Language {
    pub fn constant(all: bool) -> Language {
        Language { base: Base::Constant(all), exceptions: Arc::default() }
    }

    pub fn finite(strings: impl IntoIterator<Item = Box<str>>) -> Language {
        Language { base: Base::Constant(false), exceptions: Arc::new(strings.into_iter().collect()) }
    }

    pub fn regex(source: &str) -> Option<Language> {
        Automaton::of_regex(source).map(Language::regular)
    }

    fn regular(automaton: Automaton) -> Language {
        Language { base: Base::Regular(automaton.into()), exceptions: Arc::default() }
    }

    pub fn contains(&self, text: &str) -> bool {
        self.base.contains(text) != self.exceptions.contains(text)
    }

    fn strings(&self) -> Option<&BTreeSet<Box<str>>> {
        matches!(self.base, Base::Constant(false)).then_some(&self.exceptions)
    }

    pub fn complement(&self) -> Option<Language> {
        Some(Language { base: self.base.complement()?, exceptions: self.exceptions.clone() })
    }

    pub fn union(&self, other: &Language) -> Option<Language> {
        self.combine(other, |one, other| one || other)
    }

    pub fn intersection(&self, other: &Language) -> Option<Language> {
        let finite =
            [(self, other), (other, self)].into_iter().filter_map(|(one, other)| Some((one.strings()?, other)));
        match finite.min_by_key(|(strings, _)| strings.len()) {
            Some((strings, other)) => Some(Language::finite(strings.iter().filter(|it| other.contains(it)).cloned())),
            None => self.combine(other, |one, other| one && other),
        }
    }

    fn combine(&self, other: &Language, combine: fn(bool, bool) -> bool) -> Option<Language> {
        let base = match (&self.base, &other.base) {
            (Base::Regular(one), Base::Regular(other)) => Base::Regular(one.product(other, combine)?.into()),
            (&Base::Constant(all), base) | (base, &Base::Constant(all)) => {
                if combine(all, false) == combine(all, true) { Base::Constant(all) } else { base.clone() }
            }
        };
        let differs = |text: &str| combine(self.contains(text), other.contains(text)) != base.contains(text);
        let exceptions = Arc::new(self.exceptions.union(&other.exceptions).filter(|it| differs(it)).cloned().collect());
        Some(Language { base, exceptions })
    }

    pub fn concat(&self, other: &Language) -> Option<Language> {
        if let (Some(starts), Some(ends)) = (self.strings(), other.strings())
            && starts.len() * ends.len() <= MAX_SPELLED
            && starts.iter().chain(ends).all(|text| text.len() <= MAX_SPELLED)
        {
            let joined = starts.iter().flat_map(|start| ends.iter().map(move |end| format!("{start}{end}").into()));
            return Some(Language::finite(joined));
        }
        self.automaton()?.concat(&*other.automaton()?).map(Language::regular)
    }

    fn automaton(&self) -> Option<Arc<Automaton>> {
        let exceptions = || Automaton::of_strings(self.exceptions.iter().map(|text| &**text));
        let base = match &self.base {
            Base::Constant(false) => return exceptions().map(Arc::new),
            Base::Constant(true) => &*EVERYTHING,
            Base::Regular(automaton) => automaton,
        };
        match self.exceptions.is_empty() {
            true => Some(base.clone()),
            false => base.product(&exceptions()?, |base, is_exception| base != is_exception).map(Arc::new),
        }
    }

    /// One of its strings, if it has any.
    pub fn example(&self) -> Option<Option<String>> {
        if let Some(added) = self.exceptions.iter().find(|text| !self.base.contains(text)) {
            return Some(Some(added.to_string()));
        }
        Some(match &self.base {
            Base::Constant(false) => None,
            Base::Constant(true) => (1..).map(|length| "x".repeat(length)).find(|text| self.contains(text)),
            Base::Regular(automaton) => match automaton.example() {
                Some(text) if !self.contains(&text) => self.automaton()?.example(),
                found => found,
            },
        })
    }
}
