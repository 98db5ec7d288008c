//! Where the lists of an index start.

use crate::lanes::LANES;
use crate::runtime::keys::{Keys, Pairs};
use crate::runtime::pages::{Address, NOWHERE};

/// Up to so many rows, to grow less often is worth more than the room that it wastes.
const SMALL: usize = 1 << 12;

#[derive(Default)]
pub(super) struct Buckets {
    firsts: Vec<Address>,
    /// For each, a Bloom filter of the keys that it has had. Most searches are for a key that is not there, and end here.
    filters: Vec<u8>,
    /// How many lists have been started.
    lists: usize,
}

/// The lowest bits of a hash pick the bucket, and the highest the worker.
#[inline]
fn bit(hash: u32) -> u8 {
    1 << (hash >> 24 & 7)
}

impl Buckets {
    /// Rows with one key need only one bucket, but the longer the lists, the more a search in the wrong one costs.
    #[inline]
    pub fn have_room_for(&self, rows: usize, new: usize) -> bool {
        let count = self.firsts.len();
        if rows < SMALL {
            2 * rows <= count
        } else {
            rows <= count || rows <= 4 * count && 2 * (self.lists + new) <= count
        }
    }

    /// Forgets all lists, and makes more room.
    pub fn start_again(&mut self, rows: usize) {
        let count = (if rows < SMALL { 4 * rows } else { rows / 2 }).next_power_of_two().max(2 * self.firsts.len());
        *self = Buckets::default();
        (self.firsts, self.filters) = (vec![NOWHERE; count], vec![0; count]);
    }

    #[inline]
    pub fn first(&mut self, hash: u32) -> &mut Address {
        let bucket = hash as usize & (self.firsts.len() - 1);
        &mut self.firsts[bucket]
    }

    /// Puts a row at the start of its list, and returns the one that was there.
    #[inline]
    pub fn push(&mut self, hash: u32, at: Address) -> Address {
        let bucket = hash as usize & (self.firsts.len() - 1);
        self.filters[bucket] |= bit(hash);
        self.lists += usize::from(self.firsts[bucket] == NOWHERE);
        std::mem::replace(&mut self.firsts[bucket], at)
    }

    #[inline]
    pub fn peek(&self, hash: u32) -> u8 {
        self.filters.get(hash as usize & self.filters.len().wrapping_sub(1)).copied().unwrap_or(0)
    }

    #[inline]
    pub fn seek(&self, keys: &Keys, cursors: &mut Pairs) {
        let (mut passed, mut len, Some(mask)) = (0, 0, self.filters.len().checked_sub(1)) else { return };
        for (lane, &hash) in keys.hashes[..keys.len].iter().enumerate() {
            cursors.lanes[passed % LANES] = lane as u8;
            passed += usize::from(self.filters[hash as usize & mask] & bit(hash) != 0);
        }
        for cursor in 0..passed.min(LANES) {
            let lane = cursors.lanes[cursor];
            let first = self.firsts[keys.hashes[usize::from(lane)] as usize & mask];
            cursors.put(&mut len, lane, first, first != NOWHERE);
        }
        cursors.len = len;
    }
}
