//! Datalog in Soufflé's syntax, planned at run time and run on differential dataflow.
//!
//! This crate knows nothing of any source language. [`Program::compile`] checks rules,
//! [`Dataflow`] keeps their results current, and [`sources`] turns file edits into changed facts.

mod check;
mod cluster;
mod compile;
mod error;
mod functor;
mod lanes;
mod plan;
mod program;
mod proof;
#[cfg(test)]
mod reference;
mod rewrite;
mod runtime;
pub mod sources;
mod store;
mod syntax;
#[cfg(test)]
mod tests;

pub use cluster::{Cluster, Mailbox, Membership};
pub use error::{RuleError, RuleFile, RunError};
pub use functor::Functors;
pub use plan::History;
pub use program::notation::{Misread, Notation};
pub use program::{Attribute, Changes, Dialect, Direction, Include, Kind, Program, RelationId, Transfer, Type};
pub use proof::{Premise, Prover, Reason, Row};
pub use runtime::{Dataflow, Ledger, Log, MAX_ROUNDS, Plans, Profile, RunOptions};
pub use store::{Store, Value};
