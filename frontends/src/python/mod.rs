//! Python 3.8 to 3.13.

mod declarations;
mod files;
mod lower;
mod parse;
mod resolve;
mod scopes;

use std::path::{Path, PathBuf};

use isopath_engine::sources::{Linked, Reader, Request};
use isopath_vocabulary::Id;
use ruff_text_size::Ranged;

use crate::script::models::is_model;
use crate::script::{Models, Output, ScriptLanguage, Scripts};
use crate::{Problem, Span, Text};
pub use files::{ENVIRONMENT_MARK, PROJECT_MARKS, is_python, is_special_name};
pub use resolve::{AWAITS_ENVIRONMENT, NOT_IN_ENVIRONMENT};

/// The position of the first parameter that only a keyword can fill. The others count down from it.
const KEYWORD_ONLY: i32 = -4;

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
        if self.is_declaration_file(path) {
            declarations::lower(scripts, path, text, parsed.suite(), None, output);
            return Ok(());
        }
        output.notes.ignores = parse::ignores(&parsed, text);
        let annotated = lower::lower(scripts, path, text, parsed.suite(), output);
        if !files::is_installed(path) && !is_model(path) {
            declarations::lower(scripts, path, text, parsed.suite(), Some(annotated), output);
        }
        Ok(())
    }

    fn link(&self, scripts: &Scripts, path: &Path, requests: &[Request], reader: &Reader) -> Linked {
        resolve::link(scripts, path, requests, reader)
    }

    fn is_declaration_file(&self, path: &Path) -> bool {
        files::is_declaration_file(path)
    }

    fn declarations(
        &self,
        scripts: &Scripts,
        importer: &Path,
        request: &Request,
        reader: &Reader,
    ) -> Option<(PathBuf, [Id; 2])> {
        let file = resolve::declarations(scripts, importer, request, reader)?;
        let exports = scripts.declared_exports(scripts.module(&file));
        Some((file, [exports; 2]))
    }
}

fn span(node: impl Ranged) -> Span {
    Span::new(node.start().into(), node.end().into())
}
