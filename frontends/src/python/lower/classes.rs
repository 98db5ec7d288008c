//! A class's body runs in the function around it, and its variables become the class's members.

use isopath_vocabulary::{Fact, Id, Kind};
use ruff_python_ast::{Expr, StmtClassDef};

use super::Lowerer;
use super::calls::Given;
use crate::Span;
use crate::python::span;
use crate::script::{Actual, Function, Need, Property, Role, Timeline, Val};

#[derive(Clone, Copy)]
pub(super) struct Class<'a> {
    pub name: &'a str,
    pub scope: usize,
    pub object: Id,
    /// Its members, and those as a dictionary.
    pub members: Id,
    dictionary: Val,
    /// The instance that its methods get where nothing is seen to call them.
    pub typical: Id,
}

impl<'a> Lowerer<'a> {
    pub(super) fn class_definition(&mut self, definition: &'a StmtClassDef) {
        let decorations = self.decorations(&definition.decorator_list);
        for parameter in definition.type_params.iter().flat_map(|it| it.iter()) {
            self.bind_name(parameter.name(), self.known.unknown);
        }
        let bases = Vec::from_iter(definition.bases().iter().filter_map(|it| self.base(it)));
        let mut given = Given::default();
        for keyword in definition.keywords() {
            given.keywords.push((keyword.arg.as_ref().map(|it| self.named_key(it)), self.expression(&keyword.value)));
        }
        let at = Span::new(span(&definition.name).start, span(definition).end);
        let class = self.start_class(&definition.name, self.own.scopes.at(definition), &bases, at);
        self.own.classes.push(class);
        self.in_scope(class.scope, |this| {
            this.declare_variables(class.scope);
            this.block(&definition.body);
            for symbol in this.own.scopes.all[class.scope].symbols.clone() {
                let (key, value) = (this.attribute_key(this.variables[symbol].name), this.read_variable(symbol));
                this.define(class.members, Property::Named(key), value, Role::Value);
            }
        });
        self.declare_fields(class, definition);
        self.own.classes.pop();
        self.announce(class, &bases, given, span(&definition.name));
        let value = self.decorate(class.object.into(), decorations);
        self.bind_name(&definition.name, value);
    }

    /// `None` for one that only says something to a type checker.
    fn base(&mut self, base: &'a Expr) -> Option<Val> {
        let plain = base.as_subscript_expr().map_or(base, |it| &it.value);
        match self.qualified(plain).as_deref() {
            Some("object" | "typing.Generic") => None,
            Some("typing.NamedTuple") => Some(self.builtin("_NamedTuple")),
            _ if base.is_starred_expr() => Some(self.known.unknown),
            _ => Some(self.expression(plain)),
        }
    }

    pub(super) fn start_class(&mut self, name: &'a str, scope: usize, bases: &[Val], at: Span) -> Class<'a> {
        let (object, typical) =
            (self.allocate(Kind::Bare, ("class", name), at), self.allocate(Kind::Bare, ("instance", name), at));
        let (dictionary, members) = self.dictionary(("members", name), at);
        self.state("class", &[object, members, dictionary.node, typical]);
        let signature = Function {
            id: object,
            parent: Some(0),
            span: at,
            name: Some(name.to_owned()),
            timeline: Timeline::default(),
        };
        self.output.notes.signatures.push(signature);
        let root = (bases.is_empty() && !(self.is_model && name == "object")).then(|| self.builtin("object"));
        for (index, base) in (0..).zip(bases.iter().copied().chain(root)) {
            let base = self.operand(base);
            self.state("base", &[object, index, base]);
        }
        self.state("base_count", &[object, bases.len() as u32 + u32::from(root.is_some())]);
        // Not every class that gets to `"visit_" + type(node).__name__` is seen, so its name is any string.
        let spelling = self.known.string;
        for key in ["__name__", "__qualname__"] {
            self.define(members, Property::Named(self.named_key(key)), spelling, Role::Value);
        }
        Class { name, scope, object, members, dictionary, typical }
    }

    /// The metaclass and `__init_subclass__` are told of a new class, at one site.
    fn announce(&mut self, class: Class, bases: &[Val], mut given: Given, at: Span) {
        let keyword = Some(self.named_key("metaclass"));
        if self.is_model || bases.is_empty() && given.keywords.is_empty() {
            return;
        }
        for (_, metaclass) in Vec::from_iter(given.keywords.extract_if(.., |it| it.0 == keyword)) {
            let metaclass = self.operand(metaclass);
            self.state("metaclass_given", &[class.object, metaclass]);
        }
        given.keywords.retain(|it| it.0.is_some());
        let (site, bases) = (self.node(("announce", class.name)), self.array_of("bases", bases, at));
        self.state(Fact::Define, &[bases.node, self.model_key("$class"), class.object]);
        self.pass(site, self.known.undefined, &[self.known.string, bases, class.dictionary].map(Actual::One));
        self.pass_keywords(site, &given);
        self.state("announces", &[class.object, site]);
        self.note_site(site, Need::Read, at);
    }
}
