//! The part of the C preprocessor that Soufflé programs use. It works on tokens, so that each keeps its place.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{self, Lexeme, Token};
use crate::error::{Checked, RuleFile, Span};
use crate::program::{Include, unescape};

const MAX_DEPTH: usize = 64;
/// The tokens that macros and includes may add to a file.
const MAX_ADDED: usize = 20_000_000;

type Macros = FxHashMap<String, Macro>;

pub(super) struct Macro {
    parameters: Option<Vec<String>>,
    body: Vec<Lexeme>,
}

/// An open `#if`.
struct Condition {
    holds: bool,
    /// Whether this branch or an earlier one was taken.
    is_decided: bool,
    span: Span,
}

struct Preprocessor<'a> {
    files: &'a mut Vec<RuleFile>,
    include: &'a Include<'a>,
    macros: &'a mut Macros,
    included_once: FxHashSet<String>,
    added: usize,
    output: Vec<Lexeme>,
}

/// The tokens of a file and of all that it includes, ending with [`Token::End`]. Its macros hold for later files.
pub(super) fn tokens(
    files: &mut Vec<RuleFile>,
    file: usize,
    include: &Include,
    macros: &mut Macros,
) -> Checked<Vec<Lexeme>> {
    let text = files[file].text.trim_end();
    let end = Span { file, start: text.len(), end: text.len(), line: text.lines().count().max(1) };
    let (included_once, output) = Default::default();
    let mut preprocessor = Preprocessor { files, include, macros, included_once, added: 0, output };
    preprocessor.file(file, 0)?;
    preprocessor.output.push((Token::End, end));
    Ok(preprocessor.output)
}

impl Preprocessor<'_> {
    fn file(&mut self, file: usize, depth: usize) -> Checked<()> {
        let tokens = lexer::tokens(self.files, Span { file, start: 0, end: self.files[file].text.len(), line: 1 })?;
        let (mut rest, mut conditions) = (&tokens[..], Vec::<Condition>::new());
        loop {
            let plain = (0..rest.len()).take_while(|&at| self.directive_length(&rest[at..]).is_none()).count();
            if conditions.iter().all(|condition| condition.holds) {
                let mut output = std::mem::take(&mut self.output);
                self.expand(&rest[..plain], &mut Vec::new(), 0, &mut output)?;
                self.output = output;
            }
            let Some(length) = self.directive_length(&rest[plain..]) else { break };
            let (token, span) = rest[plain];
            let words = match token {
                Token::Hash => lexer::tokens(self.files, Span { start: span.start + 1, ..span })?,
                _ => rest[plain + 1..plain + length].to_vec(),
            };
            if let Some((&(_, keyword), operands)) = words.split_first() {
                self.directive(keyword, operands, &mut conditions, depth)?;
            }
            rest = &rest[plain + length..];
        }
        conditions.last().map_or(Ok(()), |open| Err(open.span.mistake("this condition has no `#endif`")))
    }

    fn directive_length(&self, tokens: &[Lexeme]) -> Option<usize> {
        let is = |dot: &Span, name: &Span, word| dot.end == name.start && name.text(self.files) == word;
        match tokens {
            [(Token::Hash, _), ..] => Some(1),
            [(Token::Dot, dot), (_, name), (Token::Text, _), ..] if is(dot, name, "include") => Some(3),
            [(Token::Dot, dot), (_, name), rest @ ..] if is(dot, name, "once") => {
                rest.first().is_none_or(|next| next.0 != Token::Open).then_some(2)
            }
            _ => None,
        }
    }

    fn directive(
        &mut self,
        keyword: Span,
        operands: &[Lexeme],
        conditions: &mut Vec<Condition>,
        depth: usize,
    ) -> Checked<()> {
        let word = keyword.text(self.files).to_owned();
        let name = || match operands {
            [(Token::Name, name), ..] => Ok(name.text(self.files).to_owned()),
            _ => Err(keyword.mistake(format!("expected a name after `#{word}`"))),
        };
        let unopened = || keyword.mistake(format!("`#{word}` without `#if`"));
        let is_active = conditions.iter().all(|condition| condition.holds);
        match word.as_str() {
            "if" | "ifdef" | "ifndef" => {
                let holds = is_active
                    && match word.as_str() {
                        "if" => self.test(keyword, operands)?,
                        _ => self.macros.contains_key(&name()?) == (word == "ifdef"),
                    };
                conditions.push(Condition { holds, is_decided: holds || !is_active, span: keyword });
            }
            "elif" | "else" => {
                let open = conditions.last_mut().ok_or_else(unopened)?;
                open.holds = !open.is_decided && (word == "else" || self.test(keyword, operands)?);
                open.is_decided |= open.holds;
            }
            "endif" => _ = conditions.pop().ok_or_else(unopened)?,
            _ if !is_active => {}
            "define" => self.define(name()?, operands)?,
            "undef" => drop(self.macros.remove(&name()?)),
            "include" => self.include(keyword, operands, depth)?,
            "once" | "pragma" => {
                if word == "once" || name()? == "once" {
                    self.included_once.insert(self.files[keyword.file].name.to_string());
                }
            }
            _ => return Err(keyword.mistake(format!("`#{word}` is not supported"))),
        }
        Ok(())
    }

    fn test(&self, keyword: Span, operands: &[Lexeme]) -> Checked<bool> {
        let negations = operands.iter().take_while(|operand| operand.0 == Token::Not).count();
        let operands = &operands[negations..];
        let words: Vec<_> = operands.iter().map(|operand| operand.1.text(self.files)).collect();
        let body = |name| self.macros.get(name).map(|found: &Macro| &found.body[..]);
        let holds = match (&words[..], operands) {
            (["defined", name] | ["defined", "(", name, ")"], _) => Some(body(*name).is_some()),
            ([number], [(Token::Integer, _)]) => Some(*number != "0"),
            ([name], [(Token::Name, _)]) => match body(*name) {
                Some([(Token::Integer, number)]) => Some(number.text(self.files) != "0"),
                other => other.is_none().then_some(false),
            },
            _ => None,
        };
        let cause =
            "this condition is not supported: it may be a number, a macro or `defined(NAME)`, with or without `!`";
        Ok(holds.ok_or_else(|| keyword.mistake(cause))? != (negations % 2 == 1))
    }

    fn define(&mut self, name: String, tokens: &[Lexeme]) -> Checked<()> {
        if let Some((_, hash)) = tokens.iter().find(|token| token.0 == Token::Hash) {
            return Err(hash.mistake("`#` and `##` in a macro are not supported"));
        }
        let (parameters, body) = match tokens {
            [(_, name), (Token::Open, open), rest @ ..] if name.end == open.start => {
                let (parameters, body) = arguments(rest).ok_or_else(|| open.mistake("this `(` is not closed"))?;
                let names = parameters.into_iter().map(|parameter| match parameter {
                    [(Token::Name, name)] => Ok(name.text(self.files).to_owned()),
                    _ => Err(open.mistake("a macro's parameters are names")),
                });
                (Some(names.collect::<Checked<_>>()?), body)
            }
            _ => (None, &tokens[1..]),
        };
        self.macros.insert(name, Macro { parameters, body: body.to_vec() });
        Ok(())
    }

    fn include(&mut self, keyword: Span, operands: &[Lexeme], depth: usize) -> Checked<()> {
        let (name, span) = match *operands {
            [(Token::Text, span)] => (unescape(span.text(self.files)), span),
            [(Token::Comparison(_), open), _, .., (Token::Comparison(_), close)] => {
                let span = Span { start: open.end, end: close.start, ..open };
                (span.text(self.files).to_owned(), span)
            }
            _ => return Err(keyword.mistake("expected a file's name in quotes")),
        };
        let file = (self.include)(&self.files[span.file].name, &name).map_err(|cause| span.mistake(cause))?;
        if self.included_once.contains(file.name.as_ref()) {
            return Ok(());
        }
        if depth == MAX_DEPTH {
            return Err(span.mistake("files include each other without end; put `.once` at the top of one"));
        }
        self.add(file.text.len() / 8 + 100, span)?;
        self.files.push(file);
        self.file(self.files.len() - 1, depth + 1)
    }

    /// A macro is not expanded inside itself, so `open` lists those that are under way.
    fn expand(
        &mut self,
        tokens: &[Lexeme],
        open: &mut Vec<String>,
        depth: usize,
        out: &mut Vec<Lexeme>,
    ) -> Checked<()> {
        let mut rest = tokens;
        while let Some((&(token, span), after)) = rest.split_first() {
            rest = after;
            if token != Token::Name {
                out.push((token, span));
                continue;
            }
            let name = span.text(self.files);
            let is_called = rest.first().is_some_and(|next| next.0 == Token::Open);
            let found = self.macros.get(name).filter(|found| is_called || found.parameters.is_none());
            let Some(found) = found.filter(|_| !open.iter().any(|other| other == name)) else {
                out.push((token, span));
                continue;
            };
            if depth == MAX_DEPTH {
                return Err(span.mistake(format!("macros are nested more than {MAX_DEPTH} deep")));
            }
            let (name, parameters, body) = (name.to_owned(), found.parameters.clone(), found.body.clone());
            let mut values = Vec::new();
            if let Some(parameters) = &parameters {
                let wrong = || span.mistake(format!("the macro `{name}` takes {} arguments", parameters.len()));
                let given;
                (given, rest) =
                    arguments(&rest[1..]).filter(|found| found.0.len() == parameters.len()).ok_or_else(wrong)?;
                for argument in given {
                    let mut value = Vec::new();
                    self.expand(argument, open, depth + 1, &mut value)?;
                    values.push(value);
                }
            }
            let mut replaced = Vec::new();
            for token in &body {
                let parameter = parameters.iter().flatten().position(|name| name == token.1.text(self.files));
                let tokens = parameter.map_or(std::slice::from_ref(token), |index| &values[index]);
                self.add(tokens.len(), span)?;
                replaced.extend_from_slice(tokens);
            }
            open.push(name);
            self.expand(&replaced, open, depth + 1, out)?;
            open.pop();
        }
        Ok(())
    }

    fn add(&mut self, tokens: usize, span: Span) -> Checked<()> {
        self.added += tokens;
        match self.added > MAX_ADDED {
            true => Err(span.mistake(format!("macros and includes add more than {MAX_ADDED} tokens"))),
            false => Ok(()),
        }
    }
}

/// Splits what follows a `(` at its commas. Also returns what follows the matching `)`.
fn arguments(tokens: &[Lexeme]) -> Option<(Vec<&[Lexeme]>, &[Lexeme])> {
    let (mut found, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, (token, _)) in tokens.iter().enumerate() {
        match token {
            Token::Close if depth == 0 => {
                found.extend((at > 0).then(|| &tokens[start..at]));
                return Some((found, &tokens[at + 1..]));
            }
            Token::Comma if depth == 0 => found.push(&tokens[std::mem::replace(&mut start, at + 1)..at]),
            Token::Open => depth += 1,
            Token::Close => depth -= 1,
            _ => {}
        }
    }
    None
}
