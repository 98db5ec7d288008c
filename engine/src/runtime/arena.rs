//! Blocks of words under 32-bit addresses. Most are a few words long, where an allocator's own costs would be larger.

use crate::store::Value;

pub(super) type Address = u32;

/// No block has this address.
pub(super) const NOWHERE: Address = 0;

const PAGE_BITS: u32 = 15;
const PAGE_WORDS: usize = 1 << PAGE_BITS;

/// A longer block has a page to itself, of its own length.
const LARGE: usize = PAGE_WORDS / 2;

pub(super) struct Arena {
    pages: Vec<Box<[Value]>>,
    /// The page that blocks are cut from, and how much of it is taken.
    open: (usize, usize),
    /// For each length, the latest block that was freed. Its first word leads to the one before.
    freed: Vec<Address>,
    vacant_pages: Vec<usize>,
}

impl Default for Arena {
    fn default() -> Self {
        // The first page stays empty, for the sake of `NOWHERE`.
        Self { pages: vec![Box::default()], open: (0, PAGE_WORDS), freed: Vec::new(), vacant_pages: Vec::new() }
    }
}

impl Arena {
    /// The block, and what follows it on its page.
    #[inline]
    pub fn at(&self, address: Address) -> &[Value] {
        &self.pages[(address >> PAGE_BITS) as usize][address as usize % PAGE_WORDS..]
    }

    #[inline]
    pub fn at_mut(&mut self, address: Address) -> &mut [Value] {
        &mut self.pages[(address >> PAGE_BITS) as usize][address as usize % PAGE_WORDS..]
    }

    #[inline]
    pub fn allocate(&mut self, words: usize) -> Address {
        if words > LARGE {
            return address(self.add_page(words), 0);
        }
        if let Some(latest) = self.freed.get_mut(words).filter(|latest| **latest != NOWHERE) {
            let before = self.pages[(*latest >> PAGE_BITS) as usize][*latest as usize % PAGE_WORDS];
            return std::mem::replace(latest, before);
        }
        if self.open.1 + words > PAGE_WORDS {
            self.open = (self.add_page(PAGE_WORDS), 0);
        }
        self.open.1 += words;
        address(self.open.0, self.open.1 - words)
    }

    pub fn free(&mut self, block: Address, words: usize) {
        if words > LARGE {
            self.pages[(block >> PAGE_BITS) as usize] = Box::default();
            self.vacant_pages.push((block >> PAGE_BITS) as usize);
        } else {
            self.freed.resize(self.freed.len().max(words + 1), NOWHERE);
            self.at_mut(block)[0] = std::mem::replace(&mut self.freed[words], block);
        }
    }

    #[inline]
    pub fn copy(&mut self, from: Address, to: Address, words: usize) {
        let [(from_page, from), (to_page, to)] =
            [from, to].map(|it| ((it >> PAGE_BITS) as usize, it as usize % PAGE_WORDS));
        match self.pages.get_disjoint_mut([from_page, to_page]) {
            Ok([source, target]) => target[to..to + words].copy_from_slice(&source[from..from + words]),
            Err(_) => self.pages[from_page].copy_within(from..from + words, to),
        }
    }

    /// Whether the addresses are about to run out, which is at 8 to 16 GiB.
    pub fn is_nearly_full(&self) -> bool {
        self.pages.len() - self.vacant_pages.len() > (15 << (Address::BITS - PAGE_BITS)) / 16
    }

    #[cold]
    fn add_page(&mut self, words: usize) -> usize {
        let page = self.vacant_pages.pop().unwrap_or_else(|| {
            self.pages.push(Box::default());
            self.pages.len() - 1
        });
        self.pages[page] = vec![0; words].into();
        page
    }
}

fn address(page: usize, offset: usize) -> Address {
    Address::try_from(page << PAGE_BITS | offset).expect("the dataflow stops before the addresses run out")
}
