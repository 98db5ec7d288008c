//! Which files the analysis starts from, and which files are the user's own.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use ignore::WalkBuilder;
use ignore::gitignore::Gitignore;
use isopath_frontends::script::is_script;

use crate::Error;
use crate::settings::Settings;

const DEPENDENCIES: &str = "node_modules";

/// All paths are absolute, with symbolic links resolved.
pub(crate) struct Entries {
    folders: Vec<PathBuf>,
    named: BTreeSet<PathBuf>,
    pub files: BTreeSet<PathBuf>,
    /// The dependencies, if any, that the entries lie in.
    homes: BTreeSet<Option<PathBuf>>,
    /// What could not be listed, and why.
    pub skipped: Vec<(PathBuf, String)>,
}

impl Entries {
    pub fn find(paths: impl IntoIterator<Item = PathBuf>, settings: &Settings) -> Result<Self, Error> {
        let mut entries = Entries {
            folders: Vec::new(),
            named: BTreeSet::new(),
            files: BTreeSet::new(),
            homes: BTreeSet::new(),
            skipped: Vec::new(),
        };
        for given in paths {
            let path = given.canonicalize().map_err(|error| Error::path(&given, error))?;
            entries.homes.insert(package_of(&path));
            if path.is_dir() {
                entries.add_folder(&path, settings);
                entries.folders.push(path);
            } else if is_script(&path) || path.extension().is_none() && path.is_file() {
                entries.named.insert(path.clone());
                entries.files.insert(path);
            } else {
                return Err(Error::path(
                    given,
                    "not a JavaScript or TypeScript source (.js .cjs .mjs .jsx .ts .cts .mts .tsx)",
                ));
            }
        }
        Ok(entries)
    }

    fn add_folder(&mut self, folder: &Path, settings: &Settings) {
        let mut walk = WalkBuilder::new(folder);
        walk.standard_filters(false).git_ignore(true).parents(true).require_git(false);
        let settings = settings.clone();
        walk.filter_entry(move |entry| {
            entry.depth() == 0 || !is_left_out(entry.file_name()) && !settings.excludes(entry.path())
        });
        for found in walk.build() {
            match found {
                Ok(found) if is_script(found.path()) && found.path().is_file() => {
                    self.files.extend(found.path().canonicalize())
                }
                Ok(_) => {}
                Err(error) => self.skipped.push((folder.to_owned(), error.to_string())),
            }
        }
    }

    /// Keeps the entries right when the file at `path` appears or vanishes.
    pub fn note(&mut self, path: &Path, exists: bool, settings: &Settings) {
        if !exists {
            self.files.remove(path);
        } else if self.named.contains(path)
            || is_script(path) && !settings.excludes(path) && self.folders.iter().any(|folder| holds(folder, path))
        {
            self.files.insert(path.to_owned());
        }
    }

    /// Whether `path` is outside `node_modules`, or in the same dependency as an entry.
    pub fn is_own(&self, path: &Path) -> bool {
        package_of(path).is_none_or(|package| self.homes.contains(&Some(package)))
    }
}

fn is_left_out(name: &std::ffi::OsStr) -> bool {
    name == DEPENDENCIES || name == ".git"
}

/// Whether walking `folder` would come upon `file`.
fn holds(folder: &Path, file: &Path) -> bool {
    let Ok(inside) = file.strip_prefix(folder) else { return false };
    let is_ignored = |path: &Path| {
        let rules = path.ancestors().skip(1).map(|above| Gitignore::new(above.join(".gitignore")).0);
        let verdicts = rules.map(|rules| rules.matched(path, path != file).map(|_| ()));
        verdicts.into_iter().find(|verdict| !verdict.is_none()).is_some_and(|verdict| verdict.is_ignore())
    };
    !inside.iter().any(is_left_out) && !file.ancestors().take(inside.iter().count()).any(is_ignored)
}

/// The folder of the innermost dependency that `path` lies in.
fn package_of(path: &Path) -> Option<PathBuf> {
    let parts: Vec<_> = path.iter().collect();
    let name = parts.iter().rposition(|part| *part == DEPENDENCIES)? + 1;
    let is_scoped = parts.get(name).is_some_and(|name| name.to_string_lossy().starts_with('@'));
    Some(parts.iter().take(name + 1 + usize::from(is_scoped)).collect())
}

/// The absolute path of a file that need not exist, with the links in what does exist resolved.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let existing =
        absolute.ancestors().find_map(|above| Some((above.canonicalize().ok()?, absolute.strip_prefix(above).ok()?)));
    let Some((mut real, rest)) = existing else { return absolute };
    for part in rest.components() {
        match part {
            Component::ParentDir => drop(real.pop()),
            other => real.push(other),
        }
    }
    real
}
