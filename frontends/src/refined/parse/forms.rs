//! Formulas and values of the logic, which are S-expressions.

use isopath_engine::Value;
use isopath_vocabulary::refined::{Node, kinds};

use crate::refined::{Cursor, Form, Parsed, Shape, Sort};

impl Cursor<'_> {
    pub(super) fn literal(&mut self) -> Option<Value> {
        let (token, logic) = (self.peek(), self.own.logic);
        let value = match (token.sort, token.text) {
            (Sort::Number, written) => logic.number(written),
            (Sort::Text, quoted) => logic.text(&quoted[1..quoted.len() - 1]),
            (_, "true") => logic.constant(kinds::TRUE),
            (_, "false") => logic.constant(kinds::FALSE),
            (_, "null") => logic.constant(kinds::NULL),
            (_, "undefined") => logic.constant(kinds::UNDEFINED),
            (_, "NaN") => logic.constant(kinds::NAN),
            (_, "empty") => logic.make(Node::Empty),
            _ => return None,
        };
        self.take();
        Some(value)
    }

    pub(in crate::refined) fn form(&mut self) -> Parsed<Form> {
        let start = self.span();
        let shape = self.nested(|this| match () {
            _ if let Some(literal) = this.literal() => Ok(Shape::Literal(literal)),
            _ if this.eat("{") => this.list("}", Self::form).map(Shape::Several),
            _ if this.eat("[") => this.list("]", Self::form).map(Shape::Several),
            _ if this.eat("(") => this.compound().and_then(|shape| this.expect(")").map(|()| shape)),
            _ => Ok(Shape::Word(this.word("a formula or a value")?.text)),
        })?;
        Ok(Form { span: self.since(start), shape })
    }

    fn compound(&mut self) -> Parsed<Shape> {
        let (first, second) = (self.peek(), self.after_item());
        if second == "::" {
            let value = self.form()?;
            self.take();
            return Ok(Shape::HasTerm(self.ty()?, value.into()));
        }
        if first.sort == Sort::Upper || matches!(first.text, "{" | "[" | "(") || second == ":" {
            return Ok(Shape::Satisfies(self.ty()?, self.form()?.into()));
        }
        if first.sort != Sort::Lower && !["=", "<", "<=", ">", ">=", "+", "-"].contains(&first.text) {
            return self.expected("an operator, a predicate or a type");
        }
        self.take();
        if first.text == "forall" {
            let mut names = Vec::new();
            self.expect("(")?;
            while !self.eat(")") {
                names.push(self.word("a variable")?);
            }
            return Ok(Shape::Forall(names, self.form()?.into()));
        }
        let mut operands = Vec::new();
        while !self.sees(")") {
            match operands.len() {
                1 if first.text == "if" => self.expect("then")?,
                2 if first.text == "if" => self.expect("else")?,
                _ => {}
            }
            operands.push(self.form()?);
        }
        Ok(Shape::Apply(self.word_of(first.text, first.span), operands))
    }
}
