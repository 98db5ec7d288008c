//! The tests by which a universal module (UMD) finds out what has loaded it.

use oxc_ast::ast::{BinaryExpression, Expression};
use oxc_syntax::operator::{BinaryOperator, LogicalOperator, UnaryOperator};

use super::Lowerer;

impl Lowerer<'_> {
    /// `typeof define === "function"`, in a script that can be loaded as CommonJS too. Both branches do the same.
    pub(super) fn tests_for_amd(&self, binary: &BinaryExpression) -> bool {
        let name = typeof_operand(binary, "function").and_then(Expression::get_identifier_reference);
        matches!(binary.operator, BinaryOperator::StrictEquality | BinaryOperator::Equality)
            && name.is_some_and(|it| self.is_global(it, "define"))
            && (self.is_free("module") || self.is_free("exports"))
    }

    /// Whether it is surely true under CommonJS, as `typeof module === "object" && module.exports` is.
    pub(super) fn tests_for_common_js(&self, condition: &Expression) -> bool {
        match condition.get_inner_expression() {
            Expression::LogicalExpression(both) if both.operator == LogicalOperator::And => {
                self.tests_for_common_js(&both.left) && self.tests_for_common_js(&both.right)
            }
            Expression::BinaryExpression(binary) => {
                let text = match binary.operator {
                    BinaryOperator::StrictEquality | BinaryOperator::Equality => "object",
                    BinaryOperator::StrictInequality | BinaryOperator::Inequality => "undefined",
                    _ => return false,
                };
                typeof_operand(binary, text).is_some_and(|it| self.is_from_wrapper(it))
            }
            other => other.is_member_expression() && self.is_from_wrapper(other),
        }
    }

    /// `module`, `exports` or `module.exports`
    fn is_from_wrapper(&self, value: &Expression) -> bool {
        let is = |value: &Expression, name| {
            self.own.wrapper.contains_key(name)
                && value.get_identifier_reference().is_some_and(|it| self.is_global(it, name))
        };
        match value {
            Expression::StaticMemberExpression(it) => it.property.name == "exports" && is(&it.object, "module"),
            name => is(name, "module") || is(name, "exports"),
        }
    }
}

/// The `x` of a comparison between `typeof x` and that text.
pub(super) fn typeof_operand<'a, 'b>(binary: &'b BinaryExpression<'a>, text: &str) -> Option<&'b Expression<'a>> {
    [(&binary.left, &binary.right), (&binary.right, &binary.left)].into_iter().find_map(|sides| match sides {
        (Expression::UnaryExpression(it), other)
            if it.operator == UnaryOperator::Typeof && other.is_specific_string_literal(text) =>
        {
            Some(&it.argument)
        }
        _ => None,
    })
}
