use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use isopath_frontends::{Span, Text};
use serde::{Deserialize, Serialize};

/// A point in a file. Lines and columns start at 1, and columns count UTF-16 units.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    pub(crate) file: PathBuf,
    pub(crate) line: u32,
    pub(crate) column: u32,
}

impl Position {
    /// A relative `file` is taken from the working directory.
    pub fn new(file: impl Into<PathBuf>, line: u32, column: u32) -> Self {
        Self { file: file.into(), line, column }
    }
}

/// Reads `FILE:LINE:COL`.
impl FromStr for Position {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut parts = text.rsplitn(3, ':');
        let mut number = || parts.next()?.parse().ok().filter(|number| *number > 0);
        match (number(), number(), parts.next()) {
            (Some(column), Some(line), Some(file)) if !file.is_empty() => Ok(Position::new(file, line, column)),
            _ => Err("a position is FILE:LINE:COL, with lines and columns from 1".to_owned()),
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file.display(), self.line, self.column)
    }
}

/// A range in a file. Lines and columns start at 1, columns count UTF-16 units, and the end is exclusive.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Location {
    /// Relative to the working directory.
    pub file: String,
    /// Where it starts.
    pub line: u32,
    /// Where in that line it starts.
    pub column: u32,
    /// Where it ends.
    pub end_line: u32,
    /// Where in that line it ends.
    pub end_column: u32,
}

impl Location {
    pub(crate) fn new(file: String, text: &Text, span: Span) -> Location {
        let [start, end] = [span.start, span.end].map(|offset| text.position(offset));
        Location { file, line: start.line, column: start.column, end_line: end.line, end_column: end.column }
    }

    pub(crate) fn start(&self) -> (u32, u32) {
        (self.line, self.column)
    }

    pub(crate) fn end(&self) -> (u32, u32) {
        (self.end_line, self.end_column)
    }

    /// A cursor just after it is still on it.
    pub(crate) fn touches(&self, at: &Position) -> bool {
        (self.start()..=self.end()).contains(&(at.line, at.column))
    }
}

/// Shows the start, as `FILE:LINE:COL`.
impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file, self.line, self.column)
    }
}
