//! Values as text: `7`, `name`, `[1, [2, nil]]`, `$Add($One, $One)`.
//!
//! A list may be as deep as it is long, so nothing here is recursive.

use std::fmt::Write;

use super::{Kind, Program, RECORD_TAG, Shape, Type};
use crate::store::Value;

/// How values are written.
#[derive(Clone, Copy)]
pub struct Notation<'a> {
    /// Whether symbols are in quotes, as in a rule, or bare, as in a file of rows.
    pub is_quoted: bool,
    /// The text for a value of an opaque type.
    pub opaque: &'a dyn Fn(Type, Value) -> String,
}

enum Piece {
    Value(Type, Value),
    Text(&'static str),
}

/// A term whose fields are being read.
struct Open<'a> {
    types: &'a [Type],
    /// Its tag, and the fields so far.
    fields: Vec<Value>,
    close: &'static str,
}

/// The offset at which a text goes wrong, and why.
pub type Misread = (usize, String);

impl Program {
    pub fn write(&self, ty: Type, value: Value, notation: Notation, out: &mut String) {
        let (mut next, mut pending) = (Some(Piece::Value(ty, value)), Vec::new());
        while let Some(piece) = next.take().or_else(|| pending.pop()) {
            let (ty, value) = match piece {
                Piece::Value(ty, value) => (ty, value),
                Piece::Text(text) => {
                    out.push_str(text);
                    continue;
                }
            };
            match self.kind(ty) {
                Kind::Number => drop(write!(out, "{}", value as i32)),
                Kind::Unsigned => drop(write!(out, "{value}")),
                Kind::Float => out.push_str(&nine_digits(f32::from_bits(value))),
                Kind::Symbol if notation.is_quoted => quote(self.store.text(value), out),
                Kind::Symbol => out.push_str(self.store.text(value)),
                Kind::Opaque => out.push_str(&(notation.opaque)(ty, value)),
                Kind::Term => self.open_term(ty, value, out, &mut pending),
            }
        }
    }

    fn open_term(&self, ty: Type, term: Value, out: &mut String, pending: &mut Vec<Piece>) {
        let Some((&tag, fields)) = self.store.fields(term).split_first() else { return out.push_str("nil") };
        let (open, close) = match self.types.shape(ty) {
            Shape::Sum(branches) => {
                out.extend(["$", &branches[tag as usize].name]);
                if fields.is_empty() { ("", "") } else { ("(", ")") }
            }
            _ => ("[", "]"),
        };
        out.push_str(open);
        pending.push(Piece::Text(close));
        for (index, (&ty, &field)) in self.types.fields(ty, tag).iter().zip(fields).enumerate().rev() {
            pending.extend([Piece::Value(ty, field), Piece::Text(if index == 0 { "" } else { ", " })]);
        }
    }

    /// Reads one column. A symbol is all of `text`. Inside a term, it is in quotes or ends at the next separator.
    pub fn read(&self, ty: Type, text: &str) -> Result<Value, Misread> {
        match self.kind(ty) {
            Kind::Symbol => Ok(self.store.symbol(text)),
            kind => parse_number(kind, text).map_or_else(|| self.read_quoted(ty, text), Ok),
        }
    }

    /// The same, but a symbol may be in quotes wherever it is.
    pub fn read_quoted(&self, ty: Type, text: &str) -> Result<Value, Misread> {
        let (mut cursor, mut open, mut wanted) = (Cursor { text, at: 0 }, Vec::<Open>::new(), ty);
        loop {
            let mut value = self.read_start(wanted, &mut cursor, &mut open)?;
            loop {
                let Some(term) = open.last_mut() else { return cursor.end().map(|()| value.unwrap_or_default()) };
                term.fields.extend(value);
                if let Some(&next) = term.types.get(term.fields.len() - 1) {
                    wanted = next;
                    break cursor.expect(if value.is_some() { "," } else { "" })?;
                }
                cursor.expect(term.close)?;
                value = Some(self.store.term(&term.fields));
                open.pop();
            }
        }
    }

    /// Reads a whole value, or else the start of a term, which it adds to `open`.
    fn read_start<'a>(
        &'a self,
        ty: Type,
        cursor: &mut Cursor,
        open: &mut Vec<Open<'a>>,
    ) -> Result<Option<Value>, Misread> {
        let closing = open.last().map(|term| term.close);
        let is_separator = |next: char| closing.is_some_and(|close| next == ',' || close.starts_with(next));
        cursor.eat("");
        let start = cursor.at;
        let (tag, close) = match self.types.shape(ty) {
            Shape::Record(_) if cursor.eat("nil") => return Ok(Some(self.store.term(&[]))),
            Shape::Record(_) => cursor.expect("[").map(|()| (RECORD_TAG, "]"))?,
            Shape::Sum(branches) => {
                cursor.expect("$")?;
                let name = cursor.take_until(|next| !next.is_alphanumeric() && !"_?.".contains(next));
                let tag = branches.iter().position(|branch| branch.name == name);
                let tag = tag.ok_or_else(|| (start, format!("`{}` has no branch `{name}`", self.types.name(ty))))?;
                let has_parentheses = !branches[tag].fields.is_empty() || cursor.rest().starts_with('(');
                cursor.expect(if has_parentheses { "(" } else { "" })?;
                (tag as Value, if has_parentheses { ")" } else { "" })
            }
            Shape::Base(Kind::Symbol) => {
                let text = cursor.quoted().unwrap_or_else(|| cursor.take_until(is_separator).to_owned());
                return Ok(Some(self.store.symbol(&text)));
            }
            _ => {
                let (word, name) = (cursor.take_until(is_separator).trim_end(), self.root_name(ty));
                let word_shown = &word[..word.floor_char_boundary(60)];
                let number = parse_number(self.kind(ty), word);
                return number.map(Some).ok_or_else(|| (start, format!("{word_shown:?} is not a value of `{name}`")));
            }
        };
        open.push(Open { types: self.types.fields(ty, tag), fields: vec![tag], close });
        Ok(None)
    }
}

struct Cursor<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Cursor<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Skips spaces, and then `word` if it is there.
    fn eat(&mut self, word: &str) -> bool {
        self.take_until(|next| !next.is_whitespace());
        let found = self.rest().starts_with(word);
        self.at += if found { word.len() } else { 0 };
        found
    }

    fn expect(&mut self, word: &str) -> Result<(), Misread> {
        if self.eat(word) { Ok(()) } else { Err((self.at, format!("expected `{word}`"))) }
    }

    fn take_until(&mut self, stop: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(stop).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    fn quoted(&mut self) -> Option<String> {
        let mut is_escaped = false;
        let length = self.rest().strip_prefix('"')?.find(|next| {
            let closes = next == '"' && !is_escaped;
            is_escaped = next == '\\' && !is_escaped;
            closes
        })? + 2;
        self.at += length;
        Some(unescape(&self.text[self.at - length..self.at]))
    }

    fn end(&mut self) -> Result<(), Misread> {
        self.eat("");
        if self.rest().is_empty() { Ok(()) } else { Err((self.at, "expected the end of the column".to_owned())) }
    }
}

pub(crate) fn parse_number(kind: Kind, text: &str) -> Option<Value> {
    match (kind, text.split_at_checked(2)) {
        (Kind::Float, _) => text.parse().ok().map(float),
        (Kind::Number | Kind::Unsigned, Some(("0x", digits))) => u32::from_str_radix(digits, 16).ok(),
        (Kind::Number | Kind::Unsigned, Some(("0b", digits))) => u32::from_str_radix(digits, 2).ok(),
        (Kind::Number, _) => text.parse::<i32>().ok().map(|number| number as Value),
        (Kind::Unsigned, _) => text.parse().ok(),
        _ => None,
    }
}

fn quote(text: &str, out: &mut String) {
    out.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' => out.extend(character.escape_default()),
            plain => out.push(plain),
        }
    }
    out.push('"');
}

/// C's `%.9g`, which is enough to tell any two floats apart.
fn nine_digits(number: f32) -> String {
    let trim = |digits: &str| digits.trim_end_matches('0').trim_end_matches('.').to_owned();
    let scientific = format!("{number:.8e}");
    let Some((digits, exponent)) = scientific.split_once('e') else { return scientific.to_lowercase() };
    match exponent.parse().unwrap_or(0) {
        8 => format!("{number:.0}"),
        exponent @ -4..8 => trim(&format!("{number:.0$}", (8 - exponent) as usize)),
        exponent => format!("{}e{exponent:+03}", trim(digits)),
    }
}

/// The text of a string literal. An escape that means nothing here is kept, for a regular expression to read.
pub(crate) fn unescape(quoted: &str) -> String {
    let mut text = String::new();
    let mut characters = quoted[1..quoted.len() - 1].chars();
    while let Some(character) = characters.next() {
        if character != '\\' {
            text.push(character);
            continue;
        }
        match characters.next() {
            Some('n') => text.push('\n'),
            Some('r') => text.push('\r'),
            Some('t') => text.push('\t'),
            Some(plain @ ('"' | '\'' | '\\')) => text.push(plain),
            other => text.extend(std::iter::once('\\').chain(other)),
        }
    }
    text
}

/// Rows are compared by their bits, so there is one zero and one NaN.
pub(crate) fn float(number: f32) -> Value {
    if number.is_nan() { f32::NAN.to_bits() } else { (number + 0.0).to_bits() }
}
