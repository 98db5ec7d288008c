//! Holds the rules of the calculi against runs of generated and mutated programs.
//!
//!     cargo bench --bench soundness -- [PROGRAMS [SEED]] [EXTENSION…]
//!
//! For each calculus, no accepted program may get stuck. Then a premise is taken out of the rules, and the same test
//! must fail.

mod dot;
mod fluid;

use std::process::ExitCode;

use isopath_engine::RuleFile;
use isopath_frontends::dot::Calculus;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[derive(Default)]
struct Tally {
    checked: usize,
    accepted: usize,
    undecided: usize,
    equalities: usize,
    wrong: Vec<String>,
}

fn main() -> ExitCode {
    let mut numbers = std::env::args().skip(1).filter_map(|argument| argument.parse().ok());
    let (count, seed) = (numbers.next().unwrap_or(10_000), numbers.next().unwrap_or(1) as u64);
    let named = Vec::from_iter(std::env::args().skip(1).filter(|argument| argument.starts_with(char::is_alphabetic)));
    let is_wanted = |extension: &str| named.is_empty() || named.iter().any(|name| name == extension);
    let mut is_sound = true;
    println!("| Calculus | Programs | Accepted | Undecided | Equal paths | Wrong | Premise taken out | Found after |");
    println!("|---|--:|--:|--:|--:|--:|---|--:|");
    for (calculus, premise) in Calculus::ALL.into_iter().zip(dot::PREMISES).filter(|it| is_wanted(it.0.extension())) {
        let test = |rules: &[RuleFile]| dot::test(calculus, rules, count, seed);
        is_sound &= report(calculus.name(), isopath_rules::dot::files(), premise, test);
    }
    if is_wanted("fluid") {
        is_sound &=
            report("Fluid", isopath_rules::fluid::files(), fluid::PREMISE, |rules| fluid::test(rules, count, seed));
    }
    if is_sound { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Prints a calculus's row, and returns whether all is as it should be.
fn report(
    name: &str,
    mut rules: Vec<RuleFile>,
    [premise, old, new]: [&str; 3],
    test: impl Fn(&[RuleFile]) -> Tally,
) -> bool {
    let Tally { checked, accepted, undecided, equalities, wrong } = test(&rules);
    wrong.iter().take(3).for_each(|program| eprintln!("{program}\n"));
    let file = rules.iter_mut().find(|file| file.text.contains(old)).expect("the rules have the premise");
    file.text = file.text.replace(old, new).into();
    let weakened = test(&rules);
    let found = if weakened.wrong.is_empty() { "never".to_owned() } else { weakened.checked.to_string() };
    println!(
        "| {name} | {checked} | {accepted} | {undecided} | {equalities} | {} | {premise} | {found} |",
        wrong.len()
    );
    wrong.is_empty() && !weakened.wrong.is_empty() && 5 * accepted >= checked
}
