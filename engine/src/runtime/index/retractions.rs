//! Taking rows out of an index: a row and its retraction cancel.

use std::mem::{replace, take};

use differential_dataflow::consolidation::consolidate;

use super::{Index, hash_of};
use crate::runtime::block::Diff;
use crate::runtime::layout::{KEY, NEXT};
use crate::runtime::pages::{Address, NOWHERE};
use crate::store::Value;

/// How far a round looks along a list for a row that it takes back. Further on, the row and its retraction both stay
/// for now. Otherwise a thousand rounds that each take one row from a long list would each walk it.
const STEPS_PER_ROW: usize = 16;

/// Such pairs are cancelled together, once there is one for every so many rows of the index.
const ROWS_PER_PAIR: usize = 64;

impl Index {
    /// Must come between [`Index::add`] and a search.
    #[inline]
    pub fn settle(&mut self) {
        if !self.unsettled.is_empty() {
            self.add_unsettled(STEPS_PER_ROW);
            if self.uncancelled * ROWS_PER_PAIR > self.len {
                self.tidy();
            }
        }
    }

    /// Cancels the rows that [`Index::settle`] had no patience for.
    fn tidy(&mut self) {
        self.uncancelled = 0;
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
                self.uncancelled += open;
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
