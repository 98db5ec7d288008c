//! The kinds of file, and the models of built-ins.

use std::path::{Path, PathBuf};

use crate::script::has_extension;
use crate::script::models::{Models, models};

pub(super) const EXTENSIONS: [&str; 8] = ["js", "cjs", "mjs", "jsx", "ts", "cts", "mts", "tsx"];

pub(super) const DEPENDENCIES: &str = "node_modules";

/// The path of the model that Web IDL gives.
pub const PLATFORM: &str = "model:platform.ts";

pub(super) const MODELS: Models = models! {
    prelude: "object.ts" "array.ts" "primitives.ts" "collections.ts" "async.ts" "library.ts" "host.ts" "binary.ts";
    on demand: "node/assert.ts" "node/events.ts" "node/fs.ts" "node/http.ts" "node/path.ts" "node/stream.ts"
        "node/timers.ts" "node/util.ts"
};

/// The model of one of Node's modules, if it has one.
pub(super) fn node_module(name: &str) -> Option<PathBuf> {
    let name = match name {
        "https" => "http",
        "assert/strict" => "assert",
        "path/posix" | "path/win32" => "path",
        "sys" => "util",
        other => other,
    };
    MODELS.path(&format!("node/{name}.ts"))
}

pub fn is_json(path: &Path) -> bool {
    has_extension(path, &["json"])
}

pub(super) fn is_declaration_file(path: &Path) -> bool {
    let name = path.as_os_str().as_encoded_bytes();
    [".d.ts", ".d.cts", ".d.mts"].iter().any(|suffix| name.ends_with(suffix.as_bytes()))
}
