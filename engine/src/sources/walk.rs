//! Choosing the modules of an analysis.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashSet;

use super::disk::lock;
use super::queries::Database;
use super::{Module, Modules, Reader};

/// Decides which files are analysed.
pub trait Chooser {
    /// It must learn of the files only through the `walker`.
    fn choose(&mut self, walker: &Walker) -> Modules;

    /// Whether this new text of a file may change the choice, though the file's requests are the same.
    fn reconsiders(&self, path: &Path, text: &[u8]) -> bool;
}

/// Lowers files on demand, in parallel. What it has lowered once costs little the next time.
pub struct Walker<'a> {
    pub(super) database: Database,
    pub(super) pool: &'a rayon::ThreadPool,
    /// Where the last good text of a broken file is looked for, in order.
    pub(super) last_good: Vec<&'a Modules>,
    pub(super) progress: &'a AtomicU64,
    /// A change to anything that is asked here makes the choice stale.
    pub reader: Reader,
}

impl Walker<'_> {
    /// The modules at `paths`, and all that they lead to by way of the files that `follows` accepts.
    pub fn closure(&self, paths: &[PathBuf], follows: impl Fn(&Path) -> bool + Sync) -> Modules {
        let (seen, modules, last_good, progress) = (Mutex::default(), Mutex::default(), &self.last_good, self.progress);
        let walk = Walk { seen, modules, last_good, follows: &follows, progress };
        if !paths.is_empty() {
            let database = self.database.clone();
            self.pool.scope(|scope| walk.visit(scope, database, paths.iter().collect()));
        }
        std::mem::take(&mut lock(&walk.modules))
    }

    /// The modules at `paths` alone.
    pub fn modules(&self, paths: &[PathBuf]) -> Modules {
        self.closure(paths, |_| false)
    }

    /// A file's text, which is empty if it cannot be read. The [`Chooser`] is asked about any change to it.
    pub fn text(&self, path: &Path) -> Arc<[u8]> {
        self.database.text(path)
    }

    /// Maps `items` in parallel, on stacks that are deep enough for any syntax tree.
    pub fn map<T: Sync, U: Send>(&self, items: &[T], map: impl Fn(&T) -> U + Send + Sync) -> Vec<U> {
        use rayon::prelude::*;
        self.pool.install(|| items.par_iter().map(map).collect())
    }
}

/// Visits files in parallel, each as soon as another is found to request it.
struct Walk<'a> {
    seen: Mutex<FxHashSet<PathBuf>>,
    modules: Mutex<BTreeMap<PathBuf, Module>>,
    last_good: &'a [&'a Modules],
    follows: &'a (dyn Fn(&Path) -> bool + Sync),
    progress: &'a AtomicU64,
}

impl Walk<'_> {
    fn visit<'scope>(&'scope self, scope: &rayon::Scope<'scope>, database: Database, paths: Vec<&PathBuf>) {
        for path in paths.into_iter().filter(|&path| lock(&self.seen).insert(path.clone())) {
            let (database, path) = (database.clone(), path.clone());
            scope.spawn(move |scope| {
                let module = database.module(&path, self.last_good.iter().find_map(|modules| modules.get(&path)));
                self.progress.fetch_add(1, Ordering::Relaxed);
                self.visit(scope, database, module.linked.paths().filter(|path| (self.follows)(path)).collect());
                lock(&self.modules).insert(path, module);
            });
        }
    }
}
