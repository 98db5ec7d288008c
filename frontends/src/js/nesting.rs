//! Bounds the depth of a script's tree before it is parsed, because the parser and all after it recurse without a limit.
//!
//! It is an estimate from the tokens alone: what is still open at a place is the brackets around it, and in each of them
//! the operators and keywords since the last item ended.

use crate::{Problem, Span};

/// In links of a chain such as `a + b + c`. The stack has room for some times this.
const MAX_DEPTH: usize = 120_000;

/// A bracket takes the stack of several links, and what is nested in functions takes time with each level.
const BRACKET: usize = 5;

/// A label on a label takes time with each one around it.
const LABEL: usize = 100;

/// The words that start something with an expression or a statement in it.
const PREFIXES: [&str; 18] = [
    "if",
    "for",
    "while",
    "do",
    "with",
    "new",
    "typeof",
    "void",
    "delete",
    "await",
    "yield",
    "in",
    "instanceof",
    "as",
    "satisfies",
    "extends",
    "keyof",
    "readonly",
];

/// The words that go on with what came before them, even on a new line.
const SEQUELS: [&str; 8] = ["else", "catch", "finally", "in", "instanceof", "as", "satisfies", "extends"];

#[derive(Clone, Copy, Default)]
struct Level {
    /// The depth around it.
    outer: usize,
    /// What a comma ends, and what only the end of the statement does.
    item: usize,
    statement: usize,
    is_template: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Last {
    Operator,
    /// A name, a literal or a `]`.
    Operand,
    /// It may be that of `if (…)`.
    Parenthesis,
    /// `;` or `}`.
    End,
}

struct Scanner<'a> {
    bytes: &'a [u8],
    at: usize,
    level: Level,
    enclosing: Vec<Level>,
    last: Last,
    is_new_line: bool,
    tokens_since_colon: usize,
}

pub(super) fn check(text: &str) -> Result<(), Problem> {
    if text.len() * BRACKET <= MAX_DEPTH {
        return Ok(());
    }
    let bytes = text.as_bytes();
    let mut scanner = Scanner {
        bytes,
        at: 0,
        level: Level::default(),
        enclosing: Vec::new(),
        last: Last::End,
        is_new_line: true,
        tokens_since_colon: 2,
    };
    while scanner.at < bytes.len() {
        let start = text.floor_char_boundary(scanner.at);
        scanner.token();
        if scanner.depth() > MAX_DEPTH {
            let message = format!(
                "this is nested too deep: the limit is {} brackets, or a chain of {MAX_DEPTH} operators",
                MAX_DEPTH / BRACKET
            );
            return Err(Problem::limit(Span::empty(start as u32), message));
        }
    }
    Ok(())
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b'#' | b'\\' | 0x80..)
}

impl Scanner<'_> {
    fn depth(&self) -> usize {
        self.level.outer + self.level.item + self.level.statement
    }

    /// Passes the next byte that is not escaped and that `ends`, which is also given what follows it.
    fn skip_past(&mut self, mut ends: impl FnMut(u8, u8) -> bool) -> Option<u8> {
        while let Some(&byte) = self.bytes.get(self.at) {
            self.at += if byte == b'\\' { 2 } else { 1 };
            if ends(byte, self.bytes.get(self.at).copied().unwrap_or(0)) {
                return Some(byte);
            }
        }
        None
    }

    fn open(&mut self, is_template: bool) {
        self.level.item += 1;
        let outer = self.depth() + BRACKET - 1;
        self.enclosing.push(std::mem::replace(&mut self.level, Level { outer, is_template, ..Level::default() }));
    }

    fn template(&mut self) -> Last {
        if self.skip_past(|byte, next| byte == b'`' || byte == b'$' && next == b'{') != Some(b'$') {
            return Last::Operand;
        }
        self.at += 1;
        self.open(true);
        Last::Operator
    }

    fn word(&mut self, start: usize) -> Last {
        self.at += self.bytes[self.at..].iter().take_while(|&&byte| is_in_word(byte)).count();
        let is_among = |words: &[&str]| words.iter().any(|word| word.as_bytes() == &self.bytes[start..self.at]);
        if is_among(&SEQUELS) {
            self.level.statement += 2;
            return Last::Operator;
        }
        if self.last == Last::End || self.last == Last::Operand && self.is_new_line {
            (self.level.item, self.level.statement) = (0, 0);
        }
        self.level.statement += 2 * usize::from(is_among(&PREFIXES));
        if is_among(&PREFIXES) || is_among(&["return", "case", "throw"]) { Last::Operator } else { Last::Operand }
    }

    fn token(&mut self) {
        let (start, byte, next) = (self.at, self.bytes[self.at], self.bytes.get(self.at + 1).copied().unwrap_or(0));
        let is_line_break = |byte: u8| byte == b'\n' || byte == b'\r';
        self.at += 1;
        self.last = match (byte, next) {
            _ if byte.is_ascii_whitespace() => return self.is_new_line |= is_line_break(byte),
            (b'/', b'/') => {
                return self.at += self.bytes[self.at..].iter().take_while(|&&it| !is_line_break(it)).count();
            }
            (b'/', b'*') => {
                return self.at += self.bytes[self.at + 1..].windows(2).take_while(|it| it != b"*/").count() + 3;
            }
            _ if is_in_word(byte) => self.word(start),
            (b'"' | b'\'', _) => {
                self.skip_past(|it, _| it == byte || is_line_break(it)).map_or(Last::End, |_| Last::Operand)
            }
            (b'/', _)
                if matches!(self.last, Last::Operator | Last::End)
                    && self.bytes[start.saturating_sub(1)] != b'<'
                    && next != b'>' =>
            {
                let mut is_in_class = false;
                self.skip_past(|it, _| {
                    is_in_class = it == b'[' || is_in_class && it != b']';
                    it == b'/' && !is_in_class || is_line_break(it)
                });
                self.level.item += 1;
                Last::Operand
            }
            (b'`', _) => {
                self.level.item += 1;
                self.template()
            }
            (b'(' | b'[' | b'{', _) => {
                self.open(false);
                Last::Operator
            }
            (b')' | b']' | b'}', _) => {
                let is_template = self.level.is_template;
                self.level = self.enclosing.pop().unwrap_or(self.level);
                match byte {
                    b'}' if is_template => self.template(),
                    b'}' => Last::End,
                    b']' => Last::Operand,
                    _ => Last::Parenthesis,
                }
            }
            (b';' | b',', _) => {
                self.level.item = 0;
                if byte == b';' { Last::End } else { Last::Operator }
            }
            (b':', _) => {
                self.level.item += if self.tokens_since_colon == 1 { LABEL } else { 1 };
                Last::Operator
            }
            // An element of JSX, or a list of type arguments, has commas and words in it.
            (b'<', _) if next != b'/' && (is_in_word(next) || next == b'>') => {
                self.level.statement += 4;
                Last::Operator
            }
            (b'<', b'/') | (b'/', b'>') => {
                self.level.statement = self.level.statement.saturating_sub(4);
                Last::Operator
            }
            _ => {
                // `=>`, `&&` and `===` are one link, but `!!` and `- -` are two.
                let is_one = byte == next && matches!(byte, b'&' | b'|' | b'=' | b'?')
                    || matches!((byte, next), (b'?', b'.') | (b'!', b'='));
                self.level.item += usize::from(!is_one) + usize::from((byte, next) == (b'=', b'>')) * (BRACKET - 2);
                Last::Operator
            }
        };
        self.is_new_line = false;
        self.tokens_since_colon = if byte == b':' { 0 } else { self.tokens_since_colon + 1 };
    }
}
