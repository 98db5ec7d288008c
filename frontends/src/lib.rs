//! Source files to facts.
//!
//! This crate knows nothing of the dataflow or of what the rules derive. Broken source gives
//! fewer facts and a problem to report, never an error.

pub mod dot;
pub mod fluid;
mod problem;
pub mod refined;
pub mod script;
mod text;

pub use oxc_span::Span;
pub use problem::{Problem, ProblemKind};
pub use text::{LineColumn, Text};
