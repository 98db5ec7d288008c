//! `isopath batch`, `isopath merge` and `isopath summary`.

use std::collections::HashSet;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use tracing::warn;

use super::arguments::{Batch, BatchFormat, Common};
use super::progress::Spinner;
use super::run::Warnings;
use super::{FOUND_ERRORS, Failure, cluster, lists};
use crate::answers::Error;
use crate::batch::database::Database;
use crate::batch::worker::Brief;
use crate::batch::{self, Job, Ledger, Orders, Outcome, Status};
use crate::output::{Format, printable, write_json};
use crate::project::{MAX_MEMORY, Options, Progress};

/// How often a log gets a line of progress.
const LOG_INTERVAL: Duration = Duration::from_secs(30);

/// Where the outcomes go, and their sum.
struct Books {
    names: std::vec::IntoIter<String>,
    database: Option<Database>,
    is_streaming: bool,
    limits: String,
    bar: ProgressBar,
    logged_at: Instant,
    /// By status.
    counts: [u64; 4],
    unchanged: u64,
    errors: u64,
}

impl Ledger for Books {
    type Error = Failure;

    fn next_job(&mut self) -> Result<Option<Job>, Failure> {
        let Some(name) = self.names.next() else { return Ok(None) };
        let known = self.database.as_mut().map(|database| database.known(&name, &self.limits)).transpose()?.flatten();
        Ok(Some(Job { name, known }))
    }

    fn enter(&mut self, outcome: Outcome) -> Result<(), Failure> {
        let (status, errors) = match outcome {
            Outcome::Unchanged(name) => {
                self.unchanged += 1;
                self.database.as_mut().map(|database| database.verdict(&name)).transpose()?.unwrap_or_default()
            }
            Outcome::Analysed(record) => {
                self.database.iter_mut().try_for_each(|database| database.write(&record, &self.limits))?;
                record.reason.iter().for_each(|reason| self.bar.suspend(|| warn!("{}: {reason}", record.name)));
                if self.is_streaming {
                    self.bar.suspend(|| write_json(&mut io::stdout().lock(), &record))?;
                }
                (record.status, record.findings.iter().filter(|finding| finding.severity == "error").count() as u64)
            }
        };
        self.counts[status as usize] += 1;
        self.errors += errors;
        self.bar.inc(1);
        if self.logged_at.elapsed() > LOG_INTERVAL && !io::stderr().is_terminal() {
            let (done, all, left) =
                (self.bar.position(), self.bar.length().unwrap_or(0), HumanDuration(self.bar.eta()));
            _ = writeln!(io::stderr(), "{done} of {all} projects, {:.1} a second, {left} left", self.bar.per_sec());
            self.logged_at = Instant::now();
        }
        Ok(())
    }
}

/// The projects of this shard, each once.
fn names(Batch { projects, list, shard, .. }: &Batch) -> Result<Vec<String>, Error> {
    let given = lists::gather(projects, list)?.into_iter().map(|name| batch::installed::projects(&name));
    let given = given.collect::<Result<Vec<_>, _>>()?.concat();
    let plain = given.iter().map(|name| {
        Path::new(name.strip_prefix("./").filter(|it| !it.is_empty()).unwrap_or(name)).components().as_path()
    });
    // By the name alone, so that a longer list moves no project to another shard.
    let number = |name: &str| {
        blake3::hash(name.as_bytes()).as_bytes()[..8].iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
    };
    let mut seen = HashSet::new();
    let is_wanted = |name: &&str| shard.is_none_or(|(index, count)| number(name) % count == index % count);
    Ok(plain.filter_map(Path::to_str).filter(is_wanted).filter(|&name| seen.insert(name)).map(str::to_owned).collect())
}

/// Returns the exit status.
pub(super) fn run(arguments: &Batch, common: &Common, options: &Options) -> Result<u8, Failure> {
    let Batch { query, reach, strict, timeout, copies, rules, format, out, .. } = arguments;
    let orders = Orders {
        config: common.config.clone(),
        idl: common.idl.clone(),
        strict: *strict,
        query: query.clone(),
        reach: reach.clone(),
        include: rules.include.clone(),
        fact_dir: rules.fact_dir.clone(),
        max_rows: common.max_rows,
        max_rounds: common.max_rounds,
        timeout: *timeout,
        max_bytes: common.max_memory.unwrap_or(MAX_MEMORY),
        packages: common.packages,
        copies: *copies,
    };
    serde_json::to_vec(&orders).map_err(|error| Failure::Usage(error.to_string()))?;
    let (brief, out) = (Brief::read(&orders)?, out.as_deref());
    brief.query.iter().for_each(|query| Warnings::new(rules).show(&query.program));
    let is_streaming = matches!(format, BatchFormat::Jsonl) || out.is_some_and(|out| out == "-");
    if out.is_none() && !is_streaming {
        return Err(Failure::Usage("say where the results go: --out FILE.db, --format jsonl, or both".to_owned()));
    }
    let cluster = cluster::join(common, &format!("batch {} {}", brief.digest, orders.limits()))?;
    cluster::lead(cluster.as_deref(), || {
        if let Some(cluster) = cluster.as_deref().filter(|cluster| cluster.process() > 0) {
            return Err(batch::follow(&orders, options.workers, cluster).into());
        }
        let mut names = names(arguments)?;
        if options.workers.get() > 1 || cluster.is_some() {
            batch::order::end_with_the_smallest(&mut names);
        }
        let tables: Vec<_> = brief.query.iter().flat_map(|query| query.headings()).collect();
        let style =
            ProgressStyle::with_template("{bar:30.cyan} {human_pos} of {human_len} projects, {per_sec}, {eta} left");
        let mut books = Books {
            bar: ProgressBar::new(names.len() as u64).with_style(style.unwrap_or(ProgressStyle::default_bar())),
            names: names.into_iter(),
            database: out.filter(|out| *out != "-").map(|out| Database::open(out, &tables)).transpose()?,
            is_streaming,
            limits: orders.limits(),
            logged_at: Instant::now(),
            counts: [0; 4],
            unchanged: 0,
            errors: 0,
        };
        let led = batch::lead(&mut books, &orders, options.workers, cluster.as_deref());
        books.bar.finish_and_clear();
        led.and_then(|()| books.sum_up())
    })
}

impl Books {
    fn sum_up(&self) -> Result<u8, Failure> {
        let Books { counts: [ok, timeout, memory, failed], unchanged, errors, .. } = self;
        let all: u64 = self.counts.iter().sum();
        let line = format!(
            "projects: {all} ({unchanged} unchanged); {ok} ok, {timeout} timeout, {memory} memory, {failed} failed; errors found: {errors}"
        );
        if self.is_streaming { writeln!(io::stderr(), "{line}") } else { writeln!(io::stdout(), "{line}") }?;
        Ok(if self.counts[Status::Ok as usize] == all && *errors == 0 { 0 } else { FOUND_ERRORS })
    }
}

pub(super) fn merge(sources: &[PathBuf], out: &Path) -> Result<(), Failure> {
    sources.iter().try_for_each(|source| source.metadata().map(drop).map_err(|error| Error::path(source, error)))?;
    let mut database = Database::open(out, &[])?;
    let spinner = Spinner::start(Progress::default());
    let count = sources.iter().map(|source| database.merge(source)).sum::<Result<usize, _>>()?;
    drop(spinner);
    Ok(writeln!(io::stdout(), "projects merged: {count}")?)
}

pub(super) fn summary(database: &Path, format: Format) -> Result<(), Failure> {
    let (summary, mut out) = (batch::summary::read(database)?, io::stdout().lock());
    match format {
        Format::Text => write!(out, "{}", printable(&summary.to_string()))?,
        Format::Json => write_json(&mut out, &summary)?,
    }
    Ok(())
}
