//! Python 3.8 to 3.13.

mod files;
mod lower;
mod parse;
mod resolve;
mod scopes;

use std::path::Path;

use isopath_engine::sources::{Linked, Reader, Request};
use ruff_text_size::Ranged;

use crate::script::{Models, Output, ScriptLanguage, Scripts};
use crate::{Problem, Span, Text};
pub use files::{ENVIRONMENT_MARK, PROJECT_MARKS, is_python, is_special_name};
pub use resolve::AWAITS_ENVIRONMENT;

pub struct Python;

impl ScriptLanguage for Python {
    fn extensions(&self) -> &'static [&'static str] {
        &["py"]
    }

    fn dependencies(&self) -> &'static str {
        files::DEPENDENCIES
    }

    fn models(&self) -> &'static Models {
        &files::MODELS
    }

    fn decode(&self, bytes: &[u8]) -> Result<Text, Problem> {
        parse::decode(bytes)
    }

    fn lower(&self, scripts: &Scripts, path: &Path, text: &str, output: &mut Output) -> Result<(), Vec<Problem>> {
        let parsed = parse::module(text).map_err(|problem| vec![problem])?;
        output.notes.ignores = parse::ignores(&parsed, text);
        lower::lower(scripts, path, text, parsed.suite(), output);
        Ok(())
    }

    fn link(&self, scripts: &Scripts, path: &Path, requests: &[Request], reader: &Reader) -> Linked {
        resolve::link(scripts, path, requests, reader)
    }
}

fn span(node: impl Ranged) -> Span {
    Span::new(node.start().into(), node.end().into())
}
