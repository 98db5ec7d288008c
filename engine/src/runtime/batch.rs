//! The new rows of the indexes in one round, sorted so that those with one key lie together.

use std::rc::Rc;

use differential_dataflow::batcher::{Batcher, Extract};
use timely::progress::frontier::AntichainRef;

use super::chunks::Chunks;
use super::layout::Layout;
use super::row::{Time, Update};
use super::trace::Part;

/// The updates of one index under one key.
#[derive(Clone, Copy)]
pub(super) struct Group {
    pub key: u64,
    pub index: u32,
    start: u32,
    end: u32,
}

pub(super) struct Batch<const N: usize> {
    /// By key, and under a key by index.
    pub groups: Vec<Group>,
    updates: Vec<Update<N>>,
    pub layouts: Rc<[Layout]>,
}

impl<const N: usize> Batch<N> {
    fn of(unsorted: Chunks<N>, layouts: Rc<[Layout]>) -> Self {
        let place = |(row, ..): &Update<N>, at: usize| {
            u128::from(row.key(&layouts[row.tag()].key)) << 64 | (row.tag() as u128) << 32 | at as u128
        };
        let mut order = Vec::with_capacity(unsorted.len());
        unsorted.iter().for_each(|update| order.push(place(update, order.len())));
        sort(&mut order);
        let updates = Vec::from_iter(order.iter().map(|&place| *unsorted.get(place as u32 as usize)));
        drop(unsorted);
        let mut groups = Vec::<Group>::with_capacity(order.len());
        for (place, at) in order.into_iter().zip(0..) {
            let (key, index) = ((place >> 64) as u64, (place >> 32) as u32);
            match groups.last_mut().filter(|last| (last.key, last.index) == (key, index)) {
                Some(last) => last.end += 1,
                None => groups.push(Group { key, index, start: at, end: at + 1 }),
            }
        }
        Self { groups, updates, layouts }
    }

    #[inline]
    pub fn updates(&self, group: &Group) -> &[Update<N>] {
        &self.updates[group.start as usize..group.end as usize]
    }
}

/// Keys mostly start with a dense id, which takes a radix sort two or three passes.
fn sort(places: &mut [u128]) {
    const WORTH_COUNTING: usize = 256;
    if places.len() < WORTH_COUNTING {
        return places.sort_unstable();
    }
    let id = |place: &u128| (place >> 96) as u32;
    radsort::sort_by_key(places, id);
    places.chunk_by_mut(|a, b| id(a) == id(b)).filter(|run| run.len() > 1).for_each(<[_]>::sort_unstable);
}

/// Collects a round's updates, and sorts them when the round is complete.
pub(super) struct Collector<const N: usize> {
    pending: Chunks<N>,
    layouts: Rc<[Layout]>,
}

impl<const N: usize> Collector<N> {
    pub fn new(layouts: Rc<[Layout]>) -> Self {
        Self { pending: Chunks::default(), layouts }
    }
}

impl<const N: usize> Batcher<Vec<Update<N>>> for Collector<N> {
    fn insert(&mut self, updates: &mut Vec<Update<N>>) {
        self.pending.extend(&std::mem::take(updates));
    }
}

impl<const N: usize> Extract for Collector<N> {
    type Time = Time;
    type Output = Part<N>;

    /// No table releases a row before the earlier rounds are joined, so nothing is left for later.
    fn extract<'a>(&'a mut self, upper: AntichainRef<'_, Time>) -> (Option<Self::Output>, AntichainRef<'a, Time>) {
        let ready = std::mem::take(&mut self.pending);
        debug_assert!(ready.iter().all(|update| !upper.less_equal(&update.1)));
        let batch = (ready.len() > 0).then(|| Part::Fresh(Rc::new(Batch::of(ready, self.layouts.clone()))));
        (batch, AntichainRef::new(&[]))
    }
}
