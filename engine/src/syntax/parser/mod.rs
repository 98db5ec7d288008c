//! Recursive descent over a file's tokens.

mod directives;
mod expressions;
mod rules;

use super::ast::{Item, Literal};
use super::lexer::{Lexeme, Token};
use crate::error::{Checked, Mistake, Name, RuleFile, Span};

const MAX_NESTING: usize = 100;

pub(super) struct Parser<'a> {
    files: &'a [RuleFile],
    tokens: Vec<Lexeme>,
    next: usize,
    depth: usize,
    /// The aggregates that were taken out of the literal or the heads that are being read.
    aggregates: Vec<Literal>,
    made_variables: usize,
}

impl<'a> Parser<'a> {
    pub fn new(files: &'a [RuleFile], tokens: Vec<Lexeme>) -> Self {
        Self { files, tokens, next: 0, depth: 0, aggregates: Vec::new(), made_variables: 0 }
    }

    pub fn file(mut self) -> Checked<Vec<Item>> {
        let items = self.items()?;
        if self.peek(0) == Token::End { Ok(items) } else { Err(self.unexpected("a rule or a directive")) }
    }

    fn items(&mut self) -> Checked<Vec<Item>> {
        let mut items = Vec::new();
        while !matches!(self.peek(0), Token::End | Token::CloseBrace) {
            match self.eat(Token::Dot) {
                true => self.directive(&mut items)?,
                false => items.push(Item::Rule(self.rule()?)),
            }
        }
        Ok(items)
    }

    fn name(&mut self) -> Checked<Name> {
        let span = self.expect(Token::Name, "a name")?;
        Ok(Name { text: span.text(self.files).to_owned(), span })
    }

    /// `a.b.c`
    fn qualified(&mut self) -> Checked<Name> {
        let length = self.qualified_length();
        let mut name = self.name()?;
        for _ in 1..length {
            name.text += self.advance().text(self.files);
        }
        Ok(Name { span: self.since(name.span), ..name })
    }

    /// The tokens in the name that starts here. A dot with a space beside it ends a rule or starts a directive.
    fn qualified_length(&self) -> usize {
        let mut length = 1;
        while let Some([(_, before), (Token::Dot, dot), (Token::Name, after)]) =
            self.tokens.get(self.next + length - 1..self.next + length + 2)
            && !self.is_spaced(*before, *dot)
            && !self.is_spaced(*dot, *after)
        {
            length += 2;
        }
        length
    }

    fn is_spaced(&self, first: Span, second: Span) -> bool {
        let before = &self.files[second.file].text[..second.start];
        first.end != second.start && before.ends_with(char::is_whitespace)
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(Token::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A list, which may be empty, between `open` and the bracket that matches it.
    fn enclosed<T>(&mut self, open: Token, item: impl Fn(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        let (close, opening, closing) = match open {
            Token::OpenBrace => (Token::CloseBrace, "`{`", "`,` or `}`"),
            Token::OpenBracket => (Token::CloseBracket, "`[`", "`,` or `]`"),
            _ => (Token::Close, "`(`", "`,` or `)`"),
        };
        self.expect(open, opening)?;
        let items = if self.peek(0) == close { Vec::new() } else { self.list(item)? };
        self.expect(close, closing)?;
        Ok(items)
    }

    /// How far ahead the bracket that opens `ahead` tokens on is closed, and whether it holds a list.
    fn group(&self, ahead: usize) -> (usize, bool) {
        let (mut depth, mut is_list) = (0, false);
        let inside = self.tokens[self.next + ahead..].iter().take_while(|(token, _)| {
            depth += i32::from(matches!(token, Token::Open | Token::OpenBracket | Token::OpenBrace));
            depth -= i32::from(matches!(token, Token::Close | Token::CloseBracket | Token::CloseBrace));
            is_list |= depth == 1 && *token == Token::Comma;
            depth > 0
        });
        (ahead + inside.count(), is_list)
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.descend()?;
        let parsed = inner(self);
        self.depth -= 1;
        parsed
    }

    fn descend(&mut self) -> Checked<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(self.span().mistake(format!("this is nested more than {MAX_NESTING} deep")));
        }
        Ok(())
    }

    fn peek(&self, ahead: usize) -> Token {
        self.tokens.get(self.next + ahead).map_or(Token::End, |(token, _)| *token)
    }

    fn word(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.next + ahead).map_or("", |(_, span)| span.text(self.files))
    }

    fn span(&self) -> Span {
        self.tokens[self.next].1
    }

    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.next - 1].1)
    }

    fn advance(&mut self) -> Span {
        self.next += 1;
        self.tokens[self.next - 1].1
    }

    fn eat(&mut self, token: Token) -> bool {
        let found = self.peek(0) == token;
        self.next += usize::from(found);
        found
    }

    fn eat_word(&mut self, word: &str) -> bool {
        let found = self.word(0) == word;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, token: Token, wanted: &str) -> Checked<Span> {
        if self.peek(0) == token { Ok(self.advance()) } else { Err(self.unexpected(wanted)) }
    }

    fn expect_word(&mut self, word: &str) -> Checked<()> {
        if self.eat_word(word) { Ok(()) } else { Err(self.unexpected(&format!("`{word}`"))) }
    }

    fn unexpected(&self, wanted: &str) -> Mistake {
        match self.peek(0) {
            Token::End => self.span().mistake(format!("expected {wanted}, but the file ends")),
            _ => self.span().mistake(format!("expected {wanted}, found `{}`", self.word(0))),
        }
    }
}
