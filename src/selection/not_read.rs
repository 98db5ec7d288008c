//! How an answer says what it does not rest on.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Omission, Selection};
use crate::entries::package_name;
use crate::files::Files;

/// A note lists so many names.
const MAX_LISTED: usize = 6;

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

/// `a, b, c and 4 more`
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let names = Vec::from_iter(names);
    let (shown, rest) = names.split_at(names.len().min(MAX_LISTED));
    shown.join(", ") + &if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) }
}

impl NotRead {
    pub(crate) fn of(selection: &Selection, files: &Files, degraded: Vec<String>) -> NotRead {
        let names = |is_declared: bool| {
            let packages = selection.unread.iter().filter(|(_, has_types)| **has_types == is_declared);
            BTreeSet::from_iter(packages.map(|(folder, _)| package_name(folder))).into_iter().collect()
        };
        let left_out = selection.left_out.iter().map(|(path, omission)| LeftOut {
            file: files.name(path),
            reason: match omission {
                Omission::Generated(how) => how.describe().to_owned(),
                Omission::CopyOf(original) => format!("a copy of {}", files.name(original)),
                Omission::OverLimit => "past the limits".to_owned(),
            },
        });
        NotRead { declared: names(true), unknown: names(false), files: left_out.collect(), degraded }
    }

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
        let lines = lists.map(|(what, names)| format!("{what}: {}", listed(names.iter().map(String::as_str))));
        let degraded = self.degraded.iter().map(|what| format!("to stay within --max-memory, {what}"));
        lines.chain(degraded).map(|line| format!("note: {line}\n")).collect()
    }
}
