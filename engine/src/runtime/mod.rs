//! Runs a plan on timely's workers.

mod batch;
mod changes;
mod counts;
mod directory;
mod distinct;
mod graph;
mod join;
mod machine;
mod profile;
mod row;
mod table;
mod worker;

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use rustc_hash::FxHashSet;
use timely::communication::WorkerGuards;

use crate::plan::Plan;
use crate::{Program, RelationId, RunError};
pub use changes::Changes;
use machine::Costs;
pub use profile::Profile;
use worker::Report;

/// Workers wait for each other twice a round, mostly for less time than it takes to wake a thread.
const SPIN: Duration = Duration::from_micros(150);

/// Whether a dataflow can take more than one set of changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum History {
    Keep,
    /// One set of additions, at less cost.
    Discard,
}

#[derive(Clone, Debug)]
pub struct RunOptions {
    pub workers: NonZeroUsize,
    pub history: History,
    /// Whether the profile has the time of each rule, which slows the run.
    pub timed: bool,
    /// One set of changes may lead to this many rows, or the dataflow stops before memory runs out.
    pub max_rows: u64,
    /// Counts the rows derived from the latest set of changes, for another thread to show.
    pub progress: Arc<AtomicU64>,
}

/// What all workers know.
struct Shared {
    plan: Arc<Plan>,
    options: RunOptions,
    /// The rows that joins have made and tables have released, repeats and retractions included.
    work: AtomicU64,
    max_work: AtomicU64,
    failure: OnceLock<RunError>,
}

impl Shared {
    /// Counts some work, and says whether to go on.
    fn spend(&self, work: usize) -> bool {
        if self.work.fetch_add(work as u64, Ordering::Relaxed) > self.max_work.load(Ordering::Relaxed) {
            self.failure.get_or_init(|| RunError::OverBudget);
        }
        self.failure.get().is_none()
    }
}

/// A running program. Its workers sleep between calls, and end when it is dropped.
pub struct Dataflow {
    shared: Arc<Shared>,
    // Dropped before `workers`, which waits for the threads to see that.
    requests: Vec<Sender<Vec<Arc<Changes>>>>,
    workers: Option<WorkerGuards<()>>,
    reports: Receiver<Report>,
    costs: Vec<Costs>,
}

impl Dataflow {
    /// Starts the rules that `outputs` depend on, for the `first` set of changes, which is still to be applied.
    pub fn start(
        program: &Program,
        outputs: &[RelationId],
        options: &RunOptions,
        first: &[Arc<Changes>],
    ) -> Result<Self, RunError> {
        let given = (options.history == History::Discard).then(|| {
            let relations = first.iter().flat_map(|changes| changes.iter()).map(|(relation, ..)| relation);
            Vec::from_iter(relations.collect::<FxHashSet<_>>())
        });
        let shared = Arc::new(Shared {
            plan: Arc::new(Plan::new(program, outputs, given.as_deref())),
            options: options.clone(),
            work: AtomicU64::new(0),
            max_work: AtomicU64::new(0),
            failure: OnceLock::new(),
        });
        let count = options.workers.get();
        let (report, reports) = channel();
        let inbox = |(request, requests)| (request, Mutex::new(Some(requests)));
        let (requests, inboxes): (Vec<_>, Vec<_>) = (0..count).map(|_| inbox(channel())).unzip();
        let mut config = if count == 1 { timely::Config::thread() } else { timely::Config::process(count) };
        config.worker = config.worker.idle_spin(SPIN);
        let theirs = shared.clone();
        let workers = timely::execute(config, move |worker| {
            if let Some(requests) = inboxes[worker.index()].lock().ok().and_then(|mut inbox| inbox.take()) {
                worker::serve(worker, &theirs, requests, report.clone());
            }
        });
        Ok(Self { shared, requests, workers: Some(workers.map_err(RunError::Workers)?), reports, costs: Vec::new() })
    }

    /// Changes the input relations, and returns the changes in the outputs once all are current.
    ///
    /// An input row is present while its additions outnumber its removals, which must never outnumber them.
    pub fn apply(&mut self, changes: &[Arc<Changes>]) -> Result<Changes, RunError> {
        self.apply_within(changes, u64::MAX)
    }

    /// The same, but it fails for good with [`RunError::OverBudget`] once it has taken more work than `budget`.
    pub fn apply_within(&mut self, changes: &[Arc<Changes>], budget: u64) -> Result<Changes, RunError> {
        self.check()?;
        self.shared.max_work.store(self.work().saturating_add(budget), Ordering::Relaxed);
        if self.shared.options.history == History::Discard && !self.costs.is_empty() {
            return Err(RunError::Finished);
        }
        self.shared.options.progress.store(0, Ordering::Relaxed);
        for (index, worker) in self.requests.iter().enumerate() {
            let _ = worker.send(changes.iter().skip(index).step_by(self.requests.len()).cloned().collect());
        }
        let reports: Option<Vec<_>> = self.requests.iter().map(|_| self.reports.recv().ok().flatten()).collect();
        let Some(reports) = reports else {
            // The other workers wait for the lost one, so they cannot be joined.
            std::mem::forget(self.workers.take());
            return Err(self.shared.failure.get_or_init(|| RunError::Workers("one of them panicked".into())).clone());
        };
        let results: Vec<_>;
        (results, self.costs) = reports.into_iter().unzip();
        self.check()?;
        let rows = results.iter().flat_map(Changes::iter);
        Ok(if self.shared.options.history == History::Keep { Changes::sum(rows) } else { rows.collect() })
    }

    /// The work done so far. It is counted in rows, so it is much the same on every run.
    pub fn work(&self) -> u64 {
        self.shared.work.load(Ordering::Relaxed)
    }

    pub fn profile(&self) -> Profile {
        Profile::new(&self.shared.plan, &self.costs)
    }

    fn check(&self) -> Result<(), RunError> {
        self.shared.failure.get().cloned().map_or(Ok(()), Err)
    }
}
