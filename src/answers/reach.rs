//! Whether the entries can call a function.

use std::fmt;

use serde::Serialize;

use super::explanation::Step;
use super::paths::Verdict;

/// What [`Workspace::reach`](crate::Workspace::reach) finds for one target.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Reach {
    /// As it was given.
    pub target: String,
    /// `Yes` if a chain of derived calls leads there, and `No` if nothing can.
    pub verdict: Verdict,
    /// Why it is `Unknown`, or is `No` because the target is not even loaded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// For `Yes`, a shortest chain of calls from an entry. For `Unknown`, the calls from the cause to the target.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub chain: Vec<Step>,
}

/// The lines that follow the verdict.
impl fmt::Display for Reach {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.cause.iter().try_for_each(|cause| writeln!(out, "  {cause}"))?;
        self.chain
            .iter()
            .try_for_each(|step| writeln!(out, "  {}: {}\n    | {}", step.location, step.note, step.source))
    }
}
