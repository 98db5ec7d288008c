//! The rows of one index from earlier rounds: a hash table whose buckets are linked lists.
//!
//! Adding a row takes no search. A join walks the lists of a whole block together, so its waits for memory overlap.

use std::mem::{replace, take};

use differential_dataflow::consolidation::consolidate;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::block::{Block, Diff};
use super::layout::{KEY, Layout, NEXT};
use super::pages::{Address, NOWHERE, Pages};
use super::time::Round;
use crate::lanes::{LANES, Vector};
use crate::store::{Value, mix};

/// Ids that are made together are used together. So many of them share a worker, and a cache line of buckets.
const NEIGHBOURS: u32 = 16;

/// Most looks into an index with fewer rows find nothing, and spare buckets let them end at once.
const SMALL: usize = 1 << 12;

#[inline]
fn hash(first: Value, second: Value) -> u32 {
    (mix(u64::from(first / NEIGHBOURS) << 32 | u64::from(second)) as u32).wrapping_add(first % NEIGHBOURS)
}

/// The keys of a block's rows: up to two columns exactly, and of more the first and a hash.
pub(super) struct Keys {
    first: Vector,
    /// Of a key with one word, that again.
    last: Vector,
    hashes: Vector,
    len: usize,
}

impl Default for Keys {
    fn default() -> Self {
        Self { first: [0; LANES], last: [0; LANES], hashes: [0; LANES], len: 0 }
    }
}

impl Keys {
    pub fn load(&mut self, block: &Block, columns: &[usize]) {
        let len = block.len();
        match columns.first() {
            Some(&column) => block.load(column, &mut self.first),
            None => self.first[..len].fill(0),
        }
        match columns {
            [] | [_] => self.last[..len].copy_from_slice(&self.first[..len]),
            [_, second] => block.load(*second, &mut self.last),
            [_, others @ ..] => {
                for (last, (row, ..)) in self.last.iter_mut().zip(block.updates()) {
                    *last = others.iter().fold(0, |hash, &column| mix(hash ^ u64::from(row[column]))) as Value;
                }
            }
        }
        let mask = if columns.len() > 1 { Value::MAX } else { 0 };
        for ((hashed, &first), &last) in self.hashes[..len].iter_mut().zip(&self.first).zip(&self.last) {
            *hashed = hash(first, last & mask);
        }
        self.len = len;
    }

    /// A hash's low bits are its bucket, so the high ones pick the worker.
    #[inline]
    pub fn owner(&self, lane: usize, workers: usize) -> usize {
        ((u64::from(self.hashes[lane % LANES]) * workers as u64) >> u32::BITS) as usize
    }
}

/// Rows of a block, each with a stored row.
pub(super) struct Pairs {
    pub lanes: [u8; LANES],
    pub addresses: [Address; LANES],
    pub len: usize,
}

impl Default for Pairs {
    fn default() -> Self {
        Self { lanes: [0; LANES], addresses: [NOWHERE; LANES], len: 0 }
    }
}

impl Pairs {
    /// Writes the pair at `len`, which it moves on if the pair is to stay.
    #[inline]
    pub fn put(&mut self, len: &mut usize, lane: u8, address: Address, stays: bool) {
        (self.lanes[*len % LANES], self.addresses[*len % LANES]) = (lane, address);
        *len += usize::from(stays);
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (usize, Address)> {
        self.lanes[..self.len].iter().zip(&self.addresses).map(|(&lane, &at)| (usize::from(lane), at))
    }
}

pub(super) struct Index {
    pub layout: Layout,
    buckets: Vec<Address>,
    pub rows: Pages,
    len: usize,
    /// The latest row that was taken back, which leads to the one before. Their counts are zero.
    vacant: Address,
    /// By the hash of their keys, how many rows have a negative count.
    owing: FxHashMap<u32, u32>,
    /// New rows that may cancel stored ones. They wait, so that each list is walked once for all of a round's.
    unsettled: Vec<Value>,
}

impl Index {
    pub fn new(layout: Layout) -> Index {
        let (buckets, owing, unsettled) = Default::default();
        Index { rows: Pages::new(layout.width), layout, buckets, len: 0, vacant: NOWHERE, owing, unsettled }
    }

    pub fn clear(&mut self) {
        *self = Index::new(self.layout.clone());
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn stamp(&self, at: Address) -> (Round, Diff) {
        let word = |word: Option<usize>, otherwise| word.map_or(otherwise, |word| self.rows[at][word]);
        (word(self.layout.round, 0), word(self.layout.diff, 1) as Diff)
    }

    /// Sets a cursor on the bucket of each key, unless that is empty.
    #[inline]
    pub fn seek(&self, keys: &Keys, cursors: &mut Pairs) {
        let (mut len, Some(mask)) = (0, self.buckets.len().checked_sub(1)) else { return };
        let buckets = &self.buckets[..=mask];
        for (lane, &hash) in keys.hashes[..keys.len].iter().enumerate() {
            let first = buckets[hash as usize & mask];
            cursors.put(&mut len, lane as u8, first, first != NOWHERE);
        }
        cursors.len = len;
    }

    /// Moves the cursors on, until they end or enough rows are `found` that have their keys.
    pub fn advance(&self, keys: &Keys, cursors: &mut Pairs, found: &mut Pairs) {
        const ENOUGH: usize = LANES / 8 * 7;
        let (mut count, key_end) = (0, self.layout.key_end);
        while cursors.len > 0 && count < ENOUGH {
            let (end, mut len) = (cursors.len.min(LANES), cursors.len.saturating_sub(LANES - count));
            for cursor in len..end {
                let (lane, at) = (cursors.lanes[cursor], cursors.addresses[cursor]);
                let (row, key) = (&self.rows[at][..=key_end], usize::from(lane));
                let (next, has_key) = (row[NEXT], (row[KEY] == keys.first[key]) & (row[key_end] == keys.last[key]));
                found.put(&mut count, lane, at, has_key);
                cursors.put(&mut len, lane, next, next != NOWHERE);
            }
            cursors.len = len;
        }
        found.len = count;
    }

    /// The rows that have the key of one lane, from `first` on.
    #[inline]
    pub fn under(&self, keys: &Keys, lane: usize, first: Address) -> impl Iterator<Item = Address> {
        let (row, key) = (|at: Address| (at != NOWHERE).then_some(at), [keys.first[lane], keys.last[lane]]);
        std::iter::successors(row(first), move |&at| row(self.rows[at][NEXT]))
            .filter(move |&at| [self.rows[at][KEY], self.rows[at][self.layout.key_end]] == key)
    }

    pub fn add(&mut self, block: &Block, keys: &Keys) {
        self.make_room(keys.len);
        let Index { rows, layout, buckets, vacant, .. } = self;
        let columns = layout.columns.iter().map(|&column| usize::from(column));
        let stamp = layout.round.map(|_| block.arity).into_iter().chain(layout.diff.map(|_| block.arity + 1));
        let sources = SmallVec::<[usize; 8]>::from_iter(columns.chain(stamp));
        let write = |lane: usize, row: &mut [Value]| {
            (row[KEY], row[layout.key_end]) = (keys.first[lane % LANES], keys.last[lane % LANES]);
            let update = &block.words[lane * block.width()..];
            row[layout.key_end + 1..].iter_mut().zip(&sources).for_each(|(word, &source)| *word = update[source]);
        };
        let owes = || keys.hashes[..keys.len].iter().any(|hash| self.owing.contains_key(hash));
        if layout.diff.is_some() && (block.retracts() || !self.owing.is_empty() && owes()) {
            let start = self.unsettled.len();
            self.unsettled.resize(start + keys.len * layout.width, 0);
            return self.unsettled[start..]
                .chunks_exact_mut(layout.width)
                .enumerate()
                .for_each(|(lane, row)| write(lane, row));
        }
        let (mut lane, mask) = (0, buckets.len() - 1);
        let mut put = |lane: usize, at: Address, row: &mut [Value]| {
            write(lane, row);
            row[NEXT] = replace(&mut buckets[keys.hashes[lane % LANES] as usize & mask], at);
        };
        while lane < keys.len && *vacant != NOWHERE {
            let at = replace(vacant, rows[*vacant][NEXT]);
            put(lane, at, &mut rows[at][..layout.width]);
            lane += 1;
        }
        while lane < keys.len {
            for (at, row) in rows.extend(keys.len - lane) {
                put(lane, at, row);
                lane += 1;
            }
        }
        self.len += keys.len;
    }

    #[inline]
    fn make_room(&mut self, more: usize) {
        let len = self.len + more;
        let wanted = if len < SMALL { 4 * len } else { len + len / 4 };
        if wanted > self.buckets.len() {
            self.grow((if len < SMALL { 2 * wanted } else { wanted }).next_power_of_two());
        }
    }

    #[cold]
    fn grow(&mut self, size: usize) {
        self.buckets = Vec::new();
        self.buckets.resize(size, NOWHERE);
        for (at, row) in self.rows.iter_mut().filter(|(_, row)| self.layout.diff.is_none_or(|diff| row[diff] != 0)) {
            row[NEXT] = replace(&mut self.buckets[hash_of(&self.layout, row) as usize & (size - 1)], at);
        }
    }

    /// Must come between [`Index::add`] and a search.
    #[inline]
    pub fn settle(&mut self) {
        if !self.unsettled.is_empty() {
            self.add_unsettled();
        }
    }

    fn add_unsettled(&mut self) {
        let (new, width, diff) = (take(&mut self.unsettled), self.layout.width, self.layout.width - 1);
        let rows = new.chunks_exact(width);
        let mut sums =
            Vec::from_iter(rows.map(|row| ((hash_of(&self.layout, row), &row[KEY..diff]), row[diff] as Diff)));
        consolidate(&mut sums);
        sums.chunk_by_mut(|one, other| one.0.0 == other.0.0).for_each(|sums| self.cancel(sums));
        sums.retain(|sum| sum.1 != 0);
        self.make_room(sums.len());
        for ((hash, words), count) in sums {
            let at = match self.vacant {
                NOWHERE => self.rows.extend(1).next().map_or(NOWHERE, |(at, _)| at),
                vacant => replace(&mut self.vacant, self.rows[vacant][NEXT]),
            };
            let (row, bucket) = (&mut self.rows[at], hash as usize & (self.buckets.len() - 1));
            row[KEY..diff].copy_from_slice(words);
            (row[NEXT], row[diff]) = (replace(&mut self.buckets[bucket], at), count as Value);
            self.len += 1;
            if count < 0 {
                *self.owing.entry(hash).or_default() += 1;
            }
        }
    }

    /// Moves into the sorted `sums`, whose keys have one hash, the stored rows that repeat them with the other sign.
    ///
    /// A list starts with its latest rows, which are the likeliest to be taken back, so the walk often ends early.
    fn cancel(&mut self, sums: &mut [((u32, &[Value]), Diff)]) {
        let (hash, diff, mut before) = (sums[0].0.0, self.layout.width - 1, NOWHERE);
        let (bucket, mut owing) = (hash as usize & (self.buckets.len() - 1), self.owing.remove(&hash).unwrap_or(0));
        let has_debts = owing > 0;
        let may_cancel = |sum: Diff| sum < 0 || sum > 0 && has_debts;
        let (mut at, mut open) = (self.buckets[bucket], sums.iter().filter(|sum| may_cancel(sum.1)).count());
        while at != NOWHERE && open > 0 {
            let row = &mut self.rows[at][..=diff];
            let (next, count) = (row[NEXT], row[diff] as Diff);
            let place = sums.binary_search_by(|sum| sum.0.1.cmp(&row[KEY..diff]));
            if let Some((_, sum)) =
                place.ok().map(|place| &mut sums[place]).filter(|it| it.1.signum() == -count.signum())
            {
                open -= usize::from(may_cancel(*sum));
                *sum += count;
                open += usize::from(may_cancel(*sum));
                (row[NEXT], row[diff]) = (replace(&mut self.vacant, at), 0);
                (self.len, owing) = (self.len - 1, owing - u32::from(count < 0));
                *if before == NOWHERE { &mut self.buckets[bucket] } else { &mut self.rows[before][NEXT] } = next;
            } else {
                before = at;
            }
            at = next;
        }
        self.owing.extend((owing > 0).then_some((hash, owing)));
    }
}

#[inline]
fn hash_of(layout: &Layout, row: &[Value]) -> u32 {
    hash(row[KEY], if layout.key_end > KEY { row[layout.key_end] } else { 0 })
}
