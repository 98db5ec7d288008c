//! Small programs that say in comments what the answers must be. `tests/fixtures/README.md` has the marks.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use isopath::{Options, Position, Severity, Workspace};

/// A file on its own, or a folder whose entry is `main.*`.
struct Fixture {
    entry: PathBuf,
    files: Vec<(PathBuf, String)>,
}

impl Fixture {
    fn load(path: &Path) -> Fixture {
        let paths =
            ignore::WalkBuilder::new(path).standard_filters(false).build().map(|found| found.unwrap().into_path());
        let files: Vec<_> = paths
            .filter(|path| path.is_file())
            .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
            .collect();
        let is_entry =
            |file: &&PathBuf| *file == path || file.parent() == Some(path) && file.file_stem().unwrap() == "main";
        Fixture { entry: files.iter().map(|file| &file.0).find(is_entry).unwrap().clone(), files }
    }

    /// Each `// name: value` or `; name: value`, with its file and line.
    fn marks<'a>(&'a self, name: &'a str) -> impl Iterator<Item = ((String, u32), &'a str)> {
        let lines = self
            .files
            .iter()
            .flat_map(|(path, text)| text.lines().zip(1..).map(move |(line, number)| (path, line, number)));
        lines.flat_map(move |(path, line, number)| {
            let parts = line.split_once("// ").into_iter().flat_map(|(_, comment)| comment.split("; "));
            parts.filter_map(move |part| {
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

#[test]
fn calls() {
    each("calls", |fixture, failures| {
        let graph = fixture.open().call_graph().unwrap();
        let functions: BTreeMap<_, _> = fixture.marks("fn").map(|(place, name)| (name, place)).collect();
        let mut checked = 0;
        for mark in ["calls", "guesses", "never", "library"] {
            for ((file, line), names) in fixture.marks(mark) {
                let calls =
                    || graph.calls.iter().filter(|call| call.location.file == file && call.location.line == line);
                for name in names.split(", ") {
                    let edges = || {
                        let wanted = functions
                            .get(name)
                            .unwrap_or_else(|| panic!("{file}:{line}: no function is marked {name}"));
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
    });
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

fn compare_findings(fixture: &Fixture, failures: &mut Vec<String>, is_listed: fn(Severity) -> bool) -> usize {
    let report = fixture.open().check().unwrap();
    let listed = report.findings.iter().filter(|finding| is_listed(finding.severity));
    let found: BTreeSet<_> =
        listed.map(|finding| ((finding.location.file.clone(), finding.location.line), finding.code)).collect();
    let expected: BTreeSet<_> = fixture.marks("finding").collect();
    for (what, rows) in [("missing", expected.difference(&found)), ("unexpected", found.difference(&expected))] {
        failures.extend(rows.map(|((file, line), code)| format!("{file}:{line}: {what} {code}")));
    }
    expected.len()
}

#[test]
fn findings() {
    each("findings", |fixture, failures| compare_findings(fixture, failures, |severity| severity == Severity::Error));
}

#[test]
fn annotated() {
    each("annotated", |fixture, failures| compare_findings(fixture, failures, |_| true));
}
