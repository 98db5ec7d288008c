//! Conditions, and what each outcome says about the values tested.

use super::Lowerer;
use super::mentions::mentions;
use crate::script::notes::Guard;
use crate::script::{Effect, Env, Mention, Property, Sieve, Val};
use isopath_engine::Value;
use isopath_vocabulary::{Kind, Kinds};
use oxc_ast::ast::{Argument, BinaryExpression, Expression, IdentifierReference, LogicalExpression};
use oxc_span::GetSpan;
use oxc_syntax::operator::{BinaryOperator, LogicalOperator, UnaryOperator};

const ES_MODULE_MARK: &str = "__esModule";

/// The current state is the one where the condition held.
pub(super) struct Fork {
    pub held: Val,
    pub failed: Val,
    pub otherwise: Env,
}

impl Lowerer<'_> {
    pub(super) fn fork(&mut self, condition: &Expression) -> Fork {
        let mut fork = self.fork_by_form(condition);
        fork.otherwise.is_for_other_loaders |= self.tests_for_common_js(condition);
        if let Some(symbol) = marked_module(condition).and_then(|name| self.resolve(name)) {
            let (subject, key) = (self.read_variable(symbol), self.symbol(ES_MODULE_MARK));
            for outcome in [true, false] {
                self.sift(subject, Sieve::Tag { key, text: self.known.any_key, outcome });
                fork.otherwise = self.resume(fork.otherwise);
            }
        }
        fork
    }

    fn fork_by_form(&mut self, condition: &Expression) -> Fork {
        match condition.get_inner_expression() {
            Expression::UnaryExpression(unary) if unary.operator == UnaryOperator::LogicalNot => {
                let inner = self.fork(&unary.argument);
                Fork { held: self.known.boolean, failed: self.known.boolean, otherwise: self.resume(inner.otherwise) }
            }
            fixed if let Some(holds) = self.outcome(fixed) => match holds {
                true => self.fork_always(fixed),
                false => self.fork_never(fixed),
            },
            Expression::LogicalExpression(logical) if logical.operator != LogicalOperator::Coalesce => {
                self.fork_logical(logical)
            }
            Expression::BinaryExpression(binary) if binary.operator == BinaryOperator::Instanceof => {
                let (subject, class) = (self.expression(&binary.left), self.expression(&binary.right));
                let otherwise = self.split(subject, Kinds::OBJECT, Kinds::ANY, &mentions(condition));
                self.sift(subject, Sieve::Class(class));
                Fork { held: self.known.boolean, failed: self.known.boolean, otherwise }
            }
            Expression::BinaryExpression(binary) if is_identity_test(binary) || is_text_test(binary) => {
                self.fork_identity(binary, condition)
            }
            Expression::CallExpression(call)
                if call.callee.is_specific_member_access("Array", "isArray")
                    && self.is_free("Array")
                    && let [Argument::Identifier(name)] = call.arguments.as_slice()
                    && let Some(symbol) = self.resolve(name) =>
            {
                self.call(call);
                // An instance of a subclass is an array too.
                let (subject, arrays) = (self.read_variable(symbol), Kinds::of(&[Kind::Array]));
                let otherwise = self.split(subject, arrays | Kinds::of(&[Kind::Bare]), !arrays, &mentions(condition));
                Fork { held: self.known.boolean, failed: self.known.boolean, otherwise }
            }
            other => {
                self.expect_global(other);
                let tested = match other {
                    Expression::BinaryExpression(binary) => self.comparison(binary),
                    _ => None,
                };
                let value = if tested.is_some() { self.known.boolean } else { self.expression(other) };
                let (subject, held, failed) = tested.unwrap_or((value, !Kinds::NULLISH, Kinds::PRIMITIVE));
                let otherwise = self.split_at(subject, held, failed, &mentions(other), other.span());
                Fork { held: value.only(!Kinds::NULLISH), failed: value.only(Kinds::PRIMITIVE), otherwise }
            }
        }
    }

    /// For the condition of an `if` or a `?:`. `has_else` says that there is code for both outcomes.
    pub(super) fn branch(&mut self, condition: &Expression, has_else: bool) -> Fork {
        let mut fork = self.fork(condition);
        let mut inner = condition.get_inner_expression();
        while let Expression::UnaryExpression(unary) = inner
            && unary.operator == UnaryOperator::LogicalNot
        {
            inner = unary.argument.get_inner_expression();
        }
        if has_else {
            self.believe_branches(inner.span(), &mut fork.otherwise);
        }
        fork
    }

    /// For queries. The code after the condition, up to that offset, runs only on one of its outcomes.
    pub(super) fn note_guard(&mut self, condition: &Expression, until: u32) {
        if !self.is_model {
            self.output.notes.guards.push(Guard { test: condition.span(), until });
        }
    }

    fn fork_always(&mut self, condition: &Expression) -> Fork {
        let held = self.expression(condition);
        Fork { held, failed: self.known.nothing, otherwise: self.body.env.unreachable() }
    }

    fn fork_never(&mut self, condition: &Expression) -> Fork {
        let failed = self.expression(condition);
        let otherwise = self.resume(self.body.env.unreachable());
        Fork { held: self.known.nothing, failed, otherwise }
    }

    /// That of a condition that always comes out the same, as `DEBUG` does after `const DEBUG = false`.
    fn outcome(&self, condition: &Expression) -> Option<bool> {
        match condition {
            Expression::BooleanLiteral(literal) => Some(literal.value),
            Expression::NumericLiteral(literal) => Some(literal.value != 0.0),
            Expression::Identifier(name) if let Some(symbol) = self.resolve(name) => {
                self.own.flags.get(&symbol).copied()
            }
            Expression::BinaryExpression(binary) if self.tests_for_amd(binary) => Some(false),
            _ => self.feature_test(condition),
        }
    }

    /// Lowers one side of a comparison. For `node.type`, it also gives the object and the key.
    pub(super) fn tag(&mut self, side: &Expression) -> (Val, Option<(Val, Value)>) {
        match side.get_inner_expression() {
            Expression::StaticMemberExpression(member) if !member.object.is_specific_id("Symbol") => {
                let reference = self.reference(side.get_inner_expression().to_member_expression());
                let key = if let Property::Named(key) = reference.key { Some(key) } else { None };
                (self.read_reference(reference), key.map(|key| (reference.base, key)))
            }
            _ => (self.expression(side), None),
        }
    }

    /// In the branch that starts here, comparing the tag with `other` had that outcome.
    pub(super) fn sift_by_tag(&mut self, tag: Option<(Val, Value)>, other: Val, outcome: bool) {
        if let (Some((subject, key)), Some(text)) = (tag, self.literal_text(other)) {
            self.sift(subject, Sieve::Tag { key, text, outcome });
        }
    }

    fn fork_identity(&mut self, binary: &BinaryExpression, condition: &Expression) -> Fork {
        let ((left, left_tag), (right, right_tag)) = (self.tag(&binary.left), self.tag(&binary.right));
        self.examine(right);
        let mut otherwise = self.split(left, Kinds::ANY, Kinds::ANY, &mentions(condition));
        let is_negated = matches!(binary.operator, BinaryOperator::StrictInequality | BinaryOperator::Inequality);
        if is_negated {
            otherwise = self.resume(otherwise);
        }
        if is_text_test(binary) {
            self.note_spelling(left, right);
            self.note_spelling(right, left);
            let (tag, text) = if left_tag.is_some() { (left_tag, right) } else { (right_tag, left) };
            for outcome in [true, false] {
                self.sift_by_tag(tag, text, outcome);
                otherwise = self.resume(otherwise);
            }
        } else {
            self.effect(Effect::Equal(left.node, right.node));
        }
        if is_negated {
            otherwise = self.resume(otherwise);
        }
        Fork { held: self.known.boolean, failed: self.known.boolean, otherwise }
    }

    fn fork_logical(&mut self, logical: &LogicalExpression) -> Fork {
        let left = self.fork(&logical.left);
        if logical.operator == LogicalOperator::And {
            let right = self.fork(&logical.right);
            let held = self.resume(right.otherwise);
            let failed = self.merge_values(left.otherwise, [right.failed, left.failed]);
            return Fork { held: right.held, failed, otherwise: self.resume(held) };
        }
        let early = self.resume(left.otherwise);
        let right = self.fork(&logical.right);
        Fork { held: self.merge_values(early, [right.held, left.held]), ..right }
    }

    /// Lowers a comparison that tells kinds apart: its subject, and that one's kinds where it holds and where it fails.
    fn comparison(&mut self, binary: &BinaryExpression) -> Option<(Val, Kinds, Kinds)> {
        use BinaryOperator::{Equality, Inequality, StrictEquality, StrictInequality};
        let strict = matches!(binary.operator, StrictEquality | StrictInequality);
        if !strict && !matches!(binary.operator, Equality | Inequality) {
            return None;
        }
        let sides = [(&binary.left, &binary.right), (&binary.right, &binary.left)];
        let (subject, kinds) = sides.into_iter().find_map(|(subject, constant)| {
            let nullish = |kind| Some((subject, if strict { Kinds::of(&[kind]) } else { Kinds::NULLISH }));
            match (subject.get_inner_expression(), constant.get_inner_expression()) {
                (Expression::UnaryExpression(unary), Expression::StringLiteral(name))
                    if unary.operator == UnaryOperator::Typeof =>
                {
                    Some((&unary.argument, kinds_of_type(&name.value)?))
                }
                (_, Expression::NullLiteral(_)) => nullish(Kind::Null),
                (_, Expression::Identifier(name)) if self.is_global(name, "undefined") => nullish(Kind::Undefined),
                (_, constant) if constant.is_void_0() => nullish(Kind::Undefined),
                _ => None,
            }
        })?;
        self.expect_global(subject);
        let subject = self.expression(subject);
        Some(match binary.operator {
            Equality | StrictEquality => (subject, kinds, !kinds),
            _ => (subject, !kinds, kinds),
        })
    }

    /// `a && b`, `a || b` and `a ?? b`, given how to get each side.
    pub(super) fn short_circuit(
        &mut self,
        operator: LogicalOperator,
        left: Val,
        names: &[Mention],
        right: impl FnOnce(&mut Self) -> Val,
    ) -> Val {
        let (goes_on, stops) = match operator {
            LogicalOperator::And => (!Kinds::NULLISH, Kinds::PRIMITIVE),
            LogicalOperator::Or => (Kinds::PRIMITIVE, !Kinds::NULLISH),
            LogicalOperator::Coalesce => (Kinds::NULLISH, !Kinds::NULLISH),
        };
        let stopped = self.split(left, goes_on, stops, names);
        let right = right(self);
        self.merge_values(stopped, [right, left.only(stops)])
    }

    pub(super) fn logical(&mut self, logical: &LogicalExpression) -> Val {
        if logical.operator == LogicalOperator::Coalesce {
            self.expect_global(&logical.left);
            let left = self.expression(&logical.left);
            return self.short_circuit(logical.operator, left, &mentions(&logical.left), |this| {
                this.expression(&logical.right)
            });
        }
        // Compilers write `0 && (module.exports = { … })`, only to tell Node the names.
        if logical.operator == LogicalOperator::And
            && logical.left.is_number_0()
            && matches!(logical.right.without_parentheses(), Expression::AssignmentExpression(_))
        {
            return self.expression(&logical.left);
        }
        self.note_guard(&logical.left, logical.span.end);
        let fork = self.fork(&logical.left);
        let (stopped, left) = match logical.operator {
            LogicalOperator::And => (fork.otherwise, fork.failed),
            _ => (self.resume(fork.otherwise), fork.held),
        };
        let right = self.expression(&logical.right);
        self.merge_values(stopped, [right, left])
    }
}

/// The `door` of `door && door.__esModule`, with which compiled code asks whether that was an ES module.
fn marked_module<'e, 'a>(condition: &'e Expression<'a>) -> Option<&'e IdentifierReference<'a>> {
    let Expression::LogicalExpression(both) = condition.get_inner_expression() else { return None };
    let name = both.left.get_identifier_reference().filter(|_| both.operator == LogicalOperator::And)?;
    both.right.is_specific_member_access(&name.name, ES_MODULE_MARK).then_some(name)
}

fn is_path(side: &Expression) -> bool {
    match side.get_inner_expression() {
        Expression::Identifier(name) => name.name != "undefined",
        other => other.is_member_expression() || matches!(other, Expression::ThisExpression(_)),
    }
}

/// Whether it is `===` or `!==` between two paths.
fn is_identity_test(binary: &BinaryExpression) -> bool {
    matches!(binary.operator, BinaryOperator::StrictEquality | BinaryOperator::StrictInequality)
        && is_path(&binary.left)
        && is_path(&binary.right)
}

/// Whether it compares a path with a literal string.
fn is_text_test(BinaryExpression { left, operator, right, .. }: &BinaryExpression) -> bool {
    operator.is_equality() && (is_path(left) && right.is_string_literal() || is_path(right) && left.is_string_literal())
}

fn kinds_of_type(name: &str) -> Option<Kinds> {
    match name {
        "object" => Some(Kinds::OBJECT & !Kinds::of(&[Kind::Function]) | Kinds::of(&[Kind::Null])),
        "string" => Some(Kinds::STRING),
        "undefined" | "boolean" | "number" | "bigint" | "symbol" | "function" => Kinds::parse(name),
        _ => None,
    }
}
