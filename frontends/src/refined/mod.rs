//! System D, System !D and Dependent JavaScript (Chugh).
//!
//! `.dref` text and annotated JavaScript become one [`Program`]. [`walk`] turns that into obligations.

mod cursor;
mod desugar;
mod elaborate;
pub mod eval;
mod parse;
pub mod print;
mod scope;
mod tree;
pub mod walk;

use crate::cursor::Parsed;
use crate::js::parse::with_tree;
use crate::{Problem, ProblemKind, Span};
use isopath_engine::sources::{Entry, Reader, Request};
use isopath_vocabulary::refined::Logic;
use std::path::{Path, PathBuf};

use cursor::{Cursor, Sort, Token, tokens};
use elaborate::{Datatype, Names, Position};
use parse::option;
pub use parse::parse;
use print::{Label, location_name};
use scope::{Meaning, Scope};
pub use tree::Program;
use tree::{
    Action, Arrow, Binder, Cell, Class, Content, Declaration, Expr, Form, Function, Instantiation, Kind, Loop, Name,
    Parameter, Pattern, Placement, Same, Shape, Storage, Switch, Type, View, Word,
};

/// The kind of the request that a `#use` makes. No import has it.
pub const USE: u8 = u8::MAX;

fn problem<T>(kind: ProblemKind, span: Span, message: impl Into<String>) -> Parsed<T> {
    Err(Problem::new(kind, span, message))
}

/// Dependent JavaScript as a program of System !D. `None` if the script does not parse.
pub fn desugar_script(path: &Path, text: &str, logic: &Logic) -> Option<Parsed<Program>> {
    with_tree(path, text, |tree, scoping| desugar::desugar(tree, scoping, logic)).ok()
}

impl Program {
    pub fn is_script(&self) -> bool {
        self.is_script
    }

    /// Whether it only declares, and so has nothing to check.
    pub fn is_library(&self) -> bool {
        !self.is_script && self.items.iter().all(|item| matches!(item.kind, tree::Kind::Declare(_)))
    }

    /// Whether other files may take something from it.
    pub fn is_shared(&self) -> bool {
        !self.is_script || self.items.iter().any(|item| matches!(item.kind, tree::Kind::Export(..)))
    }

    pub fn requests(&self) -> impl Iterator<Item = Request> {
        self.uses.iter().map(|path| Request { specifier: path.clone(), kind: USE })
    }
}

/// The library that a file's `#use` names: beside the file, in an included folder, or in a folder above the file.
pub fn find_library(user: &Path, written: &str, includes: &[PathBuf], reader: &Reader) -> Option<PathBuf> {
    let mut folders = user.ancestors().skip(1);
    let folders = folders.next().into_iter().chain(includes.iter().map(PathBuf::as_path)).chain(folders);
    let mut paths = folders.map(|folder| oxc_resolver::PathUtil::normalize(folder.join(written).as_path()));
    paths.find(|path| !matches!(reader.entry(path), Entry::Missing) && reader.bytes(path).is_ok())
}
