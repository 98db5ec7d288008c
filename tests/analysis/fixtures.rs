//! Small programs that say in comments what the answers must be. `tests/fixtures/README.md` has the marks.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use isopath::{Finding, Options, Position, Severity, Workspace};

use crate::project::Project;

/// A file on its own, a folder whose entry is `main.*`, or a whole project.
struct Fixture {
    entry: PathBuf,
    files: Vec<(PathBuf, String)>,
    _copy: Project,
}

fn files_in(path: &Path) -> Vec<(PathBuf, String)> {
    let paths = ignore::WalkBuilder::new(path).standard_filters(false).build().map(|found| found.unwrap().into_path());
    paths.filter(|path| path.is_file()).map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

impl Fixture {
    /// It is copied, so that this repository's own package.json and node_modules have no say.
    fn load(path: &Path) -> Fixture {
        let (project, folder) = (Project::new(&[]), path.parent().unwrap());
        for (file, text) in files_in(path) {
            let name = file.strip_prefix(folder).unwrap().to_str().unwrap();
            project.write(&name.replace("_node_modules", "node_modules"), text);
        }
        let copy = project.root().canonicalize().unwrap().join(path.file_name().unwrap());
        let root = pathdiff::diff_paths(copy, Path::new(".").canonicalize().unwrap()).unwrap();
        let files = files_in(&root);
        let is_main = |file: &&PathBuf| file.parent() == Some(&root) && file.file_stem().unwrap() == "main";
        let entry = match folder.ends_with("projects") {
            true => std::fs::read_to_string(root.join("entry")).ok().map(|name| root.join(name.trim())),
            false => files.iter().map(|file| &file.0).find(is_main).cloned(),
        };
        Fixture { entry: entry.unwrap_or(root), files, _copy: project }
    }

    /// Each `// name: value` or `; name: value`, with its file and line.
    fn marks<'a>(&'a self, name: &'a str) -> impl Iterator<Item = ((String, u32), &'a str)> {
        let lines = self
            .files
            .iter()
            .flat_map(|(path, text)| text.lines().zip(1..).map(move |(line, number)| (path, line, number)));
        lines.flat_map(move |(path, line, number)| {
            let start = if path.extension().is_some_and(|it| it == "py") { "# " } else { "// " };
            let comment = line.split_once(start).or_else(|| line.strip_suffix(" -->")?.split_once("<!-- "));
            comment.into_iter().flat_map(|(_, comment)| comment.split("; ")).filter_map(move |part| {
                Some(((path.display().to_string(), number), part.strip_prefix(name)?.strip_prefix(": ")?))
            })
        })
    }

    fn open(&self) -> Workspace {
        Workspace::open([&self.entry], Options::default().incremental(false)).unwrap()
    }
}

/// Checks every fixture of a kind, and reports all that fail.
fn each(kind: &str, check: fn(&Fixture, &mut Vec<String>) -> usize) {
    let mut failures = Vec::new();
    for found in std::fs::read_dir(Path::new("tests/fixtures").join(kind)).unwrap() {
        let fixture = Fixture::load(&found.unwrap().path());
        if check(&fixture, &mut failures) == 0 {
            failures.push(format!("{} expects nothing", fixture.entry.display()));
        }
    }
    failures.sort();
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

fn compare_calls(fixture: &Fixture, workspace: &mut Workspace, failures: &mut Vec<String>) -> usize {
    let graph = workspace.call_graph().unwrap();
    let functions: BTreeMap<_, _> = fixture.marks("fn").map(|(place, name)| (name, place)).collect();
    let mut checked = 0;
    for mark in ["calls", "guesses", "never", "library"] {
        for ((file, line), names) in fixture.marks(mark) {
            let calls = || graph.calls.iter().filter(|call| call.location.file == file && call.location.line == line);
            for name in names.split(", ") {
                let edges = || {
                    let wanted =
                        functions.get(name).unwrap_or_else(|| panic!("{file}:{line}: no function is marked {name}"));
                    calls().flat_map(|call| &call.callees).filter(|callee| {
                        let function = &graph.functions[callee.function];
                        !function.is_module
                            && (&function.location.file, function.location.line) == (&wanted.0, wanted.1)
                    })
                };
                let holds = match mark {
                    "calls" => edges().any(|callee| !callee.guessed),
                    "guesses" => edges().any(|callee| callee.guessed),
                    "never" => edges().next().is_none(),
                    _ => calls().any(|call| call.libraries.iter().any(|path| path == name)),
                };
                failures.extend((!holds).then(|| format!("{file}:{line}: not so: {mark}: {name}")));
                checked += 1;
            }
        }
    }
    checked
}

#[test]
fn calls() {
    each("calls", |fixture, failures| compare_calls(fixture, &mut fixture.open(), failures));
}

#[test]
fn aliases() {
    each("aliases", |fixture, failures| {
        let mut positions = BTreeMap::new();
        for (path, text) in &fixture.files {
            for (line, number) in text.lines().zip(1..) {
                for (start, _) in line.match_indices("/*@") {
                    let (name, after) = line[start + 3..].split_once("*/").unwrap();
                    positions.insert(name, Position::new(path, number, (line.len() - after.len() + 1) as u32));
                }
            }
        }
        let mut workspace = fixture.open();
        let ask = |((file, line), expectation): (_, &str)| {
            let [first, second, accepted] = expectation.split(' ').collect::<Vec<_>>()[..] else {
                panic!("{file}:{line}")
            };
            let answer = workspace.compare(&positions[first], &positions[second]).unwrap().to_string();
            failures.extend(
                (!accepted.split('|').any(|word| word == answer))
                    .then(|| format!("{file}:{line}: {expectation}, not {answer}")),
            );
        };
        fixture.marks("alias").map(ask).count()
    });
}

/// The findings that are `listed` must be those with the mark, but for any that are allowed.
fn compare_findings(fixture: &Fixture, mark: &str, listed: &[Finding], failures: &mut Vec<String>) -> usize {
    let allowed = BTreeSet::from_iter(fixture.marks("allowed"));
    let found = listed.iter().map(|finding| ((finding.location.file.clone(), finding.location.line), finding.code));
    let found = BTreeSet::from_iter(found.filter(|finding| !allowed.contains(finding)));
    let expected: BTreeSet<_> = fixture.marks(mark).collect();
    for (what, rows) in [("missing", expected.difference(&found)), ("unexpected", found.difference(&expected))] {
        failures.extend(rows.map(|((file, line), code)| format!("{file}:{line}: {what} {mark}: {code}")));
    }
    expected.len()
}

fn compare_errors_and_warnings(fixture: &Fixture, workspace: &mut Workspace, failures: &mut Vec<String>) -> usize {
    let findings = workspace.check().unwrap().findings.into_iter();
    let (errors, warnings): (Vec<_>, Vec<_>) = findings.partition(|finding| finding.severity == Severity::Error);
    compare_findings(fixture, "finding", &errors, failures) + compare_findings(fixture, "warning", &warnings, failures)
}

#[test]
fn findings() {
    each("findings", |fixture, failures| compare_errors_and_warnings(fixture, &mut fixture.open(), failures));
}

#[test]
fn projects() {
    each("projects", |fixture, failures| {
        let mut workspace = fixture.open();
        compare_errors_and_warnings(fixture, &mut workspace, failures)
            + compare_calls(fixture, &mut workspace, failures)
    });
}

#[test]
fn annotated() {
    each("annotated", |fixture, failures| {
        compare_findings(fixture, "finding", &fixture.open().check().unwrap().findings, failures)
    });
}
