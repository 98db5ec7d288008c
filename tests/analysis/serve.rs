//! The protocol of `isopath serve`.

use serde_json::{Value, json};

use crate::process::Process;
use crate::project::{Project, listed, run};

const DOOR: &str = "exports.door = { open() {} };\n";
const MAIN: &str = "const { door } = require('./door');\nconst same = door, other = {};\nsame.open();\n";

fn start() -> (Project, Process) {
    let project = Project::new(&[("main.js", MAIN), ("door.js", DOOR)]);
    let server = Process::start(&project, "serve");
    (project, server)
}

fn update(server: &mut Process, files: Value) -> Value {
    server.ask("update", json!({ "files": files }))
}

fn findings(server: &mut Process) -> Vec<String> {
    listed(&server.ask("check", json!({})))
}

#[test]
fn answers_are_those_of_the_commands() {
    let (project, mut server) = start();
    let (same, door) = ("main.js:3:1", "main.js:1:9");
    for (method, params, command) in [
        ("check", json!({}), "check --format json".to_owned()),
        ("check", json!({ "format": "sarif" }), "check --format sarif".to_owned()),
        ("callgraph", json!({}), "callgraph --format json".to_owned()),
        ("callgraph", json!({ "format": "jelly" }), "callgraph --format jelly".to_owned()),
        ("alias", json!({ "at": same }), format!("alias {same} --in . --format json")),
        ("type", json!({ "at": same }), format!("type {same} --in . --format json")),
        ("type", json!({ "at": same, "is": "Num" }), format!("type {same} --in . --is Num --format json")),
    ] {
        assert_eq!(server.ask(method, params), run(&project, &command).json(), "{command}");
    }
    assert_eq!(server.ask("alias", json!({ "at": door, "with": same })), json!({ "relation": "must" }));
    assert_eq!(server.ask("alias", json!({ "at": "main.js:2:20", "with": same })), json!({ "relation": "no" }));
}

#[test]
fn an_update_lies_over_the_disk() {
    let (project, mut server) = start();
    assert_eq!(update(&mut server, json!({ "door.js": format!("// a door\n\n{DOOR}") })), json!({ "changedFacts": 0 }));
    assert_ne!(update(&mut server, json!({ "door.js": DOOR.replace("open", "shut") }))["changedFacts"], 0);
    assert_eq!(findings(&mut server), ["main.js:3 missing-property"]);
    update(&mut server, json!({ "door.js": null, "new/file.js": "null.x;" }));
    assert_eq!(findings(&mut server), ["main.js:1 unresolved-import", "new/file.js:1 nullish-access"]);
    update(&mut server, json!({ "door/index.js": DOOR, "new/file.js": null }));
    assert_eq!(findings(&mut server), [""; 0]);
    assert_eq!(std::fs::read_to_string(project.path("door.js")).unwrap(), DOOR);
}

#[test]
fn reload_reads_the_disk_again() {
    let (project, mut server) = start();
    update(&mut server, json!({ "extra.js": "null.x;" }));
    project.write("door.js", DOOR.replace("open", "shut"));
    server.ask("reload", json!({}));
    assert_eq!(findings(&mut server), ["extra.js:1 nullish-access", "main.js:3 missing-property"]);
    project.write("door.js", DOOR);
    server.ask("reload", json!({ "files": ["extra.js", "door.js"] }));
    assert_eq!(findings(&mut server), [""; 0]);
}

#[test]
fn a_half_typed_file_keeps_its_last_good_facts() {
    let (_project, mut server) = start();
    update(&mut server, json!({ "user.js": "require('./door').door.knock();" }));
    let graph = server.ask("callgraph", json!({}));
    for half in ["exports.door = { open(", "exports.door = { open() {}, knock("] {
        assert_eq!(update(&mut server, json!({ "door.js": half })), json!({ "changedFacts": 0, "stale": ["door.js"] }));
        assert_eq!(findings(&mut server), ["door.js:1 syntax", "user.js:1 missing-property"]);
    }
    assert_eq!(server.ask("check", json!({}))["stale"], json!(["door.js"]));
    assert_eq!(server.ask("callgraph", json!({})), graph);
    assert_eq!(
        update(&mut server, json!({ "door.js": "exports.door = { open() {}, knock() {} };" })).get("stale"),
        None
    );
    assert_eq!(findings(&mut server), [""; 0]);
}

#[test]
fn a_malformed_request_gets_an_error_and_the_server_goes_on() {
    let (_project, mut server) = start();
    let nested = "[".repeat(100_000);
    for (line, code) in [
        (&b"{not json"[..], -32700),
        (b"\xff\xfe", -32700),
        (nested.as_bytes(), -32700),
        (b"3", -32600),
        (b"\"check\"", -32600),
        (b"[]", -32600),
        (br#"{"id":1,"method":"check"}"#, -32600),
        (br#"{"jsonrpc":"2.0","id":{},"method":"check"}"#, -32600),
        (br#"{"jsonrpc":"2.0","id":1,"method":3}"#, -32600),
    ] {
        server.send(line);
        assert_eq!(server.receive().unwrap()["error"]["code"], code, "{:.40}", String::from_utf8_lossy(line));
    }
    for (method, params, code, cause) in [
        ("launch", json!({}), -32601, "no method `launch`"),
        ("update", json!({}), -32602, "missing field `files`"),
        ("update", json!({ "files": { "door.js": "", "main.js": 3 } }), -32602, "expected a string"),
        ("check", json!([1]), -32602, "must be an object"),
        ("callgraph", json!({ "format": "png" }), -32602, "no format `png`"),
        ("alias", json!({ "at": "main.js" }), -32602, "FILE:LINE:COL"),
        ("alias", json!({ "at": "main.js:99:1" }), -32602, "main.js:99:1"),
        ("type", json!({ "at": "main.js:3:1", "is": "{" }), -32602, "expected"),
    ] {
        let error = &server.request(method, params)["error"];
        assert!(error["code"] == code && error["message"].as_str().unwrap().contains(cause), "{method}: {error}");
    }
    assert_eq!(findings(&mut server), [""; 0]);
}

#[test]
fn batches_and_notifications_are_taken_in_order() {
    let (_project, mut server) = start();
    let update =
        json!({ "jsonrpc": "2.0", "method": "update", "params": { "files": { "door.js": "exports.door = {};" } } });
    server.send(update.to_string());
    server.send("\r");
    server.send(json!([update, { "jsonrpc": "2.0", "id": "c", "method": "check" }, 5]).to_string());
    let responses = server.receive().unwrap();
    assert_eq!(listed(&responses[0]["result"]), ["main.js:3 missing-property"]);
    assert_eq!((&responses[0]["id"], &responses[1]["error"]["code"]), (&json!("c"), &json!(-32600)));
}

#[test]
fn it_sleeps_between_requests_and_ends_with_stdin() {
    let (_project, mut server) = start();
    update(&mut server, json!({ "door.js": "exports.door = {};" }));
    #[cfg(target_os = "linux")]
    assert!(server.falls_asleep());
    drop(server.child.stdin.take());
    assert_eq!(server.child.wait().unwrap().code(), Some(0));
}

/// One rule with a sixth column would raise the estimate for every row, so that less fits under a limit.
#[test]
fn the_rules_fit_in_narrow_rows() {
    let profile = run(&Project::new(&[("main.js", "")]), "serve --profile").stderr;
    assert!(profile.contains("the widest rows have 5 columns"), "{profile}");
}

#[test]
fn the_first_python_file_brings_its_rules() {
    let project = Project::new(&[("main.js", "function open(key) {}"), ("pyproject.toml", "")]);
    let mut server = Process::start(&project, "serve");
    let names = ".decl name(name: symbol) .output name name(name) :- js.named_parameter(_, name, _).";
    let named = |server: &mut Process| server.ask("query", json!({ "text": names }))["name"].clone();
    assert_eq!(named(&mut server), json!([]));
    update(&mut server, json!({ "tool.py": "class Door: pass\ndef lock(door): pass\nDoor().open()" }));
    assert_eq!(findings(&mut server), ["tool.py:3 missing-property"]);
    assert_eq!(named(&mut server), json!([{ "name": "door" }]));
}
