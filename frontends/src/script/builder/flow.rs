//! What is known at a point of a function, and how it merges where control does.

use super::beliefs::Suspicion;
use super::guards::MAX_REMEMBERED;
use super::nodes::Definition;
use super::{Builder, Val, Walk};
use crate::Span;
use crate::script::{Effect, Event, Moment, Timeline};
use isopath_engine::Value;
use isopath_vocabulary::{Id, Kinds};
use std::rc::Rc;

/// A name in a condition that holds, or fails, wherever control is now.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Mention {
    pub name: u32,
    /// Whether the path that it ends was tested, and not a longer one.
    pub is_subject: bool,
    pub outcome: bool,
}

/// How much of a function's runs get to a point, if each branch takes half. Those that throw are not taken off.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Share(u64);

impl Share {
    pub const WHOLE: Share = Share(1 << 62);
    pub const NONE: Share = Share(0);

    pub(super) fn halves(self) -> [Share; 2] {
        [Share(self.0 / 2), Share(self.0 - self.0 / 2)]
    }

    fn plus(self, other: Share) -> Share {
        Share(self.0 + other.0).min(Share::WHOLE)
    }
}

#[derive(Clone, Default)]
pub struct Env {
    /// Whether control cannot get here.
    pub dead: bool,
    /// Whether it gets here only if the module is loaded in some other way than its language's usual one.
    pub is_for_other_loaders: bool,
    pub moment: Moment,
    /// The name, as a hash, and the current value of each variable that is reassigned.
    pub slots: Rc<Vec<(u32, Val)>>,
    /// What the guards passed on the way here say of nodes.
    pub narrowed: Vec<(Id, Kinds)>,
    /// For a node whose tag or class they test, the node of its values that pass.
    pub sifted: Vec<(Id, Id)>,
    /// The nodes that a property has been taken from, which would have thrown if they were nullish.
    pub accessed: Vec<Id>,
    /// The names that those guards mention.
    pub mentions: Vec<Mention>,
    pub share: Share,
    /// The values that may be missing, going by a test on some way here.
    pub suspected: Vec<Suspicion>,
    /// The bases and keys of the properties that have been written, tested or used on each way here.
    pub present: Vec<(Id, Value)>,
}

impl Env {
    /// The same state where control cannot get.
    pub fn unreachable(&self) -> Env {
        Env { dead: true, share: Share::NONE, ..self.clone() }
    }

    pub(super) fn make_present(&mut self, path: (Id, Value)) {
        self.present.retain(|other| *other != path);
        self.present.push(path);
        self.present.drain(..self.present.len().saturating_sub(MAX_REMEMBERED));
    }

    pub fn narrow(&self, value: Val) -> Val {
        self.narrowed.iter().filter(|(node, _)| *node == value.node).fold(value, |value, (_, kinds)| value.only(*kinds))
    }
}

/// Choices that stand for variables across a loop or a `try`, by slot.
pub type Phis = Vec<(usize, Id)>;

/// A statement that `break` or `continue` may leave, and the states in which they do.
#[derive(Default)]
pub struct JumpTarget {
    pub labels: Vec<String>,
    pub takes_break: bool,
    pub takes_continue: bool,
    pub breaks: Vec<Env>,
    pub continues: Vec<Env>,
}

pub struct LoopHead {
    phis: Phis,
    moment: Moment,
}

impl<L: Walk> Builder<'_, L> {
    pub fn timeline(&mut self) -> &mut Timeline {
        &mut self.output.notes.functions[self.body.index].timeline
    }

    pub fn event(&mut self, event: Event) {
        let events = &mut self.timeline().events;
        events.push(event);
        self.body.env.moment = events.len() as Moment - 1;
    }

    pub fn effect(&mut self, effect: Effect) {
        self.event(Event::After(self.body.env.moment, effect));
    }

    /// Continues in `env`, and returns the state left behind.
    pub fn resume(&mut self, env: Env) -> Env {
        std::mem::replace(&mut self.body.env, env)
    }

    /// Whether the present place is in a loop, a `try` or the like, where only declared variables get choices.
    pub fn may_jump(&self) -> bool {
        !self.body.jumps.is_empty() || !self.body.watchers.is_empty()
    }

    /// Control goes elsewhere from here, and not by an exception.
    pub fn leave(&mut self) {
        (self.body.env.dead, self.body.env.share) = (true, Share::NONE);
    }

    /// Continues from here or from `other`.
    pub fn merge(&mut self, other: Env) {
        self.merge_values(other, [self.known.nothing; 2]);
    }

    /// Also merges the value computed here with the one computed in `other`.
    pub fn merge_values(&mut self, other: Env, [mine, theirs]: [Val; 2]) -> Val {
        let share = self.body.env.share.plus(other.share);
        self.body.env.share = share;
        if other.dead {
            return mine;
        }
        if self.body.env.dead {
            self.body.env = Env { share, ..other };
            return theirs;
        }
        let here = self.body.env.clone();
        self.event(Event::Merge(here.moment, other.moment));
        if !Rc::ptr_eq(&here.slots, &other.slots) {
            for (slot, (&(name, a), &(_, b))) in here.slots.iter().zip(other.slots.iter()).enumerate() {
                if a != b {
                    let value = self.either(name, here.narrow(a), other.narrow(b));
                    Rc::make_mut(&mut self.body.env.slots)[slot].1 = value;
                }
            }
        }
        let widen = |&(node, _): &(Id, Kinds)| (node, here.narrow(node.into()).kinds | other.narrow(node.into()).kinds);
        self.body.env.narrowed = here.narrowed.iter().map(widen).filter(|(_, kinds)| *kinds != Kinds::ANY).collect();
        self.body.env.is_for_other_loaders &= other.is_for_other_loaders;
        self.body.env.sifted.retain(|sifted| other.sifted.contains(sifted));
        self.body.env.accessed.retain(|node| other.accessed.contains(node));
        self.body.env.mentions.retain(|mention| other.mentions.contains(mention));
        self.body.env.present.retain(|path| other.present.contains(path));
        self.merge_suspicions(&other);
        self.either(self.label(mine), mine, theirs)
    }

    fn either(&mut self, label: u32, a: Val, b: Val) -> Val {
        let value = self.choice(label, &[a, b]);
        if a.node != b.node {
            self.timeline().choices.push([value.node, a.node, b.node]);
        }
        value
    }

    /// A choice for each variable assigned in `span`, which starts with the value that it has now.
    pub fn phis(&mut self, span: Span) -> Phis {
        let slots = self.slots_assigned(span);
        let phi = |slot: usize| {
            let (name, value) = self.body.env.slots[slot];
            (slot, self.defer(("repeat", name), Definition::Choice(vec![self.body.env.narrow(value)])).node)
        };
        slots.into_iter().map(phi).collect()
    }

    /// Continues from `entry` as if any part of what was lowered since had happened.
    pub fn resume_anywhere(&mut self, entry: Env, phis: &Phis) {
        let last = self.timeline().events.len() as Moment - 1;
        let moment = entry.moment;
        self.body.env = entry;
        self.event(Event::Repeat { entry: moment, last });
        phis.iter().for_each(|&(slot, phi)| Rc::make_mut(&mut self.body.env.slots)[slot].1 = phi.into());
    }

    pub fn enter_loop(&mut self, span: Span) -> LoopHead {
        let phis = self.phis(span);
        // Keeps what came between an earlier moment and here out of the loop's range.
        self.effect(Effect::None);
        self.resume_anywhere(self.body.env.clone(), &phis);
        LoopHead { phis, moment: self.body.env.moment }
    }

    /// Jumps from here back to the head.
    pub fn close_loop(&mut self, head: LoopHead) {
        if !self.body.env.dead {
            for (slot, phi) in head.phis {
                self.add_alternative(phi, self.body.env.narrow(self.body.env.slots[slot].1));
            }
        }
        let events = &mut self.timeline().events;
        let end = events.len() as Moment - 1;
        if let Event::Repeat { last, .. } = &mut events[head.moment as usize] {
            *last = end;
        }
        self.body.env.dead = true;
    }

    pub fn set_slot(&mut self, slot: usize, value: Val) {
        Rc::make_mut(&mut self.body.env.slots)[slot].1 = value;
        let watching: Vec<_> =
            self.body.watchers.iter().flatten().filter(|phi| phi.0 == slot).map(|phi| phi.1).collect();
        watching.into_iter().for_each(|phi| self.add_alternative(phi, value));
    }
}
