//! Conditions, and what each outcome says about the values tested.

use isopath_vocabulary::Kinds;
use ruff_python_ast::{BoolOp, CmpOp, Expr, ExprCompare, UnaryOp};

use super::Lowerer;
use crate::python::files::is_builtin;
use crate::python::span;
use crate::script::notes::Guard;
use crate::script::{Effect, Env, MAX_REMEMBERED, Mention, Sieve, Val, hash};

/// The current state is the one where the condition held.
pub(super) struct Fork {
    pub held: Val,
    pub failed: Val,
    pub otherwise: Env,
}

impl<'a> Lowerer<'a> {
    pub(super) fn fork(&mut self, condition: &'a Expr) -> Fork {
        let boolean = self.known.boolean;
        let otherwise = match condition {
            Expr::UnaryOp(it) if it.op == UnaryOp::Not => {
                let inner = self.fork(&it.operand);
                self.resume(inner.otherwise)
            }
            Expr::BoolOp(it) => return self.fork_all(it.op, &it.values),
            Expr::BooleanLiteral(it) if it.value => self.body.env.unreachable(),
            Expr::BooleanLiteral(_) => self.resume(self.body.env.unreachable()),
            Expr::Compare(it) if matches!(it.ops[..], [CmpOp::Is | CmpOp::IsNot]) => self.fork_identity(it, condition),
            Expr::Call(call)
                if let [subject, class] = &call.arguments.args[..]
                    && call.func.as_name_expr().is_some_and(|it| it.id == "isinstance") =>
            {
                let (subject, value) = (self.expression(subject), self.expression(class));
                let is_plain = matches!(class, Expr::Name(_) | Expr::Attribute(_));
                let kinds = if is_plain && self.qualified(class).as_deref() != Some("object") {
                    !Kinds::NULLISH
                } else {
                    Kinds::ANY
                };
                let otherwise = self.split(subject, kinds, Kinds::ANY, &mentions(condition));
                if is_plain && !self.qualified(class).is_some_and(|name| is_builtin(&name)) {
                    self.sift(subject, Sieve::Class(value));
                }
                otherwise
            }
            other => {
                // An empty container is false too.
                let value = self.expression(other);
                let otherwise = self.split(value, !Kinds::NULLISH, Kinds::ANY, &mentions(other));
                return Fork { held: value.only(!Kinds::NULLISH), failed: value, otherwise };
            }
        };
        Fork { held: boolean, failed: boolean, otherwise }
    }

    fn fork_identity(&mut self, comparison: &'a ExprCompare, condition: &Expr) -> Env {
        let (left, right) = (self.expression(&comparison.left), self.expression(&comparison.comparators[0]));
        let (same, different) =
            if right == self.known.null { (Kinds::NULLISH, !Kinds::NULLISH) } else { (Kinds::ANY, Kinds::ANY) };
        let otherwise = self.split(left, same, different, &mentions(condition));
        if right != self.known.null {
            self.effect(Effect::Equal(left.node, right.node));
        }
        if comparison.ops[0] == CmpOp::Is { otherwise } else { self.resume(otherwise) }
    }

    fn fork_all(&mut self, operator: BoolOp, operands: &'a [Expr]) -> Fork {
        let mut left = self.fork(&operands[0]);
        for operand in &operands[1..] {
            left = if operator == BoolOp::And {
                let right = self.fork(operand);
                let held = self.resume(right.otherwise);
                let failed = self.merge_values(left.otherwise, [right.failed, left.failed]);
                Fork { held: right.held, failed, otherwise: self.resume(held) }
            } else {
                let early = self.resume(left.otherwise);
                let right = self.fork(operand);
                Fork { held: self.merge_values(early, [right.held, left.held]), ..right }
            };
        }
        left
    }

    /// Whether it holds only for a type checker, or only where a dependency's module is run as a script.
    pub(super) fn is_never_met(&self, condition: &Expr) -> bool {
        let text = span(condition).source_text(self.own.source);
        text.ends_with("TYPE_CHECKING") && matches!(condition, Expr::Name(_) | Expr::Attribute(_))
            || self.own.is_installed && matches!(text, "__name__ == \"__main__\"" | "__name__ == '__main__'")
    }

    /// For queries. The code after the condition, up to that offset, runs only on one of its outcomes.
    pub(super) fn note_guard(&mut self, condition: &Expr, until: u32) {
        if !self.is_model {
            self.output.notes.guards.push(Guard { test: span(condition), until });
        }
    }
}

/// The names in `expression`, each path's last name first.
pub(super) fn mentions(expression: &Expr) -> Vec<Mention> {
    let (mut pending, mut names) = (vec![(expression, true)], Vec::new());
    for _ in 0..2 * MAX_REMEMBERED {
        let Some((expression, is_subject)) = pending.pop().filter(|_| names.len() < MAX_REMEMBERED) else { break };
        let mut name = |name: &str| names.push(Mention { name: hash(name), is_subject, outcome: true });
        match expression {
            Expr::Name(it) => name(&it.id),
            Expr::StringLiteral(it) => name(it.value.to_str()),
            Expr::Attribute(it) => {
                name(&it.attr);
                pending.push((&it.value, false));
            }
            Expr::Subscript(it) => {
                name(it.slice.as_string_literal_expr().map_or("[]", |key| key.value.to_str()));
                pending.push((&it.value, false));
            }
            Expr::Call(it) => pending.extend(it.arguments.args.iter().map(|it| (it, true)).chain([(&*it.func, false)])),
            Expr::UnaryOp(it) => pending.push((&it.operand, is_subject)),
            Expr::Named(it) => pending.extend([(&*it.value, true), (&*it.target, true)]),
            Expr::BinOp(it) => pending.extend([(&*it.right, true), (&*it.left, true)]),
            Expr::BoolOp(it) => pending.extend(it.values.iter().map(|it| (it, true))),
            Expr::Compare(it) => pending.extend(it.comparators.iter().chain([&*it.left]).map(|it| (it, true))),
            _ => {}
        }
    }
    names
}
