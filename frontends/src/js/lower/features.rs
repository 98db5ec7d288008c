//! The tests by which old or compiled code asks what its host has. Today's hosts all give the same answer.

use oxc_ast::ast::{BinaryExpression, Expression};
use oxc_syntax::operator::{BinaryOperator, LogicalOperator};

use super::Lowerer;
use super::universal::typeof_operand;

/// Functions of ES2017 and before that polyfills stand in for, by what holds them. The empty path is the global object.
const STANDARD: [(&str, &str); 5] = [
    ("", "Map Promise Proxy Set Symbol WeakMap WeakSet"),
    (
        "Object",
        "assign create defineProperties defineProperty entries freeze getOwnPropertyDescriptor getOwnPropertyDescriptors \
         getOwnPropertyNames getOwnPropertySymbols getPrototypeOf is keys setPrototypeOf values",
    ),
    ("Array", "from isArray"),
    ("Array.prototype", "every filter find forEach includes indexOf map reduce some"),
    ("Function.prototype", "bind"),
];

impl Lowerer<'_> {
    /// The outcome of `Object.assign`, `typeof Symbol === "function"` and the like, as conditions.
    pub(super) fn feature_test(&self, condition: &Expression) -> Option<bool> {
        match condition {
            Expression::BinaryExpression(binary) if binary.operator.is_equality() => self.typeof_test(binary),
            // TypeScript starts each helper with `this && this.__extends ||`, in case another script has the same one.
            Expression::LogicalExpression(both) if both.operator == LogicalOperator::And => {
                let is_this = |it: &Expression| matches!(it, Expression::ThisExpression(_));
                let member =
                    both.right.as_member_expression().filter(|it| is_this(&both.left) && is_this(it.object()))?;
                (self.enclosing.is_empty() && member.static_property_name()?.starts_with("__")).then_some(false)
            }
            _ => self.is_standard(condition).then_some(true),
        }
    }

    fn typeof_test(&self, binary: &BinaryExpression) -> Option<bool> {
        let is_equal = matches!(binary.operator, BinaryOperator::StrictEquality | BinaryOperator::Equality);
        let tests = |kind| typeof_operand(binary, kind).is_some_and(|it| self.is_standard(it));
        if tests("function") { Some(is_equal) } else { tests("undefined").then_some(!is_equal) }
    }

    fn is_standard(&self, value: &Expression) -> bool {
        STANDARD.iter().any(|(holder, names)| {
            let name = match value {
                Expression::Identifier(name) if holder.is_empty() && self.resolve(name).is_none() => name.name,
                Expression::StaticMemberExpression(it) if self.is_global_path(&it.object, holder) => it.property.name,
                _ => return false,
            };
            names.split(' ').any(|known| name == known)
        })
    }
}
