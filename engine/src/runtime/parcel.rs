//! Blocks as timely's messages, and their way to the workers that own their rows.

use std::io::Write;

use timely::Accountable;
use timely::bytes::arc::Bytes;
use timely::communication::Push;
use timely::dataflow::channels::pact::DistributorPact;
use timely::dataflow::channels::pushers::exchange::Distributor;
use timely::dataflow::channels::{ContainerBytes, Message};
use timely::progress::Stamp;

use super::block::{Block, pack};
use super::keys::Keys;
use crate::lanes::Lanes;

#[derive(Clone, Default)]
pub(super) struct Parcel {
    blocks: Vec<Block>,
    rows: usize,
}

impl Parcel {
    #[inline]
    pub fn push(&mut self, block: Block) {
        if !block.words.is_empty() {
            self.rows += block.len();
            self.blocks.push(block);
        }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    pub fn take(&mut self) -> Vec<Block> {
        std::mem::take(self).blocks
    }
}

impl From<Vec<Block>> for Parcel {
    fn from(blocks: Vec<Block>) -> Parcel {
        Parcel { rows: blocks.iter().map(Block::len).sum(), blocks }
    }
}

impl Accountable for Parcel {
    fn record_count(&self) -> i64 {
        self.rows as i64
    }
}

impl ContainerBytes for Parcel {
    fn from_bytes(bytes: Bytes) -> Self {
        Vec::from_bytes(bytes).into()
    }

    fn length_in_bytes(&self) -> usize {
        self.blocks.length_in_bytes()
    }

    fn into_bytes<W: Write>(&self, writer: &mut W) {
        self.blocks.into_bytes(writer);
    }
}

/// For each tag, the columns that pick a row's worker. Without any, the row stays where it is.
pub(super) type Shards = Vec<Option<Vec<usize>>>;

pub(super) struct ByKey {
    shards: Shards,
    here: usize,
    keys: Box<Keys>,
}

pub(super) fn by_key(shards: Shards, here: usize) -> DistributorPact<impl FnOnce(usize) -> ByKey> {
    DistributorPact(move |_| ByKey { shards, here, keys: Box::default() })
}

impl Distributor<Parcel> for ByKey {
    fn partition<T: Clone, P: Push<Message<T, Parcel>>>(
        &mut self,
        parcel: &mut Parcel,
        stamp: &Stamp<T>,
        to: &mut [P],
    ) {
        let mut shares = vec![Parcel::default(); to.len()];
        let mut blocks = parcel.take();
        pack(&mut blocks);
        for block in blocks {
            let Some(columns) = &self.shards[block.tag] else {
                shares[self.here].push(block);
                continue;
            };
            self.keys.load(&block, columns);
            let (owner, count) = (|lane| self.keys.owner(lane, to.len()), block.len());
            if (1..count).all(|lane| owner(lane) == owner(0)) {
                shares[owner(0)].push(block);
                continue;
            }
            for (worker, share) in shares.iter_mut().enumerate() {
                let mut lanes = Lanes::first(count);
                lanes.retain(|lane| owner(lane) == worker);
                share.push(block.only(&lanes));
            }
        }
        for (mut share, pusher) in shares.into_iter().zip(to).filter(|(share, _)| share.rows > 0) {
            Message::push_at(&mut share, stamp.clone(), pusher);
        }
    }

    fn flush<T: Clone, P: Push<Message<T, Parcel>>>(&mut self, _: &Stamp<T>, _: &mut [P]) {}
}
