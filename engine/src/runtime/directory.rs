//! Finds a key in a batch with one look, where a binary search would miss the cache at every step.
//!
//! A key starts with an interned id, and ids are dense, so the range of keys is cut into equal buckets.
//! Ids that were made together are used together, which hashing would undo.

use crate::store::mix;

const GROUPS_PER_BUCKET: usize = 3;

/// The keys that start with a negative number share a last bucket. In the range, one of them would put all ids in the first.
const FIRST_NEGATIVE: u64 = 1 << 63;

#[derive(Clone, Copy, Default)]
struct Bucket {
    /// Its first group.
    start: u32,
    /// A Bloom filter of its keys.
    bits: u32,
}

#[derive(Default)]
pub(super) struct Directory {
    lowest: u64,
    shift: u32,
    buckets: Vec<Bucket>,
}

/// A key, ready to be looked for in many batches.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub key: u64,
    bits: u32,
}

impl Probe {
    #[inline]
    pub fn new(key: u64) -> Self {
        // The low bits of the same hash picked the worker.
        let hash = mix(key);
        Self { key, bits: 1 << (hash >> 59) | 1 << (hash >> 54 & 31) }
    }
}

impl Directory {
    /// `None` if there are no groups.
    pub fn of<Group>(groups: &[Group], key: impl Fn(&Group) -> u64) -> Option<Self> {
        let ids = groups.partition_point(|group| key(group) < FIRST_NEGATIVE).max(1);
        let (lowest, highest) = (key(groups.first()?), key(&groups[ids - 1]));
        let width = (highest - lowest) / (groups.len() / GROUPS_PER_BUCKET + 2) as u64;
        let shift = (u64::BITS - width.leading_zeros()).min(u64::BITS - 1);
        let last = ((highest - lowest) >> shift) as usize + 1;
        let mut buckets = vec![Bucket::default(); last + 1];
        for (place, group) in groups.iter().enumerate().rev() {
            let bucket = &mut buckets[last.min(((key(group) - lowest) >> shift) as usize)];
            *bucket = Bucket { start: place as u32, bits: bucket.bits | Probe::new(key(group)).bits };
        }
        Some(Self { lowest, shift, buckets })
    }

    /// A place at or shortly before the key's first group, or `None` if it surely has none.
    #[inline]
    pub fn near(&self, probe: Probe) -> Option<usize> {
        let place = (probe.key.checked_sub(self.lowest)? >> self.shift) as usize;
        let bucket = self.buckets.get(place).or(self.buckets.last())?;
        (bucket.bits & probe.bits == probe.bits).then_some(bucket.start as usize)
    }
}
