//! Which paths name the same object, and what type one has.

use std::fmt;

use isopath_frontends::is_installed;
use serde::Serialize;

use super::location::Location;
use super::not_read::NotRead;

/// How two places are related.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Relation {
    /// On every run, the second place has the value that the first place last had.
    Must,
    /// Neither of the others could be shown.
    May,
    /// On no run do the two hold the same object.
    No,
}

impl fmt::Display for Relation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Relation::Must => "must",
            Relation::May => "may",
            Relation::No => "no",
        })
    }
}

/// What [`Workspace::aliases`](crate::Workspace::aliases) finds. Each list is in order of place.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Aliases {
    /// The path that was asked about.
    pub at: Occurrence,
    /// The places in the same function that are [`Relation::Must`] to it, before it or after it.
    pub must: Vec<Occurrence>,
    /// The other places, anywhere, that may hold one of its objects.
    pub may: Vec<Occurrence>,
    /// The expressions that make those objects.
    pub created: Vec<Occurrence>,
    /// Whether `may` and `created` are all. They are not if the value comes through something that the analysis does
    /// not follow, or goes there.
    pub complete: bool,
    /// The main reasons why they may not be all.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub causes: Vec<Cause>,
    /// What was not read from source.
    #[serde(rename = "notRead", skip_serializing_if = "NotRead::is_empty")]
    pub not_read: NotRead,
}

/// An access path, or another expression, at one place.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct Occurrence {
    /// Where it is.
    #[serde(flatten)]
    pub location: Location,
    /// Its text, cut short if it is long.
    pub path: String,
    /// The name of the function that it is in, unless it is at the top level.
    #[serde(skip)]
    pub(crate) function: Option<String>,
}

/// An import, a call or a bound that leaves an alias set incomplete.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct Cause {
    /// Where it is.
    #[serde(flatten)]
    pub location: Location,
    /// What happens there.
    pub note: String,
}

impl Aliases {
    /// Those in the user's own files come before those in packages, and in each the file that was asked about leads.
    pub(crate) fn nearest_first<'a>(&self, occurrences: &'a [Occurrence]) -> Vec<&'a Occurrence> {
        let mut sorted = Vec::from_iter(occurrences);
        sorted.sort_by_key(|it| (is_installed(it.location.file.as_ref()), it.location.file != self.at.location.file));
        sorted
    }

    /// For a calculus, which shows at most which paths are equal.
    pub(crate) fn of_equals(at: Occurrence, must: Vec<Occurrence>) -> Aliases {
        let (may, created, causes, not_read) = Default::default();
        Aliases { at, must, may, created, complete: false, causes, not_read }
    }
}

/// Whether an inferred type is a subtype of a written one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Every value that can be there has the type, or the target is reached.
    Yes,
    /// Some value that the analysis finds there lacks the type, or nothing can reach the target.
    No,
    /// It depends on what the analysis does not see or follow.
    Unknown,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Verdict::Yes => "yes",
            Verdict::No => "no",
            Verdict::Unknown => "unknown",
        })
    }
}
