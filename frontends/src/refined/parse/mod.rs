//! The `.dref` language.

mod forms;
mod types;

use isopath_vocabulary::refined::{CONTRAVARIANT, COVARIANT, INVARIANT, Logic, kinds};

use super::cursor::{Cursor, Sort, tokens};
use super::tree::{Binder, Declaration, Expr, Function, Instantiation, Kind, Name, Pattern, Program, Storage, Type};
use super::{Parsed, problem};
use crate::{ProblemKind, Span};

/// A library has only declarations. It is a program whose value is `undefined`.
pub fn parse(text: &str, logic: &Logic) -> Parsed<Program> {
    let end = text.trim_end().len() as u32;
    let mut parser =
        Parser { cursor: Cursor::new(logic, false, tokens(text, Span::new(0, end))?, end), uses: Vec::new() };
    let items = parser.items(true)?;
    parser.cursor.finish(Program { items, uses: parser.uses, ..Program::default() })
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    uses: Vec<String>,
}

/// What an `#options` directive sets.
pub(super) fn option(text: &str, span: Span) -> Parsed<Declaration> {
    match Vec::from_iter(text.split_whitespace())[..] {
        ["-dnf", value] if let Ok(value) = value.parse() => Ok(Declaration::SplitsCases(value)),
        ["-augmentHeaps", value] if let Ok(value) = value.parse() => Ok(Declaration::AugmentsHeaps(value)),
        _ => problem(ProblemKind::Syntax, span, "expected `-dnf` or `-augmentHeaps`, and `true` or `false`"),
    }
}

impl Cursor<'_> {
    /// `x = type` or `x :: term`.
    pub(super) fn named_type(&mut self) -> Parsed<Declaration> {
        let (name, is_term) = (self.word("a name")?, self.eat("::"));
        if !is_term {
            self.expect("=")?;
        }
        Ok(Declaration::Type { name, ty: self.ty()?.into(), is_term })
    }

    pub(super) fn weak(&mut self) -> Parsed<Declaration> {
        self.expect("(")?;
        let cell = self.cell()?;
        self.expect(")").map(|()| Declaration::Weak(cell))
    }

    fn datatype(&mut self) -> Parsed<Declaration> {
        let name = self.word("a name")?;
        self.expect("[")?;
        let parameters = self.list("]", |this| {
            let signs = [("+", COVARIANT), ("-", CONTRAVARIANT), ("=", INVARIANT)];
            let variance = signs.into_iter().find(|(sign, _)| this.eat(sign)).map_or(INVARIANT, |it| it.1);
            Ok((variance, this.word("a type variable")?))
        })?;
        self.expect_all(["=", "{"])?;
        let Type::Record { fields, .. } = self.record()? else { return self.expected("fields") };
        Ok(Declaration::Datatype { name, parameters, fields })
    }

    pub(super) fn quoted(&mut self) -> Parsed<(String, Span)> {
        let token = if self.peek().sort == Sort::Text { self.take() } else { return self.expected("a string") };
        Ok((token.text.trim_matches('"').to_owned(), token.span))
    }

    fn variable(&mut self) -> Parsed<Binder> {
        let word = if self.is_at_variable() { self.word("")? } else { return self.expected("a variable") };
        Ok(Binder { name: Name { text: word.text, id: 0 }, span: word.span, storage: Storage::None })
    }

    fn pattern(&mut self) -> Parsed<Pattern> {
        match self.eat("(") {
            true => self.nested(|this| this.list(")", Self::pattern).map(Pattern::Tuple)),
            false => self.variable().map(Pattern::Name),
        }
    }

    fn label(&mut self) -> Parsed<Name> {
        let token = if self.peek().sort == Sort::Label { self.take() } else { return self.expected("a label") };
        Ok(Name { text: self.own.logic.store().symbol(token.text), id: 0 })
    }
}

impl Parser<'_> {
    fn spanned(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<Kind>) -> Parsed<Expr> {
        let (start, depth) = (self.cursor.span(), self.cursor.depth);
        self.cursor.descend()?;
        let kind = parse(self)?;
        self.cursor.depth = depth;
        Ok(Expr::new(self.cursor.since(start), kind))
    }

    /// Declarations and bindings, and the expression that they are for.
    fn items(&mut self, may_be_library: bool) -> Parsed<Vec<Expr>> {
        let mut items = Vec::<Expr>::new();
        loop {
            let token = self.cursor.peek();
            items.push(match token.text {
                "val" | "type" | "datatype" | "weak" | "heap" | "#use" | "#options" => {
                    self.spanned(|this| this.declaration().map(Kind::Declare))?
                }
                "let" => self.spanned(Self::binding)?,
                "" if may_be_library && items.iter().all(|item| matches!(item.kind, Kind::Declare(_))) => {
                    return Ok(items);
                }
                _ => return self.spanned(Self::simple).map(|last| items.into_iter().chain([last]).collect()),
            });
        }
    }

    fn expression(&mut self) -> Parsed<Expr> {
        let (start, mut items) = (self.cursor.span(), self.items(false)?);
        Ok(if items.len() == 1 { items.remove(0) } else { Expr::new(self.cursor.since(start), Kind::Block(items)) })
    }

    fn expression_before(&mut self, closer: &str) -> Parsed<Box<Expr>> {
        let expression = self.expression()?;
        self.cursor.expect(closer).map(|()| expression.into())
    }

    fn expressions(&mut self, closer: &str) -> Parsed<Vec<Expr>> {
        let mut all = Vec::new();
        while !self.cursor.eat(closer) {
            all.push(self.expression()?);
            if !self.cursor.sees(closer) {
                self.cursor.expect(",").or_else(|_| self.cursor.expect(closer))?;
            }
        }
        Ok(all)
    }

    fn declaration(&mut self) -> Parsed<Declaration> {
        let cursor = &mut self.cursor;
        match cursor.take().text {
            "val" => {
                let name = cursor.word("a name")?;
                cursor.expect("::")?;
                Ok(Declaration::Val(name, cursor.ty()?))
            }
            "type" => cursor.named_type(),
            "datatype" => cursor.datatype(),
            "weak" => cursor.weak(),
            "heap" => cursor.expect("(").and_then(|()| cursor.list(")", Cursor::cell)).map(Declaration::Heap),
            "#options" => cursor.quoted().and_then(|(text, span)| option(&text, span)),
            _ => {
                self.uses.push(cursor.quoted()?.0);
                Ok(Declaration::Use(self.uses.len() - 1))
            }
        }
    }

    fn binding(&mut self) -> Parsed<Kind> {
        self.cursor.expect("let")?;
        let (is_recursive, binder) = (self.cursor.eat("rec"), self.cursor.variable()?);
        let ty = self.cursor.eat("::").then(|| self.cursor.ty()).transpose()?;
        self.cursor.expect("=")?;
        let mut value = self.expression_before("in")?;
        match (&mut value.kind, ty) {
            (Kind::Function(function), ty @ Some(_)) => {
                (function.ty, function.names) = (ty, Vec::from_iter(is_recursive.then_some(binder)));
            }
            _ if is_recursive => {
                return problem(ProblemKind::Syntax, binder.span, "`let rec` binds a `fun`, with a type");
            }
            (_, ty @ Some(_)) => value = Expr::new(value.span, Kind::Assert(ty, value)).into(),
            (_, None) => {}
        }
        Ok(Kind::Let { binder, invariant: None, value: Some(value) })
    }

    fn simple(&mut self) -> Parsed<Kind> {
        if self.cursor.eat("if") {
            let (test, one) = (self.expression_before("then")?, self.expression_before("else")?);
            return Ok(Kind::If(test, one, self.expression()?.into()));
        }
        if self.cursor.eat("break") {
            return Ok(Kind::Break(self.cursor.label()?, self.expression()?.into()));
        }
        if self.cursor.peek().sort == Sort::Label {
            let label = self.cursor.label()?;
            self.cursor.expect("{")?;
            return Ok(Kind::Label(label, self.expression_before("}")?));
        }
        let applied = self.application()?;
        Ok(if self.cursor.eat(":=") { Kind::SetRef(applied.into(), self.atom()?.into()) } else { applied.kind })
    }

    fn application(&mut self) -> Parsed<Expr> {
        let start = self.cursor.span();
        if !self.cursor.sees("(") || self.cursor.ahead(1).text != "[" {
            let head = self.spanned(Self::head)?;
            return self.applied(start, head, None);
        }
        self.cursor.take();
        let (mut given, head) = (Some(self.cursor.instantiation()?), self.spanned(Self::head)?);
        let inner = if self.is_at_atom() { given.take() } else { None };
        let head = self.applied(head.span, head, inner)?;
        self.cursor.expect(")")?;
        if given.is_some() && !self.is_at_atom() {
            return self.cursor.expected("an argument");
        }
        self.applied(start, head, given)
    }

    fn is_at_atom(&self) -> bool {
        let token = self.cursor.peek();
        let starts = ["(", "{", "<", "fun", "true", "false", "null", "undefined", "empty"];
        self.cursor.is_at_variable()
            || starts.contains(&token.text)
            || matches!(token.sort, Sort::Number | Sort::Text | Sort::Upper)
    }

    fn applied(&mut self, start: Span, mut callee: Expr, mut given: Option<Instantiation>) -> Parsed<Expr> {
        while self.is_at_atom() {
            self.cursor.descend()?;
            let call = Kind::Call { callee: callee.into(), given: given.take(), argument: self.atom()?.into() };
            callee = Expr::new(self.cursor.since(start), call);
        }
        Ok(callee)
    }

    fn head(&mut self) -> Parsed<Kind> {
        let keyword = self.cursor.peek().text;
        let location = |this: &mut Self, closer| {
            let word = this.cursor.word("a location")?;
            this.cursor.expect(closer).map(|()| word)
        };
        match keyword {
            "!" | "ref" => _ = self.cursor.take(),
            "new" | "thaw" | "freeze" => self.cursor.expect_all([keyword, "("])?,
            _ => return self.atom().map(|atom| atom.kind),
        }
        Ok(match keyword {
            "!" => Kind::Deref(self.atom()?.into()),
            "ref" => Kind::Ref(self.cursor.word("a location")?, self.atom()?.into()),
            "thaw" => Kind::Thaw(location(self, ",")?, self.expression_before(")")?),
            "freeze" => {
                let (weak, thawed) = (location(self, ",")?, self.cursor.state()?);
                self.cursor.expect(",")?;
                Kind::Freeze { weak, thawed, value: self.expression_before(")")? }
            }
            _ => Kind::NewObject {
                content: self.expression_before(",")?,
                location: location(self, ",")?,
                prototype: self.expression_before(",")?,
                link: location(self, ")")?,
            },
        })
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let start = self.cursor.span();
        self.spanned(|this| match () {
            _ if let Some(literal) = this.cursor.literal() => Ok(Kind::Literal(literal)),
            _ if this.cursor.is_at_variable() => Ok(Kind::Name(this.cursor.variable()?.name)),
            _ if this.cursor.eat("Infinity") => Ok(Kind::Unknown(kinds::FRACTION)),
            _ if this.cursor.eat("(") => this.parenthesised(),
            _ if this.cursor.eat("{") => this.dictionary(),
            _ if this.cursor.eat("<") => this.array(),
            _ if this.cursor.eat("fun") => {
                let pattern = this.cursor.pattern()?;
                this.cursor.expect_all(["->", "("])?;
                let body = *this.expression_before(")")?;
                let (span, (others, ty, called, names)) = (this.cursor.since(start), Default::default());
                Ok(Kind::Function(Function { span, pattern, others, body, ty, called, names }.into()))
            }
            _ => {
                let name = this.cursor.word("an expression")?;
                this.cursor.expect("[")?;
                let types = this.cursor.list("]", Cursor::ty)?;
                this.cursor.expect("(")?;
                Ok(Kind::Fold(name, types, this.expressions(")")?))
            }
        })
    }

    fn parenthesised(&mut self) -> Parsed<Kind> {
        let first = self.expression()?;
        if self.cursor.eat(",") {
            return Ok(Kind::Tuple([first].into_iter().chain(self.expressions(")")?).collect()));
        }
        if self.cursor.eat("with") {
            let entry = [*self.expression_before("=")?, *self.expression_before(")")?];
            return Ok(Kind::Extend(Some(first.into()), vec![entry]));
        }
        self.cursor.expect(")").map(|()| first.kind)
    }

    fn dictionary(&mut self) -> Parsed<Kind> {
        let mut entries = Vec::new();
        while !self.cursor.eat("}") {
            entries.push([*self.expression_before("=")?, self.expression()?]);
            if !self.cursor.sees("}") {
                self.cursor.expect(";")?;
            }
        }
        Ok(Kind::Extend(None, entries))
    }

    fn array(&mut self) -> Parsed<Kind> {
        let elements = self.expressions(">")?;
        if !self.cursor.eat("as") {
            return Ok(Kind::ArrayValue(None, elements));
        }
        self.cursor.expect_all(["Arr", "("])?;
        let ty = self.cursor.ty()?;
        self.cursor.expect(")").map(|()| Kind::ArrayValue(Some(ty), elements))
    }
}
