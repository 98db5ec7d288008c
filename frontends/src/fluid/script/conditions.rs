//! Tests, and what each outcome shows.

use isopath_engine::Value;
use isopath_vocabulary::fluid::kinds::*;
use isopath_vocabulary::fluid::{Form, PROTOTYPE, Type};
use oxc_ast::ast::*;
use oxc_span::GetSpan;

use super::Lowerer;
use super::flow::{Flow, member_name};
use crate::fluid::regex;

/// A test's value, and what holds where it is true and where it is false.
pub(super) type Outcomes<'a> = (Value, [Flow<'a>; 2]);

impl<'a> Lowerer<'a> {
    fn unchanged(&self) -> [Flow<'a>; 2] {
        [self.flow.clone(), self.flow.clone()]
    }

    fn kinds(&self, term: Value, kinds: u32) -> [Option<Form>; 2] {
        [kinds, ALL & !kinds].map(|kinds| Some(Form::Keep(term, kinds, self.types.make(Type::Str))))
    }

    fn strings(&self, term: Value, strings: Value) -> [Option<Form>; 2] {
        [Some(Form::Keep(term, STRING, strings)), Some(Form::Keep(term, ALL, self.types.make(Type::Not(strings))))]
    }

    fn tested(&mut self, tested: &Expression<'a>, forms: [Option<Form>; 2], span: Span) -> Outcomes<'a> {
        let mut flows = self.unchanged();
        self.split(tested, forms, &mut flows, span);
        (self.base("Bool", span), flows)
    }

    pub(super) fn condition(&mut self, test: &'a Expression<'a>) -> Outcomes<'a> {
        if let Some(outcomes) = self.special_test(test) {
            return outcomes;
        }
        let (term, mut flows) = (self.expression(test), self.unchanged());
        flows[1].is_dead |= matches!(test, Expression::BooleanLiteral(truth) if truth.value);
        let forms = [ALL & !NULLISH, FALSY].map(|kinds| Some(Form::Keep(term, kinds, self.types.make(Type::Str))));
        self.split(test, forms, &mut flows, test.span());
        (term, flows)
    }

    /// `None`, with nothing lowered, for an expression that is tested only for truth.
    pub(super) fn special_test(&mut self, test: &'a Expression<'a>) -> Option<Outcomes<'a>> {
        Some(match test {
            Expression::UnaryExpression(not) if not.operator == UnaryOperator::LogicalNot => {
                let (_, [yes, no]) = self.condition(&not.argument);
                (self.base("Bool", not.span), [no, yes])
            }
            Expression::LogicalExpression(logical) => self.logical(logical),
            Expression::BinaryExpression(binary) => match binary.operator {
                operator if operator.is_equality() => {
                    let is_strict =
                        matches!(operator, BinaryOperator::StrictEquality | BinaryOperator::StrictInequality);
                    let is_reversed = binary.left.is_literal() || binary.left.is_undefined();
                    let [left, right] =
                        if is_reversed { [&binary.right, &binary.left] } else { [&binary.left, &binary.right] };
                    let (term, mut flows) = self.equality(left, right, is_strict, binary.span);
                    if matches!(operator, BinaryOperator::Inequality | BinaryOperator::StrictInequality) {
                        flows.reverse();
                    }
                    (term, flows)
                }
                BinaryOperator::In => self.presence(&binary.right, &binary.left, "in", binary.span),
                BinaryOperator::Instanceof => {
                    let (term, class) = (self.expression(&binary.left), self.expression(&binary.right));
                    let instance = self.term(Form::Instance(class), binary.right.span());
                    let branches = [Some(Form::Settle(instance)), Some(Form::Except(term, instance))];
                    self.tested(&binary.left, branches, binary.span)
                }
                _ => return None,
            },
            Expression::CallExpression(call) if !call.optional => self.testing_call(call)?,
            _ => return None,
        })
    }

    fn logical(&mut self, logical: &'a LogicalExpression<'a>) -> Outcomes<'a> {
        let (left, [yes, no]) = match logical.operator {
            LogicalOperator::Coalesce => (self.expression(&logical.left), self.unchanged()),
            _ => self.condition(&logical.left),
        };
        let is_and = logical.operator == LogicalOperator::And;
        let early;
        (self.flow, early) = if is_and { (yes, no) } else { (no, yes) };
        let (right, [yes, no]) = self.condition(&logical.right);
        let left = self.keep(left, if is_and { FALSY } else { ALL & !NULLISH }, logical.left.span());
        let flows = match logical.operator {
            LogicalOperator::And => [yes, self.merge(early, no)],
            LogicalOperator::Or => [self.merge(early, yes), no],
            LogicalOperator::Coalesce => [self.merge(early.clone(), yes), self.merge(early, no)],
        };
        (self.term(Form::Choice(left, right), logical.span), flows)
    }

    pub(super) fn equality(
        &mut self,
        left: &'a Expression<'a>,
        right: &'a Expression<'a>,
        is_strict: bool,
        span: Span,
    ) -> Outcomes<'a> {
        let text = if let Expression::StringLiteral(text) = right { Some(text.value.as_str()) } else { None };
        if let (Expression::UnaryExpression(unary), Some(text)) = (left, text)
            && unary.operator == UnaryOperator::Typeof
        {
            let kinds = match text {
                "string" => STRING,
                "number" => NUMBER,
                "boolean" => BOOLEAN,
                "undefined" => UNDEFINED,
                "function" => FUNCTION,
                "object" => OBJECT | ARRAY | NULL,
                "bigint" => BIGINT,
                "symbol" => SYMBOL,
                _ => 0,
            };
            let term = self.operand_of_typeof(&unary.argument);
            return self.tested(&unary.argument, self.kinds(term, kinds), span);
        }
        let (term, _) = (self.expression(left), self.expression(right));
        let forms = match text.filter(|_| is_strict) {
            Some(text) => self.strings(term, self.types.text(text)),
            None if !is_strict && right.is_null_or_undefined() => self.kinds(term, NULLISH),
            None if right.is_null() => self.kinds(term, NULL),
            None if right.is_undefined() || right.is_void() => self.kinds(term, UNDEFINED),
            None => [None; 2],
        };
        let (result, mut flows) = self.tested(left, forms, span);
        if let (Some(text), Some(member)) = (text.filter(|_| is_strict), left.as_member_expression())
            && let Some(key) = member_name(member).filter(|_| self.path(member.object()).is_some())
        {
            let (object, tag) = (self.expression(member.object()), self.types.text(text));
            let forms =
                [tag, self.types.make(Type::Not(tag))].map(|tag| Some(Form::Tagged(object, self.types.text(key), tag)));
            self.split(member.object(), forms, &mut flows, span);
        }
        (result, flows)
    }

    fn testing_call(&mut self, call: &'a CallExpression<'a>) -> Option<Outcomes<'a>> {
        let Expression::StaticMemberExpression(member) = &call.callee else { return None };
        let arguments = call.arguments.iter().map(Argument::as_expression).collect::<Option<Vec<_>>>()?;
        let (object, span, types) = (&member.object, call.span, self.types);
        let is_own_test =
            |callee: &Expression| callee.as_member_expression().and_then(member_name) == Some("hasOwnProperty");
        Some(match (member.property.name.as_str(), &arguments[..]) {
            _ if member.optional => return None,
            ("hasOwnProperty", [key]) => self.presence(object, key, "own", span),
            ("hasOwn", [object, key]) if self.is_global(&member.object, "Object") => {
                self.presence(object, key, "own", span)
            }
            ("call", [owner, key]) if is_own_test(object) => self.presence(owner, key, "own", span),
            ("isArray", [tested]) if self.is_global(object, "Array") => {
                let term = self.expression(tested);
                self.tested(tested, self.kinds(term, ARRAY), span)
            }
            ("test", [tested]) => {
                let strings = self.regular_language(object)?;
                self.expression(object);
                self.string_test(tested, strings, span)
            }
            (name @ ("startsWith" | "endsWith"), [Expression::StringLiteral(part)]) => {
                let (part, any) = (types.text(&part.value), types.make(Type::Str));
                let strings = if name == "startsWith" { Type::Concat(part, any) } else { Type::Concat(any, part) };
                self.string_test(object, types.make(strings), span)
            }
            _ => return None,
        })
    }

    fn string_test(&mut self, tested: &'a Expression<'a>, strings: Value, span: Span) -> Outcomes<'a> {
        let term = self.expression(tested);
        self.builder.fits(term, self.types.make(Type::Str));
        self.tested(tested, self.strings(term, strings), span)
    }

    /// The strings that a literal accepts, or a constant that is one.
    pub(super) fn regular_language(&self, expression: &Expression<'a>) -> Option<Value> {
        let Expression::RegExpLiteral(literal) = expression else {
            return self.survey.regexes.get(&self.symbol(expression.get_identifier_reference()?)?).copied();
        };
        let (pattern, symbol) = (literal.regex.pattern.text.as_str(), |text: &str| self.types.store().symbol(text));
        let source = regex::tested(pattern, &literal.regex.flags.to_string())?;
        let whole = if pattern.contains('|') { format!("({pattern})") } else { pattern.to_owned() };
        let start = whole.strip_prefix('^').map_or_else(|| format!(".*{whole}"), str::to_owned);
        let written = start.strip_suffix('$').map_or_else(|| format!("{start}.*"), str::to_owned);
        Some(self.types.make(Type::Regex(symbol(&written), symbol(&source))))
    }

    /// [T-HasField-Split]
    fn presence(
        &mut self,
        object: &'a Expression<'a>,
        key: &'a Expression<'a>,
        test: &str,
        span: Span,
    ) -> Outcomes<'a> {
        let (types, holder, asked) = (self.types, self.expression(object), self.key(key));
        self.builder.fits(holder, types.base("Object"));
        self.builder.fits(asked, types.union([types.make(Type::Str), types.base("Num")]));
        let (mut flows, mut found, symbol) = (self.unchanged(), asked, |text: &str| types.store().symbol(text));
        if let Some(name) = self
            .path(key)
            .map(|path| path.1.last().copied().or(key.get_identifier_reference().map(|it| it.name.as_str())))
        {
            // No object has its prototype as an own property.
            if test == "own" {
                found = self.term(Form::Keep(asked, ALL, types.make(Type::Not(types.text(PROTOTYPE)))), span);
            }
            let variable = self.builder.name(&format!("'{}", name.unwrap_or("this")));
            found = self.term(Form::Witnessed(variable, found), span);
            let branches = [Some(Form::Settle(found)), (test == "own").then_some(Form::Lacking(holder, asked))];
            self.split(key, branches, &mut flows, span);
        } else if !key.is_literal() {
            return (self.base("Bool", span), flows);
        }
        let absent = (test == "in").then(|| Form::Holding(holder, asked, symbol("not in")));
        self.split(object, [Some(Form::Holding(holder, found, symbol(test))), absent], &mut flows, span);
        (self.base("Bool", span), flows)
    }
}
