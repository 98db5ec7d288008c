//! The syntax of types: that of the calculus, and what JavaScript adds to it.

use super::cursor::{Cursor, Parsed, Token};
use super::{Dialect, regex};
use crate::{Problem, Span};

#[derive(Clone, Debug)]
pub(super) struct Written<'a> {
    pub shape: Shape<'a>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum Shape<'a> {
    Named(&'a str, Vec<Written<'a>>),
    Text(String),
    /// As it is written, and in the syntax of the `regex` crate.
    Regex(&'a str, String),
    /// `~`, `Ref`, `new` or `readonly`.
    Prefix(&'a str, Box<Written<'a>>),
    /// `|`, `&` or `+`.
    Infix(&'a str, Vec<Written<'a>>),
    Function(Vec<(Role, Written<'a>)>, Box<Written<'a>>),
    Object(Vec<Member<'a>>),
    Tuple(Vec<Written<'a>>),
    /// With its bound, if that is written.
    Forall(&'a str, Option<Box<Written<'a>>>, Box<Written<'a>>),
    Mu(&'a str, Box<Written<'a>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    This,
    Required,
    Optional,
    Rest,
}

#[derive(Clone, Debug)]
pub(super) struct Member<'a> {
    /// `None` for `*`.
    pub keys: Option<Written<'a>>,
    /// Its presence and its type, or `None` for `abs`.
    pub value: Option<(&'a str, Written<'a>)>,
}

/// What a comment or the prelude may declare.
pub(super) enum Declaration<'a> {
    Type(&'a str, Span, Vec<&'a str>, Written<'a>),
    Global(&'a str, Written<'a>),
    Import(Vec<&'a str>, String, Span),
}

impl<'a> Cursor<'a> {
    pub fn is_at_declaration(&self) -> bool {
        matches!(self.peek().text, "type" | "var" | "import")
    }

    pub fn declaration(&mut self) -> Parsed<Declaration<'a>> {
        let (keyword, span) = (self.take().text, self.span());
        let declaration = match keyword {
            "type" => {
                let name = self.type_name()?;
                let parameters = self.eat("<").then(|| self.list(">", Self::type_name)).transpose()?;
                self.expect("=")?;
                Declaration::Type(name, span, parameters.unwrap_or_default(), self.ty()?)
            }
            "var" => {
                let name = self.name("a name", |_| true)?;
                self.expect(":")?;
                Declaration::Global(name, self.ty()?)
            }
            _ => {
                self.eat("type");
                self.expect("{")?;
                let names = self.list("}", Self::type_name)?;
                self.expect("from")?;
                Declaration::Import(names, self.string()?, self.since(span))
            }
        };
        self.eat(";");
        Ok(declaration)
    }

    pub fn type_name(&mut self) -> Parsed<&'a str> {
        let is_free = |name: &str| !matches!(name, "Num" | "Bool" | "Str" | "Top" | "Ref");
        self.name("a name that starts with a capital", |name| name.starts_with(char::is_uppercase) && is_free(name))
    }

    /// A class's `<A, B <: T>`, as quantifiers around nothing.
    pub fn type_parameters(&mut self) -> Parsed<Written<'a>> {
        let start = self.take().span;
        let each = |this: &mut Self| Ok((this.type_name()?, this.eat("<:").then(|| this.infix(0)).transpose()?));
        let parameters = self.list(">", each)?;
        let nothing = self.written(start, Shape::Named("Top", Vec::new()));
        Ok(parameters.into_iter().rfold(nothing, |body, (name, bound)| {
            self.written(start, Shape::Forall(name, bound.map(Box::new), body.into()))
        }))
    }

    fn written(&self, start: Span, shape: Shape<'a>) -> Written<'a> {
        Written { shape, span: self.since(start) }
    }

    pub fn ty(&mut self) -> Parsed<Written<'a>> {
        let (start, outer, is_script) = (self.span(), self.descend()?, self.own == Dialect::Script);
        let shape = if self.eat("forall") {
            let name = self.type_name()?;
            let bound = (!is_script || self.sees("<:")).then(|| self.expect("<:").and_then(|()| self.ty()));
            let bound = bound.transpose()?.map(Box::new);
            self.expect(".")?;
            Shape::Forall(name, bound, self.ty()?.into())
        } else if self.eat("mu") {
            let name = self.type_name()?;
            self.expect(".")?;
            Shape::Mu(name, self.ty()?.into())
        } else if is_script && self.sees("new") {
            Shape::Prefix(self.take().text, self.ty()?.into())
        } else if is_script && self.sees("(") && self.arrow_follows_group() {
            let parameters = self.parameters()?;
            self.take();
            Shape::Function(parameters, self.ty()?.into())
        } else {
            let first = self.infix(0)?;
            if self.eat("->") { Shape::Function(vec![(Role::Required, first)], self.ty()?.into()) } else { first.shape }
        };
        self.depth = outer;
        Ok(self.written(start, shape))
    }

    fn arrow_follows_group(&self) -> bool {
        let mut open = 0;
        let close = (0..).take_while(|&ahead| self.ahead(ahead).sort != Token::End).find(|&ahead| {
            open += i32::from(self.ahead(ahead).text == "(") - i32::from(self.ahead(ahead).text == ")");
            open == 0
        });
        close.is_some_and(|close| matches!(self.ahead(close + 1).text, "->" | "=>"))
    }

    /// Their names are only for the reader, but for `this`.
    fn parameters(&mut self) -> Parsed<Vec<(Role, Written<'a>)>> {
        self.expect("(")?;
        self.list(")", |this| {
            let mut role = if this.eat("...") { Role::Rest } else { Role::Required };
            if this.peek().sort == Token::Name
                && (this.ahead(1).text == ":" || [this.ahead(1).text, this.ahead(2).text] == ["?", ":"])
            {
                role = if this.take().text == "this" { Role::This } else { role };
                role = if this.eat("?") { Role::Optional } else { role };
                this.take();
            }
            let ty = this.ty()?;
            Ok((if this.eat("?") { Role::Optional } else { role }, ty))
        })
    }

    fn infix(&mut self, level: usize) -> Parsed<Written<'a>> {
        let Some(&operator) = ["|", "&", "+"].get(level) else { return self.prefix() };
        let (start, mut operands) = (self.span(), vec![self.infix(level + 1)?]);
        while self.eat(operator) {
            operands.push(self.infix(level + 1)?);
        }
        Ok(if operands.len() == 1 { operands.remove(0) } else { self.written(start, Shape::Infix(operator, operands)) })
    }

    pub fn prefix(&mut self) -> Parsed<Written<'a>> {
        let (start, outer, is_script) = (self.span(), self.descend()?, self.own == Dialect::Script);
        let mut shape = match (self.peek().sort, self.peek().text) {
            (_, word) if word == "~" || word == "Ref" && !is_script => {
                Shape::Prefix(self.take().text, self.prefix()?.into())
            }
            (Token::Text, _) => Shape::Text(self.string()?),
            (Token::Regex, word) => {
                let written = &self.take().text[1..word.len() - 1];
                let source = regex::translate(written, self.own)
                    .map_err(|cause| Problem::syntax(start, format!("this is no regular expression: {cause}")))?;
                Shape::Regex(written, source)
            }
            (Token::Name, word) if is_script || word.starts_with(char::is_uppercase) => {
                self.take();
                Shape::Named(word, if is_script && self.eat("<") { self.list(">", Self::ty)? } else { Vec::new() })
            }
            (_, "(") => {
                self.take();
                let inner = self.ty()?;
                self.expect(")")?;
                inner.shape
            }
            (_, "{") => {
                self.take();
                Shape::Object(self.list("}", Self::member)?.into_iter().flatten().collect())
            }
            (_, "[") if is_script && self.ahead(1).text != "]" => {
                self.take();
                Shape::Tuple(self.list("]", Self::ty)?)
            }
            _ => return self.expected("a type"),
        };
        while is_script && [self.peek().text, self.ahead(1).text] == ["[", "]"] {
            self.descend()?;
            shape = Shape::Named("Array", vec![self.written(start, shape)]);
            self.next += 2;
        }
        self.depth = outer;
        Ok(self.written(start, shape))
    }

    /// `None` for `...`, which stands where members were left out in print.
    fn member(&mut self) -> Parsed<Option<Member<'a>>> {
        let is_script = self.own == Dialect::Script;
        if is_script && self.eat("...") {
            return Ok(None);
        }
        if is_script && matches!(self.peek().text, "val" | "def") && self.ahead(1).sort == Token::Name {
            self.take();
        }
        let is_modifier =
            self.sees("readonly") && matches!(self.ahead(1).sort, Token::Name | Token::Text | Token::Regex);
        let modifier = (is_script && is_modifier).then(|| self.take().text);
        let keys = (!self.eat("*")).then(|| self.infix(0)).transpose()?;
        let (start, parameters) = (self.span(), (is_script && self.sees("(")).then(|| self.parameters()).transpose()?);
        let presence = matches!(self.peek().text, "!" | "?" | "^").then(|| self.take().text);
        self.expect(":")?;
        if keys.is_none() || presence.is_none() && (self.sees("abs") || !is_script) {
            if !self.eat("abs") {
                return self.expected("`abs`, or else `!`, `?` or `^` before the colon");
            }
            let is_last = is_script || self.sees("}");
            return if is_last { Ok(Some(Member { keys, value: None })) } else { self.expected("`}` after `abs`") };
        }
        let mut ty = self.ty()?;
        if let Some(parameters) = parameters {
            ty = self.written(start, Shape::Function(parameters, ty.into()));
        }
        if let Some(modifier) = modifier {
            ty = self.written(start, Shape::Prefix(modifier, ty.into()));
        }
        Ok(Some(Member { keys, value: Some((presence.unwrap_or("^"), ty)) }))
    }
}
