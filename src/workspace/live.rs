//! A workspace that lives on while its files and its settings change.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use super::Workspace;
use super::watcher::Watcher;
use crate::answers::Error;
use crate::project::{Entries, Options, Scope, Settings, is_source};
use crate::script::Analysis;

/// A client that has been silent for this long is taken to be thinking.
const PAUSE: Duration = Duration::from_millis(300);

pub(crate) struct Live {
    scope: Scope,
    pub workspace: Workspace,
}

impl Live {
    pub fn open(scope: Scope, options: Options) -> Result<Live, Error> {
        let settings = scope.settings()?;
        Live::start(scope.entries(&settings)?, settings, scope, options)
    }

    /// The same, but does without settings that are wrong, and says what is wrong with them.
    pub fn open_leniently(scope: Scope, options: Options) -> Result<(Live, Option<Error>), Error> {
        let (entries, settings, problem) = match scope.settings().and_then(|it| Ok((scope.entries(&it)?, it))) {
            Ok((entries, settings)) => (entries, settings, None),
            Err(error) => (scope.entries(&Settings::default())?, Settings::default(), Some(error)),
        };
        Ok((Live::start(entries, settings, scope, options)?, problem))
    }

    fn start(entries: Entries, settings: Settings, scope: Scope, options: Options) -> Result<Live, Error> {
        let options = Options { settings, incremental: true, keeps_last_good: true, ..options };
        Ok(Live { scope, workspace: Workspace::with_entries(entries, options)? })
    }

    /// Reads the disk again at and below these absolute paths. If the settings are now wrong, the old ones stay.
    pub fn reread(&mut self, paths: &BTreeSet<PathBuf>) -> Result<(), Error> {
        self.workspace.reread(paths);
        let settings = self.scope.settings()?;
        let Workspace { analysis, twin, .. } = &mut self.workspace;
        if settings.source != analysis.options.settings.source {
            analysis.entries.replace(self.scope.entries(&settings)?, &settings);
            if analysis.scripts.set_resolution(&analysis.options.resolution(&settings)) {
                analysis.sources.forget_unused();
            }
            (analysis.options.settings, analysis.has_stale_roles, *twin) = (settings, true, None);
        }
        Ok(())
    }

    /// Makes entries of the scripts among these that no entry leads to, for as long as they have overlays.
    pub fn adopt<'a>(&mut self, paths: impl Iterator<Item = &'a PathBuf>) -> Result<(), Error> {
        self.workspace.refresh()?;
        let Analysis { sources, entries, options, .. } = &mut self.workspace.analysis;
        let strays = paths.filter(|path| is_source(path) && !sources.modules().contains_key(*path));
        strays.for_each(|path| entries.open(path, &options.settings));
        Ok(())
    }

    /// Takes in all changes, and watches what they bring in. A file may change before its watch begins, so that is
    /// read once more.
    pub fn catch_up(&mut self, watcher: &mut Watcher) -> Result<(), Error> {
        loop {
            let refreshed = self.workspace.refresh();
            let unseen = watcher.follow(&self.workspace.analysis)?;
            if refreshed.is_err() || unseen.is_empty() {
                return refreshed.map(drop);
            }
            self.workspace.reread(&unseen);
        }
    }

    pub fn wants_pause(&self) -> bool {
        let Workspace { analysis, twin, .. } = &self.workspace;
        analysis.runner.is_provisional()
            || analysis.runner.holds_question()
            || twin.iter().any(|it| it.analysis.runner.holds_question())
    }

    /// Takes back the last question, or gets ready for more edits after one that made the rules start again.
    fn use_pause(&mut self) {
        let Workspace { analysis, twin, .. } = &mut self.workspace;
        // A failure comes again with the next request.
        twin.iter_mut().map(|it| &mut it.analysis).chain([&mut *analysis]).for_each(|it| _ = it.runner.feed(&[]));
        if analysis.runner.is_provisional() {
            analysis.runner.restart(true);
            _ = self.workspace.settle();
        }
    }

    /// Waits for the next event.
    pub fn next<Event>(&mut self, events: &Receiver<Event>) -> Option<Event> {
        if self.wants_pause() {
            match events.recv_timeout(PAUSE) {
                Err(RecvTimeoutError::Timeout) => self.use_pause(),
                received => return received.ok(),
            }
        }
        events.recv().ok()
    }

    /// Makes all results current, and returns how many facts changed.
    pub fn settle(&mut self) -> Result<usize, Error> {
        let changed = self.workspace.refresh()?;
        self.workspace.settle()?;
        Ok(changed)
    }
}
