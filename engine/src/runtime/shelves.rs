//! The rows of all indexes from earlier rounds. One look in a hash table finds all that lies under a key.
//!
//! A *shelf* is a block that holds the rows of one index under one key. The shelves of a key are a linked list.

use std::hint::black_box;

use differential_dataflow::consolidation::consolidate_updates;

use super::arena::{Address, Arena, NOWHERE};
use super::batch::{Batch, Group};
use super::layout::Layout;
use super::row::{Row, Update};
use crate::program::MAX_COLUMNS;
use crate::store::{Value, mix};

/// So many keys are fetched from memory at once, before any of them is used.
pub(super) const FETCHED_TOGETHER: usize = 64;

const FIRST_SLOTS: usize = 256;

// The words that start a shelf. It has room for a power of two of rows.
const NEXT: usize = 0;
const INDEX: usize = 1;
const ROWS: usize = 2;
const HEADER: usize = 3;

/// Beside the index: some row has a negative count.
const OWES: Value = 1 << 31;

#[derive(Clone, Copy, Default)]
struct Slot {
    key: u64,
    first: Address,
    /// The [`bit`] of each index that has had a shelf here. None marks a vacant slot.
    indexes: u32,
}

/// An index in a small Bloom filter, which spares most walks along a list.
#[inline]
pub(super) fn bit(index: usize) -> u32 {
    1 << (index % 32)
}

pub(super) struct Shelves {
    /// Open addressing. It grows when it is 3/4 full.
    slots: Vec<Slot>,
    room: usize,
    arena: Arena,
}

#[derive(Clone, Copy)]
pub(super) struct Shelf<'a>(&'a [Value]);

impl<'a> Shelf<'a> {
    pub const EMPTY: Shelf<'static> = Shelf(&[0; HEADER]);

    #[inline]
    pub fn index(self) -> usize {
        (self.0[INDEX] & !OWES) as usize
    }

    #[inline]
    pub fn len(self) -> usize {
        self.0[ROWS] as usize
    }

    #[inline]
    pub fn updates<const N: usize>(self, layout: &'a Layout, key: u64) -> impl Iterator<Item = Update<N>> + Clone + 'a {
        let (blank, words) = (layout.blank(key), &self.0[HEADER..]);
        (0..self.len()).map(move |row| layout.read(blank, &words[row * layout.width..][..layout.width]))
    }
}

impl Default for Shelves {
    fn default() -> Self {
        Self { slots: vec![Slot::default(); FIRST_SLOTS], room: FIRST_SLOTS / 4 * 3, arena: Arena::default() }
    }
}

impl Shelves {
    pub fn is_nearly_full(&self) -> bool {
        self.arena.is_nearly_full()
    }

    /// Brings the slots of some groups into the cache, and the shelves of those that have a `wanted` index.
    #[inline]
    pub fn fetch(&self, groups: &[Group], wanted: impl Fn(&Group) -> u32) {
        const FITS_CACHE: usize = 1 << 14;
        if self.slots.len() <= FITS_CACHE {
            return;
        }
        black_box(groups.iter().fold(0, |all, group| all ^ self.slots[self.home(group.key)].first));
        let firsts = groups.iter().map(|group| self.first(group.key, wanted(group)));
        let (mut shelves, mut count) = ([NOWHERE; FETCHED_TOGETHER], 0);
        for first in firsts {
            shelves[count] = first;
            count += usize::from(first != NOWHERE && (count == 0 || shelves[count - 1] != first));
        }
        // Each step along a list waits for memory, so all lists take their steps together.
        while count > 0 {
            shelves[..count].iter_mut().for_each(|shelf| *shelf = self.arena.at(*shelf)[NEXT]);
            for place in 0..std::mem::take(&mut count) {
                shelves[count] = shelves[place];
                count += usize::from(shelves[place] != NOWHERE);
            }
        }
        black_box(shelves);
    }

    /// The shelves under a key, unless none of them can be of a `wanted` index.
    #[inline(always)]
    pub fn under(&self, key: u64, wanted: u32) -> impl Iterator<Item = Shelf<'_>> {
        let shelf = |address| (address != NOWHERE).then(|| Shelf(self.arena.at(address)));
        std::iter::successors(shelf(self.first(key, wanted)), move |before| shelf(before.0[NEXT]))
    }

    pub fn add<const N: usize>(&mut self, batch: &Batch<N>) {
        let mut kept = batch.groups.iter().filter(|group| !batch.layouts[group.index as usize].is_passing).peekable();
        let mut groups = Vec::with_capacity(FETCHED_TOGETHER);
        while kept.peek().is_some() && !self.is_nearly_full() {
            groups.clear();
            groups.extend(kept.by_ref().take(FETCHED_TOGETHER));
            if self.room < groups.len() {
                self.grow();
            }
            self.fetch(&groups, |group| bit(group.index as usize));
            groups.iter().for_each(|group| self.put(group, &batch.layouts[group.index as usize], batch.updates(group)));
        }
    }

    #[inline]
    fn put<const N: usize>(&mut self, group: &Group, layout: &Layout, updates: &[Update<N>]) {
        let (place, index) = (self.place(group.key), group.index as usize);
        let Slot { first, indexes, .. } = self.slots[place];
        self.room -= usize::from(indexes == 0);
        let (mut before, mut shelf) = (NOWHERE, if indexes & bit(index) == 0 { NOWHERE } else { first });
        while shelf != NOWHERE && Shelf(self.arena.at(shelf)).index() != index {
            (before, shelf) = (shelf, self.arena.at(shelf)[NEXT]);
        }
        let (before, header) = match shelf {
            NOWHERE => (NOWHERE, [first, group.index, 0]),
            _ => (before, *self.arena.at(shelf).first_chunk().expect("a shelf has a header")),
        };
        let link = if header[INDEX] & OWES != 0 || updates.iter().any(|update| update.2 < 0) {
            self.cancel(shelf, header, layout, updates)
        } else {
            self.extend(shelf, header, header[ROWS] as usize, layout, updates)
        };
        let slot = &mut self.slots[place];
        (slot.key, slot.indexes) = (group.key, indexes | bit(index));
        *if before == NOWHERE { &mut slot.first } else { &mut self.arena.at_mut(before)[NEXT] } = link;
    }

    /// Puts rows after the first `kept` of a shelf, which may move or end. Returns what takes its place in the list.
    #[inline(always)]
    fn extend<const N: usize>(
        &mut self,
        mut shelf: Address,
        [next, index, had]: [Value; HEADER],
        kept: usize,
        layout: &Layout,
        added: &[Update<N>],
    ) -> Address {
        let (rows, width) = (kept + added.len(), layout.width);
        let [old, new] =
            [had as usize, rows].map(|rows| if rows == 0 { 0 } else { HEADER + rows.next_power_of_two() * width });
        if old != new {
            let moved = if new == 0 { NOWHERE } else { self.arena.allocate(new) };
            if kept > 0 {
                self.arena.copy(shelf, moved, HEADER + kept * width);
            }
            if old > 0 {
                self.arena.free(shelf, old);
            }
            shelf = moved;
        }
        if rows == 0 {
            return next;
        }
        let words = self.arena.at_mut(shelf);
        words[..HEADER].copy_from_slice(&[next, index, rows as Value]);
        for (row, update) in (kept..).zip(added) {
            layout.write(update, &mut words[HEADER + row * width..][..width]);
        }
        shelf
    }

    /// Like [`Shelves::extend`], but it sums each update with the rows that it repeats, and drops the sums that are zero.
    #[cold]
    fn cancel<const N: usize>(
        &mut self,
        shelf: Address,
        mut header: [Value; HEADER],
        layout: &Layout,
        updates: &[Update<N>],
    ) -> Address {
        let (blank, width, mut words) = (Row::new(0, []), layout.width, [0; MAX_COLUMNS + 2]);
        let as_stored = |update| {
            layout.write(update, &mut words[..width]);
            layout.read(blank, &words[..width])
        };
        let mut sums: Vec<Update<N>> = updates.iter().map(as_stored).collect();
        consolidate_updates(&mut sums);
        let (mut kept, mut owes) = (0, false);
        for row in 0..header[ROWS] as usize {
            let words = &mut self.arena.at_mut(shelf)[HEADER..];
            let (columns, time, diff) = layout.read(blank, &words[row * width..][..width]);
            match sums.binary_search_by_key(&(columns, time), |sum| (sum.0, sum.1)) {
                Ok(place) => sums[place].2 += diff,
                Err(_) => {
                    if kept < row {
                        words.copy_within(row * width..(row + 1) * width, kept * width);
                    }
                    (kept, owes) = (kept + 1, owes || diff < 0);
                }
            }
        }
        sums.retain(|sum| sum.2 != 0);
        header[INDEX] = header[INDEX] & !OWES | if owes || sums.iter().any(|sum| sum.2 < 0) { OWES } else { 0 };
        self.extend(shelf, header, kept, layout, &sums)
    }

    #[inline]
    fn first(&self, key: u64, wanted: u32) -> Address {
        let slot = &self.slots[self.place(key)];
        if slot.indexes & wanted == 0 { NOWHERE } else { slot.first }
    }

    /// A hash's top bits are its slot, so that growing reads and writes in order. Its low bits picked the worker.
    #[inline]
    fn home(&self, key: u64) -> usize {
        ((u128::from(mix(key).wrapping_mul(0x9e37_79b9_7f4a_7c15)) * self.slots.len() as u128) >> 64) as usize
    }

    /// The slot that has the key, or the vacant one that would.
    #[inline]
    fn place(&self, key: u64) -> usize {
        let mut place = self.home(key);
        while self.slots[place].key != key && self.slots[place].indexes != 0 {
            place = (place + 1) & (self.slots.len() - 1);
        }
        place
    }

    /// Keys whose rows have all been taken back are left behind.
    #[cold]
    fn grow(&mut self) {
        let taken = self.slots.iter().filter(|slot| slot.first != NOWHERE).count();
        let slots = (2 * taken).next_power_of_two().max(FIRST_SLOTS);
        let old = std::mem::replace(&mut self.slots, vec![Slot::default(); slots]);
        for slot in old.into_iter().filter(|slot| slot.first != NOWHERE) {
            let place = self.place(slot.key);
            self.slots[place] = slot;
        }
        self.room = slots / 4 * 3 - taken;
    }
}
