//! The tokens of the calculus and of written types.

use logos::Logos;

use super::Dialect;
use crate::{Problem, Span};

const MAX_NESTING: usize = 200;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+")]
#[logos(skip(r"//(:|[^:\n\r][^\n\r]*)?", allow_greedy = true))]
pub(super) enum Token {
    #[regex(r"[A-Za-z_$][A-Za-z0-9_$]*")]
    Name,
    #[regex("[0-9]+")]
    Integer,
    #[regex(r#""([^"\\\n]|\\.)*""#)]
    #[regex(r"'([^'\\\n]|\\.)*'")]
    Text,
    #[regex(r"/([^/\\\n\[]|\\.|\[([^\]\\\n]|\\.)*\])+/")]
    Regex,
    #[regex(r"->|=>|<:|:=|\.\.\.|[(){}\[\]<>,;:.|&+~!?^*=]")]
    Sign,
}

pub(super) type Parsed<T> = Result<T, Problem>;

pub(super) struct Cursor<'a> {
    pub dialect: Dialect,
    text: &'a str,
    tokens: Vec<(Token, Span)>,
    next: usize,
    end: u32,
    depth: usize,
}

impl<'a> Cursor<'a> {
    /// Reads that part of `text`. In JavaScript, it may go on over several lines that start with `//:`.
    pub fn new(text: &'a str, part: Span, dialect: Dialect) -> Parsed<Self> {
        let (mut tokens, mut lexer) = (Vec::new(), Token::lexer(part.source_text(text)));
        loop {
            // In the calculus, `//:` starts a comment like any other.
            let rest = lexer.remainder().trim_start();
            if dialect == Dialect::Calculus && rest.starts_with("//") {
                lexer.bump(lexer.remainder().len() - rest.len() + rest.find(['\n', '\r']).unwrap_or(rest.len()));
                continue;
            }
            let Some(token) = lexer.next() else { break };
            let [start, end] = [lexer.span().start, lexer.span().end].map(|offset| part.start as usize + offset);
            let span = Span::new(start as u32, text.ceil_char_boundary(end) as u32);
            let cause = match text[start..].chars().next() {
                Some('"') => "this string does not end on its line",
                Some('/') => "this regular expression does not end on its line, or has a `[` that does not",
                _ => "this character is not part of the language",
            };
            tokens.push((token.map_err(|()| Problem::syntax(span, cause))?, span));
        }
        Ok(Cursor { dialect, text, tokens, next: 0, end: part.end, depth: 0 })
    }

    pub fn token(&self, ahead: usize) -> Option<Token> {
        self.tokens.get(self.next + ahead).map(|token| token.0)
    }

    pub fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.next + ahead).map_or("", |(_, span)| span.source_text(self.text))
    }

    pub fn span(&self) -> Span {
        self.tokens.get(self.next).map_or(Span::empty(self.end), |token| token.1)
    }

    /// From `start` to the last token that was taken.
    pub fn since(&self, start: Span) -> Span {
        Span::new(start.start, self.tokens[self.next - 1].1.end)
    }

    pub fn take(&mut self) -> &'a str {
        self.next += 1;
        self.tokens[self.next - 1].1.source_text(self.text)
    }

    pub fn eat(&mut self, word: &str) -> bool {
        let found = self.peek(0) == word;
        self.next += usize::from(found);
        found
    }

    pub fn expect(&mut self, word: &str) -> Parsed<()> {
        if self.eat(word) { Ok(()) } else { Err(self.unexpected(&format!("`{word}`"))) }
    }

    pub fn end(&self) -> Parsed<()> {
        if self.token(0).is_none() { Ok(()) } else { Err(self.unexpected("the end")) }
    }

    pub fn unexpected(&self, wanted: &str) -> Problem {
        let found = self.token(0).map_or("but the text ends".to_owned(), |_| format!("found `{}`", self.peek(0)));
        Problem::syntax(self.span(), format!("expected {wanted}, {found}"))
    }

    pub fn name(&mut self, wanted: &str, fits: impl Fn(&str) -> bool) -> Parsed<&'a str> {
        let is_there = self.token(0) == Some(Token::Name) && fits(self.peek(0));
        if is_there { Ok(self.take()) } else { Err(self.unexpected(wanted)) }
    }

    pub fn string(&mut self) -> Parsed<String> {
        let (span, is_script) = (self.span(), self.dialect == Dialect::Script);
        if self.token(0) != Some(Token::Text) || !is_script && self.peek(0).starts_with('\'') {
            return Err(self.unexpected("a string"));
        }
        let (quoted, mut text) = (self.take(), String::new());
        let mut characters = quoted[1..quoted.len() - 1].chars();
        while let Some(character) = characters.next() {
            match (character == '\\').then(|| characters.next()).flatten() {
                None => text.push(character),
                Some('n') => text.push('\n'),
                Some(escaped @ ('"' | '\\')) => text.push(escaped),
                Some('\'') if is_script => text.push('\''),
                Some(_) => {
                    let as_json = serde_json::from_str(quoted).ok().filter(|_| is_script);
                    return as_json.ok_or_else(|| Problem::syntax(span, "this string has a bad escape"));
                }
            }
        }
        Ok(text)
    }

    /// Items up to `close`, with commas between them. JavaScript also takes semicolons, and one after the last.
    pub fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let (mut items, is_script) = (Vec::new(), self.dialect == Dialect::Script);
        while !((items.is_empty() || is_script) && self.eat(close)) {
            items.push(item(self)?);
            if self.eat(close) {
                break;
            }
            if !(self.eat(",") || is_script && self.eat(";")) {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    /// Returns the depth to go back to.
    pub fn descend(&mut self) -> Parsed<usize> {
        self.depth += 1;
        match self.depth > MAX_NESTING {
            true => Err(Problem::limit(self.span(), format!("this is nested more than {MAX_NESTING} deep"))),
            false => Ok(self.depth - 1),
        }
    }

    pub fn ascend(&mut self, depth: usize) {
        self.depth = depth;
    }
}
