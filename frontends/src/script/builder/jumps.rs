//! Leaving a statement early: by `break`, `continue` or an exception.

use isopath_vocabulary::Id;

use super::flow::{Env, JumpTarget, Phis, Share};
use super::{Builder, Val, Walk};
use crate::Span;
use crate::script::Effect;

impl<L: Walk> Builder<'_, L> {
    pub fn breakable(
        &mut self,
        labels: &[String],
        takes_break: bool,
        takes_continue: bool,
        body: impl FnOnce(&mut Self),
    ) {
        self.body.jumps.push(JumpTarget {
            labels: labels.to_vec(),
            takes_break,
            takes_continue,
            ..JumpTarget::default()
        });
        body(self);
        self.body.jumps.pop().into_iter().flat_map(|target| target.breaks).for_each(|env| self.merge(env));
    }

    pub fn jump(&mut self, label: Option<&str>, continues: bool) {
        let fits = |target: &&mut JumpTarget| {
            let named = label.map_or(target.takes_break, |label| target.labels.iter().any(|other| other == label));
            named && (target.takes_continue || !continues)
        };
        if let Some(target) = self.body.jumps.iter_mut().rev().find(fits) {
            if continues { &mut target.continues } else { &mut target.breaks }.push(self.body.env.clone());
        }
        self.leave();
    }

    /// Sends `value` to the nearest `catch` of this function, or to the promise that it returns.
    ///
    /// Any other `catch` sees it only if it `is_fresh`. If all that is thrown again got everywhere, so would all values.
    pub fn raise(&mut self, value: Val, is_fresh: bool) {
        match self.body.handlers.last() {
            Some(&handler) => self.assign(handler, value),
            None if is_fresh => self.assign(self.ids.builtin("thrown"), value),
            None => self.assign(self.ids.builtin("rethrown"), value),
        }
    }

    /// `try { guarded } finally { finalizer }`, where `span` is that of the first part.
    pub fn finally(&mut self, span: Span, guarded: impl FnOnce(&mut Self), finalizer: impl FnOnce(&mut Self)) {
        self.body.has_finalizer = true;
        let jumps_before: Vec<_> =
            self.body.jumps.iter().map(|target| (target.breaks.len(), target.continues.len())).collect();
        let (entry, phis) = self.watching(span, guarded);
        let Env { dead, share, .. } = self.body.env;
        self.resume_anywhere(entry, &phis);
        finalizer(self);
        // A jump out of the `try` runs the finalizer on its way.
        for (target, (breaks, continues)) in self.body.jumps.iter_mut().zip(jumps_before) {
            let through = target.breaks[breaks..].iter_mut().chain(&mut target.continues[continues..]);
            through
                .filter(|env| env.moment <= self.body.env.moment && !self.body.env.dead)
                .for_each(|env| *env = Env { share: env.share, ..self.body.env.clone() });
        }
        self.body.env.dead |= dead;
        self.body.env.share = share;
    }

    /// `try { guarded } catch { handler }`. The handler is given the node of what this function throws to it.
    pub fn catch(&mut self, span: Span, guarded: impl FnOnce(&mut Self), handler: impl FnOnce(&mut Self, Id)) {
        let caught = self.node("caught");
        self.body.handlers.push(caught);
        let (entry, phis) = self.watching(span, guarded);
        self.body.handlers.pop();
        let finished = self.body.env.clone();
        self.resume_anywhere(Env { share: Share::NONE, suspected: Vec::new(), ..entry }, &phis);
        handler(self, caught);
        self.merge(finished);
    }

    /// Lowers code that may stop anywhere. Returns the state before it, and all that it may assign.
    fn watching(&mut self, span: Span, lower: impl FnOnce(&mut Self)) -> (Env, Phis) {
        self.effect(Effect::None);
        let (entry, phis) = (self.body.env.clone(), self.phis(span));
        self.body.watchers.push(phis);
        lower(self);
        (entry, self.body.watchers.pop().unwrap_or_default())
    }
}
