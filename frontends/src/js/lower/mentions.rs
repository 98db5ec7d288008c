//! The names in the conditions around an obligation, which may excuse it.

use isopath_vocabulary::{Fact, Id};
use oxc_ast::ast::{CallExpression, ChainElement, Expression, MemberExpression, Statement};
use oxc_syntax::operator::{BinaryOperator, UnaryOperator};

use super::Lowerer;
use crate::js::conventions::OWN_KEY_TESTS;
use crate::script::{MAX_REMEMBERED, Mention, hash};

impl Lowerer<'_> {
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
        let mut names = mentions(test);
        let kept = names.iter().filter_map(|it| self.body.kept_tests.get(&it.name)).flatten();
        names.extend(Vec::from_iter(kept.take(MAX_REMEMBERED).copied()));
        self.body.kept_tests.insert(hash(variable), names);
    }

    /// `if (options.data) load(options.data)` reads the property twice, so only its name shows that it is tested.
    pub(super) fn note_tested_arguments(&mut self, site: Id, call: &CallExpression) {
        let names = call.arguments.iter().filter_map(|it| it.as_member_expression()?.static_property_name());
        let is_tested = |name| self.body.env.mentions.iter().any(|it| it.is_subject && it.name == name);
        if !self.is_model && names.map(hash).any(is_tested) {
            self.state(Fact::Tested, &[site, self.symbol("argument")]);
        }
    }

    /// Whether a condition on the way has any name in common with it.
    pub(super) fn names_tested(&self, expression: &Expression) -> bool {
        mentions(expression).iter().any(|own| self.body.env.mentions.iter().any(|it| it.name == own.name))
    }

    /// After `if (kind === "a" && !getter) throw …`, a test of `kind` is one of `getter` too.
    pub(super) fn keep_exclusion(&mut self, condition: &Expression) {
        if !matches!(condition.get_inner_expression(), Expression::LogicalExpression(it) if it.operator.is_and()) {
            return;
        }
        let names = mentions(condition);
        for subject in names.iter().filter(|name| name.is_subject) {
            let kept = self.body.kept_tests.entry(subject.name).or_default();
            kept.extend(&names);
            kept.drain(..kept.len().saturating_sub(MAX_REMEMBERED));
        }
    }
}

/// Whether the body of a loop over keys has a condition that names `hasOwnProperty`, or a helper that is called after it.
pub(super) fn tests_for_own_keys(body: &Statement) -> bool {
    let condition = match body {
        Statement::BlockStatement(block) => return block.body.iter().any(tests_for_own_keys),
        Statement::IfStatement(statement) => &statement.test,
        Statement::ExpressionStatement(it) if let Expression::LogicalExpression(test) = &it.expression => &test.left,
        _ => return false,
    };
    mentions(condition).iter().any(|mention| OWN_KEY_TESTS.split(' ').any(|name| hash(name) == mention.name))
}

/// The names in `expression`, each path's last name first.
pub(super) fn mentions(expression: &Expression) -> Vec<Mention> {
    let (mut pending, mut names) = (vec![(expression, true)], Vec::new());
    for _ in 0..2 * MAX_REMEMBERED {
        let Some((expression, is_subject)) = pending.pop().filter(|_| names.len() < MAX_REMEMBERED) else { break };
        let mut name = |name: &str| names.push(Mention { name: hash(name), is_subject, outcome: true });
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
    names
}
