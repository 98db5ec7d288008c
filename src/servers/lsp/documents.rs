//! The editor's open texts, and its way to name files and places.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use isopath_frontends::{LineColumn, Text};
use lsp_types::{Position as Point, Range, TextDocumentContentChangeEvent as Change};
use serde_json::{Value, json};
use url::Url;

use crate::answers::{Location, Position};
use crate::project::{Files, real_path};

const LF: u16 = b'\n' as u16;
const CR: u16 = b'\r' as u16;

/// By real path.
#[derive(Default)]
pub(super) struct Documents(pub BTreeMap<PathBuf, Document>);

pub(super) struct Document {
    /// As the editor spells it.
    pub uri: String,
    pub version: i64,
    pub text: String,
}

impl Document {
    /// In UTF-16, because an edit may fall between the halves of a character.
    pub fn change(&mut self, Change { range, text, .. }: Change) {
        let Some(range) = range else { return self.text = text };
        let mut units = Vec::from_iter(self.text.encode_utf16());
        let (start, end) = (offset(&units, range.start), offset(&units, range.end));
        units.splice(start..end.max(start), text.encode_utf16());
        self.text = String::from_utf16_lossy(&units);
    }
}

/// A point past the end of its line, or of the text, means that end.
fn offset(units: &[u16], Point { line, character }: Point) -> usize {
    let ends_line = |&at: &usize| units[at] == LF || units[at] == CR && units.get(at + 1) != Some(&LF);
    let mut starts = [0].into_iter().chain((0..units.len()).filter(ends_line).map(|at| at + 1));
    let start = starts.nth(line as usize).unwrap_or(units.len());
    start + units[start..].iter().take(character as usize).take_while(|&&unit| unit != LF && unit != CR).count()
}

/// `None` for what is not a file, such as a buffer that was never saved.
pub(super) fn path(uri: &str) -> Option<PathBuf> {
    Some(real_path(&Url::parse(uri).ok().filter(|url| url.scheme() == "file")?.to_file_path().ok()?))
}

/// Turns the analysis's places into the editor's, and back. JavaScript ends a line at U+2028, and the protocol does not.
#[derive(Clone, Copy)]
pub(super) struct Translator<'a> {
    pub files: &'a Files,
    pub documents: &'a Documents,
}

impl Translator<'_> {
    pub fn uri(&self, at: &Location) -> Option<String> {
        let path = self.files.path(&at.file);
        let open = self.documents.0.get(&path).map(|document| document.uri.clone());
        open.or_else(|| Url::from_file_path(path).ok().map(Into::into))
    }

    pub fn range(&self, at: &Location) -> Range {
        let text = self.text(&self.files.path(&at.file));
        let [start, end] = [(at.line, at.column), (at.end_line, at.end_column)].map(|(line, column)| {
            let own = LineColumn { line, column };
            let LineColumn { line, column } = text.map_or(own, |text| text.to_editor(own));
            Point::new(line - 1, column - 1)
        });
        Range::new(start, end)
    }

    pub fn location(&self, at: &Location) -> Option<Value> {
        Some(json!({ "uri": self.uri(at)?, "range": self.range(at) }))
    }

    pub fn position(&self, path: &Path, point: Point) -> Position {
        let theirs = LineColumn { line: point.line.saturating_add(1), column: point.character.saturating_add(1) };
        let LineColumn { line, column } = self.text(path).map_or(theirs, |text| text.position_of_editor(theirs));
        Position::new(path, line, column)
    }

    fn text(&self, path: &Path) -> Option<&Text> {
        Some(&self.files.get(path)?.present().notes().text)
    }
}
