//! Types and heaps.

use crate::refined::{Arrow, Cell, Content, Cursor, Instantiation, Parameter, Parsed, Same, Sort, Type, Word};

impl Cursor<'_> {
    pub(in crate::refined) fn ty(&mut self) -> Parsed<Type> {
        self.nested(|this| {
            let start = this.next;
            let is_quantified = this.sees("[") && !this.is_at_pair("[", "[") && !this.is_at_pair("[", "|");
            let mut arrow = if is_quantified { this.quantifiers()? } else { Arrow::default() };
            if this.eat("(") {
                arrow.is_tuple = true;
                arrow.parameters =
                    this.separated(",", &[")", "..."], |this| this.parameter(&mut arrow.locations, Self::ty))?;
                arrow.others = this.eat("...").then(|| this.ty()).transpose()?;
                this.expect(")")?;
            } else {
                let parameter = this.parameter(&mut arrow.locations, Self::simple_type)?;
                if !is_quantified && parameter.name.is_none() && !this.sees("->") {
                    return Ok(parameter.ty);
                }
                arrow.parameters.push(parameter);
            }
            this.arrow(arrow, start)
        })
    }

    fn quantifiers(&mut self) -> Parsed<Arrow> {
        let mut arrow = Arrow::default();
        self.expect("[")?;
        for words in [&mut arrow.types, &mut arrow.locations, &mut arrow.heaps] {
            *words = self.separated(",", &[";", "]"], |this| this.word("a variable"))?;
            self.eat(";");
        }
        self.expect("]").map(|()| arrow)
    }

    fn binder(&mut self) -> Option<Word> {
        let [name, colon] = [0, 1].map(|count| self.ahead(count));
        let is_binder = matches!(name.sort, Sort::Lower | Sort::Upper) && colon.text == ":";
        self.next += 2 * usize::from(is_binder);
        is_binder.then(|| self.word_of(name.text, name.span))
    }

    fn parameter(&mut self, locations: &mut Vec<Word>, ty: fn(&mut Self) -> Parsed<Type>) -> Parsed<Parameter> {
        let name = self.binder();
        if !self.sees("Ref") || self.ahead(1).text == "(" {
            return Ok(Parameter { name, ty: ty(self)? });
        }
        let span = self.take().span;
        let location = name.unwrap_or_else(|| self.word_of(&format!("L{}", locations.len() + 1), span));
        locations.push(location);
        let ty = Type::Ref(location);
        Ok(Parameter { name, ty: if self.eat("?") { Type::Optional(ty.into()) } else { ty } })
    }

    /// What follows the domain. The arrow's first token is at `start`.
    fn arrow(&mut self, mut arrow: Arrow, start: usize) -> Parsed<Type> {
        let (this, span) = (self.own.logic.store().symbol("this"), self.span());
        let takes_this = arrow.parameters.first().and_then(|first| first.name).is_some_and(|name| name.text == this);
        if self.own.is_script && arrow.is_tuple && !takes_this {
            let ty = Type::Named(self.word_of("Top", span));
            arrow.parameters.insert(0, Parameter { name: Some(Word { text: this, span }), ty });
        }
        let has_heaps = self.eat("/");
        if has_heaps {
            arrow.before = self.heap(&mut arrow.heaps)?;
        }
        self.expect("->")?;
        arrow.result = Some(self.ty()?);
        if has_heaps {
            self.expect("/")?;
            self.output_heap(&mut arrow)?;
        }
        let prototypes = arrow.locations.iter().map(|it| format!("{}.pro", self.own.logic.store().text(it.text)));
        let used = prototypes.filter_map(|name| self.tokens[start..self.next].iter().find(|it| it.text == name));
        let used = Vec::from_iter(used.map(|token| self.word_of(token.text, token.span)));
        arrow.locations.extend(used);
        Ok(Type::Arrow(arrow.into()))
    }

    fn same(&mut self) -> Option<Same> {
        let is_exact = self.eat("same") || self.eat("sameExact");
        is_exact.then_some(Same::Exact).or_else(|| self.eat("sameType").then_some(Same::Type))
    }

    fn output_heap(&mut self, arrow: &mut Arrow) -> Parsed<()> {
        arrow.rest = self.same();
        if arrow.rest.is_none() {
            arrow.after = self.heap(&mut arrow.heaps)?;
        }
        Ok(())
    }

    fn heap(&mut self, variables: &mut Vec<Word>) -> Parsed<Vec<Cell>> {
        if self.ahead(1).text == "+" {
            variables.push(self.word("a heap variable")?);
            self.take();
        }
        self.expect("(")?;
        self.list(")", Self::cell)
    }

    /// The heap before each round, and the one on exit. A switch has only the second.
    pub(in crate::refined) fn loop_heaps(&mut self, is_switch: bool) -> Parsed<Arrow> {
        let mut arrow = Arrow::default();
        if self.eat("[") {
            arrow.heaps = self.list("]", |this| this.word("a heap variable"))?;
        }
        if !is_switch {
            arrow.before = self.heap(&mut arrow.heaps)?;
            self.expect("->")?;
        }
        self.output_heap(&mut arrow).map(|()| arrow)
    }

    pub(in crate::refined) fn state(&mut self) -> Parsed<Option<Word>> {
        match () {
            _ if self.eat("frzn") => Ok(None),
            _ if self.eat("thwd") => self.word("a location").map(Some),
            _ => self.expected("`frzn` or `thwd`"),
        }
    }

    pub(in crate::refined) fn cell(&mut self) -> Parsed<Cell> {
        let location = self.word("a location")?;
        if !self.eat(":") && !self.eat("|->") {
            return self.expected("`:` or `|->`");
        }
        if matches!(self.peek().text, "frzn" | "thwd") {
            return Ok(Cell { location, content: Content::State(self.state()?) });
        }
        if let Some(same) = self.same() {
            return Ok(Cell { location, content: Content::Same(same) });
        }
        let (name, ty, mut is_invariant) = (self.binder(), self.ty()?, false);
        if self.eat("[") {
            let Some(same) = self.same() else { return self.expected("`sameExact` or `sameType`") };
            is_invariant = same == Same::Type;
            self.expect("]")?;
        }
        let link = self.eat(">").then(|| self.word("a location")).transpose()?;
        Ok(Cell { location, content: Content::Typed { name, ty, is_invariant, link } })
    }

    pub(in crate::refined) fn instantiation(&mut self) -> Parsed<Instantiation> {
        self.expect("[")?;
        let types = self.separated(",", &[";", "]"], Self::ty)?;
        self.eat(";");
        let locations = self.separated(",", &[";", "]"], |this| this.word("a location"))?;
        self.eat(";");
        self.expect("]").map(|()| Instantiation { types, locations })
    }

    fn simple_type(&mut self) -> Parsed<Type> {
        let ty = match self.peek().text {
            "{" => self.braces()?,
            "<" => self.array_tuple(&[">"])?,
            "[" if self.is_at_pair("[", "|") => self.array_tuple(&["|", "]"])?,
            "[" if self.is_at_pair("[", "[") => {
                self.next += 2;
                let components = self.list("]", |this| Ok(Parameter { name: this.binder(), ty: this.ty()? }))?;
                self.expect("]").map(|()| Type::Tuple(components))?
            }
            name @ ("Ref" | "Arr") => {
                self.expect_all([name, "("])?;
                let ty =
                    if name == "Ref" { Type::Ref(self.word("a location")?) } else { Type::Array(self.ty()?.into()) };
                self.expect(")").map(|()| ty)?
            }
            name if self.is_at_pair(name, "[") && !self.ahead(2).text.starts_with("same") => {
                let name = self.word("a type")?;
                self.take();
                Type::Data(name, self.list("]", Self::ty)?)
            }
            _ => Type::Named(self.word("a type")?),
        };
        Ok(if self.eat("?") { Type::Optional(ty.into()) } else { ty })
    }

    fn array_tuple(&mut self, closers: &[&str]) -> Parsed<Type> {
        self.next += closers.len();
        let elements = self.separated(",", &[closers[0], "..."], Self::ty)?;
        let is_open = self.eat("...");
        closers.iter().try_for_each(|closer| self.expect(closer)).map(|()| Type::ArrayTuple { elements, is_open })
    }

    fn braces(&mut self) -> Parsed<Type> {
        self.expect("{")?;
        let (first, second) = (self.peek(), self.after_item());
        let ty = match first.text {
            _ if second == ":" => return self.record(),
            "TRU" | "FLS" | "(" if !matches!(second, "->" | "/") => Type::Such(None, self.form()?.into()),
            _ if first.sort == Sort::Lower && second == "|" => {
                let name = self.word("a name")?;
                self.take();
                Type::Such(Some(name), self.form()?.into())
            }
            _ => {
                let base = self.ty()?;
                self.expect("|")?;
                Type::Refined(base.into(), self.form()?.into())
            }
        };
        self.expect("}").map(|()| ty)
    }

    /// What follows the opening brace.
    pub(super) fn record(&mut self) -> Parsed<Type> {
        let fields = self.separated(",", &["}", "_"], |this| {
            let key = match this.peek().sort {
                Sort::Lower | Sort::Upper | Sort::Text => this.take().text.trim_matches('"'),
                _ => return this.expected("a key"),
            };
            this.expect(":")?;
            Ok((this.own.logic.text(key), this.ty()?))
        })?;
        let is_closed = self.eat("_");
        if is_closed {
            self.expect_all([":", "Bot"])?;
        }
        self.expect("}").map(|()| Type::Record { fields, is_closed })
    }
}
