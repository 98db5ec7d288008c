//! Incremental analysis of JavaScript and TypeScript: which paths name the same object, which
//! functions a call reaches, and whether a property lookup succeeds.
//!
//! Open a [`Workspace`], ask it questions, [update](Workspace::update) files, and ask again.
//!
//! ```
//! use isopath::{Options, Workspace};
//!
//! let folder = tempfile::tempdir()?;
//! let file = folder.path().join("door.js");
//! std::fs::write(&file, "const door = { open() {} };\ndoor.opne();\n")?;
//!
//! let mut workspace = Workspace::open([folder.path()], Options::default())?;
//! assert_eq!(workspace.check()?.findings[0].code, "missing-property");
//!
//! workspace.update([(&file, Some("const door = { open() {} };\ndoor.open();\n"))])?;
//! assert!(workspace.check()?.findings.is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Workspace::query`] runs your own rules over the analysis, and [`Datalog`] runs rules over your own rows.
//!
//! This crate knows nothing of how answers are derived: it turns the rules' rows into places in files.

#![warn(missing_docs)]

mod answers;
mod batch;
mod cache;
mod calculi;
#[doc(hidden)]
pub mod cli;
mod datalog;
mod entries;
mod error;
mod files;
mod fluid;
mod judge;
mod languages;
mod live;
mod location;
mod memory;
mod options;
mod query;
mod refined;
mod report;
mod rows;
mod selection;
mod servers;
mod settings;
mod setup;
mod solver;
mod timeline;
mod twin;
mod watcher;
mod workspace;

pub use answers::alias::{Aliases, Occurrence, Relation};
pub use answers::callgraph::{Call, CallGraph, Callee, Function};
pub use answers::check::{Finding, Obligations, Report, Severity};
pub use answers::types::Verdict;
pub use answers::why::{Explanation, Step};
pub use datalog::datum::Datum;
pub use datalog::{Change, Datalog};
pub use error::Error;
pub use location::{Location, Position};
pub use options::Options;
pub use query::Table;
pub use selection::{LeftOut, NotRead, Packages};
pub use workspace::Workspace;
