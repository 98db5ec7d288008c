//! The rows of one index from earlier rounds: a hash table whose buckets are linked lists.
//!
//! Adding a row takes no search. A join walks the lists of a whole block together, so its waits for memory overlap.

use differential_dataflow::consolidation::consolidate;

use super::block::{Block, Diff, Round};
use super::layout::{KEY, Layout, NEXT};
use crate::lanes::{LANES, Vector};
use crate::store::{Value, mix};

/// The place of a row's first word.
pub(super) type Address = u32;

/// No row has this address.
pub(super) const NOWHERE: Address = 0;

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
    pub fn iter(&self) -> impl Iterator<Item = (usize, usize)> {
        self.lanes[..self.len].iter().zip(&self.addresses).map(|(&lane, &at)| (usize::from(lane), at as usize))
    }
}

pub(super) struct Index {
    pub layout: Layout,
    buckets: Vec<Address>,
    words: Vec<Value>,
    len: usize,
    /// The latest row that was taken back, which leads to the one before. Their counts are zero.
    vacant: Address,
    /// How many rows have a negative count.
    owing: usize,
}

impl Index {
    pub fn new(layout: Layout) -> Index {
        Index { layout, buckets: Vec::new(), words: Vec::new(), len: 0, vacant: NOWHERE, owing: 0 }
    }

    pub fn clear(&mut self) {
        (self.buckets, self.words, self.len, self.vacant, self.owing) = Default::default();
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether the addresses are about to run out, which is at 16 GiB.
    pub fn is_nearly_full(&self) -> bool {
        self.words.len() + LANES * self.layout.width > Address::MAX as usize
    }

    #[inline]
    pub fn words(&self) -> &[Value] {
        &self.words
    }

    #[inline]
    pub fn stamp(&self, row: usize) -> (Round, Diff) {
        let word = |word: Option<usize>, otherwise| word.map_or(otherwise, |word| self.words[row + word]);
        (word(self.layout.round, 0), word(self.layout.diff, 1) as Diff)
    }

    /// Sets a cursor on the bucket of each key, unless that is empty.
    pub fn seek(&self, keys: &Keys, cursors: &mut Pairs) {
        let (mut len, mask) = (0, self.buckets.len().wrapping_sub(1));
        for (&hash, lane) in keys.hashes[..keys.len].iter().zip(0..=u8::MAX) {
            let first = self.buckets.get(hash as usize & mask).copied().unwrap_or(NOWHERE);
            cursors.put(&mut len, lane, first, first != NOWHERE);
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
                let (row, key) = (&self.words[at as usize..][..=key_end], usize::from(lane));
                found.put(&mut count, lane, at, (row[KEY] == keys.first[key]) & (row[key_end] == keys.last[key]));
                cursors.put(&mut len, lane, row[NEXT], row[NEXT] != NOWHERE);
            }
            cursors.len = len;
        }
        found.len = count;
    }

    /// The rows that have the key of one lane, from `first` on.
    #[inline]
    pub fn under(&self, keys: &Keys, lane: usize, first: Address) -> impl Iterator<Item = usize> {
        let row = |address: Address| (address != NOWHERE).then_some(address as usize);
        let key = [keys.first[lane], keys.last[lane]];
        std::iter::successors(row(first), move |&at| row(self.words[at + NEXT]))
            .filter(move |&at| [self.words[at + KEY], self.words[at + self.layout.key_end]] == key)
    }

    pub fn add(&mut self, block: &Block, keys: &Keys) {
        let (mut addresses, width) = ([NOWHERE; LANES], self.layout.width);
        let addresses = &mut addresses[..keys.len];
        self.allocate(addresses);
        let Index { words, layout, .. } = self;
        for ((&at, first), last) in addresses.iter().zip(&keys.first).zip(&keys.last) {
            (words[at as usize + KEY], words[at as usize + layout.key_end]) = (*first, *last);
        }
        let columns = layout.columns.iter().map(|&column| usize::from(column));
        let stamp = layout.round.map(|_| block.arity).into_iter().chain(layout.diff.map(|_| block.arity + 1));
        for (from, to) in columns.chain(stamp).zip(layout.key_end + 1..width) {
            addresses.iter().zip(block.column(from)).for_each(|(&at, value)| words[at as usize + to] = value);
        }
        if layout.diff.is_some() && (self.owing > 0 || block.retracts()) {
            return self.cancel(addresses);
        }
        addresses.iter().zip(&keys.hashes).for_each(|(&at, &hash)| self.link(at, hash));
    }

    /// Makes room for rows, which are not linked yet.
    fn allocate(&mut self, addresses: &mut [Address]) {
        self.len += addresses.len();
        let wanted = if self.len < SMALL { 4 * self.len } else { self.len + self.len / 2 };
        if wanted > self.buckets.len() {
            self.grow((if self.len < SMALL { 2 * wanted } else { wanted }).next_power_of_two());
        }
        let (mut end, width) = (self.words.len().max(1), self.layout.width);
        for address in addresses {
            (*address, self.vacant, end) = match self.vacant {
                NOWHERE => (end as Address, NOWHERE, end + width),
                vacant => (vacant, self.words[vacant as usize + NEXT], end),
            };
        }
        self.words.resize(end, 0);
    }

    #[inline]
    fn link(&mut self, at: Address, hash: u32) {
        let bucket = hash as usize & (self.buckets.len() - 1);
        self.words[at as usize + NEXT] = std::mem::replace(&mut self.buckets[bucket], at);
    }

    #[inline]
    fn hash_of(&self, row: &[Value]) -> u32 {
        hash(row[KEY], if self.layout.key_end > KEY { row[self.layout.key_end] } else { 0 })
    }

    #[cold]
    fn grow(&mut self, buckets: usize) {
        self.buckets = vec![NOWHERE; buckets];
        for at in (1..self.words.len()).step_by(self.layout.width) {
            if self.stamp(at).1 != 0 {
                self.link(at as Address, self.hash_of(&self.words[at..]));
            }
        }
    }

    /// Links new rows, but first sums each with the rows that it repeats, and drops the sums that are zero.
    #[cold]
    fn cancel(&mut self, new: &[Address]) {
        let (width, diff) = (self.layout.width, self.layout.width - 1);
        let rows = Vec::from_iter(new.iter().flat_map(|&at| &self.words[at as usize..][..width]).copied());
        new.iter().for_each(|&at| self.free(at));
        let mask = self.buckets.len() - 1;
        let sum = |row| ((self.hash_of(row) as usize & mask, &row[KEY..diff]), row[diff] as Diff);
        let mut sums: Vec<((usize, &[Value]), Diff)> = rows.chunks_exact(width).map(sum).collect();
        consolidate(&mut sums);
        for sums in sums.chunk_by_mut(|one, other| one.0.0 == other.0.0) {
            let (bucket, mut before) = (sums[0].0.0, NOWHERE);
            let mut at = self.buckets[bucket];
            while at != NOWHERE {
                let row = &self.words[at as usize..][..width];
                let (next, count) = (row[NEXT], row[diff] as Diff);
                if let Ok(place) = sums.binary_search_by(|sum| sum.0.1.cmp(&row[KEY..diff])) {
                    sums[place].1 += count;
                    self.owing -= usize::from(count < 0);
                    *if before == NOWHERE { &mut self.buckets[bucket] } else { &mut self.words[before as usize] } =
                        next;
                    self.free(at);
                } else {
                    before = at;
                }
                at = next;
            }
        }
        for ((bucket, row), count) in sums.into_iter().filter(|sum| sum.1 != 0) {
            let at = self.vacant as usize;
            (self.vacant, self.len) = (self.words[at + NEXT], self.len + 1);
            self.words[at + KEY..at + diff].copy_from_slice(row);
            self.words[at + diff] = count as Value;
            self.owing += usize::from(count < 0);
            self.link(at as Address, bucket as u32);
        }
    }

    fn free(&mut self, at: Address) {
        let row = &mut self.words[at as usize..][..self.layout.width];
        (row[NEXT], row[self.layout.width - 1]) = (std::mem::replace(&mut self.vacant, at), 0);
        self.len -= 1;
    }
}
