//! Tests, and what each outcome shows.

use isopath_engine::Value;
use isopath_vocabulary::fluid::kinds::*;
use isopath_vocabulary::fluid::{Form, PROTOTYPE, Type};
use oxc_ast::ast::*;
use oxc_ast_visit::Visit;
use oxc_semantic::SymbolFlags;
use oxc_span::GetSpan;

use super::Lowerer;
use super::flow::{Flow, Path};
use super::functions::Code;
use super::members::Reading;
use super::survey::prototype_owner;
use crate::annotated::{global_method, member_name, whole_number};

/// A guard function may call others, to about this many parameters in all.
const MAX_INLINED: usize = 6;

/// A test's value, and what holds where it is true and where it is false.
pub(super) type Outcomes<'a> = (Value, [Flow<'a>; 2]);

/// Whether an expression does more than read and compare, and so cannot be lowered a second time.
#[derive(Default)]
struct Busy(bool);

impl<'a> Visit<'a> for Busy {
    fn enter_node(&mut self, kind: oxc_ast::AstKind<'a>) {
        use oxc_ast::AstKind::*;
        self.0 |= matches!(kind, Function(_) | ArrowFunctionExpression(_) | Class(_) | ThisExpression(_) | Super(_))
            || matches!(kind, AssignmentExpression(_) | UpdateExpression(_) | AwaitExpression(_) | YieldExpression(_));
    }
}

fn is_undefined(expression: &Expression) -> bool {
    expression.is_undefined() || expression.is_void_0()
}

impl<'a> Lowerer<'a> {
    pub(super) fn unchanged(&self) -> [Flow<'a>; 2] {
        [self.flow.clone(), self.flow.clone()]
    }

    pub(super) fn kinds(&self, term: Value, kinds: u32) -> [Option<Form>; 2] {
        [kinds, ALL & !kinds].map(|kinds| Some(Form::Keep(term, kinds, self.types.make(Type::Str))))
    }

    /// The first outcome keeps `others`, the kinds of what is no string but may pass.
    fn strings(&self, term: Value, strings: Value, others: u32) -> [Option<Form>; 2] {
        [
            Some(Form::Keep(term, STRING | others, strings)),
            Some(Form::Keep(term, ALL, self.types.make(Type::Not(strings)))),
        ]
    }

    fn tested(&mut self, tested: &Expression<'a>, forms: [Option<Form>; 2], span: Span) -> Outcomes<'a> {
        let mut flows = self.unchanged();
        self.split(tested, forms, &mut flows, span);
        (self.base("Bool", span), flows)
    }

    /// Adds the way on which a `?.` has given `undefined` to one outcome.
    fn with_skipped(&mut self, mut flows: [Flow<'a>; 2], side: usize, skipped: Flow<'a>) -> [Flow<'a>; 2] {
        flows[side] = self.merge(std::mem::take(&mut flows[side]), skipped);
        flows
    }

    /// A test whose value is not used.
    pub(super) fn condition(&mut self, test: &'a Expression<'a>) -> [Flow<'a>; 2] {
        self.truth(test, Reading::Test).1
    }

    fn truth(&mut self, test: &'a Expression<'a>, reading: Reading) -> Outcomes<'a> {
        let is_annotated = self.annotations.is_for(test);
        if let Some(outcomes) = (!is_annotated).then(|| self.special_test(test, reading)).flatten() {
            return outcomes;
        }
        let ((term, skipped), span) = (self.subject(test, reading), test.span());
        let mut flows = self.unchanged();
        flows[1].is_dead |= matches!(test, Expression::BooleanLiteral(truth) if truth.value);
        let forms = [ALL & !NULLISH, FALSY].map(|kinds| Some(Form::Keep(term, kinds, self.types.make(Type::Str))));
        self.split(test, forms, &mut flows, span);
        self.note_length(&mut flows[0], test);
        let term = if skipped.is_dead { term } else { self.or_undefined(term, span) };
        (term, self.with_skipped(flows, 1, skipped))
    }

    /// `None`, with nothing lowered, for an expression that is tested only for truth.
    pub(super) fn special_test(&mut self, test: &'a Expression<'a>, reading: Reading) -> Option<Outcomes<'a>> {
        Some(match test {
            Expression::UnaryExpression(not) if not.operator == UnaryOperator::LogicalNot => {
                let [yes, no] = self.condition(&not.argument);
                (self.base("Bool", not.span), [no, yes])
            }
            Expression::LogicalExpression(logical) => self.logical(logical, reading),
            Expression::BinaryExpression(binary) => self.binary_test(binary)?,
            Expression::CallExpression(call) if !call.optional => self.testing_call(test, call)?,
            _ => return None,
        })
    }

    fn binary_test(&mut self, binary: &'a BinaryExpression<'a>) -> Option<Outcomes<'a>> {
        use BinaryOperator::*;
        let (left, right, span) = (&binary.left, &binary.right, binary.span);
        Some(match binary.operator {
            operator if operator.is_equality() => {
                let [left, right] = if left.is_literal() || is_undefined(left) { [right, left] } else { [left, right] };
                let (term, mut flows) =
                    self.equality(left, right, matches!(operator, StrictEquality | StrictInequality), span);
                if matches!(operator, Inequality | StrictInequality) {
                    flows.reverse();
                }
                (term, flows)
            }
            operator if operator.is_compare() => {
                let operands = [left, right].map(|operand| self.operand(operand));
                let (term, mut flows) = (self.binary(operator, operands, span), self.unchanged());
                let [small, large] =
                    if matches!(operator, LessThan | LessEqualThan) { [left, right] } else { [right, left] };
                let is_strict = matches!(operator, LessThan | GreaterThan);
                self.note_order(&mut flows[0], small, large, is_strict);
                self.note_order(&mut flows[1], large, small, !is_strict);
                (term, flows)
            }
            In => self.presence(right, left, "in", span),
            Instanceof if self.is_global(right, "Array") => self.array_test(left, span),
            Instanceof => {
                let term = self.expression(left);
                let (class, is_stable) = self.watching(self.path(left), |this| this.expression(right));
                self.term(Form::Instance(class), right.span());
                // Any other variable may hold a subclass, whose test fails for instances of its type.
                let flags = |name| self.symbol(name).map(|symbol| self.scoping.symbol_flags(symbol));
                let is_exact = right.get_identifier_reference().is_some_and(|name| {
                    flags(name).is_none_or(|flags| flags.intersects(SymbolFlags::Class | SymbolFlags::Import))
                });
                let forms = [1, if is_exact { 0 } else { 2 }]
                    .map(|passes| is_stable.then_some(Form::Made(term, class, passes)));
                self.tested(left, forms, span)
            }
            _ => return None,
        })
    }

    fn array_test(&mut self, tested: &'a Expression<'a>, span: Span) -> Outcomes<'a> {
        let term = self.expression(tested);
        self.tested(tested, [1, 0].map(|passes| Some(Form::Arrayed(term, passes))), span)
    }

    fn logical(&mut self, logical: &'a LogicalExpression<'a>, reading: Reading) -> Outcomes<'a> {
        let is_and = logical.operator == LogicalOperator::And;
        let (left, [yes, no]) = match logical.operator {
            LogicalOperator::Coalesce => {
                let ((term, skipped), span) = (self.subject(&logical.left, Reading::Tolerant), logical.left.span());
                let flows = self.tested(&logical.left, self.kinds(term, ALL & !NULLISH), span).1;
                (term, self.with_skipped(flows, 1, skipped))
            }
            _ => self.truth(
                &logical.left,
                if is_and || reading == Reading::Test { Reading::Test } else { Reading::Tolerant },
            ),
        };
        let early;
        (self.flow, early) = if is_and { (yes, no) } else { (no, yes) };
        let (right, [yes, no]) = self.truth(&logical.right, reading);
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
            let (term, skipped) = self.operand_of_typeof(&unary.argument);
            let (result, flows) = self.tested(&unary.argument, self.kinds(term, kinds), span);
            return (result, self.with_skipped(flows, usize::from(kinds != UNDEFINED), skipped));
        }
        let (is_nullish, (term, skipped)) = (right.is_null() || is_undefined(right), self.subject(left, Reading::Test));
        if !(is_nullish || right.is_literal() && is_strict) {
            self.join(skipped);
            let other = self.subject_alone(right);
            if !is_strict {
                [(left, term), (right, other)].into_iter().for_each(|(operand, term)| self.convert(operand, term));
            }
            return (self.base("Bool", span), self.unchanged());
        }
        let forms = match text {
            Some(text) => self.strings(term, self.types.text(text), 0),
            None if !is_strict => self.kinds(term, NULLISH),
            None if is_nullish => self.kinds(term, if right.is_null() { NULL } else { UNDEFINED }),
            None => [None; 2],
        };
        let (result, mut flows) = self.tested(left, forms, span);
        self.note_order(&mut flows[0], right, left, false);
        if whole_number(right) == Some(0) {
            self.note_length(&mut flows[1], left);
        }
        if let Some((whole, strings)) = self.part_test(left, right) {
            self.narrow_text(whole, strings, &mut flows, span);
        }
        if let (Some(text), Some(Path(root, mut members))) = (text, self.path(left))
            && let Some((key, object)) = members.pop().zip(object_of(left))
        {
            let (object, tag) = (self.again(object), self.types.text(text));
            let forms =
                [tag, self.types.make(Type::Not(tag))].map(|tag| Some(Form::Tagged(object, self.types.text(key), tag)));
            self.split_path(Path(root, members), forms, &mut flows, span);
        }
        let is_met_by_undefined = is_undefined(right) || !is_strict;
        (result, self.with_skipped(flows, usize::from(!is_met_by_undefined), skipped))
    }

    /// The term of a path that was just lowered.
    pub(super) fn again(&mut self, path: &'a Expression<'a>) -> Value {
        let (extent, skipped) = (self.builder.extent(), self.skipped.len());
        let term = self.expression(path);
        self.builder.conceal(extent);
        self.skipped.truncate(skipped);
        term
    }

    /// An array or another object may have the same method.
    fn narrow_text(&mut self, text: &'a Expression<'a>, strings: Value, flows: &mut [Flow<'a>; 2], span: Span) {
        if self.path(text).is_some() {
            let term = self.again(text);
            self.split(text, self.strings(term, strings, ALL), flows, span);
        }
    }

    fn testing_call(&mut self, test: &'a Expression<'a>, call: &'a CallExpression<'a>) -> Option<Outcomes<'a>> {
        if let Some((text, strings)) = self.string_test(test) {
            // No code runs in between, but for an object with a method of that name.
            let (before, term) = (self.flow.clone(), self.call(call));
            if self.path(text).is_some()
                && !["includes", "startsWith", "endsWith"].iter().any(|it| self.survey.members.contains(it))
            {
                self.flow = before;
            }
            let mut flows = self.unchanged();
            self.narrow_text(text, strings, &mut flows, call.span);
            return Some((term, flows));
        }
        let arguments = call.arguments.iter().map(Argument::as_expression).collect::<Option<Vec<_>>>()?;
        let Expression::StaticMemberExpression(member) = &call.callee else { return self.guard_call(call, &arguments) };
        let (object, span) = (&member.object, call.span);
        let is_own_test = |callee: &Expression| {
            let is_built_in = |owner: &Expression| match owner {
                Expression::ObjectExpression(literal) => literal.properties.is_empty(),
                _ => prototype_owner(owner).is_some_and(|it| it.name == "Object" && self.symbol(it).is_none()),
            };
            callee
                .as_member_expression()
                .is_some_and(|it| member_name(it) == Some("hasOwnProperty") && is_built_in(it.object()))
        };
        Some(match (member.property.name.as_str(), &arguments[..]) {
            _ if member.optional || object.is_super() => return None,
            ("hasOwnProperty", [key]) => self.presence(object, key, "method", span),
            ("hasOwn", [object, key]) if self.is_global(&member.object, "Object") => {
                self.presence(object, key, "own", span)
            }
            ("call", [owner, key]) if is_own_test(object) => self.presence(owner, key, "own", span),
            (_, [tested]) if global_method(&call.callee, "Array", self.scoping) == Some("isArray") => {
                self.array_test(tested, span)
            }
            _ => return None,
        })
    }

    /// A call of a function that only returns a test of its parameters shows what that test would.
    fn guard_call(&mut self, call: &'a CallExpression<'a>, arguments: &[&'a Expression<'a>]) -> Option<Outcomes<'a>> {
        let callee = self
            .symbol(call.callee.get_identifier_reference()?)
            .filter(|it| !self.survey.assignments.contains_key(it))?;
        let code = self.survey.functions.get(&callee).copied().or_else(|| Code::of(self.survey.constant(callee)?))?;
        let (test, parameters) = (code.only_result()?, code.parameters());
        let mut busy = Busy::default();
        busy.visit_expression(test);
        let is_small = self.inlined.len() + arguments.len() <= MAX_INLINED && parameters.items.len() == arguments.len();
        let is_test = matches!(
            test,
            Expression::LogicalExpression(_)
                | Expression::BinaryExpression(_)
                | Expression::UnaryExpression(_)
                | Expression::CallExpression(_)
        );
        let pairs = parameters.items.iter().zip(arguments).map(|(parameter, argument)| {
            let BindingPattern::BindingIdentifier(id) = &parameter.pattern else { return None };
            let variable =
                self.symbol(argument.get_identifier_reference()?).filter(|it| !self.survey.volatile.contains(it))?;
            (parameter.initializer.is_none() && self.inlined.iter().all(|it| it[0] != id.symbol_id()))
                .then_some([id.symbol_id(), variable])
        });
        let is_plain =
            !busy.0 && is_small && is_test && parameters.rest.is_none() && !code.span().contains_inclusive(call.span);
        let pairs = pairs.collect::<Option<Vec<_>>>().filter(|pairs| is_plain && !pairs.is_empty())?;

        let (term, outer) = (self.call(call), self.inlined.len());
        let (extent, annotations) = (self.builder.extent(), self.annotations.set_aside());
        self.inlined.extend(pairs);
        let flows = self.condition(test);
        self.inlined.truncate(outer);
        self.builder.conceal(extent);
        self.annotations.restore(&annotations);
        Some((term, flows))
    }

    /// [T-HasField-Split] The test is "in", "own", or "method" for the object's own `hasOwnProperty`.
    fn presence(
        &mut self,
        object: &'a Expression<'a>,
        key: &'a Expression<'a>,
        test: &str,
        span: Span,
    ) -> Outcomes<'a> {
        let (types, holder) = (self.types, self.expression(object));
        let (asked, is_stable) = self.watching(self.path(object), |this| this.key(key));
        self.builder.fits(holder, types.base("Object"));
        self.builder.fits(asked, types.union([types.make(Type::Str), types.base("Num")]));
        if test == "method" {
            self.builder.fits(holder, types.plain("hasOwnProperty"));
        }
        let (mut flows, key_path) = (self.unchanged(), self.path(key));
        // With `in`, the key is found first, and the object may then change it.
        if (key_path.is_some() || key.is_literal()) && (is_stable || self.path(object).is_none() && test != "in") {
            let test = if test == "in" { test } else { "own" };
            self.note_presence([(self.path(object), holder), (key_path, asked)], test, &mut flows, span);
        }
        (self.base("Bool", span), flows)
    }

    pub(super) fn note_presence(
        &mut self,
        operands: [(Option<Path<'a>>, Value); 2],
        test: &str,
        flows: &mut [Flow<'a>; 2],
        span: Span,
    ) {
        let ([(object, holder), (key, asked)], types) = (operands, self.types);
        let (mut found, symbol) = (asked, |text: &str| types.store().symbol(text));
        if let Some(key) = key {
            // No object has its prototype as an own property.
            if test == "own" {
                found = self.term(Form::Keep(asked, ALL, types.make(Type::Not(types.text(PROTOTYPE)))), span);
            }
            let name = key.1.last().copied().or(key.0.map(|symbol| self.scoping.symbol_name(symbol)));
            let variable = self.builder.name(&format!("'{}", name.unwrap_or("this")));
            found = self.term(Form::Witnessed(variable, found), span);
            let branches = [Some(Form::Settle(found)), (test == "own").then_some(Form::Lacking(holder, asked))];
            self.split_path(key, branches, flows, span);
        }
        let absent = (test == "in").then(|| Form::Holding(holder, asked, symbol("not in")));
        object.into_iter().for_each(|object| {
            self.split_path(object, [Some(Form::Holding(holder, found, symbol(test))), absent], flows, span)
        });
    }
}

fn object_of<'a>(member: &'a Expression<'a>) -> Option<&'a Expression<'a>> {
    match member {
        Expression::ChainExpression(chain) => chain.expression.as_member_expression(),
        _ => member.as_member_expression(),
    }
    .map(MemberExpression::object)
}
