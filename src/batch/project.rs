//! One project of a batch: its scripts, what it offers to others, and a digest of all that its analysis can read.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::WalkBuilder;
use isopath_engine::sources::read_bounded;
use isopath_frontends::is_script;
use isopath_frontends::python::is_python;
use serde_json::Value;

use super::archive::{self, is_read};
use crate::project::{Entries, MANIFEST, is_in_python_project, is_left_out, offered, parse_manifest};

pub(super) struct Project {
    /// An archive's is not on the disk.
    folder: PathBuf,
    scripts: BTreeSet<PathBuf>,
    /// An archive's files.
    pub overlays: Vec<(PathBuf, Arc<[u8]>)>,
    pub manifest: Value,
    pub digest: blake3::Hash,
}

fn add(hasher: &mut blake3::Hasher, name: &Path, bytes: &[u8]) {
    for part in [name.as_os_str().as_encoded_bytes(), bytes] {
        hasher.update(&part.len().to_le_bytes()).update(part);
    }
}

/// A Python file in an npm package is a helper. A wheel has no mark of a project, but no `package.json` either.
fn drop_helpers(scripts: &mut BTreeSet<PathBuf>, folder: &Path, exists: impl Fn(&Path) -> bool) {
    let is_npm = exists(&folder.join(MANIFEST));
    scripts.retain(|file| !is_python(file) || is_in_python_project(file, folder, is_npm, &exists));
}

impl Project {
    pub fn open(given: &Path) -> Result<Project, String> {
        let path = given.canonicalize().map_err(|error| format!("it cannot be opened: {error}"))?;
        match () {
            _ if path.is_dir() => Project::of_folder(path),
            _ if path.is_file() => Project::of_archive(path),
            _ => Err("it is neither a folder nor a tarball".to_owned()),
        }
    }

    fn of_folder(folder: PathBuf) -> Result<Project, String> {
        let (mut hasher, mut scripts) = (blake3::Hasher::new(), BTreeSet::new());
        let mut all = WalkBuilder::new(&folder);
        all.standard_filters(false).sort_by_file_name(Ord::cmp).filter_entry(|entry| entry.file_name() != ".git");
        for found in all.build() {
            let found = found.map_err(|error| error.to_string())?;
            let (path, is_file) = (found.path(), found.file_type().is_some_and(|kind| kind.is_file()));
            // A file that cannot be read is a finding, and not the end of the project.
            let bytes = match std::fs::read_link(path).ok().filter(|_| found.path_is_symlink()) {
                Some(target) => target.into_os_string().into_encoded_bytes(),
                None => (is_file && is_read(path)).then(|| read_bounded(path).ok()).flatten().unwrap_or_default(),
            };
            add(&mut hasher, path.strip_prefix(&folder).unwrap_or(path), &bytes);
        }
        // What the folders above it ignore, such as node_modules, is not the project's own choice.
        let mut own = WalkBuilder::new(&folder);
        own.standard_filters(false).git_ignore(true).require_git(false);
        for found in own.filter_entry(|entry| entry.depth() == 0 || !is_left_out(entry.file_name())).build().flatten() {
            scripts.extend(
                (found.file_type().is_some_and(|kind| kind.is_file()) && is_script(found.path()))
                    .then(|| found.into_path()),
            );
        }
        let bytes = Some(folder.join(MANIFEST)).filter(|path| path.is_file()).and_then(|path| read_bounded(&path).ok());
        let manifest = parse_manifest(&bytes.unwrap_or_default());
        drop_helpers(&mut scripts, &folder, Path::is_file);
        Ok(Project { folder, scripts, overlays: Vec::new(), manifest, digest: hasher.finalize() })
    }

    fn of_archive(path: PathBuf) -> Result<Project, String> {
        let (files, folder, mut hasher) =
            (archive::read(&path)?, path.with_added_extension("contents"), blake3::Hasher::new());
        files.iter().for_each(|(name, bytes)| add(&mut hasher, name, bytes));
        let scripts = files.keys().filter(|name| is_script(name) && !name.iter().any(is_left_out));
        let (mut scripts, manifest) = (
            scripts.map(|name| folder.join(name)).collect(),
            parse_manifest(files.get(Path::new(MANIFEST)).map_or(&[], |it| it)),
        );
        drop_helpers(&mut scripts, &folder, |path| {
            path.strip_prefix(&folder).is_ok_and(|name| files.contains_key(name))
        });
        let overlays = files.into_iter().map(|(name, bytes)| (folder.join(name), bytes)).collect();
        Ok(Project { folder, scripts, overlays, manifest, digest: hasher.finalize() })
    }

    pub fn entries(&self) -> Entries {
        let public = offered(&self.manifest, &self.folder, &self.scripts);
        Entries::of_package(self.folder.clone(), self.scripts.clone(), public)
    }
}
