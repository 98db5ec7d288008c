//! How an index stores a row: a link, its key, and only those other words that a later join needs.

use smallvec::SmallVec;

use crate::plan::{EXACT_KEY, History, Plan, Rows};
use crate::program::MAX_COLUMNS;

/// The word that leads to the next row of a bucket.
pub(super) const NEXT: usize = 0;
pub(super) const KEY: usize = 1;

#[derive(Clone)]
pub(super) struct Layout {
    /// The key's last word. A key of one column, or of none, has only one.
    pub key_end: usize,
    /// The columns that are stored after the key.
    pub columns: SmallVec<[u8; 8]>,
    /// For each column that a join reads, its word.
    pub words: [u8; MAX_COLUMNS],
    /// No epoch is stored: epochs do not overlap, so a join takes that of its new row. Without history, so it is with rounds.
    pub round: Option<usize>,
    /// It is the last word.
    pub diff: Option<usize>,
    pub width: usize,
}

impl Layout {
    pub fn all(plan: &Plan, history: History) -> impl Iterator<Item = Layout> {
        plan.indexes.iter().zip(plan.columns_read()).map(move |(index, mut read)| {
            let (key_end, mut words) = (KEY + usize::from(index.key.len() > 1), [0; MAX_COLUMNS]);
            let exact = if index.key.len() <= EXACT_KEY { &index.key[..] } else { &index.key[..1] };
            for (&column, word) in exact.iter().zip(KEY as u8..) {
                (words[column], read) = (word, read & !(1 << column));
            }
            let columns = SmallVec::from_iter((0..MAX_COLUMNS as u8).filter(|column| read >> column & 1 == 1));
            let mut width = key_end + 1;
            let mut take_word = || {
                width += 1;
                width - 1
            };
            columns.iter().for_each(|&column: &u8| words[usize::from(column)] = take_word() as u8);
            let round = (history == History::Keep).then(&mut take_word);
            let diff = (round.is_some() || plan.tables[index.table].rows == Rows::Passed).then(take_word);
            Layout { key_end, columns, words, round, diff, width }
        })
    }
}
