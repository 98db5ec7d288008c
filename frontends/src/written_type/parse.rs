//! The syntax of written types: that of Fluid Object Types, with DOT's members and what JavaScript needs.

use std::ops::Range;

use logos::Logos;

use super::Mistake;

const MAX_NESTING: usize = 200;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+")]
enum Token {
    #[regex(r"[A-Za-z_$][A-Za-z0-9_$]*")]
    Name,
    #[regex(r#""([^"\\\n]|\\.)*""#)]
    Text,
    #[regex(r"/([^/\\\n]|\\.)+/")]
    Regex,
    #[regex(r"->|=>|\.\.\.|\[\]|[(){}<>,;:.|&+~!?^*]")]
    Sign,
}

#[derive(Clone, Debug)]
pub(super) struct Type {
    pub form: Form,
    pub span: Range<usize>,
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    /// A built-in type or a recursive type's variable, and its argument.
    Named(String, Option<Box<Type>>),
    Text(String),
    Regex(String),
    Not(Box<Type>),
    /// `|`, `&` or `+`.
    Binary(char, Box<[Type; 2]>),
    Function(Vec<Type>, Box<Type>),
    Object(Vec<Entry>),
    Recursive(String, Box<Type>),
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    /// `None` for `*`.
    pub keys: Option<Type>,
    /// As `type_field` names it.
    pub presence: &'static str,
    pub value: Option<Type>,
}

type Parsed<T> = Result<T, Mistake>;

pub(super) fn parse(text: &str) -> Parsed<Type> {
    let lexed = Token::lexer(text).spanned().map(|(token, span)| match token {
        Ok(token) => Ok((token, span)),
        Err(()) => Err(Mistake::new(span.start..text.ceil_char_boundary(span.end), "this is not part of a type")),
    });
    let mut parser = Parser { text, tokens: lexed.collect::<Parsed<_>>()?, next: 0, depth: 0 };
    let whole = parser.any()?;
    if parser.next < parser.tokens.len() { Err(parser.unexpected("the end of the type")) } else { Ok(whole) }
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token, Range<usize>)>,
    next: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn any(&mut self) -> Parsed<Type> {
        let (start, outer) = (self.span().start, self.descend()?);
        let form = if self.eat("mu") {
            let name = self.name()?;
            self.expect(".")?;
            Form::Recursive(name, Box::new(self.any()?))
        } else if self.peek(0) == "(" && self.arrow_follows_group() {
            let parameters = self.parameters()?;
            self.next += 1;
            Form::Function(parameters, Box::new(self.any()?))
        } else {
            let first = self.binary(0)?;
            if self.eat("->") { Form::Function(vec![first], Box::new(self.any()?)) } else { first.form }
        };
        self.depth = outer;
        Ok(self.since(start, form))
    }

    fn arrow_follows_group(&self) -> bool {
        let mut open = 0;
        let close = (0..self.tokens.len() - self.next).find(|&ahead| {
            open += i32::from(self.peek(ahead) == "(") - i32::from(self.peek(ahead) == ")");
            open == 0
        });
        close.is_some_and(|close| matches!(self.peek(close + 1), "->" | "=>"))
    }

    fn parameters(&mut self) -> Parsed<Vec<Type>> {
        self.expect("(")?;
        self.list(")", |this| {
            this.next += if this.peek(1) == ":" { 2 } else { 0 };
            this.any()
        })
    }

    fn binary(&mut self, level: usize) -> Parsed<Type> {
        let Some(&operator) = ['|', '&', '+'].get(level) else { return self.prefix() };
        let (mut left, outer) = (self.binary(level + 1)?, self.depth);
        while self.eat(operator.encode_utf8(&mut [0; 4])) {
            self.descend()?;
            let (start, right) = (left.span.start, self.binary(level + 1)?);
            left = self.since(start, Form::Binary(operator, Box::new([left, right])));
        }
        self.depth = outer;
        Ok(left)
    }

    fn prefix(&mut self) -> Parsed<Type> {
        let (span, outer) = (self.span(), self.descend()?);
        let Some(&(token, _)) = self.tokens.get(self.next) else { return Err(self.unexpected("a type")) };
        let word = self.peek(0);
        self.next += 1;
        let mut form = match (token, word) {
            (Token::Text, _) => Form::Text(
                serde_json::from_str(word).map_err(|_| Mistake::new(span.clone(), "this string has a bad escape"))?,
            ),
            (Token::Regex, _) => Form::Regex(word[1..word.len() - 1].to_owned()),
            (Token::Name, _) => {
                Form::Named(word.to_owned(), self.eat("<").then(|| self.enclosed(">")).transpose()?.map(Box::new))
            }
            (_, "~") => Form::Not(Box::new(self.prefix()?)),
            (_, "(") => self.enclosed(")")?.form,
            (_, "{") => Form::Object(self.list("}", Self::entry)?.into_iter().flatten().collect()),
            _ => return Err(Mistake::new(span, format!("expected a type, found `{word}`"))),
        };
        while self.eat("[]") {
            self.descend()?;
            form = Form::Named("Array".to_owned(), Some(Box::new(self.since(span.start, form))));
        }
        self.depth = outer;
        Ok(self.since(span.start, form))
    }

    fn enclosed(&mut self, close: &str) -> Parsed<Type> {
        let inner = self.any()?;
        self.expect(close)?;
        Ok(inner)
    }

    /// `None` for `...`, which stands where members were left out in print.
    fn entry(&mut self) -> Parsed<Option<Entry>> {
        if self.eat("...") {
            return Ok(None);
        }
        let is_name = |ahead: usize| self.tokens.get(self.next + ahead).is_some_and(|token| token.0 == Token::Name);
        let is_declared = matches!(self.peek(0), "val" | "def") && is_name(1);
        let is_bare = is_name(0) && self.peek(0) != "Str" && matches!(self.peek(1), "!" | "?" | "^" | ":" | "(");
        self.next += usize::from(is_declared);
        let start = self.span().start;
        let keys = match is_declared || is_bare {
            true => self.name().map(|name| Some(self.since(start, Form::Text(name))))?,
            false => (!self.eat("*")).then(|| self.binary(0)).transpose()?,
        };
        let parameters = (self.peek(0) == "(").then(|| self.parameters()).transpose()?;
        let marked = [("!", "own"), ("?", "maybe"), ("^", "inherited")].into_iter().find(|(mark, _)| self.eat(mark));
        self.expect(":")?;
        if keys.is_none() || marked.is_none() && self.peek(0) == "abs" {
            return self.expect("abs").map(|()| Some(Entry { keys, presence: "absent", value: None }));
        }
        let mut value = self.any()?;
        if let Some(parameters) = parameters {
            value = self.since(start, Form::Function(parameters, Box::new(value)));
        }
        Ok(Some(Entry { keys, presence: marked.map_or("inherited", |(_, presence)| presence), value: Some(value) }))
    }

    fn list<T>(&mut self, close: &str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && !self.eat(";") && self.peek(0) != close {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    fn name(&mut self) -> Parsed<String> {
        let name = self.tokens.get(self.next).filter(|token| token.0 == Token::Name).map(|_| self.peek(0).to_owned());
        name.ok_or_else(|| self.unexpected("a name")).inspect(|_| self.next += 1)
    }

    /// Returns the depth to go back to.
    fn descend(&mut self) -> Parsed<usize> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            Err(Mistake::new(self.span(), "the type is nested too deeply"))
        } else {
            Ok(self.depth - 1)
        }
    }

    fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.next + ahead).map_or("", |(_, span)| &self.text[span.clone()])
    }

    fn span(&self) -> Range<usize> {
        self.tokens.get(self.next).map_or(self.text.len()..self.text.len(), |(_, span)| span.clone())
    }

    fn since(&self, start: usize, form: Form) -> Type {
        Type { form, span: start..self.tokens[self.next - 1].1.end }
    }

    fn eat(&mut self, word: &str) -> bool {
        let found = self.peek(0) == word;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, word: &str) -> Parsed<()> {
        if self.eat(word) { Ok(()) } else { Err(self.unexpected(&format!("`{word}`"))) }
    }

    fn unexpected(&self, wanted: &str) -> Mistake {
        let found =
            if self.peek(0).is_empty() { "but the type ends".to_owned() } else { format!("found `{}`", self.peek(0)) };
        Mistake::new(self.span(), format!("expected {wanted}, {found}"))
    }
}
