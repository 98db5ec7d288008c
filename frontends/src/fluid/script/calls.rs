//! Calls and `new`, and the built-ins whose types depend on how they are written.

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Form, PROTOTYPE, Type};
use oxc_ast::ast::*;
use oxc_span::GetSpan;

use super::Lowerer;
use super::functions::Code;
use super::members::Reading;
use super::survey::prototype_owner;
use crate::ProblemKind;
use crate::annotated::{Item, global_method, member_name};

impl<'a> Lowerer<'a> {
    pub(super) fn call(&mut self, call: &'a CallExpression<'a>) -> Value {
        let (span, items) = (call.span, Item::of_arguments(&call.arguments));
        let special = self.require(call, Vec::new()).or_else(|| self.object_function(call, &items));
        if let Some(term) = special.or_else(|| self.function_method(call, &items)) {
            return term;
        }
        if call.callee.is_super() {
            return self.super_call(call);
        }
        let (mut callee, this) = self.callee(&call.callee);
        if call.optional {
            callee = self.unless_nullish(&call.callee, callee);
        }
        let name = call.callee.as_member_expression().and_then(member_name);
        if let Some(name @ ("reduce" | "reduceRight")) = name.filter(|_| items.len() == 1) {
            self.report(
                ProblemKind::Assumed,
                call.callee.span(),
                format!("without a first value, `{name}` throws on an empty array"),
            );
        }
        let arguments = self.arguments(&items);
        self.term(Form::Call(callee, this, self.types.row(&arguments)), span)
    }

    /// The function, and what it gets as `this`.
    fn callee(&mut self, callee: &'a Expression<'a>) -> (Value, Value) {
        match callee.as_member_expression().filter(|_| !self.annotations.is_for(callee)) {
            Some(member) if member.object().is_super() => {
                (self.member(member, Reading::Call).0, self.this(callee.span()))
            }
            Some(member) => self.member(member, Reading::Call),
            None => (self.expression(callee), self.base("Undefined", callee.span())),
        }
    }

    pub(super) fn tagged_template(&mut self, tagged: &'a TaggedTemplateExpression<'a>) -> Value {
        let (types, (callee, this)) = (self.types, self.callee(&tagged.tag));
        let missing = tagged.quasi.quasis.iter().any(|it| it.value.cooked.is_none()).then(|| types.base("Undefined"));
        let pieces = types.global("ReadonlyArray", &[types.union([types.make(Type::Str)].into_iter().chain(missing))]);
        let mut arguments = vec![self.builder.known(pieces, tagged.quasi.span)];
        arguments.extend(self.arguments(&Vec::from_iter(tagged.quasi.expressions.iter().map(Item::One))));
        self.term(Form::Call(callee, this, types.row(&arguments)), tagged.span)
    }

    /// `f.call(…)`, `f.apply(…)` and `f.bind(…)`, unless the file has members of that name.
    fn function_method(&mut self, call: &'a CallExpression<'a>, items: &[Item<'a>]) -> Option<Value> {
        let member = call.callee.as_member_expression().filter(|_| !call.optional)?;
        let (name, function) =
            (member_name(member).filter(|name| ["call", "apply", "bind"].contains(name))?, member.object());
        let is_declared = function
            .get_identifier_reference()
            .and_then(|it| self.symbol(it))
            .is_some_and(|it| self.survey.functions.contains_key(&it));
        let is_borrowed = function.as_member_expression().is_some_and(|it| prototype_owner(it.object()).is_some());
        let is_function = !self.survey.members.contains(name)
            || is_declared
            || is_borrowed
            || name == "bind" && function.is_member_expression();
        let (this, rest) = match items.split_first().filter(|_| is_function) {
            Some((Item::One(this), rest)) => (Some(*this), rest.to_vec()),
            None if is_function => (None, Vec::new()),
            _ => return None,
        };
        let rest = match (name, &rest[..]) {
            ("apply", [Item::One(nothing)]) if nothing.is_null_or_undefined() => Vec::new(),
            ("apply", [Item::One(list)]) => Item::spread(list),
            ("apply", [_, ..]) => return Some(self.unchecked("this `apply`", call.span)),
            ("bind", _) if rest.iter().any(|it| matches!(it, Item::Spread(_))) => {
                return Some(self.unchecked("a spread in `bind`", call.span));
            }
            _ => rest,
        };
        let owner = function.as_member_expression().filter(|it| {
            this.is_some_and(|this| self.path(this).is_some_and(|path| Some(path) == self.path(it.object())))
        });
        let mut callee = match owner {
            Some(method) => self.member(method, Reading::Call).0,
            None => self.expression(function),
        };
        if member.optional() {
            callee = self.unless_nullish(function, callee);
        }
        let this = match this {
            Some(this) => self.expression(this),
            None => self.base("Undefined", call.span),
        };
        // `apply` reads its list by length and index, which only an array is sure to have.
        let arguments = match (name, &rest[..]) {
            ("apply", [Item::Spread(list)]) => {
                let term = self.expression(list);
                self.builder.fits(term, self.types.global("ReadonlyArray", &[self.types.make(Type::Top)]));
                let element = self.element_of(term, list.span());
                self.builder.facts.add("floats", &[element, 0]);
                vec![element]
            }
            _ => self.arguments(&rest),
        };
        let form = match name {
            "bind" => Form::Partial(callee, self.types.row(&[&[this], &arguments[..]].concat())),
            _ => Form::Call(callee, this, self.types.row(&arguments)),
        };
        Some(self.term(form, call.span))
    }

    /// `Object.create`, `Object.assign`, and `Object.freeze` of a literal.
    fn object_function(&mut self, call: &'a CallExpression<'a>, items: &[Item<'a>]) -> Option<Value> {
        let (name, span) = (global_method(&call.callee, "Object", self.scoping)?, call.span);
        let values = items.iter().map(|item| if let Item::One(value) = item { Some(*value) } else { None });
        Some(match (name, &values.collect::<Option<Vec<_>>>()?[..]) {
            ("create", [prototype]) => {
                let prototype = self.expression(prototype);
                let field = self.field(PROTOTYPE, prototype, span);
                self.literal(&[field], span)
            }
            ("freeze", [literal @ (Expression::ObjectExpression(_) | Expression::ArrayExpression(_))])
                if !self.annotations.is_for(literal) =>
            {
                let term = self.expression(literal);
                // Its methods could write to it.
                if matches!(self.builder.form(term), Form::Receiver(_)) {
                    self.builder.fits(term, self.types.plain("freeze"));
                }
                self.term(Form::Frozen(term), span)
            }
            ("assign", [Expression::ObjectExpression(empty), sources @ ..]) if empty.properties.is_empty() => {
                let mut parts = vec![self.no_fields(span)];
                parts.extend(sources.iter().map(|source| self.spread(source)));
                self.literal(&parts, span)
            }
            ("assign", [target, sources @ ..]) => {
                let form = Form::Settle(self.expression(target));
                let target = self.term(form, span);
                self.builder.fits(target, self.types.base("Object"));
                for source in sources {
                    let source = self.expression(source);
                    self.builder.facts.add("copies", &[source, target]);
                }
                self.forget_shared();
                target
            }
            ("fromEntries", _) => {
                self.builder.facts.add("coins", &[self.builder.module]);
                return None;
            }
            _ => return None,
        })
    }

    pub(super) fn construct(&mut self, callee: Value, arguments: &'a [Argument<'a>], span: Span) -> Value {
        let arguments = self.arguments(&Item::of_arguments(arguments));
        self.term(Form::New(callee, self.types.row(&arguments)), span)
    }

    /// What a getter gives.
    pub(super) fn result_of(&mut self, function: Value, span: Span) -> Value {
        let form = Form::Call(function, self.simple(Type::Any, span), self.types.row(&[]));
        self.term(form, span)
    }

    /// A spread counts as one argument, which may be at any position from there on, as may those after it.
    fn arguments(&mut self, items: &[Item<'a>]) -> Vec<Value> {
        let first_spread = items.iter().position(|item| matches!(item, Item::Spread(_))).unwrap_or(items.len());
        let mut terms = Vec::new();
        for (position, &item) in items.iter().enumerate() {
            let term = self.item(item);
            if matches!(item, Item::One(value) if Code::of(value).is_some()) {
                self.builder.facts.add("late", &[term]);
            }
            if position >= first_spread {
                self.builder.facts.add("floats", &[term, first_spread as Value]);
            }
            terms.push(term);
        }
        self.forget_shared();
        terms
    }
}
