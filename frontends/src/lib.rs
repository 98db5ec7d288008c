//! Source files to facts.
//!
//! This crate knows nothing of the dataflow or of what the rules derive. Broken source gives
//! fewer facts and a problem to report, never an error.

mod annotated;
mod cursor;
pub mod dot;
pub mod fluid;
pub mod js;
mod problem;
pub mod python;
pub mod refined;
pub mod script;
mod text;

use std::path::Path;

pub use oxc_span::Span;
pub use problem::{Failure, Problem, ProblemKind};
use script::{ScriptLanguage, has_extension};
pub use text::{LineColumn, Text};

/// The languages of the whole-program analysis. The first also takes each file that no language knows by its name.
pub const LANGUAGES: &[&dyn ScriptLanguage] = &[&js::JavaScript, &python::Python];

pub fn language_of(path: &Path) -> &'static dyn ScriptLanguage {
    let knows = |it: &&&dyn ScriptLanguage| has_extension(path, it.extensions()) || it.is_declaration_file(path);
    *LANGUAGES.iter().find(knows).unwrap_or(&LANGUAGES[0])
}

/// Whether `path` is named as a script with code in it, as opposed to type declarations alone.
pub fn is_script(path: &Path) -> bool {
    let language = language_of(path);
    has_extension(path, language.extensions()) && !language.is_declaration_file(path)
}

/// Whether `path` lies in a folder of installed packages.
pub fn is_installed(path: &Path) -> bool {
    path.iter().any(|part| LANGUAGES.iter().any(|language| part == language.dependencies()))
}
