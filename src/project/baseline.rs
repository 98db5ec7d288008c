//! The findings that a project has agreed to live with.
//!
//! A finding is known by its file, its code and the text of its line, so it stays hidden when lines move.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use isopath_frontends::Text;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::files::Files;
use super::paths::real_path;
use crate::answers::{Error, Finding};

const VERSION: u32 = 1;

/// Of a longer line, only so much counts before the finding and from its start on.
const MAX_CONTEXT_CHARS: usize = 80;

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    findings: Vec<Counted>,
}

#[derive(Serialize, Deserialize)]
struct Counted {
    #[serde(flatten)]
    known: Known,
    count: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Known {
    /// From the baseline's own folder, with forward slashes.
    file: String,
    code: String,
    source: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Baseline {
    pub path: PathBuf,
    counts: BTreeMap<Known, usize>,
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Baseline, Error> {
        #[derive(Deserialize)]
        struct Head {
            version: u32,
        }
        let text = Text::read(path).map_err(|error| Error::path(path, error))?;
        let mistake = |error| Error::path(path, format!("not a baseline: {error}"));
        let Head { version } = serde_json::from_str(text.as_str()).map_err(mistake)?;
        if version != VERSION {
            return Err(Error::path(
                path,
                format!("the baseline has version {version}, and this isopath reads {VERSION}"),
            ));
        }
        let mut counts = BTreeMap::<_, usize>::new();
        for Counted { known, count } in serde_json::from_str::<Stored>(text.as_str()).map_err(mistake)?.findings {
            counts.entry(known).and_modify(|sum| *sum = sum.saturating_add(count)).or_insert(count);
        }
        Ok(Baseline { path: real_path(path), counts })
    }

    pub fn write(path: &Path, findings: &[Finding], files: &Files) -> Result<(), Error> {
        let mut counts = BTreeMap::new();
        identify(&real_path(path), findings, files).for_each(|known| *counts.entry(known).or_default() += 1);
        let findings = counts.into_iter().map(|(known, count)| Counted { known, count }).collect();
        let text = serde_json::to_string_pretty(&Stored { version: VERSION, findings }).map_err(Error::analysis)?;
        std::fs::write(path, text + "\n").map_err(|error| Error::path(path, error))
    }

    /// Takes out those that it lists, and returns their number.
    pub fn hide(&self, findings: &mut Vec<Finding>, files: &Files) -> usize {
        let (mut left, before) = (self.counts.clone(), findings.len());
        let mut take = |known| left.get_mut(&known).filter(|count| **count > 0).map(|count| *count -= 1).is_some();
        let mut is_hidden = Vec::from_iter(identify(&self.path, findings, files).map(&mut take)).into_iter();
        findings.retain(|_| is_hidden.next() == Some(false));
        before - findings.len()
    }
}

fn identify<'a>(baseline: &'a Path, findings: &'a [Finding], files: &'a Files) -> impl Iterator<Item = Known> + 'a {
    findings.iter().zip(source_lines(findings, files)).map(move |(Finding { code, location, .. }, source)| {
        let path = files.path(&location.file);
        let file = baseline.parent().and_then(|folder| pathdiff::diff_paths(&path, folder)).unwrap_or(path);
        Known { file: file.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"), code: (*code).to_owned(), source }
    })
}

/// The text of each finding's line, without its layout.
pub(crate) fn source_lines<'a>(findings: &'a [Finding], files: &'a Files) -> impl Iterator<Item = String> + 'a {
    let texts: FxHashMap<_, _> = files.iter().map(|file| (&file.name, &file.present().notes().text)).collect();
    findings.iter().map(move |Finding { location, .. }| {
        let line = texts.get(&location.file).and_then(|text| text.line(location.line)).map_or("", |line| line.1);
        let is_long = line.trim().len() > 2 * MAX_CONTEXT_CHARS;
        let skipped = if is_long { (location.column as usize).saturating_sub(MAX_CONTEXT_CHARS) } else { 0 };
        let near = String::from_iter(
            line.chars().skip(skipped).skip_while(|it| it.is_whitespace()).take(2 * MAX_CONTEXT_CHARS),
        );
        Vec::from_iter(near.split_whitespace()).join(" ")
    })
}
