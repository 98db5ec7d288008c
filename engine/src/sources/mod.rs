//! The salsa layer: from file texts to the facts that an edit changed.

mod disk;
mod queries;

use std::any::Any;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashSet;

use crate::Changes;
use disk::Probe;
pub use disk::{Answer, Entry, MAX_FILE_BYTES, Question, Reader, read_bounded};
use queries::Database;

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
    pub files: Vec<PathBuf>,
    /// The requests that name nothing, by index, and why.
    pub failures: Vec<(usize, String)>,
}

/// A file that the entries reach.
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
    pool: rayon::ThreadPool,
    entries: Vec<PathBuf>,
    modules: BTreeMap<PathBuf, Module>,
    /// The modules whose text has changed since the last refresh.
    edited: BTreeSet<PathBuf>,
    /// Whether any other change may have altered which files the entries reach.
    needs_walk: bool,
    progress: Arc<AtomicU64>,
}

impl Sources {
    /// Lowers files on `threads` threads, and counts them in `progress`.
    pub fn new(frontend: Arc<dyn Frontend>, threads: usize, progress: Arc<AtomicU64>) -> std::io::Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
        let (pool, database) = (pool.map_err(std::io::Error::other)?, Database::new(frontend));
        let (entries, modules, edited) = Default::default();
        Ok(Self { keeps_last_good: false, database, pool, entries, modules, edited, needs_walk: false, progress })
    }

    /// Hides all that is outside a folder. That must be said before anything is read.
    pub fn confine(&mut self, folder: &Path) {
        _ = self.database.disk().bounds.set(folder.to_owned());
    }

    pub fn set_entries(&mut self, entries: Vec<PathBuf>) {
        (self.entries, self.needs_walk) = (entries, true);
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
                self.needs_walk |= self.database.is_consulted(&probe);
                if probe.0 == Question::Bytes {
                    self.edited.insert(probe.1.into());
                }
            }
        }
    }

    pub fn modules(&self) -> &BTreeMap<PathBuf, Module> {
        &self.modules
    }

    /// All that the file system was asked, with its answers, in no order. The facts depend on nothing else.
    pub fn observations(&self) -> impl Iterator<Item = (Question, PathBuf, Answer)> {
        self.database.disk().answers().into_iter().map(|((question, path), answer)| (question, path.into(), answer))
    }

    pub fn observation_count(&self) -> usize {
        self.database.disk().answer_count()
    }

    /// All facts as of the last [`Sources::refresh`].
    pub fn facts(&self) -> Vec<Arc<Changes>> {
        self.modules.values().flat_map(|module| facts(Some(module))).flatten().cloned().collect()
    }

    /// Follows requests from the entries, and tells what has changed since the last call.
    ///
    /// An edit that leaves a file's imports alone touches no other file.
    pub fn refresh(&mut self) -> Refreshed {
        let edited: Vec<_> = std::mem::take(&mut self.edited).into_iter().collect();
        let edited = if self.needs_walk { BTreeMap::new() } else { self.walk(&edited, false) };
        let imports_differ = edited.iter().any(|(path, new)| new.linked.files != self.modules[path].linked.files);
        let mut found: Vec<(PathBuf, Option<Module>)> = Vec::new();
        let modules = if std::mem::take(&mut self.needs_walk) || imports_differ {
            let reached = self.walk(&self.entries, true);
            let gone = self.modules.keys().filter(|path| !reached.contains_key(*path));
            found.extend(gone.map(|path| (path.clone(), None)));
            reached
        } else {
            edited
        };
        found.extend(modules.into_iter().map(|(path, module)| (path, Some(module))));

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

    /// The modules that `paths` lead to, or else those of them that are known.
    fn walk(&self, paths: &[PathBuf], follows_requests: bool) -> BTreeMap<PathBuf, Module> {
        let paths: Vec<_> =
            paths.iter().filter(|path| follows_requests || self.modules.contains_key(*path)).cloned().collect();
        let last_good = self.keeps_last_good.then_some(&self.modules);
        let (seen, modules) = Default::default();
        let walk = Walk { seen, modules, last_good, follows_requests, progress: &self.progress };
        if !paths.is_empty() {
            let database = self.database.clone();
            self.pool.scope(|scope| walk.visit(scope, database, &paths));
        }
        std::mem::take(&mut disk::lock(&walk.modules))
    }
}

/// The probes whose answers may change when the file at `path` is written, made or removed.
fn around(path: &Path) -> impl Iterator<Item = Probe> {
    let above = path.ancestors().flat_map(|path| [(Question::Entry, path.into()), (Question::Listing, path.into())]);
    above.chain([(Question::Bytes, path.into())])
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

/// Visits files in parallel, each as soon as another is found to request it.
struct Walk<'a> {
    seen: Mutex<FxHashSet<PathBuf>>,
    modules: Mutex<BTreeMap<PathBuf, Module>>,
    last_good: Option<&'a BTreeMap<PathBuf, Module>>,
    follows_requests: bool,
    progress: &'a AtomicU64,
}

impl Walk<'_> {
    fn visit<'scope>(&'scope self, scope: &rayon::Scope<'scope>, database: Database, paths: &[PathBuf]) {
        for path in paths {
            if !disk::lock(&self.seen).insert(path.clone()) {
                continue;
            }
            let (database, path) = (database.clone(), path.clone());
            scope.spawn(move |scope| {
                let module = database.module(&path, self.last_good.and_then(|modules| modules.get(&path)));
                self.progress.fetch_add(1, Ordering::Relaxed);
                if self.follows_requests {
                    self.visit(scope, database, &module.linked.files);
                }
                disk::lock(&self.modules).insert(path, module);
            });
        }
    }
}
