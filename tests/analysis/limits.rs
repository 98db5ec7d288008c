//! Input that is large or deep: what users bring works, and more than that is refused.

use serde_json::json;

use crate::process::Process;
use crate::project::{Project, listed, run};

/// What comes before the innermost `a`, what comes after it, and how many of them must work.
const SHAPES: [(&str, &str, usize); 24] = [
    ("a + ", "", 50_000),
    ("'a' +\n", "", 50_000),
    ("", ".a", 50_000),
    ("", ".a()", 5000),
    ("", "[0]", 5000),
    ("", "`,;`", 5000),
    ("(", ")", 5000),
    ("[')', ", "]", 5000),
    ("a(/[)/]/, ", ")", 5000),
    ("({ a: ", " })", 2000),
    ("`${", "}`", 5000),
    ("!", "", 5000),
    ("typeof\n", "", 5000),
    ("new ", "", 5000),
    ("a = ", "", 5000),
    ("a ? a : ", "", 5000),
    ("a => ", "", 1000),
    ("(function () { return ", " })", 1000),
    ("{ // }\n", "}", 5000),
    ("if (a) a, a;\nelse ", "", 5000),
    ("if (a) { a; } else ", "", 5000),
    ("while (a)\n", "", 1000),
    ("<a>it, is; ", "</a>", 5000),
    ("a as A<B, ", ">", 1),
];

#[test]
fn deep_scripts_are_analysed_and_deeper_ones_are_refused() {
    let project = Project::new(&[]);
    for (number, (before, after, count)) in (10..).zip(SHAPES) {
        let script = |count| format!("let a = globalThis.a;\n{}a{}", before.repeat(count), after.repeat(count));
        let extension = if before.contains(" as ") { "ts" } else { "js" };
        project.write(&format!("fine/{number}.{extension}"), script(count));
        project.write(&format!("deep/{number}.{extension}"), script(1_000_000));
    }
    assert_eq!(listed(&run(&project, "check fine --format json").json()), [""; 0]);
    let refused = listed(&run(&project, "check deep --format json").json());
    assert!(refused.len() == SHAPES.len() && refused.iter().all(|finding| finding.ends_with(" limit")), "{refused:?}");
}

#[test]
fn what_would_take_time_out_of_all_proportion_is_refused() {
    let labels = String::from_iter((0..10_000).map(|number| format!("label{number}: ")));
    let rule = format!(".decl a(x: number) .output a\na(x) :- {}a(x).", "a(x), ".repeat(20_000));
    let project = Project::new(&[("a.js", &format!("{labels};")), ("a.dl", &rule)]);
    assert_eq!(listed(&run(&project, "check --format json").json()), ["a.js:1 limit"]);
    assert!(run(&project, "run a.dl").stderr.contains("more than 300 atoms"));
}

#[test]
fn long_scripts_that_are_flat_are_not_refused() {
    let lines = |line: &str| line.repeat(130_000);
    let project = Project::new(&[
        ("a.js", &format!("[{}]", lines("-1, "))),
        ("b.js", &lines("-1;")),
        ("c.js", &lines("void 0\n")),
    ]);
    assert_eq!(listed(&run(&project, "check --format json").json()), [""; 0]);
}

#[test]
fn deep_data_and_settings_are_refused() {
    let deep = |name: &str| format!("{name}{}{}", "[".repeat(100_000), "]".repeat(100_000));
    let project = Project::new(&[("a.js", "require('./data.json'); require('dep'); require('./b');"), ("b.js", "")]);
    for name in ["data.json", "tsconfig.json", "node_modules/dep/package.json"] {
        project.write(name, deep("{\"exports\": ") + "}");
    }
    assert!(run(&project, "check").status < 2);
    project.write("isopath.toml", deep("entries = "));
    assert!(run(&project, "check").stderr.contains("isopath.toml"));
}

#[test]
fn a_file_past_the_size_limit_is_not_read() {
    let project = Project::new(&[("good.js", "null.x;")]);
    for name in ["huge.js", "huge.dref", "huge.dl"] {
        std::fs::File::create(project.path(name)).unwrap().set_len(1 << 36).unwrap();
    }
    assert_eq!(
        listed(&run(&project, "check --format json").json()),
        ["good.js:1 nullish-access", "huge.dref:1 limit", "huge.js:1 limit"]
    );
    for job in ["run huge.dl", "eval huge.dref"] {
        assert!(run(&project, job).stderr.contains("larger than 64 MiB"));
    }
}

#[test]
fn a_request_past_the_size_limit_is_refused_and_the_server_goes_on() {
    let (project, huge) = (Project::new(&[("a.js", "")]), vec![b' '; (256 << 20) + 10]);
    let mut server = Process::start(&project, "serve");
    server.send(&huge);
    assert_eq!(server.receive().unwrap()["error"]["message"], "the request is larger than 256 MiB");
    assert_eq!(server.ask("check", json!({}))["findings"], json!([]));

    project.write("request", "Content-Length: 99999999999999\r\n\r\n{}");
    let output = crate::project::command(&project, "lsp")
        .stdin(std::fs::File::open(project.path("request")).unwrap())
        .output()
        .unwrap();
    assert!(
        output.status.code() == Some(1) && String::from_utf8_lossy(&output.stdout).contains("larger than 256 MiB"),
        "{output:?}"
    );
}
