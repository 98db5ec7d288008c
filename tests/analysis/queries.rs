//! Users' rules over the published relations.

use isopath::{Datum, Workspace};
use serde_json::json;

use crate::process::Process;
use crate::project::{Project, run};

const MAIN: &str = "\
const fs = require('fs'), { Door } = require('./door');
const door = new Door('oak'), same = door;
door.open(1);
fs.readFileSync('in ' + door.wood, door);
same.shut();
unknown.open();
";
const DOOR: &str = "\
function Door(wood) { this.wood = wood; }
Door.prototype.open = function open(times) { return times; };
module.exports = { Door, spare: {} };
";

/// The rows of `out`, whose columns are declared as given, with positions as `name:line:column`.
fn ask(workspace: &mut Workspace, columns: &str, rules: &str) -> Vec<String> {
    let tables = workspace.query(&format!(".decl out({columns}) .output out {rules}")).unwrap();
    let show = |datum: &Datum| datum.to_string().rsplit('/').next().unwrap().replace(".js", "");
    tables[0].rows.iter().map(|row| row.iter().map(show).collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn each_relation_has_its_rows() {
    let project = Project::new(&[("main.js", MAIN), ("door.js", DOOR)]);
    let mut workspace = project.open("main.js");
    let (one, named, two) = ("a: js.Node", "a: js.Node, s: symbol", "a: js.Node, b: js.Node");
    let cases: &[(&str, &str, &[&str])] = &[
        (named, "out(m, s) :- js.module(m, s), js.own(m).", &["door:1:1 door", "main:1:1 main"]),
        (one, "out(m) :- js.entry(m).", &["main:1:1"]),
        (two, "out(a, b) :- js.imports(a, b).", &["main:1:38 door:1:1"]),
        (named, "out(o, s) :- js.exports(_, o), js.property(o, s), !js.looked_up(o, s).", &["door:3:18 spare"]),
        (two, "out(f, x) :- js.function(f, \"open\", _), js.parameter(f, 0, x), js.returns(f, x), js.within(x, f).", &["door:2:23 door:2:37"]),
        (two, "out(a, b) :- js.calls(a, b), js.call(a, _), !js.module(b, _).", &["main:2:14 door:1:1", "main:3:1 door:2:23"]),
        (two, "out(a, b) :- js.guessed(a, b).", &["main:6:1 door:2:23"]),
        (named, "out(a, s) :- js.calls_library(a, s).", &["main:4:1 fs.readFileSync"]),
        (named, "out(a, s) :- js.argument(a, 0, x), js.literal(x, s).", &["main:2:14 oak", "main:3:1 1"]),
        (named, "out(o, s) :- js.invokes(_, x, s), js.points_to(x, o).", &["main:2:14 open", "main:2:14 shut"]),
        (named, "out(x, s) :- js.reads(x, _, \"wood\"), js.may_be(x, s).", &["main:4:25 string"]),
        (two, "out(a, b) :- js.made_of(a, b).", &["main:4:17 main:4:25"]),
        (two, "out(x, to) :- js.writes(_, \"wood\", x), js.flows(x, cell), js.flows(cell, to).", &["door:1:15 main:4:25"]),
        (two, "out(o, f) :- js.prototype(o, p), js.property_value(p, \"open\", f).", &["main:2:14 door:2:23"]),
        (named, "out(a, s) :- js.finding(a, s), js.obligation(a, \"refuted\").", &["main:5:1 missing-property"]),
        ("p: js.Place, l: number", "out(p, l) :- js.place(p, \"same\", x, _), js.place_at(p, _, l, _), js.node_at(x, _, 2, _).", &["main:2:31 2", "main:5:1 5"]),
        ("s: symbol", "js.ask_type(p) :- js.place(p, \"door.wood\", _, _). out(t) :- js.type(_, t).", &["\"oak\""]),
        (
            "s: symbol, t: symbol",
            "js.ask_alias(a, b) :- js.place_at(a, _, 3, 1), js.place_at(a, f, _, _), contains(\"main\", f), js.place_at(b, f, l, 1), l > 3, l < 6.
             out(s, t) :- js.alias(_, b, t), js.place(b, s, _, _).",
            &["fs no", "same must"],
        ),
    ];
    let found: Vec<_> = cases.iter().map(|(columns, rules, _)| (*rules, ask(&mut workspace, columns, rules))).collect();
    let wrong: Vec<_> = found.iter().zip(cases).filter(|(found, case)| found.1 != case.2).map(|pair| pair.0).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");

    workspace.update([(project.path("main.js"), Some("const kept = {}, given = {};\nunknown(given);"))]).unwrap();
    assert_eq!(ask(&mut workspace, one, "out(o) :- js.escapes(o), !js.exports(_, o)."), ["main:1:26"]);
}

#[test]
fn so_have_those_for_packages_paths_guards_and_classes() {
    let main = "\
const { exec } = require('child_process'), { promisify } = require('util'), dep = require('dep');
promisify(exec)('a'); exec.bind(null)('b'); globalThis.fetch('c'); new Function('d');
exports.Table = class { set(table, key, ...rest) {
  if (key === '__proto__') return;
  table[key] = table[rest.length]; delete table.old; table.size = require(key);
} };
const door = { key: {} }, gate = Object.create(door), wide = { key: door.key, size: 1 };
gate.key.gone; import(gate.name); dep.open(door);
";
    let project = Project::new(&[
        ("main.js", main),
        ("node_modules/dep/package.json", r#"{ "name": "dep", "version": "2.1.0" }"#),
        ("node_modules/dep/index.js", "exports.open = function open(it) {};"),
    ]);
    let mut workspace = project.open("main.js");
    let (named, texts, two) = ("a: js.Node, s: symbol", "s: symbol, t: symbol", "a: js.Node, b: js.Node");
    let cases: &[(&str, &str, &[&str])] = &[
        (texts, "out(s, t) :- js.imported_as(m, \"dep\"), js.package(m, s, t).", &["dep 2.1.0"]),
        (named, "out(f, s) :- js.imported_as(m, _), js.exports(m, o), js.member(o, s, f).", &["index:1:16 open"]),
        ("s: symbol", "out(s) :- js.public(f), js.function(f, s, _).", &["Table", "Table.set"]),
        (
            named,
            "out(a, s) :- js.calls_path(a, s), js.argument(a, 0, x), js.literal(x, t), strlen(t) = 1.",
            &["main:2:1 child_process.exec", "main:2:1 util.promisify()", "main:2:23 child_process.exec", "main:2:45 fetch", "main:2:68 Function"],
        ),
        (two, "out(a, b) :- js.imports_computed(a, b).", &["main:5:67 main:3:36", "main:8:16 main:8:23"]),
        (two, "out(a, b) :- js.writes_computed(a, _, b, x), js.reads_computed(x, _, i), js.index(i).", &["main:5:3 main:3:36"]),
        (texts, "out(s, t) :- js.deletes(f, x, s), js.assigns(_, x, t), js.rest(f, 2, _).", &["old *", "old size"]),
        (named, "out(x, s) :- js.writes_computed(a, _, x, _), js.behind(a, g), js.guard(g, s), js.tests(g, x).", &["main:3:36 key === '__proto__'"]),
        (two, "out(a, b) :- js.enters(a, b).", &["main:8:35 index:1:16"]),
        (
            "n: number, o: js.Node, s: symbol",
            "out(n, o, s) :- js.unrolled(a, \"key\", n, o, s), js.node_at(a, _, 8, _).",
            &["0 main:7:34 passed", "1 main:7:14 found"],
        ),
        (
            texts,
            "js.ask_classes(m) :- js.entry(m). out(s, t) :- js.class(a, b), js.place(a, s, _, _), js.place(b, t, _, _), s != t, contains(\"key\", s).",
            &["door.key key", "gate.key key"],
        ),
        (
            "s: symbol, t: symbol, u: symbol",
            ".decl p(p: js.Place, s: symbol) p(a, s) :- js.place(a, s, _, _), (s = \"door\"; s = \"wide\"), js.place_at(a, _, 7, _).
             js.ask_subtype(a, b) :- p(a, _), p(b, \"door\"). out(s, t, u) :- js.subtype(a, b, u), p(a, s), p(b, t).",
            &["door door yes", "wide door no"],
        ),
    ];
    let found: Vec<_> = cases.iter().map(|(columns, rules, _)| (*rules, ask(&mut workspace, columns, rules))).collect();
    let wrong: Vec<_> = found.iter().zip(cases).filter(|(found, case)| found.1 != case.2).map(|pair| pair.0).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_served_query_stays_equal_to_the_command() {
    let rules = ".decl used(name: symbol, call: js.Site, type: symbol) .output used .decl size(n: number) .output size
        js.ask_type(p) :- js.place(p, \"times\", _, _).
        used(name, site, type) :- js.calls(site, f), js.function(f, name, _), js.place(p, _, _, f), js.type(p, type).
        size(count : js.node_at(_, _, _, _)).";
    let project = Project::new(&[("main.js", MAIN), ("door.js", DOOR), ("q.dl", rules)]);
    let mut server = Process::start(&project, "serve main.js");
    let mut answers = Vec::new();
    for (file, text) in [
        ("main.js", MAIN.to_owned()),
        ("main.js", format!("// moved\n{MAIN}")),
        ("main.js", MAIN.replace("open(1)", "open('wide')")),
        ("door.js", format!("{DOOR}new Door().open(null);")),
        ("main.js", "".to_owned()),
        ("main.js", MAIN.to_owned()),
    ] {
        project.write(file, &text);
        server.ask("update", json!({ "files": { file: text } }));
        server.ask("query", json!({ "text": ".decl m(m: js.Module) .output m m(m) :- js.own(m)." }));
        let answer = server.ask("query", json!({ "rules": "q.dl" }));
        assert_eq!(answer, run(&project, "query q.dl main.js --format json").json(), "{text}");
        assert!(!answers.contains(&answer), "the edit changed nothing: {text}");
        answers.push(answer);
    }
    assert_eq!(answers[0]["used"][0]["call"]["line"], 3);
    let proof = server.ask("why", json!({ "rules": "q.dl", "row": "used(\"open\", main.js:3:1, _)" }));
    assert_eq!(proof["steps"][1]["row"], "js.calls(main.js:3:1, door.js:2:23)");
    let refused = server.request("query", json!({ "text": "a(x) :- js.gussed(x, _)." }));
    assert!(refused["error"]["message"].as_str().unwrap().contains("did you mean `js.guessed`?"));
}

#[test]
fn several_outputs_are_told_apart_and_nodes_cannot_be_forged() {
    let rules = ".decl a(s: symbol) .decl b(m: js.Module) .output a .printsize b a(\"x\\ty\"). b(m) :- js.own(m).";
    let project = Project::new(&[("main.js", MAIN), ("door.js", DOOR), ("q.dl", rules), ("bad.dl", "js.own(7).")]);
    assert_eq!(run(&project, "query q.dl").stdout, "a\tx\\ty\nb\t2\n");
    let outcome = run(&project, "query bad.dl");
    assert!(outcome.status == 1 && outcome.stderr.contains("expected `js.Node`, found a number"), "{}", outcome.stderr);
}
