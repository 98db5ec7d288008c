//! The library of rules, and the queries that are run by name.

use serde_json::json;

use crate::process::Process;
use crate::project::{Project, run};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/queries");

#[test]
fn just_the_marked_lines_are_warned_of() {
    for entry in std::fs::read_dir(FIXTURES).unwrap().map(Result::unwrap) {
        let text = std::fs::read_to_string(entry.path()).unwrap();
        let marked = text
            .lines()
            .zip(1..)
            .filter_map(|(line, number)| Some(format!("{number} {}", line.split_once(" warning: ")?.1)));
        let name = if entry.path().extension().unwrap() == "py" { "tools/__init__.py" } else { "index.js" };
        let log = run(&Project::new(&[(name, &text)]), "query all --format sarif").json();
        let found = log["runs"][0]["results"].as_array().unwrap().iter().map(|it| {
            format!(
                "{} {}",
                it["locations"][0]["physicalLocation"]["region"]["startLine"],
                it["ruleId"].as_str().unwrap()
            )
        });
        assert_eq!(Vec::from_iter(found), Vec::from_iter(marked), "{}", entry.path().display());
    }
}

#[test]
fn the_other_queries_have_their_rows() {
    let main = "\
import { readFile } from 'node:fs/promises';
import { used } from './parts.js';
function fill(list) { list.push(used); }
export function grow(list, more) { fill(list); return [...more].sort(); }
export const load = (name) => fetch(process.env.MIRROR).then(() => readFile(name));
";
    let project = Project::new(&[("main.js", main), ("parts.js", "export const used = 1, spare = 2;")]);
    let printed = |name: &str| run(&project, &format!("query {name}")).stdout;
    let capabilities = "environment\tprocess.env.MIRROR\tmain.js:5:37\nfiles\tfs/promises.readFile\tmain.js:5:68\nnetwork\tfetch\tmain.js:5:31\n";
    assert_eq!(printed("capabilities"), capabilities);
    assert_eq!(printed("unused-exports"), "parts.js\tspare\n");
    assert_eq!(printed("mutation"), "mutated_argument\tgrow\tmain.js:4:8\t0\n");
    assert!(run(&project, "query capabilites").stderr.contains("the ready queries are all, capabilities"));
    project.write("shell", ".decl own(n: number) .output own own(1).");
    assert_eq!(printed("shell"), "1\n");
}

#[test]
fn the_neutral_prefix_means_the_same_unless_a_query_declares_it() {
    let rules = "\
.decl script.own(n: number) script.own(7).
.decl called(f: script.Function, n: number) .output called
called(f, n) :- script.calls(site, f), js.calls(site, f), script.keyword(site, \"key\", _), script.own(n).";
    let project = Project::new(&[("main.py", "def open(key): ...\nopen(key=1)\n"), ("q.dl", rules)]);
    assert_eq!(run(&project, "query q.dl").stdout, "main.py:1:1\t7\n");
}

#[test]
fn a_warning_has_its_way_in_every_form() {
    let text = "const { exec } = require('child_process');\nconst run = (command) => exec(command);\nexports.list = (folder) =>\n  run('ls ' + folder);\n";
    let project = Project::new(&[("tool/index.js", text)]);
    let log = run(&project, "query shell tool --format sarif").json();
    let (result, rules) = (&log["runs"][0]["results"][0], &log["runs"][0]["tool"]["driver"]["rules"]);
    let steps = result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap().iter();
    assert_eq!(
        Vec::from_iter(steps.map(|it| &it["location"]["physicalLocation"]["region"]["startLine"])),
        [3, 4, 2, 2]
    );
    assert_eq!(rules[result["ruleIndex"].as_u64().unwrap() as usize]["id"], "shell");

    assert!(run(&project, "why shell(_,_) --query shell --in tool").stdout.contains("tool/index.js:2 | const run ="));
    assert_eq!(run(&project, "batch tool --query shell --out all.db").status, 0);
    let notes = crate::batch::select(&project, "all.db", "SELECT code, notes FROM findings");
    assert!(notes[0].starts_with("shell|index.js:3:17: it comes in as `folder`\n"), "{notes:?}");

    let mut server = Process::start(&project, "serve tool");
    let mut count = |text: &str| {
        server.ask("update", json!({ "files": { "tool/index.js": text } }));
        server.ask("query", json!({ "rules": "shell", "format": "findings" }))["findings"].as_array().unwrap().len()
    };
    assert_eq!([count(text), count(&text.replace("+ folder", "+ '.'")), count(text)], [1, 0, 1]);
}
