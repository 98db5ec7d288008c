//! The salsa inputs and queries. Each says which edits rerun it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dashmap::{DashMap, DashSet};
use rustc_hash::FxBuildHasher;
use salsa::Setter;

use super::disk::{Answer, Disk, Probe, Question, Reader};
use super::{Frontend, Linked, Lowered, Module, Request};

/// One answer from the file system: a file's text, or something that resolution looked at.
#[salsa::input]
struct Observation {
    #[returns(ref)]
    path: PathBuf,
    #[returns(ref)]
    answer: Answer,
}

#[salsa::db]
trait Db: salsa::Database {
    fn files(&self) -> &Database;
}

#[salsa::db]
#[derive(Clone)]
pub(super) struct Database {
    storage: salsa::Storage<Self>,
    frontend: Arc<dyn Frontend>,
    disk: Arc<Disk>,
    observations: Arc<DashMap<Probe, Observation, FxBuildHasher>>,
    /// What resolving some request, or choosing the modules, looked at.
    consulted: Arc<DashSet<Probe, FxBuildHasher>>,
    /// For each file that is broken now, its last text that was not.
    stand_ins: Arc<DashMap<PathBuf, Observation, FxBuildHasher>>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn files(&self) -> &Database {
        self
    }
}

impl Database {
    pub fn new(frontend: Arc<dyn Frontend>) -> Self {
        let (storage, disk, observations, consulted, stand_ins) = Default::default();
        Self { storage, frontend, disk, observations, consulted, stand_ins }
    }

    pub fn disk(&self) -> &Disk {
        &self.disk
    }

    /// A database over a copy of the disk, with no query run yet.
    pub fn fork(&self) -> Self {
        Self { disk: Arc::new(self.disk.copy()), ..Self::new(self.frontend.clone()) }
    }

    pub fn text(&self, path: &Path) -> Arc<[u8]> {
        match self.observe((Question::Bytes, path.into())).answer(self) {
            Answer::Bytes(Ok(bytes)) => bytes.clone(),
            _ => Arc::default(),
        }
    }

    /// Takes note that which files are analysed depends on what `reader` was asked.
    pub fn consult(&self, reader: &Reader) {
        for probe in reader.take_asked() {
            self.observe(probe.clone()).answer(self);
            self.consulted.insert(probe);
        }
    }

    pub fn reader(&self) -> Reader {
        Reader::new(self.disk.clone())
    }

    /// The module at `path`. If its text is broken, `last_good` stands in for it.
    pub fn module(&self, path: &Path, last_good: Option<&Module>) -> Module {
        let mut file = self.observe((Question::Bytes, path.into()));
        let current = lowered(self, file).0.clone();
        let last_good = last_good.filter(|last| current.is_broken && !last.lowered.is_broken);
        if let Some(last) = last_good {
            let stand_in = || Observation::new(self, path.to_owned(), last.text.clone());
            file = *self.stand_ins.entry(path.to_owned()).or_insert_with(stand_in);
        }
        Module {
            lowered: lowered(self, file).0.clone(),
            linked: linked(self, file).0.clone(),
            broken: last_good.map(|_| current),
            text: file.answer(self).clone(),
        }
    }

    /// Gives a stand-in that is not in use the text that it may next be needed for.
    pub fn update_stand_in(&mut self, path: &Path, module: &Module) {
        let stand_in = self.stand_ins.get(path).map(|found| *found);
        if let Some(stand_in) = stand_in.filter(|_| module.broken.is_none()) {
            stand_in.set_answer(self).to(module.text.clone());
        }
    }

    /// Asks the file system again, and says whether a query had relied on another answer.
    pub fn ask_again(&mut self, probe: &Probe) -> bool {
        self.disk.forget(probe);
        let Some(observation) = self.observations.get(probe).map(|found| *found) else { return false };
        let answer = self.disk.answer(probe);
        let has_changed = *observation.answer(self) != answer;
        if has_changed {
            observation.set_answer(self).to(answer);
        }
        has_changed
    }

    pub fn is_consulted(&self, probe: &Probe) -> bool {
        self.consulted.contains(probe)
    }

    pub fn probes(&self, mut wanted: impl FnMut(&Path) -> bool) -> Vec<Probe> {
        let probes = self.observations.iter().filter(|found| wanted(Path::new(&found.key().1)));
        probes.map(|found| found.key().clone()).collect()
    }

    fn observe(&self, probe: Probe) -> Observation {
        if let Some(found) = self.observations.get(&probe) {
            return *found;
        }
        let (path, answer) = (probe.1.clone().into(), self.disk.answer(&probe));
        *self.observations.entry(probe).or_insert_with(|| Observation::new(self, path, answer))
    }
}

/// A query's result that borrows nothing from the database.
#[derive(PartialEq)]
struct Owned<T>(T);

/// Reruns when the file's text changes. The syntax tree does not outlive it.
#[salsa::tracked(returns(ref), no_eq)]
fn lowered(db: &dyn Db, file: Observation) -> Owned<Arc<Lowered>> {
    let bytes = match file.answer(db) {
        Answer::Bytes(bytes) => bytes.as_ref().map_err(String::as_str),
        _ => Err("not a file"),
    };
    Owned(Arc::new(db.files().frontend.lower(file.path(db), bytes)))
}

/// Keeps an edit that leaves a file's imports alone from resolving them again.
#[salsa::tracked(returns(ref))]
fn requests(db: &dyn Db, file: Observation) -> Owned<Vec<Request>> {
    Owned(lowered(db, file).0.requests.clone())
}

/// Reruns when the file's imports change, or anything that resolving them looked at.
#[salsa::tracked(returns(ref))]
fn linked(db: &dyn Db, file: Observation) -> Owned<Arc<Linked>> {
    let reader = db.files().reader();
    let linked = db.files().frontend.link(file.path(db), &requests(db, file).0, &reader);
    db.files().consult(&reader);
    Owned(Arc::new(linked))
}
