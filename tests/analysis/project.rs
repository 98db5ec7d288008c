//! A project in a temporary folder.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use isopath::{Options, Workspace};
use tempfile::TempDir;

pub struct Project(TempDir);

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Project {
        let project = Project(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn open(&self, entry: &str) -> Workspace {
        Workspace::open([self.path(entry)], Options::default()).unwrap()
    }
}

/// The names of all functions that something calls.
pub fn called(workspace: &mut Workspace) -> Vec<String> {
    let graph = workspace.call_graph().unwrap();
    let callees = graph.calls.iter().flat_map(|call| &call.callees).filter(|callee| !callee.guessed);
    let names: BTreeSet<_> = callees.filter_map(|callee| graph.functions[callee.function].name.clone()).collect();
    names.into_iter().collect()
}

pub fn codes(workspace: &mut Workspace) -> Vec<&'static str> {
    workspace.check().unwrap().findings.iter().map(|finding| finding.code).collect()
}
