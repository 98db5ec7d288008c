//! The options in `tsconfig.json` and `jsconfig.json` that `oxc_resolver` does not apply.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use oxc_resolver::PathUtil;
use serde_json::Value;

use super::disk::Disk;
use crate::js::files::DEPENDENCIES;

/// Settings may extend each other in a circle.
const MAX_FILES: usize = 16;

/// The files that have a say, the strongest first, each with its folder. One that is missing or malformed has none.
#[derive(Default)]
pub(super) struct Tsconfig(Vec<(PathBuf, Arc<Value>)>);

/// A string, or those in a list.
pub(super) fn strings(value: &Value) -> impl DoubleEndedIterator<Item = &str> {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().filter_map(Value::as_str)
}

impl Tsconfig {
    /// That in this very folder.
    pub fn of(disk: &Disk, folder: &Path) -> Option<Tsconfig> {
        let mut paths = ["tsconfig.json", "jsconfig.json"].into_iter().map(|name| folder.join(name));
        let (mut config, path) = (Tsconfig::default(), paths.find(|path| disk.json(path).is_some())?);
        config.add(disk, &path);
        // A file that only refers to others leaves the options to them.
        let references = config.0.first()?.1["references"].as_array().cloned().unwrap_or_default();
        let paths = references.iter().filter_map(|it| Some(folder.normalize_with(it["path"].as_str()?)));
        paths.filter(|path| path.parent() == Some(folder)).for_each(|path| config.add(disk, &path));
        Some(config)
    }

    fn add(&mut self, disk: &Disk, path: &Path) {
        let (Some(json), Some(folder)) = (disk.json(path).filter(|_| self.0.len() < MAX_FILES), path.parent()) else {
            return;
        };
        self.0.push((folder.to_owned(), json.clone()));
        for base in strings(&json["extends"]).rev() {
            let installed =
                folder.ancestors().filter(|_| !base.starts_with('.')).map(|it| it.join(DEPENDENCIES).join(base));
            let places = std::iter::once(folder.normalize_with(base)).chain(installed);
            let mut files =
                places.flat_map(|it| [it.clone(), it.with_added_extension("json"), it.join("tsconfig.json")]);
            files.find(|file| disk.json(file).is_some()).into_iter().for_each(|file| self.add(disk, &file));
        }
    }

    fn find(&self, option: &str) -> Option<(&Path, &Value)> {
        self.0.iter().find_map(|(folder, json)| Some((folder.as_path(), json["compilerOptions"].get(option)?)))
    }

    pub fn get(&self, option: &str) -> &Value {
        self.find(option).map_or(&Value::Null, |found| found.1)
    }

    pub fn folder(&self, option: &str) -> Option<PathBuf> {
        self.find(option).and_then(|(folder, value)| Some(folder.normalize_with(value.as_str()?)))
    }

    /// Where `paths` and `baseUrl` say to look.
    pub fn places(&self, specifier: &str) -> Vec<PathBuf> {
        let mut places = Vec::new();
        if let Some((folder, Value::Object(paths))) = self.find("paths") {
            let base = self.folder("baseUrl").unwrap_or(folder.to_owned());
            let fitting = paths.iter().filter_map(|(pattern, targets)| match pattern.split_once('*') {
                Some((prefix, suffix)) => Some((specifier.strip_prefix(prefix)?.strip_suffix(suffix)?, targets)),
                None => (pattern == specifier).then_some(("", targets)),
            });
            if let Some((rest, targets)) = fitting.min_by_key(|(rest, _)| rest.len()) {
                places.extend(strings(targets).map(|target| base.normalize_with(target.replace('*', rest))));
            }
        }
        places.into_iter().chain(self.folder("baseUrl").map(|base| base.normalize_with(specifier))).collect()
    }

    /// Whether tsc compiles `import * as` to a plain `require`.
    pub fn imports_plainly(&self) -> bool {
        let module = self.get("module").as_str().unwrap_or("commonjs");
        *self.get("esModuleInterop") != true && module.eq_ignore_ascii_case("commonjs")
    }
}
