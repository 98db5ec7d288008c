//! All that starts with a dot.

use super::Parser;
use crate::error::{Checked, Name, Span};
use crate::program::{Direction, unescape};
use crate::syntax::ast::{Applied, Attribute, Bound, Component, Definition, Item, Qualifiers};
use crate::syntax::lexer::Token;

/// They choose a data structure or a way to evaluate, and change no result.
const HINTS: [&str; 6] = ["btree", "btree_delete", "brie", "magic", "no_magic", "no_inline"];

impl Parser<'_> {
    pub(super) fn directive(&mut self, items: &mut Vec<Item>) -> Checked<()> {
        let keyword = self.name()?;
        match keyword.text.as_str() {
            "type" => {
                let name = self.qualified()?;
                items.push(Item::Type { definition: self.definition(name.span)?, name });
            }
            "number_type" | "symbol_type" => {
                let parent = Name { text: keyword.text.replace("_type", ""), span: keyword.span };
                items.push(Item::Type { name: self.qualified()?, definition: Definition::Subset(parent) });
            }
            "decl" => self.relations(items)?,
            "functor" => {
                let name = self.name()?;
                let parameters = self.enclosed(Token::Open, Self::parameter)?;
                self.expect(Token::Colon, "`:` and the result type")?;
                items.push(Item::Functor { name, parameters, result: self.qualified()? });
                self.eat_word("stateful");
            }
            "input" => self.transfers(Direction::Input, items)?,
            "output" => self.transfers(Direction::Output, items)?,
            "printsize" => self.transfers(Direction::Size, items)?,
            "why" => self.transfers(Direction::Explanation, items)?,
            "comp" => items.push(Item::Component(self.nested(Self::component)?)),
            "init" => {
                let name = self.name()?;
                self.expect_word("=")?;
                items.push(Item::Init { name, component: self.applied()? });
            }
            "override" => items.push(Item::Override(self.name()?)),
            "plan" => drop(self.list(Self::join_order)?),
            "pragma" => {
                self.expect(Token::Text, "a name in quotes")?;
                self.eat(Token::Text);
            }
            "bound" => items.push(Item::Bound(Box::new(self.bound()?))),
            "key" => items.push(Item::Key { relation: self.qualified()?, column: self.name()? }),
            "defer" => {
                let (relation, first) = (self.qualified()?, self.count()?);
                let last = self.eat_word("to").then(|| self.count()).transpose()?;
                items.push(Item::Defer { relation, first, last })
            }
            other => return Err(keyword.span.mistake(format!("the directive `.{other}` is not supported"))),
        }
        Ok(())
    }

    fn definition(&mut self, name: Span) -> Checked<Definition> {
        if self.eat(Token::Subtype) {
            return Ok(Definition::Subset(self.qualified()?));
        }
        if !self.eat_word("=") {
            return Ok(Definition::Subset(Name { text: "symbol".into(), span: name }));
        }
        if self.peek(0) == Token::OpenBracket {
            return Ok(Definition::Record(self.enclosed(Token::OpenBracket, Self::attribute)?));
        }
        let is_sum = self.peek(self.qualified_length()) == Token::OpenBrace;
        let mut members = Vec::new();
        while members.is_empty() || self.eat(Token::Bar) {
            let name = self.qualified()?;
            members.push((name, if is_sum { self.enclosed(Token::OpenBrace, Self::attribute)? } else { Vec::new() }));
        }
        Ok(match is_sum {
            true => Definition::Sum(members),
            false => Definition::Union(members.into_iter().map(|member| member.0).collect()),
        })
    }

    fn relations(&mut self, items: &mut Vec<Item>) -> Checked<()> {
        let names = self.list(Self::qualified)?;
        let attributes = self.enclosed(Token::Open, Self::attribute)?;
        let (mut qualifiers, mut directions) = (Qualifiers::default(), Vec::new());
        // A name before a parenthesis starts the next rule.
        while self.peek(0) == Token::Name && self.peek(self.qualified_length()) != Token::Open {
            match self.word(0) {
                "inline" => qualifiers.is_inline = true,
                "eqrel" => qualifiers.is_equivalence = true,
                "overridable" => qualifiers.is_overridable = true,
                "input" => directions.push(Direction::Input),
                "output" => directions.push(Direction::Output),
                "printsize" => directions.push(Direction::Size),
                "choice" => return Err(self.span().mistake("`choice-domain` is not supported")),
                hint if HINTS.contains(&hint) => {}
                _ => return Err(self.unexpected("a qualifier, a rule or a directive")),
            }
            self.advance();
        }
        for name in names {
            let transfer = |&direction| Item::Transfer { direction, relation: name.clone(), options: Vec::new() };
            items.extend(directions.iter().map(transfer));
            items.push(Item::Relation { name, attributes: attributes.clone(), qualifiers });
        }
        Ok(())
    }

    fn attribute(&mut self) -> Checked<Attribute> {
        let name = self.name()?;
        self.expect(Token::Colon, "`:` and a type")?;
        let ty = self.qualified()?;
        if self.word(0) == "<" {
            return Err(self.span().mistake("lattice attributes are not supported"));
        }
        Ok(Attribute { name, ty })
    }

    fn parameter(&mut self) -> Checked<Attribute> {
        if self.peek(1) == Token::Colon {
            return self.attribute();
        }
        self.qualified().map(|ty| Attribute { name: ty.clone(), ty })
    }

    fn transfers(&mut self, direction: Direction, items: &mut Vec<Item>) -> Checked<()> {
        let relations = self.list(Self::qualified)?;
        let options = if self.peek(0) == Token::Open { self.enclosed(Token::Open, Self::option)? } else { Vec::new() };
        let transfer = |relation| Item::Transfer { direction, relation, options: options.clone() };
        items.extend(relations.into_iter().map(transfer));
        Ok(())
    }

    fn option(&mut self) -> Checked<(Name, String)> {
        let name = self.name()?;
        self.expect_word("=")?;
        let value = match self.peek(0) {
            Token::Text => unescape(self.word(0)),
            Token::Name | Token::Integer => self.word(0).to_owned(),
            _ => return Err(self.unexpected("a word or a string")),
        };
        self.advance();
        Ok((Name { span: self.since(name.span), ..name }, value))
    }

    fn component(&mut self) -> Checked<Component> {
        let head = self.applied()?;
        let bases = if self.eat(Token::Colon) { self.list(Self::applied)? } else { Vec::new() };
        self.expect(Token::OpenBrace, "`{`")?;
        let items = self.items()?;
        self.expect(Token::CloseBrace, "`}`")?;
        Ok(Component { head, bases, items })
    }

    fn applied(&mut self) -> Checked<Applied> {
        let (name, mut arguments) = (self.name()?, Vec::new());
        if self.eat_word("<") {
            arguments = self.list(Self::qualified)?;
            self.expect_word(">")?;
        }
        Ok(Applied { name, arguments })
    }

    /// `1: (2, 1)`
    fn join_order(&mut self) -> Checked<()> {
        self.count()?;
        self.expect(Token::Colon, "`:`")?;
        self.enclosed(Token::Open, Self::count).map(drop)
    }

    fn bound(&mut self) -> Checked<Bound> {
        let (relation, group) = (self.qualified()?, self.enclosed(Token::Open, Self::name)?);
        self.expect_word("limit")?;
        let limit = self.expression()?;
        if !self.aggregates.is_empty() {
            return Err(limit.span.mistake("a limit cannot be an aggregate"));
        }
        self.expect_word("burst")?;
        let ceiling = self.count()?;
        self.expect_word("overflow")?;
        let overflow = self.qualified()?;
        let into = self.eat_word("into").then(|| self.qualified()).transpose()?;
        Ok(Bound { relation, group, limit, ceiling, overflow, into })
    }

    fn count(&mut self) -> Checked<(i64, Span)> {
        let span = self.span();
        Ok((self.integer()?.0, span))
    }
}
