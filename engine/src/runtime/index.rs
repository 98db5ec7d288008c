//! The rows of one index from earlier rounds: a hash table whose buckets are linked lists.
//!
//! Adding a row takes no search. A join walks the lists of a whole block together, so its waits for memory overlap.

use std::mem::replace;

use differential_dataflow::consolidation::consolidate;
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
    /// How many rows have a negative count.
    owing: usize,
}

impl Index {
    pub fn new(layout: Layout) -> Index {
        Index { rows: Pages::new(layout.width), layout, buckets: Vec::new(), len: 0, vacant: NOWHERE, owing: 0 }
    }

    pub fn clear(&mut self) {
        (self.rows, (self.buckets, self.len, self.vacant, self.owing)) =
            (Pages::new(self.layout.width), Default::default());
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
        if layout.diff.is_some() && (self.owing > 0 || block.retracts()) {
            let mut new = vec![0; keys.len * layout.width];
            new.chunks_exact_mut(layout.width).enumerate().for_each(|(lane, row)| write(lane, row));
            return self.cancel(&new);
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

    /// Adds rows, but first sums each with the rows that it repeats, and drops the sums that are zero.
    #[cold]
    fn cancel(&mut self, new: &[Value]) {
        let (width, diff, mask) = (self.layout.width, self.layout.width - 1, self.buckets.len() - 1);
        let sums = new.chunks_exact(width);
        let sums = sums.map(|row| ((hash_of(&self.layout, row) as usize & mask, &row[KEY..diff]), row[diff] as Diff));
        let mut sums = Vec::from_iter(sums);
        consolidate(&mut sums);
        for sums in sums.chunk_by_mut(|one, other| one.0.0 == other.0.0) {
            let (bucket, mut before) = (sums[0].0.0, NOWHERE);
            let mut at = self.buckets[bucket];
            while at != NOWHERE {
                let row = &mut self.rows[at][..width];
                let (next, count) = (row[NEXT], row[diff] as Diff);
                if let Ok(place) = sums.binary_search_by(|sum| sum.0.1.cmp(&row[KEY..diff])) {
                    sums[place].1 += count;
                    (row[NEXT], row[diff]) = (replace(&mut self.vacant, at), 0);
                    (self.len, self.owing) = (self.len - 1, self.owing - usize::from(count < 0));
                    *if before == NOWHERE { &mut self.buckets[bucket] } else { &mut self.rows[before][NEXT] } = next;
                } else {
                    before = at;
                }
                at = next;
            }
        }
        for ((bucket, words), count) in sums.into_iter().filter(|sum| sum.1 != 0) {
            let at = match self.vacant {
                NOWHERE => self.rows.extend(1).next().map_or(NOWHERE, |(at, _)| at),
                vacant => replace(&mut self.vacant, self.rows[vacant][NEXT]),
            };
            let row = &mut self.rows[at];
            row[KEY..diff].copy_from_slice(words);
            (row[NEXT], row[diff]) = (replace(&mut self.buckets[bucket], at), count as Value);
            (self.len, self.owing) = (self.len + 1, self.owing + usize::from(count < 0));
        }
    }
}

#[inline]
fn hash_of(layout: &Layout, row: &[Value]) -> u32 {
    hash(row[KEY], if layout.key_end > KEY { row[layout.key_end] } else { 0 })
}
