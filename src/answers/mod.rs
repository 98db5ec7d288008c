//! What the library answers, as plain data. It knows nothing of how an answer is found.

mod callgraph;
mod codes;
mod error;
mod explanation;
mod findings;
mod location;
mod not_read;
mod paths;
mod reach;
pub(crate) mod words;

pub use callgraph::{Call, CallGraph, Callee, Function};
pub(crate) use codes::CODES;
pub use error::Error;
pub use explanation::{Explanation, Step};
pub use findings::{Finding, Obligations, Report, Severity};
pub use location::{Location, Position};
pub use not_read::{LeftOut, NotRead};
pub use paths::{Aliases, Cause, Occurrence, Relation, Verdict};
pub use reach::Reach;
