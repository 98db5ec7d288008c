//! The editor's open texts, and its way to name files and places.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::{Value, json};
use url::Url;

use crate::Location;
use crate::entries::real_path;

/// By real path.
#[derive(Default)]
pub(super) struct Documents(pub BTreeMap<PathBuf, Document>);

pub(super) struct Document {
    /// As the editor spells it.
    pub uri: String,
    pub version: i64,
    pub text: String,
}

/// Both count from 0, and characters are UTF-16 units.
#[derive(Clone, Copy, Deserialize)]
pub(super) struct Point {
    pub line: u32,
    pub character: u32,
}

#[derive(Deserialize)]
pub(super) struct Range {
    pub start: Point,
    pub end: Point,
}

#[derive(Deserialize)]
pub(super) struct Change {
    range: Option<Range>,
    text: String,
}

impl Documents {
    pub fn uri(&self, path: &Path) -> Option<String> {
        self.0.get(path).map(|document| document.uri.clone()).or_else(|| Url::from_file_path(path).ok().map(Into::into))
    }
}

impl Document {
    pub fn change(&mut self, Change { range, text }: Change) {
        let (start, end) = range.map_or((0, self.text.len()), |it| (self.offset(it.start), self.offset(it.end)));
        self.text.replace_range(start..end.max(start), &text);
    }

    /// A point past the end of its line, or of the text, means that end.
    fn offset(&self, point: Point) -> usize {
        let bytes = self.text.as_bytes();
        let ends_line = |at: &usize| bytes[*at] == b'\n' || bytes[*at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
        let mut starts = [0].into_iter().chain((0..bytes.len()).filter(ends_line).map(|at| at + 1));
        let start = starts.nth(point.line as usize).unwrap_or(bytes.len());
        let mut units = 0;
        let stop = self.text[start..].char_indices().find(|(_, character)| {
            units += character.len_utf16() as u32;
            units > point.character || matches!(character, '\n' | '\r')
        });
        stop.map_or(bytes.len(), |(at, _)| start + at)
    }
}

impl Point {
    /// As the analysis counts.
    pub fn line_and_column(self) -> (u32, u32) {
        (self.line.saturating_add(1), self.character.saturating_add(1))
    }
}

/// `None` for what is not a file, such as a buffer that was never saved.
pub(super) fn path(uri: &str) -> Option<PathBuf> {
    Some(real_path(&Url::parse(uri).ok().filter(|url| url.scheme() == "file")?.to_file_path().ok()?))
}

pub(super) fn range(at: &Location) -> Value {
    json!({
        "start": { "line": at.line - 1, "character": at.column - 1 },
        "end": { "line": at.end_line - 1, "character": at.end_column - 1 },
    })
}
