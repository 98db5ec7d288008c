//! `isopath batch` and `isopath merge`.

use std::io::Write;
use std::process::Stdio;
use std::time::Duration;

use rusqlite::Connection;
use rusqlite::types::Value;
use tar::EntryType;

use crate::project::{Project, command, run};

const FAULTY: &str = "const door = { open() {} };\ndoor.opne();\n";

/// Each row, as the `sqlite3` shell prints it.
pub fn select(project: &Project, database: &str, query: &str) -> Vec<String> {
    let connection = Connection::open(project.path(database)).unwrap();
    let mut statement = connection.prepare(query).unwrap();
    let text = |value: Value| match value {
        Value::Text(text) => text,
        Value::Integer(number) => number.to_string(),
        Value::Null => String::new(),
        other => format!("{other:?}"),
    };
    let row = |row: &rusqlite::Row| Ok(Vec::from_iter((0..).map_while(|at| row.get(at).ok()).map(text)).join("|"));
    statement.query_map([], row).unwrap().map(Result::unwrap).collect()
}

pub fn contents(project: &Project, database: &str) -> Vec<String> {
    let tables = ["projects ORDER BY name", "findings ORDER BY project, rowid"];
    tables.iter().flat_map(|table| select(project, database, &format!("SELECT * FROM {table}"))).collect()
}

/// Projects with one fault each, and `list.txt`, which names them.
pub fn corpus(count: usize) -> Project {
    let project = Project::new(&[("list.txt", &String::from_iter((0..count).map(|n| format!("p{n}\n"))))]);
    (0..count).for_each(|n| project.write(&format!("p{n}/index.js"), "\n".repeat(n) + FAULTY));
    project
}

/// The names are written as they are, which the `tar` crate would refuse for some.
fn archive(entries: &[(&str, EntryType, &[u8])]) -> Vec<u8> {
    let mut compressed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    compressed.write_all(&plain_archive(entries)).unwrap();
    compressed.finish().unwrap()
}

fn plain_archive(entries: &[(&str, EntryType, &[u8])]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, kind, bytes) in entries {
        let mut header = tar::Header::new_gnu();
        header.as_mut_bytes()[..name.len()].copy_from_slice(name.as_bytes());
        header.set_entry_type(*kind);
        if kind.is_symlink() || kind.is_hard_link() {
            header.set_link_name("../beside.js").unwrap();
        }
        header.set_size(bytes.len() as u64);
        header.set_cksum();
        builder.append(&header, *bytes).unwrap();
    }
    builder.into_inner().unwrap()
}

#[test]
fn an_archive_and_its_folder_have_the_same_rows() {
    let files = [
        ("package.json", r#"{ "name": "doors", "version": "1.2.3", "main": "lib/main" }"#),
        ("lib/main.js", "require('left-out'); require('../../beside.js'); require('./door').opne();"),
        ("lib/door.js", "exports.open = () => {};"),
    ];
    let project = Project::new(&[("beside.js", FAULTY), (".gitignore", "lib\n")]);
    files.iter().for_each(|(name, text)| project.write(&format!("doors/{name}"), text));
    let names = files.map(|(name, _)| format!("package/{name}"));
    project.write("doors.tgz", archive(&[0, 1, 2].map(|at| (&*names[at], EntryType::Regular, files[at].1.as_bytes()))));
    assert_eq!(run(&project, "batch ./doors/ doors.tgz doors --out all.db").status, 1);
    let rows = select(&project, "all.db", "SELECT name, status, package, version, files FROM projects ORDER BY name");
    assert_eq!(rows, ["doors|ok|doors|1.2.3|2", "doors.tgz|ok|doors|1.2.3|2"]);
    let findings = select(
        &project,
        "all.db",
        "SELECT count(*), code, file FROM findings GROUP BY code, file, line, column, message",
    );
    assert_eq!(findings, ["2|missing-property|lib/main.js", "2|unresolved-import|lib/main.js"]);
}

#[test]
fn what_a_package_exports_may_be_changed_by_its_users() {
    let (library, test) = ("exports.run = () => exports.hook();", "require('./lib.js').run();");
    let project =
        Project::new(&[("a/lib.js", library), ("a/test.js", test), ("b/lib.js", library), ("b/test.js", test)]);
    project.write("a/package.json", r#"{ "exports": { ".": { "require": "./lib.js" } } }"#);
    run(&project, "batch a b --out all.db");
    assert_eq!(select(&project, "all.db", "SELECT project FROM findings"), ["b"]);
}

#[test]
fn an_archive_is_read_as_npm_unpacks_it() {
    let (project, file) =
        (Project::new(&[("beside.js", FAULTY)]), ("package/a.js", EntryType::Regular, FAULTY.as_bytes()));
    let with =
        |name, kind| archive(&[(name, kind, if kind == EntryType::Regular { FAULTY.as_bytes() } else { b"" }), file]);
    let cases = [
        ("symbolic.tgz", with("package/b.js", EntryType::Symlink)),
        ("hard.tgz", with("package/b.js", EntryType::Link)),
        ("pipe.tgz", with("package/b.js", EntryType::Fifo)),
        ("escaping.tgz", with("package/../../b.js", EntryType::Regular)),
        ("padded.tgz", [archive(&[file]), vec![0; 700]].concat()),
        ("plain.tar", plain_archive(&[file])),
        ("misnamed.tgz", plain_archive(&[file])),
        ("absolute.tar.gz", archive(&[("/package/a.js", file.1, file.2)])),
        ("two-folders.tgz", archive(&[("other/package.json", file.1, b"{}"), ("stray.js", file.1, file.2), file])),
    ];
    cases.iter().for_each(|(name, bytes)| project.write(name, bytes));
    run(&project, &format!("batch {} --out all.db", cases.each_ref().map(|it| it.0).join(" ")));
    let query =
        "SELECT status, files, file, count(*) FROM projects LEFT JOIN findings ON project = name GROUP BY 1, 2, 3";
    assert_eq!(select(&project, "all.db", query), [format!("ok|1|a.js|{}", cases.len())]);
}

#[cfg(unix)]
#[test]
fn installed_packages_are_one_project_each() {
    let project = Project::new(&[("node_modules/.bin/tool.js", FAULTY), ("node_modules/leftover/a.js", FAULTY)]);
    for folder in ["a", "a/node_modules/b", "@scope/c", ".pnpm/d@1/node_modules/d", ".pnpm/e@1/node_modules/e"] {
        project.write(&format!("node_modules/{folder}/package.json"), "{}");
        project.write(&format!("node_modules/{folder}/index.js"), FAULTY);
    }
    std::os::unix::fs::symlink(".pnpm/d@1/node_modules/d", project.path("node_modules/d")).unwrap();
    run(&project, "batch node_modules/ --out all.db");
    let names = select(&project, "all.db", "SELECT substr(project, 14) FROM findings ORDER BY 1");
    assert_eq!(names, [".pnpm/e@1/node_modules/e", "@scope/c", "a", "a/node_modules/b", "d"]);
}

#[test]
fn a_summary_counts_by_status_code_and_cost() {
    let project = corpus(2);
    project.write("p1/run.js", "require('child_process').exec('ls');");
    run(&project, "batch --list list.txt missing --query capabilities --reach child_process.exec --out all.db");
    let summary = run(&project, "summary all.db --format json").json();
    let counts = |part: &str| {
        Vec::from_iter(
            summary[part]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| format!("{} {}", it["name"].as_str().unwrap(), it["projects"])),
        )
    };
    assert_eq!([counts("statuses"), counts("findings")], [vec!["ok 2", "failed 1"], vec!["error missing-property 2"]]);
    assert_eq!(
        [counts("tables"), counts("reach")],
        [vec!["capability 1"], vec!["child_process.exec no 1", "child_process.exec yes 1"]]
    );
    assert_eq!(summary["costliest"].as_array().unwrap().len(), 3);
    assert!(run(&project, "summary all.db").stdout.contains("error missing-property"));
    run(&project, "merge all.db --out merged.db");
    assert_eq!(
        select(&project, "merged.db", "SELECT chain FROM reach WHERE verdict = 'yes'"),
        ["run.js:1:1: calls `child_process.exec`"]
    );
    assert!(run(&project, "summary list.txt").stderr.contains("not a database"));
}

#[test]
fn a_bad_archive_fails_alone() {
    let (good, project) = (archive(&[("package/a.js", EntryType::Regular, FAULTY.as_bytes())]), Project::new(&[]));
    let mut flipped = good.clone();
    flipped[good.len() - 6] ^= 1;
    let mut zeros = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    zeros.write_all(&vec![0; 1 << 20]).unwrap();
    let cases = [
        (good[..good.len() / 2].to_vec(), "is corrupt"),
        (flipped, "is corrupt"),
        (b"plain text".to_vec(), "nor a tarball"),
        (archive(&[("package/a.js", EntryType::Symlink, b"")]), "has no file"),
        ([good.clone(), zeros.finish().unwrap().repeat(513)].concat(), "more than 512 MiB"),
    ];
    cases.iter().enumerate().for_each(|(at, case)| project.write(&format!("{at}.tgz"), &case.0));
    project.write("good.tgz", good);
    let names = String::from_iter((0..cases.len()).map(|at| format!("{at}.tgz ")));
    assert_eq!(run(&project, &format!("batch {names}good.tgz missing --out all.db")).status, 1);
    let rows = select(&project, "all.db", "SELECT status, reason FROM projects ORDER BY name");
    for (row, cause) in rows.iter().zip(cases.iter().map(|case| case.1)) {
        assert!(row.starts_with("failed|") && row.contains(cause), "{row}");
    }
    assert!(rows[cases.len()] == "ok|" && rows[cases.len() + 1].contains("cannot be opened"), "{rows:?}");
}

/// It counts to two billion, and keeps some of that, in a project that has a function called `big`.
const GREEDY: &str = ".decl count(n: number) .printsize count\ncount(n) :- js.function(_, \"big\", _), n = range(0, 2000000000), n % 64 = 0.";

#[test]
fn a_project_past_a_limit_is_recorded_and_tried_again_under_another() {
    let project = Project::new(&[("big/a.js", "function big() {}"), ("small/a.js", ""), ("greedy.dl", GREEDY)]);
    let statuses = |limits: &str| {
        let printed = run(&project, &format!("batch big small --query greedy.dl --out all.db -j 1 {limits}")).stdout;
        (
            select(&project, "all.db", "SELECT status FROM projects ORDER BY name").join(" "),
            printed.contains("(2 unchanged)"),
        )
    };
    assert_eq!(statuses("--max-memory 250M"), ("memory ok".to_owned(), false));
    assert_eq!(statuses("--max-memory 250M"), ("memory ok".to_owned(), true));
    assert_eq!(statuses("--timeout 1"), ("timeout ok".to_owned(), false));
    assert_eq!(statuses("--max-rows 100000"), ("failed ok".to_owned(), false));
}

#[test]
fn a_second_run_does_only_what_has_changed() {
    let project = corpus(3);
    let analysed = |flags: &str| {
        let printed = run(&project, &format!("batch --list list.txt --out all.db --format jsonl -j 1{flags}")).stdout;
        Vec::from_iter(
            printed.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()["name"].to_string()),
        )
        .concat()
    };
    assert_eq!([analysed(""), analysed("")], [r#""p0""p1""p2""#, ""]);
    project.write("p1/index.js", "");
    assert_eq!(analysed(""), r#""p1""#);
    assert_eq!(select(&project, "all.db", "SELECT project FROM findings ORDER BY 1"), ["p0", "p2"]);
    assert_eq!(analysed(" --strict"), r#""p0""p1""p2""#);
}

#[test]
fn a_query_has_tables_and_names_stay_text() {
    let (name, function) = ("x');DROP/**/TABLE/**/projects;--", "a\"');--");
    let query = ".decl order(project: symbol, select: js.Node) .output order\norder(name, f) :- js.function(f, name, _), name != \"\".";
    let project = Project::new(&[(&format!("{name}/a.js"), &format!("({{ {function:?}() {{}} }});")), ("q.dl", query)]);
    assert_eq!(run(&project, &format!("batch {name} --query q.dl --out all.db")).status, 0);
    let rows =
        select(&project, "all.db", "SELECT project, project_, \"select\" FROM query_order WHERE project_ LIKE 'a%--'");
    assert_eq!(rows, [format!("{name}|{function}|a.js:1:4")]);
    project.write("q.dl", query.replace("select", "other"));
    let refused = run(&project, &format!("batch {name} --query q.dl --out all.db"));
    assert!(refused.status == 2 && refused.stderr.contains("other columns"), "{}", refused.stderr);
}

#[test]
fn a_run_that_is_killed_or_sharded_ends_with_the_same_rows() {
    let project = corpus(24);
    run(&project, "batch --list list.txt --out whole.db");
    for milliseconds in [5, 60, 150, 250, 350, 500] {
        let mut child =
            command(&project, "batch --list list.txt --out killed.db").stdout(Stdio::null()).spawn().unwrap();
        std::thread::sleep(Duration::from_millis(milliseconds));
        child.kill().and_then(|()| child.wait()).unwrap();
    }
    run(&project, "batch --list list.txt --out killed.db");
    (1..=3).for_each(|shard| _ = run(&project, &format!("batch --list list.txt --shard {shard}/3 --out {shard}.db")));
    assert_eq!(run(&project, "merge 1.db 2.db 3.db --out merged.db").stdout, "projects merged: 24\n");
    assert_eq!(run(&project, "merge 2.db --out merged.db").status, 0);
    let whole = contents(&project, "whole.db");
    assert!(whole.len() == 48 && contents(&project, "killed.db") == whole && contents(&project, "merged.db") == whole);
}

#[cfg(unix)]
#[test]
fn a_disk_that_fills_loses_no_committed_project() {
    let (project, mut shell) = (corpus(24), std::process::Command::new("sh"));
    let script = "trap '' XFSZ; ulimit -f 400; exec \"$0\" batch --list list.txt --out all.db --format jsonl";
    let full = shell.args(["-c", script, env!("CARGO_BIN_EXE_isopath")]).current_dir(project.root()).output().unwrap();
    assert!(
        full.status.code() == Some(2) && String::from_utf8_lossy(&full.stderr).contains("error: all.db: "),
        "{full:?}"
    );
    let committed = full.stdout.iter().filter(|&&byte| byte == b'\n').count();
    assert!(committed > 0 && contents(&project, "all.db").len() == 2 * committed);
    assert!(
        run(&project, "batch --list list.txt --out all.db")
            .stdout
            .starts_with(&format!("projects: 24 ({committed} unchanged); 24 ok"))
    );
}

#[test]
fn an_earlier_database_opens_whole_and_a_foreign_one_is_left_alone() {
    let project = corpus(1);
    let make =
        |name: &str, commands: &str| Connection::open(project.path(name)).unwrap().execute_batch(commands).unwrap();
    make("old.db", include_str!("../fixtures/stored/batch-v1.sql"));
    let before = contents(&project, "old.db");
    assert_eq!(run(&project, "summary old.db --format json").json()["tables"][0]["name"], "named");
    assert_eq!(
        [run(&project, "batch p0 --out old.db").status, run(&project, "merge old.db --out new.db").status],
        [1, 0]
    );
    for name in ["old.db", "new.db"] {
        assert!(before.iter().all(|row| contents(&project, name).contains(row)));
        assert_eq!(select(&project, name, "SELECT * FROM query_named"), ["old|a"]);
        assert_eq!(
            select(
                &project,
                name,
                "SELECT user_version, (SELECT count(*) FROM left_out, reach) FROM pragma_user_version"
            ),
            ["3|0"]
        );
    }
    make("foreign.db", "CREATE TABLE projects (name)");
    make("later.db", "PRAGMA application_id = 1769172848; PRAGMA user_version = 1000");
    for (name, cause) in
        [("foreign.db", "not a database of"), ("later.db", "version 1000"), ("list.txt", "not a database")]
    {
        let (bytes, refused) =
            (std::fs::read(project.path(name)).unwrap(), run(&project, &format!("batch p0 --out {name}")));
        assert!(refused.status == 2 && refused.stderr.contains(cause), "{}", refused.stderr);
        assert!(std::fs::read(project.path(name)).unwrap() == bytes);
    }
}

#[test]
fn one_build_of_the_same_code_is_analysed_and_the_others_are_named() {
    let code = |variable: &str, end: &str| {
        let line = |n| format!("{variable}.key{n} = {{ part{n}: 'text{n}' }};{end}");
        format!("const {variable} = {{}};{}{variable}.missing();", String::from_iter((0..30).map(line)))
    };
    let project = Project::new(&[
        ("p/package.json", r#"{ "main": "lib/main.js", "module": "esm/main.js" }"#),
        ("p/lib/main.js", &code("table", "\n")),
        ("p/esm/main.js", &(code("table", "\n") + "import { hooks } from './hooks.js'; hooks.ready = () => {};")),
        ("p/esm/hooks.js", "export const hooks = {};"),
        ("p/esm/start.js", "import { hooks } from './hooks.js'; hooks.ready();"),
        ("p/dist/p.min.js", &code("t", "")),
        ("p/bin/tool.js", FAULTY),
    ]);
    run(&project, "batch p --out one.db");
    assert_eq!(select(&project, "one.db", "SELECT file FROM findings"), ["bin/tool.js", "lib/main.js"]);
    let left_out = ["file|dist/p.min.js|a copy of lib/main.js", "file|esm/main.js|a copy of lib/main.js"];
    assert_eq!(select(&project, "one.db", "SELECT kind, name, reason FROM left_out"), left_out);
    run(&project, "merge one.db --out merged.db");
    assert_eq!(select(&project, "merged.db", "SELECT kind, name, reason FROM left_out"), left_out);
    run(&project, "batch p --out one.db --copies");
    assert_eq!(
        select(&project, "one.db", "SELECT count(*) FROM findings UNION ALL SELECT count(*) FROM left_out"),
        ["4", "0"]
    );
}
