//! The analysed files, as answers see them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use isopath_engine::Changes;
use isopath_engine::sources::{Linked, Lowered};
use isopath_frontends::Span;
use isopath_frontends::script::notes::Notes;
use isopath_vocabulary::{Id, Ids};
use rustc_hash::FxHashMap;

use crate::Location;
use crate::entries::real_path;

#[derive(Clone)]
pub(crate) struct File {
    /// Its path as it is shown.
    pub name: String,
    pub module: Id,
    /// Whether findings are reported for it.
    pub is_checked: bool,
    /// Whether it is a `.d.ts` file.
    pub declares: bool,
    pub lowered: Arc<Lowered>,
    pub linked: Arc<Linked>,
    /// The facts that depend on how the workspace was opened: its role, and the timelines that checking it needs.
    pub roles: Arc<Changes>,
    /// Its present text, if that cannot be parsed and all else here is about its last good one.
    pub broken: Option<Box<File>>,
}

impl File {
    pub fn present(&self) -> &File {
        self.broken.as_deref().unwrap_or(self)
    }

    pub fn notes(&self) -> &Notes {
        self.lowered.notes.downcast_ref().expect("the script frontend lowered every file")
    }

    pub fn locate(&self, span: Span) -> Location {
        let [start, end] = [span.start, span.end].map(|offset| self.notes().text.position(offset));
        Location {
            file: self.name.clone(),
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
        }
    }
}

/// Every file that the entries reach, the models of built-ins included.
pub(crate) struct Files {
    ids: Ids,
    working_directory: PathBuf,
    by_module: FxHashMap<Id, File>,
    stale: BTreeSet<String>,
}

impl Files {
    /// Names are relative to `base`, or else to the working directory.
    pub fn new(ids: Ids, base: Option<PathBuf>) -> Self {
        let working_directory = base.or_else(|| std::env::current_dir().ok()?.canonicalize().ok()).unwrap_or_default();
        Self { ids, working_directory, by_module: FxHashMap::default(), stale: BTreeSet::new() }
    }

    pub fn insert(&mut self, file: File) {
        self.stale.extend(file.broken.as_ref().map(|_| file.name.clone()));
        self.by_module.insert(file.module, file);
    }

    pub fn remove(&mut self, module: Id) -> Option<File> {
        let file = self.by_module.remove(&module)?;
        self.stale.remove(&file.name);
        Some(file)
    }

    /// The names of the files whose last good text stands in for the present one.
    pub fn stale(&self) -> Vec<String> {
        self.stale.iter().cloned().collect()
    }

    /// The absolute path of a file, from its name.
    pub fn path(&self, name: &str) -> PathBuf {
        real_path(&self.working_directory.join(name))
    }

    /// `path` relative to the working directory, with forward slashes.
    pub fn name(&self, path: &Path) -> String {
        let relative = pathdiff::diff_paths(path, &self.working_directory).unwrap_or_else(|| path.to_owned());
        relative.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    }

    /// The file that an id stems from.
    pub fn of(&self, id: Id) -> Option<&File> {
        self.by_module.get(&self.ids.module_of(id))
    }

    /// The files that are neither models nor declarations, in no order.
    pub fn iter(&self) -> impl Iterator<Item = &File> {
        self.by_module.values().filter(|file| !file.declares && !self.ids.is_builtin(file.module))
    }

    pub fn declarations(&self) -> impl Iterator<Item = &File> {
        self.by_module.values().filter(|file| file.declares)
    }
}
