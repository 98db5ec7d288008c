//! One worker thread: feeds its share of each set of changes, and reports what changed.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};

use timely::container::CapacityContainerBuilder;
use timely::dataflow::operators::core::UnorderedInput;
use timely::worker::Worker;

use super::block::Sorter;
use super::distinct::Tables;
use super::machine::{Costs, Machine};
use super::parcel::Parcel;
use super::time::Time;
use super::{Log, Shared, graph};
use crate::plan::{History, Table};
use crate::program::Changes;

pub(super) enum Request {
    /// Its share of the next epoch.
    Apply(Vec<Arc<Changes>>),
    /// To send a log of the rows that it holds.
    Snapshot(Sender<Log>),
}

/// What a worker sends when an epoch is done, or `None` if it panicked.
pub(super) type Report = Option<(Changes, Costs, Option<Log>)>;

/// Tells the driver of a panic, so that it does not wait for ever.
struct Reporter(Sender<Report>);

impl Drop for Reporter {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let _ = self.0.send(None);
        }
    }
}

pub(super) fn serve(worker: &mut Worker, shared: &Arc<Shared>, requests: Receiver<Request>, reports: Sender<Report>) {
    let (plan, reporter) = (&shared.plan, Reporter(reports));
    let machine = Rc::new(RefCell::new(Machine::new(shared.clone())));
    let tables = Rc::new(RefCell::new(Tables::new(shared.clone())));
    let (mut input, capability) = worker.dataflow::<Time, _, _>(|scope| {
        let (input, rows) = scope.new_unordered_input::<CapacityContainerBuilder<Parcel>>();
        graph::build(rows, machine.clone(), tables.clone());
        input
    });
    let mut capability = Some(capability);
    let is_read = Vec::from_iter(plan.tables.iter().map(Table::is_read));
    let mut facts = (worker.index() == 0).then_some(&plan.facts);
    let mut next_epoch = 0;
    for request in requests {
        let share = match request {
            Request::Apply(share) => share,
            Request::Snapshot(sender) => {
                let _ = sender.send(tables.borrow().log());
                continue;
            }
        };
        next_epoch += 1;
        let given = share.iter().flat_map(|changes| changes.iter());
        let given = given.map(|(relation, row, diff)| (plan.inlets[relation.0], row, diff));
        let facts = facts.take().into_iter().flat_map(Changes::iter).map(|(relation, row, _)| (relation.0, row, 1));
        let mut sorter = Sorter::default();
        let read = facts.chain(given).filter(|&(table, _, diff)| is_read[table] && diff != 0);
        read.for_each(|(table, row, diff)| sorter.add(table, (row, 0, diff)));
        if let Some(now) = capability.take() {
            input.activate().session(&now).give_container(&mut sorter.finish().into());
            capability =
                (shared.options.history == History::Keep).then(|| now.delayed(&Time { epoch: next_epoch, round: 0 }));
        }
        worker.step_or_park_while(None, || machine.borrow().epochs_ended < next_epoch);
        let machine = &mut *machine.borrow_mut();
        let _ =
            reporter.0.send(Some((std::mem::take(&mut machine.results), machine.costs.clone(), machine.log.take())));
    }
    // Or timely would let the traces finish their merges.
    worker.installed_dataflows().into_iter().for_each(|dataflow| worker.drop_dataflow(dataflow));
}
