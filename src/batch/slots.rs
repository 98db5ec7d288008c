//! Keeps child processes at work, and turns a timeout or a crash into a project's record.

use std::io::{BufRead, BufReader, Write};
use std::num::NonZeroUsize;
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::worker::{COMMAND, Reply};
use super::{Job, Orders, Outcome, Record, Status, encode};

/// For a child to compile the rules.
const START_UP: Duration = Duration::from_secs(120);

struct Child {
    process: std::process::Child,
    replies: Receiver<Reply>,
    is_fresh: bool,
}

impl Drop for Child {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

impl Child {
    fn start(orders: &Orders) -> Result<Child, String> {
        let (input, output) = (Stdio::piped(), Stdio::piped());
        let spawn =
            |program| Command::new(program).arg(COMMAND).stdin(input).stdout(output).stderr(Stdio::null()).spawn();
        let mut process =
            std::env::current_exe().and_then(spawn).map_err(|error| format!("cannot start a worker: {error}"))?;
        let (output, (deliver, replies)) = (process.stdout.take(), channel());
        std::thread::spawn(move || {
            let lines = output.into_iter().flat_map(|output| BufReader::new(output).lines().map_while(Result::ok));
            lines.map_while(|line| serde_json::from_str(&line).ok()).try_for_each(move |reply| deliver.send(reply))
        });
        let mut child = Child { process, replies, is_fresh: true };
        child.send(orders);
        match child.replies.recv_timeout(START_UP) {
            Ok(Reply::Ready) => Ok(child),
            Ok(Reply::Stopped(_, cause)) => Err(format!("cannot start a worker: {cause}")),
            _ => Err(format!("cannot start a worker: {}", child.ending())),
        }
    }

    /// If it cannot be written to, it has ended, which shows when it is read.
    fn send(&mut self, message: &impl serde::Serialize) {
        _ = self.process.stdin.as_mut().map(|input| input.write_all(&[encode(message), vec![b'\n']].concat()));
    }

    fn ending(&mut self) -> String {
        _ = self.process.kill();
        self.process.wait().map_or_else(|error| error.to_string(), |status| format!("its process ended with {status}"))
    }

    /// The outcome and whether the child can take another job, or else the record of why it stopped.
    fn work(&mut self, job: &Job, timeout: Duration) -> Result<(Outcome, bool), Box<Record>> {
        let (start, mut record) = (Instant::now(), Box::new(Record { name: job.name.clone(), ..Record::default() }));
        self.send(job);
        let (status, reason) = loop {
            match self.replies.recv_timeout(timeout.saturating_sub(start.elapsed())) {
                Ok(Reply::Ready) => {}
                Ok(Reply::Opened(known)) => record = known,
                Ok(Reply::Done { outcome, is_spent }) => return Ok((outcome, !is_spent)),
                Ok(Reply::Stopped(status, reason)) => break (status, reason),
                Err(RecvTimeoutError::Timeout) => {
                    break (Status::Timeout, format!("it took more than {} s", timeout.as_secs_f64()));
                }
                Err(RecvTimeoutError::Disconnected) => break (Status::Failed, self.ending()),
            }
        };
        (record.status, record.reason, record.seconds) = (status, Some(reason), start.elapsed().as_secs_f64());
        Err(record)
    }
}

fn attend(slot: &mut Option<Child>, job: &Job, orders: &Orders) -> Result<Outcome, String> {
    let mut has_crashed = false;
    loop {
        let mut child = slot.take().map_or_else(|| Child::start(orders), Ok)?;
        let is_fresh = std::mem::take(&mut child.is_fresh);
        match child.work(job, orders.timeout) {
            Ok((outcome, goes_on)) => {
                *slot = goes_on.then_some(child);
                return Ok(outcome);
            }
            // The memory may have been another project's, and the signal may have come from outside.
            Err(record) if record.status == Status::Memory && !is_fresh => {}
            Err(record) if record.status == Status::Failed && !std::mem::replace(&mut has_crashed, true) => {}
            Err(record) => return Ok(Outcome::Analysed(record)),
        }
    }
}

/// Each slot reports once when it starts and once after each job, and then takes one job from what is returned.
pub(super) fn start(
    orders: &Orders,
    count: NonZeroUsize,
    report: impl Fn(Result<Option<Outcome>, String>) + Clone + Send + 'static,
) -> Sender<Job> {
    let (sender, jobs) = channel();
    let jobs = Arc::new(Mutex::new(jobs));
    for _ in 0..count.get() {
        let (jobs, orders, report) = (jobs.clone(), orders.clone(), report.clone());
        std::thread::spawn(move || {
            let (mut child, next) = (None, || jobs.lock().ok()?.recv().ok());
            report(Ok(None));
            std::iter::from_fn(next).for_each(|job| report(attend(&mut child, &job, &orders).map(Some)));
        });
    }
    sender
}
