//! The salsa inputs and queries. Each says which edits rerun it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dashmap::DashMap;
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
        Self { storage: salsa::Storage::default(), frontend, disk: Arc::default(), observations: Arc::default() }
    }

    pub fn reader(&self) -> Reader {
        Reader::new(self.disk.clone())
    }

    pub fn module(&self, path: &Path) -> Module {
        let file = self.observe((Question::Bytes, path.into()));
        Module { lowered: lowered(self, file).0.clone(), linked: linked(self, file).0.clone() }
    }

    pub fn overlay(&mut self, path: &Path, text: Option<Arc<[u8]>>) {
        for probe in self.disk.overlay(path, text) {
            let Some(observation) = self.observations.get(&probe).map(|found| *found) else { continue };
            let answer = self.disk.answer(&probe);
            if *observation.answer(self) != answer {
                observation.set_answer(self).to(answer);
            }
        }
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
    for probe in reader.take_asked() {
        db.files().observe(probe).answer(db);
    }
    Owned(Arc::new(linked))
}
