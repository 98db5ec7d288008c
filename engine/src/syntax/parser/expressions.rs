use super::Parser;
use crate::error::{Checked, Span};
use crate::program::{Fold, Intrinsic, unescape};
use crate::syntax::ast::{Aggregate, Expr, ExprKind, Literal, Spelling};
use crate::syntax::lexer::Token;

/// From the weakest to the strongest.
const INFIX: [&[&str]; 10] = [
    &["lor"],
    &["lxor"],
    &["land"],
    &["bor"],
    &["bxor"],
    &["band"],
    &["bshl", "bshr", "bshru"],
    &["+", "-"],
    &["*", "/", "%"],
    &["^"],
];
const POWER: usize = INFIX.len() - 1;

/// Each level may copy the body of the one inside it, so an aggregate counts as this many levels of nesting.
const AGGREGATE_DEPTH: usize = 8;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Checked<Expr> {
        self.binary(0)
    }

    /// The operator `ahead` tokens on, and its strength.
    pub(super) fn infix(&self, ahead: usize) -> Option<(&'static Intrinsic, usize)> {
        let word = Some(self.word(ahead)).filter(|_| matches!(self.peek(ahead), Token::Operator | Token::Name))?;
        let strength = INFIX.iter().position(|level| level.contains(&word))?;
        Some((Intrinsic::named(word)?, strength))
    }

    fn binary(&mut self, weakest: usize) -> Checked<Expr> {
        let outer = self.depth;
        let mut left = self.nested(Self::operand)?;
        while let Some((operator, strength)) = self.infix(0).filter(|found| found.1 >= weakest) {
            self.advance();
            self.descend()?;
            let right = self.binary((strength + 1).min(POWER))?;
            let span = left.span.to(right.span);
            left = Expr::new(ExprKind::Intrinsic(operator), vec![left, right], span);
        }
        self.depth = outer;
        Ok(left)
    }

    fn operand(&mut self) -> Checked<Expr> {
        let (start, word) = (self.span(), self.word(0));
        let arguments = |parser: &mut Self| parser.enclosed(Token::Open, Self::expression);
        let (kind, operands) = match (self.peek(0), word) {
            (Token::Integer, _) => {
                let (value, spelling) = self.integer()?;
                (ExprKind::Integer { value, spelling }, Vec::new())
            }
            (Token::Float, _) => {
                let value = word.parse().ok().filter(|value: &f32| value.is_finite());
                self.leaf(ExprKind::Float(value.ok_or_else(|| start.mistake("this number does not fit in 32 bits"))?))
            }
            (Token::Text, _) => self.leaf(ExprKind::Text(unescape(word))),
            (Token::OpenBracket, _) => (ExprKind::Record, self.enclosed(Token::OpenBracket, Self::expression)?),
            (Token::At, _) => {
                self.advance();
                (ExprKind::Functor(self.name()?), arguments(self)?)
            }
            (Token::Dollar, _) if self.peek(1) == Token::Name => {
                self.advance();
                let branch = ExprKind::Branch(self.qualified()?);
                (branch, if self.peek(0) == Token::Open { arguments(self)? } else { Vec::new() })
            }
            (Token::Dollar, _) | (_, "autoinc") => {
                return Err(
                    start.mistake("`autoinc` and `$` are not supported: they depend on the order of evaluation")
                );
            }
            (Token::Open, _) => {
                self.advance();
                let inner = self.expression()?;
                self.expect(Token::Close, "`)`")?;
                (inner.kind, inner.operands)
            }
            (_, "-" | "bnot" | "lnot") => return self.prefixed(),
            (_, "_") => self.leaf(ExprKind::Wildcard),
            (_, "nil") => self.leaf(ExprKind::Nil),
            (Token::Name, _) if let Some(fold) = self.fold() => return self.aggregate(fold),
            (_, "as") if self.peek(1) == Token::Open => {
                self.next += 2;
                let operand = self.expression()?;
                self.expect(Token::Comma, "`,` and a type")?;
                let ty = self.qualified()?;
                self.expect(Token::Close, "`)`")?;
                (ExprKind::Cast(ty), vec![operand])
            }
            (Token::Name, _) if self.peek(1) == Token::Open => {
                let found = Intrinsic::named(word);
                let found = found.ok_or_else(|| start.mistake(format!("there is no functor `{word}`")))?;
                self.advance();
                (ExprKind::Intrinsic(found), arguments(self)?)
            }
            (Token::Name, _) => self.leaf(ExprKind::Named(word.to_owned())),
            _ => return Err(self.unexpected("a value")),
        };
        Ok(Expr::new(kind, operands, self.since(start)))
    }

    fn leaf(&mut self, kind: ExprKind) -> (ExprKind, Vec<Expr>) {
        self.advance();
        (kind, Vec::new())
    }

    fn prefixed(&mut self) -> Checked<Expr> {
        let (word, start) = (self.word(0), self.advance());
        let operand = self.binary(POWER)?;
        let span = self.since(start);
        Ok(match (word, &operand.kind) {
            ("-", &ExprKind::Integer { value, spelling: Spelling::Decimal }) => Expr::integer(-value, span),
            _ => Expr::new(ExprKind::Intrinsic(Intrinsic::prefix(word)), vec![operand], span),
        })
    }

    /// `min(a, b)` is a functor. And the names of aggregates are free for variables where no body can follow.
    fn fold(&self) -> Option<Fold> {
        let fold = match self.word(0) {
            "count" => return (self.peek(1) == Token::Colon).then_some(Fold::Count),
            "sum" => Fold::Sum,
            "mean" => Fold::Mean,
            "min" => Fold::Min,
            "max" => Fold::Max,
            _ => return None,
        };
        match self.peek(1) {
            Token::Open => !self.group(1).1,
            Token::Name | Token::Integer | Token::Float | Token::Text | Token::At => true,
            _ => self.word(1) == "-",
        }
        .then_some(fold)
    }

    fn aggregate(&mut self, fold: Fold) -> Checked<Expr> {
        let start = self.advance();
        let outer = std::mem::take(&mut self.aggregates);
        self.depth += AGGREGATE_DEPTH;
        let value = (fold != Fold::Count).then(|| self.expression()).transpose()?;
        let mut body = std::mem::take(&mut self.aggregates);
        self.expect(Token::Colon, "`:` and the aggregate's body")?;
        if self.eat(Token::OpenBrace) {
            let alternatives = <[_; 1]>::try_from(self.disjunction(false)?);
            let cause = "`;` inside an aggregate is not supported; give the alternatives a relation of their own";
            let [only] = alternatives.map_err(|_| self.since(start).mistake(cause))?;
            body.extend(only);
            self.expect(Token::CloseBrace, "`}`")?;
        } else {
            body.push(Literal::Atom { atom: self.atom()?, negated: false });
        }
        body.extend(std::mem::replace(&mut self.aggregates, outer));
        self.depth -= AGGREGATE_DEPTH;
        Ok(self.take_out(fold, value, body, self.since(start)))
    }

    /// Makes an aggregate a literal of its own, and returns the variable that has its result.
    pub(super) fn take_out(&mut self, fold: Fold, value: Option<Expr>, body: Vec<Literal>, span: Span) -> Expr {
        self.made_variables += 1;
        let result = Expr::new(ExprKind::Named(format!("#{}", self.made_variables)), Vec::new(), span);
        let aggregate = Aggregate { result: result.clone(), fold, value, body, group: Vec::new() };
        self.aggregates.push(Literal::Aggregate(Box::new(aggregate)));
        result
    }

    pub(super) fn integer(&mut self) -> Checked<(i64, Spelling)> {
        let span = self.expect(Token::Integer, "a number")?;
        let text = span.text(self.files);
        let digits = text.trim_end_matches('u');
        let (value, spelling) = match digits.split_at_checked(2) {
            Some(("0x", digits)) => (u32::from_str_radix(digits, 16), Spelling::Bits),
            Some(("0b", digits)) => (u32::from_str_radix(digits, 2), Spelling::Bits),
            _ => (digits.parse(), Spelling::Decimal),
        };
        let value = value.map_err(|_| span.mistake("this number does not fit in 32 bits"))?;
        Ok((value.into(), if digits == text { spelling } else { Spelling::Unsigned }))
    }
}
