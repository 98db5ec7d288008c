//! The contract of the `isopath` command.

use serde_json::json;

use crate::project::{Outcome, Project, listed, run, run_with};

const TYPO: &str = "const door = { open() {} };\n/* é😀 */ door.opne();\n";

#[test]
fn check_shows_the_source_and_exits_1() {
    let project = Project::new(&[("a.js", "const door = { open() {} };\ndoor.opne();\n")]);
    let outcome = run(&project, "check");
    let expected = "\
error[missing-property]: `door` has no property `opne`; did you mean `open`?
 --> a.js:2:6
  |
2 | door.opne();
  |      ^^^^
  |
  = note: searched the object at a.js:1:14, Object.prototype

1 error, 0 warnings; obligations: 0 proved, 0 open, 1 refuted
";
    assert_eq!((outcome.status, outcome.stdout.as_str(), outcome.stderr.as_str()), (1, expected, ""));
    assert!(run_with(&project, "check", &[("CLICOLOR_FORCE", "1")]).stdout.contains('\u{1b}'));
}

#[test]
fn json_has_utf16_columns_in_any_encoding() {
    let project = Project::new(&[("a.js", TYPO)]);
    let plain = run(&project, "check a.js --format json").json();
    let finding = &plain["findings"][0];
    let fields =
        ["code", "severity", "file", "line", "column", "endLine", "endColumn"].map(|name| finding[name].clone());
    assert_eq!(json!(fields), json!(["missing-property", "error", "a.js", 2, 16, 2, 20]));
    assert_eq!(plain["obligations"], json!({"proved": 0, "open": 0, "refuted": 1}));

    let windows = format!("\u{feff}{}", TYPO.replace('\n', "\r\n"));
    for bytes in [windows.clone().into_bytes(), windows.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        project.write("a.js", bytes);
        assert_eq!(run(&project, "check a.js --format json").json(), plain);
    }
}

fn codes(outcome: &Outcome) -> Vec<String> {
    listed(&outcome.json())
}

#[test]
fn a_syntax_error_is_a_finding_and_other_files_go_on() {
    let importer = "require('./b').anything();\nrequire('./c.json').any.thing;\n({}).run();";
    let project = Project::new(&[("a.js", importer), ("b.js", "\nconst = 1;"), ("c.json", "{\n\n\"a\": }")]);
    let outcome = run(&project, "check --format json");
    assert_eq!(codes(&outcome), ["a.js:3 missing-property", "b.js:2 syntax", "c.json:3 syntax"]);
    assert_eq!((outcome.status, run(&project, "check").status), (1, 1));
}

#[test]
fn an_unresolved_import_is_a_warning_and_its_value_is_unknown() {
    let project = Project::new(&[("a.mjs", "import { x } from 'absent';\nx.y.z();")]);
    let outcome = run(&project, "check --format json");
    assert_eq!((outcome.status, codes(&outcome)), (0, vec!["a.mjs:1 unresolved-import".to_owned()]));
    assert_eq!(codes(&run(&project, "check --strict --format json")).len(), 3);
}

#[test]
fn dependencies_are_reported_only_on_request() {
    let project = Project::new(&[("a.js", "require('dep');"), ("node_modules/dep/index.js", TYPO)]);
    assert_eq!(run(&project, "check").status, 0);
    assert_eq!(codes(&run(&project, "check --deps --format json")), ["node_modules/dep/index.js:2 missing-property"]);
    assert_eq!(run(&project, "check node_modules/dep").status, 1);
}

#[test]
fn a_job_that_cannot_be_done_exits_2_and_says_why() {
    let project = Project::new(&[("a.js", TYPO), ("notes.txt", "")]);
    let cases = [
        ("check gone.js", "gone.js: no such file"),
        ("callgraph notes.txt", "notes.txt: not a source file"),
        ("alias a.js:1:1", "the nearest is `door` at a.js:1:7"),
        ("alias a.js:9:1", "no such line"),
        ("alias a.js", "FILE:LINE:COL"),
        ("check --workers 0", "from 1 to"),
        ("check --max-rows 10", "more than 10 rows"),
    ];
    for (arguments, cause) in cases {
        let outcome = run(&project, arguments);
        assert_eq!((outcome.status, outcome.stdout.as_str()), (2, ""), "{arguments}");
        assert!(outcome.stderr.contains(cause), "{arguments}: {}", outcome.stderr);
    }
}

const CALLS: &str = "class Door {\n  open() {}\n}\nnew Door().open();\nrequire('fs').watch('.', () => {});\n";

#[test]
fn the_jelly_format() {
    let project = Project::new(&[("a.js", CALLS)]);
    let expected = json!({
        "entries": ["a.js"],
        "files": ["a.js"],
        "functions": {"0": "0:1:1:6:1", "1": "0:1:1:3:2", "2": "0:2:3:2:12", "3": "0:5:26:5:34"},
        "calls": {"4": "0:4:1:4:18", "5": "0:4:1:4:11", "6": "0:5:1:5:35", "7": "0:5:1:5:14"},
        "fun2fun": [[0, 1], [0, 2], [0, 3]],
        "call2fun": [[4, 2], [5, 1], [6, 3]],
    });
    assert_eq!(run(&project, "callgraph a.js --format jelly --no-cache").json(), expected);
}

#[test]
fn the_call_graph_for_people() {
    let project = Project::new(&[("a.js", CALLS)]);
    let expected = "\
a.js:4:1 <module> -> Door.open a.js:2:3
a.js:4:1 <module> -> Door a.js:1:1
a.js:5:1 <module> -> <anonymous> a.js:5:26 (guessed)
a.js:5:1 <module> -> fs.watch (library)
";
    assert_eq!(run(&project, "callgraph").stdout, expected);
    let dot = run(&project, "callgraph --format dot").stdout;
    for line in
        ["f2 [label=\"Door.open:2\"];", "f0 -> f2;", "f0 -> f3 [style=dashed];", "f0 -> \"fs.watch (library)\";"]
    {
        assert!(dot.contains(line), "{dot}");
    }
}

#[test]
fn widening_shows_in_the_stats_and_in_the_answers() {
    let functions: String = (0..40).map(|n| format!("box = [].concat(() => {n});\n")).collect();
    let project = Project::new(&[(
        "a.js",
        &format!("let box;\nconst fill = () => {{\n{functions}}};\nfill();\nconst last = box;\nlast[0]();\n"),
    )]);
    let outcome = run(&project, "callgraph --stats");
    assert!(outcome.stdout.contains("a.js:46:1 <module> -> … (widened)"), "{}", outcome.stdout);
    let widened = outcome.stderr.lines().find_map(|line| line.strip_prefix("widened nodes")).unwrap();
    assert_ne!(widened.trim(), "0");
    let sets = run(&project, "alias a.js:45:7 --format json").json();
    assert_eq!(sets["complete"], json!(false));
    assert!(sets["causes"][0]["note"].as_str().unwrap().contains("the bound on one expression"), "{sets}");
}

#[test]
fn a_set_is_complete_only_if_nothing_comes_from_or_goes_to_unseen_code() {
    let source =
        "const lib = require('absent');\nconst kept = {}, given = {};\nlib.take(given);\nconst got = lib.give();\n";
    let project = Project::new(&[("a.js", source)]);
    let ending =
        |at| run(&project, &format!("alias a.js:{at}")).stdout.split("There may be more:\n").nth(1).map(str::to_owned);
    assert_eq!(ending("2:7"), None);
    assert!(ending("2:18").unwrap().contains("an object is handed to code that is not analysed"));
    assert!(ending("4:7").unwrap().starts_with("  a.js:1:13: the import `require('absent')` is not analysed\n"));
}

#[test]
fn a_long_set_is_a_screenful_with_the_own_files_first() {
    let uses: String = (0..40).map(|n| format!("exports.f{n} = function f{n}() {{ return door; }};\n")).collect();
    let package = format!("const door = exports.door = {{}};\n{uses}");
    let project =
        Project::new(&[("z.js", "const mine = require('lib').door;\n"), ("node_modules/lib/index.js", &package)]);
    let ask =
        |flag| run(&project, &format!("alias node_modules/lib/index.js:1:7 --in z.js --packages source{flag}")).stdout;
    let brief = ask("");
    assert!(brief.contains("may:\n  z.js\n    top level: mine 1:7"), "{brief}");
    assert!(
        brief.lines().count() < 30 && brief.contains("more; --all lists them") && !brief.contains("f39"),
        "{brief}"
    );
    assert!(ask(" --all").contains("f39: door"));
}

#[test]
fn a_type_names_classes_and_folds_literals_unless_all_is_asked_for() {
    let source = "class Door { open = true }\nclass Key {}\nconst all = [new Door(), { a: 1, b: 2 }, { a: 'x' }];\n\
                  const doors = new Map([['front', new Door()]]);\nconst door = new Door();\n";
    let project = Project::new(&[("a.js", source)]);
    let ask = |arguments: &str| run(&project, &format!("type a.js:{arguments}")).stdout.trim().to_owned();
    assert_eq!(ask("3:7"), r#"Array<Door | { "a"!: "x" | Num, "b"?: Num }>"#);
    assert_eq!(ask("3:7 --all"), r#"Array<{ "a"!: "x" } | { "a"!: Num, "b"!: Num } | { "open"!: Bool }>"#);
    assert_eq!(ask("4:7"), r#"Map<"front", Door>"#);
    assert_eq!(ask("4:7 --is Map<Str,Door>"), "unknown");
    assert_eq!(ask("5:7 --is Door"), "yes");
    assert_eq!(ask("5:7 --is Key"), "no");
}

#[test]
fn alias_sets_and_pairs() {
    let source = "const a = {};\nconst b = { c: a };\nconst d = Math.random() ? b.c : b;\n";
    let project = Project::new(&[("a.js", source)]);
    let expected = "\
a  a.js:1:7

created at:
  {}  a.js:1:11

must:
  a.js
    top level: c 2:13, a 2:16, b.c 3:27

may:
  a.js
    top level: d 3:7
";
    assert_eq!(run(&project, "alias a.js:1:7").stdout, expected);
    let answers = ["3:29", "3:7", "2:7"].map(|other| run(&project, &format!("alias a.js:1:7 a.js:{other}")).stdout);
    assert_eq!(answers, ["must\n", "may\n", "no\n"]);
}

#[test]
fn deep_nesting_is_analysed() {
    let (sum, nest) = ("a + ".repeat(50_000), "[".repeat(20_000) + &"]".repeat(20_000));
    let project = Project::new(&[("a.js", &format!("const a = 'x';\n({sum} a).nope();\n{nest};"))]);
    assert_eq!(codes(&run(&project, "check --format json")), ["a.js:2 missing-property"]);
}

#[test]
fn the_example_has_its_one_fault_with_any_number_of_workers() {
    let project = Project::new(&[]);
    let shop = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/shop");
    let report = run(&project, &format!("check {shop} --format json")).json();
    let messages: Vec<_> =
        report["findings"].as_array().unwrap().iter().map(|finding| finding["message"].clone()).collect();
    assert_eq!(messages, ["`this.inventory` has no property `relaese`; did you mean `release`?"]);
    let graphs = [1, 2, 5].map(|workers| run(&project, &format!("callgraph {shop} --workers {workers}")).stdout);
    assert!(graphs[0].contains("Inventory.reserve") && graphs[0] == graphs[1] && graphs[0] == graphs[2]);
}
