//! Which file an import names.

use crate::project::{Project, called, codes, listed, run};

fn exporting(name: &str) -> String {
    format!("exports.run = function {name}() {{}};")
}

#[test]
fn export_conditions_differ_for_import_and_require() {
    let manifest = r#"{"exports": {".": {"import": "./esm.mjs", "require": "./cjs.js"}, "./tools/*": "./lib/*.js"}}"#;
    let project = Project::new(&[
        ("node_modules/dual/package.json", manifest),
        ("node_modules/dual/esm.mjs", "export function run() {} export { run as other };"),
        ("node_modules/dual/cjs.js", &exporting("required")),
        ("node_modules/dual/lib/saw.js", &exporting("saw")),
        ("a.cjs", "require('dual').run(); require('dual/tools/saw').run();"),
        ("b.mjs", "import { other } from 'dual'; other();"),
        ("c.cjs", "require('dual/lib/saw.js');"),
    ]);
    assert_eq!(called(&mut project.open("a.cjs")), ["required", "saw"]);
    assert_eq!(called(&mut project.open("b.mjs")), ["run"]);
    assert_eq!(codes(&mut project.open("c.cjs")), ["unresolved-import"]);
}

#[test]
fn the_nearest_node_modules_wins() {
    let project = Project::new(&[
        ("node_modules/dep/index.js", &exporting("outer")),
        ("app/node_modules/dep/index.js", &exporting("inner")),
        ("app/main.js", "require('dep').run();"),
    ]);
    assert_eq!(called(&mut project.open("app/main.js")), ["inner"]);
}

#[test]
fn typescript_prefers_the_source_of_a_compiled_name() {
    let project = Project::new(&[
        ("tool.js", &exporting("compiled")),
        ("tool.ts", "export const run = function source() {};"),
        (
            "main.ts",
            "import { run } from './tool.js'; import type { T } from 'absent'; import { U } from 'gone'; let u: U; run();",
        ),
        ("main.js", "require('./tool.js').run();"),
    ]);
    assert_eq!(called(&mut project.open("main.ts")), ["source"]);
    assert_eq!(codes(&mut project.open("main.ts")), [""; 0]);
    assert_eq!(called(&mut project.open("main.js")), ["compiled"]);
}

#[test]
fn tsconfig_may_extend_another_and_have_comments() {
    let project = Project::new(&[
        ("base.json", r#"{"compilerOptions": {"baseUrl": "src", "paths": {"~/*": ["lib/*"],},}}"#),
        ("tsconfig.json", "\u{feff}// the project\n{\"extends\": \"./base.json\"}"),
        ("src/lib/a.ts", "export function mapped() {}"),
        ("src/b.ts", "export function based() {}"),
        ("src/main.ts", "import { mapped } from '~/a'; import { based } from 'b'; mapped(); based();"),
    ]);
    assert_eq!(called(&mut project.open("src/main.ts")), ["based", "mapped"]);
}

#[test]
fn a_broken_tsconfig_hides_no_relative_import() {
    let project = Project::new(&[
        ("tsconfig.json", "{ nonsense"),
        ("a.js", &exporting("found")),
        ("main.js", "require('./a').run();"),
    ]);
    assert_eq!(called(&mut project.open("main.js")), ["found"]);
}

#[test]
fn workspace_packages_are_found_before_any_install() {
    let project = Project::new(&[
        ("package.json", r#"{"workspaces": ["packages/*"]}"#),
        ("packages/core/package.json", r#"{"name": "@shop/core", "main": "lib/core.js"}"#),
        ("packages/core/lib/core.js", &exporting("core")),
        ("packages/app/main.js", "require('@shop/core').run();"),
    ]);
    assert_eq!(called(&mut project.open("packages/app/main.js")), ["core"]);
}

#[cfg(unix)]
#[test]
fn a_linked_package_is_one_module_and_resolves_from_where_it_really_is() {
    use std::os::unix::fs::symlink;
    let project = Project::new(&[
        ("store/lib/index.js", "module.exports = require('dep');"),
        ("store/node_modules/dep/index.js", &exporting("beside")),
        ("app/node_modules/dep/index.js", &exporting("hoisted")),
        ("app/main.js", "require('lib').run(); require('../store/lib'); require('loop');"),
    ]);
    symlink("../../store/lib", project.path("app/node_modules/lib")).unwrap();
    symlink("loop", project.path("app/node_modules/loop")).unwrap();
    let mut workspace = project.open("app/main.js");
    assert_eq!(called(&mut workspace), ["beside"]);
    assert_eq!(workspace.call_graph().unwrap().functions.iter().filter(|function| function.is_module).count(), 3);
    assert_eq!(codes(&mut workspace), ["unresolved-import"]);
}

#[test]
fn resolution_follows_updates() {
    let project = Project::new(&[("node_modules/dep/old.js", &exporting("old")), ("main.js", "require('dep').run();")]);
    let mut workspace = project.open("main.js");
    assert_eq!(codes(&mut workspace), ["unresolved-import"]);
    let manifest = project.path("node_modules/dep/package.json");
    workspace.update([(&manifest, Some(r#"{"main": "old.js"}"#))]).unwrap();
    assert_eq!(called(&mut workspace), ["old"]);
    let added = project.path("node_modules/dep/new/index.js");
    workspace.update([(&manifest, Some(r#"{"main": "new"}"#)), (&added, Some(&exporting("added")))]).unwrap();
    assert_eq!(called(&mut workspace), ["added"]);
    workspace.update([(&added, None::<&str>)]).unwrap();
    assert_eq!(codes(&mut workspace), ["unresolved-import"]);
}

#[test]
fn a_folder_leaves_out_dependencies_and_ignored_files() {
    let fault = "({}).run();";
    let project = Project::new(&[
        (".gitignore", "dist/\n"),
        ("dist/a.js", fault),
        ("node_modules/b/index.js", fault),
        ("c.d.ts", "}"),
        ("src/d.js", fault),
    ]);
    let mut workspace = project.open(".");
    assert_eq!(codes(&mut workspace).len(), 1);
    workspace
        .update(["dist/e.js", "node_modules/f.js", "src/g.js"].map(|name| (project.path(name), Some(fault))))
        .unwrap();
    assert_eq!(codes(&mut workspace).len(), 2);
}

#[test]
fn an_index_module_may_export_all_of_many_modules() {
    let index = String::from_iter((0..60).map(|n| format!("export * from './m{n}.mjs';\n")));
    let main = "import { Base59, Base60 } from './index.mjs';
        class Derived extends Base59 { constructor() { super(); } }
        new Derived().run();
        new Derived().walk();";
    let project = Project::new(&[("index.mjs", &index), ("main.mjs", main)]);
    (0..60).for_each(|n| project.write(&format!("m{n}.mjs"), format!("export class Base{n} {{ run() {{}} }}")));
    let mut workspace = project.open("main.mjs");
    assert!(called(&mut workspace).contains(&"Base59.run".to_owned()));
    assert_eq!(codes(&mut workspace), ["missing-export", "missing-property"]);
}

#[test]
fn the_settings_overrule_what_the_project_suggests() {
    let exports = r#"{ "exports": { "browser": { "edge": "./edge.js" }, "default": "./other.js" } }"#;
    let project = Project::new(&[
        ("main.js", "import { ring } from '%/bell.js';\nimport { now } from 'clock';"),
        ("lib/bell.js", "export function ring() {}"),
        ("node_modules/clock/package.json", exports),
        ("node_modules/clock/edge.js", "export function now() {}"),
        ("node_modules/clock/other.js", "export function then() {}"),
    ]);
    let report = run(&project, "check --format json").json();
    assert_eq!(listed(&report), ["main.js:1 unresolved-import", "main.js:2 missing-export"]);
    assert!(report["findings"][0]["message"].as_str().unwrap().ends_with("add it under `[alias]` in isopath.toml"));

    project.write("isopath.toml", "host = 'bundler'\nconditions = ['edge']\n[alias]\n'%' = './lib'");
    assert_eq!(listed(&run(&project, "check --format json").json()), [""; 0]);
}
