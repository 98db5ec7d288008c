//! Which file declares a module. As in PEP 561, that is its stub in a package `NAME-stubs`, or the one beside it, or else itself.

use std::path::{Path, PathBuf};

use isopath_engine::Value;
use isopath_engine::sources::{Reader, Request, outline_of};
use isopath_vocabulary::Fact;

use super::roots::has;
use super::{Found, IMPORT, Linker, MEMBER};
use crate::python::files::is_installed;
use crate::script::Scripts;
use crate::script::models::is_model;

const PACKAGE_STUB: &str = "__init__.pyi";

pub(in crate::python) fn declarations(
    scripts: &Scripts,
    importer: &Path,
    request: &Request,
    reader: &Reader,
) -> Option<PathBuf> {
    let is_import = [IMPORT, MEMBER].contains(&request.kind);
    is_import.then(|| Linker::new(scripts, importer, reader).find_declarations(&request.specifier))?
}

impl Linker<'_> {
    pub(super) fn link_types(&mut self, index: usize, id: Value, specifier: &str) {
        if let Some(file) = self.find_declarations(specifier) {
            self.state(Fact::DeclaredAs, &[id, self.scripts.declared_exports(self.scripts.module(&file))]);
            self.linked.files.push((index, file));
        }
    }

    fn find_declarations(&self, specifier: &str) -> Option<PathBuf> {
        match self.find(specifier) {
            Found::File(file) if is_model(&file) => None,
            // The user's own annotations are read with the code.
            Found::File(file) if !is_installed(&file) => Some(file),
            found => self.find_stub(specifier).or_else(|| match found {
                Found::File(file) => self.stub_beside(&file).or_else(|| Some(outline_of(&file))),
                Found::Compiled(stub) => stub,
                _ => None,
            }),
        }
    }

    fn stub_beside(&self, file: &Path) -> Option<PathBuf> {
        let stub = file.with_extension("pyi");
        has(self.reader, stub.parent()?, stub.file_name()?.to_str()?).then_some(stub)
    }

    /// In a package of stubs.
    fn find_stub(&self, specifier: &str) -> Option<PathBuf> {
        let name = specifier.trim_start_matches('.');
        let mut parts = name.split('.').filter(|part| !part.is_empty());
        let start = match specifier.len() - name.len() {
            0 => {
                let (environment, package) = (self.roots.environment.as_ref()?, format!("{}-stubs", parts.next()?));
                has(self.reader, environment, &package).then(|| environment.join(package))?
            }
            level => self.path.ancestors().nth(level)?.to_owned(),
        };
        let path = parts.fold(start, |path, part| path.join(part));
        let is_package = has(self.reader, &path, PACKAGE_STUB);
        if is_package { Some(path.join(PACKAGE_STUB)) } else { self.stub_beside(&path) }
    }
}
