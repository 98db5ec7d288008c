//! `isopath check --watch`, with real file events.

use std::fs;

use crate::process::Process;
use crate::project::{Project, listed};

const OPENS: &str = "exports.open = () => {};";
const SHUTS: &str = "exports.shut = () => {};";
const BROKEN: &[&str] = &["main.js:1 missing-property"];
const UNRESOLVED: &[&str] = &["main.js:1 unresolved-import"];

struct Watched(Project, Process);

impl Watched {
    fn new(files: &[(&str, &str)], first: &[&str]) -> Watched {
        let project = Project::new(files);
        let process = Process::start(&project, "check --watch --format json");
        let watched = Watched(project, process);
        watched.after(|_| {}, first);
        watched
    }

    /// A change may be seen half done, so other reports may come first.
    #[track_caller]
    fn after(&self, change: impl FnOnce(&Project), expected: &[&str]) {
        change(&self.0);
        let mut seen = Vec::new();
        while seen.last().is_none_or(|last| last != expected) {
            let Some(report) = self.1.receive() else { panic!("expected {expected:?}, and saw {seen:?}") };
            seen.push(listed(&report));
        }
    }
}

fn rename(project: &Project, from: &str, to: &str) {
    fs::rename(project.path(from), project.path(to)).unwrap();
}

#[test]
fn saves_are_seen_however_an_editor_makes_them() {
    let watched = Watched::new(&[("main.js", "require('./door').open();"), ("door.js", OPENS)], &[]);
    watched.after(|project| project.write("door.js", SHUTS), BROKEN);
    for (text, expected) in [(OPENS, &[][..]), (SHUTS, BROKEN)] {
        watched.0.write(".door.js.tmp", text);
        watched.after(|project| rename(project, ".door.js.tmp", "door.js"), expected);
    }
    rename(&watched.0, "door.js", "door.js~");
    watched.after(|project| project.write("door.js", OPENS), &[]);
    watched.after(|project| project.write("door.js", "exports.open = ("), &["door.js:1 syntax"]);
    #[cfg(target_os = "linux")]
    assert!(watched.1.falls_asleep());
}

#[test]
fn files_and_folders_appear_move_and_vanish() {
    let watched = Watched::new(&[("main.js", "require('./lib/door').open();")], UNRESOLVED);
    watched.after(|project| project.write("lib/door/index.js", SHUTS), BROKEN);
    watched.after(|project| project.write("lib/door.js", OPENS), &[]);
    watched.after(|project| rename(project, "lib", "old"), UNRESOLVED);
    watched.after(|project| rename(project, "old", "lib"), &[]);
    watched.after(|project| project.write("lib/door.js", SHUTS), BROKEN);
    watched.after(|project| fs::remove_dir_all(project.path("lib")).unwrap(), UNRESOLVED);
    watched.after(|project| project.write("a/b/c.js", "null.x;"), &["a/b/c.js:1 nullish-access", UNRESOLVED[0]]);
    watched.after(|project| project.write(".gitignore", "a/\n"), UNRESOLVED);
    watched.after(|project| project.write("isopath.toml", "[severity]\nunresolved-import = 'off'"), &[]);
}

#[test]
fn a_branch_switch_ends_in_the_right_report() {
    let watched = Watched::new(&[("main.js", "")], &[]);
    for (last, expected) in [(SHUTS, BROKEN), (OPENS, &[])] {
        let switch = |project: &Project| {
            let _ = fs::remove_dir_all(project.path("lib"));
            project.write("main.js", "require('./lib/0/next'); require('./lib/50/next').open();");
            (0..50).for_each(|n| project.write(&format!("lib/{n}/next.js"), format!("require('../{}/next');", n + 1)));
            project.write("lib/50/next.js", last);
        };
        watched.after(switch, expected);
    }
}

#[test]
fn what_alters_resolution_is_watched() {
    let watched = Watched::new(&[("main.js", "require('door').open();"), ("own.js", SHUTS)], UNRESOLVED);
    watched.0.write("node_modules/door/next.js", OPENS);
    watched.after(|project| project.write("node_modules/door/index.js", SHUTS), BROKEN);
    watched.after(|project| project.write("node_modules/door/package.json", r#"{"main": "next.js"}"#), &[]);
    let paths = r#"{"compilerOptions": {"allowJs": true, "paths": {"door": ["./own.js"]}}}"#;
    watched.after(|project| project.write("tsconfig.json", paths), BROKEN);
    watched.after(|project| fs::remove_file(project.path("tsconfig.json")).unwrap(), &[]);
    watched.after(|project| fs::remove_dir_all(project.path("node_modules")).unwrap(), UNRESOLVED);
}

#[cfg(unix)]
#[test]
fn a_linked_package_is_watched_where_it_really_is() {
    let elsewhere = Project::new(&[("one/index.js", OPENS), ("two/index.js", OPENS)]);
    let watched = Watched::new(&[("main.js", "require('door').open();"), ("node_modules/.keep", "")], UNRESOLVED);
    let link = |to: &str| {
        std::os::unix::fs::symlink(elsewhere.path(to), watched.0.path("node_modules/new")).unwrap();
        rename(&watched.0, "node_modules/new", "node_modules/door");
    };
    watched.after(|_| link("one"), &[]);
    watched.after(|_| elsewhere.write("one/index.js", SHUTS), BROKEN);
    watched.after(|_| link("two"), &[]);
}
