//! The Web IDL files that the user gives.

use std::path::{Path, PathBuf};

use isopath_frontends::fluid::idl::Environment;
use isopath_frontends::{Problem, Text};

use super::options::Options;
use super::paths::real_path;
use crate::answers::{Error, Finding, Location, Severity};

#[derive(Default)]
pub(crate) struct Platform {
    pub environment: Environment,
    /// About the definitions that are left out.
    pub findings: Vec<Finding>,
}

/// The files that the options name, in order. A folder means the `.idl` and `.webidl` files in and below it.
pub(crate) fn files(options: &Options) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    for given in options.idl.iter().chain(&options.settings.idl) {
        if !given.metadata().map_err(|error| Error::path(given, error))?.is_dir() {
            files.push(given.clone());
            continue;
        }
        let is_idl =
            |path: &PathBuf| path.extension().is_some_and(|it| it == "idl" || it == "webidl") && path.is_file();
        let walk = ignore::WalkBuilder::new(given).standard_filters(false).sort_by_file_path(Path::cmp).build();
        let (count, found) = (files.len(), walk.flatten().map(ignore::DirEntry::into_path));
        files.extend(found.filter(is_idl));
        if files.len() == count {
            return Err(Error::path(given, "the folder has no .idl file"));
        }
    }
    let mut seen = std::collections::BTreeSet::new();
    files.retain(|file| seen.insert(real_path(file)));
    Ok(files)
}

/// Each of those files, and a digest of its bytes.
pub(crate) fn digests(options: &Options) -> Result<Vec<(blake3::Hash, PathBuf)>, Error> {
    files(options)?.into_iter().map(|path| Ok((blake3::hash(&read(&path)?), path))).collect()
}

fn read(path: &Path) -> Result<Vec<u8>, Error> {
    std::fs::read(path).map_err(|error| Error::path(path, error))
}

impl Platform {
    pub fn load(options: &Options) -> Result<Platform, Error> {
        let mut platform = Platform::default();
        for path in files(options)? {
            let text = Text::decode(&read(&path)?);
            for Problem { message, span, .. } in platform.environment.load(text.as_str()) {
                let location = Location::new(path.display().to_string(), &text, span);
                platform.findings.push(Finding::new("syntax", Severity::Error, message, location));
            }
        }
        Ok(platform)
    }
}
