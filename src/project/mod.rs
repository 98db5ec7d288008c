//! What the user gives: options, settings and files. It knows nothing of rules.

pub(crate) mod entries;
pub(crate) mod files;
pub(crate) mod language;
pub(crate) mod options;
pub(crate) mod paths;
pub(crate) mod platform;
pub(crate) mod settings;
