//! Expressions, and the targets that their values are assigned to.

use isopath_vocabulary::Kind;
use isopath_vocabulary::key::{Key, POSITIONS};
use ruff_python_ast::{CmpOp, Expr, ExprCompare, Number, Operator, UnaryOp};

use super::Lowerer;
use super::strings::{Piece, is_text, pieces};
use crate::Span;
use crate::python::span;
use crate::script::{Effect, Val};

impl<'a> Lowerer<'a> {
    pub(super) fn expression(&mut self, expression: &'a Expr) -> Val {
        let at = span(expression);
        match expression {
            Expr::Name(name) => self.name(name),
            Expr::Attribute(attribute) => self.attribute(attribute),
            Expr::Subscript(subscript) => self.subscript(subscript),
            Expr::Call(call)
                if call.func.is_attribute_expr()
                    && !matches!(pieces(expression)[..], [Piece::Value(only)] if std::ptr::eq(only, expression)) =>
            {
                self.built_string(expression)
            }
            Expr::Call(call) => self.call(call),
            Expr::StringLiteral(it) => self.string_literal(it.value.to_str()),
            Expr::FString(_) | Expr::BinOp(_) if is_text(expression) => self.built_string(expression),
            Expr::BytesLiteral(_) | Expr::FString(_) => self.known.string,
            Expr::NumberLiteral(it) => match &it.value {
                Number::Int(number) if let Some(small) = number.as_u8().filter(|&it| u32::from(it) < POSITIONS) => {
                    self.literal(Key::Name(&small.to_string()), self.known.number)
                }
                _ => self.known.number,
            },
            Expr::BooleanLiteral(it) => self.ids.builtin(if it.value { "true" } else { "false" }).into(),
            Expr::NoneLiteral(_) => self.known.null,
            Expr::List(it) => self.sequence(&it.elts, at),
            Expr::Tuple(it) => self.sequence(&it.elts, at),
            Expr::Set(it) => self.sequence(&it.elts, at),
            Expr::Dict(it) => self.dictionary_literal(&it.items, at),
            Expr::ListComp(it) => self.list_comprehension(expression, &it.generators, &it.elt),
            Expr::SetComp(it) => self.list_comprehension(expression, &it.generators, &it.elt),
            Expr::Generator(it) => self.list_comprehension(expression, &it.generators, &it.elt),
            Expr::DictComp(it) => self.dictionary_comprehension(expression, it),
            Expr::Lambda(lambda) => self.lambda(lambda),
            Expr::Named(it) => {
                let value = self.expression(&it.value);
                self.assign_target(&it.target, value);
                value
            }
            Expr::BoolOp(_) => {
                let fork = self.fork(expression);
                self.merge_values(fork.otherwise, [fork.held, fork.failed])
            }
            Expr::If(it) => {
                let fork = self.fork(&it.test);
                let one = self.expression(&it.body);
                let held = self.resume(fork.otherwise);
                let other = self.expression(&it.orelse);
                self.merge_values(held, [other, one])
            }
            Expr::BinOp(it) => {
                let (left, right) = (self.expression(&it.left), self.expression(&it.right));
                self.operate(left, it.op, right, false, at)
            }
            Expr::UnaryOp(it) => {
                let operand = self.expression(&it.operand);
                match it.op {
                    UnaryOp::Not => self.known.boolean,
                    _ if self.is_number(operand) => self.known.number,
                    UnaryOp::Invert => self.special(operand, "__invert__", &[], at),
                    UnaryOp::UAdd => self.special(operand, "__pos__", &[], at),
                    UnaryOp::USub => self.special(operand, "__neg__", &[], at),
                }
            }
            Expr::Compare(comparison) => self.compare(comparison),
            Expr::Await(it) => {
                let awaited = self.expression(&it.value);
                self.awaited(awaited)
            }
            Expr::Yield(it) => {
                let value = it.value.as_ref().map_or(self.known.null, |value| self.expression(value));
                self.yield_value(value)
            }
            Expr::YieldFrom(it) => {
                let element = self.iterate(&it.value);
                self.yield_value(element)
            }
            Expr::Starred(it) => self.iterate(&it.value),
            Expr::Slice(it) => {
                [&it.lower, &it.upper, &it.step].into_iter().flatten().for_each(|part| _ = self.expression(part));
                self.known.number
            }
            Expr::EllipsisLiteral(_) | Expr::TString(_) | Expr::IpyEscapeCommand(_) => self.known.unknown,
        }
    }

    pub(super) fn awaited(&mut self, awaitable: Val) -> Val {
        self.effect(Effect::Suspend);
        self.load(awaitable, self.model_key("$value"))
    }

    fn is_number(&self, value: Val) -> bool {
        value == self.known.number || self.ids.literal_value(value.node) == Some(self.known.number.node)
    }

    /// `left + right`, or `left += right` if it `is_in_place`.
    pub(super) fn operate(&mut self, left: Val, operator: Operator, right: Val, is_in_place: bool, at: Span) -> Val {
        if self.is_number(left) && self.is_number(right) {
            return self.known.number;
        }
        let mut results = vec![self.special(left, operator.dunder(), &[right], at)];
        if is_in_place {
            results.push(self.special(left, operator.in_place_dunder(), &[right], at));
        }
        let may_repeat = operator == Operator::Mult && !self.is_number(right);
        if may_repeat || self.ids.scope(right.node).is_some() && self.ids.kind(right.node) == Kind::Place {
            let site = self.node(("reflected", self.label(right)));
            self.state("reflected", &[site]);
            results.push(self.special_at(site, right, operator.reflected_dunder(), &[left], at));
        }
        self.output.notes.parts.extend(
            [left, right].iter().filter(|it| self.ids.scope(it.node).is_some()).map(|it| [results[0].node, it.node]),
        );
        self.choice("operation", &results)
    }

    /// An operator of a class may give anything, so the result is never sure.
    fn compare(&mut self, comparison: &'a ExprCompare) -> Val {
        let mut left = self.expression(&comparison.left);
        for (operator, right) in comparison.ops.iter().zip(&comparison.comparators) {
            let right = self.expression(right);
            if matches!(operator, CmpOp::In | CmpOp::NotIn)
                && self.ids.kind(right.node) == Kind::Place
                && !self.is_model
            {
                self.special(right, "__contains__", &[left], span(comparison));
            }
            left = right;
        }
        let is_plain =
            comparison.ops.iter().all(|it| matches!(it, CmpOp::Is | CmpOp::IsNot | CmpOp::In | CmpOp::NotIn));
        if is_plain { self.known.boolean } else { self.builtin("_COMPARISON") }
    }

    pub(super) fn assign_target(&mut self, target: &'a Expr, value: Val) {
        match target {
            Expr::Name(name) => self.bind(&name.id, span(name), value),
            Expr::Attribute(attribute) => self.assign_attribute(attribute, value),
            Expr::Subscript(subscript) => {
                self.own.is_filled_unseen |= self.qualified(&subscript.value).as_deref() == Some("sys.modules");
                self.assign_item(subscript, value);
            }
            Expr::Tuple(it) => self.unpack(&it.elts, value),
            Expr::List(it) => self.unpack(&it.elts, value),
            _ => {}
        }
    }

    fn unpack(&mut self, targets: &'a [Expr], source: Val) {
        let mut is_placed = true;
        for (position, target) in targets.iter().enumerate() {
            is_placed &= !target.is_starred_expr();
            let value = self.load(source, if is_placed { self.position_key(position) } else { self.known.index_key });
            match target {
                Expr::Starred(starred) => {
                    let rest = self.list_of("rest", value, span(starred));
                    self.assign_target(&starred.value, rest);
                }
                other => self.assign_target(other, value),
            }
        }
    }
}
