//! The editor's open texts, and its way to name files and places.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use line_index::{LineIndex, WideEncoding, WideLineCol};
use lsp_types::{Position as Point, Range, TextDocumentContentChangeEvent as Change};
use url::Url;

use crate::answers::Location;
use crate::project::real_path;

/// By real path.
#[derive(Default)]
pub(super) struct Documents(pub BTreeMap<PathBuf, Document>);

pub(super) struct Document {
    /// As the editor spells it.
    pub uri: String,
    pub version: i64,
    pub text: String,
}

impl Documents {
    pub fn uri(&self, path: &Path) -> Option<String> {
        self.0.get(path).map(|document| document.uri.clone()).or_else(|| Url::from_file_path(path).ok().map(Into::into))
    }
}

impl Document {
    pub fn change(&mut self, Change { range, text, .. }: Change) {
        let (start, end) = range.map_or((0, self.text.len()), |it| (self.offset(it.start), self.offset(it.end)));
        self.text.replace_range(start..end.max(start), &text);
    }

    /// A point past the end of its line, or of the text, means that end.
    fn offset(&self, Point { line, character }: Point) -> usize {
        // The crate ends lines only at `\n`, and the protocol at a lone `\r` too.
        let index = LineIndex::new(&self.text.replace("\r\n", " \n").replace('\r', "\n"));
        let Some(whole) = index.line(line) else { return self.text.len() };
        let text = self.text[whole].trim_end_matches(['\r', '\n']);
        let column = index.to_utf8(WideEncoding::Utf16, WideLineCol { line, col: character.min(text.len() as u32) });
        usize::from(whole.start()) + text.floor_char_boundary(column.map_or(0, |it| it.col as usize))
    }
}

/// `None` for what is not a file, such as a buffer that was never saved.
pub(super) fn path(uri: &str) -> Option<PathBuf> {
    Some(real_path(&Url::parse(uri).ok().filter(|url| url.scheme() == "file")?.to_file_path().ok()?))
}

pub(super) fn range(at: &Location) -> Range {
    Range::new(Point::new(at.line - 1, at.column - 1), Point::new(at.end_line - 1, at.end_column - 1))
}
