//! Reads Web IDL with the `weedle` crate, a definition at a time.

use weedle::interface::InterfaceMember;
use weedle::{Definition, Parse};

use super::Environment;
use crate::{Problem, Span};

/// The crate's parser recurses, and backtracks.
const MAX_NESTING: usize = 16;

pub(super) fn load(environment: &mut Environment, text: &str) -> Vec<Problem> {
    let (plain, mut problems) = (simplified(text), Vec::new());
    let (mut start, mut braces, mut nesting, mut deepest, mut is_quoted) = (0, 0usize, 0usize, 0, false);
    for (at, byte) in plain.bytes().enumerate() {
        is_quoted ^= byte == b'"';
        match byte {
            _ if is_quoted => {}
            b'{' => braces += 1,
            b'}' => braces = braces.saturating_sub(1),
            b'(' | b'<' => nesting += 1,
            b')' | b'>' => nesting = nesting.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(nesting);
        let source = &plain[start..=at];
        if (byte == b';' && braces == 0 && !is_quoted || at + 1 == plain.len()) && !source.trim().is_empty() {
            match (deepest <= MAX_NESTING).then(|| Definition::parse(source).ok()).flatten() {
                Some((_, definition)) => environment.define(definition),
                None => {
                    let offset = if deepest <= MAX_NESTING { first_mistake(source) } else { 0 };
                    let at = (start + source.len() - source[offset..].trim_start().len()).min(at);
                    let span = Span::new(text.floor_char_boundary(at) as u32, text.ceil_char_boundary(at + 1) as u32);
                    problems.push(Problem::syntax(span, "this is not Web IDL, so its definition is left out"));
                }
            }
            (start, nesting, deepest) = (at + 1, 0, 0);
        }
    }
    problems
}

/// Where the first member that cannot be parsed starts.
fn first_mistake(definition: &str) -> usize {
    let Some(open) = definition.find('{') else { return 0 };
    let mut rest = &definition[open + 1..];
    let dictionary_member = |rest| weedle::dictionary::DictionaryMember::parse(rest).map(|found| found.0);
    while let Ok(after) = InterfaceMember::parse(rest).map(|found| found.0).or_else(|_| dictionary_member(rest)) {
        rest = after;
    }
    if rest.trim_start().starts_with('}') { 0 } else { definition.len() - rest.len() }
}

/// The same offsets in ASCII, with spaces for comments and extended attributes, and the crate's words for newer ones.
fn simplified(text: &str) -> String {
    let text = text.replace("async_iterable<", "async iterable<").replace("async_sequence<", "      sequence<");
    let (mut plain, mut rest, mut brackets) = (String::new(), text.as_str(), 0usize);
    while let Some(first) = rest.chars().next() {
        let until = |skip: usize, end: &str| rest[skip..].find(end).map_or(rest.len(), |at| skip + at + end.len());
        let (length, is_kept) = match first {
            '/' if rest.starts_with("//") => (rest.find(['\n', '\r']).unwrap_or(rest.len()), false),
            '/' if rest.starts_with("/*") => (until(2, "*/"), false),
            '"' => (until(1, "\""), brackets == 0),
            '[' if rest.starts_with("[]") && brackets == 0 => (2, true),
            '[' | ']' => {
                brackets = if first == '[' { brackets + 1 } else { brackets.saturating_sub(1) };
                (1, false)
            }
            _ => (first.len_utf8(), brackets == 0),
        };
        let ascii = |byte: u8| {
            if !is_kept {
                ' '
            } else if byte.is_ascii() {
                byte.into()
            } else {
                '?'
            }
        };
        plain.extend(rest[..length].bytes().map(ascii));
        rest = &rest[length..];
    }
    plain
}
