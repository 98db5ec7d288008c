use logos::Logos;

use crate::error::{Checked, RuleFile, Span};
use crate::program::Comparison;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\f\u{feff}]+")]
#[logos(skip r"\\\r?\n")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
#[logos(skip r"/\*[^*]*\*+([^*/][^*]*\*+)*/")]
pub(super) enum Token {
    #[regex(r"[A-Za-z_?][A-Za-z0-9_?]*")]
    Name,
    #[regex(r"([0-9]+|0x[0-9a-fA-F]+|0b[01]+)u?")]
    Integer,
    #[regex(r"[0-9]+\.[0-9]+([eE][+-]?[0-9]+)?")]
    Float,
    #[regex(r#""([^"\\\n]|\\.)*""#)]
    Text,
    #[regex(r"[-+*/%^]")]
    Operator,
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
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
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
    #[token("$")]
    Dollar,
    #[token("|")]
    Bar,
    /// A whole line for the preprocessor.
    #[regex(r"#([^\n\\]|\\\r?\n|\\[^\n])*", allow_greedy = true)]
    Hash,
    End,
}

pub(super) type Lexeme = (Token, Span);

/// The tokens in a part of a file.
pub(super) fn tokens(files: &[RuleFile], part: Span) -> Checked<Vec<Lexeme>> {
    let text = part.text(files);
    let (mut tokens, mut line, mut counted) = (Vec::new(), part.line, 0);
    for (token, range) in Token::lexer(text).spanned() {
        line += text.as_bytes()[counted..range.start].iter().filter(|&&byte| byte == b'\n').count();
        counted = range.start;
        let end = part.start + text.ceil_char_boundary(range.end);
        let span = Span { file: part.file, start: part.start + range.start, end, line };
        let token = token.map_err(|()| match &text[range.start..] {
            rest if rest.starts_with('"') => span.mistake("this string is not closed on its line"),
            rest if rest.starts_with("/*") => span.mistake("this comment is not closed"),
            _ => span.mistake(format!("unexpected character {:?}", span.text(files))),
        })?;
        tokens.push((token, span));
    }
    Ok(tokens)
}
