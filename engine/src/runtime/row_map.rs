//! A hash table from rows to a few words. A row lies in the one place that is looked at for it, so the places of a whole
//! block can be fetched from memory at once.

use std::hint::black_box;

use crate::lanes::LANES;
use crate::store::{Value, mix};

const FIRST_SLOTS: usize = 16;
/// Up to so many words, to grow less often is worth more than the room that it wastes.
const SMALL: usize = 1 << 13;

/// It has open addressing, and grows when it is 5/8 full. A slot of zeros is vacant.
pub(super) struct RowMap<const VALUE: usize> {
    columns: usize,
    words: Vec<Value>,
    /// A hash's top bits are its slot, so that growing reads and writes in order.
    shift: u32,
    len: usize,
    /// What the row of zeros has, since that looks like a vacant slot.
    zero: Option<[Value; VALUE]>,
}

/// Calls a method with the number of columns as a constant where that is small, and else with zero.
macro_rules! with_columns {
    ($this:ident.$method:ident($($argument:expr),*)) => {
        match $this.columns {
            1 => $this.$method::<1>($($argument),*),
            2 => $this.$method::<2>($($argument),*),
            3 => $this.$method::<3>($($argument),*),
            4 => $this.$method::<4>($($argument),*),
            _ => $this.$method::<0>($($argument),*),
        }
    };
}

impl<const VALUE: usize> RowMap<VALUE> {
    pub fn new(columns: usize) -> Self {
        Self { columns, words: Vec::new(), shift: 0, len: 0, zero: None }
    }

    /// Lets `change` set or remove the value of each row in turn. There are up to [`LANES`], one every `stride` words.
    #[inline]
    pub fn update(&mut self, rows: &[Value], stride: usize, change: impl FnMut(usize, &mut Option<[Value; VALUE]>)) {
        with_columns!(self.update_with(rows, stride, change));
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[Value], [Value; VALUE])> {
        const ZEROS: &[Value] = &[0; crate::program::MAX_COLUMNS];
        let slots = self.words.chunks_exact((self.columns + VALUE).max(1)).map(|slot| slot.split_at(self.columns));
        let taken = slots.filter(|(row, _)| !is_zero(row)).map(|(row, value)| (row, array(value)));
        taken.chain(self.zero.map(|value| (&ZEROS[..self.columns], value)))
    }

    #[inline]
    fn columns<const COLUMNS: usize>(&self) -> usize {
        if COLUMNS == 0 { self.columns } else { COLUMNS }
    }

    #[inline(never)]
    fn update_with<const COLUMNS: usize>(
        &mut self,
        rows: &[Value],
        stride: usize,
        mut change: impl FnMut(usize, &mut Option<[Value; VALUE]>),
    ) {
        let (columns, rows) = (self.columns::<COLUMNS>(), rows.chunks_exact(stride));
        if columns == 0 {
            return (0..rows.len()).for_each(|lane| change(lane, &mut self.zero));
        }
        let width = columns + VALUE;
        while (self.len + rows.len()) * width > self.words.len() / 8 * 5 {
            self.grow::<COLUMNS>();
        }
        let mut homes = [0; LANES];
        homes.iter_mut().zip(rows.clone()).for_each(|(home, row)| *home = self.home(&row[..columns]) as u32);
        if self.words.len() >= SMALL {
            black_box(homes[..rows.len()].iter().fold(0, |all, &home| all ^ self.words[home as usize * width]));
        }
        for (lane, (row, &home)) in rows.zip(&homes).enumerate() {
            let row = &row[..columns];
            if is_zero(row) {
                change(lane, &mut self.zero);
                continue;
            }
            let at = self.find(row, home as usize * width);
            let (key, stored) = self.words[at..at + width].split_at_mut(columns);
            let was_there = !is_zero(key);
            let mut value = was_there.then(|| array(stored));
            change(lane, &mut value);
            match value {
                Some(value) => {
                    key.copy_from_slice(row);
                    stored.copy_from_slice(&value);
                    self.len += usize::from(!was_there);
                }
                None if was_there => self.remove(at),
                None => {}
            }
        }
    }

    #[inline]
    fn home(&self, row: &[Value]) -> usize {
        let pairs = row.chunks(2).map(|pair| u64::from(pair[0]) << 32 | u64::from(pair[pair.len() - 1]));
        (pairs.fold(0, |hash, pair| mix(hash ^ pair)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> self.shift) as usize
    }

    /// The first word of the slot that has the row, or of the vacant one that would.
    #[inline]
    fn find(&self, row: &[Value], mut at: usize) -> usize {
        loop {
            let key = &self.words[at..at + row.len()];
            if (key.iter().zip(row).fold(0, |all, (a, b)| all | a ^ b) == 0) | is_zero(key) {
                return at;
            }
            at = if at + row.len() + VALUE == self.words.len() { 0 } else { at + row.len() + VALUE };
        }
    }

    /// Moves up the rows that had to pass over the slot, so that it leaves no mark.
    fn remove(&mut self, mut hole: usize) {
        let (width, size, mut at) = (self.columns + VALUE, self.words.len(), hole);
        let distance = |from: usize, to: usize| if to < from { to + size - from } else { to - from };
        loop {
            at = if at + width == size { 0 } else { at + width };
            let row = &self.words[at..at + self.columns];
            if is_zero(row) {
                break;
            }
            if distance(self.home(row) * width, at) >= distance(hole, at) {
                self.words.copy_within(at..at + width, hole);
                hole = at;
            }
        }
        self.words[hole..hole + width].fill(0);
        self.len -= 1;
    }

    #[cold]
    fn grow<const COLUMNS: usize>(&mut self) {
        let columns = self.columns::<COLUMNS>();
        let width = columns + VALUE;
        let slots = (self.words.len() / width * if self.words.len() < SMALL { 4 } else { 2 }).max(FIRST_SLOTS);
        let old = std::mem::replace(&mut self.words, vec![0; slots * width]);
        self.shift = u64::BITS - slots.ilog2();
        for slot in old.chunks_exact(width).filter(|slot| !is_zero(&slot[..columns])) {
            let at = self.find(&slot[..columns], self.home(&slot[..columns]) * width);
            self.words[at..at + width].copy_from_slice(slot);
        }
    }
}

#[inline]
fn is_zero(row: &[Value]) -> bool {
    row.iter().fold(0, |all, word| all | word) == 0
}

#[inline]
fn array<const LENGTH: usize>(words: &[Value]) -> [Value; LENGTH] {
    std::array::from_fn(|word| words[word])
}
