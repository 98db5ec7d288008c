//! The new rows of the indexes in one round.

use std::cell::RefCell;
use std::rc::Rc;

use differential_dataflow::batcher::{Batcher, Extract};
use timely::progress::frontier::AntichainRef;

use super::block::{Block, pack};
use super::parcel::Parcel;
use super::time::Time;
use super::trace::Part;

#[derive(Default)]
pub(super) struct Collector {
    pending: Vec<Block>,
}

impl Batcher<Parcel> for Collector {
    fn insert(&mut self, parcel: &mut Parcel) {
        self.pending.append(&mut parcel.take());
    }
}

impl Extract for Collector {
    type Time = Time;
    type Output = Part;

    /// No table releases a row before the earlier rounds are joined, so nothing is left for later.
    fn extract<'a>(&'a mut self, _: AntichainRef<'_, Time>) -> (Option<Part>, AntichainRef<'a, Time>) {
        let mut ready = std::mem::take(&mut self.pending);
        pack(&mut ready);
        ((!ready.is_empty()).then(|| Part::Fresh(Rc::new(RefCell::new(ready)))), AntichainRef::new(&[]))
    }
}
