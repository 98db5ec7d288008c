//! Fluid Object Types: the calculus, annotated scripts and Web IDL.

use std::path::Path;

use isopath::{Options, Workspace};
use serde_json::json;

use crate::process::Process;
use crate::project::{Project, listed, run};

/// Each name has two scripts in the folder, and only the broken one has a finding, which says this.
fn compare_twins(folder: &str, options: Options, expected: &[(&str, &str)]) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let findings = Workspace::open([&folder], options).unwrap().check().unwrap().findings;
    let typed = Vec::from_iter(
        findings.iter().filter(|finding| !["missing-property", "nullish-access"].contains(&finding.code)),
    );
    let names = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let scripts = names.filter(|name| name.extension().is_some_and(|it| it == "js")).count();
    assert_eq!((typed.len(), scripts), (expected.len(), 2 * expected.len()), "{typed:?}");
    for (finding, (name, message)) in typed.into_iter().zip(expected) {
        let is_right =
            finding.location.file.ends_with(&format!("{name}.broken.js")) && finding.message.contains(message);
        assert!(is_right, "{finding:?}");
    }
}

#[test]
fn each_example_is_accepted_and_its_twin_is_not() {
    let expected = [
        ("adsafe", "the key `__proto__` is not described"),
        ("caja", "expected `Bool & Num`"),
        ("classes", "the key `_class_` is not described"),
        ("dictionary", "the key `__proto__` is not described"),
        ("method-extraction", "expected `this` to be"),
        ("object-prototype", "expected `Num`, found `Num | "),
        ("private-fields", "the key `__` is not described"),
        ("prototypes", "expected `this` to be `Solid`"),
        ("sandbox", "the key `__` is not described"),
    ];
    compare_twins("examples/fluid", Options::default(), &expected);
    let expected =
        [("array-prototype", "`slice` is not described"), ("handlers", "`value` is not described by `Element`")];
    let idl = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/idl/page.idl");
    compare_twins("examples/idl", Options::default().idl([idl]), &expected);
}

#[test]
fn a_malformed_program_is_refused_with_the_place_and_the_cause() {
    let (deep, chain) = (format!("{}1{}", "(".repeat(5000), ")".repeat(5000)), "let o = { \"a\": o } in\n".repeat(450));
    let chain = format!("let o = 1 in {chain}o");
    let cases = [
        ("func(k: /a(/). k", "1:9 syntax", "unclosed group"),
        ("func(k: /a|/). k", "1:9 syntax", "an alternative is empty"),
        ("func(k: /*a/). k", "1:9 syntax", "nothing to repeat"),
        ("func(o: { /a.*/?: Num, /.*b/?: Num }). o", "1:9 ill-formed-type", "the key `ab`"),
        ("func(o: { \"a\"!: Num, Str: abs }). o", "1:9 ill-formed-type", "the key `a`"),
        ("func(o: { Num?: Num }). o", "1:11 ill-formed-type", "a set of strings"),
        ("func(o: { *: abs, \"a\"!: Num }). o", "1:17 syntax", "`}` after `abs`"),
        ("func(o: mu X. X). o", "1:9 ill-formed-type", "not contractive"),
        ("func(o: T). o", "1:9 syntax", "unknown type `T`"),
        ("{ \"a\": 1, \"a\": 2 }", "1:11 syntax", "this key already"),
        ("let _ = 1 in _", "1:14 syntax", "no variable `_`"),
        ("delete 1", "1:8 syntax", "needs a lookup"),
        ("tfunc A <: Str. \"a\" matches A", "1:29 syntax", "type variable"),
        ("", "1:1 syntax", "the text ends"),
        (&deep, "1:201 limit", "200 deep"),
        (&chain, "401:9 undecided", "too deep"),
    ];
    let project = Project::new(&[]);
    (10..).zip(&cases).for_each(|(number, case)| project.write(&format!("{number}.fluid"), case.0));
    let report = run(&project, "check --format json").json();
    assert_eq!(listed(&report).len(), cases.len(), "{report}");
    for (finding, (_, place, cause)) in report["findings"].as_array().unwrap().iter().zip(cases) {
        let found = format!("{}:{} {}", finding["line"], finding["column"], finding["code"].as_str().unwrap());
        assert!(found == place && finding["message"].as_str().unwrap().contains(cause), "{finding}");
    }
}

#[test]
fn joins_may_wait_for_each_other_many_times() {
    let step = "let o = if (true) o else o[\"next\" = { \"n\": 1, \"more\": true }] in\n";
    let program = format!(
        "let o: {{ \"next\"!: {{ \"n\"!: Num }} }} = {{ \"next\": {{ \"n\": 2 }} }} in\n{}o[\"next\"][\"n\"] * 3",
        step.repeat(200)
    );
    let project = Project::new(&[("long.txt", &program)]);
    assert_eq!(run(&project, "check long.txt --lang fluid").status, 0);
    assert_eq!(run(&project, "eval long.txt --lang fluid").stdout, "6\n");
}

#[test]
fn evaluation_that_sticks_or_grows_without_end_says_so() {
    let doubling = "let rec f: Str -> Num = func(s: Str). f(s + s) in f(\"a\")";
    let project = Project::new(&[("stuck.fluid", "{ \"parent\": {} }\n[\"x\"]"), ("doubling.fluid", doubling)]);
    assert_eq!(
        run(&project, "eval stuck.fluid").stderr,
        "error: stuck.fluid:1:1: evaluation is stuck: no field \"x\" is found\n"
    );
    assert!(run(&project, "eval doubling.fluid --max-steps 10000").stderr.contains("no result after 10000 steps"));
}

#[test]
fn a_server_follows_edits_through_both_kinds_of_import() {
    let main = "// @fluid\nimport { limit } from \"./plain.js\";\nimport { twice } from \"./typed.js\";\nconst most = twice(limit);\n";
    let typed = "// @fluid\n/*: (Num) -> Num */\nexport const twice = (n) => n * 2;\n";
    let program = "let o = { \"x\": 1 } in\no[\"x\"] * 2";
    let project = Project::new(&[
        ("main.js", main),
        ("plain.js", "export const limit = 1;"),
        ("typed.js", typed),
        ("a.fluid", program),
    ]);
    let mut server = Process::start(&project, "serve");
    let mut edit = |file: &str, text: &str| {
        let changed = server.ask("update", json!({ "files": { file: text } }))["changedFacts"].as_u64().unwrap();
        (changed, listed(&server.ask("check", json!({}))))
    };
    assert_eq!(edit("main.js", &main.replace("\nconst", "\n\n// a comment\nconst")), (0, vec![]));
    assert_eq!(edit("a.fluid", &format!("// a comment\n{program}")), (0, vec![]));
    assert_eq!(edit("a.fluid", &program.replace('1', "true")).1, ["a.fluid:2 type-mismatch"]);
    assert_eq!(edit("a.fluid", program).1, [""; 0]);
    assert_eq!(edit("plain.js", "export const limit = 'none';").1, ["main.js:6 type-mismatch"]);
    assert_eq!(edit("typed.js", &typed.replace("(Num)", "(Str)")).1, ["typed.js:3 type-mismatch"]);
    assert_eq!(edit("typed.js", &typed.replace("// @fluid", "")).1, [""; 0]);
    assert_eq!(edit("typed.js", typed).1, ["main.js:6 type-mismatch"]);

    assert_eq!(server.ask("type", json!({ "at": "main.js:6:14" }))["type"], "(Num) -> Num");
    assert_eq!(server.ask("type", json!({ "at": "a.fluid:1:5" }))["type"], r#"{ "x"!: Num, *: abs }"#);
    assert_eq!(server.ask("type", json!({ "at": "a.fluid:1:5", "is": "{ /[xy]/?: Num }" }))["verdict"], "yes");
    assert_eq!(server.ask("type", json!({ "at": "a.fluid:1:5", "is": "{ /[xy]/^: Num }" }))["verdict"], "no");
    assert_eq!(
        server.ask("why", json!({ "at": "main.js:6:20" }))["explanations"][0]["steps"][0]["note"],
        r#"the goal is "none" <: Num"#
    );
}

const IDL: &str = include_str!("../fixtures/things.idl");

#[test]
fn web_idl_types_annotated_and_plain_scripts() {
    let script = "
const box = root.find('a', { depth: 1, order: 'down' });
if (box instanceof Box) box.size.toFixed(box[0].label.length);
root.watch((changed) => changed.label.trim());
root.watch((changed) => changed.lable.trim());
root.fnid('a');
root.find('a', { order: 'up' });
root.find('a', { depth: 1, order: 'left' });
root.size.toFixed();
root.find('a').label;
";
    let project =
        Project::new(&[("things.idl", IDL), ("plain.js", script), ("typed.js", &format!("// @fluid{script}"))]);
    let expected = [
        "plain.js:5 missing-property",
        "plain.js:6 missing-property",
        "typed.js:3 assumed",
        "typed.js:5 missing-member",
        "typed.js:6 missing-member",
        "typed.js:7 type-mismatch",
        "typed.js:8 type-mismatch",
        "typed.js:9 missing-member",
        "typed.js:10 type-mismatch",
    ];
    let check = || listed(&run(&project, "check --idl things.idl --format json --cache-dir cache").json());
    assert_eq!(check(), expected);
    project.write(
        "things.idl",
        format!("{IDL}partial interface Thing {{ any fnid(any name); }};\ninterface Bad {{\n  long;\n}};"),
    );
    assert_eq!(check()[..3], ["plain.js:5 missing-property", "things.idl:14 syntax", "typed.js:3 assumed"]);
    let missing = run(&project, "check --idl nowhere.idl");
    assert!(missing.status == 2 && missing.stderr.contains("nowhere.idl"), "{}", missing.stderr);
}
