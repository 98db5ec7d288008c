//! Expressions, but for tests, calls and assignments.

use isopath_engine::Value;
use isopath_vocabulary::fluid::kinds::{ALL, NULLISH};
use isopath_vocabulary::fluid::{Form, PROTOTYPE, Type};
use oxc_ast::ast::*;
use oxc_span::GetSpan;

use super::Lowerer;
use super::functions::{Code, Receiver};
use crate::fluid::written::Written;

/// A member expression's object and key, and the place of that.
pub(super) type Access = (Value, Value, Span);

impl<'a> Lowerer<'a> {
    pub(super) fn expression(&mut self, expression: &'a Expression<'a>) -> Value {
        let span = expression.span();
        match self.annotations.before(span.start) {
            Some(cast) if cast.is_cast => {
                let (ty, _) = (self.resolve(&cast.written), self.bare(expression));
                self.builder.known(ty, span)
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
        if let Some(code) = Code::of(value) {
            let term = self.function(code, written, this);
            return (term, term);
        }
        let (ty, term) = (written.map(|written| self.resolve(&written)), self.expression(value));
        ty.into_iter().for_each(|ty| self.builder.expects(term, ty));
        (ty.map_or(term, |ty| self.builder.known(ty, value.span())), term)
    }

    fn bare(&mut self, expression: &'a Expression<'a>) -> Value {
        let (types, span) = (self.types, expression.span());
        if let Some((term, [yes, no])) = self.special_test(expression) {
            self.flow = self.merge(yes, no);
            return term;
        }
        match expression {
            Expression::BooleanLiteral(_) => self.base("Bool", span),
            Expression::NullLiteral(_) => self.base("Null", span),
            Expression::NumericLiteral(_) => self.base("Num", span),
            Expression::BigIntLiteral(_) => self.base("BigInt", span),
            Expression::RegExpLiteral(_) => self.builder.known(types.global("RegExp", &[]), span),
            Expression::StringLiteral(text) => self.text(&text.value, span),
            Expression::TemplateLiteral(template) => self.template(template),
            Expression::Identifier(name) => self.variable(name),
            Expression::ThisExpression(_) => self.this(span),
            Expression::ArrayExpression(array) => {
                let elements = Vec::from_iter(array.elements.iter().map(|element| match element {
                    ArrayExpressionElement::SpreadElement(spread) => self.element(&spread.argument),
                    ArrayExpressionElement::Elision(hole) => self.base("Undefined", hole.span),
                    _ => self.expression(element.to_expression()),
                }));
                let elements =
                    self.builder.tree(&elements, Form::Choice, span).unwrap_or_else(|| self.simple(Type::Bot, span));
                self.term(Form::List(elements), span)
            }
            Expression::ObjectExpression(object) => self.object(object),
            Expression::FunctionExpression(_) | Expression::ArrowFunctionExpression(_) => {
                self.ascribed(expression, None, Receiver::Parameter).0
            }
            Expression::ClassExpression(class) => self.class(class),
            Expression::AssignmentExpression(assignment) => self.assignment(assignment),
            Expression::UpdateExpression(update) => self.update(update),
            Expression::AwaitExpression(awaiting) => {
                let value = self.expression(&awaiting.argument);
                self.forget_shared();
                self.term(Form::Awaited(value), span)
            }
            Expression::BinaryExpression(binary) => {
                let operands = [&binary.left, &binary.right].map(|operand| self.expression(operand));
                self.binary(binary.operator, operands, span)
            }
            Expression::UnaryExpression(unary) => self.unary(unary),
            Expression::ConditionalExpression(conditional) => {
                let (_, [yes, no]) = self.condition(&conditional.test);
                self.flow = yes;
                let one = self.expression(&conditional.consequent);
                let after = std::mem::replace(&mut self.flow, no);
                let other = self.expression(&conditional.alternate);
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
            Expression::ChainExpression(chain) => {
                let before = self.flow.clone();
                let whole = match &chain.expression {
                    ChainElement::CallExpression(call) => self.call(call),
                    ChainElement::TSNonNullExpression(_) => self.unchecked("TypeScript", span),
                    member => self.member(member.to_member_expression()).0,
                };
                self.join(before);
                let form = Form::Choice(whole, self.base("Undefined", span));
                self.term(form, span)
            }
            Expression::PrivateInExpression(_) => self.base("Bool", span),
            Expression::ImportMeta(_) => self.simple(Type::Any, span),
            Expression::TaggedTemplateExpression(_) => self.unchecked("a tagged template", span),
            Expression::ImportExpression(_) => self.unchecked("a dynamic import", span),
            Expression::JSXElement(_) | Expression::JSXFragment(_) => self.unchecked("JSX", span),
            _ => match expression.as_member_expression() {
                Some(member) => self.member(member).0,
                None => self.unchecked("this kind of expression", span),
            },
        }
    }

    pub(super) fn binary(&mut self, operator: BinaryOperator, [left, right]: [Value; 2], span: Span) -> Value {
        if operator == BinaryOperator::Addition {
            return self.term(Form::Plus(left, right), span);
        }
        let (number, is_comparison) = (self.types.base("Num"), operator.is_compare());
        let operand = if is_comparison { self.types.union([number, self.types.make(Type::Str)]) } else { number };
        [left, right].into_iter().for_each(|term| self.builder.fits(term, operand));
        self.base(if is_comparison { "Bool" } else { "Num" }, span)
    }

    fn unary(&mut self, unary: &'a UnaryExpression<'a>) -> Value {
        match (unary.operator, unary.argument.as_member_expression()) {
            (UnaryOperator::Typeof, _) => {
                self.operand_of_typeof(&unary.argument);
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
                let operand = self.expression(&unary.argument);
                if matches!(operator, UnaryOperator::UnaryNegation | UnaryOperator::BitwiseNot) {
                    self.builder.fits(operand, self.types.base("Num"));
                }
                self.base(if operator == UnaryOperator::Void { "Undefined" } else { "Num" }, unary.span)
            }
        }
    }

    /// It may be a variable that is not declared.
    pub(super) fn operand_of_typeof(&mut self, operand: &'a Expression<'a>) -> Value {
        match operand {
            Expression::Identifier(name) if self.symbol(name).is_none() => self.simple(Type::Top, name.span),
            _ => self.expression(operand),
        }
    }

    fn template(&mut self, template: &'a TemplateLiteral<'a>) -> Value {
        let piece = |index: usize| template.quasis[index].value.cooked.as_ref().map_or("", |text| text.as_str());
        let mut whole = self.text(piece(0), template.span);
        for (index, part) in template.expressions.iter().enumerate() {
            let form = Form::Plus(whole, self.expression(part));
            whole = self.term(form, template.span);
            if !piece(index + 1).is_empty() {
                let form = Form::Plus(whole, self.text(piece(index + 1), template.span));
                whole = self.term(form, template.span);
            }
        }
        whole
    }

    /// What a loop over it gets.
    pub(super) fn element(&mut self, collection: &'a Expression<'a>) -> Value {
        let term = self.expression(collection);
        self.lookup(term, "[element]", collection.span())
    }

    pub(super) fn key(&mut self, key: &'a Expression<'a>) -> Value {
        match key {
            Expression::NumericLiteral(number) => self.text(&number.value.to_string(), number.span),
            _ => self.expression(key),
        }
    }

    pub(super) fn access(&mut self, member: &'a MemberExpression<'a>) -> Access {
        let mut object = match member.object() {
            Expression::Super(word) => self.inherited(word.span),
            object => self.expression(object),
        };
        if member.optional() {
            object = self.keep(object, ALL & !NULLISH, member.object().span());
        }
        match member {
            MemberExpression::ComputedMemberExpression(it) => (object, self.key(&it.expression), it.expression.span()),
            MemberExpression::StaticMemberExpression(it) => {
                (object, self.text(&it.property.name, it.property.span), it.property.span)
            }
            MemberExpression::PrivateFieldExpression(it) => {
                (object, self.text(&format!("#{}", it.field.name), it.field.span), it.field.span)
            }
        }
    }

    /// Returns its value, and its object.
    pub(super) fn member(&mut self, member: &'a MemberExpression<'a>) -> (Value, Value) {
        let access = self.access(member);
        (self.read(member, access), access.0)
    }

    pub(super) fn read(&mut self, member: &MemberExpression<'a>, (object, key, span): Access) -> Value {
        let form = self.narrowed(self.member_path(member)).map_or(Form::Lookup(self.link(), object, key), Form::Use);
        let term = self.term(form, span);
        if !member.is_computed() {
            self.builder.place(span, term, term);
        }
        term
    }

    pub(super) fn field(&mut self, key: &str, value: Value, span: Span) -> Value {
        self.term(Form::Field(self.link(), self.types.text(key), value), span)
    }

    fn object(&mut self, object: &'a ObjectExpression<'a>) -> Value {
        let (this, span) = (self.builder.name("this"), object.span);
        let prototype = self.builder.known(self.types.global("ObjectPrototype", &[]), span);
        let (mut parts, mut is_known) = (vec![self.field(PROTOTYPE, prototype, span)], true);
        for property in &object.properties {
            match property {
                ObjectPropertyKind::SpreadProperty(spread) => {
                    let source = self.expression(&spread.argument);
                    parts.push(self.term(Form::Spread(source), spread.span));
                }
                ObjectPropertyKind::ObjectProperty(property) => {
                    let Some(key) = property.key.static_name() else {
                        is_known = false;
                        self.unchecked("an object with a computed key", property.span);
                        continue;
                    };
                    let written = self.annotations.type_before(property.span.start);
                    let (value, _) = self.ascribed(&property.value, written, Receiver::Named(this));
                    let value = match property.kind {
                        PropertyKind::Init => value,
                        PropertyKind::Get => self.result_of(value, property.span),
                        PropertyKind::Set => continue,
                    };
                    parts.push(self.field(&key, value, property.span));
                }
            }
        }
        let fields = self.builder.tree(&parts, Form::Merge, span).unwrap_or(prototype);
        let literal = self.term(Form::Literal(fields), span);
        if self.body.used_receivers.remove(&this) {
            let receiver = self.term(Form::Receiver(literal), span);
            self.builder.bind(this, receiver);
        }
        if is_known { literal } else { self.simple(Type::Any, span) }
    }
}
