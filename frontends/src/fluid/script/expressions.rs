//! Expressions, but for tests, members, literals, calls and assignments.

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Entry, Form, Type};
use oxc_ast::ast::*;
use oxc_span::GetSpan;

use super::Lowerer;
use super::functions::{Code, Receiver};
use super::members::Reading;
use crate::fluid::written::Written;

impl<'a> Lowerer<'a> {
    pub(super) fn expression(&mut self, expression: &'a Expression<'a>) -> Value {
        match self.annotations.of_expression(expression) {
            Some(cast) if cast.is_cast => {
                let (ty, _) = (self.resolve(&cast.written), self.bare(expression));
                self.builder.known(ty, expression.span())
            }
            Some(annotation) => self.ascribed(expression, Some(annotation.written), Receiver::Parameter).0,
            None => self.bare(expression),
        }
    }

    /// With the type that is written for it elsewhere, if any. Returns the term, and that of the value itself.
    pub(super) fn ascribed(
        &mut self,
        value: &'a Expression<'a>,
        written: Option<Written<'a>>,
        this: Receiver,
    ) -> (Value, Value) {
        if let Some(code) = Code::of(value).filter(|_| written.is_some() || !self.annotations.has_cast(value)) {
            let term = self.function(code, written, this);
            return (term, term);
        }
        let (ty, term) = (written.as_ref().map(|written| self.resolve(written)), self.expression(value));
        if let Some((ty, written)) = ty.zip(written) {
            self.builder.expects(term, ty);
            self.builder.expectations.insert(term, written.span);
        }
        (ty.map_or(term, |ty| self.builder.known(ty, value.span())), term)
    }

    fn bare(&mut self, expression: &'a Expression<'a>) -> Value {
        let (types, span) = (self.types, expression.span());
        if let Some((term, [yes, no])) = self.special_test(expression, Reading::Value) {
            self.flow = self.merge(yes, no);
            return term;
        }
        match expression {
            Expression::BooleanLiteral(_) => self.base("Bool", span),
            Expression::NullLiteral(_) => self.base("Null", span),
            Expression::NumericLiteral(_) => self.base("Num", span),
            Expression::BigIntLiteral(_) => self.base("BigInt", span),
            Expression::RegExpLiteral(literal) => self.builder.known(self.matcher(literal), span),
            Expression::StringLiteral(text) => self.text(&text.value, span),
            Expression::TemplateLiteral(template) => self.template(template),
            Expression::Identifier(name) => self.variable(name),
            Expression::ThisExpression(_) => self.this(span),
            Expression::ArrayExpression(array) => self.array(array),
            Expression::ObjectExpression(object) => self.object(object),
            _ if let Some(code) = Code::of(expression) => self.function(code, None, Receiver::Parameter),
            Expression::ClassExpression(class) => self.class(class),
            Expression::AssignmentExpression(assignment) => self.assignment(assignment),
            Expression::UpdateExpression(update) => self.update(update),
            Expression::AwaitExpression(awaiting) => {
                let value = self.expression(&awaiting.argument);
                self.forget_for_pause();
                self.term(Form::Awaited(value), span)
            }
            Expression::YieldExpression(yielding) => self.yielded(yielding),
            Expression::BinaryExpression(binary) => {
                let operands = [&binary.left, &binary.right].map(|operand| self.operand(operand));
                self.binary(binary.operator, operands, span)
            }
            Expression::UnaryExpression(unary) => self.unary(unary),
            Expression::ConditionalExpression(conditional) => {
                let [yes, no] = self.condition(&conditional.test);
                self.flow = yes;
                let one = self.outcome(&conditional.consequent);
                let after = std::mem::replace(&mut self.flow, no);
                let other = self.outcome(&conditional.alternate);
                self.join(after);
                self.term(Form::Choice(one, other), span)
            }
            Expression::SequenceExpression(sequence) => {
                sequence.expressions.iter().fold(0, |_, part| self.expression(part))
            }
            Expression::CallExpression(call) => self.call(call),
            Expression::NewExpression(new) => {
                let callee = self.expression(&new.callee);
                self.construct(callee, &new.arguments, span)
            }
            Expression::TaggedTemplateExpression(tagged) => self.tagged_template(tagged),
            Expression::ChainExpression(chain) => {
                let outer = self.skipped.len();
                let (whole, skipped) = (self.chain(chain, Reading::Value), self.take_skipped(outer));
                self.join(skipped);
                self.or_undefined(whole, span)
            }
            Expression::PrivateInExpression(test) => {
                let object = self.expression(&test.right);
                self.builder.fits(object, types.base("Object"));
                self.base("Bool", span)
            }
            Expression::ImportMeta(_) => {
                let entries = ["url", "dirname", "filename"]
                    .map(|key| Entry::new(types, types.text(key), "!", types.make(Type::Str)));
                self.builder.known(types.object(self.link(), entries.into(), types.make(Type::Bot)), span)
            }
            Expression::ImportExpression(_) => self.unchecked("a dynamic import", span),
            Expression::JSXElement(_) | Expression::JSXFragment(_) => self.unchecked("JSX", span),
            _ => match expression.as_member_expression() {
                Some(member) => self.member(member, Reading::Value).0,
                None => self.unchecked("this kind of expression", span),
            },
        }
    }

    /// A result, or one of two. Under one of several signatures, it may never be reached.
    pub(super) fn outcome(&mut self, value: &'a Expression<'a>) -> Value {
        let before = self.body.is_overloaded.then(|| self.flow.clone());
        let term = self.expression(value);
        let Some(before) = before else { return term };
        let after = std::mem::replace(&mut self.flow, before);
        let term = self.if_reached(term, value.span());
        self.flow = after;
        term
    }

    /// An operator makes a primitive of `undefined` as of any other value.
    pub(super) fn operand(&mut self, operand: &'a Expression<'a>) -> Value {
        self.harmless = operand.span();
        self.expression(operand)
    }

    /// The operand is turned into a primitive.
    pub(super) fn convert(&mut self, operand: &Expression, term: Value) {
        if !operand.is_literal() {
            self.convert_term(term);
        }
    }

    fn convert_term(&mut self, term: Value) {
        self.builder.fits(term, self.types.plain("toString"));
        self.note_conversion(term);
    }

    pub(super) fn binary(&mut self, operator: BinaryOperator, [left, right]: [Value; 2], span: Span) -> Value {
        if operator == BinaryOperator::Addition {
            [left, right].into_iter().for_each(|term| self.convert_term(term));
            return self.term(Form::Plus(left, right), span);
        }
        let (number, is_comparison) = (self.types.base("Num"), operator.is_compare());
        let operand = if is_comparison { self.types.union([number, self.types.make(Type::Str)]) } else { number };
        [left, right].into_iter().for_each(|term| self.builder.fits(term, operand));
        self.base(if is_comparison { "Bool" } else { "Num" }, span)
    }

    fn unary(&mut self, unary: &'a UnaryExpression<'a>) -> Value {
        let types = self.types;
        match (unary.operator, unary.argument.as_member_expression()) {
            (UnaryOperator::Typeof, _) => {
                let (_, skipped) = self.operand_of_typeof(&unary.argument);
                self.join(skipped);
                self.simple(Type::Str, unary.span)
            }
            (UnaryOperator::Delete, Some(member)) => {
                let (object, key, span) = self.access(member);
                self.term(Form::Delete(object, key), span);
                self.forget_presence();
                self.base("Bool", unary.span)
            }
            (UnaryOperator::Delete, None) => self.unchecked("this `delete`", unary.span),
            (operator, _) => {
                let (operand, number) = (self.operand(&unary.argument), types.base("Num"));
                let others = ["Bool", "Null", "Undefined"].map(|name| types.base(name));
                match operator {
                    UnaryOperator::Void => {}
                    UnaryOperator::UnaryPlus => self.builder.fits(
                        operand,
                        types.union(
                            [types.make(Type::Str), number, types.global("Date", &[])].into_iter().chain(others),
                        ),
                    ),
                    _ => self.builder.fits(operand, number),
                }
                self.base(if operator == UnaryOperator::Void { "Undefined" } else { "Num" }, unary.span)
            }
        }
    }

    fn template(&mut self, template: &'a TemplateLiteral<'a>) -> Value {
        let piece = |index: usize| template.quasis[index].value.cooked.as_ref().map_or("", |text| text.as_str());
        let mut whole = self.text(piece(0), template.span);
        for (index, part) in template.expressions.iter().enumerate() {
            let term = self.operand(part);
            self.convert(part, term);
            whole = self.term(Form::Plus(whole, term), template.span);
            if !piece(index + 1).is_empty() {
                let form = Form::Plus(whole, self.text(piece(index + 1), template.span));
                whole = self.term(form, template.span);
            }
        }
        whole
    }

    fn yielded(&mut self, yielding: &'a YieldExpression<'a>) -> Value {
        let value = match &yielding.argument {
            Some(collection) if yielding.delegate => self.element(collection),
            Some(value) => self.expression(value),
            None => self.base("Undefined", yielding.span),
        };
        self.body.yields.push(value);
        self.forget_for_pause();
        self.simple(Type::Top, yielding.span)
    }
}
