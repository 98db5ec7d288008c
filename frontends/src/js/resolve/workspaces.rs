//! The packages of a workspace, where no install has linked them yet.

use std::path::{Path, PathBuf};

use oxc_resolver::PathUtil;
use yaml_rust2::YamlLoader;

use super::disk::Disk;
use super::tsconfig::strings;

pub(super) const DEPENDENCY_FIELDS: [&str; 4] =
    ["dependencies", "devDependencies", "peerDependencies", "optionalDependencies"];

/// The folder of the package `name`, as an install would link it for a file in `folder`.
pub(super) fn member(disk: &Disk, folder: &Path, name: &str) -> Option<PathBuf> {
    folder.ancestors().find_map(|above| {
        let is_named = |member: &PathBuf| disk.manifest(member).is_some_and(|manifest| manifest["name"] == name);
        let (excluded, patterns): (Vec<_>, Vec<_>) =
            patterns(disk, above).into_iter().partition(|it| it.starts_with('!'));
        let excluded = Vec::from_iter(excluded.iter().flat_map(|pattern| disk.glob(above, &pattern[1..])));
        let mut members = patterns.iter().flat_map(|pattern| disk.glob(above, pattern));
        linked(disk, above, name).or_else(|| members.find(|member| !excluded.contains(member) && is_named(member)))
    })
}

/// Whether the workspace at `root` lists the package in `folder`.
pub(super) fn has_member(disk: &Disk, root: &Path, folder: &Path) -> bool {
    let inside = folder.strip_prefix(root).unwrap_or(folder).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let matches =
        |pattern: &String| fast_glob::glob_match(pattern.trim_start_matches("./").trim_end_matches('/'), &inside);
    patterns(disk, root).iter().filter(|pattern| !pattern.starts_with('!')).any(matches)
}

/// `"name": "file:../name"`
fn linked(disk: &Disk, folder: &Path, name: &str) -> Option<PathBuf> {
    let manifest = disk.manifest(folder)?;
    let (protocol, path) =
        DEPENDENCY_FIELDS.iter().find_map(|field| manifest[field][name].as_str())?.split_once(':')?;
    matches!(protocol, "file" | "link" | "portal").then(|| folder.normalize_with(path))
}

/// Those of npm, Yarn, Lerna and pnpm.
fn patterns(disk: &Disk, folder: &Path) -> Vec<String> {
    let [manifest, lerna] =
        [disk.manifest(folder), disk.json(&folder.join("lerna.json"))].map(Option::unwrap_or_default);
    let lists = [&manifest["workspaces"], &manifest["workspaces"]["packages"], &lerna["packages"]];
    let pnpm = disk.parsed(&folder.join("pnpm-workspace.yaml"), |text| {
        let documents = YamlLoader::load_from_str(text).unwrap_or_default();
        Vec::from_iter(documents.iter().flat_map(|it| it["packages"].clone()).filter_map(|it| it.into_string()))
    });
    lists.into_iter().flat_map(strings).map(str::to_owned).chain(pnpm.unwrap_or_default().iter().cloned()).collect()
}
