//! The order of a batch's projects. A large one near the end would run on alone, while the other workers have nothing left.

use std::cmp::Reverse;
use std::path::Path;

use ignore::WalkBuilder;
use isopath_frontends::is_script;

use crate::project::is_left_out;

/// Only the last projects are weighed, so that a long list starts at once.
const WEIGHED: usize = 1000;

/// A folder with more entries than this is large, whatever the rest are.
const MAX_ENTRIES: usize = 10_000;

/// About how many bytes of source a byte of an archive stands for.
const COMPRESSION: u64 = 4;

fn source_bytes(project: &Path) -> u64 {
    let size = |path: &Path| path.metadata().map_or(0, |found| found.len());
    if !project.is_dir() {
        return size(project).saturating_mul(COMPRESSION);
    }
    let mut walk = WalkBuilder::new(project);
    walk.standard_filters(false).filter_entry(|entry| entry.depth() == 0 || !is_left_out(entry.file_name()));
    let scripts = walk.build().take(MAX_ENTRIES).flatten().filter(|entry| is_script(entry.path()));
    scripts.map(|entry| size(entry.path())).fold(0, u64::saturating_add)
}

pub(crate) fn end_with_the_smallest(projects: &mut [String]) {
    let first = projects.len().saturating_sub(WEIGHED);
    projects[first..].sort_by_cached_key(|name| Reverse(source_bytes(name.as_ref())));
}

#[cfg(test)]
mod tests {
    #[test]
    fn projects_are_weighed_by_their_own_scripts() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        let files = [("a/x.js", 10), ("a/x.md", 900), ("a/node_modules/x.js", 900), ("b/lib/x.ts", 50), ("c.tgz", 20)];
        for (name, size) in files {
            std::fs::create_dir_all(path(name).parent().unwrap()).unwrap();
            std::fs::write(path(name), " ".repeat(size)).unwrap();
        }
        let named = |names: [&str; 4]| names.map(|name| path(name).display().to_string());
        let mut projects = named(["missing", "a", "b", "c.tgz"]);
        super::end_with_the_smallest(&mut projects);
        assert_eq!(projects, named(["c.tgz", "b", "a", "missing"]));
    }
}
