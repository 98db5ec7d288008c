use serde::Serialize;

use super::explanation::Step;
use super::location::Location;
use super::not_read::NotRead;

/// What [`Workspace::check`](crate::Workspace::check) finds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// In order of place. The open obligations come after all others, the likeliest to throw first.
    pub findings: Vec<Finding>,
    /// How the property accesses and calls of the checked files came out.
    pub obligations: Obligations,
    /// The files that cannot be parsed now, and for which a server goes on with their last good text.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) stale: Vec<String>,
    /// How many findings a baseline hides.
    #[serde(skip_serializing_if = "is_zero")]
    pub(crate) baselined: usize,
    /// What was not read from source.
    #[serde(rename = "notRead", skip_serializing_if = "NotRead::is_empty")]
    pub not_read: NotRead,
}

/// A fault in the analysed code, or something that kept part of it from being analysed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind, such as `missing-property`.
    pub code: &'static str,
    /// How grave it is.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// Where.
    #[serde(flatten)]
    pub location: Location,
    /// More about the cause.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// The steps from where the bad value is made to the finding's own place, which is not among them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub witness: Vec<Step>,
    /// For an open obligation, how likely it is to throw: from 1, for the likeliest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) rank: Option<u8>,
}

/// How grave a [`Finding`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The code is wrong.
    Error,
    /// The code may be right, but the analysis could not tell.
    Warning,
}

/// Each property access and each call is an obligation not to throw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Obligations {
    /// It is met for every value that can get there.
    pub proved: usize,
    /// It is neither proved nor refuted.
    pub open: usize,
    /// It throws whenever it is reached.
    pub refuted: usize,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

impl Report {
    pub(crate) fn has_errors(&self) -> bool {
        self.findings.iter().any(|finding| finding.severity == Severity::Error)
    }
}

impl Finding {
    pub(crate) fn new(code: &'static str, severity: Severity, message: String, location: Location) -> Finding {
        Finding { code, severity, message, location, notes: Vec::new(), witness: Vec::new(), rank: None }
    }

    pub(crate) fn noting(self, notes: impl IntoIterator<Item = impl Into<String>>) -> Finding {
        Finding { notes: notes.into_iter().map(Into::into).collect(), ..self }
    }

    /// The message and the notes.
    pub(crate) fn in_full(&self, separator: &str) -> String {
        Vec::from_iter([&self.message].into_iter().chain(&self.notes).map(String::as_str)).join(separator)
    }

    /// How an explanation of it starts.
    pub(crate) fn claim(&self) -> String {
        format!("{}: {}", self.code, self.message)
    }
}
