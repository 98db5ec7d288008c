//! Several processes on loopback.

use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::batch::{contents, corpus};
use crate::project::{Project, command, run};

/// Starts a process for each command.
fn start(project: &Project, commands: &[&str]) -> Vec<Child> {
    let free = Vec::from_iter(commands.iter().map(|_| TcpListener::bind("127.0.0.1:0").unwrap()));
    project.write("hosts", String::from_iter(free.into_iter().map(|it| format!("{}\n", it.local_addr().unwrap()))));
    let spawn = |(process, arguments)| {
        let arguments = format!("{arguments} --hosts hosts --process {process}");
        command(project, &arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    };
    commands.iter().enumerate().map(spawn).collect()
}

/// Each one's status, and all that it prints.
fn finish(processes: Vec<Child>) -> Vec<(Option<i32>, String)> {
    let outputs = processes.into_iter().map(|process| process.wait_with_output().unwrap());
    outputs.map(|it| (it.status.code(), String::from_utf8([it.stdout, it.stderr].concat()).unwrap())).collect()
}

/// Its strings and terms are made by whichever process has the row.
const TERMS: &str = r#"
.type List = [head: symbol, tail: List]
.decl walk(n: number, trail: List)
walk(n, nil) :- n = range(0, 200).
walk(n / 2, [cat("step ", to_string(n)), trail]) :- walk(n, trail), n > 0.
.decl meeting(n: number, trails: number)
meeting(n, trails) :- walk(n, _), trails = count : { walk(n, _) }.
.output walk, meeting
.printsize walk"#;

#[test]
fn two_or_three_processes_answer_as_one_does() {
    let (project, shop) = (Project::new(&[("terms.dl", TERMS)]), concat!(env!("CARGO_MANIFEST_DIR"), "/examples/shop"));
    for file in std::fs::read_dir(format!("{shop}/src")).unwrap().map(Result::unwrap) {
        project.write(&format!("src/{}", file.file_name().display()), std::fs::read(file.path()).unwrap());
    }
    for job in [
        "run terms.dl -D - -w",
        "check src --strict",
        "callgraph src --format json",
        "alias src/shop.js:32:12 --in src",
    ] {
        let alone = run(&project, job);
        assert!(alone.stdout.len() > 200, "{job}: {}", alone.stderr);
        for count in [2, 3] {
            let mut expected = vec![(Some(0), String::new()); count];
            expected[0] = (Some(alone.status), alone.stdout.clone());
            assert_eq!(finish(start(&project, &vec![job; count])), expected, "{job}");
        }
    }
}

#[test]
fn a_lost_process_ends_the_others_and_the_batch_can_go_on() {
    let (project, job) = (corpus(60), "batch --list list.txt --out shared.db --format jsonl -j 1");
    let mut processes = start(&project, &[job; 3]);
    BufReader::new(processes[0].stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    processes[2].kill().unwrap();
    for (status, printed) in &finish(processes)[..2] {
        assert!(*status == Some(2) && printed.contains("error: process 2 at 127.0.0.1:"), "{printed}");
    }
    assert_eq!(Vec::from_iter(finish(start(&project, &[job; 2])).into_iter().map(|it| it.0)), [Some(1), Some(0)]);
    run(&project, "batch --list list.txt --out alone.db");
    assert_eq!(contents(&project, "shared.db"), contents(&project, "alone.db"));
}

#[cfg(unix)]
#[test]
fn a_dataflow_ends_when_a_process_is_killed_or_falls_silent() {
    let project = Project::new(&[("endless.dl", ".decl n(x: number) .output n\nn(0). n(x + 1) :- n(x).")]);
    for (victim, signal) in [(0, "KILL"), (1, "KILL"), (1, "STOP")] {
        let mut processes = start(&project, &["run endless.dl --max-rounds 1000000000 -j 1"; 2]);
        std::thread::sleep(Duration::from_millis(1500));
        let mut lost = processes.remove(victim);
        std::process::Command::new("sh").args(["-c", &format!("kill -{signal} {}", lost.id())]).status().unwrap();
        let (status, printed) = finish(processes).remove(0);
        lost.kill().and_then(|()| lost.wait()).unwrap();
        assert!(
            status == Some(2)
                && printed.starts_with(&format!("error: process {victim} at"))
                && printed.lines().count() == 1,
            "{printed}"
        );
    }
}

#[test]
fn processes_that_do_not_belong_together_say_so() {
    let rules = |number| format!(".decl n(x: number) .output n\nn({number}).");
    let project = Project::new(&[("a.dl", &rules(1)), ("b.dl", &rules(2)), ("bad", "# two\n127.0.0.1:1\n0.0.0.0:2\n")]);
    let cases = [
        (["run a.dl", "check"], "has another command"),
        (["run a.dl", "run b.dl"], "rules differ"),
        (["run missing.dl", "run a.dl"], "missing.dl"),
    ];
    for (commands, cause) in cases {
        finish(start(&project, &commands))
            .iter()
            .for_each(|it| assert!(it.0 == Some(2) && it.1.contains(cause), "{it:?}"));
    }
    assert!(
        finish(start(&project, &["run a.dl --join-timeout 0.2", "--version"]))[0].1.contains("did not join in 0.2 s")
    );
    assert!(run(&project, "run a.dl --hosts bad --process 0").stderr.contains("bad:3: expected the HOST:PORT"));
}
