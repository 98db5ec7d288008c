//! A project in a temporary folder.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use isopath::{Options, Workspace};
use serde_json::Value;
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

pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{}{}", self.stdout, self.stderr))
    }
}

/// The solver that is named, or on the path, or else the one that `tests/run` installs.
pub fn z3() -> PathBuf {
    let on_path =
        || std::env::split_paths(&std::env::var_os("PATH")?).map(|folder| folder.join("z3")).find(|it| it.is_file());
    let installed = || concat!(env!("CARGO_MANIFEST_DIR"), "/target/z3/bin/z3").into();
    std::env::var_os("ISOPATH_Z3").map(PathBuf::from).or_else(on_path).unwrap_or_else(installed)
}

/// Without a home folder, it has no cache.
pub fn command(project: &Project, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_isopath"));
    command.args(arguments.split(' ')).current_dir(project.root()).env_clear().env("ISOPATH_Z3", z3());
    command
}

/// Each finding of a JSON report, as `file:line code`.
pub fn listed(report: &Value) -> Vec<String> {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let findings = report["findings"].as_array().unwrap().iter();
    findings
        .map(|finding| format!("{}:{} {}", text(&finding["file"]), finding["line"], text(&finding["code"])))
        .collect()
}

pub fn run_with(project: &Project, arguments: &str, variables: &[(&str, &str)]) -> Outcome {
    let output = command(project, arguments).envs(variables.iter().copied()).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Outcome { status: output.status.code().expect("it was not killed"), stdout, stderr }
}

pub fn run(project: &Project, arguments: &str) -> Outcome {
    run_with(project, arguments, &[])
}
