//! The kinds of file, and the models of built-ins.

use std::path::{Path, PathBuf};

use crate::script::has_extension;
use crate::script::models::{Models, models};

pub(super) const EXTENSIONS: [&str; 13] =
    ["js", "cjs", "mjs", "jsx", "ts", "cts", "mts", "tsx", "vue", "svelte", "astro", "html", "htm"];

pub(super) const FOREIGN: &[&str] = &[
    "coffee",
    "litcoffee",
    "cjsx",
    "es6",
    "jsm",
    "gjs",
    "gts",
    "civet",
    "imba",
    "ls",
    "res",
    "elm",
    "mdx",
    "marko",
    "riot",
    "ejs",
    "hbs",
    "handlebars",
    "pug",
    "jade",
    "njk",
    "xhtml",
];

pub(super) const DEPENDENCIES: &str = "node_modules";

/// The path of the model that Web IDL gives.
pub const PLATFORM: &str = "model:platform.ts";

/// The model of a file that is imported as text, and the declarations of the language's and a browser's types.
pub(super) const TEXT: &str = "bundler/text.ts";
pub(super) const LANGUAGE: &str = "declared/language.d.ts";
pub(super) const WEB: &str = "declared/web.d.ts";

pub(super) const MODELS: Models = models! {
    prelude: "object.ts" "array.ts" "primitives.ts" "collections.ts" "async.ts" "library.ts" "host.ts" "binary.ts";
    on demand: "node/assert.ts" "node/events.ts" "node/fs.ts" "node/fs_promises.ts" "node/http.ts" "node/path.ts" "node/process.ts"
        "node/stream.ts" "node/timers.ts" "node/util.ts" "bundler/text.ts" "declared/language.d.ts" "declared/web.d.ts"
};

/// The model of one of Node's modules, if it has one.
pub(super) fn node_module(name: &str) -> Option<PathBuf> {
    let name = match name {
        "https" => "http",
        "assert/strict" => "assert",
        "path/posix" | "path/win32" => "path",
        "fs/promises" => "fs_promises",
        "sys" => "util",
        other => other,
    };
    MODELS.path(&format!("node/{name}.ts"))
}

pub fn is_json(path: &Path) -> bool {
    has_extension(path, &["json"])
}

pub(super) fn is_declaration_file(path: &Path) -> bool {
    has_extension(path, &["ts", "cts", "mts"])
        && path.file_stem().is_some_and(|stem| has_extension(stem.as_ref(), &["d"]))
}

pub(super) fn is_typescript(path: &Path) -> bool {
    has_extension(path, &["ts", "cts", "mts", "tsx"])
}

pub fn is_installed(path: &Path) -> bool {
    path.iter().any(|part| part == DEPENDENCIES)
}

/// Whether an import of it gives what its code says. One of a page or a style sheet does not.
pub(super) fn is_readable(path: &Path) -> bool {
    let is_code = has_extension(path, &EXTENSIONS) && !is_declaration_file(path) && !super::embedded::is_page(path);
    is_code || is_json(path) || path.extension().is_none()
}
