//! Paths into the output of a build that has not been run.

use std::path::{Path, PathBuf};

use isopath_engine::sources::Entry;

use super::disk::Disk;
use super::tsconfig::Tsconfig;
use crate::js::conventions::{OUTPUT_FOLDERS, is_among};
use crate::js::files::is_installed;

pub(super) struct Source {
    pub path: PathBuf,
    /// Whether `outDir` says so. Else only the names do.
    pub is_sure: bool,
}

/// The file or folder that a build would make `path` from.
pub(super) fn source(disk: &Disk, path: &Path) -> Option<Source> {
    let (output, roots, is_sure) = output_around(disk, path)?;
    let extensions: &[&str] = match path.extension().and_then(|extension| extension.to_str()) {
        Some("js" | "jsx") => &["ts", "tsx", "jsx"],
        Some("mjs") => &["mts", "ts", "js"],
        Some("cjs") => &["cts", "ts", "js"],
        _ => &[],
    };
    let inside = path.strip_prefix(&output).ok()?;
    let same = roots.iter().map(|root| root.join(inside));
    let mut paths =
        same.flat_map(|same| Vec::from_iter(extensions.iter().map(|it| same.with_extension(it)).chain([same.clone()])));
    // The manifest is the package's own, and no output.
    paths
        .find(|it| !it.ends_with("package.json") && disk.entry(it) != Entry::Missing)
        .map(|path| Source { path, is_sure })
}

/// Whether `path` lies in a folder that only a build makes.
pub(super) fn awaits_build(disk: &Disk, path: &Path) -> bool {
    output_around(disk, path).is_some_and(|(output, ..)| disk.entry(&output) == Entry::Missing)
}

/// The folder of output, those that its sources may be in, and whether the settings name it.
fn output_around(disk: &Disk, path: &Path) -> Option<(PathBuf, Vec<PathBuf>, bool)> {
    for folder in path.ancestors().skip(1).filter(|_| !is_installed(path)) {
        let config = Tsconfig::of(disk, folder).unwrap_or_default();
        if let Some(output) = config.folder("outDir").filter(|output| path.starts_with(output) && output != folder) {
            let roots = config.folder("rootDir").map_or(vec![folder.join("src"), folder.to_owned()], |root| vec![root]);
            return Some((output, roots, true));
        }
        if let Some(manifest) = disk.manifest(folder) {
            let name = path.strip_prefix(folder).ok()?.iter().next()?.to_str()?;
            let builds = manifest["scripts"].as_object()?.keys().any(|script| script.contains("build"));
            return (builds && is_among(name, OUTPUT_FOLDERS))
                .then(|| (folder.join(name), vec![folder.join("src")], false));
        }
    }
    None
}
