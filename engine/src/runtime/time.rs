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
    type Summary = Delay;

    fn minimum() -> Time {
        Time::default()
    }
}

/// A path through the graph takes so many `rounds`, and then waits for the last round of a `period`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Delay {
    pub rounds: Round,
    pub period: Round,
}

impl Default for Delay {
    fn default() -> Delay {
        Delay { rounds: 0, period: 1 }
    }
}

impl PartialOrder for Delay {
    fn less_equal(&self, other: &Delay) -> bool {
        self.rounds <= other.rounds && other.period.is_multiple_of(self.period)
    }
}

impl PathSummary<Time> for Delay {
    #[inline]
    fn results_in(&self, time: &Time) -> Option<Time> {
        let round = time.round.checked_add(self.rounds)?;
        let wait = if self.period == 1 { 0 } else { self.period - 1 - round % self.period };
        Some(Time { round: round.checked_add(wait)?, ..*time })
    }

    /// This may be too short, which is safe.
    fn followed_by(&self, other: &Delay) -> Option<Delay> {
        Some(Delay { rounds: self.rounds.checked_add(other.rounds)?, period: other.period })
    }
}

impl Refines<()> for Time {
    fn to_inner((): ()) -> Time {
        Time::default()
    }

    fn to_outer(self) {}

    fn summarize(_: Delay) {}
}
