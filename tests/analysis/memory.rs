//! Near the limit on memory, an answer gives up precision and says so.

use serde_json::json;

use crate::batch::select;
use crate::packages::install;
use crate::process::Process;
use crate::project::{Project, listed, run};

/// Each line is taken to need about 40 KiB, beside the 56 MiB of the process itself.
fn many_functions(name: &str, lines: usize) -> String {
    let line = |n| {
        format!(
            "function {name}{n}(a) {{ a.{name}{n} = [a.x, a.y.z]; return a.{name}{n}; }} {name}{n}({{ y: {{}} }});\n"
        )
    };
    (0..lines).map(line).collect()
}

#[test]
fn packages_go_first_and_the_users_findings_stay() {
    let project = Project::new(&[("main.js", "require('light').run(); require('heavy').run();\n({}).open();")]);
    install(&project, "light", "");
    install(&project, "heavy", &many_functions("f", 3000));
    let limited = "--packages source --max-memory 80M --format json";
    let report = run(&project, &format!("check {limited}")).json();
    assert_eq!(listed(&report), ["main.js:2 missing-property"]);
    assert!(report["notRead"]["unknown"].as_array().unwrap().contains(&json!("heavy")));
    assert_eq!(report["notRead"]["degraded"], json!(["fewer packages were read from source"]));
    assert_eq!(run(&project, &format!("check {limited} -j 1")).json(), report);
    assert!(run(&project, "check --packages source --format json").json().get("notRead").is_none());

    let mut server = Process::start(&project, "serve --packages source --max-memory 80M");
    assert_eq!(server.ask("check", json!({})), report);
    server.ask("update", json!({ "files": { "main.js": "require('light').run();" } }));
    assert!(server.ask("check", json!({})).get("notRead").is_none());
}

#[test]
fn own_code_is_widened_sooner_and_then_refused_by_name() {
    let objects = String::from_iter((0..6).map(|_| "{ next: all }, [all], "));
    let relay = |n| format!("function f{n}(a) {{ return a.next?.[0]?.next?.[1] ?? a[0]; }} all.map(f{n});\n");
    let large = format!("const all = []; all.push({objects});\n{}", String::from_iter((0..500).map(relay)));
    let project = Project::new(&[("large.js", &large), ("small.js", "({}).open();")]);
    let limits =
        (60..=110).step_by(10).map(|limit| run(&project, &format!("check --max-memory {limit} --format json")));
    let outcomes = Vec::from_iter(limits.map(|outcome| {
        if outcome.status == 2 {
            assert!(outcome.stderr.contains("large.js costs most"), "{}", outcome.stderr);
            return "refused".to_owned();
        }
        assert_eq!(listed(&outcome.json()), ["small.js:1 missing-property"]);
        outcome.json()["notRead"]["degraded"][0].as_str().unwrap_or("whole").to_owned()
    }));
    let steps = Vec::from_iter(outcomes.chunk_by(PartialEq::eq).map(|same| &same[0]));
    assert_eq!(steps, ["refused", "values were widened sooner", "whole"]);
}

#[test]
fn a_batch_takes_fewer_scripts_and_tries_again_under_a_higher_limit() {
    let project = Project::new(&[("p/index.js", "({}).open();")]);
    (0..4).for_each(|n| project.write(&format!("p/extra{n}.js"), many_functions(&format!("f{n}_"), 3000)));
    let rows = |limit: &str| {
        run(&project, &format!("batch p --out all.db --max-memory {limit}"));
        assert_eq!(select(&project, "all.db", "SELECT status, refuted FROM projects"), ["ok|1"]);
        select(&project, "all.db", "SELECT DISTINCT reason FROM left_out ORDER BY 1")
    };
    assert_eq!(rows("400M"), ["fewer scripts were entries", "past the limits", "values were widened sooner"]);
    assert_eq!(rows("4G"), [""; 0]);
}

#[test]
fn a_program_of_rules_stops_at_the_limit() {
    let project = Project::new(&[("a.dl", ".decl a(x: number) .printsize a\na(x) :- x = range(0, 1000000).")]);
    let stopped = run(&project, "run a.dl --max-memory 16M");
    assert!(stopped.status == 2 && stopped.stderr.contains("--max-memory"), "{}", stopped.stderr);
    assert_eq!(run(&project, "run a.dl").stdout, "a\t1000000\n");
}

#[test]
fn the_statistics_give_the_cost_of_each_package() {
    let project = Project::new(&[("main.js", "require('light').run(); require('heavy').run();")]);
    install(&project, "light", "");
    install(&project, "heavy", &many_functions("f", 50));
    let printed = run(&project, "check --stats").stderr;
    let table =
        printed.lines().skip_while(|line| !line.starts_with("package")).skip(1).take_while(|line| !line.is_empty());
    let names = Vec::from_iter(table.filter_map(|line| line.split("  ").next()));
    assert!(names.len() == 3 && names[0] == "heavy" && names.contains(&"(your code)"), "{printed}");
}
