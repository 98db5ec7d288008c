//! The whole-program analysis of scripts. It knows nothing of the typed checkers.
//!
//! An `Analysis` reads the files that `selection` picks, and runs the rules. `questions` add a few facts to that run,
//! `wording` turns its rows into answers, `why` explains them, and `query` hands them to a user's rules.

pub(crate) mod analysis;
pub(crate) mod locator;
mod memory;
pub(crate) mod query;
pub(crate) mod questions;
pub(crate) mod rows;
pub(crate) mod runner;
pub(crate) mod selection;
pub(crate) mod why;
pub(crate) mod wording;
