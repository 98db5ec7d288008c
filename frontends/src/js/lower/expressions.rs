use isopath_vocabulary::{Kind, Kinds};
use oxc_ast::ast::{
    AssignmentExpression, ChainElement, ChainExpression, Expression, SimpleAssignmentTarget, UnaryExpression,
    YieldExpression,
};
use oxc_ast::match_member_expression;
use oxc_span::GetSpan;
use oxc_syntax::operator::{AssignmentOperator, BinaryOperator, UnaryOperator};

use super::Lowerer;
use super::functions::Shape;
use super::mentions::mentions;
use crate::Span;
use crate::script::{Effect, Need, Val};

impl Lowerer<'_> {
    pub(super) fn expression(&mut self, expression: &Expression) -> Val {
        self.named(expression, "")
    }

    /// `name` is what the value is about to be called, which names a function and steadies an id.
    pub(super) fn named(&mut self, expression: &Expression, name: &str) -> Val {
        let value = self.evaluate(expression, name);
        if self.own.casts.binary_search(&expression.span().start).is_ok() {
            self.vouch_for(value);
        }
        let may_combine = matches!(
            expression,
            Expression::BinaryExpression(_)
                | Expression::TemplateLiteral(_)
                | Expression::LogicalExpression(_)
                | Expression::ConditionalExpression(_)
        );
        if may_combine && !self.is_model && self.body.nodes.waiting.contains_key(&value.node) {
            self.output.notes.combinations.push((value.node, expression.span()));
        }
        value
    }

    pub(super) fn truth(&self, value: bool) -> Val {
        self.ids.builtin(if value { "true" } else { "false" }).into()
    }

    fn evaluate(&mut self, expression: &Expression, name: &str) -> Val {
        match expression {
            Expression::BooleanLiteral(it) => self.truth(it.value),
            Expression::NullLiteral(_) => self.known.null,
            Expression::NumericLiteral(number) => self.number(number.value),
            Expression::BigIntLiteral(_) => self.ids.builtin("bigint").into(),
            Expression::StringLiteral(text) => self.string(&text.value),
            Expression::TemplateLiteral(template) => self.template(template),
            Expression::RegExpLiteral(literal) => self.allocate(Kind::RegExp, ("regexp", name), literal.span).into(),
            Expression::ArrayExpression(literal) => self.array(literal, name),
            Expression::ObjectExpression(literal) => self.object(literal, name),
            Expression::FunctionExpression(function) => self.function_expression(Shape::of(function, name)),
            Expression::ArrowFunctionExpression(arrow) => self.function_expression(Shape::arrow(arrow, name)),
            Expression::ClassExpression(class) => self.class(class, name),
            Expression::Identifier(identifier) => self.identifier(identifier),
            Expression::ThisExpression(this) => {
                let value = self.this();
                self.place(this.span, this.span.start, value);
                value
            }
            Expression::Super(_) => self.super_object(),
            Expression::NewTarget(_) => {
                let this = self.this();
                let constructor = self.load(this, self.symbol("constructor"));
                self.choice("new.target", &[constructor, self.known.undefined])
            }
            match_member_expression!(Expression) => self.member(expression.to_member_expression()),
            Expression::ChainExpression(chain) => self.chain(chain, self.names_tested(expression)),
            Expression::CallExpression(call) => self.call(call),
            Expression::NewExpression(new) => self.construct(new),
            Expression::TaggedTemplateExpression(tagged) => self.tagged_template(tagged),
            Expression::ImportExpression(import) => self.dynamic_import(import),
            Expression::AssignmentExpression(assignment) => self.assignment(assignment),
            Expression::UpdateExpression(update) => self.update(&update.argument, |this, _| this.known.number),
            Expression::UnaryExpression(unary) => self.unary(unary),
            Expression::BinaryExpression(binary) => {
                let (left, right) = (self.expression(&binary.left), self.expression(&binary.right));
                self.binary(binary.operator, left, right, binary.span)
            }
            Expression::PrivateInExpression(test) => {
                self.expression(&test.right);
                self.known.boolean
            }
            Expression::LogicalExpression(logical) => self.logical(logical),
            Expression::ConditionalExpression(conditional) => {
                // Compilers write `a?.b` as `a == null ? void 0 : a.b`.
                let is_skip = |branch: &Expression| branch.is_void_0() || branch.is_undefined();
                let fork = self
                    .branch(&conditional.test, !is_skip(&conditional.consequent) && !is_skip(&conditional.alternate));
                self.note_guard(&conditional.test, conditional.span.end);
                let consequent = self.named(&conditional.consequent, name);
                let held = self.resume(fork.otherwise);
                let alternate = self.named(&conditional.alternate, name);
                self.merge_values(held, [alternate, consequent])
            }
            Expression::SequenceExpression(sequence) => {
                sequence.expressions.iter().fold(self.known.undefined, |_, expression| self.expression(expression))
            }
            Expression::AwaitExpression(wait) => {
                let value = self.expression(&wait.argument);
                self.effect(Effect::Suspend);
                self.body.own.has_waited = true;
                self.drop_suspicions();
                let settled = self.awaited(value);
                self.believe_awaited(settled.node, value);
                settled
            }
            Expression::YieldExpression(expression) => self.yield_expression(expression),
            Expression::JSXElement(element) => self.jsx_element(element),
            Expression::JSXFragment(fragment) => self.jsx_fragment(fragment),
            Expression::ImportMeta(_) | Expression::V8IntrinsicExpression(_) => self.known.unknown,
            Expression::TSAsExpression(cast) => {
                let value = self.named(&cast.expression, name);
                self.annotate(value, &cast.type_annotation, true);
                value
            }
            Expression::TSTypeAssertion(cast) => {
                let value = self.named(&cast.expression, name);
                self.annotate(value, &cast.type_annotation, true);
                value
            }
            // `door!` says that its author has thought about it.
            Expression::TSNonNullExpression(it) => {
                let value = self.named(&it.expression, name);
                self.vouch_for(value);
                value
            }
            Expression::ParenthesizedExpression(_)
            | Expression::TSSatisfiesExpression(_)
            | Expression::TSInstantiationExpression(_) => self.named(expression.get_inner_expression(), name),
        }
    }

    fn unary(&mut self, unary: &UnaryExpression) -> Val {
        match unary.argument.get_inner_expression().as_member_expression() {
            Some(member) if unary.operator == UnaryOperator::Delete => self.delete(member),
            _ => {
                let value = self.expression(&unary.argument);
                self.examine(value);
                if unary.operator.is_arithmetic() {
                    self.convert(&[value], "number", unary.span);
                }
            }
        }
        match unary.operator {
            // Minifiers write `!0` and `!1`.
            UnaryOperator::LogicalNot if let Expression::NumericLiteral(it) = &unary.argument => {
                self.truth(it.value == 0.0)
            }
            UnaryOperator::LogicalNot | UnaryOperator::Delete => self.known.boolean,
            UnaryOperator::Typeof => self.known.string,
            UnaryOperator::Void => self.known.undefined,
            UnaryOperator::UnaryPlus | UnaryOperator::UnaryNegation | UnaryOperator::BitwiseNot => self.known.number,
        }
    }

    fn binary(&mut self, operator: BinaryOperator, left: Val, right: Val, span: Span) -> Val {
        if !operator.is_equality() && !operator.is_relational() {
            self.convert(&[left, right], "number", span);
        } else {
            [left, right].into_iter().for_each(|side| self.examine(side));
        }
        match operator {
            BinaryOperator::Addition => self.sum(left, right),
            _ if operator.is_arithmetic() || operator.is_bitwise() => self.known.number,
            _ => self.known.boolean,
        }
    }

    /// The operation at `span` makes primitives of the values. `hint` is "number" or "string".
    pub(super) fn convert(&mut self, values: &[Val], hint: &str, span: Span) {
        for &value in values {
            if !self.is_model && !self.body.env.dead && self.may_be_object(value) {
                let (site, node) = (self.node(("convert", self.label(value))), self.whole(value));
                self.state("convert", &[site, node, self.symbol(hint)]);
                self.note_site(site, Need::Read, span);
            }
        }
    }

    fn assignment(&mut self, assignment: &AssignmentExpression) -> Val {
        let Some(target) = assignment.left.as_simple_assignment_target() else {
            let value = self.expression(&assignment.right);
            self.assign_target(&assignment.left, value);
            return value;
        };
        let name = target.get_identifier_name().unwrap_or_default();
        if assignment.operator == AssignmentOperator::Assign {
            let target = self.target(target);
            let value = self.named(&assignment.right, name);
            self.put(target, value);
            return value;
        }
        if let Some(operator) = assignment.operator.to_binary_operator() {
            // `text += piece` builds output far more often than a key.
            let right_is_literal = assignment.right.is_literal();
            return self.update(target, |this, old| {
                let right = this.expression(&assignment.right);
                let new = this.binary(operator, old, right, assignment.span);
                if !right_is_literal {
                    this.forget_spelling(new);
                }
                new
            });
        }
        let target = self.target(target);
        let old = self.get(target);
        let Some(operator) = assignment.operator.to_logical_operator() else { return old };
        self.short_circuit(operator, old, &[], |this| {
            let value = this.named(&assignment.right, name);
            this.put(target, value);
            value
        })
    }

    fn update(&mut self, target: &SimpleAssignmentTarget, compute: impl FnOnce(&mut Self, Val) -> Val) -> Val {
        let target = self.target(target);
        let old = self.get(target);
        let new = compute(self, old);
        self.put(target, new);
        new
    }

    /// In `if (options?.list) load(options?.list)` the second chain `is_tested`, and so may never end early.
    fn chain(&mut self, chain: &ChainExpression, is_tested: bool) -> Val {
        let outer = std::mem::take(&mut self.body.own.short_circuits);
        let mut value = match &chain.expression {
            ChainElement::CallExpression(call) => self.call(call),
            ChainElement::TSNonNullExpression(inner) => self.expression(&inner.expression),
            member => self.member(member.to_member_expression()),
        };
        let early = match is_tested {
            true => self.choice("early", &[self.known.undefined, self.ids.builtin("inexact").into()]),
            false => self.known.undefined,
        };
        for skipped in std::mem::replace(&mut self.body.own.short_circuits, outer) {
            value = self.merge_values(skipped, [value, early]);
        }
        value
    }

    /// Goes on where `value` is not nullish. Otherwise the enclosing chain ends.
    pub(super) fn optional(&mut self, value: Val, written: &Expression) -> Val {
        let skipped = self.split_at(value, !Kinds::NULLISH, Kinds::NULLISH, &mentions(written), written.span());
        self.body.own.short_circuits.push(skipped);
        value.only(!Kinds::NULLISH)
    }

    /// What `value` settles to. A promise's `$value` is already settled.
    pub(super) fn awaited(&mut self, value: Val) -> Val {
        if !matches!(self.ids.kind(value.node), Kind::Place | Kind::Promise)
            && !self.own.thenables.contains(&value.node)
        {
            return value;
        }
        let settled = self.load(value, self.model_key("$value"));
        let reason = self.load(value, self.model_key("$reason"));
        self.raise(reason, false);
        self.choice(("await", self.label(value)), &[value.only(!Kinds::of(&[Kind::Promise])), settled])
    }

    fn yield_expression(&mut self, expression: &YieldExpression) -> Val {
        let value = expression.argument.as_ref().map_or(self.known.undefined, |argument| self.expression(argument));
        let Some(generator) = self.body.own.generator.map(Val::from) else { return self.known.unknown };
        let mut yielded = if expression.delegate {
            self.element(value, expression.span, expression.argument.as_ref())
        } else {
            value
        };
        if self.body.own.is_async {
            yielded = self.awaited(yielded);
        }
        self.store(generator, self.known.index_key, yielded);
        self.effect(Effect::Suspend);
        let sent = self.load(generator, self.model_key("$sent"));
        if !expression.delegate {
            return sent;
        }
        self.store(value.only(Kinds::of(&[Kind::Generator])), self.model_key("$sent"), sent);
        self.load(value, self.model_key("$result"))
    }
}
