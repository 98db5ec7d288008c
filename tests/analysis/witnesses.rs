//! The steps that a finding shows, and which obligations are proved.

use serde_json::{Value, json};

use crate::process::Process;
use crate::project::{Project, listed, run};

const STORE: &str = "\
const plans = [{ name: 'free' }];
exports.planNamed = (name) => plans.find((plan) => plan.name === name);";
const MAIN: &str = "\
const { planNamed } = require('./store');
const show = (plan) => plan.name;
show(planNamed(process.argv[2]));";

fn steps(finding: &Value) -> Vec<String> {
    let step = |it: &Value| format!("{}:{} {}", it["file"].as_str().unwrap(), it["line"], it["note"].as_str().unwrap());
    finding["witness"].as_array().unwrap().iter().map(step).collect()
}

#[test]
fn a_warning_shows_its_chain_across_files_in_each_format() {
    let project = Project::new(&[("main.js", MAIN), ("store.js", STORE)]);
    let expected = [
        "main.js:3 `process.argv` comes from outside the program",
        "store.js:2 `plans.find((plan) => plan.name === name)` may find nothing, and that is returned",
        "main.js:3 it is the result of `planNamed(process.argv[2])`",
        "main.js:3 it is passed in `show(planNamed(process.argv[2]))`",
    ];
    assert_eq!(steps(&run(&project, "check --format json").json()["findings"][0]), expected);
    assert!(run(&project, "check").stdout.contains("= note: store.js:2:31: `plans.find("));
    let log = run(&project, "check --format sarif").json();
    let flow = log["runs"][0]["results"][0]["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    let lines = flow.iter().map(|step| &step["location"]["physicalLocation"]["region"]["startLine"]);
    assert_eq!(json!(Vec::from_iter(lines)), json!([3, 2, 3, 3, 2]));
}

#[test]
fn a_step_in_another_file_follows_its_edits() {
    let project = Project::new(&[("main.js", MAIN), ("store.js", STORE)]);
    let mut server = Process::start(&project, "serve");
    server.ask("check", json!({}));
    server.ask("update", json!({ "files": { "store.js": format!("\n\n{STORE}") } }));
    assert!(steps(&server.ask("check", json!({}))["findings"][0])[1].starts_with("store.js:4 "));
}

#[test]
fn an_error_shows_where_its_value_is_made() {
    let source = "const box = {};\nbox.door = null;\nconst open = (door) => door.key;\nopen(box.door);";
    let report = run(&Project::new(&[("a.js", source)]), "check --format json").json();
    let expected = [
        "a.js:2 it is written to `box.door`",
        "a.js:4 it is read as `box.door`",
        "a.js:4 it is passed in `open(box.door)`",
    ];
    assert_eq!(steps(&report["findings"][0]), expected);
}

#[test]
fn a_value_from_a_json_file_has_no_step_there() {
    let project = Project::new(&[("a.js", "require('./b.json')();"), ("b.json", "{}")]);
    assert_eq!(listed(&run(&project, "check --format json").json()), ["a.js:1 not-callable"]);
}

/// The lines that have an obligation which is not proved.
fn unproved(source: &str) -> Vec<String> {
    let mut lines = listed(
        &run(&Project::new(&[("a.js", source), ("b.js", "require('./a');")]), "check --strict --format json").json(),
    );
    lines.iter_mut().for_each(|line| line.truncate(line.find(' ').unwrap()));
    lines.sort();
    lines.dedup();
    lines
}

#[test]
fn a_read_that_may_come_before_its_write_is_not_proved() {
    let cases = [
        "class View { constructor() { if (Math.random() < 1) this.draw(); } }\nclass List extends View { items = []; draw() {\nreturn this.items.length; } }\nnew List();",
        "const app = {};\nfunction start() { app.log = []; } function size() {\nreturn app.log.length; }\nsize(); start();",
        "const app = {};\nif (Math.random() < 0.5) app.log = [];\napp.log.length;",
        "const app = {}; function size() {\n\nreturn app.log.length; }\nsize(); app.log = [];",
        "const app = {};\nfunction start() { app.run = () => {}; } function go() {\napp.run(); }\ngo(); start();",
        "const rows = [{ id: 1 }];\n\nfor (let i = 0; i < 2; i++) rows[i].id;",
    ];
    cases.iter().for_each(|source| assert_eq!(unproved(source), ["a.js:3"], "{source}"));
}

#[test]
fn a_read_that_surely_comes_after_its_write_is_proved() {
    let cases = [
        "class List { constructor() { this.items = []; } size() { return this.items.length; } }\nnew List().size();",
        "function List() { this.items = []; }\nList.prototype.size = function () { return this.items.length; };\nnew List().size();",
        "const app = {}; app.log = [];\nfunction size() { return app.log.length; }\nsize();",
        "const app = {};\nfunction size() { if (!app.log) app.log = []; return app.log.length; }\nsize();",
        "function make() { const app = {}; app.log = []; return app; }\nmake().log.length;",
    ];
    cases.iter().for_each(|source| assert_eq!(unproved(source), [""; 0], "{source}"));
}
