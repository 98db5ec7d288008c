//! Which files the analysis starts from, and which files are the user's own.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;
use ignore::gitignore::Gitignore;
use isopath_frontends::LANGUAGES;
use isopath_frontends::python::is_python;

use super::language::{CALCULI, is_foreign, is_source};
use super::paths::{IGNORE_FILE, is_left_out, package_of};
use super::python::is_in_python_project;
use super::settings::Settings;
use crate::answers::Error;

/// All paths are absolute, with symbolic links resolved.
#[derive(Clone, Default)]
pub(crate) struct Entries {
    pub folders: Vec<PathBuf>,
    named: BTreeSet<PathBuf>,
    /// The files that are entries only while an editor has them open.
    opened: BTreeSet<PathBuf>,
    /// Whether each file that has an overlay exists.
    overlaid: BTreeMap<PathBuf, bool>,
    pub files: BTreeSet<PathBuf>,
    is_known: bool,
    /// The dependencies, if any, that the entries lie in.
    homes: BTreeSet<Option<PathBuf>>,
    /// The folders in which a new script would be an entry.
    pub walked: BTreeSet<PathBuf>,
    /// What could not be listed, and why.
    pub skipped: Vec<(PathBuf, String)>,
    /// The files in the folders that may hold code, in a language that is not read.
    pub foreign: BTreeSet<PathBuf>,
    /// The folder of a package that is analysed on its own.
    pub package: Option<PathBuf>,
    /// The files that it offers to others.
    pub public: BTreeSet<PathBuf>,
    pub main: Option<PathBuf>,
}

impl Entries {
    pub fn find(paths: impl IntoIterator<Item = PathBuf>, settings: &Settings) -> Result<Self, Error> {
        let mut entries = Entries::default();
        for given in paths {
            let path = given.canonicalize().map_err(|error| Error::path(&given, error))?;
            entries.homes.insert(package_of(&path));
            if path.is_dir() {
                entries.folders.push(path);
            } else if is_source(&path) || (settings.takes_any_file || path.extension().is_none()) && path.is_file() {
                entries.named.insert(path);
            } else {
                let scripts = Vec::from_iter(LANGUAGES.iter().flat_map(|language| language.extensions()).copied());
                let cause = format!("not a source file (.{} {CALCULI})", scripts.join(" ."));
                return Err(Error::path(given, cause));
            }
        }
        entries.scan(settings);
        Ok(entries)
    }

    /// These files of a package, which need not be on the disk. The first of the `public` ones is its main script.
    pub fn of_package(folder: PathBuf, files: BTreeSet<PathBuf>, public: Vec<PathBuf>) -> Self {
        let (homes, main, public) =
            ([package_of(&folder)].into(), public.first().cloned(), public.into_iter().collect());
        Entries { files, homes, package: Some(folder), public, main, ..Entries::default() }
    }

    /// Whether it is an entry only because it lies in a folder that is.
    pub fn is_found(&self, path: &Path) -> bool {
        self.files.contains(path) && !self.named.contains(path) && !self.opened.contains(path)
    }

    /// A file's path from the innermost folder that was named and holds it, or else its name.
    pub fn inside<'a>(&self, path: &'a Path) -> &'a Path {
        let inside = self.folders.iter().chain(&self.package).filter_map(|folder| path.strip_prefix(folder).ok());
        inside.min_by_key(|inside| inside.as_os_str().len()).unwrap_or(path.file_name().unwrap_or_default().as_ref())
    }

    fn scan(&mut self, settings: &Settings) {
        let old =
            std::mem::replace(&mut self.files, self.named.iter().filter(|path| path.is_file()).cloned().collect());
        let foreign = std::mem::take(&mut self.foreign);
        (self.walked, self.skipped) = Default::default();
        self.folders.clone().iter().for_each(|folder| self.add_folder(folder, settings));
        let was_known = self.is_known;
        self.overlaid.clone().iter().for_each(|(path, &exists)| self.note(path, exists, settings));
        self.is_known = was_known && self.files == old && self.foreign == foreign;
    }

    fn add_folder(&mut self, folder: &Path, settings: &Settings) {
        let mut walk = WalkBuilder::new(folder);
        walk.standard_filters(false).git_ignore(true).parents(true).require_git(false);
        let own = settings.clone();
        walk.filter_entry(move |entry| {
            entry.depth() == 0 || !is_left_out(entry.file_name()) && !own.excludes(entry.path())
        });
        let mut python = Vec::new();
        for found in walk.build() {
            match found {
                Ok(found) if is_python(found.path()) && found.path().is_file() => python.push(found.into_path()),
                Ok(found) if found.file_type().is_some_and(|kind| kind.is_dir()) => {
                    self.walked.insert(found.into_path());
                }
                Ok(found) if is_source(found.path()) && found.path().is_file() => {
                    self.files.extend(found.path().canonicalize())
                }
                Ok(found) if is_source(found.path()) => {
                    let cause = |error| format!("the link leads nowhere: {error}");
                    self.skipped.extend(found.path().metadata().err().map(|error| (found.into_path(), cause(error))));
                }
                Ok(found) => self.foreign.extend(is_foreign(found.path()).then(|| found.into_path())),
                Err(error) => self.skipped.push((folder.to_owned(), error.to_string())),
            }
        }
        python.retain(|file| self.means(folder, file, settings));
        self.files.extend(python.iter().flat_map(|file| file.canonicalize()));
    }

    /// Whether a source file that lies in a folder is one of its entries.
    fn means(&self, folder: &Path, file: &Path, settings: &Settings) -> bool {
        let mut inside = self.files.range(folder.to_owned()..).take_while(|it| it.starts_with(folder));
        let mut has_others = || settings.python.is_none() && inside.any(|it| !is_python(it));
        !is_python(file)
            || settings.python != Some(false) && is_in_python_project(file, folder, has_others(), Path::is_file)
    }

    /// Whether `files` has changed since the last call.
    pub fn take_change(&mut self) -> bool {
        !std::mem::replace(&mut self.is_known, true)
    }

    /// Makes a file an entry until its overlay is removed.
    pub fn open(&mut self, path: &Path, settings: &Settings) {
        self.is_known &= !self.opened.insert(path.to_owned());
        self.note(path, true, settings);
    }

    /// Becomes `new`, and keeps the overlays.
    pub fn replace(&mut self, new: Entries, settings: &Settings) {
        let Entries { opened, overlaid, .. } = std::mem::take(self);
        *self = Entries { opened, overlaid, ..new };
        self.scan(settings);
    }

    /// All in it that answers depend on.
    pub fn identity(&self) -> impl std::fmt::Debug {
        (&self.files, &self.folders, &self.named, &self.homes, &self.skipped, &self.foreign)
    }

    pub fn overlay(&mut self, path: &Path, exists: bool, settings: &Settings) {
        self.overlaid.insert(path.to_owned(), exists);
        if exists != self.files.contains(path) {
            self.note(path, exists, settings);
        }
    }

    pub fn remove_overlay(&mut self, path: &Path, settings: &Settings) {
        self.overlaid.remove(path);
        self.is_known &= !self.opened.remove(path);
        self.note(path, path.is_file(), settings);
    }

    /// Follows changes on disk at or below `paths`. Only a new text in a known file is sure to change nothing.
    pub fn reread(&mut self, paths: &BTreeSet<PathBuf>, settings: &Settings) {
        let is_edit = |path: &Path| self.files.contains(path) && path.symlink_metadata().is_ok_and(|it| it.is_file());
        if paths.iter().any(|path| !is_edit(path) && self.may_depend_on(path)) {
            self.scan(settings);
        }
    }

    fn may_depend_on(&self, path: &Path) -> bool {
        let holds_root = |above: &Path| self.roots().any(|root| root.starts_with(above));
        let parent = path.parent().unwrap_or(path);
        let is_ignore_file = path.ends_with(IGNORE_FILE);
        let can_matter =
            is_source(path) || is_foreign(path) || is_ignore_file || path.is_dir() || self.walked.contains(path);
        holds_root(path) || is_ignore_file && holds_root(parent) || can_matter && self.walked.contains(parent)
    }

    /// The files and folders that were named.
    pub fn roots(&self) -> impl Iterator<Item = &PathBuf> {
        self.folders.iter().chain(&self.named)
    }

    /// The ignore files that had a say in `files`.
    pub fn ignore_files(&self) -> impl Iterator<Item = PathBuf> {
        let above = self.folders.iter().flat_map(|folder| folder.ancestors().skip(1));
        let folders = above.chain(self.walked.iter().map(PathBuf::as_path));
        folders.map(|folder| folder.join(IGNORE_FILE)).filter(|file| file.is_file())
    }

    fn note(&mut self, path: &Path, exists: bool, settings: &Settings) {
        let is_in = |folder: &PathBuf| holds(folder, path) && self.means(folder, path, settings);
        let is_found = || is_source(path) && !settings.excludes(path) && self.folders.iter().any(is_in);
        let has_changed = match exists && (self.named.contains(path) || self.opened.contains(path) || is_found()) {
            true => self.files.insert(path.to_owned()),
            false => self.files.remove(path),
        };
        self.is_known &= !has_changed;
    }

    /// Whether `path` is outside `node_modules`, or in the same dependency as an entry.
    pub fn is_own(&self, path: &Path) -> bool {
        package_of(path).is_none_or(|package| self.homes.contains(&Some(package)))
    }
}

/// What the user says to analyse.
#[derive(Clone)]
pub(crate) struct Scope {
    pub paths: Vec<PathBuf>,
    pub config: Option<PathBuf>,
    /// Whether `paths` are an editor's folders, which `entries` in the settings overrule. There may be none.
    pub is_editors: bool,
    pub takes_any_file: bool,
}

impl Scope {
    pub fn settings(&self) -> Result<Settings, Error> {
        let mut settings = Settings::find(self.config.as_deref(), self.paths.first().map(PathBuf::as_path))?;
        settings.takes_any_file = self.takes_any_file;
        Ok(settings)
    }

    pub fn entries(&self, settings: &Settings) -> Result<Entries, Error> {
        let is_overruled = if self.is_editors { !settings.entries.is_empty() } else { self.paths.is_empty() };
        Entries::find(if is_overruled { settings.entries() } else { self.paths.clone() }, settings)
    }
}

/// Whether walking `folder` would come upon `file`.
fn holds(folder: &Path, file: &Path) -> bool {
    let Ok(inside) = file.strip_prefix(folder) else { return false };
    let is_ignored = |path: &Path| {
        let rules = path.ancestors().skip(1).map(|above| Gitignore::new(above.join(IGNORE_FILE)).0);
        let verdicts = rules.map(|rules| rules.matched(path, path != file).map(|_| ()));
        verdicts.into_iter().find(|verdict| !verdict.is_none()).is_some_and(|verdict| verdict.is_ignore())
    };
    !inside.iter().any(is_left_out) && !file.ancestors().take(inside.iter().count()).any(is_ignored)
}
