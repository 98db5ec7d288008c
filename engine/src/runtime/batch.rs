//! The batches of the shared arrangement, for differential's spine to hold and merge.
//!
//! Nearly every row has one time, so a flat layout is smaller than the general trie, and
//! it merges by copying whole runs.

use std::ops::Range;
use std::rc::Rc;

use differential_dataflow::batcher::{Batcher, Extract};
use differential_dataflow::consolidation::consolidate_updates_from;
use differential_dataflow::lattice::Lattice;
use differential_dataflow::trace::implementations::spine_fueled::{Merger, SpineBatch};
use timely::progress::frontier::{Antichain, AntichainRef};

use super::directory::{Directory, Probe};
use super::row::{Diff, Row, Time, Update};

pub(super) type Keyed<const N: usize> = ((u64, Row<N>), Time, Diff);

/// The updates of one index under one key.
#[derive(Clone, Copy)]
pub(super) struct Group {
    pub key: u64,
    pub index: u32,
    /// Where its updates end. They start where those of the group before end.
    end: u32,
}

impl Group {
    fn order(&self) -> (u64, u32) {
        (self.key, self.index)
    }
}

/// Updates sorted by key, and under a key by index. A join scans the groups, and touches few updates.
pub(super) struct Batch<const N: usize> {
    pub groups: Vec<Group>,
    updates: Vec<Update<N>>,
    pub retracts: bool,
    directory: Directory,
    /// More rows of a new batch, which no later row is joined with. A merge drops them.
    pub passing: Option<Rc<Batch<N>>>,
}

impl<const N: usize> Batch<N> {
    fn with_capacity(groups: usize, updates: usize) -> Self {
        let (groups, updates) = (Vec::with_capacity(groups), Vec::with_capacity(updates));
        Self { groups, updates, retracts: false, directory: Directory::default(), passing: None }
    }

    fn finish(mut self) -> Option<Self> {
        self.directory = Directory::of(&self.groups, |group| group.key)?;
        Some(self)
    }

    /// The places of the groups with this key.
    #[inline]
    pub fn find(&self, probe: Probe) -> Range<usize> {
        let Some(near) = self.directory.near(probe) else { return 0..0 };
        let start = near + gallop(&self.groups[near..], |group| group.key < probe.key);
        start..start + self.groups[start..].iter().take_while(|group| group.key == probe.key).count()
    }

    #[inline]
    pub fn updates(&self, groups: Range<usize>) -> &[Update<N>] {
        &self.updates[self.start(groups.start)..self.start(groups.end)]
    }

    #[inline]
    fn start(&self, group: usize) -> usize {
        group.checked_sub(1).map_or(0, |before| self.groups[before].end as usize)
    }

    /// Makes a group of the updates added since the last one, if there are any.
    fn seal(&mut self, (key, index): (u64, u32)) {
        if self.start(self.groups.len()) < self.updates.len() {
            self.groups.push(Group { key, index, end: self.updates.len() as u32 });
        }
    }

    fn copy(&mut self, source: &Batch<N>, groups: Range<usize>) {
        let shift = self.updates.len().wrapping_sub(source.start(groups.start)) as u32;
        self.groups.extend(
            source.groups[groups.clone()].iter().map(|group| Group { end: group.end.wrapping_add(shift), ..*group }),
        );
        self.updates.extend_from_slice(source.updates(groups));
    }
}

impl<const N: usize> SpineBatch for Batch<N> {
    type Time = Time;
    type Merger = Merge<N>;

    fn len(&self) -> usize {
        self.updates.len() + usize::from(self.passing.is_some())
    }
}

pub(super) struct Merge<const N: usize> {
    merged: Batch<N>,
    next: [usize; 2],
    frontier: Antichain<Time>,
}

impl<const N: usize> Merger<Batch<N>> for Merge<N> {
    fn new(a: &Batch<N>, b: &Batch<N>, frontier: AntichainRef<Time>) -> Self {
        let merged = Batch::with_capacity(a.groups.len() + b.groups.len(), a.len() + b.len());
        Self { merged, next: [0, 0], frontier: frontier.to_owned() }
    }

    fn work(&mut self, a: &Batch<N>, b: &Batch<N>, fuel: &mut isize) {
        let sources = [a, b];
        while *fuel > 0 {
            let before = self.merged.len();
            let heads = [0, 1].map(|side| sources[side].groups.get(self.next[side]).map(Group::order));
            let Some(first) = heads.into_iter().flatten().min() else { return };
            let side = usize::from(heads[0] != Some(first));
            if heads[0] == heads[1] || sources[side].retracts {
                for side in (0..2).filter(|&side| heads[side] == Some(first)) {
                    self.merged.updates.extend_from_slice(sources[side].updates(self.next[side]..self.next[side] + 1));
                    self.next[side] += 1;
                }
                if a.retracts || b.retracts {
                    self.cancel(before);
                }
                self.merged.seal(first);
            } else {
                let (start, limit) = (self.next[side], heads[1 - side]);
                self.next[side] +=
                    gallop(&sources[side].groups[start..], |group| limit.is_none_or(|limit| group.order() < limit));
                self.merged.copy(sources[side], start..self.next[side]);
            }
            *fuel -= (self.merged.len() - before).max(1) as isize;
        }
    }

    fn done(self) -> Option<Batch<N>> {
        self.merged.finish()
    }
}

impl<const N: usize> Merge<N> {
    /// Compacts the updates from `start` on. Only a retraction makes it worth forgetting in which epoch each came.
    fn cancel(&mut self, start: usize) {
        let updates = &mut self.merged.updates;
        if updates[start..].iter().any(|update| update.2 < 0) {
            updates[start..].iter_mut().for_each(|update| update.1.advance_by(self.frontier.borrow()));
            consolidate_updates_from(updates, start);
            self.merged.retracts |= updates[start..].iter().any(|update| update.2 < 0);
        }
    }
}

/// Collects a round's updates, and sorts them when the round is complete.
pub(super) struct Collector<const N: usize> {
    pending: Vec<Keyed<N>>,
    earliest: Antichain<Time>,
    /// By index. None is, past its end.
    is_passing: Vec<bool>,
}

impl<const N: usize> Collector<N> {
    pub fn new(is_passing: Vec<bool>) -> Self {
        Self { pending: Vec::new(), earliest: Antichain::new(), is_passing }
    }
}

impl<const N: usize> Batcher<Vec<Keyed<N>>> for Collector<N> {
    fn insert(&mut self, updates: &mut Vec<Keyed<N>>) {
        self.pending.append(updates);
    }
}

impl<const N: usize> Extract for Collector<N> {
    type Time = Time;
    type Output = Rc<Batch<N>>;

    fn extract<'a>(&'a mut self, upper: AntichainRef<'_, Time>) -> (Option<Self::Output>, AntichainRef<'a, Time>) {
        let later: Vec<_> = self.pending.extract_if(.., |update| upper.less_equal(&update.1)).collect();
        let ready = std::mem::replace(&mut self.pending, later);
        self.earliest = self.pending.iter().map(|update| update.1).collect();

        let mut order: Vec<_> =
            ready.iter().zip(0u32..).map(|(((key, row), ..), at)| (*key, row.tag() as u32, at)).collect();
        order.sort_unstable_by_key(|&(key, index, _)| u128::from(key) << 32 | u128::from(index));
        let is_passing = |index: u32| self.is_passing.get(index as usize) == Some(&true);
        let count = order.iter().filter(|entry| is_passing(entry.1)).count();
        let (mut kept, mut passing) = (Batch::with_capacity(0, ready.len() - count), Batch::with_capacity(0, count));
        for group in order.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let batch = if is_passing(group[0].1) { &mut passing } else { &mut kept };
            let updates = group.iter().map(|&(.., at)| ready[at as usize]);
            batch.updates.extend(updates.map(|((_, row), time, diff)| (row, time, diff)));
            batch.seal((group[0].0, group[0].1));
        }
        kept.retracts = ready.iter().any(|update| update.2 < 0);
        kept.directory = Directory::of(&kept.groups, |group| group.key).unwrap_or_default();
        kept.passing = (count > 0).then(|| Rc::new(passing));
        ((!ready.is_empty()).then(|| Rc::new(kept)), self.earliest.borrow())
    }
}

/// [`slice::partition_point`] for a point that is likely near the start.
#[inline]
fn gallop<T>(items: &[T], before: impl Fn(&T) -> bool) -> usize {
    let (mut start, mut step) = (0, 1);
    while items.get(start + step - 1).is_some_and(&before) {
        start += step;
        step *= 2;
    }
    start + items[start..items.len().min(start + step - 1)].partition_point(before)
}
