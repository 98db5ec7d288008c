//! The tokens of `.dref` files and of annotations.

use isopath_vocabulary::refined::Logic;
use logos::{FilterResult, Lexer, Logos};

use super::tree::Word;
use super::{Parsed, problem};
use crate::cursor::{self, Lexicon};
use crate::{ProblemKind, Span};

const RESERVED: &str = "let rec in if then else fun break ref new thaw freeze with as val type datatype weak heap \
    true false null undefined empty frzn thwd same sameExact sameType";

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

impl Lexicon for Sort {
    const END: Self = Sort::End;
    const MAX_NESTING: usize = 400;
    const INSTEAD: [&str; 2] = ["but found the end", "but found"];
}

pub(super) type Token<'a> = cursor::Token<'a, Sort>;
pub(super) type Cursor<'a> = cursor::Cursor<'a, Sort, Reading<'a>>;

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

pub(super) struct Reading<'a> {
    pub logic: &'a Logic,
    /// In a script, every arrow takes `this`.
    pub is_script: bool,
    /// For each opening bracket, the index of the closing one.
    partners: Vec<usize>,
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
        Self::over(tokens, end, Reading { logic, is_script, partners })
    }

    /// The token after the next one, or after the brackets that the next one opens.
    pub fn after_item(&self) -> &'a str {
        self.ahead(self.own.partners.get(self.next).map_or(0, |partner| partner - self.next) + 1).text
    }

    /// Whether the next two tokens are these, with no space between.
    pub fn is_at_pair(&self, first: &str, second: &str) -> bool {
        let [one, other] = [0, 1].map(|count| self.ahead(count));
        one.text == first && other.text == second && one.span.end == other.span.start
    }

    pub fn word_of(&self, text: &str, span: Span) -> Word {
        Word { text: self.own.logic.store().symbol(text), span }
    }

    pub fn is_at_variable(&self) -> bool {
        self.peek().sort == Sort::Lower && !RESERVED.split(' ').any(|word| word == self.peek().text)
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
        let depth = self.descend()?;
        let parsed = parse(self);
        self.depth = depth;
        parsed
    }
}
