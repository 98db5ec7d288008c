//! Many projects, each analysed on its own by a child process, so that none can take the others down.

mod archive;
pub(crate) mod database;
pub(crate) mod installed;
pub(crate) mod order;
mod project;
mod slots;
pub(crate) mod summary;
mod unpack;
pub(crate) mod worker;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::mpsc::channel;
use std::time::Duration;

use isopath_engine::{Cluster, Mailbox};
use serde::{Deserialize, Serialize};

use crate::answers::{Error, Location, NotRead};
use crate::project::Packages;

/// What holds for every project.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Orders {
    pub config: Option<PathBuf>,
    pub idl: Vec<PathBuf>,
    pub strict: bool,
    pub query: Option<PathBuf>,
    pub reach: Vec<String>,
    pub include: Vec<PathBuf>,
    pub fact_dir: PathBuf,
    pub max_rows: u64,
    pub max_rounds: u32,
    pub timeout: Duration,
    pub max_bytes: u64,
    pub packages: Option<Packages>,
    pub copies: bool,
}

impl Orders {
    /// A project that did not end well, or had to give something up, is tried again when these change.
    pub fn limits(&self) -> String {
        let Orders { timeout, max_bytes, max_rows, max_rounds, .. } = self;
        format!("{} s, {} MiB, {max_rows} rows, {max_rounds} rounds", timeout.as_secs_f64(), max_bytes >> 20)
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Job {
    pub name: String,
    /// The digest for which there is a row already.
    pub known: Option<String>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Ok,
    Timeout,
    Memory,
    #[default]
    Failed,
}

/// All that is kept of one project. `docs/reference/database.md` describes each field.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    pub name: String,
    pub status: Status,
    pub reason: Option<String>,
    pub package: Option<String>,
    pub version: Option<String>,
    pub digest: Option<String>,
    #[serde(flatten)]
    pub counts: Option<Counts>,
    pub seconds: f64,
    pub megabytes: Option<u64>,
    pub findings: Vec<Finding>,
    #[serde(rename = "notRead", default, skip_serializing_if = "NotRead::is_empty")]
    pub not_read: NotRead,
    /// The rows of each output of the query.
    pub tables: std::collections::BTreeMap<String, Vec<Vec<serde_json::Value>>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reach: Vec<Reach>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Reach {
    pub target: String,
    pub verdict: String,
    pub cause: Option<String>,
    pub chain: Vec<String>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Counts {
    pub files: u64,
    pub bytes: u64,
    pub proved: u64,
    pub open: u64,
    pub refuted: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Finding {
    pub code: String,
    pub severity: String,
    #[serde(flatten)]
    pub at: Location,
    pub message: String,
    pub notes: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Outcome {
    Unchanged(String),
    Analysed(Box<Record>),
}

/// A slot of some process is free, with what came of its last job. An error ends the whole run.
type Event = (usize, Result<Option<Outcome>, String>);

fn encode(message: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(message).expect("the paths in a message are text")
}

/// What the first process does with the jobs and their outcomes.
pub(crate) trait Ledger {
    type Error: From<Error>;

    fn next_job(&mut self) -> Result<Option<Job>, Self::Error>;
    fn enter(&mut self, outcome: Outcome) -> Result<(), Self::Error>;
}

/// Gives the next job to whichever slot is free, here or in another process, until all are done.
pub(crate) fn lead<L: Ledger>(
    ledger: &mut L,
    orders: &Orders,
    workers: NonZeroUsize,
    cluster: Option<&Cluster>,
) -> Result<(), L::Error> {
    let (report, events) = channel::<Event>();
    let remote = report.clone();
    let deliver = move |bytes: &[u8]| {
        _ = remote.send(serde_json::from_slice(bytes).unwrap_or_else(|it| (0, Err(it.to_string()))))
    };
    let mailbox = cluster.map(|cluster| Mailbox::open(cluster, deliver)).transpose().map_err(Error::Analysis)?;
    let local = slots::start(orders, workers, move |outcome| _ = report.send((0, outcome)));
    let mut running = 0;
    for (process, outcome) in events {
        if let Some(outcome) = outcome.map_err(Error::Analysis)? {
            running -= 1;
            ledger.enter(outcome)?;
        }
        match (ledger.next_job()?, mailbox.as_ref().filter(|_| process > 0)) {
            (None, _) if running == 0 => break,
            (None, _) => continue,
            (Some(job), Some(mailbox)) => mailbox.send(process, encode(&job)),
            (Some(job), None) => _ = local.send(job),
        }
        running += 1;
    }
    Ok(())
}

/// Works for the first process until that ends the cluster.
pub(crate) fn follow(orders: &Orders, workers: NonZeroUsize, cluster: &Cluster) -> Error {
    let (report, outcomes) = channel();
    let jobs = slots::start(orders, workers, move |outcome| _ = report.send(outcome));
    let deliver = move |bytes: &[u8]| _ = serde_json::from_slice(bytes).map(|job| jobs.send(job));
    match Mailbox::open(cluster, deliver) {
        Ok(mailbox) => outcomes.into_iter().for_each(|outcome| mailbox.send(0, encode(&(cluster.process(), outcome)))),
        Err(cause) => return Error::Analysis(cause),
    }
    Error::analysis("the workers have stopped")
}
