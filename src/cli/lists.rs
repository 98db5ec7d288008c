//! Files that name one thing on each line.

use std::io::{self, Read};
use std::path::PathBuf;

use isopath_frontends::Text;

use crate::answers::Error;

/// What is `given`, and then the lines of the files that are neither empty nor comments. `-` is stdin.
pub(super) fn gather(given: &[String], files: &[PathBuf]) -> Result<Vec<String>, Error> {
    let mut all = given.to_vec();
    for path in files {
        let mut bytes = Vec::new();
        let read = if path == "-" { io::stdin().read_to_end(&mut bytes).map(|_| bytes) } else { std::fs::read(path) };
        let text = Text::decode(&read.map_err(|error| Error::path(path, error))?);
        let lines = text.as_str().split(['\n', '\r']).map(str::trim);
        all.extend(lines.filter(|line| !line.is_empty() && !line.starts_with('#')).map(str::to_owned));
    }
    Ok(all)
}
