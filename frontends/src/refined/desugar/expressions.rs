//! Literals, operators and calls.

use isopath_vocabulary::refined::kinds;
use oxc_ast::ast::{self, Expression};
use oxc_span::GetSpan;

use super::{Desugarer, call_after, unsupported};
use crate::Span;
use crate::refined::{Action, Binder, Cursor, Expr, Instantiation, Kind, Parsed, Placement, Sort, Storage, Type};

const OPERATORS: [&str; 13] = ["+", "-", "*", "/", "%", "<", "<=", ">", ">=", "==", "!=", "===", "!=="];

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

    fn boxed(&mut self, expression: &'a Expression<'a>) -> Parsed<Box<Expr>> {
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
                _ => Kind::Name(self.name(it)),
            },
            Expression::ThisExpression(_) => Kind::Name(self.global("this")),
            Expression::FunctionExpression(it) => Kind::Function(self.function(it)?),
            Expression::ArrowFunctionExpression(it) if !it.r#async => {
                let unused = Binder { name: self.temporary(), span, storage: Storage::None };
                Kind::Function(self.closure(unused, &it.params, it.body.span(), |this| match &it.body {
                    ast::ArrowFunctionBody::FunctionBody(body) => this.function_body(body),
                    body => this.expression(body.to_expression()),
                })?)
            }
            Expression::ObjectExpression(it) => self.object(it)?,
            Expression::ArrayExpression(it) => {
                let place = self.placement(span)?;
                let elements = it.elements.iter().map(|element| match element.as_expression() {
                    Some(element) => self.expression(element),
                    None => unsupported(element.span(), "holes or spread elements"),
                });
                Kind::ArrayLiteral(place, elements.collect::<Parsed<_>>()?)
            }
            Expression::UnaryExpression(it) => match it.operator.as_str() {
                "delete" => self.delete(&it.argument)?,
                "void" => Kind::Block(vec![self.expression(&it.argument)?, self.undefined(span)]),
                "~" => return unsupported(span, "operator `~`"),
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
                binary(it.operator.as_str(), self.expression(&it.left)?, self.expression(&it.right)?, span)?
            }
            Expression::LogicalExpression(it) if !it.operator.is_coalesce() => Kind::Logical {
                is_and: it.operator.is_and(),
                left: self.boxed(&it.left)?,
                right: self.boxed(&it.right)?,
            },
            Expression::ConditionalExpression(it) => {
                Kind::If(self.boxed(&it.test)?, self.boxed(&it.consequent)?, self.boxed(&it.alternate)?)
            }
            Expression::SequenceExpression(it) => {
                Kind::Block(it.expressions.iter().map(|it| self.expression(it)).collect::<Parsed<_>>()?)
            }
            Expression::AssignmentExpression(it) => self.assignment(it)?,
            Expression::UpdateExpression(it) => self.update(it)?,
            Expression::CallExpression(it) if !it.optional => self.call(it)?,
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

    /// A file that is also run may take `assert` from Node.
    pub(super) fn requires_assert(&self, value: &Expression) -> bool {
        let Expression::CallExpression(call) = value else { return false };
        call.common_js_require().is_some_and(|it| it.value.trim_start_matches("node:").starts_with("assert"))
    }

    pub(super) fn given(&mut self, range: [u32; 2]) -> Parsed<Option<Instantiation>> {
        let span = self.annotations.take_by_form(range, true);
        span.map(|span| self.annotations.parse(span, Cursor::instantiation)).transpose()
    }

    fn placement(&mut self, literal: Span) -> Parsed<Placement> {
        let written = self.annotations.read([literal.start; 2], |cursor| {
            let is_location = matches!(cursor.peek().sort, Sort::Lower | Sort::Upper) && cursor.ahead(1).text != "(";
            let location = is_location.then(|| cursor.word("a location")).transpose()?;
            let ty = (cursor.peek().sort != Sort::End).then(|| cursor.ty()).transpose()?;
            Ok(Placement { location, is_invariant: !matches!(ty, Some(Type::Array(_))), ty })
        });
        written.map(Option::unwrap_or_default)
    }

    fn object(&mut self, object: &'a ast::ObjectExpression<'a>) -> Parsed<Kind> {
        let (place, mut entries) = (self.placement(object.span)?, Vec::new());
        for property in &object.properties {
            let plain = property.as_property().filter(|it| it.kind == ast::PropertyKind::Init && !it.computed);
            let Some((name, plain)) =
                plain.and_then(|it| Some((it.key.static_name().filter(|it| it != "__proto__")?, it)))
            else {
                return unsupported(property.span(), "accessors, computed keys, spread or `__proto__`");
            };
            let mut value = self.expression(&plain.value)?;
            call_after(&mut value, self.logic.store().symbol(&name));
            entries.push([Expr::new(plain.key.span(), Kind::Literal(self.logic.text(&name))), value]);
        }
        Ok(Kind::ObjectLiteral(place, entries))
    }

    pub(super) fn arguments(&mut self, arguments: &'a [ast::Argument<'a>]) -> Parsed<Vec<Expr>> {
        let each = arguments.iter().map(|argument| match argument.as_expression() {
            Some(argument) => self.expression(argument),
            None => unsupported(argument.span(), "spread arguments"),
        });
        each.collect()
    }

    fn call(&mut self, call: &'a ast::CallExpression<'a>) -> Parsed<Kind> {
        let callee_span = call.callee.span();
        if let [only] = &call.arguments[..]
            && let Some(only) = only.as_expression()
        {
            if call.callee.is_specific_id("assert") && self.is_built_in(&call.callee) {
                let written = self.annotations.take_by_form([callee_span.end, only.span().start], false);
                let ty = written.map(|span| self.annotations.parse(span, Cursor::ty)).transpose()?;
                return Ok(Kind::Block(vec![
                    Expr::new(only.span(), Kind::Assert(ty, self.boxed(only)?)),
                    self.undefined(call.span),
                ]));
            }
            if self.global_named(&call.callee) == Some("assume") {
                return Ok(Kind::Assume(self.boxed(only)?));
            }
        }
        let is_primary = call.callee.is_identifier_reference() || callee_span.start > call.span.start;
        let last = callee_span.start - u32::from(!call.callee.is_identifier_reference() && is_primary);
        let given = if is_primary { self.given([call.span.start, last])? } else { None };
        let (mut items, null) = (Vec::new(), Expr::new(callee_span, Kind::Literal(self.logic.constant(kinds::NULL))));
        let (callee, receiver) = match call.callee.as_member_expression() {
            Some(member)
                if matches!(member.static_property_name(), Some("apply" | "call")) && !call.arguments.is_empty() =>
            {
                (self.expression(member.object())?, None)
            }
            Some(member) => {
                let (given, [object, key]) = self.member(member)?;
                let object = self.once(object, &mut items);
                let method = Kind::Access { action: Action::Get, given, operands: vec![object(), key] };
                (Expr::new(callee_span, method), Some(object()))
            }
            None => (self.expression(&call.callee)?, Some(null)),
        };
        let argument = Kind::Tuple(receiver.into_iter().chain(self.arguments(&call.arguments)?).collect());
        let argument = Expr::new(call.span, argument).into();
        items.push(Expr::new(call.span, Kind::Call { callee: callee.into(), given, argument }));
        Ok(Kind::Block(items))
    }

    fn is_built_in(&self, callee: &'a Expression<'a>) -> bool {
        callee
            .get_identifier_reference()
            .map(|it| self.name(it))
            .is_some_and(|it| it.id == 0 || Some(it) == self.node_assert)
    }

    fn construct(&mut self, new: &'a ast::NewExpression<'a>) -> Parsed<Kind> {
        let written = self.annotations.read([new.span.start + 1, new.callee.span().start], |cursor| {
            Ok((Some(cursor.word("a location")?), cursor.eat(">").then(|| cursor.word("a location")).transpose()?))
        })?;
        let (location, link) = written.unwrap_or_default();
        let (callee, arguments) = (self.boxed(&new.callee)?, self.arguments(&new.arguments)?);
        Ok(Kind::Construct { callee, location, link, arguments })
    }
}
