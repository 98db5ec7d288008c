//! Holds `must`, `no`, and refuted and proved obligations against real runs of random programs. It needs Node.js.
//!
//!     cargo bench --bench oracle -- [PROGRAMS [FIRST_SEED]]
//!
//! It prints how many answers of each kind were put to the test, shows each wrong one, and fails if there is any.

mod generate;

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use generate::Program;
use isopath::{Finding, Options, Position, Relation, Severity, Workspace};
use serde::Deserialize;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Programs share a process of Node, to spread the cost of starting it.
const BATCH: u64 = 20;

/// What `run.js` saw in all runs of one program.
#[derive(Deserialize)]
struct Observed {
    /// The pairs of probes where the second was reached after the first…
    ordered: BTreeSet<(usize, usize)>,
    /// …and then had another value than the first last had.
    differed: BTreeSet<(usize, usize)>,
    /// The pairs that were both reached, and those that held one object.
    reached: BTreeSet<(usize, usize)>,
    shared: BTreeSet<(usize, usize)>,
    /// The lines that were started, and those that ran to their end.
    started: BTreeSet<u32>,
    finished: BTreeSet<u32>,
    /// The lines in which an access or a call threw.
    threw: BTreeSet<u32>,
}

#[derive(Default)]
struct Tally {
    must: usize,
    no: usize,
    refuted: usize,
    thrown: usize,
    wrong: Vec<(u64, String)>,
}

fn main() -> ExitCode {
    let mut numbers = std::env::args().filter_map(|argument| argument.parse::<u64>().ok());
    let (count, first) = (numbers.next().unwrap_or(10_000), numbers.next().unwrap_or(0));
    let (next, end, tally) = (AtomicU64::new(first), first + count, Mutex::new(Tally::default()));
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, NonZeroUsize::get) {
            let starts =
                std::iter::repeat_with(|| next.fetch_add(BATCH, Ordering::Relaxed)).take_while(|&start| start < end);
            scope.spawn(|| check(starts.map(|start| start..end.min(start + BATCH)), &tally));
        }
    });
    let Tally { must, no, refuted, thrown, mut wrong } = tally.into_inner().unwrap();
    wrong.sort();
    wrong.iter().for_each(|(seed, what)| println!("seed {seed}: {what}"));
    if let Some((seed, _)) = wrong.first() {
        println!("\nseed {seed}:");
        Program::generate(*seed).analysed.lines().zip(1..).for_each(|(line, number)| println!("{number:3} {line}"));
    }
    println!(
        "{count} programs; tested: {must} must, {no} no, {refuted} refuted, {thrown} that threw; wrong: {}",
        wrong.len()
    );
    if wrong.is_empty() && must.min(no).min(refuted).min(thrown) > 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Runs the programs in Node.
fn observe(programs: &[Program], folder: &Path) -> Vec<Observed> {
    let traced = folder.join("traced.json");
    std::fs::write(
        &traced,
        serde_json::to_string(&programs.iter().map(|program| &program.traced).collect::<Vec<_>>()).unwrap(),
    )
    .unwrap();
    let run = Command::new("node")
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/oracle/run.js"))
        .arg(traced)
        .output()
        .expect("Node.js is installed");
    serde_json::from_slice(&run.stdout).unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&run.stderr)))
}

/// Each program is an edit of the one before, so that the answers of a live workspace are what is tested.
fn check(batches: impl Iterator<Item = Range<u64>>, tally: &Mutex<Tally>) {
    let folder = tempfile::tempdir().unwrap();
    let [page, first, second] = ["index.html", "first.js", "second.js"].map(|name| folder.path().join(name));
    let mut workspace =
        Workspace::open([folder.path()], Options::default().strict(true).workers(NonZeroUsize::MIN)).unwrap();
    for seeds in batches {
        let programs: Vec<_> = seeds.clone().map(Program::generate).collect();
        for ((seed, program), seen) in seeds.zip(&programs).zip(observe(&programs, folder.path())) {
            let split = program.split.unwrap_or(u32::MAX);
            let file = |line: u32| if line <= split { &first } else { &second };
            // Each line keeps its number.
            let text = |path| {
                String::from_iter(
                    program
                        .analysed
                        .split_inclusive('\n')
                        .zip(1..)
                        .map(|(text, line)| if file(line) == path { text } else { "\n" }),
                )
            };
            let markup =
                program.split.map(|_| "<script src=first.js></script><script src=second.js></script>".to_owned());
            workspace.update([(&page, markup), (&first, Some(text(&first))), (&second, Some(text(&second)))]).unwrap();
            let findings = workspace.check().unwrap().findings;
            let position = |probe: usize| {
                Position::new(file(program.probes[probe].0), program.probes[probe].0, program.probes[probe].1)
            };
            let relations = workspace
                .compare_all(&seen.reached.iter().map(|&(a, b)| (position(a), position(b))).collect::<Vec<_>>())
                .unwrap();
            tally.lock().unwrap().add(seed, program, &seen, &relations, &findings);
        }
    }
}

impl Tally {
    fn add(&mut self, seed: u64, program: &Program, seen: &Observed, relations: &[Relation], findings: &[Finding]) {
        for (pair, &relation) in seen.reached.iter().zip(relations) {
            self.must += usize::from(relation == Relation::Must && seen.ordered.contains(pair));
            self.no += usize::from(relation == Relation::No);
            if relation == Relation::Must && seen.differed.contains(pair)
                || relation == Relation::No && seen.shared.contains(pair)
            {
                let lines = [pair.0, pair.1].map(|probe| program.probes[probe].0);
                self.wrong.push((seed, format!("{relation} of lines {lines:?}")));
            }
        }
        for line in &seen.threw {
            self.thrown += 1;
            if findings.iter().all(|finding| finding.location.line != *line) {
                self.wrong.push((seed, format!("line {line} is proved, and threw")));
            }
        }
        for finding in findings.iter().filter(|finding| finding.severity == Severity::Error) {
            let line = finding.location.line;
            self.refuted += usize::from(seen.started.contains(&line));
            if seen.finished.contains(&line) || finding.code == "syntax" {
                self.wrong.push((seed, format!("line {line}: {}", finding.message)));
            }
        }
    }
}
