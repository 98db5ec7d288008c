//! What the user gives: options, settings and files. It knows nothing of rules.

pub(crate) mod baseline;
mod entries;
pub(crate) mod files;
pub(crate) mod language;
mod offered;
pub(crate) mod options;
pub(crate) mod paths;
pub(crate) mod platform;
mod python;
pub(crate) mod settings;

pub(crate) use baseline::{Baseline, source_lines};
pub(crate) use entries::{Entries, Scope};
pub(crate) use files::{File, Files, distance};
pub(crate) use language::{CALCULI, Language, is_source};
pub(crate) use offered::{is_library, offered};
pub(crate) use options::{MAX_MEMORY, MAX_ROWS, Options, Progress, Purpose};
pub(crate) use paths::{
    IGNORE_FILE, MANIFEST, installed_name, is_left_out, package_of, parse_manifest, real_path, relative,
};
pub(crate) use platform::Platform;
pub(crate) use python::is_in_python_project;
pub(crate) use settings::{FILE_NAME, Packages, Settings};
