//! What tells whether a call may come back with nothing, and the methods that a call takes off their object.

use std::collections::BTreeSet;

use isopath_vocabulary::{Fact, Id};
use oxc_allocator::Allocator;
use oxc_ast::ast::{Argument, CallExpression, Expression, RegExpLiteral};
use oxc_regular_expression::ast::{Disjunction, Term};
use oxc_regular_expression::{LiteralParser, Options};
use oxc_span::GetSpan;

use super::Lowerer;
use super::access::Written;
use super::mentions::mentions;
use crate::js::conventions::{CALLS_AT_ONCE, CALLS_UNBOUND, HARMLESS_CALLEES, INPUTS, LISTENS, TIMERS, is_among};
use crate::script::{Actual, MAX_REMEMBERED, Val, hash};

/// The parser recurses, so a longer pattern is taken to fit anything.
const MAX_PATTERN_BYTES: usize = 400;

impl Lowerer<'_> {
    /// What a check needs to know of the call that has just been lowered.
    pub(super) fn note_call(&mut self, site: Id, call: &CallExpression, arguments: &[Actual]) {
        if self.is_model {
            return;
        }
        let object = call.callee.as_member_expression().map(|member| member.object());
        if !object.and_then(Expression::get_identifier_reference).is_some_and(|it| is_among(&it.name, HARMLESS_CALLEES))
        {
            self.drop_suspicions();
        }
        let name = call.callee_name().unwrap_or_default();
        if self.is_prepared(call, object, name) {
            self.note(Fact::Prepared, &[site]);
        }
        let operands = call.arguments.iter().filter_map(Argument::as_expression).chain(object);
        for literal in operands.filter_map(|it| if let Expression::RegExpLiteral(it) = it { Some(it) } else { None }) {
            let groups = with_pattern(literal, sure_groups).filter(|_| matches!(name, "match" | "exec"));
            groups
                .into_iter()
                .flatten()
                .for_each(|group| self.note("sure_group", &[site, self.symbol(&group.to_string())]));
        }
        if let (Some(callback), "find" | "findLast") = (call.arguments.first(), name) {
            let places =
                self.output.notes.places.iter().rev().take_while(|it| callback.span().contains_inclusive(it.name));
            let nodes = BTreeSet::from_iter(places.take(MAX_REMEMBERED).map(|it| it.node));
            nodes.into_iter().for_each(|node| self.note(Fact::Involves, &[site, node]));
        }
        let callback = match arguments {
            [Actual::One(callback), ..] if is_among(name, CALLS_AT_ONCE) && object.is_some() => {
                self.note_immediate_call(site, *callback, &[]);
                Some(0).filter(|_| arguments.len() == 1)
            }
            [_, ..] if is_among(name, CALLS_UNBOUND) || is_among(name, TIMERS) => Some(0),
            [_, _] if is_among(name, LISTENS) => Some(1),
            _ => None,
        };
        if let Some(position) = callback
            && let Actual::One(callback) = arguments[position]
            && call.arguments[position].is_member_expression()
        {
            let receiver = if is_among(name, TIMERS) {
                "timer"
            } else if position == 0 {
                "nothing"
            } else {
                "emitter"
            };
            self.note("detaches", &[site, callback.node, self.symbol(receiver)]);
        }
    }

    pub(super) fn note_input(&mut self, value: Val, written: Written) {
        let object = written.operand.and_then(|it| {
            let name = it.get_identifier_reference().map(|it| it.name.as_str());
            name.or_else(|| it.as_member_expression()?.static_property_name())
        });
        let is_input = |(object, member)| INPUTS.iter().any(|it| is_among(object, it.0) && is_among(member, it.1));
        if object.zip(written.name).is_some_and(is_input) {
            self.note(Fact::Input, &[value.node]);
        }
    }

    /// Whether a condition asks only how things stand, as `cache.has(key)` and `!hasWindow` do, and nothing of the arguments.
    pub(super) fn is_circumstance(&self, condition: &Expression) -> bool {
        match condition.get_inner_expression() {
            Expression::UnaryExpression(unary) => self.is_circumstance(&unary.argument),
            Expression::CallExpression(call) => {
                call.callee.as_member_expression().is_some_and(|it| self.is_circumstance(it.object()))
            }
            Expression::StaticMemberExpression(member) => self.is_circumstance(&member.object),
            Expression::Identifier(name) => {
                self.resolve(name).is_some_and(|it| !self.is_in_scope(self.variables[it.index()].owner))
            }
            _ => false,
        }
    }

    /// Whether earlier code may have made sure that the call finds something, as `has` does before `get`, or a flag may.
    fn is_prepared(&mut self, call: &CallExpression, object: Option<&Expression>, name: &str) -> bool {
        let operands = || call.arguments.iter().filter_map(Argument::as_expression).chain(object);
        let is_total = |it: &Expression| matches!(it, Expression::RegExpLiteral(literal) if with_pattern(literal, may_be_empty) != Some(false));
        let subjects = operands().flat_map(|it| mentions(it).into_iter().filter(|it| it.is_subject).map(|it| it.name));
        let names = Vec::from_iter(subjects.filter(|name| *name != hash("[]")).chain([hash(name)]));
        let bodies = || self.enclosing.iter().chain([&self.body]);
        let is_tested = names.iter().any(|name| bodies().any(|body| body.tested_names.contains(name)));
        if matches!(name, "set" | "push" | "has" | "test" | "includes" | "some") {
            self.body.tested_names.extend(&names[..names.len() - 1]);
        }
        is_tested || operands().any(is_total) || operands().any(|it| matches!(it, Expression::BooleanLiteral(_)))
    }
}

fn with_pattern<T>(literal: &RegExpLiteral, inspect: impl FnOnce(&Disjunction) -> T) -> Option<T> {
    let (allocator, pattern) = (Allocator::default(), literal.regex.pattern.text.as_str());
    let parse = || LiteralParser::new(&allocator, pattern, None, Options::default()).parse();
    (pattern.len() <= MAX_PATTERN_BYTES).then(parse)?.ok().map(|it| inspect(&it.body))
}

/// The numbers of the pieces that are never empty in a match, as far as the pattern has no groups inside others.
fn sure_groups(pattern: &Disjunction) -> Vec<usize> {
    let [only] = pattern.body.as_slice() else { return Vec::new() };
    let (mut sure, mut count) = (Vec::from_iter((!may_be_empty(pattern)).then_some(0)), 0);
    for term in &only.body {
        if let Term::CapturingGroup(group) = term {
            count += 1;
            sure.extend((!may_be_empty(&group.body)).then_some(count));
        }
        let inner = if let Term::CapturingGroup(group) = term { group.body.to_string() } else { term.to_string() };
        if inner.contains('(') {
            break;
        }
    }
    sure
}

/// Whether all that it asks for is optional.
fn may_be_empty(pattern: &Disjunction) -> bool {
    pattern.body.iter().any(|alternative| alternative.body.iter().all(is_optional))
}

fn is_optional(term: &Term) -> bool {
    match term {
        Term::BoundaryAssertion(_) | Term::LookAroundAssertion(_) => true,
        Term::Quantifier(it) => it.min == 0 || is_optional(&it.body),
        Term::CapturingGroup(it) => may_be_empty(&it.body),
        Term::IgnoreGroup(it) => may_be_empty(&it.body),
        _ => false,
    }
}
