//! The trace of the shared arrangement.
//!
//! Differential's own is a stack of sorted batches, and a join looks in each. Here a round is joined to the end before
//! the next is sealed, so two parts are enough: the latest batch, and the indexes. The join moves the rows of the
//! one into the other as it goes.

use std::cell::RefCell;
use std::rc::Rc;

use differential_dataflow::logging::Logger;
use differential_dataflow::trace::{Description, ExertionLogic, Span, Trace, TraceReader};
use timely::PartialOrder;
use timely::dataflow::operators::generic::OperatorInfo;
use timely::progress::frontier::{Antichain, AntichainRef};
use timely::scheduling::Activator;

use super::block::Block;
use super::index::Index;
use super::time::Time;

#[derive(Clone)]
pub(super) enum Part {
    Fresh(Rc<RefCell<Vec<Block>>>),
    Settled(Rc<RefCell<Vec<Index>>>),
}

pub(super) struct Arrangement {
    indexes: Rc<RefCell<Vec<Index>>>,
    /// The times that the indexes cover end here.
    settled: Antichain<Time>,
    latest: Option<Span<Time, Part>>,
    logical_compaction: Antichain<Time>,
    physical_compaction: Antichain<Time>,
}

fn beginning() -> Antichain<Time> {
    Antichain::from_elem(Time::default())
}

impl Arrangement {
    fn settled_span(&self) -> Span<Time, Part> {
        let times = Description::new(beginning(), self.settled.clone(), beginning());
        Span::new(times, Some(Part::Settled(self.indexes.clone())))
    }
}

impl TraceReader for Arrangement {
    type Time = Time;
    type Batch = Part;

    fn spans_through(&mut self, upper: AntichainRef<Time>) -> Option<Vec<Span<Time, Part>>> {
        let latest = self.latest.iter().filter(|span| PartialOrder::less_equal(&span.upper().borrow(), &upper));
        Some([self.settled_span()].into_iter().chain(latest.cloned()).collect())
    }

    fn set_logical_compaction(&mut self, frontier: AntichainRef<Time>) {
        self.logical_compaction = frontier.to_owned();
    }

    fn get_logical_compaction(&mut self) -> AntichainRef<'_, Time> {
        self.logical_compaction.borrow()
    }

    fn set_physical_compaction(&mut self, frontier: AntichainRef<'_, Time>) {
        self.physical_compaction = frontier.to_owned();
    }

    fn get_physical_compaction(&mut self) -> AntichainRef<'_, Time> {
        self.physical_compaction.borrow()
    }

    fn map_spans<F: FnMut(&Span<Time, Part>)>(&self, visit: F) {
        let settled = (self.settled.elements() != [Time::default()]).then(|| self.settled_span());
        settled.iter().chain(&self.latest).for_each(visit);
    }
}

impl Trace for Arrangement {
    fn new(_: OperatorInfo, _: Option<Logger>, _: Option<Activator>) -> Self {
        let [settled, logical_compaction, physical_compaction] = [(); 3].map(|()| beginning());
        Self { indexes: Rc::default(), settled, latest: None, logical_compaction, physical_compaction }
    }

    /// Forgets the latest batch, once no join holds it any more.
    fn exert(&mut self) {
        let is_joined =
            |span: &mut Span<_, _>| matches!(&span.inner, Some(Part::Fresh(batch)) if Rc::strong_count(batch) == 1);
        if let Some(Span { desc, .. }) = self.latest.take_if(is_joined) {
            self.settled.clone_from(desc.upper());
        }
    }

    fn set_exert_logic(&mut self, _: ExertionLogic) {}

    fn insert(&mut self, span: Span<Time, Part>) {
        if span.has_updates() {
            self.exert();
            assert!(self.latest.replace(span).is_none(), "the join of a round holds back the next");
        }
    }

    fn close(&mut self) {}
}
