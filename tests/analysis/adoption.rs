//! Baselines, failing on warnings, and the ranks of open obligations.

use serde_json::json;

use crate::process::Process;
use crate::project::{Project, listed, run};

const OLD: &str = "const door = { open() {} };\nexports.a = () => door.opne();\nexports.b = () => door.opne();\n";

#[test]
fn a_baseline_hides_old_findings_wherever_they_move_and_no_new_one() {
    let project = Project::new(&[("src/a.js", OLD)]);
    let written = run(&project, "check --write-baseline known.json");
    assert!(
        written.status == 0 && written.stdout.contains("0 errors, 0 warnings, 2 in the baseline"),
        "{}",
        written.stdout
    );

    project
        .write("src/a.js", format!("// Doors.\n\n{}", OLD.replace("exports.a", "\t exports.a").replace('\n', "\r\n")));
    let moved = run(&project, "check --baseline known.json --format json");
    assert_eq!((moved.status, listed(&moved.json()), &moved.json()["baselined"]), (0, vec![], &json!(2)));

    project.write("src/a.js", format!("{OLD}exports.b = () => door.opne();\nexports.c = () => door.shut();\n"));
    let added = run(&project, "check --baseline known.json --format json");
    assert_eq!(listed(&added.json()), ["src/a.js:4 missing-property", "src/a.js:5 missing-property"]);
    assert_eq!(added.status, 1);
}

#[test]
fn the_settings_name_a_baseline_for_every_command_and_any_working_directory() {
    let project = Project::new(&[("src/a.js", OLD), ("isopath.toml", "baseline = 'ci/known.json'"), ("ci/.keep", "")]);
    let cached = "check --cache-dir cache";
    assert_eq!(run(&project, cached).status, 1);
    run(&project, "check --write-baseline ci/known.json");
    assert_eq!(run(&project, cached).status, 0);
    let inside = crate::project::command(&project, "check").current_dir(project.path("src")).output().unwrap();
    assert_eq!(inside.status.code(), Some(0));
    assert_eq!(listed(&Process::start(&project, "serve").ask("check", json!({}))), [""; 0]);
}

#[test]
fn a_baseline_of_version_1_is_read_and_a_bad_one_is_named() {
    let stored = include_str!("../fixtures/stored/baseline-v1.json");
    let project = Project::new(&[("src/a.js", OLD), ("v1.json", &format!("\u{feff}{stored}"))]);
    assert_eq!(run(&project, "check --baseline v1.json").status, 0);
    project.write("cut.json", &stored[..60]);
    project.write("v9.json", stored.replace("\"version\": 1", "\"version\": 9"));
    for (name, cause) in [("cut.json", "at line"), ("v9.json", "version 9"), ("gone.json", "")] {
        let outcome = run(&project, &format!("check --baseline {name}"));
        assert!(
            outcome.status == 2 && outcome.stderr.contains(name) && outcome.stderr.contains(cause),
            "{}",
            outcome.stderr
        );
    }
}

#[test]
fn warnings_fail_only_on_request() {
    let project =
        Project::new(&[("a.js", "const pad = (options) => options.width;\npad({});\nexports.b = () => pad();")]);
    assert_eq!(["check", "check --deny-warnings"].map(|command| run(&project, command).status), [0, 1]);
    project.write("a.js", "");
    assert_eq!(run(&project, "check --deny-warnings").status, 0);
}

#[test]
fn open_obligations_come_last_and_the_likeliest_first() {
    let source = "\
exports.unseen = (door) => door.key;
const user = Math.random() < 0.5 ? { name: 'Ada' } : null;
exports.sometimes = () => user.name;
exports.searched = () => [{ id: 1 }].find((it) => it.id > 1).id;
exports.always = () => null.key;";
    let report = run(&Project::new(&[("a.js", source)]), "check --strict --format json").json();
    let open = |line| format!("a.js:{line} open-obligation");
    assert_eq!(listed(&report), ["a.js:5 nullish-access".to_owned(), open(4), open(3), open(1)]);
}
