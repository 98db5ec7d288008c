use logos::Logos;

use crate::cursor::{self, Cursor, Lexicon, Parsed};
use crate::{Problem, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+")]
#[logos(skip(r"//[^\n\r]*", allow_greedy = true))]
pub(super) enum Token {
    #[regex(r"[a-z_][A-Za-z0-9_]*")]
    Name,
    #[regex(r"[A-Z][A-Za-z0-9_]*")]
    TypeName,
    #[regex(r"[0-9]+")]
    Integer,
    #[regex(r#""([^"\\\n\r]|\\["\\n])*""#)]
    Text,
    /// A reserved word or a sign.
    #[regex(r"let|in|type|fun|new|val|def|forall|Top|Bot|Int|String", priority = 10)]
    #[regex(r"=>|>:|<:|\.\.|[(){}.;:=&|]")]
    Fixed,
    End,
}

impl Lexicon for Token {
    const END: Self = Token::End;
    const MAX_NESTING: usize = 200;
    const INSTEAD: [&str; 2] = ["but the file ends", "found"];
}

pub(super) fn tokens(text: &str) -> Parsed<Cursor<'_, Token>> {
    let mut tokens = Vec::with_capacity(text.len() / 2);
    for (sort, range) in Token::lexer(text).spanned() {
        let span = Span::new(range.start as u32, text.ceil_char_boundary(range.end) as u32);
        let sort = sort.map_err(|()| no_token(text, span))?;
        tokens.push(cursor::Token { sort, text: span.source_text(text), span });
    }
    Ok(Cursor::over(tokens, text.trim_end().len() as u32, ()))
}

fn no_token(text: &str, span: Span) -> Problem {
    match text[span.start as usize..].chars().next().unwrap_or_default() {
        '"' => Problem::syntax(span, r#"this string is not closed on its line, or has an escape other than \" \\ \n"#),
        other => Problem::syntax(span, format!("unexpected character {other:?}")),
    }
}
