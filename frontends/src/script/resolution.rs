//! What the user says of how imports are resolved. It overrules what the project's files suggest.

use std::collections::BTreeMap;

use serde::Deserialize;

/// What loads the code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Host {
    Node,
    Bundler,
    Browser,
    ReactNative,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Resolution {
    pub host: Option<Host>,
    /// More conditions for `exports` and `imports`.
    pub conditions: Vec<String>,
    /// Each stands for an absolute path or a package.
    pub aliases: BTreeMap<String, String>,
    /// More folders in which Python's imports are looked for.
    pub python_path: Vec<std::path::PathBuf>,
}
