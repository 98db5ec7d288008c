//! Datalog in Soufflé's syntax, planned at run time and run on differential dataflow.
//!
//! This crate knows nothing of any source language. [`Program::compile`] checks rules,
//! [`Dataflow`] keeps their results current, and [`sources`] turns file edits into changed facts.

mod check;
mod error;
mod functor;
mod plan;
mod program;
#[cfg(test)]
mod reference;
mod runtime;
pub mod sources;
mod store;
mod syntax;
#[cfg(test)]
mod tests;

pub use error::{RuleError, RunError};
pub use functor::Functors;
pub use program::{Program, RelationId, RuleFile};
pub use runtime::{Changes, Dataflow, History, Profile, RunOptions};
pub use store::{Store, Value};
