//! Source text: decoding it, and turning byte offsets into lines and columns.

use std::sync::OnceLock;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use isopath_engine::sources::{MAX_FILE_BYTES, read_bounded};

use crate::{Problem, ProblemKind, Span};

/// Both start at 1, and columns count UTF-16 units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LineColumn {
    pub line: u32,
    pub column: u32,
}

/// A decoded file, without its byte-order mark.
#[derive(Debug, Default)]
pub struct Text {
    content: String,
    /// Whether only LF, CRLF and CR end a line. In JavaScript two more characters do.
    has_plain_lines: bool,
    index: OnceLock<Index>,
}

#[derive(Debug, Default)]
struct Index {
    line_starts: Vec<u32>,
    /// Those of them that follow LF, CRLF or CR, if not all do.
    plain_starts: Option<Vec<u32>>,
    /// After each wide character: its end, and by how much bytes have outrun UTF-16 units so far.
    surplus: Vec<(u32, u32)>,
}

impl Text {
    /// Reads what a byte-order mark declares, else UTF-16 if its zeros show it, else UTF-8, else Windows-1252.
    pub fn decode(bytes: &[u8]) -> Text {
        let content = match (Encoding::for_bom(bytes), std::str::from_utf8(bytes)) {
            (Some((encoding, _)), _) => encoding.decode_with_bom_removal(bytes).0.into_owned(),
            (None, _) if let Some(encoding) = unmarked_utf16(bytes) => {
                encoding.decode_without_bom_handling(bytes).0.into_owned()
            }
            (None, Ok(text)) => text.to_owned(),
            (None, Err(_)) => WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(),
        };
        // Not every parser takes a CR for the end of a line.
        let content = if content.contains('\n') { content } else { content.replace('\r', "\n") };
        Text { content, ..Text::default() }
    }

    pub fn with_plain_lines(self) -> Text {
        Text { content: self.content, has_plain_lines: true, ..Text::default() }
    }

    /// The text of a source file, unless it is too large.
    pub fn of_source(bytes: &[u8]) -> Result<Text, Problem> {
        let message = || format!("the file is larger than {} MiB", MAX_FILE_BYTES >> 20);
        let problem = || Problem::limit(Span::default(), message());
        if bytes.len() > MAX_FILE_BYTES { Err(problem()) } else { Ok(Text::decode(bytes)) }
    }

    pub fn read(path: &std::path::Path) -> std::io::Result<Text> {
        Text::of_source(&read_bounded(path)?).map_err(|problem| std::io::Error::other(problem.message))
    }

    /// One stray zero is a slip in a text. Random bytes are control characters one time in nine.
    fn looks_binary(&self) -> bool {
        let start = &self.content.as_bytes()[..self.content.len().min(8192)];
        let controls = start.iter().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()).count();
        controls > 2 && controls > start.len() / 50
    }

    /// A binary file has no place to point at.
    pub fn blame_if_binary(&self, problems: &mut Vec<Problem>) {
        if problems.iter().any(|problem| problem.kind == ProblemKind::Syntax) && self.looks_binary() {
            let message = "the file is binary, and is passed over".to_owned();
            *problems = vec![Problem { kind: ProblemKind::Unreadable, message, span: Span::default() }];
        }
    }

    pub fn as_str(&self) -> &str {
        &self.content
    }

    pub fn into_string(self) -> String {
        self.content
    }

    pub fn position(&self, offset: u32) -> LineColumn {
        self.position_among(&self.index().line_starts, offset)
    }

    fn position_among(&self, starts: &[u32], offset: u32) -> LineColumn {
        let line = starts.partition_point(|&start| start <= offset);
        LineColumn { line: line as u32, column: self.units(offset) - self.units(starts[line - 1]) + 1 }
    }

    /// The same place for an editor, in which only LF, CRLF and CR end a line.
    pub fn to_editor(&self, at: LineColumn) -> LineColumn {
        let moved = |plain| Some(self.position_among(plain, self.offset(at)?));
        self.index().plain_starts.as_deref().and_then(moved).unwrap_or(at)
    }

    /// The inverse of [`Text::to_editor`].
    pub fn position_of_editor(&self, at: LineColumn) -> LineColumn {
        let Index { line_starts, plain_starts: Some(plain), .. } = self.index() else { return at };
        let Some(&start) = plain.get(at.line as usize - 1) else { return LineColumn { line: u32::MAX, ..at } };
        let (next, units) = (plain.get(at.line as usize), self.units(start).saturating_add(at.column - 1));
        let line = line_starts.partition_point(|it| self.units(*it) <= units && next.is_none_or(|next| it < next));
        LineColumn { line: line as u32, column: (units - self.units(line_starts[line - 1])).saturating_add(1) }
    }

    /// `None` where the file has no such line. A column past the line's end means its end.
    pub fn offset(&self, position: LineColumn) -> Option<u32> {
        let (start, line) = self.line(position.line)?;
        // A search by halves, since a minified file is one line with many places.
        let is_passed = |index: usize| {
            let end = start + line.ceil_char_boundary(index + 1) as u32;
            self.units(end) - self.units(start) < position.column
        };
        let (mut low, mut high) = (0, line.len());
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if is_passed(middle) { (middle + 1, high) } else { (low, middle) };
        }
        Some(start + low as u32)
    }

    /// Where a line starts, and its text without the line break.
    pub fn line(&self, line: u32) -> Option<(u32, &str)> {
        let starts = &self.index().line_starts;
        let start = *starts.get(line.checked_sub(1)? as usize)?;
        let end = starts.get(line as usize).map_or(self.content.len(), |&end| end as usize);
        Some((start, self.content[start as usize..end].trim_end_matches(is_line_break)))
    }

    fn units(&self, offset: u32) -> u32 {
        let surplus = &self.index().surplus;
        offset - surplus[..surplus.partition_point(|&(end, _)| end <= offset)].last().map_or(0, |last| last.1)
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let mut index = Index { line_starts: vec![0], ..Index::default() };
            let mut surplus = 0;
            for (start, character) in
                self.content.char_indices().filter(|(_, character)| !(' '..='~').contains(character))
            {
                let end = start + character.len_utf8();
                if !character.is_ascii() {
                    surplus += (character.len_utf8() - character.len_utf16()) as u32;
                    index.surplus.push((end as u32, surplus));
                }
                if is_line_break(character)
                    && (character.is_ascii() || !self.has_plain_lines)
                    && !self.content[start..].starts_with("\r\n")
                {
                    index.line_starts.push(end as u32);
                }
            }
            let is_plain = |start: &u32| *start == 0 || self.content.as_bytes()[*start as usize - 1].is_ascii();
            if !index.line_starts.iter().all(is_plain) {
                index.plain_starts = Some(index.line_starts.iter().copied().filter(is_plain).collect());
            }
            index
        })
    }
}

/// Code is mostly ASCII, which in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let start = &pairs[..pairs.len().min(512)];
    let fits = |low: usize| {
        let is_ascii =
            |pair: &&[u8; 2]| pair[1 - low] == 0 && (pair[low].is_ascii_graphic() || pair[low].is_ascii_whitespace());
        odd.is_empty() && !start.contains(&[0, 0]) && 2 * start.iter().filter(is_ascii).count() > start.len()
    };
    fits(0).then_some(UTF_16LE).or_else(|| fits(1).then_some(UTF_16BE))
}

fn is_line_break(character: char) -> bool {
    matches!(character, '\n' | '\r' | '\u{2028}' | '\u{2029}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units_and_every_line_break_counts_once() {
        let text = Text::decode("\u{feff}a\r\né😀x\ry\nz".as_bytes());
        for (needle, line, column) in [("a", 1, 1), ("x", 2, 4), ("y", 3, 1), ("z", 4, 1)] {
            let offset = text.as_str().find(needle).unwrap() as u32;
            assert_eq!(text.position(offset), LineColumn { line, column });
            assert_eq!(text.offset(LineColumn { line, column }), Some(offset));
        }
        assert_eq!(text.offset(LineColumn { line: 5, column: 1 }), None);
    }

    #[test]
    fn other_encodings_give_the_same_text() {
        let utf16: Vec<u8> = "\u{feff}café".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(Text::decode(&utf16).as_str(), "café");
        assert_eq!(Text::decode(b"caf\xe9").as_str(), "café");
    }
}
