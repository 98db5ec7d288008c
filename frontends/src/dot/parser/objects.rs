//! `new { … }`, which πDOT also writes `new ( … )`.

use isopath_engine::Value;
use isopath_vocabulary::dot::Type;
use rustc_hash::FxHashSet;

use super::{Parsed, Parser};
use crate::dot::Calculus::{Dot, PDot, PiDot};
use crate::dot::lexer::Token;
use crate::dot::tree::{Definition, Form, TermIndex, VariableIndex};
use crate::{Problem, Span};

impl Parser<'_> {
    pub(super) fn object(&mut self) -> Parsed<TermIndex> {
        let start = self.at.span();
        self.at.expect("new")?;
        let close = if self.is(PiDot) && self.at.eat("(") { ")" } else { self.at.expect("{").map(|()| "}")? };
        let (this, definitions) = self.scoped(|parser| {
            let this = parser.this()?;
            let (mut definitions, mut labels) = (Vec::<Definition>::new(), FxHashSet::default());
            while if definitions.is_empty() { !parser.at.sees(close) } else { parser.at.eat(";") } {
                let definition = parser.definition(this)?;
                if !labels.insert(definition.label) {
                    let label = parser.terms.store().text(definition.label);
                    return Err(Problem::syntax(definition.span, format!("`{label}` is defined twice")));
                }
                definitions.push(definition);
            }
            Ok((this, definitions))
        })?;
        if !self.at.eat(close) {
            return self.at.expected(&format!("`;` or `{close}`"));
        }
        if definitions.is_empty() {
            self.only_in(&[PiDot, Dot], self.at.since(start), "object without members")?;
        }
        let declarations = definitions.iter().filter_map(|definition| definition.declaration);
        let declared = self.intersect(declarations.collect(), start)?;
        self.tree.variables[this].annotation.get_or_insert((declared, Span::empty(start.start)));
        Ok(self.add(start, Form::New { this, definitions }))
    }

    /// The argument of a DOT call that has none.
    pub(super) fn empty_object(&mut self, at: Span) -> Parsed<TermIndex> {
        let nowhere = Span::empty(at.start);
        let (path, _) = self.variable(self.owner, nowhere);
        let this =
            self.scoped(|parser| Ok(parser.declare(path, nowhere, Some((parser.terms.ty(Type::Top), nowhere)), None)))?;
        Ok(self.add(at, Form::New { this, definitions: Vec::new() }))
    }

    fn this(&mut self) -> Parsed<VariableIndex> {
        let is_named = self.peek(0).0 == Token::Name;
        let name = if is_named { self.at.take_a(Token::Name, "a name")? } else { Span::empty(self.at.span().start) };
        let (path, _) = self.variable(self.owner, name);
        let this = self.declare(path, name, None, None);
        if is_named {
            self.only_in(&[PDot, Dot], name, "self name")?;
            if self.at.eat(":") {
                self.only_in(&[PDot], name, "written self type")?;
                self.tree.variables[this].annotation = Some(self.annotation()?);
            }
            self.at.expect("=>")?;
        }
        Ok(this)
    }

    fn definition(&mut self, this: VariableIndex) -> Parsed<Definition> {
        let start = self.at.span();
        if self.at.sees("type") {
            let member = self.declaration()?;
            let Type::Member(label, lower, upper) = self.terms.type_of(member) else {
                unreachable!("it starts with `type`")
            };
            if lower != upper {
                self.only_in(&[PiDot], self.at.since(start), "definition of a type by bounds; write `= T`")?;
            }
            return Ok(Definition { label, span: self.at.since(start), value: None, declaration: Some(member) });
        }
        let (is_method, name) = self.member_name()?;
        let (label, id) = (self.label(name), self.id(self.owner, name.source_text(self.text)));
        let (value, ty) =
            self.owned(id, |parser| if is_method { parser.method(start) } else { parser.field(this, label, start) })?;
        let declaration = ty.map(|ty| self.build(Type::Field(label, ty), start)).transpose()?;
        Ok(Definition { label, span: self.at.since(start), value: Some(value), declaration })
    }

    fn method(&mut self, start: Span) -> Parsed<(TermIndex, Option<Value>)> {
        self.only_in(&[PDot, Dot], start, "methods")?;
        let (parameter, result, body) = self.scoped(|parser| {
            let parameter = parser.parameter(true)?;
            let result = parser.at.eat(":").then(|| parser.ty()).transpose()?;
            parser.at.expect("=")?;
            Ok((parameter, result, parser.term()?))
        })?;
        let variable = &self.tree.variables[parameter];
        let ty = variable
            .annotation
            .zip(result)
            .map(|((ty, _), result)| Type::All(ty, self.terms.close(result, variable.path)));
        Ok((self.add(start, Form::Function { parameter, body }), ty.map(|ty| self.build(ty, start)).transpose()?))
    }

    fn field(&mut self, this: VariableIndex, label: Value, start: Span) -> Parsed<(TermIndex, Option<Value>)> {
        self.only_in(&[PiDot, PDot], start, "fields")?;
        let annotation = self.at.eat(":").then(|| self.annotation()).transpose()?;
        annotation.iter().try_for_each(|&(_, span)| self.only_in(&[PDot], span, "type on a field's definition"))?;
        self.at.expect("=")?;
        let value = self.term()?;
        let ty = match (&self.tree.terms[value].form, annotation) {
            _ if self.is(PiDot) => return Ok((value, None)),
            (Form::Function { .. }, None) => return Ok((value, None)),
            (Form::Function { .. }, Some((ty, _))) if matches!(self.terms.type_of(ty), Type::All(..)) => ty,
            (&Form::Path { path, .. }, None) => self.terms.ty(Type::Singleton(path)),
            (&Form::Literal(ty, _), None) => ty,
            (&Form::New { this: inner, .. }, None) => {
                let variable = &mut self.tree.variables[inner];
                variable.field_of = Some((this, label));
                let body = variable.annotation.map_or(0, |(ty, _)| self.terms.close(ty, variable.path));
                self.build(Type::Recursive(body), start)?
            }
            _ => {
                let cause =
                    "a field in pDOT is a path, a `new` or a literal, or else a `fun`, which may have a `forall` type";
                return Err(Problem::syntax(self.at.since(start), cause));
            }
        };
        Ok((value, Some(ty)))
    }
}
