//! The boundary at packages: which of them are read from source, and what is known of the others.

use isopath::{Options, Packages, Workspace};
use serde_json::{Value, json};

use crate::process::Process;
use crate::project::{Project, called, codes, listed, run};

/// So many kilobytes of comment, which the budget counts as it does code.
pub fn padding(kilobytes: usize) -> String {
    format!("// {}\n", "x".repeat(1020)).repeat(kilobytes)
}

/// Installs a package that exports one function, which has the package's name.
pub fn install(project: &Project, name: &str, more: &str) {
    project.write(&format!("node_modules/{name}/index.js"), format!("exports.run = function {name}() {{}};\n{more}"));
}

fn not_read(project: &Project, arguments: &str) -> Value {
    run(project, &format!("{arguments} --format json")).json()["notRead"].clone()
}

fn unknown(project: &Project, arguments: &str) -> Vec<String> {
    serde_json::from_value(not_read(project, arguments)["unknown"].clone()).unwrap_or_default()
}

fn open(project: &Project, packages: Packages) -> Workspace {
    Workspace::open([project.root()], Options::default().packages(packages)).unwrap()
}

#[test]
fn each_mode_reads_what_it_says() {
    let project = Project::new(&[
        ("main.js", "require('typed').run(); require('plain').run();"),
        ("node_modules/typed/index.d.ts", "export function run(): void;"),
    ]);
    ["typed", "plain"].iter().for_each(|name| install(&project, name, ""));
    let modes = [Packages::Auto, Packages::Source, Packages::Types, Packages::None];
    let callees = modes.map(|mode| called(&mut open(&project, mode)).join(" "));
    assert_eq!(callees, ["plain typed", "plain typed", "run", ""]);

    let expected = json!({ "declared": ["typed"], "unknown": ["plain"], "files": [], "degraded": [] });
    assert_eq!([not_read(&project, "check"), not_read(&project, "check --packages types")], [Value::Null, expected]);
    let graph = run(&project, "callgraph --packages types");
    assert!(graph.stdout.contains("-> run node_modules/typed/index.d.ts:1:8 (declared)"), "{}", graph.stdout);
    assert!(graph.stdout.contains("-> plain.run (library)") && graph.stderr.contains("packages not read: plain"));

    project.write("isopath.toml", "packages = \"none\"");
    assert_eq!(unknown(&project, "check"), ["plain", "typed"]);
    assert_eq!(unknown(&project, "check --packages source"), [""; 0]);
}

#[test]
fn the_nearest_packages_are_read_first_and_a_large_one_is_passed_over() {
    let project =
        Project::new(&[("main.js", "require('huge'); require('w'); require('x'); require('y'); require('z');")]);
    install(&project, "huge", &padding(600));
    ["w", "x", "y", "z"]
        .iter()
        .for_each(|name| install(&project, name, &(padding(110) + "require('a'); require('small');")));
    install(&project, "a", &padding(110));
    install(&project, "small", "");
    assert_eq!(unknown(&project, "check"), ["a", "huge"]);
    assert_eq!(unknown(&project, "check -j 1"), ["a", "huge"]);
    for whole in ["callgraph", "check --deps"] {
        assert_eq!(unknown(&project, whole), [""; 0]);
    }
}

#[test]
fn a_package_that_much_of_the_code_needs_gets_more_unless_it_has_declarations() {
    let project = Project::new(&[("a.js", "require('used'); require('typed'); require('rare');")]);
    ["b.js", "c.js"].iter().for_each(|name| project.write(name, "require('used'); require('typed');"));
    ["used", "typed", "rare"].iter().for_each(|name| install(&project, name, &padding(300)));
    project.write("node_modules/typed/index.d.ts", "export {};");
    let lists = not_read(&project, "check");
    assert_eq!([&lists["declared"], &lists["unknown"]], [&json!(["typed"]), &json!(["rare"])]);
}

#[test]
fn an_application_has_the_budget_of_a_check_for_every_question() {
    let project = Project::new(&[("main.js", &String::from_iter((0..9).map(|n| format!("require('p{n}').run();"))))]);
    (0..9).for_each(|n| install(&project, &format!("p{n}"), &padding(if n == 4 { 600 } else { 0 })));
    assert_eq!(unknown(&project, "callgraph"), ["p4"]);
}

#[test]
fn tools_and_tests_bring_in_less_than_the_product() {
    let project = Project::new(&[
        ("package.json", "{}"),
        ("src/app.config.js", "require('product');"),
        ("vite.config.js", "require('tool').run(); null.x;"),
        (".storybook/main.js", "require('stories');"),
        ("src/app.test.js", "require('typed'); require('untyped');"),
        ("node_modules/typed/index.d.ts", "export {};"),
    ]);
    ["product", "tool", "stories", "typed", "untyped"].iter().for_each(|name| install(&project, name, ""));
    let report = run(&project, "check --format json").json();
    assert_eq!(
        [&report["notRead"]["unknown"], &report["notRead"]["declared"]],
        [&json!(["stories", "tool"]), &json!(["typed"])]
    );
    assert_eq!(listed(&report), ["vite.config.js:1 nullish-access"]);
    assert_eq!(unknown(&project, "check vite.config.js"), [""; 0]);
}

#[test]
fn what_a_tool_made_is_left_out_unless_it_is_named_or_imported() {
    let minified = "null.x;".to_owned() + &"f(function(a){return[a,a,a,a,a]});".repeat(8000);
    let project = Project::new(&[
        ("package.json", "{}"),
        ("src/main.js", "require('../vendor/used.min.js');"),
        ("src/dist/real.js", "null.x;"),
        ("build/script.js", "null.x;"),
        ("dist/main.js", "null.x;"),
        ("lib/main.js", "null.x;\n//# sourceMappingURL=main.js.map\n"),
        ("public/app.js", "/******/ (() => { // webpackBootstrap\nnull.x; })();"),
        ("vendor/squeezed.js", &minified),
        ("vendor/used.min.js", "null.x;"),
    ]);
    let report = run(&project, "check --format json").json();
    let files = ["build/script.js", "src/dist/real.js", "vendor/used.min.js"];
    assert_eq!(listed(&report), files.map(|file| format!("{file}:1 nullish-access")));
    let left_out = [
        ("dist/main.js", "build output"),
        ("lib/main.js", "build output"),
        ("public/app.js", "a bundle"),
        ("vendor/squeezed.js", "minified"),
    ];
    assert_eq!(
        report["notRead"]["files"],
        json!(left_out.map(|(file, reason)| json!({ "file": file, "reason": reason })))
    );
    for named in ["dist", "dist/main.js", "vendor/squeezed.js"] {
        assert_eq!(run(&project, &format!("check {named}")).status, 1, "{named}");
    }

    let mut workspace = project.open(".");
    workspace.update([(project.path("lib/main.js"), Some("null.x;"))]).unwrap();
    assert_eq!(codes(&mut workspace).len(), 4);
    workspace.update([(project.path("build/script.js"), Some(&minified))]).unwrap();
    assert_eq!(codes(&mut workspace).len(), 3);
}

#[test]
fn a_file_that_is_named_or_asked_about_is_read() {
    let project = Project::new(&[("main.js", "const door = {};\nrequire('outer').keep(door);")]);
    install(&project, "outer", "exports.keep = (kept) => require('inner').run(kept);");
    install(&project, "inner", "const a = {}, b = a; a.opne();");
    let asked = |question: &str| run(&project, &format!("{question} --in main.js --packages none")).stdout;
    assert!(asked("alias node_modules/outer/index.js:2:17").contains("{}  main.js:1:14"));
    assert_eq!(asked("alias node_modules/inner/index.js:2:7 node_modules/inner/index.js:2:15"), "must\n");
    assert_eq!(run(&project, "check node_modules/inner/index.js --packages none").status, 1);

    let mut server = Process::start(&project, "serve --packages none");
    let before = server.ask("callgraph", json!({}));
    assert_eq!(
        server.ask("alias", json!({ "at": "node_modules/outer/index.js:2:17" }))["created"][0]["file"],
        "main.js"
    );
    assert_eq!(server.ask("callgraph", json!({})), before);
}

#[test]
fn a_server_agrees_with_the_commands_though_their_budgets_differ() {
    let project = Project::new(&[("main.js", "require('big').run();")]);
    install(&project, "big", &(padding(600) + "exports.walk = function walk() {};"));
    install(&project, "small", "");
    let mut server = Process::start(&project, "serve");
    for text in ["require('big').run();", "require('big').walk();", "require('small').rnu();", "require('big').walk();"]
    {
        project.write("main.js", text);
        server.ask("update", json!({ "files": { "main.js": text } }));
        let [report, graph] = ["check", "callgraph"].map(|method| {
            let answer = server.ask(method, json!({}));
            assert_eq!(answer, run(&project, &format!("{method} --format json")).json(), "{method} of {text}");
            answer
        });
        assert_eq!((report.get("notRead").is_some(), graph.get("notRead")), (text.contains("big"), None));
    }
}

#[test]
fn only_an_import_changes_which_packages_are_read() {
    let project = Project::new(&[("main.js", "const a = require('a'), b = require('b');")]);
    install(&project, "a", &padding(100));
    install(&project, "b", &padding(200));
    let mut workspace = project.open(".");
    let mut unread_after = |name: &str, text: String| {
        workspace.update([(project.path(name), Some(text))]).unwrap();
        workspace.check().unwrap().not_read.unknown
    };
    let calls = "b.run();".repeat(500) + &padding(900);
    assert_eq!(unread_after("main.js", format!("const a = require('a'), b = require('b');\n{calls}")), ["b"]);
    assert_eq!(unread_after("node_modules/a/index.js", padding(200)), ["a", "b"]);
    assert_eq!(unread_after("main.js", "require('a');".to_owned()), ["a"]);
}

/// Each program works. Its packages are too large to be read, but for `clock`.
#[test]
fn what_an_unread_package_may_do_is_no_error() {
    let programs = [
        "class Door {}\nrequire('big').mixIn(Door);\nnew Door().on('open');",
        "const inner = {};\nrequire('big').fill({ inner });\ninner.size.width;",
        "const full = {};\nrequire('big').fill(full);\n({ ...full }).size.width;",
        "const full = {}, copy = {};\nrequire('big').fill(full);\nfor (const key in full) copy[key] = full[key];\ncopy.go();",
        "require('big');\n[1].last(); 'a'.shout(); Reflect.getMetadata('a');",
        "require('big');\n({}).should.be.ok(); ({ a: 1 }).should.be.ok();",
        "require('big');\nrequire('clock').now().inZone();",
        "class Cache extends require('big').Store { setItem() {} }\nnew Cache().getItem();",
    ];
    let project = Project::new(&[
        ("node_modules/big/package.json", r#"{ "peerDependencies": { "clock": "*" } }"#),
        ("node_modules/clock/index.js", "class Time {}\nexports.now = () => new Time();"),
    ]);
    install(&project, "big", &padding(600));
    for program in programs {
        project.write("main.js", program);
        assert_eq!(codes(&mut project.open("main.js")), [""; 0], "{program}");
    }
    project.write("main.js", "require('big');\n({}).open();\n[1].pussh();\n'a'.map();\n({ a: {} }).b.c;");
    assert_eq!(codes(&mut project.open("main.js")), ["missing-property"; 4]);
}

#[test]
fn before_an_install_one_warning_says_so() {
    let project = Project::new(&[
        ("package.json", r#"{ "dependencies": { "left": "1" }, "devDependencies": { "@side/right": "1" } }"#),
        ("a.js", "require('./gone');\nrequire('left');\nrequire('unlisted');"),
        ("b.mjs", "import 'left/deep';\nimport '@side/right';"),
    ]);
    let report = run(&project, "check --format json").json();
    assert_eq!(listed(&report), ["a.js:1 unresolved-import", "a.js:2 unresolved-import"]);
    assert_eq!(
        report["findings"][1]["notes"][0],
        "other imports that fail for this: 3, of @side/right, left, unlisted"
    );

    project.write("tsconfig.json", r#"{ "extends": "left/base.json" }"#);
    project.write("c.ts", "import 'node:fs'; import '@/aliased';");
    assert_eq!(listed(&run(&project, "check --format json").json()), listed(&report));
    std::fs::remove_file(project.path("tsconfig.json"))
        .and_then(|()| std::fs::remove_file(project.path("c.ts")))
        .unwrap();

    install(&project, "other", "");
    assert_eq!(listed(&run(&project, "check --format json").json()).len(), 3);
}

#[test]
fn the_cache_notices_what_changes_the_choice() {
    let project = Project::new(&[("main.js", "require('dep').run();")]);
    let noted = |flags: &str| run(&project, &format!("callgraph --cache-dir cache {flags}")).stderr;
    install(&project, "dep", "");
    assert_eq!(noted("-j 1"), "");
    assert_eq!([noted("--packages types"), noted("--packages types")], ["note: packages not read: dep\n"; 2]);
    project.write("node_modules/@types/dep/index.d.ts", "export function run(): void;");
    assert_eq!(noted("--packages types"), "note: packages read by their declarations: dep\n");
}
