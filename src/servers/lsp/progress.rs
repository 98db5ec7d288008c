//! Shows in the editor that the first analysis goes on.

use std::io;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use serde_json::{Value, json};

use super::wire::{ask, notify};
use crate::project::Progress;

/// The progress's token, and the id of the request for it.
pub(super) const TOKEN: &str = "isopath/loading";

const INTERVAL: Duration = Duration::from_millis(500);

pub(super) fn ask_leave() -> io::Result<()> {
    ask(TOKEN, "window/workDoneProgress/create", json!({ "token": TOKEN }))
}

pub(super) fn show(progress: &Progress, work: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    let send = |value: Value| notify("$/progress", json!({ "token": TOKEN, "value": value }));
    send(json!({ "kind": "begin", "title": "isopath", "message": "reading" }))?;
    std::thread::scope(|scope| {
        let (_stop, stopped) = channel::<()>();
        scope.spawn(move || {
            while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let message = format!("analysing {} files", progress.files.load(Ordering::Relaxed));
                _ = send(json!({ "kind": "report", "message": message }));
            }
        });
        work()
    })?;
    send(json!({ "kind": "end" }))
}
