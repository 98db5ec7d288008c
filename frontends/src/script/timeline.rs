//! The order in which a function's effects happen.

use isopath_engine::Value;
use isopath_vocabulary::{Id, Kinds};

/// An index into [`Timeline::events`].
pub type Moment = u32;

/// The order of a function's effects, and what its bindings say about equal values.
///
/// It becomes facts only for the functions where a question or a check depends on that order.
#[derive(Default)]
pub struct Timeline {
    pub events: Vec<Event>,
    /// When it returns to its caller, and what.
    pub exit: Option<(Moment, Id)>,
    /// The first node is one of the other two.
    pub choices: Vec<[Id; 3]>,
    /// A variable that closures read and nothing reassigns, and its value.
    pub bindings: Vec<[Id; 2]>,
}

#[derive(Clone, Copy, Debug)]
pub enum Event {
    Start,
    /// One of two moments came just before.
    Merge(Moment, Moment),
    /// Since `entry`, any of the moments after it up to `last` may have happened any number of times.
    /// It heads a loop, or a `catch`.
    Repeat {
        entry: Moment,
        last: Moment,
    },
    After(Moment, Effect),
}

#[derive(Clone, Copy, Debug)]
pub enum Effect {
    /// A branch starts.
    None,
    /// A branch starts in which two nodes are strictly equal.
    Equal(Id, Id),
    /// A branch starts in which a node is of these kinds.
    Narrow(Id, Kinds),
    /// A branch starts in which a node is this string.
    Spell(Id, Value),
    Create(Id),
    /// A method is read, before the arguments of its call are.
    Fetch {
        site: Id,
        base: Id,
        key: Value,
    },
    Load {
        node: Id,
        base: Id,
        key: Value,
    },
    Store {
        base: Id,
        key: Value,
        value: Id,
    },
    /// Some property that fits `key` is written or deleted.
    Clobber {
        base: Id,
        key: Value,
    },
    Run(Id),
    /// Other code runs: at an `await` or a `yield`.
    Suspend,
}

impl Timeline {
    /// For each moment, the latest that every path to it goes through: its immediate dominator.
    pub(super) fn dominators(&self) -> Vec<Moment> {
        let mut dominators: Vec<Moment> = Vec::with_capacity(self.events.len());
        for event in &self.events {
            dominators.push(match *event {
                Event::Start => 0,
                Event::After(before, _) | Event::Repeat { entry: before, .. } => before,
                Event::Merge(mut one, mut other) => {
                    while one != other {
                        (one, other) = (one.min(other), dominators[one.max(other) as usize]);
                    }
                    one
                }
            });
        }
        dominators
    }

    /// The effects that every path to `moment` goes through, latest first.
    pub(super) fn sure_effects(&self, moment: Moment) -> impl Iterator<Item = Effect> {
        let dominators = self.dominators();
        let moments =
            std::iter::successors(Some(moment), move |&moment| (moment > 0).then(|| dominators[moment as usize]));
        moments.filter_map(
            |moment| if let Event::After(_, effect) = self.events[moment as usize] { Some(effect) } else { None },
        )
    }
}
