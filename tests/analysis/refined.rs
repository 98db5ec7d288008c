//! System D, System !D and Dependent JavaScript.

use std::path::Path;

use serde_json::{Value, json};

use crate::process::Process;
use crate::project::{Project, command, listed, run, run_with, z3};

/// A project with the files of a folder, and their names and texts.
fn copy(folder: &str) -> (Project, Vec<(String, String)>) {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap().map(Result::unwrap);
    let read = |entry: std::fs::DirEntry| {
        (entry.file_name().into_string().unwrap(), std::fs::read_to_string(entry.path()).unwrap())
    };
    let (project, mut files) = (Project::new(&[]), Vec::from_iter(entries.map(read)));
    files.sort();
    files.iter().for_each(|(name, text)| project.write(name, text));
    (project, files)
}

#[test]
fn the_examples_are_accepted_and_run() {
    let (project, _) = copy("examples/refinements");
    let report = run(&project, "check --format json").json();
    assert!(listed(&report).is_empty() && report["obligations"]["proved"].as_u64() > Some(500), "{report}");
    let lists = r#""one <data><key>a<true><key>b<data><key>a<string>deep""#;
    for (name, result) in [("cells", "16"), ("dictionaries", "42"), ("joins", "2"), ("lists", lists), ("tags", "12")] {
        assert_eq!(run(&project, &format!("eval {name}.dref")).stdout.trim_end(), result);
    }
}

#[test]
fn just_the_marked_lines_have_findings() {
    let (project, files) = copy("tests/fixtures/refined");
    let lines =
        files.iter().flat_map(|(name, text)| text.lines().zip(1..).map(move |(line, number)| (name, line, number)));
    let marks = lines.filter_map(|(name, line, number)| {
        Some(format!("{name}:{number} {}", line.split_once("finding: ")?.1.trim_end_matches(" *)")))
    });
    let mut found = listed(&run(&project, "check --format json").json());
    found.dedup();
    assert_eq!(found, Vec::from_iter(marks));
}

#[test]
fn a_malformed_program_is_refused_with_the_place_and_the_cause() {
    let deep = format!("{}1{}", "(".repeat(5000), ")".repeat(5000));
    let doubling = String::from_iter((1..40).map(|n| format!("type t{n} = {{a: t{0}, b: t{0}}} ", n - 1)));
    let doubling = format!("type t0 = Int {doubling}\nlet _ :: t39 = 1 in 0");
    let cases = [
        ("dref", "let x = 1 in", "1 syntax", "expected an expression"),
        ("dref", "(* open", "1 syntax", "comment does not end"),
        ("dref", "let _ :: {(= v y)} = 1 in 0", "1 ill-formed-type", "`y` is not a value"),
        ("dref", "let _ :: {(sel v)} = 1 in 0", "1 ill-formed-type", "`sel` cannot be used here"),
        ("dref", "let _ :: Ref(L) = 1 in 0", "1 ill-formed-type", "`L` is not declared"),
        ("dref", "#use \"none.dref\" 0", "1 annotation", "no such file"),
        ("dref", "#use \"broken.ml\" 0", "1 annotation", "line 2: expected a type"),
        ("dref", "#use \"wrong.ml\" 0", "1 ill-formed-type", "in `wrong.ml`: the type `nothing`"),
        ("dref", &deep, "1 limit", "400 deep"),
        ("dref", &doubling, "1 limit", "expands too far"),
        ("js", "// @djs\nvar x /*: {Int | */ = 1;", "2 syntax", "expected a formula"),
        ("js", "// @djs\n/*: Int */ x = 1;", "2 annotation", "no meaning here"),
        ("js", "// @djs\n/*: a (a) */ '#define'; var x /*: a */ = 1;", "2 limit", "without end"),
        ("js", "// @djs\ntry {} catch {}", "2 unchecked", "no statement of this kind"),
        ("js", "// @djs\nfunction f() {}\nfunction f() {}", "2 unchecked", "declared twice"),
    ];
    let project = Project::new(&[("lib/broken.ml", "val a :: Int\nval b ::"), ("lib/wrong.ml", "val a :: nothing")]);
    (10..).zip(&cases).for_each(|(number, case)| project.write(&format!("{number}.{}", case.0), case.1));
    let report = run(&project, "check --include lib --format json").json();
    let findings = report["findings"].as_array().unwrap();
    assert_eq!(findings.len(), cases.len() + 1, "{report}");
    for (finding, (_, _, place, cause)) in findings.iter().zip(cases) {
        let found = format!("{} {}", finding["line"], finding["code"].as_str().unwrap());
        assert!(
            found == place && finding["severity"] == "error" && finding["message"].as_str().unwrap().contains(cause),
            "{finding}"
        );
    }
}

#[test]
fn evaluation_that_sticks_or_does_not_end_says_so() {
    let endless = "let rec f :: _:Int -> Int = fun n -> (js_plus (1, f n)) in f 0";
    let project = Project::new(&[("stuck.dref", "let d = {\"a\" = 1} in\nget (d, \"b\")"), ("endless.dref", endless)]);
    assert!(
        run(&project, "eval stuck.dref")
            .stderr
            .starts_with("error: stuck.dref:2:1: evaluation is stuck: `get` is not defined")
    );
    assert!(run(&project, "eval endless.dref --max-steps 1000").stderr.contains("no result after 1000 steps"));
    assert!(run(&project, "eval endless.dref").stderr.contains("the depth of calls is too large"));
}

const NEEDS_SOLVER: &str = "let next :: n:Int -> {(> v n)} = fun n -> (js_plus (n, 1)) in 0";

#[test]
fn only_this_job_needs_the_solver() {
    let project = Project::new(&[("a.dref", NEEDS_SOLVER), ("plain.js", "const a = {};")]);
    let status = |arguments| run_with(&project, arguments, &[("ISOPATH_Z3", "./no-solver")]);
    assert_eq!([status("check plain.js").status, status("eval a.dref").status], [0, 0]);
    assert_eq!(run(&project, "check a.dref --cache-dir cache").status, 0);
    let missing = status("check a.dref --cache-dir cache");
    assert!(missing.status == 2 && missing.stderr.contains("pip install z3-solver"), "{}", missing.stderr);
}

/// A program that stands in for the solver.
#[cfg(unix)]
fn solver(project: &Project, body: &str) -> String {
    project.write("solver.txt", format!("#!/bin/sh\nPATH=/usr/bin:/bin\n{body}\n"));
    // A file that this process has had open for writing may be busy while another test forks.
    let installed =
        std::process::Command::new("install").args(["solver.txt", "solver"]).current_dir(project.root()).status();
    assert!(installed.unwrap().success());
    project.path("solver").display().to_string()
}

#[cfg(unix)]
#[test]
fn a_solver_that_fails_leaves_the_obligation_undecided() {
    let says = |answer| {
        format!(
            "while read -r line; do case $line in *check-sat*) echo '{answer}';; *echo*) echo end-of-answer;; esac; done"
        )
    };
    let cases = [
        ("exit 1".to_owned(), "died"),
        ("exec sleep 30".to_owned(), "no answer in 1 s"),
        (says("unknown"), "within its budget"),
        (says("(error \"lost\")\nunsat"), "answered `(error"),
    ];
    for (body, cause) in cases {
        let project = Project::new(&[("a.dref", NEEDS_SOLVER)]);
        let variables = [("ISOPATH_Z3", &*solver(&project, &body)), ("ISOPATH_Z3_TIMEOUT", "1")];
        let outcome = run_with(&project, "check a.dref --format json", &variables);
        assert_eq!((outcome.status, listed(&outcome.json())), (1, vec!["a.dref:1 undecided".to_owned()]));
        assert!(outcome.stdout.contains(cause), "{}", outcome.stdout);
    }
}

fn edit(server: &mut Process, file: &str, text: &str) -> Vec<String> {
    server.ask("update", json!({ "files": { file: text } }));
    listed(&server.ask("check", json!({})))
}

#[cfg(unix)]
#[test]
fn a_solver_that_died_is_started_again() {
    let project = Project::new(&[("a.dref", NEEDS_SOLVER)]);
    let body = format!("[ -e mended ] || exit 1\nexec '{}' \"$@\"", z3().display());
    let mut server = Process::of(command(&project, "serve a.dref").env("ISOPATH_Z3", solver(&project, &body)));
    assert_eq!(listed(&server.ask("check", json!({}))), ["a.dref:1 undecided"]);
    project.write("mended", "");
    assert_eq!(edit(&mut server, "a.dref", &format!("{NEEDS_SOLVER}\n")), [""; 0]);
}

#[cfg(unix)]
#[test]
fn an_edit_asks_only_the_queries_of_its_function() {
    let function = |n| format!("var f{n} = function (x) /*: (x:Int) -> {{(> v x)}} */ {{ return x + {n}; }};\n");
    let text = format!("// @djs\n{}", String::from_iter((1..=9).map(function)));
    let project = Project::new(&[("a.js", &text)]);
    let logs = "while read -r line; do case $line in *check-sat*) echo >>asked;; esac; printf '%s\\n' \"$line\"; done";
    let body = format!("echo >>started\n{logs} | '{}' \"$@\"", z3().display());
    let mut server = Process::of(command(&project, "serve a.js").env("ISOPATH_Z3", solver(&project, &body)));
    let count = |name| std::fs::read(project.path(name)).unwrap().len();
    assert_eq!((edit(&mut server, "a.js", &text), count("asked")), (vec![], 9));
    assert_eq!((edit(&mut server, "a.js", &text.replace("var", "// moved\nvar")), count("asked")), (vec![], 9));
    assert_eq!((edit(&mut server, "a.js", &text.replace("x + 4", "x + 40")), count("asked")), (vec![], 10));
    assert_eq!(edit(&mut server, "a.js", &text.replace("x + 4", "x - 4")), ["a.js:5 type-mismatch"]);
    let asked = count("asked");
    assert_eq!((edit(&mut server, "a.js", &text), count("asked"), count("started")), (vec![], asked, 1));
}

#[test]
fn a_server_follows_a_library_and_answers_questions() {
    let main = "// @djs\n/*: \"host.dref\" */ \"#use\"; var assert = require(\"node:assert\");\nvar size = measure(\"text\");\nassert(size >= 0);\n";
    let library = "val __measure :: (this:Top, Str) -> {Int | (> v 0)}";
    let project = Project::new(&[("main.js", main), ("host.dref", library)]);
    let mut server = Process::start(&project, "serve main.js");
    assert_eq!(edit(&mut server, "host.dref", &library.replace("(> v 0)", "TRU")), ["main.js:4 type-mismatch"]);
    assert_eq!(edit(&mut server, "host.dref", library), [""; 0]);
    assert_eq!(server.ask("type", json!({ "at": "main.js:3:5" }))["type"], "{Int | (< 0 v)}");
    let why = server.ask("why", json!({ "at": "main.js:4:8" }));
    let notes = Vec::from_iter(why["explanations"][0]["steps"].as_array().unwrap().iter().map(|step| &step["note"]));
    assert_eq!(notes, [&Value::from("[Z3] (<= 0 size)")]);
}
