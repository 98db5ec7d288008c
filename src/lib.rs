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
//! Each module below imports only from those before it in this list: `answers`, `project`, `datalog`, `script`,
//! `checkers`, `workspace`, `output`, `batch`, `servers`, `cli`.

#![warn(missing_docs)]

mod answers;
mod batch;
mod checkers;
#[doc(hidden)]
pub mod cli;
mod datalog;
mod output;
mod project;
mod script;
mod servers;
mod workspace;

pub use answers::{
    Aliases, Call, CallGraph, Callee, Cause, Error, Explanation, Finding, Function, LeftOut, Location, NotRead,
    Obligations, Occurrence, Position, Reach, Relation, Report, Severity, Step, Verdict,
};
pub use datalog::datum::Datum;
pub use datalog::{Change, Datalog};
pub use project::options::Options;
pub use project::settings::Packages;
pub use script::query::Table;
pub use workspace::Workspace;
