//! Alias answers, types and findings on the real apps, against what their runs showed.
//!
//!     node benches/callgraph.js --no-peer    # installs and traces the apps
//!     cargo bench --bench trust -- [APP or GROUP…]
//!
//! It fails if an answer contradicts a run, or if `check` reports an error in one of these working programs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use isopath::{Location, Options, Position, Relation, Severity, Workspace};
use serde::Deserialize;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// With 12 apps, this makes at least 100.
const MISSPELT_PER_APP: usize = 9;
const TIMED_QUESTIONS: usize = 41;
const PLACES_PER_APP: usize = 30;
/// A type of so many characters is not read.
const MAX_READABLE: usize = 300;
const GROUPS: [&str; 3] = ["apps", "more-apps", "held-out"];

#[derive(Deserialize)]
struct Truth {
    /// By the end of each call that was made.
    calls: BTreeMap<String, Vec<String>>,
    same: Vec<(String, String)>,
    apart: Vec<(String, String)>,
}

/// How many of how many.
#[derive(Clone, Copy, Default)]
struct Share(usize, usize);

impl Share {
    fn of(outcomes: impl IntoIterator<Item = bool>) -> Share {
        outcomes.into_iter().fold(Share(0, 0), |Share(some, all), holds| Share(some + usize::from(holds), all + 1))
    }
}

/// The first `MUST_BE_NONE` count wrong answers.
const COLUMNS: [&str; 9] = [
    "`no` of same",
    "Same, but not in a complete set",
    "Errors",
    "`no` of apart",
    "Complete sets",
    "Types known and short",
    "…with no `Unknown` alternative",
    "Proved in reached code",
    "Misspellings found",
];
const MUST_BE_NONE: usize = 3;

/// The obligations in the functions that calls lead to from the entry.
const REACHED: &str = "
    .decl reached(f: js.Function)
    reached(m) :- js.entry(m).
    reached(g) :- reached(f), js.within(site, f), js.calls(site, g).
    .decl obligation(site: js.Site, verdict: symbol)
    obligation(site, verdict) :- reached(f), js.within(site, f), js.obligation(site, verdict).
    .output obligation";

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/bench");
    let wanted: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let (mut wrong, mut measured) = (0, 0);
    println!("| App | {} | Question, ms | Cold run ÷ question |\n|---|{}", COLUMNS.join(" | "), "--:|".repeat(11));
    for group in GROUPS {
        let listing = std::fs::read_dir(root.join(group)).into_iter().flatten();
        let mut apps: Vec<PathBuf> = listing.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()).collect();
        apps.retain(|app| wanted.is_empty() || wanted.iter().any(|name| name == group || app.ends_with(name)));
        apps.sort();
        let mut total = [Share::default(); COLUMNS.len()];
        for app in &apps {
            let (row, question, cold) = measure(app);
            total.iter_mut().zip(row).for_each(|(sum, share)| *sum = Share(sum.0 + share.0, sum.1 + share.1));
            let (name, ms) = (app.file_name().unwrap().to_string_lossy(), question.as_secs_f64() * 1000.0);
            println!("| {name} | {} | {ms:.1} | {:.0} |", cells(&row), cold.div_duration_f64(question));
        }
        if !apps.is_empty() {
            println!("| all of {group} | {} | | |", cells(&total));
        }
        wrong += total[..MUST_BE_NONE].iter().map(|share| share.0).sum::<usize>();
        measured += apps.len();
    }
    assert!(measured > 0, "no such app is installed; `node benches/callgraph.js --no-peer` installs them");
    if wrong == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn cells(row: &[Share]) -> String {
    Vec::from_iter(row.iter().map(|Share(some, all)| format!("{some}/{all}"))).join(" | ")
}

/// Its row, and the times of a question and of a cold run.
fn measure(app: &Path) -> ([Share; COLUMNS.len()], Duration, Duration) {
    std::env::set_current_dir(app).unwrap();
    let truth: Truth = serde_json::from_slice(&std::fs::read(app.with_extension("truth.json")).unwrap()).unwrap();
    let manifest: serde_json::Value = serde_json::from_slice(&std::fs::read("package.json").unwrap()).unwrap();
    let entry = [manifest["main"].as_str().unwrap()];
    let start = Instant::now();
    let mut once = Workspace::open(entry, Options::default().dependencies(true).incremental(false)).unwrap();
    let errors = Share::of(once.check().unwrap().findings.iter().map(|finding| finding.severity == Severity::Error));
    let cold = start.elapsed();
    let proved = Share::of(once.query(REACHED).unwrap()[0].rows.iter().map(|row| row[1].to_string() == "proved"));
    let misspelt = misspell(&mut once, &truth);
    drop(once);

    let mut live = Workspace::open(entry, Options::default().dependencies(true)).unwrap();
    let [same, apart] = [&truth.same, &truth.apart]
        .map(|pairs| pairs.iter().map(|(a, b)| (a.parse().unwrap(), b.parse().unwrap())).collect::<Vec<_>>());
    let [wrong, right] = [&same, &apart].map(|pairs| live.compare_all(pairs).unwrap());
    for ((a, b), _) in truth.same.iter().zip(&wrong).filter(|(_, answer)| **answer == Relation::No) {
        eprintln!("wrong `no`: {a} {b}");
    }
    let [wrong, right] = [wrong, right].map(|answers| Share::of(answers.iter().map(|it| *it == Relation::No)));
    let question = median_question(&mut live, same.iter().zip(&apart).flat_map(|(a, b)| [a, b]));

    let places = Vec::from_iter(apart.iter().take(PLACES_PER_APP).map(|pair| &pair.0));
    let complete = Share::of(places.iter().map(|place| live.aliases(place).unwrap().complete));
    let types = Vec::from_iter(places.iter().map(|place| live.type_of(place).unwrap()));
    let is_known = |ty: &String| {
        let says_nothing = |part| matches!(part, "Unknown" | "Bot" | "_" | "Null" | "Undefined");
        ty.chars().count() < MAX_READABLE && !ty.split(" | ").all(says_nothing)
    };
    let known = Share::of(types.iter().map(is_known));
    let exact = Share::of(types.iter().map(|ty| is_known(ty) && !ty.ends_with("Unknown")));
    let left_out = left_out(&mut live, &same[..same.len().min(2 * PLACES_PER_APP)]);
    ([wrong, left_out, errors, right, complete, known, exact, proved, misspelt], question, cold)
}

/// Of the same pairs whose first place has a complete set, those whose second place is not in it.
fn left_out(workspace: &mut Workspace, same: &[(Position, Position)]) -> Share {
    Share::of(same.iter().filter_map(|(first, second)| {
        let set = Some(workspace.aliases(first).unwrap()).filter(|set| set.complete)?;
        let is_second = |at: &Location| Position::new(&at.file, at.line, at.column) == *second;
        let is_listed = set.must.iter().chain(&set.may).any(|other| is_second(&other.location));
        if !is_listed {
            eprintln!("not in the set of {first}: {second}");
        }
        Some(!is_listed)
    }))
}

fn median_question<'a>(workspace: &mut Workspace, pairs: impl Iterator<Item = &'a (Position, Position)>) -> Duration {
    let timed = |(first, second): &(Position, Position)| {
        let start = Instant::now();
        workspace.compare(first, second).unwrap();
        start.elapsed()
    };
    let mut times: Vec<_> = pairs.take(TIMED_QUESTIONS).map(timed).collect();
    times.sort();
    times[times.len() / 2]
}

/// Swaps two letters in the names of some executed method calls, one at a time. Counts those that are reported.
fn misspell(workspace: &mut Workspace, truth: &Truth) -> Share {
    let was_made = |at: &Location| truth.calls.contains_key(&format!("{}:{}:{}", at.file, at.end_line, at.end_column));
    let mut calls: Vec<_> =
        workspace.call_graph().unwrap().calls.into_iter().map(|call| call.location).filter(was_made).collect();
    let mut random = fastrand::Rng::with_seed(1);
    random.shuffle(&mut calls);
    let edits = calls.iter().filter_map(|call| {
        let text = std::fs::read_to_string(&call.file).unwrap();
        let name = method_name(&text, call)?;
        let at = name.start + random.usize(..name.len() - 1);
        let mut bytes = text.clone().into_bytes();
        bytes.swap(at, at + 1);
        let misspelt = String::from_utf8(bytes).ok().filter(|misspelt| *misspelt != text)?;
        Some((&call.file, text[..at].matches('\n').count() as u32 + 1, text, misspelt))
    });
    let (mut found, mut tried) = (0, 0);
    for (file, line, text, misspelt) in edits.take(MISSPELT_PER_APP) {
        workspace.update([(file, Some(misspelt))]).unwrap();
        let findings = workspace.check().unwrap().findings;
        if findings.iter().any(|finding| finding.location.file == *file && finding.location.line == line) {
            found += 1;
        } else {
            eprintln!("not reported: {file}:{line}");
        }
        tried += 1;
        workspace.update([(file, Some(text))]).unwrap();
    }
    Share(found, tried)
}

/// The name before the parenthesis that the call ends with, if a dot comes before that.
fn method_name(text: &str, call: &Location) -> Option<std::ops::Range<usize>> {
    let line_start: usize = text.split_inclusive('\n').take(call.end_line as usize - 1).map(str::len).sum();
    let whole = text.get(..line_start + call.end_column as usize - 1).filter(|whole| whole.ends_with(')'))?;
    let mut open = 0;
    let end = whole.bytes().rposition(|byte| {
        open += i32::from(byte == b')') - i32::from(byte == b'(');
        open == 0
    })?;
    let before = whole[..end].trim_end_matches(|letter: char| letter.is_ascii_alphabetic() || letter == '_');
    (before.ends_with('.') && end - before.len() > 1).then_some(before.len()..end)
}
