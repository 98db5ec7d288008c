//! Runs a plan on timely's workers.

mod aggregates;
mod batch;
mod block;
mod bounded;
mod counts;
mod dispatch;
mod distinct;
mod graph;
mod index;
mod join;
mod keys;
mod layout;
mod log;
mod machine;
mod memory;
mod pages;
mod parcel;
mod plans;
mod profile;
mod row_map;
mod spread;
mod table;
mod time;
mod trace;
mod worker;

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use timely::communication::WorkerGuards;

use crate::cluster::Cluster;
use crate::error::RunError;
use crate::plan::{Census, History, Plan};
use crate::program::{Changes, Program, RelationId};
pub use log::Log;
use machine::Costs;
pub use memory::Ledger;
use memory::Meter;
pub use plans::Plans;
pub use profile::Profile;
use worker::{Report, Request};

/// Workers wait for each other twice a round, mostly for less time than it takes to wake a thread.
const SPIN: Duration = Duration::from_micros(150);

/// From so many facts on, a plan without the rules that they cannot fire saves more than it takes to make.
const WORTH_A_PLAN: usize = 20_000;

/// A default for [`RunOptions::max_rounds`]. So many rounds take some seconds.
pub const MAX_ROUNDS: u32 = 500_000;

/// For each row that the rules may derive, they may make this many bytes of new symbols.
const TEXT_PER_ROW: u64 = 8;

#[derive(Clone)]
pub struct RunOptions {
    pub workers: NonZeroUsize,
    pub history: History,
    /// Whether the profile has the time of each rule, which slows the run.
    pub timed: bool,
    /// One set of changes may lead to this many rows, or the dataflow stops before memory runs out.
    pub max_rows: u64,
    /// The dataflow stops once the rows that it holds would take more memory than this, going by their number.
    pub max_bytes: u64,
    pub ledger: Option<Ledger>,
    /// A recursion that takes more rounds is taken never to end. A round is one join.
    pub max_rounds: u32,
    /// Relations that are derived for [`Dataflow::size`] alone.
    pub counted: Vec<RelationId>,
    /// Whether it keeps a [`Log`].
    pub logged: bool,
    /// Counts the rows derived from the latest set of changes, for another thread to show.
    pub progress: Arc<AtomicU64>,
    /// Where the plans of this one program are kept, if they are to serve any small input.
    pub plans: Option<Arc<Plans>>,
    /// The processes to spread over, unless they have been given other work.
    pub cluster: Option<Arc<Cluster>>,
}

impl RunOptions {
    fn plan(&self, program: &Program, outputs: &[RelationId], census: &Census) -> Result<Arc<Plan>, RunError> {
        Plan::new(program, outputs, self.history, &self.counted, self.max_rounds, census).map(Arc::new)
    }

    /// With no limit on rows, and nothing measured.
    pub fn new(workers: NonZeroUsize, history: History) -> Self {
        let (counted, progress) = Default::default();
        Self {
            workers,
            history,
            timed: false,
            max_rows: u64::MAX,
            max_bytes: u64::MAX,
            ledger: None,
            max_rounds: MAX_ROUNDS,
            counted,
            logged: false,
            progress,
            plans: None,
            cluster: None,
        }
    }
}

/// What all workers know.
struct Shared {
    plan: Arc<Plan>,
    options: RunOptions,
    /// The rows that joins have made and tables have released, repeats and retractions included.
    work: AtomicU64,
    max_work: AtomicU64,
    meter: Meter,
    /// The size of the store's symbols before the latest set of changes.
    text_before: AtomicU64,
    failure: OnceLock<RunError>,
}

impl Shared {
    /// Counts new rows, and fails if they or their symbols are too many.
    fn grow(&self, rows: u64) {
        let (max_rows, max_text) = (self.options.max_rows, self.options.max_rows.saturating_mul(TEXT_PER_ROW));
        if self.options.progress.fetch_add(rows, Ordering::Relaxed) + rows > max_rows {
            self.failure.get_or_init(|| RunError::TooManyRows(max_rows));
        } else if self.plan.store.text_bytes() - self.text_before.load(Ordering::Relaxed) > max_text {
            self.failure.get_or_init(|| RunError::TooMuchText(max_text));
        }
    }

    /// Counts something on the meter, and fails if memory is then full.
    fn measure(&self, count: impl FnOnce(&Meter)) {
        count(&self.meter);
        if self.meter.is_full() {
            self.failure.get_or_init(|| RunError::OutOfMemory);
        }
    }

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
    requests: Vec<Sender<Request>>,
    workers: Option<WorkerGuards<()>>,
    reports: Receiver<Report>,
    costs: Vec<Costs>,
    log: Log,
    /// The other processes, if this one leads them.
    peers: Option<Arc<Cluster>>,
}

impl Dataflow {
    /// Starts the rules that `outputs` depend on, for the `first` set of changes, which is still to be applied.
    pub fn start(
        program: &Program,
        outputs: &[RelationId],
        options: &RunOptions,
        first: &[Arc<Changes>],
    ) -> Result<Self, RunError> {
        if let Some(cluster) = options.cluster.as_ref().filter(|cluster| cluster.is_idle()) {
            return Self::lead(cluster, program, outputs, options, Census::of(program, first));
        }
        let is_small = || first.iter().map(|changes| changes.len()).sum::<usize>() < WORTH_A_PLAN;
        let plan = match options.plans.as_ref().filter(|_| is_small()) {
            Some(plans) => plans.get(program, outputs, options)?,
            None => options.plan(program, outputs, &Census::of(program, first))?,
        };
        Self::launch(plan, options, None)
    }

    fn launch(plan: Arc<Plan>, options: &RunOptions, cluster: Option<&Cluster>) -> Result<Self, RunError> {
        let (work, max_work, text_before, failure) = Default::default();
        let meter = Meter::new(options.history, plan.width(), options.max_bytes);
        let shared = Arc::new(Shared { plan, options: options.clone(), work, max_work, meter, text_before, failure });
        let count = options.workers.get();
        let (report, reports) = channel();
        let inbox = |(request, requests)| (request, Mutex::new(Some(requests)));
        let (requests, inboxes): (Vec<_>, Vec<_>) = (0..count).map(|_| inbox(channel())).unzip();
        let mut config = if count == 1 { timely::Config::thread() } else { timely::Config::process(count) };
        config.worker = config.worker.idle_spin(SPIN);
        let theirs = shared.clone();
        let serve = move |worker: &mut timely::worker::Worker| {
            if let Some(requests) = inboxes[worker.index() % count].lock().ok().and_then(|mut inbox| inbox.take()) {
                worker::serve(worker, &theirs, requests, report.clone());
            }
        };
        let workers = match cluster {
            Some(cluster) => cluster.execute(count, config.worker, serve).map(|()| None),
            None => timely::execute(config, serve).map(Some),
        };
        let workers = workers.map_err(RunError::Workers)?;
        Ok(Self { shared, requests, workers, reports, costs: Vec::new(), log: Log::default(), peers: None })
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
        self.shared.text_before.store(self.shared.plan.store.text_bytes(), Ordering::Relaxed);
        self.peers.iter().for_each(|peers| spread::start_epoch(peers));
        for (index, worker) in self.requests.iter().enumerate() {
            let share = changes.iter().skip(index).step_by(self.requests.len());
            let _ = worker.send(Request::Apply(share.cloned().collect()));
        }
        let reports: Option<Vec<_>> = self.requests.iter().map(|_| self.reports.recv().ok().flatten()).collect();
        let Some(reports) = reports else {
            // The other workers wait for the lost one, so they cannot be joined.
            std::mem::forget(self.workers.take());
            self.peers.iter().for_each(|peers| peers.await_loss());
            return Err(self.shared.failure.get_or_init(|| RunError::Workers("one of them panicked".into())).clone());
        };
        let (mut results, logs): (Vec<_>, Vec<_>);
        (results, self.costs, logs) = reports.into_iter().collect();
        results.extend(self.gather());
        logs.into_iter().flatten().for_each(|log| self.log.append(log));
        self.check()?;
        Ok(match self.shared.options.history {
            History::Keep => Changes::sum(results.iter().flat_map(Changes::iter)),
            History::Discard => results.into_iter().reduce(Changes::followed_by).unwrap_or_default(),
        })
    }

    /// How many rows an output or a counted relation has.
    pub fn size(&self, relation: RelationId) -> u64 {
        self.costs.iter().map(|costs| costs.tables[relation.0]).sum::<i64>() as u64
    }

    /// The work done so far. It is counted in rows, so it is much the same on every run. A round that is redone whole counts more.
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
