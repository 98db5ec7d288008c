//! The user's own scripts in a folder: which of them a tool made, and what each is for.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use isopath_engine::sources::Entry;
use isopath_frontends::js::is_page;
use isopath_frontends::script::has_extension;
use memchr::memchr_iter;
use memchr::memmem::find_iter;

use super::{Choice, Omission};
use crate::project::MANIFEST;

/// Where tools put what they build, at the top of a project.
const FOLDERS_OF_COPIES: [&str; 9] =
    ["dist", "coverage", "storybook-static", ".next", ".nuxt", ".output", ".svelte-kit", ".vercel", ".angular"];
/// These hold either output, or the scripts that make it.
const BUILD_FOLDERS: [&str; 2] = ["build", "out"];

const TEST_FOLDERS: [&str; 13] = [
    "test",
    "tests",
    "testing",
    "spec",
    "e2e",
    "cypress",
    "playwright",
    "mocks",
    "fixtures",
    "stories",
    "__tests__",
    "__mocks__",
    "scripts",
];
/// As in `door.test.js`.
const TEST_WORDS: [&str; 7] = ["test", "spec", "e2e-spec", "cy", "stories", "story", "bench"];
/// As in `vite.config.js` and `gulpfile.js`.
const TOOL_WORDS: [&str; 7] = ["config", "conf", "workspace", "gulpfile", "gruntfile", "plopfile", "jakefile"];

/// How webpack, esbuild and Browserify start a bundle.
const BUNDLE_MARKS: [&str; 4] =
    ["// webpackBootstrap", "var __getOwnPropNames =", "var __defProp =", "\"function\"==typeof require&&require"];
const HEAD_BYTES: usize = 2048;

/// Minified code has long lines, few spaces and many functions. A table of data has only the first two.
const MINIFIED_LINE_BYTES: usize = 250;
const MINIFIED_BYTES_PER_SPACE: usize = 8;
const MINIFIED_FUNCTIONS: usize = 10;
/// A script that only looks minified may be the only form of some code. It is analysed unless it is larger than this.
const CHEAP_BYTES: usize = 256 << 10;

/// What a script is for. The earlier ones have the first claim on the budget for packages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Product,
    Test,
    /// Configuration and output, which would bring in whole toolchains.
    Tool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Generated {
    Minified,
    Bundled,
    Compiled,
}

fn is_javascript(path: &Path) -> bool {
    has_extension(path, &["js", "cjs", "mjs"])
}

/// Whether a build may have written it, as it never does TypeScript or a component.
fn may_be_output(path: &Path) -> bool {
    is_javascript(path) || is_page(path)
}

fn is_among(name: &OsStr, names: &[&str]) -> bool {
    names.iter().any(|known| name.eq_ignore_ascii_case(known))
}

/// Whether one of the parts of a file's name, between its dots, is among `words`.
fn is_named(path: &Path, words: &[&str]) -> bool {
    path.file_stem().and_then(OsStr::to_str).is_some_and(|stem| stem.split('.').any(|it| is_among(it.as_ref(), words)))
}

fn is_named_minified(path: &Path) -> bool {
    path.file_stem().is_some_and(|stem| stem.as_encoded_bytes().ends_with(b".min"))
}

pub(crate) fn is_minified(path: &Path, bytes: &[u8]) -> bool {
    let count = |byte| memchr_iter(byte, bytes).count() + 1;
    is_named_minified(path)
        || bytes.len() / (count(b'\n') + count(b'\r')) > MINIFIED_LINE_BYTES
            && bytes.len() / count(b' ') > MINIFIED_BYTES_PER_SPACE
            && find_iter(bytes, "function").chain(find_iter(bytes, "=>")).nth(MINIFIED_FUNCTIONS).is_some()
}

impl Generated {
    /// Going by a script's own name and text.
    pub(super) fn by_text(path: &Path, bytes: &[u8]) -> Option<Generated> {
        let text = String::from_utf8_lossy(Some(bytes).filter(|_| is_javascript(path))?);
        let head = &text[..text.floor_char_boundary(HEAD_BYTES)];
        let last_line = text.trim_end().rsplit(['\n', '\r']).next().unwrap_or_default();
        if is_named_minified(path) || bytes.len() > CHEAP_BYTES && is_minified(path, bytes) {
            Some(Generated::Minified)
        } else if BUNDLE_MARKS.iter().any(|mark| head.contains(mark)) {
            Some(Generated::Bundled)
        } else {
            last_line.starts_with("//# sourceMappingURL=").then_some(Generated::Compiled)
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Generated::Minified => "minified",
            Generated::Bundled => "a bundle",
            Generated::Compiled => "build output",
        }
    }
}

impl Choice<'_> {
    /// Reads the entries, less those that a tool made from the others. Returns all that they reach, each with its role.
    pub(super) fn read_folders(&mut self) -> Vec<(PathBuf, Role)> {
        let entries = self.terms.entries;
        let found = || entries.files.iter().filter(|path| entries.is_found(path));
        let by_text = |path: &PathBuf| Some((path.clone(), Generated::by_text(path, &self.walker.text(path))?));
        self.selection.generated = found().filter_map(by_text).collect();

        let written = Vec::from_iter(found().filter(|path| self.generated(path).is_none() && !is_page(path)));
        // A package as it is published may have a few scripts beside its output, but no sources.
        let is_source = |path: &Path| !may_be_output(path) || entries.inside(path).iter().any(|part| part == "src");
        let (has_written, has_sources) = (!written.is_empty(), written.iter().any(|path| is_source(path)));
        let has_readable = found().any(|path| !is_page(path) && self.generated(path) != Some(Generated::Minified));
        let is_spare = |how: &Generated| match how {
            Generated::Minified => has_readable,
            Generated::Bundled => has_written,
            Generated::Compiled => has_sources,
        };
        let omission =
            |path: &PathBuf| Some((path.clone(), Omission::Generated(self.generated(path).filter(is_spare)?)));
        self.selection.left_out = found().filter(|path| !self.asked.contains(path)).filter_map(omission).collect();

        let roots =
            Vec::from_iter(entries.files.iter().filter(|it| !self.selection.left_out.contains_key(*it)).cloned());
        self.selection.roots.extend(roots.iter().cloned());
        let is_output = |this: &Self, path: &Path| this.generated(path).is_some() || this.lies_in(path, &BUILD_FOLDERS);
        // A page names whole libraries and bundles, which is no reason to read them.
        let (pages, scripts): (Vec<_>, Vec<_>) = roots.into_iter().partition(|path| is_page(path));
        let own = self.read_own(&scripts);
        let is_wanted = |path: &Path| {
            !self.modules.contains_key(path) && entries.is_own(path) && !self.selection.left_out.contains_key(path)
        };
        let own = [own, self.take(self.walker.closure(&pages, is_wanted))].concat().into_iter();
        own.map(|path| (path.clone(), self.role(&path, has_written && is_output(self, &path)))).collect()
    }

    fn generated(&self, path: &Path) -> Option<Generated> {
        let is_output = || may_be_output(path) && self.lies_in(path, &FOLDERS_OF_COPIES);
        self.selection.generated.get(path).copied().or_else(|| is_output().then_some(Generated::Compiled))
    }

    pub(super) fn role(&self, path: &Path, is_output: bool) -> Role {
        let inside = self.terms.entries.inside(path);
        let is_hidden = inside.iter().any(|part| part.as_encoded_bytes().starts_with(b"."));
        let is_settings = || is_named(path, &TOOL_WORDS) && path.parent().is_some_and(|folder| self.is_top(folder));
        if !self.terms.entries.is_found(path) {
            Role::Product
        } else if is_output || is_hidden || is_settings() {
            Role::Tool
        } else if is_named(path, &TEST_WORDS) || inside.iter().any(|part| is_among(part, &TEST_FOLDERS)) {
            Role::Test
        } else {
            Role::Product
        }
    }

    /// Whether it is below a folder with one of these names, at the top of a project.
    fn lies_in(&self, path: &Path, names: &[&str]) -> bool {
        let folders = path.ancestors().take(self.terms.entries.inside(path).iter().count()).skip(1);
        let mut named = folders.filter(|folder| folder.file_name().is_some_and(|name| is_among(name, names)));
        named.any(|folder| folder.parent().is_some_and(|parent| self.is_top(parent)))
    }

    fn is_top(&self, folder: &Path) -> bool {
        self.walker.reader.entry(&folder.join(MANIFEST)) == Entry::File
    }
}
