//! Calls, written out or implied by syntax.

use isopath_engine::Value;
use isopath_vocabulary::{Fact, Id};
use ruff_python_ast::{Arguments, Expr, ExprCall};

use super::Lowerer;
use super::strings::cuts_dotted_name;
use crate::Span;
use crate::python::span;
use crate::script::{Actual, Need, Property, Spans, Val};

/// The arguments of a call. A keyword without a name is `**`, and its value has the items.
#[derive(Default)]
pub(super) struct Given {
    pub positional: Vec<Actual>,
    pub keywords: Vec<(Option<Value>, Val)>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn call(&mut self, call: &'a ExprCall) -> Val {
        if let Some(value) = self.intrinsic(call).or_else(|| self.string_method(call)) {
            return value;
        }
        if self.expects_error(call) {
            self.own.throwers.extend(call.arguments.args.iter().find(|it| it.is_lambda_expr()).map(span));
        }
        let Expr::Attribute(method) = &*call.func else {
            let (callee, given) = (self.expression(&call.func), self.arguments(&call.arguments));
            let site = self.call_with(callee, &given);
            let spans = Spans { operand: span(&*call.func), ..span(call).into() };
            self.oblige(site, Need::Call, callee, None, spans, &call.func);
            return site.into();
        };
        let ((base, key), given) = (self.reference(method), self.arguments(&call.arguments));
        let is_cut = cuts_dotted_name(call, method);
        let receiver = if is_cut { self.unless_string(base) } else { base };
        let site = self.invoke(receiver, Property::Named(key), &given.positional);
        self.pass_keywords(site, &given);
        let receiver = match &*method.value {
            Expr::Name(name) => name.id.as_str(),
            other => other.as_attribute_expr().map_or("", |it| it.attr.as_str()),
        };
        if receiver.len() > 2 && !self.is_model && !matches!(receiver, "self" | "cls") {
            self.state(Fact::ReceiverName, &[site, self.symbol(receiver)]);
        }
        self.oblige_attribute(site, Need::Method, base, key, method, span(call));
        if is_cut {
            self.keep_dotted_name(site, base, span(call));
        }
        site.into()
    }

    /// `pytest.raises(…)`, `self.assertRaises(…)` and `suppress(…)`.
    pub(super) fn expects_error(&self, call: &ExprCall) -> bool {
        let name = match &*call.func {
            Expr::Attribute(method) => method.attr.as_str(),
            other => other.as_name_expr().map_or("", |it| it.id.as_str()),
        };
        ["raises", "Raises", "suppress"].iter().any(|word| name.contains(word))
    }

    pub(super) fn arguments(&mut self, arguments: &'a Arguments) -> Given {
        let mut given = Given::default();
        for argument in &arguments.args {
            given.positional.push(match argument {
                Expr::Starred(starred) => Actual::Spread(self.expression(&starred.value)),
                other => Actual::One(self.expression(other)),
            });
            self.own.is_filled_unseen |=
                argument.as_call_expr().is_some_and(|it| self.qualified(&it.func).as_deref() == Some("globals"));
        }
        for keyword in &arguments.keywords {
            let (name, value) = (keyword.arg.as_ref().map(|it| self.named_key(it)), self.expression(&keyword.value));
            given.keywords.push((name, if name.is_some() { value } else { self.items(value) }));
        }
        given
    }

    pub(super) fn call_with(&mut self, callee: Val, given: &Given) -> Id {
        let site = self.call_value(callee, self.known.undefined, &given.positional);
        self.pass_keywords(site, given);
        site
    }

    pub(super) fn pass_keywords(&mut self, site: Id, given: &Given) {
        for &(name, value) in &given.keywords {
            let node = self.operand(value);
            match name {
                Some(name) => self.emit("keyword", [site, name, node]),
                None => self.emit("keyword_spread", [site, node]),
            }
            self.body.has_effects = true;
        }
    }

    /// A call that is not written as one. It shows at `at` if it has a callee.
    pub(super) fn call_implicitly(&mut self, callee: Val, arguments: &[Val], at: Span) -> Id {
        let site =
            self.call_value(callee, self.known.undefined, &Vec::from_iter(arguments.iter().copied().map(Actual::One)));
        self.note_site(site, Need::Read, at);
        site
    }

    /// Calls a function of the model of the built-ins.
    pub(super) fn call_builtin(&mut self, name: &str, arguments: &[Val]) -> Val {
        let arguments = Vec::from_iter(arguments.iter().copied().map(Actual::One));
        self.call_value(self.builtin(name), self.known.undefined, &arguments).into()
    }

    /// Syntax at `at` that calls a special method, if `base` has it. `site` gets the result.
    pub(super) fn special_at(&mut self, site: Id, base: Val, name: &str, arguments: &[Val], at: Span) -> Val {
        let object = self.operand(base);
        self.emit("special", [site, object, self.model_key(name)]);
        self.pass(site, base, &Vec::from_iter(arguments.iter().copied().map(Actual::One)));
        self.note_site(site, Need::Read, at);
        site.into()
    }

    pub(super) fn special(&mut self, base: Val, name: &str, arguments: &[Val], at: Span) -> Val {
        let site = self.node((name, self.label(base)));
        self.special_at(site, base, name, arguments, at)
    }
}
