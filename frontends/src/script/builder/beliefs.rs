//! What a function's code believes of its values: which it takes to be there, and which it tests for being missing.
//!
//! Two reads of one path are one value here, whatever happens between them. That is good enough for a warning.

use isopath_engine::Value;
use isopath_vocabulary::{Fact, Id, Input, Kind, Kinds};
use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::{Env, Mention, Share};
use super::guards::MAX_REMEMBERED;
use super::nodes::Definition;
use super::{Builder, Val, Walk};
use crate::Span;

/// A test has shown that a value may be missing, and control has gone on all the same.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Suspicion {
    value: Id,
    test: Span,
    /// Whether the test was for `null` or `undefined`, and not just for a falsy value.
    is_exact: bool,
    /// Whether the code has a branch for that case alone, and does not just skip something.
    has_branch: bool,
    /// That of the place where the ways from the test have met again. Under a later condition, a use may know better.
    share: Share,
}

#[derive(Default)]
pub struct Beliefs {
    /// For a read or a variable, the node that first had its value.
    first: FxHashMap<Id, Id>,
    /// The value of each path, by function, base and key, and where it was written.
    paths: FxHashMap<(Id, Id, Value), (Id, Share)>,
    /// The base and the key of each read.
    reads: FxHashMap<Id, (Id, Value)>,
    /// The values that earlier code has tested, compared or handed on, so that it may know more of them.
    examined: FxHashSet<Id>,
    /// Those of them that it has tested for being missing.
    suspects: FxHashSet<Id>,
    /// The values that earlier code has taken to be there, each with the first site that does.
    used: FxHashMap<Id, (Id, Share)>,
    /// Where each call is made.
    calls: FxHashMap<Id, Share>,
    /// The sites in closures that take a captured value to be there.
    captured: Vec<(Id, Id)>,
}

impl<L: Walk> Builder<'_, L> {
    /// A fact that only the check of this very file reads.
    pub fn note(&mut self, fact: impl Input, row: &[Value]) {
        if !self.is_model {
            self.scripts.schema.add(&mut self.output.notes.checks, fact, row);
        }
    }

    /// A node that stands for a piece of the source which has no value.
    pub fn mark(&mut self, label: impl std::hash::Hash, span: Span) -> Id {
        let node = self.node(("mark", label));
        self.output.notes.marks.push((node, span));
        node
    }

    pub fn first_node(&self, node: Id) -> Id {
        self.beliefs.first.get(&node).copied().unwrap_or(node)
    }

    /// `node` has the value of an earlier one.
    pub fn equate(&mut self, node: Id, earlier: Id) {
        let first = self.first_node(earlier);
        self.beliefs.first.insert(node, first);
    }

    pub(super) fn believe_read(&mut self, node: Id, base: Id, key: Value) {
        let base = self.first_node(base);
        self.beliefs.reads.insert(node, (base, key));
        let path = self.beliefs.paths.entry((self.body.id, base, key)).or_insert((node, Share::WHOLE));
        if path.1 < self.body.env.share {
            // It was written on one branch only.
            *path = (node, Share::WHOLE);
            self.beliefs.examined.insert(node);
        } else if path.0 != node {
            self.beliefs.first.insert(node, path.0);
        }
        self.note_presence(node, base, key);
    }

    pub(super) fn believe_write(&mut self, base: Id, key: Value, value: Id) {
        let (base, value) = (self.first_node(base), self.first_node(value));
        self.beliefs.paths.insert((self.body.id, base, key), (value, self.body.env.share));
        self.body.env.make_present((base, key));
    }

    /// Notes that the property which `node` reads has been written, tested or used on each way here.
    pub fn note_presence(&mut self, node: Id, base: Id, key: Value) {
        if self.body.env.present.contains(&(self.first_node(base), key)) {
            self.note(Fact::Present, &[node]);
        } else if self.body.order.may_set_up {
            self.body.order.reads.entry(key).or_default().push(node);
        }
    }

    pub(super) fn believe_call(&mut self, site: Id) {
        self.beliefs.calls.insert(site, self.body.env.share);
    }

    /// `await` gives `node` for `promise`.
    pub fn believe_awaited(&mut self, node: Id, promise: Val) {
        let promise = self.first_node(promise.node);
        if self.beliefs.calls.contains_key(&promise) {
            self.believe_call(node);
            self.note(Fact::Awaits, &[node, promise]);
        }
    }

    pub(super) fn merge_suspicions(&mut self, other: &Env) {
        let Env { suspected, share, .. } = &mut self.body.env;
        let new = other.suspected.iter().filter(|theirs| suspected.iter().all(|mine| mine.value != theirs.value));
        suspected.extend(Vec::from_iter(new.take(MAX_REMEMBERED.saturating_sub(suspected.len()))));
        suspected.iter_mut().for_each(|it| it.share = it.share.max(*share));
    }

    /// The code that runs here may mend a missing value, or never come back.
    pub fn drop_suspicions(&mut self) {
        self.body.env.suspected.retain(|it| it.share <= self.body.env.share);
        let reads = &self.beliefs.reads;
        self.body.env.suspected.retain(|it| !reads.contains_key(&it.value));
    }

    pub fn examine(&mut self, value: Val) {
        self.beliefs.examined.insert(self.first_node(value.node));
    }

    pub(super) fn is_suspect(&self, value: Val) -> bool {
        self.beliefs.suspects.contains(&value.node)
    }

    pub(super) fn is_examined(&self, node: Id) -> bool {
        self.beliefs.examined.contains(&self.first_node(node))
    }

    /// [`Builder::split`] for the test that is written at `test`.
    pub fn split_at(&mut self, subject: Val, held: Kinds, failed: Kinds, names: &[Mention], test: Span) -> Env {
        let (value, share) = (self.first_node(subject.node), self.body.env.share);
        let is_fresh = !self.body.env.accessed.contains(&subject.node)
            && (subject.kinds & Kinds::NULLISH).0 != 0
            && self.ids.kind(value) == Kind::Place;
        let mut otherwise = self.split(subject, held, failed, names);
        let (is_exact, if_held) = match () {
            _ if Kinds::NULLISH.covers(held) => (true, true),
            _ if Kinds::NULLISH.covers(failed) => (true, false),
            _ if failed == Kinds::PRIMITIVE => (false, false),
            _ => return otherwise,
        };
        let (missing, there) =
            if if_held { (&mut self.body.env, &mut otherwise) } else { (&mut otherwise, &mut self.body.env) };
        there.suspected.retain(|it| it.value != value);
        // `x !== null` lets `undefined` through.
        if (if if_held { failed } else { held } & Kinds::UNDEFINED).0 == 0 {
            self.beliefs.reads.get(&subject.node).into_iter().for_each(|&path| there.make_present(path));
        }
        if is_fresh && self.ids.scope(value).is_some() {
            missing.suspected.push(Suspicion { value, test, is_exact, has_branch: false, share });
            missing.suspected.drain(..missing.suspected.len().saturating_sub(MAX_REMEMBERED));
            let source = self.beliefs.reads.get(&value).map(|path| path.0);
            if [value].iter().chain(&source).any(|it| self.beliefs.calls.contains_key(it)) {
                let test = self.mark(("test", self.ids.label(value)), test);
                self.note(Fact::Suspects, &[test, value]);
            }
        }
        // The test comes too late for a use before it.
        if self.beliefs.suspects.insert(value)
            && let Some(&(site, used_at)) = self.beliefs.used.get(&value)
            && used_at >= share
            && !self.beliefs.reads.contains_key(&value)
        {
            self.note_overlooked(site, Suspicion { value, test, is_exact, has_branch: false, share });
        }
        otherwise
    }

    fn note_overlooked(&mut self, site: Id, Suspicion { value, test, is_exact, has_branch, .. }: Suspicion) {
        let test = self.mark(("suspicion", self.ids.label(value)), test);
        let how = self.symbol(if is_exact { "nullish" } else { "falsy" });
        self.note(Fact::Overlooks, &[site, test, how, (has_branch && !self.beliefs.reads.contains_key(&value)).into()]);
    }

    /// The test at `test` is a whole condition, and decides between two branches, of which one starts here.
    pub fn believe_branches(&mut self, test: Span, otherwise: &mut Env) {
        let suspicions = self.body.env.suspected.iter_mut().chain(&mut otherwise.suspected);
        suspicions.filter(|it| it.test == test).for_each(|it| it.has_branch = true);
    }

    /// Whether `value` may be missing for all that the code so far has found out.
    fn is_untested(&self, value: Val) -> bool {
        let first = self.first_node(value.node);
        let is_new = !self.beliefs.examined.contains(&first) && !self.beliefs.used.contains_key(&first);
        is_new && !self.body.env.dead && self.ids.scope(first).is_some()
    }

    /// Whether control gets here whenever it has got to where `value` is made, unless something throws.
    fn certainty(&self, value: Id) -> Value {
        let made = self.beliefs.calls.get(&value).copied().unwrap_or(Share::WHOLE);
        self.symbol(if self.body.env.share >= made { "surely" } else { "maybe" })
    }

    /// The operation at `site` throws if `operand` is missing.
    pub(super) fn rely(&mut self, site: Id, operand: Val) {
        let value = self.first_node(operand.node);
        if self.is_untested(operand) {
            if self.ids.scope(value) == Some(self.body.id) {
                self.beliefs.used.insert(value, (site, self.body.env.share));
                self.note(Fact::Relies, &[site, value, self.certainty(value)]);
            } else if self.body.env.accessed.iter().all(|&node| node != operand.node) {
                self.beliefs.captured.push((site, value));
            }
        }
        let env = &mut self.body.env;
        self.beliefs.reads.get(&operand.node).into_iter().for_each(|&path| env.make_present(path));
        let suspicion = env.suspected.iter().find(|it| it.value == value && it.share <= env.share).copied();
        env.suspected.retain(|it| it.value != value);
        if let Some(suspicion) = suspicion.filter(|_| !env.dead) {
            self.note_overlooked(site, suspicion);
        }
    }

    /// `value` is an argument of the call at `site`.
    pub(super) fn hand(&mut self, site: Id, position: Value, value: Val) {
        let first = self.first_node(value.node);
        let is_followed = self.beliefs.calls.contains_key(&first) || self.is_parameter(first);
        if is_followed && self.is_untested(value) {
            self.note(Fact::Hands, &[site, position, first, self.certainty(first)]);
        }
        self.vouch_for(value);
    }

    /// The code may know here that `value` is there, as it does at an assertion.
    pub fn vouch_for(&mut self, value: Val) {
        let first = self.first_node(value.node);
        self.examine(value);
        self.body.env.suspected.retain(|it| it.value != first);
    }

    /// The function returns `value` at `span`. Those of its results that may be missing are noted when it ends.
    ///
    /// It `is_forgotten` if no value is written there, on a branch that no caller can choose.
    pub fn give(&mut self, value: Val, span: Span, is_forgotten: bool) {
        if self.body.env.dead {
            return;
        }
        let choices = match self.body.nodes.waiting.get(&value.node) {
            // A variable's choice of values has lost the conditions that decide it.
            Some(Definition::Choice(values)) if self.is_written_in(value.node, span) => values.clone(),
            _ => vec![value],
        };
        // A caller knows what it passes, and so whether a test of that holds.
        let is_asked_for = self.body.env.narrowed.iter().any(|it| self.is_parameter(self.first_node(it.0)))
            || choices.len() > 1 && self.body.parameters.iter().any(|it| self.beliefs.suspects.contains(&it.1));
        for value in choices {
            let first = self.first_node(value.node);
            let is_missing = [self.known.undefined, self.known.null].iter().any(|it| it.node == value.node);
            self.body.gives_something |= !is_missing;
            if is_missing && !is_asked_for || self.beliefs.calls.contains_key(&first) && self.is_untested(value) {
                let missing = if is_forgotten { self.known.undefined } else { self.known.null };
                self.body.results.push((if is_missing { missing.node } else { first }, span));
            }
        }
    }

    fn is_written_in(&self, choice: Id, span: Span) -> bool {
        self.output.notes.combinations.last().is_some_and(|it| it.0 == choice && span.contains_inclusive(it.1))
    }

    pub(super) fn note_results(&mut self) {
        for (value, span) in
            std::mem::take(&mut self.body.results).into_iter().filter(|_| self.body.gives_something).collect::<Vec<_>>()
        {
            let result = self.mark(("result", self.ids.label(value)), span);
            self.note(Fact::Gives, &[result, value]);
        }
    }

    /// A closure may run at any time, so a test anywhere may guard it.
    pub(super) fn note_captured(&mut self) {
        for (site, node) in std::mem::take(&mut self.beliefs.captured) {
            let value = self.first_node(node);
            let is_new = [node, value].iter().all(|it| !self.beliefs.examined.contains(it));
            if is_new
                && self.ids.scope(value).is_some()
                && self.beliefs.used.insert(value, (site, Share::NONE)).is_none()
            {
                self.note(Fact::Relies, &[site, value, self.symbol("maybe")]);
            }
        }
    }
}
