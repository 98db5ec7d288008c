//! Spreads, in literals and among arguments.

use isopath_engine::Value;
use isopath_vocabulary::refined::Node;
use isopath_vocabulary::refined::kinds::*;

use super::calls::Arguments;
use super::{Flow, Walker};
use crate::Span;
use crate::refined::{Action, Expr, Kind, View};

/// A longer array is spread as if its length were not known.
const MAX_SPREAD: i64 = 16;

impl<'a> Walker<'a> {
    /// The values of a list. A spread of unknown length gives any one of its values.
    pub(super) fn listed(&mut self, written: &'a [Expr]) -> Flow<Arguments> {
        let mut all = Arguments {
            values: Vec::new(),
            spans: Vec::new(),
            is_tuple: true,
            sure: usize::MAX,
            spread_lengths: Vec::new(),
        };
        for item in written {
            match &item.kind {
                Kind::Spread(view, collection) => {
                    let collection = self.value(collection)?;
                    let length = self.length_of(collection).filter(|_| *view == View::Own);
                    match length.and_then(|length| self.known(length)) {
                        Some(length) => {
                            for index in 0..length {
                                all.values.push(self.access(
                                    item.span,
                                    Action::Get,
                                    None,
                                    &[collection, self.logic.integer(index)],
                                )?);
                            }
                        }
                        None => {
                            all.sure = all.sure.min(all.values.len());
                            all.spread_lengths.push(length);
                            all.values.push(self.possible_element(item.span, *view, collection)?);
                        }
                    }
                }
                _ => all.values.push(self.value(item)?),
            }
            all.spans.resize(all.values.len(), item.span);
        }
        Ok(all)
    }

    /// The collection may be empty, so what its elements' type says must not make the code after it unreachable.
    pub(super) fn possible_element(&mut self, span: Span, view: View, collection: Value) -> Flow<Value> {
        let (logic, before) = (self.logic, self.state.context);
        let element = self.element(span, view, collection)?;
        let facts = logic.all(logic.facts_since(self.state.context, before));
        self.state.context = before;
        self.state.optional.push([element, facts]);
        Ok(element)
    }

    /// What must hold of a value of a list, given that there is one.
    pub(super) fn if_present(&self, value: Value, formula: Value) -> Value {
        let facts = self.state.optional.iter().rfind(|it| it[0] == value);
        facts.map_or(formula, |it| self.logic.implies(it[1], formula))
    }

    /// That of the array that the reference surely names.
    fn length_of(&mut self, collection: Value) -> Option<Value> {
        let (logic, context) = (self.logic, self.state.context);
        let [[term, location]] = self.pointees(collection)[..] else { return None };
        let content = self.reach(location).filter(|_| logic.states(context, logic.typed(collection, term)))?.value;
        (logic.kinds(content) == ARRAY).then(|| logic.make(Node::Length(content)))
    }

    /// A length as a number, if the context says so outright.
    fn known(&self, length: Value) -> Option<i64> {
        (0..=MAX_SPREAD)
            .find(|&it| self.logic.states(self.state.context, self.logic.equal(length, self.logic.integer(it))))
    }

    /// The keys that writes have given a dictionary, oldest first, and the dictionary before those.
    fn writes(&self, mut dictionary: Value) -> (Vec<[Value; 2]>, Value) {
        let mut entries = Vec::new();
        while let Node::Update(older, key, value) = self.logic.get(dictionary) {
            entries.push([key, value]);
            dictionary = older;
        }
        entries.reverse();
        (entries, dictionary)
    }

    /// The later dictionary's keys over the earlier one's, if all of either are known.
    pub(super) fn overlay(&self, earlier: Value, later: Value) -> Option<Value> {
        let (logic, empty) = (self.logic, self.logic.make(Node::Empty));
        let (entries, base) = [(later, earlier), (earlier, later)]
            .into_iter()
            .find_map(|(known, base)| Some(self.writes(known)).filter(|it| it.1 == empty).map(|it| (it.0, base)))?;
        Some(
            entries
                .into_iter()
                .fold(base, |all, [key, _]| logic.make(Node::Update(all, key, self.either(earlier, later, key)))),
        )
    }

    fn either(&self, earlier: Value, later: Value, key: Value) -> Value {
        self.logic.make(Node::Choose(
            self.logic.has(later, key),
            self.logic.select(later, key),
            self.logic.select(earlier, key),
        ))
    }

    /// `{ ...earlier, ...source }`
    pub(super) fn spread_keys(&mut self, span: Span, earlier: Value, source: Value) -> Flow<Value> {
        let (logic, slot) = (self.logic, self.look_into(span, source)?);
        // Not all of their keys are copied.
        let is_private = |entry: &[Value; 2]| logic.as_text(entry[0]).is_some_and(|key| key.starts_with('#'));
        if self.tables.settled_at.contains_key(&slot.location)
            || self.is_collection(slot)
            || self.writes(slot.value).0.iter().any(is_private)
        {
            return self.fail(span, "a prototype, a collection or an object with private keys cannot be spread");
        }
        let is_plain = logic.and(logic.is(source, REFERENCE), logic.is(slot.value, DICTIONARY));
        self.require_of(span, source, is_plain, "{} may not be a plain object");
        if let Some(all) = self.overlay(earlier, slot.value) {
            return Ok(all);
        }
        // Only the keys that something is known of are followed.
        let (mut keys, parts) = (Vec::new(), [earlier, slot.value].map(|it| self.writes(it)));
        keys.extend(parts.iter().flat_map(|it| &it.0).map(|entry| entry[0]));
        for fact in logic.facts(self.state.context) {
            logic.walk(fact, |node| {
                if let Node::Select(dictionary, key) = logic.get(node)
                    && logic.is_closed(key)
                    && parts.iter().any(|it| it.1 == dictionary)
                {
                    keys.extend((!keys.contains(&key)).then_some(key));
                }
                true
            });
        }
        let unknown = self.fresh(DICTIONARY);
        Ok(keys
            .into_iter()
            .fold(unknown, |all, key| logic.make(Node::Update(all, key, self.either(earlier, slot.value, key)))))
    }
}
