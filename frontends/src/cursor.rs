//! A place in a list of tokens, for the parsers of the calculi and of written types.

use crate::{Problem, Span};

pub(crate) type Parsed<T> = Result<T, Problem>;

/// The sorts of token in one language.
pub(crate) trait Lexicon: Copy + PartialEq {
    /// What is found past the last token.
    const END: Self;
    /// Parsers and what follows them recurse, and must not run out of stack.
    const MAX_NESTING: usize;
    /// How a message goes on after "expected X,": at the end of the text, and before another token.
    const INSTEAD: [&str; 2];
}

#[derive(Clone, Copy)]
pub(crate) struct Token<'a, Sort> {
    pub sort: Sort,
    pub text: &'a str,
    pub span: Span,
}

pub(crate) struct Cursor<'a, Sort, Own = ()> {
    /// What only this language keeps.
    pub own: Own,
    pub tokens: Vec<Token<'a, Sort>>,
    pub next: usize,
    end: u32,
    pub depth: usize,
}

impl<'a, Sort: Lexicon, Own> Cursor<'a, Sort, Own> {
    pub fn over(tokens: Vec<Token<'a, Sort>>, end: u32, own: Own) -> Self {
        Self { own, tokens, next: 0, end, depth: 0 }
    }

    pub fn ahead(&self, count: usize) -> Token<'a, Sort> {
        let end = Token { sort: Sort::END, text: "", span: Span::empty(self.end) };
        self.tokens.get(self.next + count).copied().unwrap_or(end)
    }

    pub fn peek(&self) -> Token<'a, Sort> {
        self.ahead(0)
    }

    pub fn span(&self) -> Span {
        self.peek().span
    }

    /// From `start` to the last token that was taken.
    pub fn since(&self, start: Span) -> Span {
        let end = self.next.checked_sub(1).map_or(0, |last| self.tokens[last].span.end);
        Span::new(start.start, end.max(start.end))
    }

    pub fn take(&mut self) -> Token<'a, Sort> {
        let token = self.peek();
        self.next += usize::from(token.sort != Sort::END);
        token
    }

    pub fn take_a(&mut self, sort: Sort, wanted: &str) -> Parsed<Span> {
        if self.peek().sort == sort { Ok(self.take().span) } else { self.expected(wanted) }
    }

    pub fn sees(&self, text: &str) -> bool {
        self.peek().text == text
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.sees(text);
        self.next += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    pub fn expect_all(&mut self, texts: [&str; 2]) -> Parsed<()> {
        texts.into_iter().try_for_each(|text| self.expect(text))
    }

    pub fn expected<T>(&self, wanted: &str) -> Parsed<T> {
        let (Token { sort, text, span }, [at_end, found]) = (self.peek(), Sort::INSTEAD);
        let instead = if sort == Sort::END { at_end.to_owned() } else { format!("{found} `{text}`") };
        Err(Problem::syntax(span, format!("expected {wanted}, {instead}")))
    }

    pub fn finish<T>(&self, parsed: T) -> Parsed<T> {
        if self.peek().sort == Sort::END { Ok(parsed) } else { self.expected("the end") }
    }

    /// Counts one more level of nesting. Returns the depth to go back to.
    pub fn descend(&mut self) -> Parsed<usize> {
        self.depth += 1;
        if self.depth > Sort::MAX_NESTING {
            Err(Problem::too_deep(self.span(), Sort::MAX_NESTING))
        } else {
            Ok(self.depth - 1)
        }
    }
}
