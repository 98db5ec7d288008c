//! `isopath.toml`, comments that ignore findings, and SARIF.

use serde_json::json;

use crate::project::{Project, run};

const TYPO: &str = "const door = { open() {} };\ndoor.opne();\n";

/// Each finding as `file:line severity code`.
fn findings(project: &Project, arguments: &str) -> Vec<String> {
    let report = run(project, &format!("{arguments} --format json")).json();
    let line = |finding: &serde_json::Value| {
        format!("{}:{} {} {}", finding["file"], finding["line"], finding["severity"], finding["code"]).replace('"', "")
    };
    report["findings"].as_array().unwrap().iter().map(line).collect()
}

#[test]
fn entries_and_excludes_choose_the_files() {
    let project = Project::new(&[("src/a.js", TYPO), ("src/made/b.js", TYPO), ("other/c.js", TYPO)]);
    assert_eq!(findings(&project, "check").len(), 3);
    project.write("isopath.toml", "entries = ['src']\nexclude = ['made/']\n");
    assert_eq!(findings(&project, "check"), ["src/a.js:2 error missing-property"]);
    assert_eq!(findings(&project, "check other"), ["other/c.js:2 error missing-property"]);
}

#[test]
fn an_excluded_file_that_is_imported_is_analysed_but_not_reported() {
    let project = Project::new(&[
        ("main.js", "require('./made').nothing();"),
        ("made.js", &format!("exports.a = 1; {TYPO}")),
        ("isopath.toml", "exclude = ['made.js']"),
    ]);
    assert_eq!(findings(&project, "check main.js"), ["main.js:1 error missing-property"]);
}

#[test]
fn severities_decide_the_exit_status() {
    let project = Project::new(&[
        ("a.js", TYPO),
        ("soft.toml", "[severity]\nmissing-property = 'warning'"),
        ("off.toml", "severity.missing-property = 'off'"),
    ]);
    assert_eq!(findings(&project, "check --config soft.toml"), ["a.js:2 warning missing-property"]);
    assert_eq!(findings(&project, "check --config off.toml"), [""; 0]);
    assert_eq!(
        ["check", "check --config soft.toml", "check --config gone.toml"].map(|command| run(&project, command).status),
        [1, 0, 2]
    );
}

#[test]
fn listed_globals_are_defined() {
    let project = Project::new(&[("a.mjs", "analytics.send(tracker);"), ("isopath.toml", "globals = ['analytics']")]);
    assert_eq!(run(&project, "check --format json").json()["findings"][0]["message"], "`tracker` is not defined");
    assert_eq!(findings(&project, "check"), ["a.mjs:1 warning undefined-name"]);
}

#[test]
fn a_malformed_setting_is_shown_with_its_place() {
    let cases = [
        ("entries = []\nentrys = []", "isopath.toml:2:1", "unknown field `entrys`"),
        ("[severity]\nsyntax = 'loud'", "isopath.toml:2:10", "unknown variant `loud`"),
        ("[severity]\ntypo = 'off'", "isopath.toml:2:1", "unknown code `typo`"),
        ("exclude = 'a'", "isopath.toml:1:11", "expected a sequence"),
    ];
    for (text, place, cause) in cases {
        let outcome = run(&Project::new(&[("a.js", ""), ("isopath.toml", text)]), "check");
        assert!(
            outcome.status == 2 && outcome.stderr.contains(place) && outcome.stderr.contains(cause),
            "{}",
            outcome.stderr
        );
    }
}

#[test]
fn a_comment_ignores_its_code_on_its_line_or_the_next() {
    let source = "\
const door = { open() {} };
[() => door.a(), // isopath-ignore missing-property
 () => door.b(),
 // isopath-ignore not-callable, missing-property
 () => door.c(),
 () => door.d(), // isopath-ignore not-callable
 () => door.e('// isopath-ignore missing-property'),
].forEach((run) => run());";
    let lines = [3, 6, 7].map(|line| format!("a.js:{line} error missing-property"));
    assert_eq!(findings(&Project::new(&[("a.js", source)]), "check"), lines);
}

#[test]
fn sarif_has_rules_and_escaped_locations() {
    let log = run(&Project::new(&[("my app/a.js", TYPO)]), "check --format sarif").json();
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(
        json!([log["version"], result["ruleId"], result["level"]]),
        json!(["2.1.0", "missing-property", "error"])
    );
    assert_eq!(place["artifactLocation"]["uri"], "my%20app/a.js");
    assert_eq!(place["region"], json!({ "startLine": 2, "startColumn": 6, "endLine": 2, "endColumn": 10 }));
    for rule in run["tool"]["driver"]["rules"].as_array().unwrap() {
        let page = format!("docs/reference/findings/{}.md", rule["id"].as_str().unwrap());
        assert!(std::path::Path::new(&page).is_file(), "{page} is missing");
    }
}
