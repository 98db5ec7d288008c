use super::ast::{Atom, Attribute, Expr, ExprKind, Item, Literal, Name};
use super::lexer::Token;
use crate::error::{Mistake, Span};
use crate::program::{Arithmetic, Comparison, Fold};

const MAX_NESTING: usize = 100;
const MAX_ALTERNATIVES: usize = 1024;

type Parsed<T> = Result<T, Mistake>;

/// A body in disjunctive normal form.
type Alternatives<'a> = Vec<Vec<Literal<'a>>>;

pub(super) struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token, Span)>,
    next: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, tokens: Vec<(Token, Span)>) -> Self {
        Self { text, tokens, next: 0, depth: 0 }
    }

    pub fn items(mut self, items: &mut Vec<Item<'a>>) -> Parsed<()> {
        while self.peek(0) != Token::End {
            if self.eat(Token::Dot) {
                self.directive(items)?;
                continue;
            }
            let heads = self.list(Self::atom)?;
            let alternatives = if self.eat(Token::If) { self.disjunction()? } else { vec![Vec::new()] };
            self.expect(Token::Dot, "`.` at the end of the rule")?;
            items.extend(alternatives.into_iter().map(|body| Item::Rule { heads: heads.clone(), body }));
        }
        Ok(())
    }

    fn directive(&mut self, items: &mut Vec<Item<'a>>) -> Parsed<()> {
        let keyword = self.name()?;
        match keyword.text {
            "type" => {
                let name = self.name()?;
                let is_alias = self.eat(Token::Comparison(Comparison::Equal));
                if !is_alias {
                    self.expect(Token::Subtype, "`<:` or `=`")?;
                }
                items.push(Item::Type { name, parent: self.name()?, is_alias });
            }
            "decl" => {
                let names = self.list(Self::name)?;
                let attributes = self.parenthesised(Self::attribute)?;
                items.extend(names.into_iter().map(|name| Item::Relation { name, attributes: attributes.clone() }));
            }
            "functor" => {
                let name = self.name()?;
                let parameters = self.parenthesised(Self::attribute)?;
                self.expect(Token::Colon, "`:` and the result type")?;
                items.push(Item::Functor { name, parameters, result: self.name()? });
            }
            "input" => items.extend(self.list(Self::name)?.into_iter().map(Item::Input)),
            "output" => items.extend(self.list(Self::name)?.into_iter().map(Item::Output)),
            "bound" => {
                let (relation, group) = (self.name()?, self.parenthesised(Self::name)?);
                self.keyword("limit")?;
                let limit = self.expression()?;
                self.keyword("burst")?;
                let ceiling = self.number()?;
                self.keyword("overflow")?;
                let overflow = self.name()?;
                let into = self.keyword("into").ok().map(|_| self.name()).transpose()?;
                items.push(Item::Bound { relation, group, limit, ceiling, overflow, into });
            }
            "defer" => items.push(Item::Defer { relation: self.name()?, stage: self.number()? }),
            other => return Err(keyword.span.mistake(format!("the directive `.{other}` is not supported"))),
        }
        Ok(())
    }

    fn attribute(&mut self) -> Parsed<Attribute<'a>> {
        let name = self.name()?;
        self.expect(Token::Colon, "`:` and a type")?;
        Ok(Attribute { name, ty: self.name()? })
    }

    fn disjunction(&mut self) -> Parsed<Alternatives<'a>> {
        let mut alternatives = self.conjunction()?;
        while self.eat(Token::Semicolon) {
            alternatives.extend(self.conjunction()?);
        }
        Ok(alternatives)
    }

    fn conjunction(&mut self) -> Parsed<Alternatives<'a>> {
        let start = self.span();
        let mut product = vec![Vec::new()];
        for factor in self.list(Self::factor)? {
            if product.len() * factor.len() > MAX_ALTERNATIVES {
                return Err(start.mistake(format!("this body has more than {MAX_ALTERNATIVES} alternatives")));
            }
            product = match &factor[..] {
                [only] => product
                    .into_iter()
                    .map(|mut before| {
                        before.extend_from_slice(only);
                        before
                    })
                    .collect(),
                _ => {
                    product.iter().flat_map(|before| factor.iter().map(|after| [&before[..], after].concat())).collect()
                }
            };
        }
        Ok(product)
    }

    fn factor(&mut self) -> Parsed<Alternatives<'a>> {
        if self.peek(0) != Token::Open || self.operator_follows_group() {
            return Ok(vec![vec![self.literal()?]]);
        }
        self.advance();
        let alternatives = self.nested(Self::disjunction)?;
        self.expect(Token::Close, "`)`")?;
        Ok(alternatives)
    }

    /// Tells `(x + 1) < y` from `(a(x); b(x))`.
    fn operator_follows_group(&self) -> bool {
        let mut open = 0;
        let close = self.tokens[self.next..].iter().position(|(token, _)| {
            open += i32::from(*token == Token::Open) - i32::from(*token == Token::Close);
            open == 0
        });
        close.is_some_and(|close| matches!(self.peek(close + 1), Token::Arithmetic(_) | Token::Comparison(_)))
    }

    fn literal(&mut self) -> Parsed<Literal<'a>> {
        let negated = self.eat(Token::Not);
        if negated || (self.peek(0) == Token::Name && self.peek(1) == Token::Open && self.fold().is_none()) {
            return Ok(Literal::Atom { atom: self.atom()?, negated });
        }
        let left = self.expression()?;
        let Token::Comparison(comparison) = self.peek(0) else { return Err(self.unexpected("a comparison")) };
        self.advance();
        Ok(Literal::Compare(comparison, left, self.expression()?))
    }

    fn atom(&mut self) -> Parsed<Atom<'a>> {
        let relation = self.name()?;
        let arguments = self.parenthesised(Self::expression)?;
        Ok(Atom { relation, arguments, span: self.since(relation.span) })
    }

    fn expression(&mut self) -> Parsed<Expr<'a>> {
        self.binary(0)
    }

    fn binary(&mut self, weakest: u8) -> Parsed<Expr<'a>> {
        let outer = self.depth;
        let mut left = self.nested(Self::operand)?;
        while let Token::Arithmetic(operation) = self.peek(0)
            && precedence(operation) >= weakest
        {
            self.advance();
            self.descend()?;
            let right = self.binary(precedence(operation) + 1)?;
            left =
                Expr { span: left.span.to(right.span), kind: ExprKind::Arithmetic(operation, Box::new([left, right])) };
        }
        self.depth = outer;
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        let kind = match self.peek(0) {
            Token::Number => ExprKind::Number(self.number()?.0),
            Token::Text => ExprKind::Text(unescape(&self.text[self.advance().range()])),
            Token::Name => match self.fold() {
                Some(fold) => self.aggregate(fold)?,
                None => match self.name()?.text {
                    "_" => ExprKind::Wildcard,
                    name => ExprKind::Variable(name),
                },
            },
            Token::At => {
                self.advance();
                ExprKind::Call(self.name()?, self.parenthesised(Self::expression)?)
            }
            Token::Arithmetic(Arithmetic::Subtract) => {
                let zero = Expr { kind: ExprKind::Number(0), span: self.advance() };
                ExprKind::Arithmetic(Arithmetic::Subtract, Box::new([zero, self.nested(Self::operand)?]))
            }
            Token::Open => {
                self.advance();
                let inner = self.expression()?;
                self.expect(Token::Close, "`)`")?;
                inner.kind
            }
            _ => return Err(self.unexpected("a value")),
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    fn fold(&self) -> Option<Fold> {
        match &self.text[self.span().range()] {
            "count" => Some(Fold::Count),
            "sum" => Some(Fold::Sum),
            "min" => Some(Fold::Min),
            "max" => Some(Fold::Max),
            _ => None,
        }
    }

    fn aggregate(&mut self, fold: Fold) -> Parsed<ExprKind<'a>> {
        self.advance();
        let value = if fold == Fold::Count { None } else { Some(Box::new(self.expression()?)) };
        self.expect(Token::Colon, "`:` and the aggregate's body")?;
        if !self.eat(Token::OpenBrace) {
            let body = vec![Literal::Atom { atom: self.atom()?, negated: false }];
            return Ok(ExprKind::Aggregate { fold, value, body });
        }
        let body = self.list(Self::literal)?;
        self.expect(Token::CloseBrace, "`}`")?;
        Ok(ExprKind::Aggregate { fold, value, body })
    }

    fn number(&mut self) -> Parsed<(i32, Span)> {
        let span = self.expect(Token::Number, "a number")?;
        let text = &self.text[span.range()];
        let value = match text.split_at_checked(2) {
            Some(("0x", digits)) => u32::from_str_radix(digits, 16),
            Some(("0b", digits)) => u32::from_str_radix(digits, 2),
            _ => text.parse(),
        };
        Ok((value.map_err(|_| span.mistake("this number does not fit in 32 bits"))? as i32, span))
    }

    fn name(&mut self) -> Parsed<Name<'a>> {
        let span = self.expect(Token::Name, "a name")?;
        Ok(Name { text: &self.text[span.range()], span })
    }

    fn keyword(&mut self, word: &str) -> Parsed<Span> {
        if &self.text[self.span().range()] == word {
            Ok(self.advance())
        } else {
            Err(self.unexpected(&format!("`{word}`")))
        }
    }

    fn list<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(Token::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn parenthesised<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect(Token::Open, "`(`")?;
        let items = if self.peek(0) == Token::Close { Vec::new() } else { self.list(item)? };
        self.expect(Token::Close, "`,` or `)`")?;
        Ok(items)
    }

    fn nested<T>(&mut self, inner: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.descend()?;
        let parsed = inner(self);
        self.depth -= 1;
        parsed
    }

    fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(self.span().mistake(format!("this is nested more than {MAX_NESTING} deep")));
        }
        Ok(())
    }

    fn peek(&self, ahead: usize) -> Token {
        self.tokens.get(self.next + ahead).map_or(Token::End, |(token, _)| *token)
    }

    fn span(&self) -> Span {
        self.tokens[self.next].1
    }

    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.next - 1].1)
    }

    fn advance(&mut self) -> Span {
        self.next += 1;
        self.tokens[self.next - 1].1
    }

    fn eat(&mut self, token: Token) -> bool {
        let found = self.peek(0) == token;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, token: Token, wanted: &str) -> Parsed<Span> {
        if self.peek(0) == token { Ok(self.advance()) } else { Err(self.unexpected(wanted)) }
    }

    fn unexpected(&self, wanted: &str) -> Mistake {
        let span = self.span();
        match self.peek(0) {
            Token::End => span.mistake(format!("expected {wanted}, but the file ends")),
            _ => span.mistake(format!("expected {wanted}, found `{}`", &self.text[span.range()])),
        }
    }
}

fn precedence(operation: Arithmetic) -> u8 {
    match operation {
        Arithmetic::BitOr => 0,
        Arithmetic::BitAnd => 1,
        Arithmetic::Add | Arithmetic::Subtract => 2,
        Arithmetic::Multiply | Arithmetic::Divide | Arithmetic::Remainder => 3,
    }
}

fn unescape(quoted: &str) -> String {
    let mut text = String::new();
    let mut characters = quoted[1..quoted.len() - 1].chars();
    while let Some(character) = characters.next() {
        if character != '\\' {
            text.push(character);
            continue;
        }
        match characters.next() {
            Some('n') => text.push('\n'),
            Some('r') => text.push('\r'),
            Some('t') => text.push('\t'),
            Some(plain @ ('"' | '\\')) => text.push(plain),
            other => text.extend(std::iter::once('\\').chain(other)),
        }
    }
    text
}
