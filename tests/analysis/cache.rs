//! The disk cache and the depfile.

use std::fs;
use std::path::PathBuf;
use std::process::Stdio;

use crate::project::{Project, command, run, run_with};

const FILES: [(&str, &str); 3] = [
    ("app/main.js", "require('door').open();\nrequire('./gone');"),
    ("app/node_modules/door/index.js", "exports.shut = () => {};"),
    ("app/node_modules/door/next.js", "exports.open = () => {};"),
];
const CHECK: &str = "check app --stats --cache-dir cache";

/// Runs a command, holds its answer to that of a run without the cache, and says whether it came from the cache.
#[track_caller]
fn hits(project: &Project, arguments: &str) -> bool {
    let [cached, cold] = [arguments, &format!("{arguments} --no-cache")].map(|arguments| run(project, arguments));
    assert_eq!((cached.status, cached.stdout), (cold.status, cold.stdout));
    assert!(!cold.stderr.contains("hit"));
    cached.stderr.contains("hit")
}

fn stored(project: &Project) -> Vec<PathBuf> {
    let inside = |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    inside(project.path("cache/answers-v1")).flat_map(inside).collect()
}

#[test]
fn an_answer_is_used_again_only_while_all_that_it_depends_on_is_the_same() {
    let project = Project::new(&FILES);
    assert_eq!([hits(&project, CHECK), hits(&project, CHECK)], [false, true]);
    for (name, text) in [
        ("app/node_modules/door/package.json", r#"{"main": "next.js"}"#),
        ("app/gone.json", "{}"),
        ("app/new.js", "null.x;"),
        ("app/isopath.toml", "[severity]\nnullish-access = 'warning'"),
        ("app/.gitignore", "new.js"),
    ] {
        project.write(name, text);
        assert!(!hits(&project, CHECK), "{name}");
    }
    assert!(!hits(&project, &format!("{CHECK} --strict")));
    assert!(hits(&project, CHECK));
}

#[test]
fn content_counts_and_dates_do_not() {
    let project = Project::new(&FILES);
    let (name, text) = FILES[1];
    hits(&project, CHECK);
    let date = fs::metadata(project.path(name)).unwrap().modified().unwrap();
    project.write(name, text.replace("shut", "open"));
    fs::File::options().append(true).open(project.path(name)).unwrap().set_modified(date).unwrap();
    assert!(!hits(&project, CHECK));
    project.write(name, text);
    assert!(hits(&project, CHECK));
}

#[test]
fn a_damaged_or_foreign_answer_is_ignored_and_made_again() {
    let project = Project::new(&FILES);
    run(&project, "callgraph app --cache-dir cache");
    let foreign = fs::read(&stored(&project)[0]).unwrap();
    fs::remove_dir_all(project.path("cache")).unwrap();
    run(&project, CHECK);
    let file = &stored(&project)[0];
    let sound = fs::read(file).unwrap();
    assert!(sound.starts_with(b"isopath answer 1\n"));
    let [mut flipped, mut later] = [sound.clone(), sound.clone()];
    flipped[sound.len() - 9] ^= 1;
    later[15] = b'2';
    for damaged in [Vec::new(), sound[..sound.len() / 2].to_vec(), flipped, later, foreign] {
        fs::write(file, damaged).unwrap();
        assert_eq!([hits(&project, CHECK), hits(&project, CHECK)], [false, true]);
    }
}

#[test]
fn runs_may_share_a_cache_and_be_killed() {
    let project = Project::new(&FILES);
    let start = || command(&project, CHECK).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let runs: Vec<_> = (0..4).map(|_| start()).collect();
    let answers: Vec<_> = runs.into_iter().map(|run| run.wait_with_output().unwrap().stdout).collect();
    assert!(answers.iter().all(|answer| *answer == answers[0]) && hits(&project, CHECK));

    // This one is killed as soon as it starts to write.
    project.write("app/main.js", "null.x;");
    let mut killed = start();
    while stored(&project).len() < 2 && killed.try_wait().unwrap().is_none() {}
    killed.kill().and_then(|()| killed.wait()).unwrap();
    hits(&project, CHECK);
    assert!(hits(&project, CHECK));
}

#[test]
fn its_size_is_bounded() {
    let project = Project::new(&[]);
    for count in 0..3 {
        project.write("app/main.js", format!("function {0}() {{}}\n{0}();", "f".repeat(400_000 + count)));
        run(&project, "callgraph app --cache-dir cache --cache-size 1");
    }
    assert_eq!(stored(&project).len(), 2);
}

#[test]
fn no_cache_leaves_the_home_folder_alone_and_a_cache_that_cannot_be_written_is_only_a_warning() {
    let project = Project::new(&FILES);
    let home = project.path("home");
    let at_home = |arguments| run_with(&project, arguments, &[("HOME", home.to_str().unwrap())]).status;
    assert_eq!((at_home("check app --no-cache"), home.exists()), (1, false));
    assert_eq!((at_home("check app"), home.join(".cache/isopath").exists()), (1, true));
    project.write("cache", "a file");
    let outcome = run(&project, "check app --cache-dir cache");
    assert!(outcome.status == 1 && outcome.stderr.starts_with("warning: the answer was not cached: cache"));
}

#[test]
fn a_depfile_names_what_was_read_even_from_the_cache() {
    let project =
        Project::new(&[("a.js", "require('./b $#');"), ("b $#.js", ""), ("package.json", "{}"), ("c.js", "")]);
    let expected = "ok: \\\n  a.js \\\n  b\\ $$\\#.js \\\n  package.json\n\na.js:\n\nb\\ $$\\#.js:\n\npackage.json:\n";
    for _ in 0..2 {
        assert_eq!(run(&project, "check a.js --depfile ok.d --cache-dir cache").status, 0);
        assert_eq!(fs::read_to_string(project.path("ok.d")).unwrap(), expected);
        fs::remove_file(project.path("ok.d")).unwrap();
    }
}
