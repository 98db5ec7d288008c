//! The tokens of `.dref` files and of annotations.

use isopath_vocabulary::refined::Logic;
use logos::{FilterResult, Lexer, Logos};

use super::tree::Word;
use super::{Parsed, problem};
use crate::{ProblemKind, Span};

const MAX_NESTING: usize = 400;

const RESERVED: [&str; 29] = [
    "let",
    "rec",
    "in",
    "if",
    "then",
    "else",
    "fun",
    "break",
    "ref",
    "new",
    "thaw",
    "freeze",
    "with",
    "as",
    "val",
    "type",
    "datatype",
    "weak",
    "heap",
    "true",
    "false",
    "null",
    "undefined",
    "empty",
    "frzn",
    "thwd",
    "same",
    "sameExact",
    "sameType",
];

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+")]
pub(super) enum Sort {
    #[regex(r"~?[a-z_&$][A-Za-z0-9_'.$]*")]
    Lower,
    #[regex(r"~?[A-Z][A-Za-z0-9_]*")]
    Upper,
    #[regex("#[A-Za-z0-9_]+")]
    Label,
    #[regex(r"[0-9]+(\.[0-9]+)?")]
    Number,
    #[regex(r#""[^"]*""#)]
    Text,
    #[regex(r"\|->|->|::|:=|<=|>=|\.\.\.|[(){}\[\]<>,;:|+!?=/-]")]
    Sign,
    #[token("(*", skip_comment)]
    End,
}

fn skip_comment(lexer: &mut Lexer<Sort>) -> FilterResult<(), ()> {
    let (bytes, mut depth, mut at) = (lexer.remainder().as_bytes(), 1, 0);
    while depth > 0 {
        (depth, at) = match bytes.get(at..at + 2) {
            Some(b"(*") => (depth + 1, at + 2),
            Some(b"*)") => (depth - 1, at + 2),
            Some(_) => (depth, at + 1),
            None => return FilterResult::Error(()),
        };
    }
    lexer.bump(at);
    FilterResult::Skip
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub sort: Sort,
    pub text: &'a str,
    pub span: Span,
}

pub(super) fn tokens(text: &str, part: Span) -> Parsed<Vec<Token<'_>>> {
    let token = |(sort, range): (Result<Sort, ()>, std::ops::Range<usize>)| {
        let end = text.ceil_char_boundary(part.start as usize + range.end);
        let span = Span::new(part.start + range.start as u32, end as u32);
        match (sort, span.source_text(text)) {
            (Ok(sort), text) => Ok(Token { sort, text, span }),
            (_, "(*") => problem(ProblemKind::Syntax, span, "this comment does not end"),
            (_, text) if text.starts_with('"') => {
                problem(ProblemKind::Syntax, Span::sized(span.start, 1), "this string does not end")
            }
            (_, text) => problem(ProblemKind::Syntax, span, format!("unexpected `{text}`")),
        }
    };
    Sort::lexer(part.source_text(text)).spanned().map(token).collect()
}

pub(super) struct Cursor<'a> {
    pub logic: &'a Logic,
    /// In a script, every arrow takes `this`.
    pub is_script: bool,
    pub tokens: Vec<Token<'a>>,
    pub next: usize,
    /// For each opening bracket, the index of the closing one.
    partners: Vec<usize>,
    end: u32,
    pub depth: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(logic: &'a Logic, is_script: bool, tokens: Vec<Token<'a>>, end: u32) -> Self {
        let (mut partners, mut open) = (Vec::from_iter(0..tokens.len()), Vec::new());
        for (index, token) in tokens.iter().enumerate() {
            match token.text {
                "(" | "[" | "{" => open.push(index),
                ")" | "]" | "}" if let Some(start) = open.pop() => partners[start] = index,
                _ => {}
            }
        }
        Self { logic, is_script, tokens, next: 0, partners, end, depth: 0 }
    }

    pub fn ahead(&self, count: usize) -> Token<'a> {
        let end = Token { sort: Sort::End, text: "", span: Span::empty(self.end) };
        self.tokens.get(self.next + count).copied().unwrap_or(end)
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    /// The token after the next one, or after the brackets that the next one opens.
    pub fn after_item(&self) -> &'a str {
        self.ahead(self.partners.get(self.next).map_or(0, |partner| partner - self.next) + 1).text
    }

    /// Whether the next two tokens are these, with no space between.
    pub fn is_at_pair(&self, first: &str, second: &str) -> bool {
        let [one, other] = [0, 1].map(|count| self.ahead(count));
        one.text == first && other.text == second && one.span.end == other.span.start
    }

    pub fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.next += usize::from(token.sort != Sort::End);
        token
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.peek().text == text;
        self.next += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        let Token { sort, text, span } = self.peek();
        let found = if sort == Sort::End { "the end".to_owned() } else { format!("`{text}`") };
        problem(ProblemKind::Syntax, span, format!("expected {what}, but found {found}"))
    }

    pub fn finish<T>(&self, parsed: T) -> Parsed<T> {
        if self.peek().sort == Sort::End { Ok(parsed) } else { self.expected("the end") }
    }

    pub fn since(&self, start: Span) -> Span {
        let end = self.next.checked_sub(1).map_or(0, |last| self.tokens[last].span.end);
        Span::new(start.start, end.max(start.end))
    }

    pub fn word_of(&self, text: &str, span: Span) -> Word {
        Word { text: self.logic.store().symbol(text), span }
    }

    pub fn is_at_variable(&self) -> bool {
        self.peek().sort == Sort::Lower && !RESERVED.contains(&self.peek().text)
    }

    pub fn word(&mut self, what: &str) -> Parsed<Word> {
        if !self.is_at_variable() && self.peek().sort != Sort::Upper {
            return self.expected(what);
        }
        let Token { text, span, .. } = self.take();
        Ok(self.word_of(text, span))
    }

    /// Items with `separator` between them, up to one of the `closers`, which is left.
    pub fn separated<T>(
        &mut self,
        separator: &str,
        closers: &[&str],
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !closers.contains(&self.peek().text) {
            items.push(item(self)?);
            if !self.eat(separator) {
                break;
            }
        }
        Ok(items)
    }

    /// Items with commas between them, and the `closer`.
    pub fn list<T>(&mut self, closer: &str, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let items = self.separated(",", &[closer], item)?;
        self.expect(closer).map(|()| items)
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.deepen()?;
        let depth = self.depth - 1;
        let parsed = parse(self);
        self.depth = depth;
        parsed
    }

    /// Counts one more level. Whoever encloses it sets the depth back.
    pub fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        match self.depth > MAX_NESTING {
            true => {
                problem(ProblemKind::Limit, self.peek().span, format!("this is nested more than {MAX_NESTING} deep"))
            }
            false => Ok(()),
        }
    }
}
