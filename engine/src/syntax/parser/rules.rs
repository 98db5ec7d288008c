//! Rules, with their bodies brought into disjunctive normal form as they are read.

use super::Parser;
use crate::error::Checked;
use crate::program::{Comparison, Fold, Intrinsic};
use crate::syntax::ast::{Atom, Expr, ExprKind, Literal, Rule};
use crate::syntax::lexer::Token;

const MAX_ALTERNATIVES: usize = 4096;
/// The time to order a body's joins grows with the cube of their number.
const MAX_LITERALS: usize = 300;

type Alternatives = Vec<Vec<Literal>>;

impl Parser<'_> {
    pub(super) fn rule(&mut self) -> Checked<Rule> {
        let start = self.span();
        let (mut heads, mut leading) = (self.list(Self::atom)?, Vec::new());
        let is_subsumption = heads.len() == 1 && self.eat_word("<=");
        if is_subsumption {
            let pair = heads.drain(..).chain([self.atom()?]);
            leading.extend(pair.map(|atom| Literal::Atom { atom, negated: false }));
        }
        let trailing = std::mem::take(&mut self.aggregates);
        let mut alternatives = if self.eat(Token::If) { self.disjunction(false)? } else { vec![Vec::new()] };
        self.expect(Token::Dot, "`.` at the end of the rule")?;
        for body in &mut alternatives {
            body.splice(0..0, leading.iter().cloned());
            body.extend_from_slice(&trailing);
        }
        Ok(Rule { heads, alternatives, is_subsumption, span: self.since(start) })
    }

    /// Under `negated`, it gives the negation of what it reads, by De Morgan's laws.
    pub(super) fn disjunction(&mut self, negated: bool) -> Checked<Alternatives> {
        self.chain(Token::Semicolon, negated, |parser| {
            parser.chain(Token::Comma, !negated, |parser| parser.factor(negated))
        })
    }

    fn chain(
        &mut self,
        separator: Token,
        all_must_hold: bool,
        part: impl Fn(&mut Self) -> Checked<Alternatives>,
    ) -> Checked<Alternatives> {
        let start = self.span();
        let mut so_far = part(self)?;
        while self.eat(separator) {
            let mut next = part(self)?;
            if (if all_must_hold { so_far.len() * next.len() } else { so_far.len() + next.len() }) > MAX_ALTERNATIVES {
                return Err(start.mistake(format!("this body has more than {MAX_ALTERNATIVES} alternatives")));
            }
            match &mut next[..] {
                _ if !all_must_hold => so_far.extend(next),
                [only] if so_far.len() == 1 => so_far[0].append(only),
                [only] => so_far.iter_mut().for_each(|before| before.extend_from_slice(only)),
                _ => {
                    let pairs = so_far.iter().flat_map(|before| next.iter().map(move |after| (before, after)));
                    so_far = pairs.map(|(before, after)| [&before[..], after].concat()).collect();
                }
            }
            if all_must_hold && so_far.iter().any(|body| body.len() > MAX_LITERALS) {
                return Err(start.mistake(format!("this body has more than {MAX_LITERALS} atoms and tests")));
            }
        }
        Ok(so_far)
    }

    fn factor(&mut self, negated: bool) -> Checked<Alternatives> {
        if self.eat(Token::Not) {
            return self.nested(|parser| parser.factor(!negated));
        }
        if self.peek(0) == Token::Open && !self.operator_follows_group(0) {
            self.advance();
            let alternatives = self.nested(|parser| parser.disjunction(negated))?;
            self.expect(Token::Close, "`)`")?;
            return Ok(alternatives);
        }
        let literal = self.literal(negated)?;
        let mut body = std::mem::take(&mut self.aggregates);
        body.push(literal);
        Ok(vec![body])
    }

    /// Tells `(x + 1) < y` from `(a(x); b(x))`, and `strlen(x) < y` from `a(x)`.
    fn operator_follows_group(&self, open: usize) -> bool {
        let after = self.group(open).0 + 1;
        matches!(self.peek(after), Token::Comparison(_) | Token::Colon) || self.infix(after).is_some()
    }

    fn literal(&mut self, negated: bool) -> Checked<Literal> {
        let start = self.span();
        let truth = |test, holds: bool| Literal::Compare(Comparison::Equal, test, Expr::integer(holds.into(), start));
        if let word @ ("true" | "false") = self.word(0) {
            self.advance();
            return Ok(truth(Expr::integer((word == "true").into(), start), !negated));
        }
        let length = self.qualified_length();
        if self.peek(0) != Token::Name || self.peek(length) != Token::Open || self.operator_follows_group(length) {
            let left = self.expression()?;
            let Token::Comparison(comparison) = self.peek(0) else { return Err(self.unexpected("a comparison")) };
            self.advance();
            let comparison = if negated { comparison.opposite() } else { comparison };
            return Ok(Literal::Compare(comparison, left, self.expression()?));
        }
        let atom = self.atom()?;
        if let Some(test) = Intrinsic::test(&atom.relation.text) {
            return Ok(truth(Expr::new(ExprKind::Intrinsic(test), atom.arguments, atom.span), !negated));
        }
        let mut has_inner_wildcard = false;
        for operand in atom.arguments.iter().flat_map(|argument| &argument.operands) {
            operand.visit(&mut |inner| has_inner_wildcard |= matches!(inner.kind, ExprKind::Wildcard));
        }
        if negated && has_inner_wildcard {
            // There is no one row to look for, so the rows that fit are counted.
            let span = atom.span;
            let count = self.take_out(Fold::Count, None, vec![Literal::Atom { atom, negated: false }], span);
            return Ok(truth(count, false));
        }
        Ok(Literal::Atom { atom, negated })
    }

    pub(super) fn atom(&mut self) -> Checked<Atom> {
        let relation = self.qualified()?;
        let arguments = self.enclosed(Token::Open, Self::expression)?;
        Ok(Atom { arguments, span: self.since(relation.span), relation })
    }
}
