//! `isopath reach`.

use serde_json::json;

use crate::process::Process;
use crate::project::{Project, run};

const TOOLS: &str = "\
const wrap = (f) => function wrapped(x) { return f(x); };
function helper() {}
function merge() { helper(); }
function template() { return Function('return 1'); }
class Parser { parse() {} reset() {} }
module.exports = { merge, template, Parser, get lazy() { return helper; }, first: wrap(() => 1), second: wrap(() => 2) };
";

fn project(main: &str) -> Project {
    Project::new(&[
        ("main.js", main),
        ("node_modules/tools.js/package.json", r#"{ "name": "tools.js" }"#),
        ("node_modules/tools.js/index.js", TOOLS),
        ("node_modules/tools.js/extra.js", "module.exports = function extra() {};"),
        ("node_modules/between/package.json", r#"{ "dependencies": { "tools.js": "*" } }"#),
        ("node_modules/between/index.js", "exports.render = () => require('tools.js').template();"),
        ("node_modules/idle/package.json", "{}"),
    ])
}

/// Each target's verdict, less the names.
fn verdicts(project: &Project, arguments: &str) -> String {
    let outcome = run(project, &format!("reach --in main.js --format json {arguments}"));
    let answers = outcome.json();
    let all = answers["targets"].as_array().cloned().unwrap_or(vec![answers]);
    Vec::from_iter(all.iter().map(|it| it["verdict"].as_str().unwrap())).join(" ")
}

#[test]
fn a_member_is_reached_only_if_it_is_called() {
    let project =
        project("const tools = require('tools.js');\ntools.merge(); tools.first(); new tools.Parser().parse();");
    assert_eq!(verdicts(&project, "tools.js.merge tools.js.template tools.js.lazy"), "yes no yes");
    assert_eq!(verdicts(&project, "tools.js.Parser.parse tools.js.Parser.prototype.reset"), "yes no");
    assert_eq!(verdicts(&project, "tools.js.first tools.js.second tools.js.tempalte"), "yes unknown unknown");
    assert_eq!(verdicts(&project, "idle.open Function child_process.exec"), "no no no");
    assert_eq!(verdicts(&project, "node_modules/tools.js/index.js:1:7 node_modules/tools.js/extra.js:1:20"), "yes no");
    let printed = run(&project, "reach node_modules/tools.js/index.js:2:10 --in main.js").stdout;
    let lines = Vec::from_iter(printed.lines().filter(|line| !line.starts_with("    |")));
    assert_eq!(lines, ["yes", "  main.js:2:1: calls `merge`", "  node_modules/tools.js/index.js:3:20: calls `helper`"]);
}

#[test]
fn the_packages_on_the_way_are_read_whatever_the_budget() {
    let project = project("require('between').render();");
    assert_eq!(verdicts(&project, "--packages none tools.js.template tools.js.merge"), "yes no");
    assert_eq!(verdicts(&project, "--packages none Function"), "unknown");
    assert_eq!(verdicts(&project, "Function"), "yes");
}

#[test]
fn what_is_not_followed_is_no_ground_for_no() {
    let cases = [
        ("native(tools.template);", "is handed to code that is not analysed"),
        ("native(tools.template.bind(null));", "runs, but the call below"),
        ("native({ inner: [{ go: tools.template }] });", "loses track of"),
        (
            "const later = (f) => () => f(); later(tools.merge)(); native({ inner: { go: later(tools.template) } });",
            "has this one only for other callers",
        ),
        ("native(() => ({ inner: { go: tools.template } }));", "loses track of"),
        ("globalThis.hook = tools.template; native();", "loses track of"),
        ("eval(process.argv[2]);", "loses track of"),
        ("function unused() { tools.template(); }", "`unused` is yours, and nothing is seen to call it"),
        ("require(process.env.NAME).template();", "loses track of"),
        ("require('./broken.js');", "broken.js cannot be analysed"),
    ];
    for (code, cause) in cases {
        let project = project(&format!("const tools = require('tools.js');\n{code}"));
        project.write("broken.js", "require('tools.js').template(");
        let answer = run(&project, "reach tools.js.template --in main.js --format json").json();
        assert!(
            answer["verdict"] == "unknown" && answer["cause"].as_str().unwrap().contains(cause),
            "{code}: {answer}"
        );
    }
}

/// The answer for `idle`, a function in a package that also has the given code.
fn beside_idle(code: &str) -> String {
    let project = project("require('parts');");
    project.write("node_modules/parts/package.json", "{}");
    project.write("node_modules/parts/index.js", format!("function idle() {{}}\n{code}"));
    verdicts(&project, "node_modules/parts/index.js:1:10")
}

#[test]
fn code_that_may_run_spoils_only_what_it_can_get_at() {
    // `later` is not seen to be called, but may be. The last read may give any member of an object that has leaked.
    let later = |body: &str| format!("native({{ inner: [{{ later() {{ {body} }} }}] }}); native()[native()];");
    let cases = [
        ("module.exports = idle;".to_owned(), "no"),
        (format!("const all = {{ idle, used() {{}} }}; {}", later("all.used();")), "no"),
        (format!("const all = {{ idle, used() {{ this[native()](); }} }}; {}", later("all.used();")), "unknown"),
        (format!("function used() {{}} used.idle = idle; {}", later("used();")), "no"),
        (format!("class A {{ go() {{ idle(); }} }} {}", later("native(new A());")), "unknown"),
        (
            format!(
                "class A {{ constructor() {{ this.go(); }} }} class B extends A {{ go() {{ idle(); }} }} {}",
                later("new B();")
            ),
            "unknown",
        ),
        ("const all = { idle }; native({ inner: [{ later() { all[native()](); } }] });".to_owned(), "unknown"),
        (
            "const all = { idle, me() { return this; } }; native({ inner: [{ later() { all.me()[native()](); } }] });"
                .to_owned(),
            "unknown",
        ),
        (format!("function used() {{}} used.idle = idle; {}", later("native(used);")), "unknown"),
        (
            format!(
                "class A {{}} exports.B = class extends A {{}}; exports.idle = idle; {}",
                later("new exports.B();")
            ),
            "no",
        ),
    ];
    for (code, verdict) in cases {
        assert_eq!(beside_idle(&code), verdict, "{code}");
    }
}

#[test]
fn code_that_may_run_is_allowed_all_that_other_code_does() {
    let later = |body: &str| format!("native({{ inner: [{{ later() {{ {body} }} }}] }});");
    let cases = [
        later("`${{ toString: idle }}`;"),
        later("new (class extends idle {})();"),
        later("Object.defineProperty({}, 'it', { get: idle }).it;"),
        later("new Proxy({}, { get: idle }).it;"),
        format!("let made; {} made.it();", later("made = { ...{ it: idle } };")),
        format!("const all = {{ it: idle }}; {}", later("Object.values(all)[0]();")),
        "native({ inner: [new (class { go() { idle(); } })()] });".to_owned(),
        "({ set it(given) { given(); } })[native()] = idle;".to_owned(),
        "JSON.stringify([{ toJSON: idle }]);".to_owned(),
    ];
    cases.iter().for_each(|code| assert_eq!(beside_idle(code), "unknown", "{code}"));
    assert_eq!(beside_idle("(async () => await { then: idle })();"), "unknown");
}

#[test]
fn a_member_that_is_not_fully_known_is_reached_only_by_its_name() {
    let verdict = |main: &str| {
        let project = project(&format!("const parts = require('parts');\n{main}"));
        project.write("node_modules/parts/package.json", "{}");
        let members = "const [other, idle] = [() => {}, () => {}]; other(); exports.one = native() || other; exports.two = native() || idle;";
        project.write("node_modules/parts/index.js", members);
        verdicts(&project, "parts.one parts.two")
    };
    assert_eq!(verdict(""), "unknown unknown");
    assert_eq!(verdict("parts.one(); const { two } = parts; two();"), "yes yes");
}

#[test]
fn a_universal_module_sets_no_global_if_it_is_only_required() {
    let universal = "if (typeof exports === 'object' && typeof module !== 'undefined') exports.idle = idle; else globalThis.idle = idle;";
    assert_eq!(beside_idle(universal), "no");
    assert_eq!(
        beside_idle("if (typeof exports === 'object' && native()) exports.idle = idle; else globalThis.idle = idle;"),
        "unknown"
    );
    let project = project("import 'parts';");
    project.write("node_modules/parts/package.json", "{}");
    project.write("node_modules/parts/index.js", format!("function idle() {{}}\n{universal}"));
    assert_eq!(verdicts(&project, "node_modules/parts/index.js:1:10"), "unknown");
}

#[test]
fn a_copy_of_a_namespace_that_re_exports_is_in_no_doubt() {
    let project =
        project("const all = require('parts'), copy = {};\nfor (const key in all) copy[key] = all[key];\ncopy.used();");
    project.write("node_modules/parts/package.json", r#"{ "type": "module" }"#);
    project.write("node_modules/parts/index.js", "export * from './inner.js';");
    project.write("node_modules/parts/inner.js", "export function used() {}\nexport function idle() {}");
    assert_eq!(verdicts(&project, "parts.used parts.idle"), "yes no");
}

#[test]
fn unseen_code_may_call_what_a_python_dictionary_holds() {
    let project = Project::new(&[
        ("main.py", "import parts"),
        (".venv/pyvenv.cfg", "home = /usr"),
        (
            ".venv/lib/python3.11/site-packages/parts.py",
            "def given(): pass\ndef kept(): pass\nimport native\nnative.go({'a': [given]})\n",
        ),
    ]);
    let verdict = |line| {
        let command = format!("reach .venv/lib/python3.11/site-packages/parts.py:{line}:5 --in main.py --format json");
        run(&project, &command).json()["verdict"].clone()
    };
    assert_eq!([verdict(1), verdict(2)], ["unknown", "no"]);
}

#[test]
fn both_arguments_of_iter_run() {
    let project = Project::new(&[(
        "main.py",
        "def go():\n  def step(): pass\n  def last(): pass\n  next(iter(step, last()))\ngo()\n",
    )]);
    let answers = run(&project, "reach main.py:2:7 main.py:3:7 --in main.py --format json").json();
    assert_eq!([0, 1].map(|it| answers["targets"][it]["verdict"].clone()), ["yes", "yes"]);
}

#[test]
fn a_described_getter_is_lost_only_if_it_is_taken_out() {
    let described = "const all = { get it() { return idle; } }, found = Object.getOwnPropertyDescriptor(all, 'it');";
    let cases = [
        ("if (found.get || found.set) Object.defineProperty({}, 'it', found);", "no"),
        ("Object.defineProperty({}, 'it', found).it();", "yes"),
        ("found.get()();", "unknown"),
        ("const { get } = found; get()();", "unknown"),
        ("Object.defineProperty({}, 'it', { get: found.get }).it();", "unknown"),
    ];
    for (code, verdict) in cases {
        assert_eq!(beside_idle(&format!("{described} {code}")), verdict, "{code}");
    }
}

#[test]
fn a_function_of_the_platform_goes_by_its_access_path() {
    let cases = [
        ("require('util').promisify(require('node:child_process').exec)('ls');", "yes"),
        ("require('child_process').spawn('ls');", "no"),
        ("require('child_process')[process.argv[2]]('ls');", "unknown"),
        ("native(require('child_process'));", "unknown"),
        ("require('not-installed');", "unknown"),
    ];
    cases
        .into_iter()
        .for_each(|(code, verdict)| assert_eq!(verdicts(&project(code), "node:child_process.exec"), verdict, "{code}"));
}

#[test]
fn a_server_and_the_library_follow_edits() {
    let project = project("require('tools.js').merge();");
    let mut server = Process::start(&project, "serve main.js --packages none");
    let mut ask = |text: &str| {
        server.ask("update", json!({ "files": { "main.js": text } }));
        assert_eq!(server.ask("check", json!({}))["findings"], json!([]));
        server.ask("reach", json!({ "target": "tools.js.template" }))["verdict"].clone()
    };
    let texts = ["require('tools.js').merge();", "require('between').render();", "require('between');"];
    assert_eq!(texts.map(&mut ask), ["no", "yes", "no"]);
    assert_eq!(project.open("main.js").reach(["tools.js.merge"]).unwrap()[0].chain[0].note, "calls `merge`");
}

#[test]
fn a_bad_target_is_refused() {
    let project = project("");
    for (target, cause) in
        [("a..b", "a target is FILE:LINE:COL"), ("gone.js:1:1", "gone.js"), ("main.js:9:1", "no such line")]
    {
        let outcome = run(&project, &format!("reach {target} --in main.js"));
        assert!(outcome.status == 2 && outcome.stderr.contains(cause), "{target}: {}", outcome.stderr);
    }
}
