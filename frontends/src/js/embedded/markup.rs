//! Splits markup into tags and text. It knows just enough of HTML to find the code in it, and accepts any input.

use std::ops::Range;

pub(super) type Bytes = Range<usize>;

/// What is between these tags is no markup.
const RAW: [&str; 3] = ["script", "style", "textarea"];

pub(super) enum Item {
    Tag(Tag),
    Text(Bytes),
    /// What is inside `{…}`.
    Braces(Bytes),
}

pub(super) struct Tag {
    pub name: Bytes,
    pub attributes: Vec<Attribute>,
    /// That of a script or a style sheet.
    pub body: Bytes,
}

#[derive(Default)]
pub(super) struct Attribute {
    /// It is empty for `{...props}`.
    pub name: Bytes,
    /// Without its quotes.
    pub value: Bytes,
    /// What is inside each `{…}` of the value.
    pub braces: Vec<Bytes>,
}

impl Tag {
    pub fn is(&self, text: &str, name: &str) -> bool {
        text[self.name.clone()].eq_ignore_ascii_case(name)
    }

    pub fn value(&self, text: &str, name: &str) -> Option<Bytes> {
        let found = self.attributes.iter().find(|it| text[it.name.clone()].eq_ignore_ascii_case(name));
        found.map(|attribute| attribute.value.clone())
    }
}

pub(super) struct Markup<'a> {
    pub text: &'a str,
    pub at: usize,
    /// Whether `{` starts an expression, as in Svelte and Astro.
    pub has_braces: bool,
}

impl Iterator for Markup<'_> {
    type Item = Item;

    fn next(&mut self) -> Option<Item> {
        while self.rest().starts_with("<!--") {
            self.skip_past("-->");
        }
        let start = self.at;
        match self.rest().as_bytes() {
            [] => return None,
            [b'<', first, ..] if first.is_ascii_alphabetic() => return Some(Item::Tag(self.tag())),
            [b'{', ..] if self.has_braces => return Some(Item::Braces(self.braces())),
            // Vue's `{{ a<b }}` holds no tag.
            [b'{', b'{', ..] if let Some(length) = mustache(self.rest()) => self.at += length,
            _ => {
                self.at = self.text.ceil_char_boundary(start + 1);
                self.take(|byte| !matches!(byte, b'<' | b'{'));
            }
        }
        Some(Item::Text(start..self.at))
    }
}

/// The length of the `{{…}}` that `text` starts with.
fn mustache(text: &str) -> Option<usize> {
    let inside = balanced(&text.as_bytes()[1..])?;
    text[1 + inside..].starts_with('}').then_some(inside + 2)
}

/// A longer expression in markup is taken to be unclosed, so that a file of `{` is not read again from each.
const MAX_EXPRESSION_BYTES: usize = 16 << 10;

/// The length of the `{…}` that `bytes` start with.
fn balanced(bytes: &[u8]) -> Option<usize> {
    let (bytes, mut depth, mut at) = (&bytes[..bytes.len().min(MAX_EXPRESSION_BYTES)], 0, 0);
    while let Some(&byte) = bytes.get(at) {
        at += 1;
        match byte {
            b'{' => depth += 1,
            b'}' if depth == 1 => return Some(at),
            b'}' => depth -= 1,
            b'\\' => at += 1,
            // An apostrophe in the text of JSX follows a letter, and a string does not.
            b'"' | b'\'' if !bytes[at - 2].is_ascii_alphanumeric() => at += string(&bytes[at..], byte).unwrap_or(0),
            _ => {}
        }
    }
    None
}

/// The length of the rest of a string, if it ends on its line.
fn string(bytes: &[u8], quote: u8) -> Option<usize> {
    let mut at = 0;
    loop {
        match *bytes.get(at)? {
            b'\n' => return None,
            byte if byte == quote => return Some(at + 1),
            byte => at += 1 + usize::from(byte == b'\\'),
        }
    }
}

impl<'a> Markup<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// `goes_on` must hold for all bytes that are not ASCII, or for none.
    fn take(&mut self, goes_on: impl Fn(u8) -> bool) -> Bytes {
        let start = self.at;
        self.at += self.rest().bytes().take_while(|&byte| goes_on(byte)).count();
        start..self.at
    }

    fn eat(&mut self, start: &str) -> bool {
        let is_there = self.rest().starts_with(start);
        self.at += if is_there { start.len() } else { 0 };
        is_there
    }

    fn skip_past(&mut self, end: &str) {
        self.at = self.rest().find(end).map_or(self.text.len(), |at| self.at + at + end.len());
    }

    fn braces(&mut self) -> Bytes {
        let start = self.at + 1;
        self.at += balanced(self.rest().as_bytes()).unwrap_or(1);
        start..(self.at - 1).max(start)
    }

    fn tag(&mut self) -> Tag {
        self.at += 1;
        let name = self.take(|byte| !byte.is_ascii_whitespace() && !matches!(byte, b'>' | b'/'));
        let mut tag = Tag { name, attributes: Vec::new(), body: 0..0 };
        loop {
            let gap = self.take(|byte| byte.is_ascii_whitespace() || matches!(byte, b'/' | b'='));
            if self.rest().is_empty() || self.eat(">") {
                if !self.text[gap].ends_with('/') && RAW.iter().any(|name| tag.is(self.text, name)) {
                    tag.body = self.raw(&self.text[tag.name.clone()]);
                }
                return tag;
            }
            tag.attributes.push(self.attribute());
        }
    }

    fn raw(&mut self, name: &str) -> Bytes {
        let (start, rest) = (self.at, self.rest());
        let closes = |at: &usize| rest.get(at + 2..at + 2 + name.len()).is_some_and(|it| it.eq_ignore_ascii_case(name));
        self.at += rest.match_indices("</").map(|found| found.0).find(closes).unwrap_or(rest.len());
        start..self.at
    }

    fn attribute(&mut self) -> Attribute {
        if self.has_braces && self.rest().starts_with('{') {
            return Attribute { braces: vec![self.braces()], ..Attribute::default() };
        }
        let name = self.take(|byte| !byte.is_ascii_whitespace() && !matches!(byte, b'>' | b'/' | b'='));
        self.take(|byte| byte.is_ascii_whitespace());
        if !self.eat("=") {
            return Attribute { name, ..Attribute::default() };
        }
        self.take(|byte| byte.is_ascii_whitespace());
        let quote = [b'"', b'\''].into_iter().find(|&quote| self.rest().as_bytes().first() == Some(&quote));
        self.at += usize::from(quote.is_some());
        let (start, has_braces, mut braces) = (self.at, self.has_braces, Vec::new());
        let ends = |byte: u8| quote.map_or(byte.is_ascii_whitespace() || byte == b'>', |quote| byte == quote);
        loop {
            self.take(|byte| !(ends(byte) || has_braces && byte == b'{'));
            if !self.rest().starts_with('{') {
                break;
            }
            braces.push(self.braces());
        }
        let value = start..self.at;
        self.at += usize::from(quote.is_some() && !self.rest().is_empty());
        Attribute { name, value, braces }
    }
}
