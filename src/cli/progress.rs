//! Shows that long work goes on. Nothing is shown for a short run, or where stderr is no terminal.

use std::io::IsTerminal;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use crate::project::Progress;

const PATIENCE: Duration = Duration::from_millis(300);
const FRAME: Duration = Duration::from_millis(80);

pub(super) struct Spinner(Option<(Sender<()>, JoinHandle<()>)>);

impl Spinner {
    pub fn start(progress: Progress) -> Spinner {
        let (stop, stopped) = channel();
        let show = move || {
            // How much there is to do is known only when it is done, so the bar sweeps.
            let style = ProgressStyle::with_template("{spinner:.cyan} {msg} ({elapsed})")
                .unwrap_or(ProgressStyle::default_spinner());
            let frames = ["[=   ]", "[==  ]", "[ == ]", "[  ==]", "[   =]", "[  ==]", "[ == ]", "[==  ]", ""];
            let bar = ProgressBar::new_spinner().with_style(style.tick_strings(&frames));
            let mut wait = PATIENCE;
            while stopped.recv_timeout(std::mem::replace(&mut wait, FRAME)) == Err(RecvTimeoutError::Timeout) {
                let [files, rows] =
                    [&progress.files, &progress.rows].map(|count| HumanCount(count.load(Ordering::Relaxed)));
                bar.set_message(match (files.0, rows.0) {
                    (0, 0) => "working".to_owned(),
                    (_, 0) => format!("reading: {files} files"),
                    (0, _) => format!("deriving: {rows} rows"),
                    _ => format!("analysing {files} files: {rows} rows"),
                });
                bar.tick();
            }
            bar.finish_and_clear();
        };
        Spinner(std::io::stderr().is_terminal().then(|| (stop, std::thread::spawn(show))))
    }
}

impl Drop for Spinner {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}
