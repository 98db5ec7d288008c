use logos::Logos;

use crate::error::{Mistake, Span};
use crate::program::{Arithmetic, Comparison};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\f\u{feff}]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
#[logos(skip r"/\*[^*]*\*+([^*/][^*]*\*+)*/")]
pub(super) enum Token {
    #[regex(r"[A-Za-z_?][A-Za-z0-9_?]*")]
    Name,
    #[regex(r"[0-9]+|0x[0-9a-fA-F]+|0b[01]+")]
    Number,
    #[regex(r#""([^"\\\n]|\\.)*""#)]
    Text,
    #[token("+", |_| Arithmetic::Add)]
    #[token("-", |_| Arithmetic::Subtract)]
    #[token("*", |_| Arithmetic::Multiply)]
    #[token("/", |_| Arithmetic::Divide)]
    #[token("%", |_| Arithmetic::Remainder)]
    #[token("band", |_| Arithmetic::BitAnd)]
    #[token("bor", |_| Arithmetic::BitOr)]
    Arithmetic(Arithmetic),
    #[token("=", |_| Comparison::Equal)]
    #[token("!=", |_| Comparison::NotEqual)]
    #[token("<", |_| Comparison::Less)]
    #[token("<=", |_| Comparison::LessOrEqual)]
    #[token(">", |_| Comparison::Greater)]
    #[token(">=", |_| Comparison::GreaterOrEqual)]
    Comparison(Comparison),
    #[token(":-")]
    If,
    #[token("<:")]
    Subtype,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token(".")]
    Dot,
    #[token("!")]
    Not,
    #[token("@")]
    At,
    End,
}

/// The tokens of a file, ending with [`Token::End`].
pub(super) fn tokens(text: &str, file: usize) -> Result<Vec<(Token, Span)>, Mistake> {
    let mut tokens = Vec::new();
    for (token, range) in Token::lexer(text).spanned() {
        let span = Span { file, start: range.start, end: text.ceil_char_boundary(range.end) };
        let token = token.map_err(|()| match &text[range.start..] {
            rest if rest.starts_with('"') => span.mistake("this string is not closed on its line"),
            rest if rest.starts_with("/*") => span.mistake("this comment is not closed"),
            _ => span.mistake(format!("unexpected character {:?}", &text[span.range()])),
        })?;
        tokens.push((token, span));
    }
    let end = text.trim_end().len();
    tokens.push((Token::End, Span { file, start: end, end }));
    Ok(tokens)
}
