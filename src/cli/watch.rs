//! `isopath check --watch`.

use std::collections::BTreeSet;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use tracing::warn;

use super::Failure;
use super::progress::Spinner;
use crate::answers::Report;
use crate::output::{ReportFormat, findings};
use crate::workspace::{Live, Watcher};

/// A save takes several events, and a branch switch many. They are one change if no pause between them is longer.
const QUIET: Duration = Duration::from_millis(40);
/// Files that never come to rest are checked this often.
const MAX_BURST: Duration = Duration::from_secs(2);

const CLEAR_SCREEN: &str = "\x1b[2J\x1b[H";

/// Goes on until it is killed, or until nobody reads its output.
pub(super) fn run(mut live: Live, format: ReportFormat) -> Result<u8, Failure> {
    let (sender, events) = channel();
    let mut watcher = Watcher::new(move |paths| drop(sender.send(paths)))?;
    let (mut shown, mut started): (Option<Report>, _) = (None, Instant::now());
    loop {
        let spinner = Spinner::start(live.workspace.analysis().options.progress.clone());
        let checked = live.catch_up(&mut watcher).and_then(|()| {
            let has_edits = !live.workspace.analysis().edited.is_empty();
            Ok((live.workspace.check()?, has_edits))
        });
        drop(spinner);
        match checked {
            Ok((report, has_edits)) if has_edits || shown.as_ref() != Some(&report) => {
                show(&live, &report, format, started.elapsed())?;
                shown = Some(report);
            }
            Ok(_) => {}
            Err(error) => warn!("{error}"),
        }
        let Some(first) = live.next(&events) else { return Ok(0) };
        let changed = burst(first, &events);
        started = Instant::now();
        watcher.notice(&changed);
        live.reread(&changed).unwrap_or_else(|error| warn!("{error}"));
    }
}

fn burst(first: Vec<PathBuf>, events: &Receiver<Vec<PathBuf>>) -> BTreeSet<PathBuf> {
    let (mut changed, start) = (BTreeSet::from_iter(first), Instant::now());
    while start.elapsed() < MAX_BURST
        && let Ok(paths) = events.recv_timeout(QUIET)
    {
        changed.extend(paths);
    }
    changed
}

fn show(live: &Live, report: &Report, format: ReportFormat, time: Duration) -> io::Result<()> {
    let (mut text, is_for_people) = (Vec::new(), matches!(format, ReportFormat::Text));
    if is_for_people && io::stdout().is_terminal() {
        text.extend(CLEAR_SCREEN.bytes());
    }
    findings::write(&mut text, report, live.workspace.files(), format)?;
    io::stdout().write_all(&text).and_then(|()| io::stdout().flush())?;
    if is_for_people {
        writeln!(io::stderr(), "checked in {} ms; watching for changes\n", time.as_millis())?;
    }
    super::stats::write(&live.workspace)
}
