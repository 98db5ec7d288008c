//! The scripts that a package offers to others.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::Value;

/// The keys in `exports` that lead to what Node loads for the package's own name.
const MAIN_CONDITIONS: [&str; 5] = [".", "node", "import", "require", "default"];

/// Those of `scripts` that the manifest of the package in `folder` names. Its main script comes first.
pub(crate) fn offered(manifest: &Value, folder: &Path, scripts: &BTreeSet<PathBuf>) -> Vec<PathBuf> {
    let fields = ["browser", "module", "exports", "main"].map(|key| &manifest[key]);
    let (mut targets, mut pending) = (Vec::new(), Vec::from(fields));
    while let Some(value) = pending.pop() {
        match value {
            Value::String(target) => targets.push(target.trim_start_matches("./").trim_end_matches('/')),
            Value::Array(items) => pending.extend(items.iter().rev()),
            Value::Object(entries) => {
                pending.extend(entries.values().rev());
                pending.extend(MAIN_CONDITIONS.iter().rev().filter_map(|key| entries.get(*key)));
            }
            _ => {}
        }
    }
    targets.extend(manifest["main"].is_null().then_some("index"));
    let rank = |script: &PathBuf| {
        let name = script.strip_prefix(folder).unwrap_or(script).to_string_lossy().replace('\\', "/");
        let bare = name.rsplit_once('.').map_or(&*name, |(bare, _)| bare);
        targets.iter().position(|target| match target.split_once('*') {
            Some((prefix, suffix)) => name.starts_with(prefix) && name.ends_with(suffix),
            None => [&*name, bare, bare.trim_end_matches("/index")].contains(target),
        })
    };
    let public = BTreeSet::from_iter(scripts.iter().filter_map(|script| Some((rank(script)?, script.clone()))));
    public.into_iter().map(|it| it.1).collect()
}

/// Whether the package may be published, and says what to import.
pub(crate) fn is_library(manifest: &Value) -> bool {
    manifest["private"] != true && ["main", "exports"].iter().any(|field| !manifest[field].is_null())
}
