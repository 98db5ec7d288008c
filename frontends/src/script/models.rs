//! The models of built-ins: TypeScript in `frontends/models`, analysed like any other module.

use std::path::{Path, PathBuf};

/// The models that every analysis starts with. Their paths name no file.
pub const PRELUDE: [&str; 8] = [
    "model:object.ts",
    "model:array.ts",
    "model:primitives.ts",
    "model:collections.ts",
    "model:async.ts",
    "model:library.ts",
    "model:host.ts",
    "model:binary.ts",
];

pub const PLATFORM: &str = "model:platform.ts";

macro_rules! models {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("../../models/", $name, ".ts")))),*]
    };
}

const MODELS: &[(&str, &str)] = models! {
    "object" "array" "primitives" "collections" "async" "library" "host" "binary"
    "node/assert" "node/events" "node/fs" "node/http" "node/path" "node/stream" "node/timers" "node/util"
};

pub(super) fn source(path: &Path) -> Option<&'static str> {
    let name = path.to_str()?.strip_prefix("model:")?.strip_suffix(".ts")?;
    let (_, text) = MODELS.iter().find(|model| model.0 == name)?;
    if cfg!(feature = "from-disk") {
        return std::fs::read_to_string(format!("{}/models/{name}.ts", env!("CARGO_MANIFEST_DIR")))
            .ok()
            .map(|text| &*text.leak());
    }
    Some(text)
}

/// The model of one of Node's modules, if it has one.
pub(super) fn node_module(name: &str) -> Option<PathBuf> {
    let name = match name {
        "https" => "http",
        "assert/strict" => "assert",
        "path/posix" | "path/win32" => "path",
        "sys" => "util",
        other => other,
    };
    Some(PathBuf::from(format!("model:node/{name}.ts"))).filter(|path| source(path).is_some())
}
