//! Calls and `new`.

use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Id, Kinds};
use oxc_ast::ast::{Argument, CallExpression, Expression, MemberExpression, NewExpression, TaggedTemplateExpression};
use oxc_span::{GetSpan, Span};

use super::Lowerer;
use super::access::{Reference, Written};
use super::mentions::mentions;
use crate::script::{Actual, Effect, Event, Need, Property, Val};

/// A callee, evaluated as far as it is before the arguments.
#[derive(Clone, Copy)]
enum Callee<'e, 't> {
    Method(Reference<'e, 't>),
    /// A function and its `this`.
    Value(Val, Val, Option<&'e Expression<'t>>),
}

impl Lowerer<'_> {
    pub(super) fn call(&mut self, call: &CallExpression) -> Val {
        if let Some(value) = self
            .intrinsic_call(call)
            .or_else(|| self.glue_call(call))
            .or_else(|| self.glob(call))
            .or_else(|| self.require(call))
            .or_else(|| self.constant_call(call))
        {
            return value;
        }
        self.note_mock(call);
        self.note_throwers(call);
        let mut callee = self.callee(&call.callee);
        if call.optional {
            let skipped = match &mut callee {
                Callee::Value(function, ..) => {
                    *function = function.only(!Kinds::NULLISH);
                    self.split(*function, Kinds::ANY, Kinds::ANY, &mentions(&call.callee))
                }
                Callee::Method(_) => self.split(self.known.nothing, Kinds::ANY, Kinds::ANY, &mentions(&call.callee)),
            };
            self.body.own.short_circuits.push(skipped);
        }
        // The site is named only after the arguments, so the moment at which its method is read is filled in then.
        if let Callee::Method(_) = callee {
            self.effect(Effect::None);
        }
        let fetched = self.body.env.moment as usize;
        let mut arguments = self.arguments(&call.arguments, call.callee_name().unwrap_or_default());
        // The AMD branch of a universal module would hand its factory to unseen code.
        if self.body.env.dead && call.callee.is_specific_id("define") {
            arguments.clear();
        } else {
            self.own.is_amd |= call.callee.get_identifier_reference().is_some_and(|it| self.is_global(it, "define"));
        }
        let meant = self.helper(call).map(|helper| self.in_place_of(helper, &mut arguments, call));
        let site = self.apply(callee, &arguments, call.span);
        if let Callee::Method(Reference { base, key: Property::Named(key), .. }) = callee
            && let Event::After(_, effect) = &mut self.timeline().events[fetched]
        {
            *effect = Effect::Fetch { site, base: base.node, key };
        }
        if let Callee::Method(Reference { base, written: Written { name: Some(name), .. }, .. }) = callee {
            self.note_string_method(site, base, name, call);
        }
        if call.callee.is_super() {
            self.after_super(site);
        }
        if let (true, [Actual::One(specifier)]) = (call.callee.is_specific_id("require"), &arguments[..]) {
            self.note_computed_request(site, *specifier);
        }
        self.note_new_prototype(call, &arguments);
        self.note_tested_arguments(site, call);
        self.note_call(site, call, &arguments);
        meant.unwrap_or(site.into())
    }

    /// Notes each `this.other()` whose value is only returned, which has just been lowered.
    pub(super) fn note_tail_calls(&mut self, result: &Expression) {
        let own = &self.body.own;
        match result.get_inner_expression() {
            _ if own.is_arrow || own.is_async || own.generator.is_some() || self.is_model => {}
            Expression::ConditionalExpression(it) => {
                [&it.consequent, &it.alternate].into_iter().for_each(|result| self.note_tail_calls(result))
            }
            Expression::CallExpression(call)
                if let Expression::StaticMemberExpression(member) = &call.callee
                    && matches!(member.object, Expression::ThisExpression(_)) =>
            {
                let sites = self.output.notes.sites.iter().rev().take_while(|it| it.span.end > result.span().start);
                if let Some(site) = sites.filter(|it| it.span == call.span && it.is_call).map(|it| it.node).next() {
                    self.state(Fact::TailCall, &[site]);
                }
            }
            _ => {}
        }
    }

    /// `Object.setPrototypeOf` either does its work or throws, so the timeline may treat it as a store.
    fn note_new_prototype(&mut self, call: &CallExpression, arguments: &[Actual]) {
        if let [Actual::One(object), Actual::One(parent)] = *arguments
            && let Expression::StaticMemberExpression(member) = &call.callee
            && member.property.name == "setPrototypeOf"
            && matches!(&member.object, Expression::Identifier(name) if self.is_global(name, "Object"))
        {
            self.effect(Effect::Store { base: object.node, key: self.model_key("$parent"), value: parent.node });
        }
    }

    fn callee<'e, 't>(&mut self, callee: &'e Expression<'t>) -> Callee<'e, 't> {
        let inner = callee.get_inner_expression();
        match inner.as_member_expression() {
            Some(member) if member.object().is_super() => Callee::Value(self.member(member), self.this(), Some(callee)),
            Some(member) => Callee::Method(self.reference(member)),
            None if let Some(name) = self.component_method(inner) => {
                let (key, member) = (Property::Named(self.named_key(name)), inner.span());
                let written = Written { span: member, operand: None, member, name: Some(name) };
                Callee::Method(Reference { base: self.known.unknown, key, written })
            }
            // In a browser's tests, it is a function of QUnit or of AngularJS.
            None if inner.get_identifier_reference().is_some_and(|name| self.is_global(name, "module")) => {
                Callee::Value(self.known.unknown, self.known.undefined, Some(callee))
            }
            None if inner.is_super() => Callee::Value(self.super_constructor(), self.this(), None),
            None => {
                let is_sloppy = |scope| !self.own.scoping.scope_flags(scope).is_strict_mode();
                let gets_global =
                    matches!(inner, Expression::FunctionExpression(function) if is_sloppy(function.scope_id()));
                let this = if gets_global { self.known.global } else { self.known.undefined };
                Callee::Value(self.expression(callee), this, Some(callee))
            }
        }
    }

    pub(super) fn arguments(&mut self, arguments: &[Argument], hint: &str) -> Vec<Actual> {
        let lower = |argument: &Argument| match argument {
            Argument::SpreadElement(spread) => {
                let source = self.expression(&spread.argument);
                Actual::Spread(self.iterate(source, spread.span, Some(&spread.argument)))
            }
            other => Actual::One(self.argument(other.to_expression(), hint)),
        };
        arguments.iter().map(lower).collect()
    }

    /// A function in an argument has no name, but its id is steadier for knowing the callee's.
    fn argument(&mut self, argument: &Expression, callee: &str) -> Val {
        if let Expression::NumericLiteral(number) = argument {
            return self.exact_number(number.value);
        }
        match argument.is_function()
            || matches!(argument, Expression::ObjectExpression(_) | Expression::ArrayExpression(_))
        {
            true => self.named(argument, &format!("({callee}")),
            false => self.expression(argument),
        }
    }

    fn apply(&mut self, callee: Callee, arguments: &[Actual], span: Span) -> Id {
        match callee {
            Callee::Value(function, this, written) => {
                let site = self.call_value(function, this, arguments);
                self.oblige(site, Need::Call, function, None, Written::call(span, written));
                self.note_immediate_call(site, function, arguments);
                site
            }
            Callee::Method(Reference { base, key, written }) => {
                let site = self.invoke(base, key, arguments);
                if let Property::Named(key) = key {
                    self.note_presence(site, base.node, key);
                }
                let name = match written.operand.map(Expression::get_inner_expression) {
                    Some(Expression::Identifier(variable)) => Some(variable.name.as_str()),
                    Some(Expression::CallExpression(call)) => call.callee_name(),
                    other => {
                        other.and_then(Expression::as_member_expression).and_then(|member| Written::member(member).name)
                    }
                };
                if let Some(name) = name.filter(|name| name.len() > 2 && !self.is_model) {
                    self.state(Fact::ReceiverName, &[site, self.symbol(name)]);
                }
                self.oblige(site, Need::Method, base, Some(key), Written { span, ..written });
                site
            }
        }
    }

    pub(super) fn construct(&mut self, new: &NewExpression) -> Val {
        let class = self.expression(&new.callee);
        let hint = new.callee.get_identifier_reference().map_or("", |name| name.name.as_str());
        let arguments = self.arguments(&new.arguments, hint);
        let (site, result) = (self.node(("new", self.label(class))), self.node(("made", self.label(class))));
        let callee = self.operand(class);
        self.emit(Fact::Construct, [site, callee, result]);
        self.pass(site, self.known.undefined, &arguments);
        self.note_immediate_call(site, class, &arguments);
        self.drop_suspicions();
        // A constructor's result replaces the new object only if it is an object too.
        self.assign(result, Val::from(site).only(Kinds::OBJECT));
        self.oblige(site, Need::Call, class, None, Written::call(new.span, Some(&new.callee)));
        self.effect(Effect::Create(result));
        self.order_new(result);
        result.into()
    }

    pub(super) fn tagged_template(&mut self, tagged: &TaggedTemplateExpression) -> Val {
        let callee = self.callee(&tagged.tag);
        let raw = self.array_of("raw", &[], tagged.quasi.span);
        let strings = self.array_of("strings", &[], tagged.quasi.span);
        for (array, key, value) in [
            (raw, Key::Index, self.known.string),
            (strings, Key::Index, self.known.string),
            (strings, Key::Name("raw"), raw),
        ] {
            self.state(Fact::Define, &[array.node, self.ids.key(key), value.node]);
        }
        let mut arguments = vec![Actual::One(strings)];
        arguments.extend(tagged.quasi.expressions.iter().map(|part| Actual::One(self.expression(part))));
        self.apply(callee, &arguments, tagged.span).into()
    }

    /// Calls of built-ins that are another way to write a literal.
    fn constant_call(&mut self, call: &CallExpression) -> Option<Val> {
        let is_symbol =
            |callee: &Expression| callee.get_identifier_reference().is_some_and(|name| self.is_global(name, "Symbol"));
        let text = match call.arguments.as_slice() {
            [] => None,
            [Argument::StringLiteral(text)] => Some(text.value.as_str()),
            _ => return None,
        };
        if is_symbol(&call.callee) {
            let site = self.node(("symbol", text));
            return Some(self.symbol_literal(&format!("{}\0{site}", text.unwrap_or_default())));
        }
        let MemberExpression::StaticMemberExpression(method) = call.callee.as_member_expression()? else { return None };
        match (&method.object, method.property.name.as_str(), text?) {
            (object, "for", name) if is_symbol(object) => Some(self.symbol_literal(&format!("for {name}"))),
            (Expression::StringLiteral(list), "split", separator) if !separator.is_empty() => {
                let words: Vec<_> = list.value.split(separator).map(|word| self.string(word)).collect();
                Some(self.array_of("split", &words, call.span))
            }
            _ => None,
        }
    }
}
