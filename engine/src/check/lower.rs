//! A typed clause to a [`Rule`], whose atoms hold only variables and constants.

use super::declarations::Declarations;
use super::inference::Typing;
use super::scopes::Clause;
use crate::error::{Checked, Name, Span};
use crate::program::{
    Aggregate, Atom, Column, Comparison, Conjunction, Constraint, Expr, Head, Kind, Operator, RECORD_TAG, Rule, Test,
    Variable, float,
};
use crate::store::Value;
use crate::syntax::ast::{self, ExprKind, Literal, Spelling};

pub(super) struct Lowerer<'a> {
    declarations: &'a mut Declarations,
    typing: &'a Typing,
    variables: Vec<Name>,
    /// The body that is being made.
    body: Conjunction,
}

impl<'a> Lowerer<'a> {
    pub fn new(declarations: &'a mut Declarations, typing: &'a Typing, variables: Vec<Name>) -> Self {
        Self { declarations, typing, variables, body: Conjunction::default() }
    }

    /// A clause without a head is a subsumption, which gets the row that it may remove as its head.
    pub fn rule(mut self, clause: &Clause, span: Span) -> Checked<Rule> {
        let heads = clause.heads.iter().map(|head| self.head(head, clause.heads.len()));
        let mut heads = heads.collect::<Checked<Vec<_>>>()?;
        for (index, literal) in clause.body.iter().enumerate() {
            self.literal(literal, heads.is_empty() && index < 2)?;
        }
        if let ([], [lesser, greater, ..]) = (&heads[..], &self.body.atoms[..]) {
            if lesser.relation != greater.relation {
                return Err(greater.span.mistake("both sides of `<=` must be the same relation"));
            }
            let columns = lesser.columns.iter().filter_map(Column::expression).collect();
            heads.push(Head { relation: lesser.relation, columns });
        }
        Ok(Rule { span, heads, body: self.body, variables: self.variables })
    }

    /// An expression that is no part of a rule.
    pub fn alone(mut self, expression: &ast::Expr) -> Checked<Expr> {
        let lowered = self.expression(expression, false)?;
        if self.variables.is_empty() { Ok(lowered) } else { Err(expression.span.mistake("this must have one value")) }
    }

    fn head(&mut self, head: &ast::Atom, heads: usize) -> Checked<Head> {
        let relation = self.declarations.relation(&head.relation)?;
        if heads > 1 && self.declarations.program.relations[relation].stages.is_some() {
            return Err(head.span.mistake("a deferred relation must be the only head of its rule"));
        }
        if self.declarations.takes_overflow(relation) {
            return Err(head.span.mistake("a relation that takes refused rows has no rules of its own"));
        }
        let columns = head.arguments.iter().map(|argument| self.expression(argument, false));
        Ok(Head { relation, columns: columns.collect::<Checked<_>>()? })
    }

    /// With `names_columns`, rows that differ only in a wildcard's column are different matches.
    fn literal(&mut self, literal: &Literal, names_columns: bool) -> Checked<()> {
        match literal {
            Literal::Atom { atom, negated } => {
                let mut columns = Vec::new();
                for argument in &atom.arguments {
                    if matches!(argument.kind, ExprKind::Wildcard) && (*negated || !names_columns) {
                        columns.push(Column::Any);
                    } else {
                        let value = self.expression(argument, true)?;
                        columns.push(self.body.column(value, &mut || fresh(&mut self.variables, "", argument.span)));
                    }
                }
                let relation = self.declarations.relation(&atom.relation)?;
                self.body.atoms.push(Atom { relation, negated: *negated, columns, span: atom.span });
            }
            Literal::Compare(Comparison::Equal, left, right) => {
                let sides = (self.expression(left, true)?, self.expression(right, true)?);
                self.body.equate(sides.0, sides.1, &mut || fresh(&mut self.variables, "", left.span));
            }
            Literal::Compare(comparison, left, right) => {
                let kind = if comparison.orders() { self.kind(left) } else { Kind::Number };
                let (left, right) = (self.expression(left, false)?, self.expression(right, false)?);
                let test = Test { comparison: *comparison, kind };
                self.body.constraints.push(Constraint::Compare { test, left, right });
            }
            Literal::Aggregate(written) => self.aggregate(written)?,
        }
        Ok(())
    }

    fn aggregate(&mut self, written: &ast::Aggregate) -> Checked<()> {
        let ExprKind::Variable(result) = written.result.kind else { unreachable!("the parser made a variable") };
        let outer = std::mem::take(&mut self.body);
        written.body.iter().try_for_each(|literal| self.literal(literal, true))?;
        let (kind, value) = match &written.value {
            Some(value) => (self.kind(value), self.expression(value, false)?),
            None => (Kind::Number, Expr::Constant(0)),
        };
        let (body, group) = (std::mem::replace(&mut self.body, outer), written.group.clone());
        let (fold, span) = (written.fold, written.result.span);
        self.body.aggregates.push(Aggregate { result, fold, kind, value, group, body, span });
        Ok(())
    }

    /// `is_matched` says that it may get its value from outside, so that it may hold wildcards.
    fn expression(&mut self, expression: &ast::Expr, is_matched: bool) -> Checked<Expr> {
        let (span, store) = (expression.span, self.declarations.program.store.clone());
        let operands = expression.operands.iter();
        let operands = operands.map(|operand| self.expression(operand, is_matched && expression.is_pattern()));
        let mut operands = operands.collect::<Checked<Vec<_>>>()?;
        let operator = match &expression.kind {
            ExprKind::Variable(variable) => return Ok(Expr::Variable(*variable)),
            ExprKind::Wildcard if is_matched => return Ok(Expr::Variable(fresh(&mut self.variables, "_", span))),
            ExprKind::Wildcard | ExprKind::Named(_) => {
                return Err(span.mistake("`_` has no value here: it may stand only in a body's atom or equation"));
            }
            ExprKind::Integer { value, spelling } => {
                return self.integer(*value, *spelling, expression).map(Expr::Constant);
            }
            ExprKind::Float(number) => return Ok(Expr::Constant(float(*number))),
            ExprKind::Text(text) => return Ok(Expr::Constant(store.symbol(text))),
            ExprKind::Cast(_) => return Ok(operands.remove(0)),
            ExprKind::Nil => Operator::PACK,
            ExprKind::Record => {
                operands.insert(0, Expr::Constant(RECORD_TAG));
                Operator::PACK
            }
            ExprKind::Branch(name) => {
                operands.insert(0, Expr::Constant(self.declarations.type_names.branch(name)?.1));
                Operator::PACK
            }
            ExprKind::Functor(name) => self.declarations.functor(name)?.operator,
            ExprKind::Intrinsic(intrinsic) if intrinsic.name == "range" => {
                let variable = fresh(&mut self.variables, "", span);
                self.body.constraints.push(Constraint::equal(variable, Expr::Range(self.kind(expression), operands)));
                return Ok(Expr::Variable(variable));
            }
            ExprKind::Intrinsic(intrinsic) => {
                self.declarations.intrinsic(intrinsic, self.kind(&expression.operands[0]))
            }
        };
        let applied = Expr::Apply(operator, operands);
        Ok(applied.value(&|_| None, &self.declarations.program.functors).map_or(applied, Expr::Constant))
    }

    fn integer(&self, value: i64, spelling: Spelling, expression: &ast::Expr) -> Checked<Value> {
        match self.kind(expression) {
            Kind::Float => Ok(float(value as f32)),
            Kind::Number if spelling == Spelling::Decimal && i32::try_from(value).is_err() => {
                Err(expression.span.mistake("this number does not fit in 32 bits with a sign"))
            }
            _ => Ok(value as Value),
        }
    }

    fn kind(&self, expression: &ast::Expr) -> Kind {
        self.typing.kind_of(expression, &self.declarations.program.types)
    }
}

fn fresh(variables: &mut Vec<Name>, name: &str, span: Span) -> Variable {
    variables.push(Name { text: name.to_owned(), span });
    variables.len() - 1
}
