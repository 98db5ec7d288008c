//! Bytes to text, and text to a syntax tree.

use encoding_rs::Encoding;
use ruff_python_ast::ModModule;
use ruff_python_ast::token::TokenKind;
use ruff_python_parser::{Mode, Parsed, lexer, parse_module};

use super::span;
use crate::{Problem, Span, Text};

/// In links of a chain such as `a + b + c`. The stack has room for some times this, and CPython for far less.
const MAX_DEPTH: usize = 20_000;
/// A bracket takes the stack of several links.
const BRACKET: usize = 5;

/// A text that is valid UTF-8 is taken to be that, as an editor hands it over whatever its first lines declare.
pub(super) fn decode(bytes: &[u8]) -> Result<Text, Problem> {
    let declared = std::str::from_utf8(bytes).err().and_then(|_| declared_encoding(bytes));
    match declared.filter(|&it| it != encoding_rs::UTF_8) {
        Some(encoding) => Text::of_source(encoding.decode(bytes).0.as_bytes()),
        None => Text::of_source(bytes),
    }
    .map(Text::with_plain_lines)
}

/// PEP 263: `# -*- coding: latin-1 -*-`, on one of the first two lines.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let lines = bytes.split(|byte| b"\n\r".contains(byte)).filter(|line| !line.is_empty()).take(2);
    let name = lines.map(String::from_utf8_lossy).find_map(|line| {
        let (_, rest) = line.trim_start().strip_prefix('#')?.split_once("coding")?;
        let rest = rest.strip_prefix([':', '='])?.trim_start();
        Some(rest.split(|it: char| !it.is_ascii_alphanumeric() && !"-_.".contains(it)).next()?.to_ascii_lowercase())
    })?;
    let name = match name.replace('_', "-").as_str() {
        "cp932" => "shift_jis".to_owned(),
        "cp936" => "gbk".to_owned(),
        "cp949" => "euc-kr".to_owned(),
        "cp950" => "big5".to_owned(),
        "mac-roman" | "macroman" => "macintosh".to_owned(),
        "latin-9" | "latin9" => "l9".to_owned(),
        other => other.replace("latin-", "latin").replace("iso2022", "iso-2022"),
    };
    Encoding::for_label(name.as_bytes())
}

/// Only the first syntax error is given, as Python does.
pub(super) fn module(text: &str) -> Result<Parsed<ModModule>, Problem> {
    if text.len() > MAX_DEPTH / BRACKET && depth(text) > MAX_DEPTH {
        return Err(Problem::too_deep(Span::default(), MAX_DEPTH / BRACKET));
    }
    parse_module(text).map_err(|error| {
        let Span { start, end, .. } = span(error.location);
        let (start, end) = (text.floor_char_boundary(start as usize), text.ceil_char_boundary(end as usize));
        let line = text[text[..start].rfind('\n').map_or(0, |at| at + 1)..].lines().next().unwrap_or_default();
        let message = match is_python_2(line.trim(), &text[start..]) {
            true => "this is Python 2, and only Python 3 is read".to_owned(),
            false => error.error.to_string(),
        };
        Problem::syntax(Span::new(start as u32, end as u32), message)
    })
}

/// `rest` is the text from the error on.
fn is_python_2(line: &str, rest: &str) -> bool {
    let is_statement = |word: &str| {
        let starts =
            line.match_indices(word).filter(|(at, _)| *at == 0 || line[..*at].trim_end().ends_with([':', ';']));
        starts.map(|(at, _)| line[at + word.len()..].trim_start()).any(|rest| !rest.starts_with(['(', '=', '.']))
    };
    let has_comma = |word: &str| line.starts_with(word) && line.contains(',');
    let is_old_number = |word: &str| {
        let digits = word.strip_suffix(['L', 'l']).or(word.strip_prefix('0')).unwrap_or_default();
        !digits.is_empty() && digits.bytes().all(|it| it.is_ascii_digit())
    };
    ["print ", "print\"", "print'", "exec "].into_iter().any(is_statement)
        || ["except ", "raise "].into_iter().any(has_comma)
        || rest.starts_with('`')
        || ["<>", "ur\"", "ur'"].iter().any(|it| line.contains(it))
        || line.split(|it: char| !it.is_ascii_alphanumeric() && it != '.').any(is_old_number)
}

/// An estimate from the tokens alone, since the parser and all after it recurse without a limit.
fn depth(text: &str) -> usize {
    let (mut tokens, mut outer, mut here, mut most) = (lexer::lex(text, Mode::Module), Vec::new(), 0, 0);
    loop {
        match tokens.next_token() {
            TokenKind::EndOfFile => return most,
            TokenKind::Lpar | TokenKind::Lsqb | TokenKind::Lbrace | TokenKind::Indent => {
                here += BRACKET;
                outer.push(here);
            }
            TokenKind::Rpar | TokenKind::Rsqb | TokenKind::Rbrace | TokenKind::Dedent => {
                here = outer.pop().unwrap_or(BRACKET) + 1 - BRACKET
            }
            TokenKind::Comma | TokenKind::Newline => here = outer.last().copied().unwrap_or(0),
            // What follows a `lambda` is inside it, even past a comma.
            TokenKind::Lambda => {
                here += BRACKET;
                outer.last_mut().into_iter().for_each(|depth| *depth += 1);
            }
            kind if kind.is_operator() || kind.is_keyword() => here += 1,
            _ => {}
        }
        most = most.max(here);
    }
}

/// Each comment that starts with `isopath-ignore`, less its `#`.
pub(super) fn ignores(parsed: &Parsed<ModModule>, text: &str) -> Vec<Span> {
    let comments = parsed.tokens().iter().filter(|token| token.kind() == TokenKind::Comment);
    let contents = comments.map(|token| span(token).shrink_left(1));
    contents.filter(|it| it.source_text(text).trim_start().starts_with("isopath-ignore")).collect()
}
