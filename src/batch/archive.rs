//! npm's `.tgz` files, read in memory.

use std::collections::BTreeMap;
use std::io::{self, BufReader, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use flate2::bufread::MultiGzDecoder;
use isopath_frontends::script::has_extension;
use isopath_frontends::{is_script, language_of};
use tar::EntryType;

use crate::project::{IGNORE_FILE, package_of};

const MAX_BYTES: u64 = 512 << 20;

type Files = BTreeMap<PathBuf, Arc<[u8]>>;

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
    let mut archive = tar::Archive::new(MultiGzDecoder::new(BufReader::new(file)).take(MAX_BYTES + 1));
    let (files, mut rest) = (entries(&mut archive), archive.into_inner());
    // The checksum comes last.
    let files = files.and_then(|files| io::copy(&mut rest, &mut io::sink()).map(|_| files).map_err(corrupt));
    let files = if rest.limit() == 0 { Err(too_large()) } else { files }?;
    // All is in one folder, which is mostly called `package`.
    let folder = files.keys().next().and_then(|first| first.iter().next()).map(PathBuf::from);
    let folder =
        folder.filter(|folder| files.keys().all(|name| name.starts_with(folder) && name != folder)).unwrap_or_default();
    Ok(files
        .into_iter()
        .map(|(name, bytes)| (name.strip_prefix(&folder).map(Path::to_owned).unwrap_or(name), bytes))
        .collect())
}

fn corrupt(error: io::Error) -> String {
    format!(
        "the archive is corrupt: {}",
        String::from_iter(error.to_string().chars().filter(|it| !it.is_control()).take(200))
    )
}

fn too_large() -> String {
    format!("the archive expands to more than {} MiB", MAX_BYTES >> 20)
}

fn entries(archive: &mut tar::Archive<impl Read>) -> Result<Files, String> {
    let mut files = Files::new();
    for entry in archive.entries().map_err(corrupt)? {
        let mut entry = entry.map_err(corrupt)?;
        let (name, mut bytes) = (entry.path().map_err(corrupt)?.into_owned(), Vec::new());
        let refuse = |why| Err(format!("the archive's entry {name:?} {why}"));
        match entry.header().entry_type() {
            _ if !name.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir)) => {
                return refuse("leads out of it");
            }
            EntryType::Link | EntryType::Symlink => return refuse("is a link"),
            EntryType::Directory | EntryType::XGlobalHeader => continue,
            EntryType::Regular | EntryType::Continuous if entry.size() > MAX_BYTES => return Err(too_large()),
            EntryType::Regular | EntryType::Continuous if is_read(&name) => {
                _ = entry.read_to_end(&mut bytes).map_err(corrupt)?
            }
            EntryType::Regular | EntryType::Continuous => {}
            _ => return refuse("is no plain file"),
        }
        files.insert(name.components().filter(|part| *part != Component::CurDir).collect(), bytes.into());
    }
    if files.is_empty() { Err("the archive has no file".to_owned()) } else { Ok(files) }
}
