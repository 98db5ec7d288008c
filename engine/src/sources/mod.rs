//! The salsa layer: from file texts to the facts that an edit changed.

mod disk;
mod queries;

use std::any::Any;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashSet;

use crate::Changes;
pub use disk::{Entry, Reader};
use queries::Database;

/// Syntax trees are walked by recursion, and generated code nests deeply. Untouched stack costs no memory.
const STACK_BYTES: usize = 1 << 30;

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
}

/// The files of one analysis, as they are on disk or as an editor has them.
pub struct Sources {
    database: Database,
    pool: rayon::ThreadPool,
    modules: BTreeMap<PathBuf, Module>,
    progress: Arc<AtomicU64>,
}

impl Sources {
    /// Lowers files on `threads` threads, and counts them in `progress`.
    pub fn new(frontend: Arc<dyn Frontend>, threads: usize, progress: Arc<AtomicU64>) -> std::io::Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
        let pool = pool.map_err(std::io::Error::other)?;
        Ok(Self { database: Database::new(frontend), pool, modules: BTreeMap::new(), progress })
    }

    /// Lays `text` over the file at an absolute `path`. `None` hides the file.
    pub fn overlay(&mut self, path: &Path, text: Option<Arc<[u8]>>) {
        self.database.overlay(path, text);
    }

    pub fn modules(&self) -> &BTreeMap<PathBuf, Module> {
        &self.modules
    }

    /// All facts as of the last [`Sources::refresh`].
    pub fn facts(&self) -> Vec<Arc<Changes>> {
        self.modules.values().flat_map(|module| facts(Some(module))).flatten().cloned().collect()
    }

    /// Follows requests from `entries`, and tells what has changed since the last call.
    pub fn refresh(&mut self, entries: &[PathBuf]) -> Refreshed {
        let walk = Walk { seen: Mutex::default(), modules: Mutex::default(), progress: &self.progress };
        let database = self.database.clone();
        self.pool.scope(|scope| walk.visit(scope, database, entries));
        let old = std::mem::replace(&mut self.modules, std::mem::take(&mut disk::lock(&walk.modules)));

        let mut refreshed = Refreshed::default();
        for path in self.modules.keys().chain(old.keys().filter(|path| !self.modules.contains_key(*path))) {
            let (old, new) = (old.get(path), self.modules.get(path));
            if old.zip(new).is_some_and(|(old, new)| {
                Arc::ptr_eq(&old.lowered, &new.lowered) && Arc::ptr_eq(&old.linked, &new.linked)
            }) {
                continue;
            }
            refreshed.files.push(path.clone());
            refreshed.changes.extend(facts(old).into_iter().zip(facts(new)).filter_map(|pair| match pair {
                (None, new) => new.cloned(),
                (Some(old), new) => Some(Arc::new(new.map_or(&Changes::default(), |new| new).since(old))),
            }));
        }
        refreshed
    }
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
                let module = database.module(&path);
                self.progress.fetch_add(1, Ordering::Relaxed);
                self.visit(scope, database, &module.linked.files);
                disk::lock(&self.modules).insert(path, module);
            });
        }
    }
}
