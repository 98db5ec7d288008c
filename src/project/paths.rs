//! Real paths, and the installed packages that they lie in.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use isopath_frontends::{LANGUAGES, Text};

pub(crate) const IGNORE_FILE: &str = ".gitignore";
pub(crate) const MANIFEST: &str = "package.json";

fn holds_packages(name: &OsStr) -> bool {
    LANGUAGES.iter().any(|language| name == language.dependencies())
}

pub(crate) fn is_left_out(name: &OsStr) -> bool {
    holds_packages(name) || name == ".git"
}

/// The folder of the innermost dependency that `path` lies in.
pub(crate) fn package_of(path: &Path) -> Option<PathBuf> {
    let parts: Vec<_> = path.iter().collect();
    let name = parts.iter().rposition(|part| holds_packages(part))? + 1;
    let is_scoped = parts.get(name).is_some_and(|name| name.to_string_lossy().starts_with('@'));
    Some(parts.iter().take(name + 1 + usize::from(is_scoped)).collect())
}

/// The name under which the package in `folder` is installed.
pub(crate) fn installed_name(folder: &Path) -> String {
    let mut parts =
        Vec::from_iter(folder.iter().rev().take_while(|part| !holds_packages(part)).map(|it| it.to_string_lossy()));
    parts.reverse();
    parts.join("/")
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

/// A real path as it is shown, from the working directory.
pub(crate) fn relative(path: &Path) -> PathBuf {
    pathdiff::diff_paths(path, real_path(Path::new("."))).unwrap_or_else(|| path.to_owned())
}

/// `Null` if it is malformed.
pub(crate) fn parse_manifest(bytes: &[u8]) -> serde_json::Value {
    serde_json::from_str(Text::decode(bytes).as_str()).unwrap_or_default()
}
