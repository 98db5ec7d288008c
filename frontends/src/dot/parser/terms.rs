use isopath_engine::Value;
use isopath_vocabulary::dot::Type;

use super::{Meaning, Parsed, Parser};
use crate::dot::Calculus::{Dot, PDot, PiDot};
use crate::dot::lexer::Token;
use crate::dot::tree::{Form, Place, TermIndex};
use crate::{Problem, Span};

impl Parser<'_> {
    pub(super) fn term(&mut self) -> Parsed<TermIndex> {
        let start = self.at.span();
        if self.at.eat("fun") {
            self.only_in(&[PDot], start, "`fun`")?;
            let (parameter, body) = self.scoped(|parser| {
                let parameter = parser.parameter(false)?;
                parser.at.expect("=>")?;
                Ok((parameter, parser.term()?))
            })?;
            return Ok(self.add(start, Form::Function { parameter, body }));
        }
        if !self.at.sees("let") && !self.at.sees("type") {
            return self.scoped(Self::chain);
        }
        let id = self.id(self.owner, "(block)");
        let link = if self.at.depth == 0 { Self::section } else { Self::link };
        let (bindings, result) = self.scoped(|parser| {
            let mut bindings = Vec::new();
            while parser.at.sees("let") || parser.at.sees("type") {
                bindings.extend(link(parser, id)?);
            }
            Ok((bindings, parser.term()?))
        })?;
        Ok(if bindings.is_empty() { result } else { self.add_as(id, start, Form::Block { bindings, result }) })
    }

    /// One `let` or `type` of a chain, and the variable that it binds.
    pub(super) fn link(&mut self, block: Value) -> Parsed<Option<usize>> {
        if self.at.eat("let") { self.binding(block).map(Some) } else { self.abbreviation().map(|()| None) }
    }

    fn binding(&mut self, block: Value) -> Parsed<usize> {
        let name = self.at.take_a(Token::Name, "a variable's name")?;
        let (path, id) = self.variable(block, name);
        let annotation = self.at.eat(":").then(|| self.owned(id, Self::annotation)).transpose()?;
        if annotation.is_none() {
            self.only_in(&[PDot, Dot], name, "`let` without a type")?;
        }
        self.at.expect("=")?;
        let value = self.owned(id, Self::term)?;
        self.at.expect("in")?;
        Ok(self.declare(path, name, annotation, Some(value)))
    }

    fn abbreviation(&mut self) -> Parsed<()> {
        self.at.expect("type")?;
        let name = self.at.take_a(Token::TypeName, "a name with a capital")?;
        self.at.expect("=")?;
        let ty = self.ty()?;
        self.at.expect("in")?;
        self.bind(name.source_text(self.text), Meaning::Abbreviation(ty));
        Ok(())
    }

    /// `(x: T)`, whose scope it starts. An empty list is `(_: Top)`.
    pub(super) fn parameter(&mut self, may_be_empty: bool) -> Parsed<usize> {
        let (name, annotation) = self.parameter_list(may_be_empty)?;
        let (path, _) = self.variable(self.owner, name);
        Ok(self.declare(path, name, Some(annotation), None))
    }

    pub(super) fn parameter_list(&mut self, may_be_empty: bool) -> Parsed<(Span, (Value, Span))> {
        self.at.expect("(")?;
        let nowhere = Span::empty(self.at.span().start);
        if may_be_empty && self.at.eat(")") {
            return Ok((nowhere, (self.terms.ty(Type::Top), nowhere)));
        }
        let name = self.at.take_a(Token::Name, "a parameter's name")?;
        self.at.expect(":")?;
        let annotation = self.annotation()?;
        self.at.expect(")").map(|()| (name, annotation))
    }

    /// An atom, and the selections and calls after it.
    fn chain(&mut self) -> Parsed<TermIndex> {
        let start = self.at.span();
        let mut term = self.atom()?;
        loop {
            let sign = self.at.span();
            if self.at.eat(".") {
                term = self.selection(start, term)?;
            } else if self.at.sees("(") {
                self.only_in(&[PDot], sign, if self.is(Dot) { "call without a method's name" } else { "calls" })?;
                let argument = self.argument()?.unwrap_or(term);
                [term, argument]
                    .into_iter()
                    .try_for_each(|part| self.require_path(part, "pDOT calls only paths, on paths"))?;
                term = self.add(start, Form::Call { callee: term, method: None, argument });
            } else {
                return Ok(term);
            }
        }
    }

    fn selection(&mut self, start: Span, base: TermIndex) -> Parsed<TermIndex> {
        if !self.is(Dot)
            && let Form::Path { path, .. } = self.tree.terms[base].form
        {
            let (longer, label) = self.extend(start, path, true)?;
            self.tree.terms[base].span = self.at.since(start);
            if let Form::Path { labels, path, .. } = &mut self.tree.terms[base].form {
                labels.push(label);
                *path = longer;
            }
            return Ok(base);
        }
        let name = self.at.take_a(Token::Name, "a member's name")?;
        if !self.is(Dot) {
            self.only_in(&[PiDot], name, "selection on a term that is no path; bind it with `let`")?;
            return Ok(self.add(start, Form::Select(base, self.label(name))));
        }
        let list = self.at.span();
        let argument = match self.argument()? {
            Some(argument) => argument,
            None => self.empty_object(list)?,
        };
        Ok(self.add(start, Form::Call { callee: base, method: Some(self.label(name)), argument }))
    }

    fn argument(&mut self) -> Parsed<Option<TermIndex>> {
        self.at.expect("(")?;
        let argument = (!self.at.sees(")")).then(|| self.term()).transpose()?;
        self.at.expect(")").map(|()| argument)
    }

    fn require_path(&self, term: TermIndex, rule: &str) -> Parsed<()> {
        match self.tree.terms[term].form {
            Form::Path { .. } => Ok(()),
            _ => Err(Problem::syntax(self.tree.terms[term].span, format!("{rule}; bind this with `let`"))),
        }
    }

    fn atom(&mut self) -> Parsed<TermIndex> {
        let (start, (token, text)) = (self.at.span(), self.peek(0));
        let base = |name| self.terms.ty(Type::Base(self.terms.store().symbol(name)));
        let form = match (token, text) {
            (Token::Integer, _) => {
                let digits = text.trim_start_matches('0');
                Form::Literal(base("Int"), if digits.is_empty() { "0" } else { digits }.to_owned())
            }
            (Token::Text, _) => Form::Literal(base("String"), text.to_owned()),
            (Token::Name, _) => {
                let Meaning::Variable(root) = self.meaning(start)? else { unreachable!("no term is inside a type") };
                let path = self.tree.variables[root].path;
                self.tree.places.push(Place { name: start, span: start, path, scope: self.scope });
                Form::Path { root, labels: Vec::new(), path }
            }
            (Token::Fixed, "new") => return self.object(),
            (Token::Fixed, "(") => {
                self.at.next += 1;
                let inner = self.term()?;
                return self.at.expect(")").map(|()| inner);
            }
            _ => return self.at.expected("a term"),
        };
        self.at.next += 1;
        Ok(self.add(start, form))
    }
}
