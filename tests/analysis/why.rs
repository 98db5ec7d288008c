//! Explanations as chains of source lines.

use serde_json::json;

use crate::process::Process;
use crate::project::{Project, run};

const MAIN: &str = "\
import { make } from './box.js';
function greet() {}
const box = make();
box.put(greet);
const taken = box.take();
taken();
box.opne();
const same = box, other = {};
const either = Math.random() ? box : other;
console.log(same, other, either);
unknown.put(1);
";
const BOX: &str = "\
class Box {
  put(item) { this.item = item; }
  take() { return this.item; }
}
export function make() {
  const made = new Box();
  return made;
}
";

/// The first claim, and the lines of its steps.
fn why(positions: &str) -> (String, Vec<String>) {
    let project = Project::new(&[("main.js", MAIN), ("box.js", BOX), ("package.json", "{}")]);
    let [answer, with_two] =
        [1, 2].map(|workers| run(&project, &format!("why {positions} --format json -j {workers}")).json());
    assert_eq!(answer, with_two);
    let steps = answer["explanations"][0]["steps"].as_array().unwrap().iter();
    let mut lines: Vec<_> =
        steps.map(|step| format!("{}:{}", step["file"].as_str().unwrap().replace(".js", ""), step["line"])).collect();
    lines.dedup();
    (answer["explanations"][0]["claim"].as_str().unwrap().to_owned(), lines)
}

#[test]
fn a_call_edge_follows_the_function() {
    let (claim, lines) = why("main.js:6:1");
    assert_eq!(claim, "`taken()` may call `greet` at main.js:2:1");
    assert_eq!(lines, ["main:2", "main:4", "box:2", "box:3", "main:5", "main:6"]);
    assert_eq!(why("main.js:6:1 main.js:2:10"), (claim, lines));
    assert_eq!(why("main.js:6:1 box.js:2:3").0, "`taken()` is not known to call that function");
}

#[test]
fn a_finding_follows_the_receiver() {
    let (claim, lines) = why("main.js:7:5");
    assert!(claim.starts_with("missing-property: `box` has no property `opne`"), "{claim}");
    assert_eq!(lines, ["box:6", "box:7", "main:3", "main:7"]);
}

#[test]
fn aliases_are_explained_whatever_the_answer() {
    for (positions, answer, lines) in [
        ("main.js:4:1 main.js:10:13", "must", &["main:3", "main:4", "main:8", "main:10"][..]),
        ("main.js:10:19 main.js:10:26", "may", &["main:8", "main:10"]),
        ("main.js:10:13 main.js:10:19", "no", &["box:6", "main:8", "main:10"]),
    ] {
        let found = why(positions);
        assert!(found.0.starts_with(&format!("{answer}: ")) && found.1 == lines, "{positions}: {found:?}");
    }
}

#[test]
fn a_guess_says_so_and_a_server_answers_the_same() {
    let project = Project::new(&[("main.js", MAIN), ("box.js", BOX), ("package.json", "{}")]);
    assert!(run(&project, "why main.js:11:9").stdout.contains("main.js:11:1: a guess"));
    let served = Process::start(&project, "serve").ask("why", json!({ "at": "main.js:6:1" }));
    assert_eq!(served, run(&project, "why main.js:6:1 --format json").json());
    let outcome = run(&project, "why main.js:2:1");
    assert!(outcome.status == 2 && outcome.stderr.contains("no finding and no call is here"));
}
