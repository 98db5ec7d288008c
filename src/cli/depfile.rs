//! `--depfile`: what an answer depends on, for Make and Ninja.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::answers::Error;
use crate::project::real_path;

pub(super) fn write(file: &Path, target: Option<&Path>, inputs: BTreeSet<PathBuf>) -> Result<(), Error> {
    let here = real_path(Path::new("."));
    let name = |path: &PathBuf| match pathdiff::diff_paths(path, &here) {
        Some(relative) if relative.as_os_str().is_empty() => escape(Path::new(".")),
        relative => escape(relative.as_ref().unwrap_or(path)),
    };
    let inputs = inputs.iter().map(name).collect::<Result<Vec<_>, _>>()?;
    let mut text = format!("{}:", escape(target.unwrap_or(&file.with_extension("")))?);
    text.extend(inputs.iter().map(|input| format!(" \\\n  {input}")));
    text.push('\n');
    // Without a rule of its own, an input that is later removed would stop Make.
    text.extend(inputs.iter().map(|input| format!("\n{input}:\n")));
    std::fs::write(file, text).map_err(|error| Error::path(file, error))
}

fn escape(path: &Path) -> Result<String, Error> {
    let text = path.to_str().filter(|text| !text.contains(['\n', '\r', '\t']));
    let text = text.ok_or_else(|| Error::path(path, "a depfile cannot spell this name"))?;
    let mut escaped = String::new();
    for character in text.replace(std::path::MAIN_SEPARATOR, "/").chars() {
        match character {
            ' ' | '#' | ':' => escaped.push('\\'),
            '$' => escaped.push('$'),
            _ => {}
        }
        escaped.push(character);
    }
    Ok(escaped)
}
