//! The tokens of the calculus and of written types.

use logos::Logos;

use super::Dialect;
pub(super) use crate::cursor::Parsed;
use crate::cursor::{self, Lexicon};
use crate::{Problem, Span};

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
    End,
}

impl Lexicon for Token {
    const END: Self = Token::End;
    const MAX_NESTING: usize = 200;
    const INSTEAD: [&str; 2] = ["but the text ends", "found"];
}

pub(super) type Cursor<'a> = cursor::Cursor<'a, Token, Dialect>;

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
            let sort = token.map_err(|()| Problem::syntax(span, cause))?;
            tokens.push(cursor::Token { sort, text: span.source_text(text), span });
        }
        Ok(Cursor::over(tokens, part.end, dialect))
    }

    pub fn name(&mut self, wanted: &str, fits: impl Fn(&str) -> bool) -> Parsed<&'a str> {
        let is_there = self.peek().sort == Token::Name && fits(self.peek().text);
        if is_there { Ok(self.take().text) } else { self.expected(wanted) }
    }

    pub fn string(&mut self) -> Parsed<String> {
        let (span, is_script) = (self.span(), self.own == Dialect::Script);
        if self.peek().sort != Token::Text || !is_script && self.peek().text.starts_with('\'') {
            return self.expected("a string");
        }
        let (quoted, mut text) = (self.take().text, String::new());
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
        let (mut items, is_script) = (Vec::new(), self.own == Dialect::Script);
        while !((items.is_empty() || is_script) && self.eat(close)) {
            items.push(item(self)?);
            if self.eat(close) {
                break;
            }
            if !(self.eat(",") || is_script && self.eat(";")) {
                return self.expected(&format!("`,` or `{close}`"));
            }
        }
        Ok(items)
    }
}
