//! JavaScript, TypeScript and JSON modules.

mod conventions;
mod declarations;
mod embedded;
mod files;
mod json;
mod lower;
mod nesting;
pub(crate) mod parse;
mod requests;
mod resolve;
mod words;

use std::path::{Path, PathBuf};

use isopath_engine::sources::{Linked, Reader, Request};
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Id};

use crate::Problem;
use crate::script::{Models, Output, ScriptLanguage, Scripts, Sketch};
pub use declarations::type_name;
pub use embedded::is_page;
use files::is_declaration_file;
pub use files::{PLATFORM, is_installed, is_json};
use lower::Form;
pub(crate) use requests::IMPORT;
pub use resolve::{AWAITS_INSTALL, NOT_INSTALLED, package_name};

pub struct JavaScript;

impl ScriptLanguage for JavaScript {
    fn extensions(&self) -> &'static [&'static str] {
        &files::EXTENSIONS
    }

    fn foreign_extensions(&self) -> &'static [&'static str] {
        files::FOREIGN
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
            parse::with_syntax(parse::source_type(path), text, |program| declarations::lower(scripts, program, output))
        } else if let Some(script) = embedded::script(path, text) {
            let form = Form { is_page: is_page(path), is_component: !is_page(path), markup_from: script.markup_from };
            let lowered = parse::with_scopes(script.source_type, false, &script.text, |program, scoping| {
                lower::lower(scripts, form, program, scoping, output)
            });
            lowered.map_err(|problems| {
                Vec::from_iter(problems.into_iter().map(|it| Problem { span: script.in_file(it.span), ..it }))
            })?;
            // An element's `id` is a global of its page.
            for id in embedded::element_ids(text).filter(|_| form.is_page) {
                scripts.schema.add(&mut output.notes.checks, Fact::ExpectedGlobal, &[scripts.ids.key(Key::name(id))]);
            }
            script.relocate(&mut output.notes);
            Ok(())
        } else {
            parse::with_tree(path, text, |program, scoping| {
                lower::lower(scripts, Form::SCRIPT, program, scoping, output)
            })
        }
    }

    fn link(&self, scripts: &Scripts, path: &Path, requests: &[Request], reader: &Reader) -> Linked {
        let link = if is_declaration_file(path) { resolve::link_declarations } else { resolve::link };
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
        let file = resolve::find_declarations(from, request, reader)?;
        let exports = declarations::exports_of(scripts, &file, &request.specifier);
        Some((file, exports))
    }

    fn sketch(&self, path: &Path, text: &str) -> Sketch {
        words::sketch(path, text)
    }
}
