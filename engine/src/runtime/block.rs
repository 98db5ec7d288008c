//! What the operators pass to each other: some updates of one table, or of one index.

use differential_dataflow::consolidation::consolidate;

use super::time::Round;
use crate::lanes::{LANES, Lanes, Vector};
use crate::store::Value;

pub(super) type Diff = i32;

/// The words after an update's columns: its round and its count. Its epoch is that of the message that it is in.
pub(super) const STAMP: usize = 2;

/// At most [`LANES`] updates.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct Block {
    /// Their table or index.
    pub tag: usize,
    pub arity: usize,
    pub words: Vec<Value>,
}

impl Block {
    pub fn new(tag: usize, arity: usize) -> Block {
        Block { tag, arity, words: Vec::new() }
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.arity + STAMP
    }

    #[inline]
    pub fn len(&self) -> usize {
        (self.words.len() as u32 / self.width() as u32) as usize
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.words.len() == LANES * self.width()
    }

    #[inline]
    pub fn push(&mut self, columns: &[Value], round: Round, diff: Diff) {
        self.words.extend(columns.iter().copied().chain([round, diff as Value]));
    }

    #[inline]
    pub fn updates(&self) -> impl Iterator<Item = (&[Value], Round, Diff)> + Clone {
        let arity = self.arity;
        self.words.chunks_exact(self.width()).map(move |row| (&row[..arity], row[arity], row[arity + 1] as Diff))
    }

    #[inline]
    pub fn update(&self, lane: usize) -> (&[Value], Round, Diff) {
        let row = &self.words[lane * self.width()..][..self.width()];
        (&row[..self.arity], row[self.arity], row[self.arity + 1] as Diff)
    }

    /// One word of each update.
    #[inline]
    pub fn column(&self, word: usize) -> impl Iterator<Item = Value> + Clone {
        self.words.chunks_exact(self.width()).map(move |row| row[word])
    }

    #[inline]
    pub fn load(&self, word: usize, vector: &mut Vector) {
        vector.iter_mut().zip(self.column(word)).for_each(|(lane, value)| *lane = value);
    }

    #[inline]
    pub fn sum(&self) -> i64 {
        self.updates().map(|update| i64::from(update.2)).sum()
    }

    #[inline]
    pub fn retracts(&self) -> bool {
        self.updates().fold(false, |any, update| any | (update.2 < 0))
    }

    pub fn only(&self, lanes: &Lanes) -> Block {
        fn pick<const WIDTH: usize>(words: &[Value], lanes: &Lanes) -> Vec<Value> {
            let rows = words.as_chunks::<WIDTH>().0;
            Vec::from_iter(lanes.iter().map(|lane| rows[lane])).into_flattened()
        }
        let words = match self.width() {
            3 => pick::<3>(&self.words, lanes),
            4 => pick::<4>(&self.words, lanes),
            5 => pick::<5>(&self.words, lanes),
            6 => pick::<6>(&self.words, lanes),
            width => lanes.iter().flat_map(|lane| &self.words[lane * width..][..width]).copied().collect(),
        };
        Block { words, ..*self }
    }

    pub fn keep(self, lanes: &Lanes) -> Block {
        if lanes.len() * self.width() == self.words.len() { self } else { self.only(lanes) }
    }

    /// Those in the `lanes`, and the others.
    pub fn split(self, lanes: &Lanes) -> [Block; 2] {
        let (mut others, mut is_chosen) = (Lanes::first(self.len()), [false; LANES]);
        lanes.iter().for_each(|lane| is_chosen[lane] = true);
        others.retain(|lane| !is_chosen[lane]);
        let others = self.only(&others);
        [self.keep(lanes), others]
    }
}

/// Adds an update to the last block, or starts another.
#[inline]
pub(super) fn append(blocks: &mut Vec<Block>, tag: usize, (columns, round, diff): (&[Value], Round, Diff)) {
    if blocks.last().is_none_or(|last| last.tag != tag || last.is_full()) {
        blocks.push(Block::new(tag, columns.len()));
    }
    blocks.last_mut().expect("there is a block").push(columns, round, diff);
}

/// Sorts blocks by their tags, and joins small ones.
pub(super) fn pack(blocks: &mut Vec<Block>) {
    blocks.sort_by_key(|block| block.tag);
    blocks.dedup_by(|next, block| {
        let fits = next.tag == block.tag && next.words.len() + block.words.len() <= LANES * block.width();
        if fits {
            block.words.extend_from_slice(&next.words);
        }
        fits
    });
}

/// In blocks that are sorted by their tags, lets rows cancel with their retractions.
pub(super) fn cancel(blocks: &mut Vec<Block>) {
    let mut end = blocks.len();
    while let Some(tag) = blocks[..end].iter().rfind(|block| block.retracts()).map(|block| block.tag) {
        let same = blocks.partition_point(|it| it.tag < tag)..blocks.partition_point(|it| it.tag <= tag);
        end = same.start;
        let sums = consolidated(&blocks[same.clone()]);
        blocks.splice(same, sums);
    }
}

/// Sums the equal updates in some blocks with one tag, and drops the sums that are zero.
fn consolidated(blocks: &[Block]) -> Vec<Block> {
    let updates = blocks.iter().flat_map(Block::updates).map(|(columns, round, diff)| ((columns, round), diff));
    let (mut sums, mut result) = (Vec::from_iter(updates), Vec::new());
    consolidate(&mut sums);
    sums.into_iter().for_each(|((columns, round), diff)| append(&mut result, blocks[0].tag, (columns, round, diff)));
    result
}

/// Gathers updates of any tags into blocks.
#[derive(Default)]
pub(super) struct Sorter {
    blocks: Vec<Block>,
    /// For each tag, the place of the block that has room.
    open: Vec<Option<u32>>,
}

impl Sorter {
    #[inline]
    pub fn add(&mut self, tag: usize, (columns, round, diff): (&[Value], Round, Diff)) {
        if tag >= self.open.len() {
            self.open.resize(tag + 1, None);
        }
        let place = *self.open[tag].get_or_insert_with(|| {
            self.blocks.push(Block::new(tag, columns.len()));
            self.blocks.len() as u32 - 1
        });
        let block = &mut self.blocks[place as usize];
        block.push(columns, round, diff);
        if block.is_full() {
            self.open[tag] = None;
        }
    }

    pub fn finish(self) -> Vec<Block> {
        self.blocks
    }
}
