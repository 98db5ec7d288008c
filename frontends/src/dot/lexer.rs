use logos::Logos;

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
    #[regex(r"=>|>:|<:|[(){}.;:=&|]")]
    Fixed,
    End,
}

/// The last is [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(Token, Span)>, Problem> {
    let mut tokens = Vec::with_capacity(text.len() / 2);
    for (token, range) in Token::lexer(text).spanned() {
        let span = Span::new(range.start as u32, text.ceil_char_boundary(range.end) as u32);
        tokens.push((token.map_err(|()| no_token(text, span))?, span));
    }
    tokens.push((Token::End, Span::empty(text.trim_end().len() as u32)));
    Ok(tokens)
}

fn no_token(text: &str, span: Span) -> Problem {
    match text[span.start as usize..].chars().next().unwrap_or_default() {
        '"' => Problem::syntax(span, r#"this string is not closed on its line, or has an escape other than \" \\ \n"#),
        other => Problem::syntax(span, format!("unexpected character {other:?}")),
    }
}
