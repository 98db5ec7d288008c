//! The rows of a table, in a run that takes none back.
//!
//! Most of such a run is spent here, waiting for memory. So a row lies in the one place that is looked at for it, and
//! the places of many rows can be fetched at once, before any of them is added.

use super::row::Row;
use crate::store::{Value, mix};

const VACANT: Value = Value::MAX;
const FIRST_SLOTS: usize = 16;
/// Up to so many words, to grow less often is worth more than the room that it wastes.
const SMALL: usize = 1 << 12;

/// A set with open addressing. It grows when it is 5/8 full.
pub(super) struct Seen {
    /// The words in a slot.
    width: usize,
    words: Vec<Value>,
    /// A hash's top bits are its slot, so that growing reads and writes in order.
    shift: u32,
    room: usize,
    /// Whether it has the row that looks like a vacant slot.
    has_vacant_row: bool,
}

/// Calls a method with the slot's width as a constant where that is small, and else with zero.
macro_rules! with_width {
    ($this:ident.$method:ident($($argument:expr),*)) => {
        match $this.width {
            1 => $this.$method::<1>($($argument),*),
            2 => $this.$method::<2>($($argument),*),
            3 => $this.$method::<3>($($argument),*),
            4 => $this.$method::<4>($($argument),*),
            _ => $this.$method::<0>($($argument),*),
        }
    };
}

impl Seen {
    pub fn new(arity: usize) -> Self {
        Self { width: arity.max(1), words: Vec::new(), shift: 0, room: 0, has_vacant_row: false }
    }

    /// Reads the row's slot, and returns something that depends on it.
    #[inline]
    pub fn touch<const N: usize>(&self, row: &Row<N>) -> Value {
        const FITS_CACHE: usize = 1 << 13;
        if self.words.len() < FITS_CACHE { 0 } else { self.words[with_width!(self.home(row.columns()))] }
    }

    /// Whether the row is new.
    #[inline]
    pub fn insert<const N: usize>(&mut self, row: &Row<N>) -> bool {
        if self.room == 0 {
            with_width!(self.grow());
        }
        with_width!(self.place(row.columns()))
    }

    #[inline]
    fn width<const WIDTH: usize>(&self) -> usize {
        if WIDTH == 0 { self.width } else { WIDTH }
    }

    #[inline]
    fn home<const WIDTH: usize>(&self, row: &[Value]) -> usize {
        let pairs = row[..self.width::<WIDTH>()]
            .chunks(2)
            .map(|pair| u64::from(pair[0]) << 32 | u64::from(pair[pair.len() - 1]));
        // A worker's rows agree in the low bits of `mix`, and one more product spreads that.
        let hash = pairs.fold(0, |hash, pair| mix(hash ^ pair)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (hash >> self.shift) as usize * self.width::<WIDTH>()
    }

    #[inline]
    fn place<const WIDTH: usize>(&mut self, row: &[Value]) -> bool {
        let (width, mut at) = (self.width::<WIDTH>(), self.home::<WIDTH>(row));
        let row = &row[..width];
        if is_vacant(row) {
            return !std::mem::replace(&mut self.has_vacant_row, true);
        }
        loop {
            let slot = &mut self.words[at..at + width];
            if slot.iter().zip(row).all(|(a, b)| a == b) {
                return false;
            }
            if is_vacant(slot) {
                slot.copy_from_slice(row);
                self.room -= 1;
                return true;
            }
            at = if at + width == self.words.len() { 0 } else { at + width };
        }
    }

    #[cold]
    fn grow<const WIDTH: usize>(&mut self) {
        let width = self.width::<WIDTH>();
        let slots = (self.words.len() / width * if self.words.len() < SMALL { 4 } else { 2 }).max(FIRST_SLOTS);
        let old = std::mem::replace(&mut self.words, vec![VACANT; slots * width]);
        (self.shift, self.room) = (u64::BITS - slots.ilog2(), slots / 8 * 5);
        for row in old.chunks_exact(width).filter(|row| !is_vacant(row)) {
            self.place::<WIDTH>(row);
        }
    }
}

#[inline]
fn is_vacant(slot: &[Value]) -> bool {
    slot.iter().all(|&word| word == VACANT)
}
