use isopath_engine::Value;
use isopath_vocabulary::dot::{MAX_DEPTH, Path, Type};

use super::{Meaning, Parsed, Parser};
use crate::dot::Calculus::{Dot, PDot, PiDot};
use crate::dot::lexer::Token;
use crate::dot::tree::Place;
use crate::{Problem, Span};

impl Parser<'_> {
    pub(super) fn annotation(&mut self) -> Parsed<(Value, Span)> {
        let start = self.at.span();
        Ok((self.ty()?, self.at.since(start)))
    }

    pub(super) fn build(&mut self, ty: Type, start: Span) -> Parsed<Value> {
        let ty = self.terms.ty(ty);
        match self.terms.depth(ty, &mut self.type_depths) > MAX_DEPTH {
            true => Err(Problem::limit(start, format!("this type has more than {MAX_DEPTH} members or levels"))),
            false => Ok(ty),
        }
    }

    /// Grouped to the left. With no types, it is `Top`.
    pub(super) fn intersect(&mut self, types: Vec<Value>, start: Span) -> Parsed<Value> {
        let mut types = types.into_iter();
        let first = types.next().unwrap_or_else(|| self.terms.ty(Type::Top));
        types.try_fold(first, |left, right| self.build(Type::And(left, right), start))
    }

    pub(super) fn ty(&mut self) -> Parsed<Value> {
        let start = self.at.span();
        self.scoped(|parser| {
            if parser.at.eat("forall") {
                parser.only_in(&[PDot], start, "`forall`")?;
                return parser.function_type(false, start);
            }
            let mut ty = parser.intersection()?;
            while parser.at.sees("|") {
                parser.only_in(&[Dot], parser.at.span(), "unions")?;
                parser.at.next += 1;
                let right = parser.intersection()?;
                ty = parser.build(Type::Or(ty, right), start)?;
            }
            Ok(ty)
        })
    }

    /// `(x: S) T`, or for a method `(x: S): T`.
    fn function_type(&mut self, is_method: bool, start: Span) -> Parsed<Value> {
        let (name, (parameter, _)) = self.parameter_list(is_method)?;
        if is_method {
            self.at.expect(":")?;
        }
        let result = self.binding_in_type(name, Self::ty)?;
        self.build(Type::All(parameter, result), start)
    }

    /// The body of a binder for `name`.
    fn binding_in_type(&mut self, name: Span, read: fn(&mut Self) -> Parsed<Value>) -> Parsed<Value> {
        if name.is_empty() {
            return read(self);
        }
        let id = self.id(self.owner, "(bound)");
        let path = self.terms.path(Path::Variable(id));
        let body = self.scoped(|parser| {
            parser.bind(name.source_text(parser.text), Meaning::InType(path));
            read(parser)
        })?;
        Ok(self.terms.close(body, path))
    }

    fn intersection(&mut self) -> Parsed<Value> {
        let (start, mut types) = (self.at.span(), vec![self.simple()?]);
        while self.at.sees("&") {
            self.only_in(&[PDot, Dot], self.at.span(), "intersections")?;
            self.at.next += 1;
            types.push(self.simple()?);
        }
        self.intersect(types, start)
    }

    fn simple(&mut self) -> Parsed<Value> {
        let (start, (token, text)) = (self.at.span(), self.peek(0));
        let ty = match (token, text) {
            (Token::Fixed, "Top" | "Bot") => {
                self.only_in(&[PDot, Dot], start, &format!("`{text}`"))?;
                self.terms.ty(if text == "Top" { Type::Top } else { Type::Bot })
            }
            (Token::Fixed, "Int" | "String") => self.terms.ty(Type::Base(self.label(start))),
            (Token::TypeName, _) if let Meaning::Abbreviation(ty) = self.meaning(start)? => ty,
            (Token::Name, _) => return self.dependent(),
            (Token::Fixed, "{") => return self.braces(),
            (Token::Fixed, "(") => {
                self.at.next += 1;
                let inner = self.ty()?;
                return self.at.expect(")").map(|()| inner);
            }
            _ => return self.at.expected("a type"),
        };
        self.at.next += 1;
        Ok(ty)
    }

    /// `p.A` or `p.type`.
    fn dependent(&mut self) -> Parsed<Value> {
        let start = self.at.take_a(Token::Name, "a name")?;
        let (mut path, is_in_program) = match self.meaning(start)? {
            Meaning::Variable(index) => (self.tree.variables[index].path, true),
            Meaning::InType(path) | Meaning::Abbreviation(path) => (path, false),
        };
        self.tree.places.extend(is_in_program.then_some(Place { name: start, span: start, path, scope: self.scope }));
        loop {
            self.at.expect(".")?;
            let name = self.at.span();
            if self.at.eat("type") {
                return self.only_in(&[PDot], name, "singleton types").map(|()| self.terms.ty(Type::Singleton(path)));
            }
            if self.peek(0).0 != Token::Name {
                self.at.take_a(Token::TypeName, "a member's name")?;
                return Ok(self.terms.ty(Type::Select(path, self.label(name))));
            }
            self.only_in(&[PiDot, PDot], name, "selection of a type on anything but a variable")?;
            path = self.extend(start, path, is_in_program)?.0;
        }
    }

    fn braces(&mut self) -> Parsed<Value> {
        let start = self.at.span();
        self.at.expect("{")?;
        let ty = if self.peek(0).0 == Token::Name {
            let name = self.at.take_a(Token::Name, "a name")?;
            self.only_in(&[PDot, Dot], name, "self name")?;
            self.at.expect("=>")?;
            let is_list = ["type", "val", "def"].iter().any(|word| self.at.sees(word));
            let body = self.binding_in_type(name, if is_list { Self::declarations } else { Self::ty })?;
            self.build(Type::Recursive(body), start)?
        } else {
            self.declarations()?
        };
        if self.at.eat("}") { Ok(ty) } else { self.at.expected("`;` or `}`") }
    }

    fn declarations(&mut self) -> Parsed<Value> {
        let (start, mut declarations, mut labels) = (self.at.span(), Vec::new(), Vec::new());
        while if declarations.is_empty() { !self.at.sees("}") } else { self.at.eat(";") } {
            let (at, label) = (self.at.span(), self.peek(1).1);
            declarations.push(self.declaration()?);
            if self.is(PiDot) && labels.iter().take(MAX_DEPTH).any(|&other| other == label) {
                return Err(Problem::syntax(self.at.since(at), format!("`{label}` is declared twice")));
            }
            labels.push(label);
        }
        self.intersect(declarations, start)
    }

    pub(super) fn declaration(&mut self) -> Parsed<Value> {
        let start = self.at.span();
        if self.at.eat("type") {
            let name = self.at.take_a(Token::TypeName, "a name with a capital")?;
            let [lower, upper] = self.bounds()?;
            return self.build(Type::Member(self.label(name), lower, upper), start);
        }
        let (is_method, name) = self.member_name()?;
        let ty = if is_method {
            self.only_in(&[PDot, Dot], start, "methods")?;
            self.function_type(true, start)?
        } else {
            self.only_in(&[PiDot, PDot], start, "fields")?;
            self.at.expect(":")?;
            self.ty()?
        };
        self.build(Type::Field(self.label(name), ty), start)
    }

    /// πDOT's member without a lower bound acts as one with `Bot` there.
    fn bounds(&mut self) -> Parsed<[Value; 2]> {
        if self.at.eat("=") {
            let lower = self.ty()?;
            return Ok([lower, if self.at.eat("..") { self.ty()? } else { lower }]);
        }
        let lower = if self.at.eat(">:") { self.ty()? } else { self.terms.ty(Type::Bot) };
        if self.is(PiDot) && !self.at.sees("<:") {
            return self.at.expected("`<:` and an upper bound");
        }
        Ok([lower, if self.at.eat("<:") { self.ty()? } else { self.terms.ty(Type::Top) }])
    }
}
