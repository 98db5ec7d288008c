//! JavaScript, TypeScript and JSON modules.

mod declarations;
mod files;
mod json;
mod lower;
mod nesting;
pub(crate) mod parse;
mod resolve;
mod words;

use std::path::{Path, PathBuf};

use isopath_engine::sources::{Linked, Reader, Request};
use isopath_vocabulary::Id;

use crate::Problem;
use crate::script::{Models, Output, ScriptLanguage, Scripts, Sketch};
pub use declarations::type_name;
use files::is_declaration_file;
pub use files::{PLATFORM, is_json};
pub(crate) use resolve::IMPORT;
pub use resolve::{AWAITS_INSTALL, NOT_INSTALLED, package_name};

pub struct JavaScript;

impl ScriptLanguage for JavaScript {
    fn extensions(&self) -> &'static [&'static str] {
        &files::EXTENSIONS
    }

    fn dependencies(&self) -> &'static str {
        files::DEPENDENCIES
    }

    fn models(&self) -> &'static Models {
        &files::MODELS
    }

    fn lower(&self, scripts: &Scripts, path: &Path, text: &str, output: &mut Output) -> Result<(), Vec<Problem>> {
        if is_json(path) {
            json::lower(scripts, text, output)
        } else if is_declaration_file(path) {
            parse::with_syntax(path, text, |program| declarations::lower(scripts, program, output))
        } else {
            parse::with_tree(path, text, |program, scoping| lower::lower(scripts, program, scoping, output))
        }
    }

    fn link(&self, scripts: &Scripts, path: &Path, requests: &[Request], reader: &Reader) -> Linked {
        let link = if is_declaration_file(path) { declarations::link } else { resolve::link };
        link(scripts, path, requests, reader)
    }

    fn is_declaration_file(&self, path: &Path) -> bool {
        is_declaration_file(path)
    }

    fn declarations(
        &self,
        scripts: &Scripts,
        from: &Path,
        request: &Request,
        reader: &Reader,
    ) -> Option<(PathBuf, [Id; 2])> {
        let file = declarations::find(from, request, reader)?;
        let exports = declarations::exports(&scripts.ids, scripts.module(&file));
        Some((file, [exports, declarations::ambient_module(&scripts.ids, &request.specifier)]))
    }

    fn sketch(&self, path: &Path, text: &str) -> Sketch {
        words::sketch(path, text)
    }
}
