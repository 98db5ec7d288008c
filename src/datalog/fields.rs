//! Splits the text of a fact file into lines of fields.

use std::borrow::Cow;

use super::transfer::Layout;

/// The offset in the text at which it goes wrong, and why.
pub(super) type Fault = (usize, String);

pub(super) struct Field<'a> {
    pub text: Cow<'a, str>,
    pub start: usize,
    pub is_quoted: bool,
}

impl Field<'_> {
    pub fn is_blank(&self) -> bool {
        !self.is_quoted && self.text.trim().is_empty()
    }
}

#[derive(Clone)]
pub(super) struct Lines<'a> {
    text: &'a str,
    layout: &'a Layout,
    /// Where the next line starts.
    at: usize,
    /// The fields that are terms, which may hold the delimiter inside their brackets.
    pub terms: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str, layout: &'a Layout) -> Self {
        Lines { text: text.trim_end_matches(['\r', '\n']), layout, at: 0, terms: Vec::new() }
    }

    /// Puts the next line in `fields`, which is at least one. Returns whether there was a line.
    pub fn next(&mut self, fields: &mut Vec<Field<'a>>) -> Result<bool, Fault> {
        fields.clear();
        if self.at >= self.text.len() {
            return Ok(false);
        }
        loop {
            let padding = self.rest().len() - self.unpadded().len();
            let is_quoted = self.layout.is_csv
                && self.unpadded().starts_with('"')
                && (padding == 0 || self.layout.trims != Some(false));
            let start = self.at;
            let text = if is_quoted { self.quoted(start + padding)? } else { self.plain(fields.len()).into() };
            fields.push(Field { text, start, is_quoted });
            if !self.rest().starts_with(&self.layout.delimiter) {
                self.at += if self.rest().starts_with("\r\n") { 2 } else { 1 };
                return Ok(true);
            }
            self.at += self.layout.delimiter.len();
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn unpadded(&self) -> &'a str {
        if self.layout.delimiter == " " { self.rest() } else { self.rest().trim_start_matches(' ') }
    }

    #[inline]
    fn plain(&mut self, field: usize) -> &'a str {
        let (rest, delimiter, mut depth) = (self.rest(), self.layout.delimiter.as_bytes(), 0);
        let (bytes, nests) =
            (rest.as_bytes(), !self.layout.is_csv && delimiter != b"\t" && self.terms.contains(&field));
        let end = (0..bytes.len()).find(|&at| {
            match bytes[at] {
                b'\n' => return true,
                b'\r' => return self.layout.is_csv || bytes.get(at + 1) == Some(&b'\n'),
                b'[' | b'(' if nests => depth += 1,
                b']' | b')' if nests => depth -= 1,
                _ => {}
            }
            bytes[at] == delimiter[0] && depth <= 0 && bytes[at..].starts_with(delimiter)
        });
        let text = &rest[..end.unwrap_or(rest.len())];
        self.at += text.len();
        text
    }

    /// After RFC 4180. A quote that lacks its partner runs into the end of the file, or into the start of another field.
    fn quoted(&mut self, open: usize) -> Result<Cow<'a, str>, Fault> {
        let unclosed = || {
            (open, "this quote is not closed at the end of its field; a quote inside a field is written `\"\"`".into())
        };
        self.at = open;
        while self.rest().starts_with('"') {
            self.at += self.rest()[1..].find('"').ok_or_else(unclosed)? + 2;
        }
        let inside = &self.text[open + 1..self.at - 1];
        self.at = self.text.len() - self.unpadded().len();
        let rest = self.rest();
        if !(rest.is_empty() || rest.starts_with(['\r', '\n']) || rest.starts_with(&self.layout.delimiter)) {
            return Err(unclosed());
        }
        Ok(if inside.contains('"') { inside.replace("\"\"", "\"").into() } else { inside.into() })
    }
}
