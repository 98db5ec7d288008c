//! When an update holds. It is timely's product order, as a type that a whole dataflow can have.

use differential_dataflow::lattice::Lattice;
use timely::PartialOrder;
use timely::progress::timestamp::Refines;
use timely::progress::{PathSummary, Timestamp};

/// One for each set of changes.
pub(super) type Epoch = u32;
/// One for each pass through the loop.
pub(super) type Round = u32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub(super) struct Time {
    pub epoch: Epoch,
    pub round: Round,
}

impl PartialOrder for Time {
    #[inline]
    fn less_equal(&self, other: &Time) -> bool {
        self.epoch <= other.epoch && self.round <= other.round
    }
}

impl Lattice for Time {
    fn join(&self, other: &Time) -> Time {
        Time { epoch: self.epoch.max(other.epoch), round: self.round.max(other.round) }
    }

    fn meet(&self, other: &Time) -> Time {
        Time { epoch: self.epoch.min(other.epoch), round: self.round.min(other.round) }
    }
}

impl Timestamp for Time {
    /// A path through the graph takes so many rounds.
    type Summary = Round;

    fn minimum() -> Time {
        Time::default()
    }
}

impl PathSummary<Time> for Round {
    #[inline]
    fn results_in(&self, time: &Time) -> Option<Time> {
        Some(Time { round: time.round.checked_add(*self)?, ..*time })
    }

    fn followed_by(&self, other: &Round) -> Option<Round> {
        self.checked_add(*other)
    }
}

impl Refines<()> for Time {
    fn to_inner((): ()) -> Time {
        Time::default()
    }

    fn to_outer(self) {}

    fn summarize(_: Round) {}
}
