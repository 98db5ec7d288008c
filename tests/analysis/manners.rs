//! The manners of the command line.

use std::process::Stdio;

use crate::project::{Project, command, run, run_with};

#[test]
fn each_shell_has_completions() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = run(&Project::new(&[]), &format!("completions {shell}")).stdout;
        assert!(script.contains("callgraph") && script.contains("max-memory"), "{shell}");
    }
}

#[test]
fn colour_is_for_those_who_want_it() {
    let project = Project::new(&[("a.js", "null.x;")]);
    let is_coloured = |variables: &[(&str, &str)]| run_with(&project, "check", variables).stdout.contains('\x1b');
    let forced = ("CLICOLOR_FORCE", "1");
    assert_eq!(
        [is_coloured(&[]), is_coloured(&[forced]), is_coloured(&[forced, ("NO_COLOR", "1")])],
        [false, true, false]
    );
}

const JOBS: [&str; 9] = [
    "check --strict",
    "callgraph",
    "callgraph --format dot",
    "alias a.js:2:1 --in .",
    "type a.js:2:1",
    "why a.js:2:6",
    "query q.dl",
    "why name(_) --query q.dl",
    "eval a.dref",
];

fn hostile() -> Project {
    let script = "const o = { '\x1b[2J\x07\u{9b}'() {} }; o['\x1b[2J\x07\u{9b}']();\no; o.gone(); /* \x1b[31m */";
    let query = ".decl name(n: symbol) .output name name(n) :- js.function(_, n, _), strlen(n) > 3.";
    Project::new(&[("a.js", script), ("\x1b[2J.js", "null.x;"), ("q.dl", query), ("a.dref", "\"\x1b[2J\"")])
}

#[test]
fn no_control_character_of_a_source_gets_to_the_terminal() {
    let project = hostile();
    for job in JOBS {
        let outcome = run(&project, job);
        let printed = outcome.stdout + &outcome.stderr;
        assert!(
            outcome.status == i32::from(job.starts_with("check"))
                && !printed.contains(|it: char| it.is_control() && it != '\n' && it != '\t'),
            "{job}: {printed:?}"
        );
    }
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let project = hostile();
    for job in
        ["check", "callgraph", "query q.dl", "eval a.dref", "completions bash", "batch . --format jsonl", "--help"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command(&project, job).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(output.stderr.is_empty() && output.status.code() < Some(2), "{job}: {output:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupt_ends_an_endless_job() {
    use std::os::unix::process::ExitStatusExt;

    let endless = ".decl n(x: number) .output n\nn(0). n(x + 1) :- n(x).";
    let project = Project::new(&[("endless.dl", endless), ("a.js", "")]);
    for job in ["run endless.dl --max-rounds 1000000000", "check --watch", "serve"] {
        // A job in the background of a shell would ignore the signal, and so would its children.
        let mut child = std::process::Command::new("env");
        child.args(["--default-signal=INT", env!("CARGO_BIN_EXE_isopath")]).args(job.split(' '));
        let mut child = child.current_dir(project.root()).stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
        let _kept_open = child.stdin.take();
        std::thread::sleep(std::time::Duration::from_millis(500));
        std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(2), "{job}");
    }
}
