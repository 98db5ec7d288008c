//! Alias answers and findings on the real apps, against what their runs showed.
//!
//!     node benches/callgraph.js --no-peer    # installs and traces the apps
//!     cargo bench --bench trust -- [APP…]

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use isopath::{Location, Options, Position, Relation, Severity, Workspace};
use serde::Deserialize;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// With 12 apps, this makes at least 100.
const MISSPELT_PER_APP: usize = 9;
const TIMED_QUESTIONS: usize = 41;

#[derive(Deserialize)]
struct Truth {
    /// By the end of each call that was made.
    calls: BTreeMap<String, Vec<String>>,
    same: Vec<(String, String)>,
    apart: Vec<(String, String)>,
}

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/bench/apps");
    let wanted: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let listing = std::fs::read_dir(&root).expect("`node benches/callgraph.js --no-peer` has installed the apps");
    let mut apps: Vec<PathBuf> = listing.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()).collect();
    apps.retain(|app| wanted.is_empty() || wanted.iter().any(|name| app.ends_with(name)));
    apps.sort();

    println!(
        "| App | `no` of same | `no` of apart | Errors | Misspellings found | Question, ms | Cold run ÷ question |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    let mut total = [0; 7];
    for app in apps {
        std::env::set_current_dir(&app).unwrap();
        let truth: Truth = serde_json::from_slice(&std::fs::read(app.with_extension("truth.json")).unwrap()).unwrap();
        let start = Instant::now();
        let mut once = Workspace::open(["main.js"], Options::default().dependencies(true).incremental(false)).unwrap();
        let errors =
            once.check().unwrap().findings.iter().filter(|finding| finding.severity == Severity::Error).count();
        let cold = start.elapsed();
        let (found, misspelt) = misspell(&mut once, &truth);
        drop(once);

        let mut live = Workspace::open(["main.js"], Options::default()).unwrap();
        let [same, apart] = [&truth.same, &truth.apart]
            .map(|pairs| pairs.iter().map(|(a, b)| (a.parse().unwrap(), b.parse().unwrap())).collect::<Vec<_>>());
        let [wrong, right] = [&same, &apart]
            .map(|pairs| live.compare_all(pairs).unwrap().into_iter().filter(|answer| *answer == Relation::No).count());
        let question = median_question(&mut live, same.iter().zip(&apart).flat_map(|(a, b)| [a, b]));

        let row = [wrong, same.len(), right, apart.len(), errors, found, misspelt];
        total.iter_mut().zip(row).for_each(|(sum, count)| *sum += count);
        let name = app.file_name().unwrap().to_string_lossy();
        println!(
            "| {name} | {} | {:.1} | {:.0} |",
            cells(row),
            question.as_secs_f64() * 1000.0,
            cold.div_duration_f64(question)
        );
    }
    println!("| all | {} | | |", cells(total));
}

fn cells([wrong, same, right, apart, errors, found, misspelt]: [usize; 7]) -> String {
    format!("{wrong}/{same} | {right}/{apart} | {errors} | {found}/{misspelt}")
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

/// Swaps two letters in the names of some executed method calls, one at a time. Returns how many were reported, of how many.
fn misspell(workspace: &mut Workspace, truth: &Truth) -> (usize, usize) {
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
    (found, tried)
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
