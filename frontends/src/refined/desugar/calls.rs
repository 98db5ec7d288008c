//! Calls and `new`.

use isopath_vocabulary::refined::kinds;
use oxc_ast::ast::{self, Expression};
use oxc_span::GetSpan;

use super::{Desugarer, unsupported};
use crate::annotated::Item;
use crate::refined::{Action, Cursor, Expr, Kind, Parsed};

impl<'a> Desugarer<'a> {
    pub(super) fn arguments(&mut self, arguments: &'a [ast::Argument<'a>]) -> Parsed<Vec<Expr>> {
        self.items(Item::of_arguments(arguments))
    }

    /// `assert(…)` and `assume(…)`.
    fn claim(&mut self, call: &'a ast::CallExpression<'a>) -> Parsed<Option<Kind>> {
        let ([only], Some(name)) = (&call.arguments[..], call.callee.get_identifier_reference()) else {
            return Ok(None);
        };
        let (Some(only), is_global) = (only.as_expression(), self.name(name).id == 0) else { return Ok(None) };
        let kind = match name.name.as_str() {
            "assume" if is_global => Kind::Assume(self.boxed(only)?),
            _ if is_global && name.name == "assert" || Some(self.name(name)) == self.node_assert => {
                let written = self.annotations.take_by_form([name.span.end, only.span().start], false);
                let ty = written.map(|span| self.annotations.parse(span, Cursor::ty)).transpose()?;
                Kind::Block(vec![
                    Expr::new(only.span(), Kind::Assert(ty, self.boxed(only)?)),
                    self.undefined(call.span),
                ])
            }
            _ => return Ok(None),
        };
        self.note_global(&call.callee);
        Ok(Some(kind))
    }

    pub(super) fn call(&mut self, call: &'a ast::CallExpression<'a>) -> Parsed<Kind> {
        if let Some(claim) = self.claim(call)? {
            return Ok(claim);
        }
        let (callee_span, mut listed, mut items) =
            (call.callee.span(), Item::of_arguments(&call.arguments), Vec::new());
        let is_primary = call.callee.is_identifier_reference() || callee_span.start > call.span.start;
        let last = callee_span.start - u32::from(!call.callee.is_identifier_reference() && is_primary);
        let given = if is_primary { self.given([call.span.start, last])? } else { None };
        let this = Expr::new(callee_span, Kind::Name(self.global("this")));
        let (mut callee, receiver) = match call.callee.as_member_expression() {
            _ if call.callee.is_super() => {
                let base = self.base_class(callee_span)?;
                return Ok(Kind::Initialise(base.into(), [this].into_iter().chain(self.items(listed)?).collect()));
            }
            Some(member)
                if let Some(name @ ("apply" | "call")) =
                    member.static_property_name().filter(|_| !listed.is_empty() && !member.optional()) =>
            {
                listed = match (name, &listed[..]) {
                    ("call", [Item::One(_), ..]) | (_, [Item::One(_)]) => listed,
                    ("apply", &[this @ Item::One(_), Item::One(list)]) => [vec![this], Item::spread(list)].concat(),
                    _ => return unsupported(call.span, &format!("such use of `{name}`")),
                };
                (self.expression(member.object())?, None)
            }
            Some(member) => {
                let (given, [object, key]) = self.member(member)?;
                let object = self.once(object, &mut items);
                let method = Kind::Access { action: Action::Get, given, operands: vec![object(), key] };
                (Expr::new(callee_span, method), Some(if member.object().is_super() { this } else { object() }))
            }
            // Outside strict code, that is the global object.
            None => (
                self.expression(&call.callee)?,
                Some(Expr::new(callee_span, Kind::Unknown(kinds::UNDEFINED | kinds::REFERENCE))),
            ),
        };
        if call.optional {
            callee = self.unless_nullish(callee);
        }
        let argument = Expr::new(call.span, Kind::Tuple(receiver.into_iter().chain(self.items(listed)?).collect()));
        items.push(Expr::new(call.span, Kind::Call { callee: callee.into(), given, argument: argument.into() }));
        Ok(Kind::Block(items))
    }

    pub(super) fn construct(&mut self, new: &'a ast::NewExpression<'a>) -> Parsed<Kind> {
        if let Some(name) = ["Map", "Set"].into_iter().find(|&name| self.global_named(&new.callee) == Some(name)) {
            return self.new_collection(name, new);
        }
        let written = self.annotations.read([new.span.start + 1, new.callee.span().start], |cursor| {
            Ok((Some(cursor.word("a location")?), cursor.eat(">").then(|| cursor.word("a location")).transpose()?))
        })?;
        let (location, link) = written.unwrap_or_default();
        let (callee, arguments) = (self.boxed(&new.callee)?, self.arguments(&new.arguments)?);
        Ok(Kind::Construct { callee, location, link, arguments })
    }

    /// `new Error(…)` may be thrown, though it has no type.
    pub(super) fn thrown(&mut self, value: &'a Expression<'a>) -> Parsed<Expr> {
        const ERRORS: [&str; 5] = ["Error", "TypeError", "RangeError", "SyntaxError", "ReferenceError"];
        match value {
            Expression::NewExpression(new) if self.global_named(&new.callee).is_some_and(|it| ERRORS.contains(&it)) => {
                Ok(Expr::new(new.span, Kind::Template(self.arguments(&new.arguments)?)))
            }
            _ => self.expression(value),
        }
    }
}
