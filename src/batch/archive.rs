//! The files of a package that comes as an archive.

use std::io::BufReader;
use std::path::{Path, PathBuf};

use isopath_frontends::script::has_extension;
use isopath_frontends::{is_script, language_of};

use super::unpack::{Files, Format, unpack};
use crate::project::{IGNORE_FILE, MANIFEST, package_of};

/// Whether the analysis may read the file, and not just see that it is there.
pub(super) fn is_read(path: &Path) -> bool {
    let is_data =
        path.extension().is_none() || has_extension(path, &["json", "dref"]) || path.ends_with("pnpm-workspace.yaml");
    is_script(path)
        || language_of(path).is_declaration_file(path) && package_of(path).is_some()
        || is_data
        || path.ends_with(IGNORE_FILE)
}

/// Each file by its path in the package. One that the analysis does not read is empty.
pub(super) fn read(path: &Path) -> Result<Files, String> {
    let file = std::fs::File::open(path).map_err(|error| format!("it cannot be opened: {error}"))?;
    let files = match unpack(BufReader::new(file), is_read)? {
        (files, Format::Zip) => return Ok(files),
        (files, Format::Tar) => files,
    };
    // npm drops the first folder of each path, whatever it is called. Only an archive with none is taken as it is.
    let is_at_top = |name: &PathBuf| name.iter().count() == 1;
    let is_bare = files.contains_key(Path::new(MANIFEST))
        || files.keys().any(is_at_top)
            && !files.keys().any(|name| name.ends_with(MANIFEST) && name.iter().count() == 2);
    let inside = |(name, bytes): (PathBuf, _)| (!is_at_top(&name)).then(|| (name.iter().skip(1).collect(), bytes));
    Ok(if is_bare { files } else { files.into_iter().filter_map(inside).collect() })
}
