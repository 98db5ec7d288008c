//! The child process of a batch. It compiles and plans the rules once, and then analyses one project after another.

use std::io::{self, BufRead, Write};
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use isopath_engine::{Plans, Program, Store};
use isopath_frontends::js::{AWAITS_INSTALL, NOT_INSTALLED};
use isopath_frontends::python::AWAITS_ENVIRONMENT;
use isopath_rules::Precision;
use serde::{Deserialize, Serialize};

use super::project::Project;
use super::{Counts, Finding, Job, Orders, Outcome, Reach, Record, Status, encode};
use crate::answers::{self, Error, Obligations, Severity, Step};
use crate::datalog::Datum;
use crate::project::{Entries, Options, Purpose, Settings, platform};
use crate::script::reach::Target;
use crate::script::{Query, compile};
use crate::workspace::{Languages, Workspace, failed_import};

/// A burst of rows may pass the limit on memory before it is counted, and here that would end the process.
const PLANNED_PERCENT: u64 = 85;

/// The hidden subcommand that runs [`serve`].
pub(crate) const COMMAND: &str = "batch-worker";

const MEMORY_POLL: Duration = Duration::from_millis(5);

/// For each second of the timeout, a try may derive so many rows before it makes way for a cheaper one. A core derives
/// several times as many, so there is time for the next.
const ROWS_PER_SECOND: f64 = 300_000.0;

/// Ids are never freed. A child that holds this much between projects makes way for a new one.
const MAX_KEPT_BYTES: u64 = 96 << 20;

#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    Ready,
    /// What is known of the project before it is analysed.
    Opened(Box<Record>),
    Done {
        outcome: Outcome,
        is_spent: bool,
    },
    Stopped(Status, String),
}

/// What the orders come to, once their files are read.
pub(crate) struct Brief {
    options: Options,
    store: Arc<Store>,
    pub query: Option<Query>,
    reach: Vec<String>,
    /// Of all that a project's rows depend on, but for its files.
    pub digest: blake3::Hash,
}

impl Brief {
    pub fn read(orders: &Orders) -> Result<Brief, Error> {
        let (store, settings) = (Arc::<Store>::default(), orders.config.as_deref().map(Settings::read).transpose()?);
        let options = Options { settings: settings.unwrap_or_default(), incremental: false, ..Options::default() };
        let options = options.workers(NonZeroUsize::MIN).strict(orders.strict).idl(&orders.idl);
        let options = options
            .max_rows(orders.max_rows)
            .max_rounds(orders.max_rounds)
            .max_memory(orders.max_bytes / 100 * PLANNED_PERCENT);
        let options = Options {
            packages: orders.packages,
            purpose: if orders.query.is_some() || !orders.reach.is_empty() {
                Purpose::Questions
            } else {
                Purpose::Check
            },
            reads_copies: orders.copies,
            patience: Some((orders.timeout.as_secs_f64() * ROWS_PER_SECOND) as u64),
            ..options
        };
        let open = |path| Query::open(store.clone(), Query::read(path)?, &orders.include, &orders.fact_dir);
        let query = orders.query.as_deref().map(open).transpose()?;
        let idl = Vec::from_iter(platform::digests(&options)?.into_iter().map(|it| it.0));
        let config = options.settings.source.as_ref().map(|it| &it.1);
        orders.reach.iter().try_for_each(|target| Target::parse(target).map(drop))?;
        let flags = (orders.strict, orders.packages, orders.copies, &orders.reach);
        let all = (env!("ISOPATH_FINGERPRINT"), flags, config, idl, query.as_ref().map(Query::digest));
        Ok(Brief {
            digest: blake3::hash(format!("{all:?}").as_bytes()),
            options,
            store,
            query,
            reach: orders.reach.clone(),
        })
    }
}

struct Worker {
    brief: Brief,
    languages: Arc<Languages>,
    program: Arc<Program>,
    plans: Arc<Plans>,
}

/// With nobody to read it, there is nothing left to do.
fn reply(reply: &Reply) {
    let mut out = io::stdout().lock();
    if out.write_all(&[encode(reply), vec![b'\n']].concat()).and_then(|()| out.flush()).is_err() {
        std::process::exit(0);
    }
}

fn stop(status: Status, reason: String) -> ! {
    reply(&Reply::Stopped(status, reason));
    std::process::exit(0)
}

struct Gauge {
    limit: u64,
    is_on: AtomicBool,
    peak: AtomicU64,
}

impl Gauge {
    /// The resident memory. If it is past the limit during a project, the process ends.
    fn read(&self) -> u64 {
        let bytes = memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64);
        self.peak.fetch_max(bytes, Ordering::Relaxed);
        if bytes > self.limit && self.is_on.load(Ordering::Relaxed) {
            stop(Status::Memory, format!("it took more than {} MiB", self.limit >> 20));
        }
        bytes
    }
}

/// Reads the orders and then jobs, a line for each. It ends at once when its input does, so it never outlives a batch.
pub(crate) fn serve() -> Result<(), Error> {
    std::panic::set_hook(Box::new(|panic| stop(Status::Failed, format!("isopath {panic}"))));
    let (deliver, lines) = channel();
    std::thread::spawn(move || {
        _ = io::stdin().lock().lines().map_while(Result::ok).try_for_each(|line| deliver.send(line));
        std::process::exit(0)
    });
    let orders: Orders = serde_json::from_str(&lines.recv().map_err(Error::analysis)?).map_err(Error::analysis)?;
    let worker = Worker::new(&orders).unwrap_or_else(|error| stop(Status::Failed, error.to_string()));
    let gauge = &*Box::leak(Box::new(Gauge { limit: orders.max_bytes, is_on: false.into(), peak: 0.into() }));
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(MEMORY_POLL);
            gauge.read();
        }
    });
    reply(&Reply::Ready);
    for line in lines {
        let (job, start): (Job, _) = (serde_json::from_str(&line).map_err(Error::analysis)?, Instant::now());
        gauge.peak.store(0, Ordering::Relaxed);
        gauge.is_on.store(true, Ordering::Relaxed);
        let (mut outcome, workspace) = worker.attend(job);
        let is_spent = gauge.read() > MAX_KEPT_BYTES.min(gauge.limit / 2);
        gauge.is_on.store(false, Ordering::Relaxed);
        if let Outcome::Analysed(record) = &mut outcome {
            (record.seconds, record.megabytes) =
                (start.elapsed().as_secs_f64(), Some(gauge.peak.load(Ordering::Relaxed) >> 20));
        }
        reply(&Reply::Done { outcome, is_spent });
        // Only now, because a spent process is ended sooner than it could free this.
        drop(workspace);
    }
    Ok(())
}

impl Worker {
    fn new(orders: &Orders) -> Result<Worker, Error> {
        let brief = Brief::read(orders)?;
        let languages = Languages::new(brief.store.clone(), &brief.options, &Entries::default())?;
        let program = compile(brief.store.clone(), Precision::Usual, true)?;
        Ok(Worker { brief, languages, program: Arc::new(program), plans: Arc::default() })
    }

    fn attend(&self, Job { name, known }: Job) -> (Outcome, Option<Workspace>) {
        let (project, mut record) = (Project::open(name.as_ref()), Box::new(Record { name, ..Record::default() }));
        let workspace = match project {
            Ok(project) => {
                record.digest =
                    Some(blake3::keyed_hash(self.brief.digest.as_bytes(), project.digest.as_bytes()).to_string());
                if record.digest == known {
                    return (Outcome::Unchanged(record.name), None);
                }
                [record.package, record.version] =
                    ["name", "version"].map(|key| project.manifest[key].as_str().map(str::to_owned));
                reply(&Reply::Opened(record.clone()));
                let analysed = self.analyse(project, &mut record);
                if let Err(Error::Memory(_)) = analysed {
                    record.status = Status::Memory;
                }
                analysed.map_err(|error| error.to_string())
            }
            Err(cause) => Err(cause),
        };
        record.reason = workspace.as_ref().err().cloned();
        (Outcome::Analysed(record), workspace.ok())
    }

    fn analyse(&self, mut project: Project, record: &mut Record) -> Result<Workspace, Error> {
        let (rules, options) = (|| Ok(self.program.clone()), self.brief.options.clone());
        let (entries, overlays) = (project.entries(), std::mem::take(&mut project.overlays));
        let mut workspace = Workspace::assemble(self.languages.clone(), rules, entries, options, overlays)?;
        workspace.share_plans(self.plans.clone());
        let answer = self.brief.query.clone().map(|query| workspace.answer(query)).transpose()?.unwrap_or_default();
        let report = workspace.check()?;

        let sizes = Vec::from_iter(workspace.files().iter().map(|file| file.notes().text.as_str().len() as u64));
        let Obligations { proved, open, refuted } = report.obligations;
        let [files, proved, open, refuted] = [sizes.len(), proved, open, refuted].map(|count| count as u64);
        (record.status, record.counts) =
            (Status::Ok, Some(Counts { files, bytes: sizes.iter().sum(), proved, open, refuted }));
        // On its own, a package has none of its dependencies.
        let is_expected = |it: &_| {
            [NOT_INSTALLED, AWAITS_INSTALL, AWAITS_ENVIRONMENT].iter().any(|cause| failed_import(it, cause).is_some())
        };
        record.findings = report.findings.into_iter().filter(|it| !is_expected(it)).map(finding).collect();
        record.findings.extend(
            answer.findings.into_iter().map(|it| finding(answers::Finding { notes: lines(&it.witness), ..it })),
        );
        record.not_read = report.not_read;
        let rows = |rows: Vec<Vec<Datum>>| rows.iter().map(|row| row.iter().map(cell).collect()).collect();
        record.tables = answer.tables.into_iter().map(|table| (table.name, rows(table.rows))).collect();
        if !self.brief.reach.is_empty() {
            record.reach = workspace.reach(&self.brief.reach)?.into_iter().map(reach).collect();
        }
        Ok(workspace)
    }
}

fn lines(steps: &[Step]) -> Vec<String> {
    steps.iter().map(|step| format!("{}: {}", step.location, step.note)).collect()
}

fn reach(answers::Reach { target, verdict, cause, chain }: answers::Reach) -> Reach {
    Reach { target, verdict: verdict.to_string(), cause, chain: lines(&chain) }
}

fn finding(answers::Finding { code, severity, message, location, notes, .. }: answers::Finding) -> Finding {
    let severity = if severity == Severity::Error { "error" } else { "warning" }.to_owned();
    Finding { code: code.to_owned(), severity, at: location, message, notes }
}

fn cell(datum: &Datum) -> serde_json::Value {
    if let Datum::Location(location) = datum { location.to_string().into() } else { serde_json::json!(datum) }
}
