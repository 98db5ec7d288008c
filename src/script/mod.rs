//! The whole-program analysis of scripts. It knows nothing of the typed checkers.
//!
//! An `Analysis` reads the files that `selection` picks, and runs the rules. `questions` add a few facts to that run,
//! `wording` turns its rows into answers, `why` explains them, and `query` hands them to a user's rules.

pub(crate) mod analysis;
pub(crate) mod locator;
mod memory;
pub(crate) mod query;
pub(crate) mod questions;
pub(crate) mod reach;
pub(crate) mod rows;
pub(crate) mod runner;
pub(crate) mod selection;
pub(crate) mod why;
pub(crate) mod wording;

pub(crate) use analysis::{Analysis, compile};
pub(crate) use locator::PlaceId;
pub(crate) use locator::{Locator, node_spans, place_ids};
pub(crate) use query::{Answer, Query, Standing, Table};
pub(crate) use questions::Question;
pub(crate) use questions::survey::{Survey, survey};
pub(crate) use rows::View;
pub(crate) use runner::Topic;
pub(crate) use selection::CHECK_BYTES;
pub(crate) use selection::Relief;
pub(crate) use wording::findings::Evidence;
pub(crate) use wording::open::OpenSites;
pub(crate) use wording::shapes::Shapes;
pub(crate) use wording::types::Printer;
