//! Variables and properties, as what is read, assigned and deleted.

use oxc_ast::ast::{self, Expression, MemberExpression, SimpleAssignmentTarget};
use oxc_span::GetSpan;

use super::expressions::binary;
use super::{Desugarer, call_after, unsupported};
use crate::Span;
use crate::annotated::{Key, Pattern};
use crate::refined::{Action, Expr, Instantiation, Kind, Parsed};

impl<'a> Desugarer<'a> {
    /// The object and the key.
    pub(super) fn member(&mut self, member: &'a MemberExpression<'a>) -> Parsed<(Option<Instantiation>, [Expr; 2])> {
        let (start, object) = (member.span().start, member.object());
        let is_primary = matches!(object, Expression::Identifier(_) | Expression::ThisExpression(_));
        let last = object.span().start.checked_sub(u32::from(!is_primary));
        let given = last.map(|last| self.given([start, last])).transpose()?.flatten();
        let mut object = if object.is_super() { self.inherited(object.span())? } else { self.expression(object)? };
        if member.optional() {
            object = self.unless_nullish(object);
        }
        let key = match member {
            MemberExpression::PrivateFieldExpression(it) => {
                // Where it is missing, a private member throws.
                let (key, mut items) = (format!("#{}", it.field.name), Vec::new());
                let holder = self.once(object, &mut items);
                let has = Kind::Access {
                    action: Action::Has,
                    given: None,
                    operands: vec![holder(), self.text(&key, it.span)],
                };
                items.extend([Expr::new(it.span, Kind::Assert(None, Expr::new(it.span, has).into())), holder()]);
                object = Expr::new(it.object.span(), Kind::Block(items));
                self.text(&key, it.field.span)
            }
            MemberExpression::StaticMemberExpression(it) => {
                self.key(&Key::Name(it.property.name.to_string(), it.property.span))?
            }
            MemberExpression::ComputedMemberExpression(it) => match member.static_property_name() {
                Some(name) => self.key(&Key::Name(name.to_owned(), it.expression.span()))?,
                None => self.expression(&it.expression)?,
            },
        };
        Ok((given, [object, key]))
    }

    pub(super) fn delete(&mut self, operand: &'a Expression<'a>) -> Parsed<Kind> {
        let Some(member) = operand.as_member_expression() else { return unsupported(operand.span(), "such `delete`") };
        let (given, operands) = self.member(member)?;
        Ok(Kind::Access { action: Action::Delete, given, operands: operands.into() })
    }

    /// Stores what `compute` makes of the old value, and adds the steps before that to `items`.
    pub(super) fn modify(
        &mut self,
        (target, span): (&'a SimpleAssignmentTarget<'a>, Span),
        items: &mut Vec<Expr>,
        compute: impl FnOnce(&mut Self, Expr, &mut Vec<Expr>) -> Parsed<Expr>,
    ) -> Parsed<()> {
        let store = match (target, target.as_member_expression()) {
            (SimpleAssignmentTarget::AssignmentTargetIdentifier(identifier), _) => {
                let name = self.name(identifier);
                let mut value = compute(self, Expr::new(identifier.span, Kind::Name(name)), items)?;
                call_after(&mut value, name.text);
                Kind::Assign(name, value.into())
            }
            (_, Some(member)) if !member.object().is_super() => {
                self.note_prototype_write(member, span.end);
                let (given, operands) = self.member(member)?;
                let [object, key] = operands.map(|operand| self.once(operand, items));
                let old = Kind::Access { action: Action::Get, given: None, operands: vec![object(), key()] };
                let mut value = compute(self, Expr::new(member.span(), old), items)?;
                let name = member.static_property_name().map(|name| self.logic.store().symbol(name));
                name.into_iter().for_each(|name| call_after(&mut value, name));
                Kind::Access { action: Action::Set, given, operands: vec![object(), key(), value] }
            }
            _ => return unsupported(span, "such assignment"),
        };
        items.push(Expr::new(span, store));
        Ok(())
    }

    fn note_prototype_write(&mut self, member: &MemberExpression, end: u32) {
        let both = [Some(member), member.object().as_member_expression()].into_iter().flatten();
        let prototypes = both.filter(|member| member.static_property_name() == Some("prototype"));
        for constructor in prototypes.filter_map(|member| member.object().get_identifier_reference()) {
            self.prototype_writes.insert(self.name(constructor), end);
        }
    }

    pub(super) fn assignment(&mut self, assignment: &'a ast::AssignmentExpression<'a>) -> Parsed<Kind> {
        let (span, mut items) = (assignment.span, Vec::new());
        let Some(target) = assignment.left.as_simple_assignment_target() else {
            let value = self.expression(&assignment.right)?;
            let whole = self.take_apart_named(&Pattern::of_target(&assignment.left), value, &mut items)?;
            items.push(Expr::new(span, Kind::Name(whole)));
            return Ok(Kind::Block(items));
        };
        self.modify((target, span), &mut items, |this, old, _| {
            match (this.expression(&assignment.right)?, assignment.operator.as_str().trim_end_matches('=')) {
                (value, "") => Ok(value),
                (value, _) if let Some(operator) = assignment.operator.to_logical_operator() => {
                    Ok(Expr::new(span, this.logical(operator, [old, value])))
                }
                (value, operator) => Ok(Expr::new(span, binary(operator, old, value, span)?)),
            }
        })?;
        Ok(Kind::Block(items))
    }

    pub(super) fn update(&mut self, update: &'a ast::UpdateExpression<'a>) -> Parsed<Kind> {
        let (span, mut items, mut result) = (update.span, Vec::new(), None);
        self.modify((&update.argument, span), &mut items, |this, old, items| {
            let (old, one) = (this.once(old, items), Expr::new(span, Kind::Literal(this.logic.integer(1))));
            result = (!update.prefix).then(&old);
            Ok(Expr::new(span, binary(&update.operator.as_str()[..1], old(), one, span)?))
        })?;
        items.extend(result);
        Ok(Kind::Block(items))
    }
}
