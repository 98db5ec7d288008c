//! The names in the conditions around an obligation, which may excuse it.

use isopath_vocabulary::{Fact, Id};
use oxc_ast::ast::{ChainElement, Expression, MemberExpression};
use oxc_syntax::operator::{BinaryOperator, UnaryOperator};

use super::Lowerer;
use super::conditions::MAX_REMEMBERED;
use super::nodes::hash;

/// A name in a condition that holds, or fails, wherever control is now.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Mention {
    name: u32,
    /// Whether the path that it ends was tested, and not a longer one.
    is_subject: bool,
    outcome: bool,
}

impl Lowerer<'_> {
    /// Notes the names of a condition that has had this outcome, and those of the tests that its variables keep.
    pub(super) fn note_mentions(&mut self, condition: &Expression, outcome: bool) {
        let mut names = Vec::new();
        mention(condition, true, outcome, &mut names);
        let kept = names.iter().filter_map(|variable| self.body.kept_tests.get(&variable.name)).flatten();
        self.body.env.mentions.extend(kept.map(|&name| Mention { outcome, ..name }));
        self.body.env.mentions.extend(names);
    }

    /// After `const size = list ? list.length : 0`, a test of `size` is one of `list` too.
    pub(super) fn keep_test(&mut self, variable: &str, value: &Expression) {
        let test = match value.get_inner_expression() {
            Expression::ConditionalExpression(conditional) => &conditional.test,
            Expression::UnaryExpression(unary) if unary.operator == UnaryOperator::LogicalNot => value,
            Expression::LogicalExpression(logical) if logical.operator.is_and() => value,
            Expression::BinaryExpression(binary)
                if binary.operator.is_equality() || binary.operator.is_relational() =>
            {
                value
            }
            _ => return,
        };
        let mut names = Vec::new();
        mention(test, true, true, &mut names);
        self.body.kept_tests.insert(hash(variable), names);
    }

    /// After `if (kind === "a" && !getter) throw …`, a test of `kind` is one of `getter` too.
    pub(super) fn keep_exclusion(&mut self, condition: &Expression) {
        if !matches!(condition.get_inner_expression(), Expression::LogicalExpression(it) if it.operator.is_and()) {
            return;
        }
        let mut names = Vec::new();
        mention(condition, true, true, &mut names);
        for subject in names.iter().filter(|name| name.is_subject) {
            let kept = self.body.kept_tests.entry(subject.name).or_default();
            kept.extend(&names);
            kept.drain(..kept.len().saturating_sub(MAX_REMEMBERED));
        }
    }

    /// States how the conditions around an obligation bear on it.
    pub(super) fn note_tests(&mut self, site: Id, operand: Option<&Expression>, member: Option<&str>) {
        let known = &self.body.env.mentions;
        if known.is_empty() && !self.body.env.dead {
            return;
        }
        let mut path = Vec::new();
        operand.into_iter().for_each(|operand| mention(operand, true, true, &mut path));
        let is_subject = |name| known.iter().any(|mention| mention.name == name && mention.is_subject);
        let tests = [
            ("member", self.body.env.dead || member.is_some_and(|member| is_subject(hash(member)))),
            ("operand", self.body.env.dead || path.first().is_some_and(|last| is_subject(last.name))),
            ("dead", self.body.env.dead),
            ("related", path.iter().any(|step| known.iter().any(|mention| mention.name == step.name))),
        ];
        for (what, _) in tests.into_iter().filter(|test| test.1) {
            self.state(Fact::Tested, &[site, self.symbol(what)]);
        }
    }
}

/// Collects the names in `expression`, each path's last name first.
pub(super) fn mention(expression: &Expression, is_subject: bool, outcome: bool, into: &mut Vec<Mention>) {
    let mut pending = vec![(expression, is_subject)];
    let limit = into.len() + MAX_REMEMBERED;
    for _ in 0..2 * MAX_REMEMBERED {
        let Some((expression, is_subject)) = pending.pop().filter(|_| into.len() < limit) else { return };
        let mut name = |name: &str| into.push(Mention { name: hash(name), is_subject, outcome });
        let (member, call) = match expression.get_inner_expression() {
            Expression::ChainExpression(chain) => match &chain.expression {
                ChainElement::CallExpression(call) => (None, Some(call)),
                other => (other.as_member_expression(), None),
            },
            Expression::CallExpression(call) => (None, Some(call)),
            other => {
                match other {
                    Expression::Identifier(identifier) => name(&identifier.name),
                    Expression::StringLiteral(text) => name(&text.value),
                    Expression::UnaryExpression(unary) => pending.push((&unary.argument, is_subject)),
                    Expression::AssignmentExpression(assignment) => pending.push((&assignment.right, is_subject)),
                    Expression::BinaryExpression(binary) => {
                        pending.extend([(&binary.right, binary.operator != BinaryOperator::In), (&binary.left, true)]);
                    }
                    Expression::LogicalExpression(logical) => {
                        pending.extend([(&logical.right, true), (&logical.left, true)])
                    }
                    // What compilers make of `a?.b` and `a ?? b`.
                    Expression::ConditionalExpression(it) => {
                        pending.extend([&it.test, &it.consequent, &it.alternate].map(|part| (part, is_subject)))
                    }
                    _ => {}
                }
                (other.as_member_expression(), None)
            }
        };
        if let Some(member) = member {
            match member {
                MemberExpression::PrivateFieldExpression(private) => name(&private.field.name),
                _ => name(member.static_property_name().unwrap_or("[]")),
            }
            pending.push((member.object(), false));
        }
        if let Some(call) = call {
            pending.extend(call.arguments.iter().filter_map(|argument| Some((argument.as_expression()?, true))));
            pending.push((&call.callee, false));
        }
    }
}
