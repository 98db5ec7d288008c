//! What frontends say and rules read: the input relations, and the ids and keys in their columns.
//!
//! This crate knows no parser and holds no rule, so a change to either rebuilds neither the other nor this.

mod branches;
pub mod dot;
mod facts;
pub mod fluid;
mod ids;
pub mod key;
mod kind;
pub mod refined;

pub use facts::{COUNT, Fact, Input, Schema, THIS};
pub use ids::{Id, Ids, PYTHON_INT, PYTHON_STR, Part};
pub use kind::{Kind, Kinds};
