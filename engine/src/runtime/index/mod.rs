//! The rows of one index from earlier rounds: a hash table whose buckets are linked lists.
//!
//! Adding a row takes no search. A join walks the lists of a whole block together, so its waits for memory overlap.

mod buckets;
mod retractions;

use std::mem::replace;

use buckets::Buckets;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::block::{Block, Diff};
use super::keys::{Keys, Pairs, hash};
use super::layout::{KEY, Layout, NEXT};
use super::pages::{Address, NOWHERE, Pages};
use super::time::Round;
use crate::lanes::LANES;
use crate::store::Value;

pub(super) struct Index {
    pub layout: Layout,
    buckets: Buckets,
    pub rows: Pages,
    len: usize,
    /// The latest row that was taken back, which leads to the one before. Their counts are zero.
    vacant: Address,
    /// By the hash of their keys, how many rows have a negative count.
    owing: FxHashMap<u32, u32>,
    /// New rows that may cancel stored ones. They wait, so that each list is walked once for all of a round's.
    unsettled: Vec<Value>,
    /// The hashes of the keys whose lists were not walked to the end for that.
    untidy: Vec<u32>,
    /// How many rows were still sought in those walks.
    uncancelled: usize,
}

impl Index {
    pub fn new(layout: Layout) -> Index {
        let (rows, (buckets, len, owing, unsettled, untidy, uncancelled)) =
            (Pages::new(layout.width), Default::default());
        Index { rows, layout, buckets, len, vacant: NOWHERE, owing, unsettled, untidy, uncancelled }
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

    /// Sets a cursor on the list of each key, unless that is sure not to be in it.
    #[inline]
    pub fn seek(&self, keys: &Keys, cursors: &mut Pairs) {
        self.buckets.seek(keys, cursors);
    }

    /// Reads what a search for that hash would read first.
    #[inline]
    pub fn peek(&self, hash: u32) -> u8 {
        self.buckets.peek(hash)
    }

    /// Moves the cursors on, until they end or enough rows are `found` that have their keys.
    pub fn advance(&self, keys: &Keys, cursors: &mut Pairs, found: &mut Pairs) {
        const ENOUGH: usize = LANES / 8 * 7;
        let (mut count, key_end) = (0, self.layout.key_end);
        while cursors.len > 0 && count < ENOUGH {
            // No more than there is room for, should each find a row.
            let moved = cursors.len.saturating_sub(LANES - count)..cursors.len.min(LANES);
            let mut len = moved.start;
            for cursor in moved {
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
        let mut lane = 0;
        let mut put = |lane: usize, at: Address, row: &mut [Value]| {
            write(lane, row);
            row[NEXT] = buckets.push(keys.hashes[lane % LANES], at);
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
        if !self.buckets.have_room_for(self.len + more, more) {
            self.grow(self.len + more);
        }
    }

    #[cold]
    fn grow(&mut self, rows: usize) {
        self.buckets.start_again(rows);
        for (at, row) in self.rows.iter_mut().filter(|(_, row)| self.layout.diff.is_none_or(|diff| row[diff] != 0)) {
            row[NEXT] = self.buckets.push(hash_of(&self.layout, row), at);
        }
    }
}

#[inline]
fn hash_of(layout: &Layout, row: &[Value]) -> u32 {
    hash(row[KEY], if layout.key_end > KEY { row[layout.key_end] } else { 0 })
}
