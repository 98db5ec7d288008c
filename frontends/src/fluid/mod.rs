//! Fluid Object Types: the calculus, annotated JavaScript and Web IDL. One type syntax serves them all.

mod builder;
pub mod calculus;
mod cursor;
pub mod idl;
mod library;
pub mod print;
mod regex;
mod resolve;
mod script;
mod written;

use crate::{Problem, Span};
use isopath_engine::Value;
use isopath_engine::sources::Request;
use isopath_vocabulary::fluid::Types;

pub use builder::{Facts, Import, Lowered};
pub use library::Library;
pub use script::{default_export, exports, lower_script};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Calculus,
    /// It has unions of any types, functions of several parameters, and named types.
    Script,
}

/// The type in a question. `knows` gives the names in scope, with their number of arguments.
pub fn parse_type(
    text: &str,
    dialect: Dialect,
    types: &Types,
    knows: &dyn Fn(&str) -> Option<(Value, usize)>,
) -> Result<Value, Problem> {
    let mut cursor = cursor::Cursor::new(text, Span::new(0, text.len() as u32), dialect)?;
    let written = cursor.ty()?;
    cursor.finish(())?;
    let mut builder = builder::Builder::new(types, types.store().symbol(""));
    let mut scope = resolve::Scope::new(dialect);
    scope.knows = Some(knows);
    let ty = scope.resolve(&written, &mut builder);
    builder.problems.into_iter().next().map_or(Ok(ty), Err)
}

impl Import {
    pub fn request(&self) -> Request {
        Request { specifier: self.specifier.clone(), kind: if self.is_require { 0 } else { crate::js::IMPORT } }
    }
}
