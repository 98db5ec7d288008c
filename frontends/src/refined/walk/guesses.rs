//! Types that a script does not write: of a `let`, and of what a literal array, a map or a set holds.
//!
//! Each is the kinds of all that is put there. The file is walked again until they no longer grow. A guess is checked
//! like a written type, so a poor one is never unsound.

use isopath_engine::Value;
use isopath_vocabulary::refined::Node;
use isopath_vocabulary::refined::kinds::*;
use rustc_hash::FxHashMap;

use super::Walker;
use crate::Span;
use crate::refined::{Binder, Storage};

/// The body that something is made in, and its offset.
pub(super) type Site = [u32; 2];

/// For a site and the index of a type argument, the kinds.
pub(super) type Guesses = FxHashMap<(Site, usize), u32>;

/// The index that has some kind if an array is ever changed.
const CHANGED: usize = usize::MAX;

/// A value is followed through so many joins.
const MAX_BRANCHES: u32 = 8;

/// What is plain of a value: its kinds, and the terms that it may have outside its function.
#[derive(Clone)]
pub(super) struct Outline {
    pub kinds: u32,
    pub terms: Vec<Value>,
}

impl Walker<'_> {
    /// The kinds that the value seems to have.
    pub(super) fn likely_kinds(&self, value: Value) -> u32 {
        let (logic, context) = (self.logic, self.state.context);
        let own = logic.kinds(value) & PRESENT;
        if own.is_power_of_two() {
            return own;
        }
        let facts = logic.facts(context);
        let stated =
            |value| facts.iter().fold(logic.kinds(value) & PRESENT, |kinds, &fact| kinds & logic.implied(fact, value));
        let mut pending = vec![(value, 0)];
        let mut all = 0;
        while let Some((value, depth)) = pending.pop() {
            all |= match logic.get(value) {
                Node::Choose(_, found, _) if matches!(logic.get(found), Node::Lookup(..)) => self
                    .sources(found)
                    .into_iter()
                    .map(stated)
                    .find(|&kinds| kinds != PRESENT && kinds != 0)
                    .unwrap_or(PRESENT),
                Node::Choose(_, one, other) | Node::Merged(_, _, one, _, other) if depth < MAX_BRANCHES => {
                    pending.extend([(one, depth + 1), (other, depth + 1)]);
                    0
                }
                Node::Operation(operator, array, _) if self.text(operator) == "[]" => {
                    let elements =
                        self.flows(array).into_iter().filter(|&term| matches!(logic.get(term), Node::Array(_)));
                    elements.fold(PRESENT, |kinds, term| kinds & logic.admitted(logic.parts(term)[0]))
                }
                Node::Operation(operator, left, right) => {
                    let [left, right] = [left, right]
                        .map(|operand| logic.make(Node::Variable(operator, 0, self.likely_kinds(operand).max(1))));
                    logic.kinds(logic.make(Node::Operation(operator, left, right)))
                }
                _ => self
                    .sources(value)
                    .into_iter()
                    .map(stated)
                    .find(|&kinds| kinds != PRESENT && kinds != 0)
                    .unwrap_or(PRESENT),
            };
        }
        Some(all & stated(value)).filter(|&kinds| kinds != 0).unwrap_or(own)
    }

    pub(super) fn outline(&self, value: Value) -> Outline {
        let is_lasting = |&term: &Value| match self.logic.get(term) {
            Node::Ref(location) => self.is_weak(location),
            node => matches!(node, Node::Name(..)),
        };
        let terms = self.flows(value).into_iter().filter(is_lasting).collect();
        Outline { kinds: self.likely_kinds(value), terms }
    }

    pub(super) fn site_of(&self, span: Span) -> Site {
        [self.body.owner, span.start]
    }

    pub(super) fn learn(&mut self, site: Option<Site>, index: usize, value: Value) {
        if let Some(site) = site {
            // A collection whose guess is still empty has no element to learn from.
            let is_possible = self.if_present(value, self.logic.no) != self.logic.yes
                && !self.logic.states(self.state.context, self.logic.no);
            let kinds = if is_possible { self.likely_kinds(value) } else { 0 };
            *self.tables.guesses.entry((site, index)).or_default() |= kinds;
        }
    }

    /// `None` if it may be of other kinds than these.
    pub(super) fn guess(&self, site: Site, index: usize, allowed: u32) -> Option<Value> {
        let kinds = self.tables.guesses.get(&(site, index)).copied().unwrap_or_default();
        within(kinds, allowed).then(|| self.logic.refinement(|it| self.logic.is(it, kinds)))
    }

    pub(super) fn note_change(&mut self, location: Value) {
        self.tables.guesses.extend(self.tables.guessed.get(&location).map(|&site| ((site, CHANGED), PRESENT)));
    }

    pub(super) fn is_ever_changed(&self, site: Site) -> bool {
        self.tables.guesses.contains_key(&(site, CHANGED))
    }

    /// The invariant of a variable that has none written.
    pub(super) fn guess_variable(&mut self, binder: Binder, cell: Value, first: Value) -> Option<Value> {
        let (logic, site) = (self.logic, self.site_of(binder.span));
        match binder.storage {
            Storage::Counter => Some(
                logic.refinement(|it| logic.and(logic.is(it, INTEGER), logic.make(Node::AtMost(logic.integer(0), it)))),
            ),
            Storage::Guessed => {
                self.tables.guessed.insert(cell, site);
                self.learn(Some(site), 0, first);
                self.guess(site, 0, PRIMITIVE)
            }
            _ => None,
        }
    }
}
