//! How an answer says what it does not rest on.

use serde::{Deserialize, Serialize};

use super::words::{MAX_NAMES, listed};

/// What was not read from source for an answer. Each list is sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NotRead {
    /// The packages that are known by their declarations.
    pub declared: Vec<String>,
    /// The packages of which nothing is known.
    pub unknown: Vec<String>,
    /// The scripts that are not analysed, though they are the user's own.
    pub files: Vec<LeftOut>,
    /// What was given up to stay within the limit on memory.
    pub degraded: Vec<String>,
}

/// A script that is not analysed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// Its path, as findings would show it.
    pub file: String,
    /// Why, such as `minified`.
    pub reason: String,
}

impl NotRead {
    /// Whether all was read from source.
    pub fn is_empty(&self) -> bool {
        *self == NotRead::default()
    }

    /// A few lines for people.
    pub(crate) fn notes(&self) -> String {
        let files = Vec::from_iter(self.files.iter().map(|it| format!("{} ({})", it.file, it.reason)));
        let lists = [
            ("packages read by their declarations", &self.declared),
            ("packages not read", &self.unknown),
            ("scripts left out", &files),
        ];
        let lists = lists.into_iter().filter(|(_, names)| !names.is_empty());
        let lines = lists.map(|(what, names)| format!("{what}: {}", listed(names, MAX_NAMES)));
        let degraded = self.degraded.iter().map(|what| format!("to stay within --max-memory, {what}"));
        lines.chain(degraded).map(|line| format!("note: {line}\n")).collect()
    }
}
