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

/// An included file is looked for beside the one that includes it, and then in the `folders`.
pub(crate) fn compile(
    files: &[RuleFile],
    folders: &[PathBuf],
    opaque_types: &[&str],
    store: Arc<Store>,
) -> Result<Program, Error> {
    let include = |from: &str, name: &str| {
        let beside = Path::new(from).parent().unwrap_or(Path::new(""));
        let mut places =
            [beside].into_iter().chain(folders.iter().map(PathBuf::as_path)).map(|folder| folder.join(name));
        let found = places.find(|path| path.is_file());
        let found = real_path(&found.ok_or_else(|| format!("there is no file `{name}` to include"))?);
        // `.once` knows a file by its name, so there must be only one.
        read(&relative(&found)).map_err(|error| error.to_string())
    };
    let dialect = Dialect { is_tuned: false, functors: &Functors::default(), include: &include, opaque_types };
    let program = Program::compile_as(files, &dialect, store).map_err(Error::rules)?;
    program.transfers().iter().try_for_each(|transfer| super::transfer::Layout::of(&program, transfer).map(drop))?;
    Ok(program)
}
