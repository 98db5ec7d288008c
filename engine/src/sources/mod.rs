//! The salsa layer: from file texts to the facts that an edit changed.

mod disk;
mod queries;
mod walk;

use std::any::Any;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use rustc_hash::FxHashSet;

use crate::program::Changes;
use disk::Probe;
pub use disk::{Answer, Entry, MAX_FILE_BYTES, Question, Reader, file_of, is_outline, outline_of, read_bounded};
use queries::Database;
pub use walk::{Chooser, Walker};

/// Syntax trees are walked by recursion, and generated code nests deeply. Untouched stack costs no memory.
pub const STACK_BYTES: usize = if cfg!(debug_assertions) { 1 << 30 } else { 1 << 28 };

/// A source language.
pub trait Frontend: Send + Sync + 'static {
    /// What one file says, from its path and its bytes alone.
    fn lower(&self, path: &Path, bytes: Result<&Arc<[u8]>, &str>) -> Lowered;

    /// Which files the requests of the file at `path` name. It reads the file system only through `reader`.
    fn link(&self, path: &Path, requests: &[Request], reader: &Reader) -> Linked;
}

/// A file's mention of other files. What its fields mean is up to the frontend.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Request {
    pub specifier: String,
    pub kind: u8,
}

pub struct Lowered {
    pub facts: Arc<Changes>,
    pub requests: Vec<Request>,
    /// Whether the text is malformed, as it is while somebody types.
    pub is_broken: bool,
    /// What answers need and rules do not, such as spans.
    pub notes: Arc<dyn Any + Send + Sync>,
}

#[derive(Debug, Default, PartialEq)]
pub struct Linked {
    pub facts: Arc<Changes>,
    /// Each file that a request names, after the index of that request.
    pub files: Vec<(usize, PathBuf)>,
    /// The requests that name nothing, by index, and why.
    pub failures: Vec<(usize, String)>,
}

impl Linked {
    pub fn paths(&self) -> impl DoubleEndedIterator<Item = &PathBuf> {
        self.files.iter().map(|(_, path)| path)
    }
}

pub type Modules = BTreeMap<PathBuf, Module>;

/// A file that is analysed.
#[derive(Clone)]
pub struct Module {
    pub lowered: Arc<Lowered>,
    pub linked: Arc<Linked>,
    /// The file's present text, if that is broken and the rest is from its last good one.
    pub broken: Option<Arc<Lowered>>,
    text: Answer,
}

impl Module {
    fn is_same(&self, other: &Module) -> bool {
        Arc::ptr_eq(&self.lowered, &other.lowered)
            && Arc::ptr_eq(&self.linked, &other.linked)
            && self.broken.as_ref().map(Arc::as_ptr) == other.broken.as_ref().map(Arc::as_ptr)
    }
}

/// The files of one analysis, as they are on disk or as an editor has them.
pub struct Sources {
    /// Whether a file that breaks keeps the facts of its last good text.
    pub keeps_last_good: bool,
    database: Database,
    pool: Arc<rayon::ThreadPool>,
    modules: Modules,
    /// Until its first refresh, the broken modules of the sources that it is a fork of.
    inherited: Modules,
    /// The files whose text has changed since the last refresh.
    edited: BTreeSet<PathBuf>,
    /// Whether any other change may have altered which files are analysed.
    needs_choice: bool,
    progress: Arc<AtomicU64>,
}

impl Sources {
    /// Lowers files on `threads` threads, and counts them in `progress`.
    pub fn new(frontend: Arc<dyn Frontend>, threads: usize, progress: Arc<AtomicU64>) -> std::io::Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
        let (pool, database) = (Arc::new(pool.map_err(std::io::Error::other)?), Database::new(frontend));
        let (modules, inherited, edited) = Default::default();
        Ok(Self { keeps_last_good: false, database, pool, modules, inherited, edited, needs_choice: true, progress })
    }

    /// Sources that see the same files, overlays included, and have no modules yet.
    pub fn fork(&self) -> Self {
        let broken = self.modules.iter().filter(|(_, module)| module.broken.is_some());
        Self {
            keeps_last_good: self.keeps_last_good,
            database: self.database.fork(),
            pool: self.pool.clone(),
            modules: Modules::new(),
            inherited: broken.map(|(path, module)| (path.clone(), module.clone())).collect(),
            edited: BTreeSet::new(),
            needs_choice: true,
            progress: self.progress.clone(),
        }
    }

    /// Hides all that is outside a folder. That must be said before anything is read.
    pub fn confine(&mut self, folder: &Path) {
        _ = self.database.disk().bounds.set(folder.to_owned());
    }

    /// Frees what was lowered for files that are no modules. The others are lowered again when they are next chosen.
    pub fn forget_unused(&mut self) {
        (self.database, self.needs_choice) = (self.database.fork(), true);
    }

    /// Makes the next refresh choose the modules anew.
    pub fn choose_again(&mut self) {
        self.needs_choice = true;
    }

    /// Lays `text` over the file at an absolute `path`. `None` hides the file.
    pub fn overlay(&mut self, path: &Path, text: Option<Arc<[u8]>>) {
        self.database.disk().overlay(path, text);
        self.ask_again(around(path));
    }

    pub fn remove_overlay(&mut self, path: &Path) {
        self.database.disk().remove_overlay(path);
        self.ask_again(around(path));
    }

    /// Reads again what is at or below these absolute paths.
    pub fn reread(&mut self, paths: &BTreeSet<PathBuf>) {
        let below = self.database.probes(|probed| probed.ancestors().any(|above| paths.contains(above)));
        self.ask_again(paths.iter().flat_map(|path| around(path)).chain(below).collect::<FxHashSet<_>>());
    }

    fn ask_again(&mut self, probes: impl IntoIterator<Item = Probe>) {
        for probe in probes {
            if self.database.ask_again(&probe) {
                self.needs_choice |= self.database.is_consulted(&probe);
                if probe.0 == Question::Bytes {
                    self.edited.insert(probe.1.into());
                }
            }
        }
    }

    pub fn modules(&self) -> &Modules {
        &self.modules
    }

    /// All that the file system was asked, with its answers, in no order. The facts depend on nothing else.
    pub fn observations(&self) -> impl Iterator<Item = (Question, PathBuf, Answer)> {
        self.database
            .disk()
            .answers()
            .into_iter()
            .map(|((question, path), answer)| (question, file_of(path.as_ref()).into(), answer))
    }

    pub fn observation_count(&self) -> usize {
        self.database.disk().answer_count()
    }

    /// All facts as of the last [`Sources::refresh`].
    pub fn facts(&self) -> Vec<Arc<Changes>> {
        self.modules.values().flat_map(|module| facts(Some(module))).flatten().cloned().collect()
    }

    /// Tells what has changed since the last call.
    ///
    /// An edit that leaves a file's imports alone touches no other file, and the `chooser` does not choose again.
    pub fn refresh(&mut self, chooser: &mut impl Chooser) -> Refreshed {
        let mut found: Vec<(PathBuf, Option<Module>)> = Vec::new();
        let modules = self.take_edits(chooser).unwrap_or_else(|| {
            let walker = self.walker();
            let chosen = chooser.choose(&walker);
            self.database.consult(&walker.reader);
            found.extend(
                self.modules.keys().filter(|path| !chosen.contains_key(*path)).map(|path| (path.clone(), None)),
            );
            chosen
        });
        found.extend(modules.into_iter().map(|(path, module)| (path, Some(module))));
        self.inherited.clear();

        let mut refreshed = Refreshed::default();
        for (path, new) in found {
            let old = self.modules.get(&path);
            if old.zip(new.as_ref()).is_some_and(|(old, new)| old.is_same(new)) {
                continue;
            }
            refreshed.changes.extend(facts(old).into_iter().zip(facts(new.as_ref())).filter_map(|pair| match pair {
                (None, new) => new.cloned(),
                (Some(old), new) => Some(Arc::new(new.map_or(&Changes::default(), |new| new).since(old))),
            }));
            match new {
                Some(new) => {
                    self.database.update_stand_in(&path, &new);
                    self.modules.insert(path.clone(), new)
                }
                None => self.modules.remove(&path),
            };
            refreshed.files.push(path);
        }
        refreshed
    }

    fn walker(&self) -> Walker<'_> {
        Walker {
            database: self.database.clone(),
            pool: &self.pool,
            last_good: if self.keeps_last_good { vec![&self.modules, &self.inherited] } else { Vec::new() },
            progress: &self.progress,
            reader: self.database.reader(),
        }
    }

    /// The modules that were edited since the last call, unless that or another change calls for a new choice.
    fn take_edits(&mut self, chooser: &impl Chooser) -> Option<Modules> {
        let mut paths = Vec::from_iter(std::mem::take(&mut self.edited));
        if std::mem::take(&mut self.needs_choice)
            || paths.iter().any(|it| chooser.reconsiders(it, &self.database.text(it)))
        {
            return None;
        }
        // A file that was tried and passed over may now have other requests.
        if paths.extract_if(.., |path| !self.modules.contains_key(path)).count() > 0 {
            return None;
        }
        let edited = self.walker().modules(&paths);
        let keeps_requests = |(path, new): (&PathBuf, &Module)| {
            let old = &self.modules[path];
            new.linked.files == old.linked.files && new.lowered.requests == old.lowered.requests
        };
        edited.iter().all(keeps_requests).then_some(edited)
    }
}

/// The probes whose answers may change when the file at `path` is written, made or removed.
fn around(path: &Path) -> impl Iterator<Item = Probe> {
    let above = path.ancestors().flat_map(|path| [(Question::Entry, path.into()), (Question::Listing, path.into())]);
    let contents = |path: PathBuf| [Question::Bytes, Question::Size].map(|question| (question, path.clone().into()));
    above.chain([path.to_owned(), outline_of(path)].into_iter().flat_map(contents))
}

#[derive(Default)]
pub struct Refreshed {
    /// The files that are new, gone, or were lowered or linked again.
    pub files: Vec<PathBuf>,
    pub changes: Vec<Arc<Changes>>,
}

fn facts(module: Option<&Module>) -> [Option<&Arc<Changes>>; 2] {
    [module.map(|module| &module.lowered.facts), module.map(|module| &module.linked.facts)]
}
