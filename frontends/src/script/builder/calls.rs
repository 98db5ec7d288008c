//! Calls, and requests for other modules.

use isopath_engine::sources::Request;
use isopath_vocabulary::{Fact, Id, THIS};

use super::keys::Property;
use super::sites::Need;
use super::{Builder, Val, Walk};
use crate::Span;
use crate::script::Effect;

#[derive(Clone, Copy)]
pub enum Actual {
    One(Val),
    Spread(Val),
}

impl<L: Walk> Builder<'_, L> {
    pub fn call_value(&mut self, function: Val, this: Val, arguments: &[Actual]) -> Id {
        let site = self.node(("call", self.label(function)));
        let (function, receiver) = (self.operand(function), self.operand(this));
        self.emit(Fact::Call, [site, function]);
        if receiver != self.known.undefined.node {
            self.emit(Fact::Argument, [site, THIS as u32, receiver]);
        }
        self.pass(site, this, arguments);
        site
    }

    pub fn invoke(&mut self, base: Val, key: Property, arguments: &[Actual]) -> Id {
        let name = if let Property::Named(key) = key { self.ids.store().text(key) } else { "" };
        let (site, object) = (self.node(("invoke", self.label(base), name)), self.operand(base));
        match key {
            Property::Named(key) => self.emit(Fact::Invoke, [site, object, key]),
            Property::Computed(key) => {
                let key = self.operand(key);
                self.emit(Fact::InvokeComputed, [site, object, key]);
            }
        }
        self.pass(site, base, arguments);
        self.order_step(site, base);
        site
    }

    pub fn pass(&mut self, site: Id, this: Val, arguments: &[Actual]) {
        let is_guarded =
            |value: Val| self.body.env.narrowed.iter().any(|&(node, _)| node == value.node) || self.is_suspect(value);
        if !self.is_model && arguments.iter().any(|&it| matches!(it, Actual::One(value) if is_guarded(value))) {
            self.state(Fact::Tested, &[site, self.symbol("argument")]);
        }
        let mut spread_at = None;
        for (position, &argument) in (0..).zip(arguments) {
            let (fact, position, value) = match (argument, spread_at) {
                (Actual::One(value), None) => (Fact::Argument, position, value),
                (Actual::Spread(source), None) => (Fact::Spread, *spread_at.insert(position), source),
                (Actual::One(value), Some(first)) => (Fact::Trailing, first, value),
                (Actual::Spread(source), Some(first)) => {
                    (Fact::Trailing, first, self.load(source, self.known.index_key))
                }
            };
            let node = self.operand(value);
            self.emit(fact, [site, position, node]);
            if fact == Fact::Argument {
                self.hand(site, position, value);
            }
        }
        self.believe_call(site);
        self.order_call(site, arguments.iter().map(|&(Actual::One(it) | Actual::Spread(it))| it).chain([this]));
        if spread_at.is_none() {
            self.state(Fact::Arity, &[site, arguments.len() as u32]);
        }
        self.body.has_effects |= !arguments.is_empty();
        self.effect(Effect::Run(site));
    }

    /// A call that the syntax at `span` stands for.
    pub fn implicit_call(&mut self, function: Val, arguments: &[Val], span: Span) -> Val {
        let arguments: Vec<_> = arguments.iter().copied().map(Actual::One).collect();
        let site = self.call_value(function, self.known.undefined, &arguments);
        self.note_site(site, Need::Call, span);
        site.into()
    }

    /// `fact` says whether it gives the result of the module or its namespace. `blame` is where a failure is reported, if it should be.
    pub fn request(&mut self, fact: Fact, request: Request, span: Span, blame: Option<Span>) -> Id {
        let site = self.node(("request", &request.specifier));
        self.emit(fact, [site, self.scripts.request(self.output.module, &request)]);
        self.note_site(site, if fact == Fact::Require { Need::Call } else { Need::Read }, span);
        self.effect(Effect::Run(site));
        let index = self.need(request);
        self.output.notes.requests.extend(blame.map(|span| (index, span)));
        site
    }

    /// Has the request linked, and returns its index.
    pub fn need(&mut self, request: Request) -> usize {
        let requests = &mut self.output.requests;
        *self.request_indexes.entry(request).or_insert_with_key(|request| {
            requests.push(request.clone());
            requests.len() - 1
        })
    }
}
