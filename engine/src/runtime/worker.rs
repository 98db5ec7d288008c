//! One worker thread: feeds its share of each set of changes, and reports what changed.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};

use differential_dataflow::input::InputSession;
use timely::worker::Worker;

use super::machine::{Costs, Machine};
use super::row::{Diff, Epoch, Row};
use super::table::TableState;
use super::{Log, Shared, graph};
use crate::plan::History;
use crate::program::{Changes, RelationId};
use crate::store::Value;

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

/// The words in the narrowest row type that has room for so many columns.
pub(super) fn row_words(columns: usize) -> usize {
    [4, 6, 12].into_iter().find(|&words| columns < words).unwrap_or(32)
}

pub(super) fn serve(worker: &mut Worker, shared: &Arc<Shared>, requests: Receiver<Request>, reports: Sender<Report>) {
    let serve = match row_words(shared.plan.width()) {
        4 => serve_rows::<4>,
        6 => serve_rows::<6>,
        12 => serve_rows::<12>,
        _ => serve_rows::<32>,
    };
    serve(worker, shared, requests, Reporter(reports));
}

fn serve_rows<const N: usize>(
    worker: &mut Worker,
    shared: &Arc<Shared>,
    requests: Receiver<Request>,
    reporter: Reporter,
) {
    let plan = &shared.plan;
    let machine = Rc::new(RefCell::new(Machine::new(shared.clone())));
    let results = Rc::new(RefCell::new(Changes::default()));
    let tables = plan.tables.iter().map(|table| TableState::<N>::new(plan, table, shared.options.history));
    let tables = Rc::new(RefCell::new(Vec::from_iter(tables)));
    let mut input = InputSession::<Epoch, Row<N>, Diff>::new();
    let probe = worker.dataflow(|scope| {
        let (results, plan) = (results.clone(), plan.clone());
        let collect = move |(row, _, diff): &(Row<N>, Epoch, Diff)| {
            results.borrow_mut().push(RelationId(row.tag()), &row.columns()[..plan.tables[row.tag()].arity], *diff);
        };
        graph::build(input.to_collection(scope), shared, &machine, tables.clone()).inspect(collect).probe().0
    });
    let feed = |input: &mut InputSession<_, _, _>, table: usize, row: &[Value], diff| {
        if plan.tables[table].is_read() {
            input.update(Row::new(table, row.iter().copied()), diff);
        }
    };
    if worker.index() == 0 {
        plan.facts.iter().for_each(|(relation, row, _)| feed(&mut input, relation.0, row, 1));
    }
    let mut next_epoch = 0;
    for request in requests {
        let share = match request {
            Request::Apply(share) => share,
            Request::Snapshot(sender) => {
                let mut log = Log::new(plan.inlets.len());
                let relations = 0..plan.inlets.len();
                relations.for_each(|table| tables.borrow()[table].write_to(&mut log, plan, table));
                let _ = sender.send(log);
                continue;
            }
        };
        next_epoch += 1;
        for changes in share {
            changes.iter().for_each(|(relation, row, diff)| feed(&mut input, plan.inlets[relation.0], row, diff));
        }
        input.advance_to(next_epoch);
        input.flush();
        if shared.options.history == History::Discard {
            // With the input closed, traces forget their rounds as they merge.
            input = InputSession::new();
        }
        worker.step_or_park_while(None, || probe.less_than(&next_epoch));
        let machine = &mut *machine.borrow_mut();
        let _ = reporter.0.send(Some((results.take(), machine.costs.clone(), machine.log.take())));
    }
    // Or timely would let the traces finish their merges.
    worker.installed_dataflows().into_iter().for_each(|dataflow| worker.drop_dataflow(dataflow));
}
