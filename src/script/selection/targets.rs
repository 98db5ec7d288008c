//! The packages that lie between the entries and the targets of `reach`, going by their manifests.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use isopath_engine::sources::Entry;
use isopath_frontends::LANGUAGES;

use super::Choice;
use crate::project::{MANIFEST, installed_name, package_of, real_path};

impl Choice<'_> {
    /// The folder that an import of that name in `folder` leads to.
    fn installed(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        let places =
            folder.ancestors().flat_map(|it| LANGUAGES.iter().map(|language| it.join(language.dependencies())));
        let is_package = |it: &PathBuf| self.walker.reader.entry(&it.join(MANIFEST)) == Entry::File;
        places.map(|it| it.join(name)).find(is_package).map(|it| real_path(&it))
    }

    /// The targets' packages that a package is, or needs directly or not.
    pub(super) fn targets_behind(&mut self, package: &Path) -> BTreeSet<String> {
        let (targets, mut found) = (&self.terms.options.targets, BTreeSet::new());
        let mut pending = Vec::from_iter((!targets.is_empty()).then(|| (installed_name(package), package.to_owned())));
        let mut seen = BTreeSet::new();
        while let Some((name, folder)) = pending.pop() {
            found.extend(targets.contains(&name).then_some(name));
            if seen.insert(folder.clone()) {
                if !self.dependencies.contains_key(&folder) {
                    let located = |name: String| Some((name.clone(), self.installed(&folder, &name)?));
                    self.dependencies
                        .insert(folder.clone(), self.needs(&folder).into_iter().filter_map(located).collect());
                }
                pending.extend(self.dependencies[&folder].iter().cloned());
            }
        }
        found
    }

    pub(super) fn note_targets(&mut self) {
        let (entries, targets) = (self.terms.entries, &self.terms.options.targets);
        for name in targets {
            let is_read = self.modules.keys().filter_map(|it| package_of(it)).any(|it| installed_name(&it) == *name);
            if is_read || entries.roots().chain(&entries.package).any(|root| self.installed(root, name).is_some()) {
                self.selection.targets.entry(name.clone()).or_default();
            }
        }
        for package in Vec::from_iter(self.selection.unread.keys().cloned()) {
            for name in self.targets_behind(&package) {
                self.selection.targets.entry(name).or_default().insert(installed_name(&package));
            }
        }
    }
}
