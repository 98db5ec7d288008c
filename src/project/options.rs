use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use isopath_engine::{Cluster, History, MAX_ROUNDS, RunOptions};
use isopath_frontends::script::Resolution;

use super::baseline::Baseline;
use super::language::Language;
use super::paths::real_path;
use super::settings::{Packages, Settings};
use crate::answers::Error;

pub(crate) const MAX_ROWS: u64 = 200_000_000;

/// The usual machines of CI services have twice this or more.
pub(crate) const MAX_MEMORY: u64 = 4 << 30;

/// How a [`Workspace`](crate::Workspace) is analysed, or a [`Datalog`](crate::Datalog) program is run.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) workers: NonZeroUsize,
    /// Whether their number is the default, so that a run may do with fewer.
    pub(crate) may_spare_workers: bool,
    pub(crate) dependencies: bool,
    pub(crate) strict: bool,
    /// The file of the findings that are hidden, if it is not the one that the settings name.
    pub(crate) baseline: Option<PathBuf>,
    pub(crate) ignores_baseline: bool,
    pub(crate) incremental: bool,
    /// Whether a file that stops parsing keeps the facts of its last good text.
    pub(crate) keeps_last_good: bool,
    pub(crate) stats: bool,
    pub(crate) profile: bool,
    pub(crate) settings: Settings,
    pub(crate) idl: Vec<PathBuf>,
    pub(crate) includes: Vec<PathBuf>,
    pub(crate) python_path: Vec<PathBuf>,
    /// Whether the rules for Python are compiled.
    pub(crate) has_python: bool,
    /// That of the entries, if the user gave one.
    pub(crate) language: Option<Language>,
    /// If it is not given, the settings decide.
    pub(crate) packages: Option<Packages>,
    pub(crate) purpose: Purpose,
    /// The files that the present question is about.
    pub(crate) asked: BTreeSet<PathBuf>,
    /// The names of the packages that may hold its targets. Those that lead to one are read from source.
    pub(crate) targets: BTreeSet<String>,
    /// Whether all the builds in a package of a batch are analysed.
    pub(crate) reads_copies: bool,
    pub(crate) max_rows: u64,
    pub(crate) max_memory: Option<u64>,
    /// After so many rows it gives up some precision, if it can, though memory is left.
    pub(crate) patience: Option<u64>,
    pub(crate) max_rounds: u32,
    pub(crate) progress: Progress,
    /// The processes that this one leads.
    pub(crate) cluster: Option<Arc<Cluster>>,
}

/// What a workspace is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// It has a check's budget, and hands other questions to a second workspace where theirs is larger.
    #[default]
    Anything,
    /// It has a check's budget for all its answers.
    Check,
    Questions,
}

/// Counters that another thread may show while the work goes on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Progress {
    pub files: Arc<AtomicU64>,
    pub rows: Arc<AtomicU64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            workers: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
            may_spare_workers: true,
            dependencies: false,
            strict: false,
            baseline: None,
            ignores_baseline: false,
            incremental: true,
            keeps_last_good: false,
            stats: false,
            profile: false,
            settings: Settings::default(),
            idl: Vec::new(),
            includes: Vec::new(),
            python_path: Vec::new(),
            has_python: true,
            language: None,
            packages: None,
            purpose: Purpose::default(),
            asked: BTreeSet::new(),
            targets: BTreeSet::new(),
            reads_copies: false,
            max_rows: MAX_ROWS,
            max_memory: None,
            patience: None,
            max_rounds: MAX_ROUNDS,
            progress: Progress::default(),
            cluster: None,
        }
    }
}

impl Options {
    /// How many threads work at once. The default is up to one for each core. No answer depends on it.
    pub fn workers(self, workers: NonZeroUsize) -> Self {
        Self { workers, may_spare_workers: false, ..self }
    }

    /// Whether findings are reported in `node_modules` too. The default is no.
    pub fn dependencies(self, dependencies: bool) -> Self {
        Self { dependencies, ..self }
    }

    /// Whether obligations that are neither proved nor refuted are findings. The default is no.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Whether the analysis keeps what it needs to follow updates. The default is yes.
    ///
    /// Without that, the first answer comes sooner and takes less memory, and each update starts it again.
    pub fn incremental(self, incremental: bool) -> Self {
        Self { incremental, ..self }
    }

    /// Web IDL files, or folders of them, that describe the platform. They are read when a workspace is opened.
    pub fn idl(self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        Self { idl: paths.into_iter().map(|path| path.as_ref().to_owned()).collect(), ..self }
    }

    /// Where else the libraries that a `#use` names are looked for.
    pub fn include(self, folders: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        Self { includes: folders.into_iter().map(|folder| folder.as_ref().to_owned()).collect(), ..self }
    }

    /// Where else the modules that Python imports are looked for, before the folders that the settings name.
    pub fn python_path(self, folders: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        Self { python_path: folders.into_iter().map(|folder| real_path(folder.as_ref())).collect(), ..self }
    }

    pub(crate) fn resolution(&self, settings: &Settings) -> Resolution {
        let python_path = [&self.python_path[..], &settings.resolution.python_path].concat();
        Resolution { python_path, ..settings.resolution.clone() }
    }

    /// How many rows the rules may derive from one set of changes before they give up. The default is 200 million.
    pub fn max_rows(self, max_rows: u64) -> Self {
        Self { max_rows, ..self }
    }

    /// How many bytes the analysis may take. Near that it gives up precision, and says so in [`NotRead`](crate::NotRead).
    ///
    /// The default is 4 GiB, or no limit if [`Options::max_rows`] is set above its own default.
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: Some(bytes), ..self }
    }

    /// How the packages that the program imports are read. The default is [`Packages::Auto`].
    pub fn packages(self, packages: Packages) -> Self {
        Self { packages: Some(packages), ..self }
    }

    /// The file of the findings that are hidden, unless none is named or one that the settings name is not there yet.
    pub(crate) fn baseline(&self) -> Result<Option<Baseline>, Error> {
        let path = self.baseline.as_ref().or(self.settings.baseline.as_ref().filter(|path| path.exists()));
        path.filter(|_| !self.ignores_baseline).map(|path| Baseline::read(path)).transpose()
    }

    pub(crate) fn package_mode(&self) -> Packages {
        self.packages.unwrap_or(self.settings.packages)
    }

    pub(crate) fn memory_limit(&self) -> u64 {
        self.max_memory.unwrap_or(if self.max_rows > MAX_ROWS { u64::MAX } else { MAX_MEMORY })
    }

    /// How many rounds a recursion in your own rules may take before it is given up. The default is 500,000.
    pub fn max_rounds(self, max_rounds: u32) -> Self {
        Self { max_rounds, ..self }
    }

    pub(crate) fn history(&self) -> History {
        if self.incremental { History::Keep } else { History::Discard }
    }

    /// A small run that lasts gets one worker by default. Its edits are quicker if no worker waits for another.
    pub(crate) fn workers_for(&self, is_small_and_lasting: bool) -> NonZeroUsize {
        if is_small_and_lasting && self.may_spare_workers { NonZeroUsize::MIN } else { self.workers }
    }

    /// The limit on rounds is for users' rules. The built-in ones always end.
    pub(crate) fn run_built_in(&self, history: History) -> RunOptions {
        RunOptions { max_rounds: 8 * MAX_ROUNDS, ..self.run(history) }
    }

    pub(crate) fn run(&self, history: History) -> RunOptions {
        let Options { profile: timed, max_rows, max_rounds, .. } = *self;
        RunOptions {
            timed,
            max_rows,
            max_bytes: self.memory_limit(),
            max_rounds,
            progress: self.progress.rows.clone(),
            ..RunOptions::new(self.workers, history)
        }
    }
}
