//! Rows of one width under 32-bit addresses. One vector would be copied as it grows, and leave holes that nothing fits in.

use std::ops::{Index, IndexMut};

use crate::lanes::LANES;
use crate::store::Value;

/// A page's number, and the place of a row's first word on it.
pub(super) type Address = u32;

/// No row has this address.
pub(super) const NOWHERE: Address = 0;

const PAGE_BITS: u32 = 13;
const PAGE_WORDS: usize = 1 << PAGE_BITS;

pub(super) struct Pages {
    /// The first stays empty, for the sake of [`NOWHERE`]. The second grows to its size, since most indexes are small.
    pages: Vec<Vec<Value>>,
    width: usize,
}

impl Pages {
    pub fn new(width: usize) -> Pages {
        Pages { pages: Vec::new(), width }
    }

    /// Whether the addresses are about to run out, which is at 16 GiB.
    pub fn is_nearly_full(&self) -> bool {
        self.pages.len() + LANES > 1 << (Address::BITS - PAGE_BITS)
    }

    /// New rows: at least one, and at `most` so many.
    #[inline]
    pub fn extend(&mut self, most: usize) -> impl Iterator<Item = (Address, &mut [Value])> {
        match self.pages.last() {
            None => self.pages = vec![Vec::new(), Vec::new()],
            Some(last) if last.len() + self.width > PAGE_WORDS => self.pages.push(Vec::with_capacity(PAGE_WORDS)),
            Some(_) => {}
        }
        let (number, width) = (self.pages.len() - 1, self.width);
        let page = &mut self.pages[number];
        let start = page.len();
        page.resize(start + (most * width).min((PAGE_WORDS - start) / width * width), 0);
        rows(number, start, page, width)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (Address, &mut [Value])> {
        self.pages.iter_mut().enumerate().flat_map(|(number, page)| rows(number, 0, page, self.width))
    }
}

#[inline]
fn rows(
    number: usize,
    start: usize,
    page: &mut [Value],
    width: usize,
) -> impl Iterator<Item = (Address, &mut [Value])> {
    let rows = page[start..].chunks_exact_mut(width).enumerate();
    rows.map(move |(row, words)| ((number << PAGE_BITS | (start + row * width)) as Address, words))
}

/// A row, and what follows it on its page.
impl Index<Address> for Pages {
    type Output = [Value];

    #[inline]
    fn index(&self, at: Address) -> &[Value] {
        &self.pages[(at >> PAGE_BITS) as usize][at as usize % PAGE_WORDS..]
    }
}

impl IndexMut<Address> for Pages {
    #[inline]
    fn index_mut(&mut self, at: Address) -> &mut [Value] {
        &mut self.pages[(at >> PAGE_BITS) as usize][at as usize % PAGE_WORDS..]
    }
}
