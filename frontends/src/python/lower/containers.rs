//! Lists, tuples and sets, which keep their elements as arrays do, and dictionaries, which keep their items in an object apart.

use std::hash::Hash;

use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Id, Kind};
use ruff_python_ast::{Comprehension, DictItem, Expr, ExprSubscript};

use super::Lowerer;
use crate::Span;
use crate::python::span;
use crate::script::{Need, Property, Role, Val};

/// A longer literal is data, whose strings are not told apart.
const MAX_TABLE: usize = 256;

impl<'a> Lowerer<'a> {
    /// Any one of the values that iterating over `source` gives.
    pub(super) fn element(&mut self, source: Val) -> Val {
        self.load(source, self.known.index_key)
    }

    /// The same where it is written, so that a call of `__iter__` has a place.
    pub(super) fn iterate(&mut self, source: &'a Expr) -> Val {
        let value = self.expression(source);
        let element = self.element(value);
        self.note_site(element.node, Need::Read, span(source));
        element
    }

    /// In a long literal, one string is as good as another.
    fn datum(&mut self, expression: &'a Expr, count: usize) -> Val {
        match expression {
            Expr::StringLiteral(_) if count > MAX_TABLE => self.known.string,
            Expr::NumberLiteral(_) if count > MAX_TABLE => self.known.number,
            Expr::Tuple(it) if count > MAX_TABLE && it.iter().all(Expr::is_literal_expr) => self.builtin("_CONSTANTS"),
            _ => self.expression(expression),
        }
    }

    pub(super) fn sequence(&mut self, elements: &'a [Expr], at: Span) -> Val {
        let (mut entries, mut is_placed) = (Vec::new(), true);
        for (position, element) in elements.iter().enumerate() {
            let value = match element {
                Expr::Starred(starred) => self.iterate(&starred.value),
                other => self.datum(other, elements.len()),
            };
            is_placed &= !element.is_starred_expr();
            entries.push((if is_placed { self.position_key(position) } else { self.known.index_key }, value));
        }
        entries.dedup();
        let array = self.allocate(Kind::Array, ("list", entries.first().map(|it| self.label(it.1))), at);
        entries.into_iter().for_each(|(key, value)| self.define(array, Property::Named(key), value, Role::Value));
        array.into()
    }

    /// A list with these elements, in no order.
    pub(super) fn list_of(&mut self, label: &str, element: Val, at: Span) -> Val {
        let array = self.allocate(Kind::Array, label, at);
        self.define(array, Property::Named(self.known.index_key), element, Role::Value);
        array.into()
    }

    /// An empty dictionary, and the object of its items.
    pub(super) fn dictionary(&mut self, label: impl Hash + Copy, at: Span) -> (Val, Id) {
        let (dictionary, items) =
            (self.allocate(Kind::Bare, label, at), self.allocate(Kind::Object, ("items", label), at));
        self.state("dictionary", &[dictionary, items]);
        self.body.own.items.insert(dictionary, items);
        (dictionary.into(), items)
    }

    /// `vars(object)`: a dictionary whose items are the attributes themselves.
    pub(super) fn attributes_of(&mut self, object: Val, at: Span) -> Val {
        let (dictionary, object) = (self.allocate(Kind::Bare, ("vars", self.label(object)), at), self.operand(object));
        self.state("dictionary", &[dictionary, object]);
        dictionary.into()
    }

    /// The objects that have the items of the dictionaries in `base`.
    pub(super) fn items(&mut self, base: Val) -> Val {
        let object = self.operand(base);
        if let Some(&items) = self.body.own.items.get(&object) {
            return items.into();
        }
        let items = self.node(("items", self.label(base)));
        self.emit("items", [items, object]);
        self.body.own.items.insert(object, items);
        items.into()
    }

    pub(super) fn key(&mut self, key: &'a Expr) -> Property {
        let value = self.expression(key);
        self.key_of_value(value)
    }

    fn key_of_value(&self, value: Val) -> Property {
        self.ids.spelling(value.node).map_or(Property::Computed(value), Property::Named)
    }

    pub(super) fn dictionary_literal(&mut self, entries: &'a [DictItem], at: Span) -> Val {
        let (dictionary, items) = self.dictionary("dict", at);
        let mut last = None;
        for DictItem { key, value } in entries {
            let (key, value) =
                (key.as_ref().map(|key| self.datum(key, entries.len())), self.datum(value, entries.len()));
            match key {
                _ if last.replace((key, value)) == Some((key, value)) => {}
                Some(key) => self.define(items, self.key_of_value(key), value, Role::Value),
                None => {
                    let source = self.items(value);
                    self.copy_all(items.into(), source);
                }
            }
        }
        dictionary
    }

    pub(super) fn subscript(&mut self, subscript: &'a ExprSubscript) -> Val {
        let (base, key) = (self.expression(&subscript.value), self.expression(&subscript.slice));
        if subscript.slice.is_slice_expr() {
            return self.special(base, "$slice", &[key], span(subscript));
        }
        let items = self.items(base);
        let value = self.read(items, self.key_of_value(key));
        self.special_at(value.node, base, "__getitem__", &[key], span(subscript))
    }

    pub(super) fn assign_item(&mut self, subscript: &'a ExprSubscript, mut value: Val) {
        let (base, key) = (self.expression(&subscript.value), self.expression(&subscript.slice));
        let site = if subscript.slice.is_slice_expr() {
            value = self.element(value);
            self.node(("splice", self.label(base)))
        } else {
            let items = self.items(base);
            self.write(items, self.key_of_value(key), value, Role::Value)
        };
        self.effect(crate::script::Effect::Clobber { base: base.node, key: self.ids.key(Key::Index) });
        self.special_at(site, base, "__setitem__", &[key, value], span(subscript));
    }

    /// Runs the loops of a comprehension, and `finish` inside them.
    pub(super) fn comprehend(&mut self, whole: &Expr, clauses: &'a [Comprehension], finish: &mut dyn FnMut(&mut Self)) {
        let (scope, first) = (self.own.scopes.at(whole), self.iterate(&clauses[0].iter));
        self.in_scope(scope, |this| {
            this.declare_variables(scope);
            let head = this.enter_loop(span(whole));
            let mut skips = vec![this.body.env.clone()];
            for (index, clause) in clauses.iter().enumerate() {
                let element = if index == 0 { first } else { this.iterate(&clause.iter) };
                this.assign_target(&clause.target, element);
                skips.extend(clause.ifs.iter().map(|condition| this.fork(condition).otherwise));
            }
            finish(this);
            let done = skips.remove(0);
            skips.into_iter().for_each(|skip| this.merge(skip));
            this.close_loop(head);
            this.merge(done);
        });
    }

    pub(super) fn list_comprehension(&mut self, whole: &Expr, clauses: &'a [Comprehension], element: &'a Expr) -> Val {
        let list = self.allocate(
            if whole.is_generator_expr() { Kind::Generator } else { Kind::Array },
            "comprehension",
            span(whole),
        );
        self.comprehend(whole, clauses, &mut |this| {
            let value = this.expression(element);
            this.define(list, Property::Named(this.known.index_key), value, Role::Value);
        });
        list.into()
    }

    pub(super) fn dictionary_comprehension(&mut self, whole: &'a Expr, it: &'a ruff_python_ast::ExprDictComp) -> Val {
        let (dictionary, items) = self.dictionary("comprehension", span(whole));
        self.comprehend(whole, &it.generators, &mut |this| {
            let key = it.key.as_ref().map_or(Property::Computed(this.known.unknown), |key| this.key(key));
            let value = this.expression(&it.value);
            this.write(items.into(), key, value, Role::Value);
        });
        dictionary
    }
}
