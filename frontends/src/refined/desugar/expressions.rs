//! Expressions and operators.

use isopath_vocabulary::refined::kinds;
use oxc_ast::ast::{self, Expression};
use oxc_span::GetSpan;

use super::{Desugarer, unsupported};
use crate::Span;
use crate::refined::{Action, Cursor, Expr, Instantiation, Kind, Parsed};

const OPERATORS: [&str; 20] =
    ["+", "-", "*", "/", "%", "**", "&", "|", "^", "<<", ">>", ">>>", "<", "<=", ">", ">=", "==", "!=", "===", "!=="];

pub(super) fn binary(operator: &str, left: Expr, right: Expr, span: Span) -> Parsed<Kind> {
    match OPERATORS.into_iter().find(|known| *known == operator) {
        Some(operator) => Ok(Kind::Binary(operator, left.into(), right.into())),
        None => unsupported(span, &format!("operator `{operator}`")),
    }
}

impl<'a> Desugarer<'a> {
    pub(super) fn expression(&mut self, expression: &'a Expression<'a>) -> Parsed<Expr> {
        self.nested(expression.span(), |this| this.kind(expression))
    }

    pub(super) fn boxed(&mut self, expression: &'a Expression<'a>) -> Parsed<Box<Expr>> {
        self.expression(expression).map(Box::new)
    }

    fn kind(&mut self, expression: &'a Expression<'a>) -> Parsed<Kind> {
        let (span, logic) = (expression.span(), self.logic);
        Ok(match expression {
            Expression::BooleanLiteral(it) => {
                Kind::Literal(logic.constant(if it.value { kinds::TRUE } else { kinds::FALSE }))
            }
            Expression::NullLiteral(_) => Kind::Literal(logic.constant(kinds::NULL)),
            Expression::NumericLiteral(it) => {
                let is_whole = !it.base.is_base_10() || !self.annotations.source(span).contains(['.', 'e', 'E']);
                Kind::Literal(logic.number(&if is_whole { it.value.to_string() } else { format!("{:?}", it.value) }))
            }
            Expression::StringLiteral(it) if it.value == "#extern" => {
                match self.annotations.read([span.start; 2], Cursor::ty)? {
                    Some(ty) => Kind::Extern(ty),
                    None => Kind::Literal(logic.text(&it.value)),
                }
            }
            Expression::StringLiteral(it) => Kind::Literal(logic.text(&it.value)),
            Expression::Identifier(it) => match self.global_named(expression) {
                Some("undefined") => Kind::Literal(logic.constant(kinds::UNDEFINED)),
                Some("NaN") => Kind::Literal(logic.constant(kinds::NAN)),
                Some("Infinity") => Kind::Literal(logic.number("Infinity")),
                _ => {
                    self.note_global(expression);
                    Kind::Name(self.name(it))
                }
            },
            Expression::ThisExpression(_) => Kind::Name(self.global("this")),
            Expression::FunctionExpression(it) => Kind::Function(self.function(it)?.into()),
            Expression::ArrowFunctionExpression(it) if !it.r#async => Kind::Function(self.arrow(it)?.into()),
            Expression::ObjectExpression(it) => self.object(it)?,
            Expression::ArrayExpression(it) => self.array(it)?,
            Expression::TemplateLiteral(it) => match it.single_quasi() {
                Some(text) => Kind::Literal(logic.text(&text)),
                None => Kind::Template(it.expressions.iter().map(|it| self.expression(it)).collect::<Parsed<_>>()?),
            },
            Expression::ChainExpression(it) => self.chain(it)?,
            Expression::UnaryExpression(it) => match it.operator.as_str() {
                "delete" => self.delete(&it.argument)?,
                "void" => Kind::Block(vec![self.expression(&it.argument)?, self.undefined(span)]),
                operator => Kind::Unary(operator, self.boxed(&it.argument)?),
            },
            Expression::BinaryExpression(it) if it.operator.is_in() => {
                let (mut items, key) = (Vec::new(), self.expression(&it.left)?);
                let (key, given) =
                    (self.once(key, &mut items), self.given([it.left.span().end, it.right.span().start])?);
                let operands = vec![self.expression(&it.right)?, key()];
                items.push(Expr::new(span, Kind::Access { action: Action::Has, given, operands }));
                Kind::Block(items)
            }
            Expression::BinaryExpression(it) => {
                self.note_conversion(it);
                binary(it.operator.as_str(), self.expression(&it.left)?, self.expression(&it.right)?, span)?
            }
            Expression::LogicalExpression(it) => {
                let operands = [self.expression(&it.left)?, self.expression(&it.right)?];
                self.logical(it.operator, operands)
            }
            Expression::ConditionalExpression(it) => {
                Kind::If(self.boxed(&it.test)?, self.boxed(&it.consequent)?, self.boxed(&it.alternate)?)
            }
            Expression::SequenceExpression(it) => {
                Kind::Block(it.expressions.iter().map(|it| self.expression(it)).collect::<Parsed<_>>()?)
            }
            Expression::AssignmentExpression(it) => self.assignment(it)?,
            Expression::UpdateExpression(it) => self.update(it)?,
            Expression::CallExpression(it) => self.call(it)?,
            Expression::NewExpression(it) => self.construct(it)?,
            _ if let Some(member) = expression.as_member_expression() => {
                let (given, operands) = self.member(member)?;
                Kind::Access { action: Action::Get, given, operands: operands.into() }
            }
            _ => return unsupported(span, "expression of this kind"),
        })
    }

    /// The name, if the expression is one that the file does not declare.
    pub(super) fn global_named(&self, expression: &'a Expression<'a>) -> Option<&'a str> {
        let Expression::Identifier(identifier) = expression else { return None };
        (self.name(identifier).id == 0).then_some(identifier.name.as_str())
    }

    /// The dissertation's programs have three globals that JavaScript lacks.
    pub(super) fn note_global(&mut self, expression: &'a Expression<'a>) {
        let remedy = match self.global_named(expression) {
            Some("assert") => "import it from `node:assert`",
            Some("isArray") => "write `Array.isArray`",
            Some("assume") => "the checker takes its argument on trust",
            _ => return,
        };
        let name = self.annotations.source(expression.span());
        self.warn(expression.span(), format!("JavaScript has no global `{name}`; {remedy}"));
    }

    /// `==` calls those methods of an object that it compares with a primitive.
    fn note_conversion(&mut self, binary: &ast::BinaryExpression) {
        let is_loose = matches!(binary.operator.as_str(), "==" | "!=")
            && ![&binary.left, &binary.right].iter().any(|it| it.is_null_or_undefined());
        if is_loose && self.has_converters {
            self.warn(
                binary.span,
                "`==` may call `toString` or `valueOf`, which is not checked; write `===`".to_owned(),
            );
        }
    }

    pub(super) fn logical(&mut self, operator: ast::LogicalOperator, [left, right]: [Expr; 2]) -> Kind {
        if !operator.is_coalesce() {
            return Kind::Logical { is_and: operator.is_and(), left: left.into(), right: right.into() };
        }
        let (span, mut items) = (left.span, Vec::new());
        let left = self.once(left, &mut items);
        items.push(Expr::new(span, Kind::If(self.is_missing(left(), "==").into(), right.into(), left().into())));
        Kind::Block(items)
    }

    fn chain(&mut self, chain: &'a ast::ChainExpression<'a>) -> Parsed<Kind> {
        let label = self.temporary();
        self.chains.push(label);
        let kind = match (&chain.expression, chain.expression.as_member_expression()) {
            (ast::ChainElement::CallExpression(call), _) => self.call(call)?,
            (_, Some(member)) => self.member(member).map(|(given, operands)| Kind::Access {
                action: Action::Get,
                given,
                operands: operands.into(),
            })?,
            _ => return unsupported(chain.span, "expression of this kind"),
        };
        self.chains.pop();
        Ok(Kind::Label(label, Expr::new(chain.span, kind).into()))
    }

    /// The value before a `?.`, which ends the chain if it is null or undefined.
    pub(super) fn unless_nullish(&mut self, value: Expr) -> Expr {
        let (span, mut items, Some(&label)) = (value.span, Vec::new(), self.chains.last()) else { return value };
        let (value, stop) =
            (self.once(value, &mut items), Expr::new(span, Kind::Break(label, self.undefined(span).into())));
        items.push(Expr::new(span, Kind::If(self.is_missing(value(), "==").into(), stop.into(), value().into())));
        Expr::new(span, Kind::Block(items))
    }

    pub(super) fn given(&mut self, range: [u32; 2]) -> Parsed<Option<Instantiation>> {
        let span = self.annotations.take_by_form(range, true);
        span.map(|span| self.annotations.parse(span, Cursor::instantiation)).transpose()
    }
}
