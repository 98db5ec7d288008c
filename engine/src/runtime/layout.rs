//! How an index stores its rows: only the words that a later join needs, and cannot tell from the key.

use smallvec::SmallVec;

use super::row::{Diff, Round, Row, Time, Update};
use crate::plan::{EXACT_KEY, History, Plan, Rows};
use crate::store::Value;

pub(super) struct Layout {
    pub key: SmallVec<[usize; 2]>,
    /// The columns that are stored.
    columns: SmallVec<[u8; 8]>,
    /// No epoch is stored: epochs do not overlap, so a join takes that of its new row. Without history, so it is with rounds.
    has_round: bool,
    has_diff: bool,
    /// The words in a stored row.
    pub width: usize,
    /// Whether all that it is joined with is complete before it has a row, so that its rows need not be kept.
    pub is_passing: bool,
}

impl Layout {
    pub fn all(plan: &Plan, history: History) -> Vec<Layout> {
        let has_round = history == History::Keep;
        let layouts = plan.indexes.iter().zip(plan.passing_indexes()).zip(plan.columns_read());
        let layouts = layouts.map(|((index, is_passing), read)| {
            let is_in_key = |column: &u8| index.key.len() <= EXACT_KEY && index.key.contains(&usize::from(*column));
            let columns = (0..u32::BITS as u8).filter(|column| read >> column & 1 == 1 && !is_in_key(column));
            let columns = SmallVec::from_iter(columns);
            let has_diff = has_round || plan.tables[index.table].rows == Rows::Passed;
            let width = columns.len() + usize::from(has_round) + usize::from(has_diff);
            let (key, is_passing) = (index.key[..].into(), is_passing && !has_round);
            Layout { key, columns, has_round, has_diff, width, is_passing }
        });
        layouts.collect()
    }

    #[inline]
    pub fn write<const N: usize>(&self, (row, time, diff): &Update<N>, words: &mut [Value]) {
        words.iter_mut().zip(&self.columns).for_each(|(word, &column)| *word = row.columns()[usize::from(column)]);
        if self.has_round {
            words[self.columns.len()] = time.inner;
        }
        if self.has_diff {
            words[self.width - 1] = *diff as Value;
        }
    }

    /// A row that has nothing but the key.
    #[inline]
    pub fn blank<const N: usize>(&self, key: u64) -> Row<N> {
        Row::with_key(&self.key, key)
    }

    /// The update that `words` stand for, in the first epoch.
    #[inline]
    pub fn read<const N: usize>(&self, mut blank: Row<N>, words: &[Value]) -> Update<N> {
        self.columns.iter().zip(words).for_each(|(&column, &word)| blank.set(usize::from(column), word));
        let round: Round = if self.has_round { words[self.columns.len()] } else { 0 };
        (blank, Time::new(0, round), if self.has_diff { words[self.width - 1] as Diff } else { 1 })
    }
}
