//! Memory, judged by counting rows. Unlike a measurement, the count is the same on every run.
//!
//! The sizes err on the high side: every row is taken to be as wide as the widest.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI64, AtomicU64};
use std::sync::{Arc, Mutex, PoisonError};

use super::time::Time;
use crate::plan::History;
use crate::program::RelationId;
use crate::store::Value;

/// What a row takes in its table, beside its words: room in the hash table, and its share of the terms.
const TABLE_BYTES: u64 = 8;
/// What it takes in an index, beside half of its words: its link, its share of the buckets, and room to grow.
const INDEX_BYTES: u64 = 28;
/// The rows of the present round are in so many queues at once.
const ROUND_COPIES: u64 = 4;
/// A time and a count.
const STAMP_BYTES: u64 = 12;

/// How much memory a dataflow's rows take.
pub(super) struct Meter {
    limit: u64,
    table_bytes: u64,
    index_bytes: u64,
    round_bytes: u64,
    held: AtomicI64,
    /// The latest round and its rows so far, over all workers; and the rows of the largest.
    round: Mutex<(Time, u64)>,
    largest_round: AtomicU64,
}

impl Meter {
    pub fn new(history: History, columns: usize, limit: u64) -> Meter {
        let words = 4 * (columns as u64 + 1);
        // With history, a row also has its rounds, and no index is dropped early.
        let halves = if history == History::Keep { 3 } else { 2 };
        let (held, round, largest_round) = Default::default();
        Meter {
            limit,
            table_bytes: (words + TABLE_BYTES) * halves / 2,
            index_bytes: (words / 2 + INDEX_BYTES) * halves / 2,
            round_bytes: ROUND_COPIES * (words + STAMP_BYTES),
            held,
            round,
            largest_round,
        }
    }

    pub fn add_rows(&self, rows: i64) {
        self.held.fetch_add(rows * self.table_bytes as i64, Relaxed);
    }

    pub fn add_indexed(&self, rows: i64) {
        self.held.fetch_add(rows * self.index_bytes as i64, Relaxed);
    }

    /// No worker starts on a round before all have released the one before.
    pub fn add_to_round(&self, time: Time, rows: u64) {
        let mut round = self.round.lock().unwrap_or_else(PoisonError::into_inner);
        *round = (time, rows + if round.0 == time { round.1 } else { 0 });
        self.largest_round.fetch_max(round.1, Relaxed);
    }

    fn bytes(&self) -> u64 {
        self.held.load(Relaxed).max(0) as u64 + self.largest_round.load(Relaxed) * self.round_bytes
    }

    pub fn is_full(&self) -> bool {
        self.bytes() > self.limit
    }

    /// How many rows fit at the very most.
    pub fn most_rows(&self) -> u64 {
        self.limit / self.round_bytes
    }
}

/// Counts the rows of one relation by who is to blame for them.
#[derive(Clone)]
pub struct Ledger {
    pub relation: RelationId,
    /// The account of a row, from its first column.
    pub owner: Arc<dyn Fn(Value) -> Value + Send + Sync>,
    /// Counting takes time. Unless this is set, it starts only when a third of the memory is used.
    pub is_complete: bool,
}

impl Ledger {
    pub(super) fn is_open(&self, meter: &Meter) -> bool {
        self.is_complete || meter.bytes() > meter.limit / 3
    }
}
