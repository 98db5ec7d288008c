//! Finds, reads and compiles rule files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use isopath_engine::{Dialect, Functors, Program, RuleFile, Store};
use isopath_frontends::Text;

use crate::answers::Error;
use crate::project::{real_path, relative};

pub(crate) fn read(path: &Path) -> Result<RuleFile, Error> {
    let text = Text::read(path).map_err(|error| Error::path(path, error))?.into_string();
    Ok(RuleFile { name: path.to_string_lossy().into_owned().into(), text: text.into() })
}

/// Rules that are in no file.
pub(crate) fn text(text: &str) -> RuleFile {
    RuleFile { name: "<rules>".into(), text: text.to_owned().into() }
}

/// The one of some built-in files that goes by that name.
pub(crate) fn named(files: &[RuleFile], name: &str) -> Option<RuleFile> {
    let name = name.strip_suffix(".dl").unwrap_or(name);
    let found = files.iter().find(|file| Path::new(&*file.name).file_stem().is_some_and(|it| it == name))?;
    Some(RuleFile { name: format!("<{name}>").into(), text: found.text.clone() })
}

/// An included file is looked for beside the one that includes it, in the `folders`, and then in the `library`.
pub(crate) fn compile(
    files: &[RuleFile],
    folders: &[PathBuf],
    library: &[RuleFile],
    opaque_types: &[&str],
    store: Arc<Store>,
) -> Result<Program, Error> {
    let include = |from: &str, name: &str| {
        let beside = Path::new(from).parent().unwrap_or(Path::new(""));
        let mut places =
            [beside].into_iter().chain(folders.iter().map(PathBuf::as_path)).map(|folder| folder.join(name));
        let is_built_in = from.strip_prefix('<').and_then(|it| named(library, it.strip_suffix('>')?)).is_some();
        let found = places.find(|path| !is_built_in && path.is_file());
        if let Some(file) = named(library, name).filter(|_| found.is_none()) {
            return Ok(file);
        }
        let found = real_path(&found.ok_or_else(|| format!("there is no file `{name}` to include"))?);
        // `.once` knows a file by its name, so there must be only one.
        read(&relative(&found)).map_err(|error| error.to_string())
    };
    // Only a query has the published relations.
    let synonym = (!opaque_types.is_empty()).then_some(["script.", "js."]);
    let dialect = Dialect { is_tuned: false, functors: &Functors::default(), include: &include, opaque_types, synonym };
    let program = Program::compile_as(files, &dialect, store).map_err(Error::rules)?;
    program.transfers().iter().try_for_each(|transfer| super::transfer::Layout::of(&program, transfer).map(drop))?;
    Ok(program)
}
