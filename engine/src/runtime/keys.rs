//! The keys of a block's rows, and the stored rows that they lead to.

use super::block::Block;
use super::pages::{Address, NOWHERE};
use crate::lanes::{LANES, Vector};
use crate::store::{Value, mix};

/// Ids that are made together are used together. So many of them share a worker, and a cache line of buckets.
const NEIGHBOURS: u32 = 16;

#[inline]
pub(super) fn hash(first: Value, second: Value) -> u32 {
    (mix(u64::from(first / NEIGHBOURS) << 32 | u64::from(second)) as u32).wrapping_add(first % NEIGHBOURS)
}

/// The keys of a block's rows: up to two columns exactly, and of more the first and a hash.
pub(super) struct Keys {
    pub first: Vector,
    /// Of a key with one word, that again.
    pub last: Vector,
    pub hashes: Vector,
    pub len: usize,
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
