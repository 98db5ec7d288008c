//! What the conditions on the way to a point say: of the kinds of values, and of the names that they mention.

use isopath_engine::Value;
use isopath_vocabulary::{Fact, Id, Kind, Kinds};

use super::flow::{Env, Mention};
use super::nodes::{Definition, hash};
use super::{Builder, Val, Walk};
use crate::script::Effect;

/// Only the latest guards are remembered, so that a long function costs no more for each statement.
pub const MAX_REMEMBERED: usize = 32;

/// A test that tells objects of one kind apart.
#[derive(Clone, Copy)]
pub enum Sieve {
    /// Whether the property is that string. With any key for the text, whether it is there.
    Tag { key: Value, text: Value, outcome: bool },
    /// It is an instance of the class.
    Class(Val),
}

impl<L: Walk> Builder<'_, L> {
    /// Starts two branches. It goes on in the one where `subject` is `held`, and returns the other.
    ///
    /// `names` are those in the condition.
    pub fn split(&mut self, subject: Val, held: Kinds, failed: Kinds, names: &[Mention]) -> Env {
        self.examine(subject);
        self.body.tested_names.extend(names.iter().map(|mention| mention.name));
        let [one, other] = self.body.env.share.halves();
        let before = Env { share: other, ..self.body.env.clone() };
        self.body.env.share = one;
        self.enter_branch(subject, failed, names, false);
        let otherwise = self.resume(before);
        self.enter_branch(subject, held, names, true);
        otherwise
    }

    fn enter_branch(&mut self, subject: Val, kinds: Kinds, names: &[Mention], outcome: bool) {
        let narrows = kinds != Kinds::ANY;
        self.effect(if narrows { Effect::Narrow(subject.node, kinds | Kinds::VAGUE) } else { Effect::None });
        let env = &mut self.body.env;
        let tests =
            || [&self.body.kept_tests].into_iter().chain(self.enclosing.iter().rev().map(|body| &body.kept_tests));
        let kept = names.iter().filter_map(|variable| tests().find_map(|tests| tests.get(&variable.name))).flatten();
        env.mentions.extend(kept.chain(names).map(|&name| Mention { outcome, ..name }));
        env.narrowed.extend(narrows.then_some((subject.node, kinds)));
        env.narrowed.drain(..env.narrowed.len().saturating_sub(MAX_REMEMBERED));
        env.mentions.drain(..env.mentions.len().saturating_sub(2 * MAX_REMEMBERED));
    }

    /// From here on, uses of `subject` get only the values that pass.
    pub fn sift(&mut self, subject: Val, sieve: Sieve) {
        if self.ids.kind(subject.node) == Kind::Place && self.ids.scope(subject.node).is_some() && !self.is_model {
            let node =
                self.defer(("sifted", self.label(subject)), Definition::Sifted(self.sifted(subject), sieve)).node;
            let sifted = &mut self.body.env.sifted;
            sifted.push((subject.node, node));
            sifted.drain(..sifted.len().saturating_sub(MAX_REMEMBERED));
        }
    }

    pub(super) fn sifted(&self, value: Val) -> Val {
        let latest = self.body.env.sifted.iter().rfind(|sifted| sifted.0 == value.node);
        Val { node: latest.map_or(value.node, |sifted| sifted.1), ..value }
    }

    pub(super) fn state_sieve(&mut self, node: Id, from: Val, sieve: Sieve) {
        let from = self.whole(from);
        self.timeline().bindings.push([node, from]);
        match sieve {
            Sieve::Tag { key, text, outcome } => self.state(Fact::SiftTag, &[node, from, key, text, outcome.into()]),
            Sieve::Class(class) => {
                let (prototype, class) = (self.node(("class", self.label(class))), self.whole(class));
                match L::PROTOTYPE {
                    Some(key) => self.emit(Fact::Load, [prototype, class, self.symbol(key)]),
                    None => self.assign(prototype, class.into()),
                }
                self.state(Fact::SiftClass, &[node, from, prototype]);
            }
        }
    }

    /// Notes that `subject` equals `other` in the branch that starts here, if that is a literal string.
    pub fn note_spelling(&mut self, subject: Val, other: Val) {
        if let Some(text) = self.literal_text(other).filter(|_| !self.is_model) {
            self.effect(Effect::Spell(subject.node, text));
        }
    }

    /// States how the conditions around an obligation bear on it. `path` gives its operand's names, the last first.
    pub fn note_tests(&mut self, site: Id, path: impl FnOnce() -> Vec<Mention>, member: Option<&str>) {
        let Env { mentions: known, dead, .. } = &self.body.env;
        let dead = &(*dead || self.body.is_meant_to_throw);
        if known.is_empty() && !dead {
            return;
        }
        let path = path();
        let is_subject = |name| known.iter().any(|mention| mention.name == name && mention.is_subject);
        let tests = [
            ("member", *dead || member.is_some_and(|member| is_subject(hash(member)))),
            ("operand", *dead || path.first().is_some_and(|last| is_subject(last.name))),
            ("dead", *dead),
            ("related", path.iter().any(|step| known.iter().any(|mention| mention.name == step.name))),
        ];
        for (what, _) in tests.into_iter().filter(|test| test.1) {
            self.state(Fact::Tested, &[site, self.symbol(what)]);
        }
    }
}
