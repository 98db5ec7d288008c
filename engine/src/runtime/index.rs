//! The rows of one index from earlier rounds: a hash table whose buckets are linked lists.
//!
//! Adding a row takes no search. A join walks the lists of a whole block together, so its waits for memory overlap.

use std::mem::{replace, take};

use differential_dataflow::consolidation::consolidate;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::block::{Block, Diff};
use super::buckets::Buckets;
use super::keys::{Keys, Pairs, hash};
use super::layout::{KEY, Layout, NEXT};
use super::pages::{Address, NOWHERE, Pages};
use super::time::Round;
use crate::lanes::LANES;
use crate::store::Value;

/// How far a round looks along a list for a row that it takes back. Further on, the row and its retraction both stay
/// until the next epoch. Otherwise a thousand rounds that each take one row from a long list would each walk it.
const STEPS_PER_ROW: usize = 32;

pub(super) struct Index {
    pub layout: Layout,
    pub buckets: Buckets,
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
}

impl Index {
    pub fn new(layout: Layout) -> Index {
        let (buckets, owing, unsettled, untidy) = Default::default();
        Index { rows: Pages::new(layout.width), layout, buckets, len: 0, vacant: NOWHERE, owing, unsettled, untidy }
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

    /// Must come between [`Index::add`] and a search.
    #[inline]
    pub fn settle(&mut self) {
        if !self.unsettled.is_empty() {
            self.add_unsettled(STEPS_PER_ROW);
        }
    }

    /// Cancels the rows that [`Index::settle`] had no patience for.
    pub fn tidy(&mut self) {
        if self.untidy.is_empty() {
            return;
        }
        for hash in take(&mut self.untidy) {
            let diff = self.layout.width - 1;
            let (mut before, mut at, mut owing) =
                (NOWHERE, *self.buckets.first(hash), self.owing.remove(&hash).unwrap_or(0));
            while owing > 0 {
                let row = &self.rows[at][..=diff];
                (before, at) = if (row[diff] as Diff) < 0 && hash_of(&self.layout, row) == hash {
                    self.unsettled.extend_from_slice(row);
                    owing -= 1;
                    (before, self.unlink(hash, before, at))
                } else {
                    (at, row[NEXT])
                };
            }
        }
        self.add_unsettled(usize::MAX);
    }

    /// Returns the row after it.
    fn unlink(&mut self, hash: u32, before: Address, at: Address) -> Address {
        let row = &mut self.rows[at][..self.layout.width];
        let next = replace(&mut row[NEXT], replace(&mut self.vacant, at));
        row[self.layout.width - 1] = 0;
        *if before == NOWHERE { self.buckets.first(hash) } else { &mut self.rows[before][NEXT] } = next;
        self.len -= 1;
        next
    }

    fn add_unsettled(&mut self, steps_per_row: usize) {
        let (new, width, diff) = (take(&mut self.unsettled), self.layout.width, self.layout.width - 1);
        let rows = new.chunks_exact(width);
        let mut sums =
            Vec::from_iter(rows.map(|row| ((hash_of(&self.layout, row), &row[KEY..diff]), row[diff] as Diff)));
        consolidate(&mut sums);
        sums.chunk_by_mut(|one, other| one.0.0 == other.0.0).for_each(|sums| self.cancel(sums, steps_per_row));
        sums.retain(|sum| sum.1 != 0);
        self.make_room(sums.len());
        for ((hash, words), count) in sums {
            let at = match self.vacant {
                NOWHERE => self.rows.extend(1).next().map_or(NOWHERE, |(at, _)| at),
                vacant => replace(&mut self.vacant, self.rows[vacant][NEXT]),
            };
            let row = &mut self.rows[at];
            row[KEY..diff].copy_from_slice(words);
            (row[NEXT], row[diff]) = (self.buckets.push(hash, at), count as Value);
            self.len += 1;
            if count < 0 {
                *self.owing.entry(hash).or_default() += 1;
            }
        }
    }

    /// Moves into the sorted `sums`, whose keys have one hash, the stored rows that repeat them with the other sign.
    ///
    /// A list starts with its latest rows, which are the likeliest to be taken back, so the walk often ends early.
    fn cancel(&mut self, sums: &mut [((u32, &[Value]), Diff)], steps_per_row: usize) {
        let (hash, diff, mut before) = (sums[0].0.0, self.layout.width - 1, NOWHERE);
        let mut owing = self.owing.remove(&hash).unwrap_or(0);
        let has_debts = owing > 0;
        let may_cancel = |sum: Diff| sum < 0 || sum > 0 && has_debts;
        let (mut at, mut open) = (*self.buckets.first(hash), sums.iter().filter(|sum| may_cancel(sum.1)).count());
        let mut steps = open.saturating_mul(steps_per_row);
        while at != NOWHERE && open > 0 {
            if steps == 0 {
                self.untidy.push(hash);
                break;
            }
            let row = &self.rows[at][..=diff];
            let (count, place) = (row[diff] as Diff, sums.binary_search_by(|sum| sum.0.1.cmp(&row[KEY..diff])));
            let sum = place.ok().map(|place| &mut sums[place].1).filter(|sum| sum.signum() == -count.signum());
            (before, at) = if let Some(sum) = sum {
                open -= usize::from(may_cancel(*sum));
                *sum += count;
                open += usize::from(may_cancel(*sum));
                owing -= u32::from(count < 0);
                (before, self.unlink(hash, before, at))
            } else {
                (at, row[NEXT])
            };
            steps -= 1;
        }
        self.owing.extend((owing > 0).then_some((hash, owing)));
    }
}

#[inline]
fn hash_of(layout: &Layout, row: &[Value]) -> u32 {
    hash(row[KEY], if layout.key_end > KEY { row[layout.key_end] } else { 0 })
}
