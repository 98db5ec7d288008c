//! The verdicts of all calculi, and the rest of the DOT family.

use std::path::Path;

use isopath::{Options, Workspace};
use serde_json::json;

use crate::process::Process;
use crate::project::{Project, listed, run};

/// Each has a folder for each calculus, and `expected.tsv`.
pub const PROGRAMS: [&str; 2] = [
    concat!(env!("CARGO_MANIFEST_DIR"), "/examples/papers"),
    concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/calculi"),
];

#[test]
fn each_program_has_its_verdict_and_its_result() {
    PROGRAMS.into_iter().for_each(compare_with_table);
}

fn compare_with_table(folder: &str) {
    let report = Workspace::open([folder], Options::default()).unwrap().check().unwrap();
    let (table, project) =
        (std::fs::read_to_string(Path::new(folder).join("expected.tsv")).unwrap(), Project::new(&[]));
    for row in table.lines().skip(1).map(|line| Vec::from_iter(line.split('\t'))) {
        let codes = Vec::from_iter(
            report.findings.iter().filter(|found| found.location.file.ends_with(row[0])).map(|found| found.code),
        );
        let verdict = match codes[..] {
            [] => "accept",
            ["undecided"] => "undecided",
            _ if codes.iter().all(|code| ["type-mismatch", "missing-member", "ill-formed-type"].contains(code)) => {
                "reject"
            }
            _ => "something else",
        };
        assert_eq!(verdict, row[1], "{}: {codes:?}", row[0]);
        if verdict == "accept" {
            project.write(row[0], std::fs::read(Path::new(folder).join(row[0])).unwrap());
            let outcome = run(&project, &format!("eval {}", row[0]));
            let result = if outcome.stdout.starts_with('<') { "-" } else { outcome.stdout.trim_end() };
            assert_eq!((outcome.status, result), (0, row[2]), "{}", row[0]);
        }
    }
}

#[test]
fn a_form_that_the_calculus_lacks_is_a_syntax_error() {
    let deep = format!("{}1{}", "(".repeat(5000), ")".repeat(5000));
    let wide = format!("new {{ {} }}", Vec::from_iter((0..5000).map(|n| format!("type A{n} = Int"))).join("; "));
    let cases = [
        ("a.pidot", "let x = 1 in x", "πDOT has no `let` without a type"),
        ("b.pidot", "let x: Top = 1 in x", "πDOT has no `Top`"),
        ("c.pidot", "let x: { type A >: Int } = 1 in x", "expected `<:` and an upper bound"),
        ("d.pidot", "new { val a = 1; val a = 2 }", "`a` is defined twice"),
        ("e.pdot", "let f = 1 in f(2)", "pDOT calls only paths"),
        ("f.pdot", "let x: Int | String = 1 in x", "pDOT has no unions"),
        ("g.pdot", "new { val a = let x = 1 in x }", "a field in pDOT is a path"),
        ("h.pdot", "new { type A <: Int }", "pDOT has no definition of a type by bounds"),
        ("i.dotc", "new { val a = 1 }", "DOT has no fields"),
        ("j.dotc", "let x = 1 in let y: x.a.A = 1 in y", "DOT has no selection of a type on anything but a variable"),
        ("k.dotc", "let _ = 1 in _", "`_` can be bound, but not used"),
        ("l.dotc", "type A = { def m(): A } in 1", "`A` is not defined here"),
        ("m.dotc", "\"open", "not closed"),
        ("n.dotc", "", "expected a term, but the file ends"),
        ("o.dotc", &deep, "nested more than 200 deep"),
        ("p.dotc", &wide, "more than 400 members or levels"),
    ];
    let project = Project::new(&cases.map(|(name, text, _)| (name, text)));
    let report = run(&project, "check --format json").json();
    for (finding, (name, _, cause)) in report["findings"].as_array().unwrap().iter().zip(cases) {
        assert!(finding["file"] == name && finding["message"].as_str().unwrap().contains(cause), "{name}: {finding}");
    }
    assert_eq!(listed(&report).len(), cases.len());
}

#[test]
fn abbreviations_may_double_a_type_many_times() {
    let doubled =
        String::from_iter((0..100).map(|n| format!("type T{} = {{ def a(): T{n}; def b(): T{n} }} in\n", n + 1)));
    let project = Project::new(&[(
        "a.dotc",
        &format!("type T0 = Int in\n{doubled}new {{ z => def m(x: T100): T100 & z.A = x; type A = Int }}"),
    )]);
    let report = run(&project, "check --format json").json();
    assert_eq!(listed(&report), ["a.dotc:102 type-mismatch"]);
    assert!(report["findings"][0]["message"].as_str().unwrap().len() < 2000);
}

#[test]
fn evaluation_that_sticks_or_never_ends_says_so() {
    let endless = "new { z => def f(): Top = z.f().f() }.f()";
    let project = Project::new(&[
        ("stuck.pidot", "new { val a = 1 }\n.b"),
        ("endless.dotc", endless),
        ("cycle.pdot", "let o = new { x => val a = x.a } in o.a"),
    ]);
    let stuck = run(&project, "eval stuck.pidot");
    assert_eq!(
        (stuck.status, stuck.stderr.as_str()),
        (1, "error: stuck.pidot:1:1: evaluation is stuck: <object> has no member `b`\n")
    );
    for file in ["endless.dotc", "cycle.pdot"] {
        let outcome = run(&project, &format!("eval {file} --max-steps 100000"));
        assert!(outcome.status == 2 && outcome.stderr.contains("no result after 100000 steps"), "{}", outcome.stderr);
    }
}

const TREES: &str = "\
let a = new { type T = Int; def one(): Int = 1 } in
let b = new { type T = Int } in
let m = new { val same = a } in
let n: m.same.T = a.one() in
n
";

#[test]
fn a_server_follows_edits_and_answers_questions() {
    let project = Project::new(&[("t.pdot", TREES), ("script.js", "null.x;")]);
    let mut server = Process::start(&project, "serve");
    let mut edit = |text: String| {
        let changed = server.ask("update", json!({ "files": { "t.pdot": text } }))["changedFacts"].as_u64().unwrap();
        (changed, listed(&server.ask("check", json!({})))[1..].to_vec())
    };
    assert_eq!(edit(format!("// a comment\n{TREES}")), (0, vec![]));
    let (changed, findings) = edit(TREES.replace("= 1", "= \"1\""));
    assert!(changed < 5 && findings == ["t.pdot:1 type-mismatch"], "{changed} {findings:?}");
    assert_eq!(edit(TREES.replace("in\nn", "in\n(")).1, ["t.pdot:5 syntax"]);
    assert_eq!(edit(TREES.to_owned()).1, [""; 0]);

    let mut ask = |method, params| server.ask(method, params);
    assert_eq!(ask("alias", json!({ "at": "t.pdot:1:5", "with": "t.pdot:4:10" }))["relation"], "must");
    assert_eq!(ask("alias", json!({ "at": "t.pdot:2:5", "with": "t.pdot:4:10" }))["relation"], "may");
    assert_eq!(ask("alias", json!({ "at": "t.pdot:4:10" }))["must"].as_array().unwrap().len(), 3);
    assert_eq!(ask("type", json!({ "at": "t.pdot:3:5" }))["type"], "{ _ => val same: a.type }");
    assert_eq!(ask("type", json!({ "at": "t.pdot:5:1", "is": "b.T" }))["verdict"], "yes");
    assert_eq!(ask("type", json!({ "at": "t.pdot:5:1", "is": "String" }))["verdict"], "no");
    assert_eq!(ask("why", json!({ "at": "t.pdot:4:5" })), run(&project, "why t.pdot:4:5 --format json").json());
}

#[test]
fn the_docs_name_every_rule() {
    let read = |name| std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap();
    let (rules, page) = (read("rules/dot/names.dl"), read("docs/reference/dot.md"));
    for words in rules.split("named(\"").skip(1).map(|fact| Vec::from_iter(fact.split('"').step_by(2).take(3))) {
        let row = page
            .lines()
            .rfind(|line| line.starts_with(&format!("| `{}` |", words[1])))
            .unwrap_or_else(|| panic!("{words:?}"));
        let column = ["pidot", "pdot", "dotc"].iter().position(|calculus| *calculus == words[0]).unwrap();
        assert_eq!(row.split('|').nth(2 + column).unwrap().trim(), words[2], "{words:?}");
    }
}
