//! `--stats` and `--profile`.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use isopath_engine::Profile;

use super::log;
use crate::output::printable;
use crate::project::Options;
use crate::script::Analysis;
use crate::workspace::Workspace;

/// How many rules and relations a profile lists.
const LISTED: usize = 40;

pub(super) fn write(workspace: &Workspace) -> io::Result<()> {
    let Analysis { options, runner, .. } = workspace.analysis();
    if options.stats { write_with(&counts(workspace), &runner.profile, options) } else { Ok(()) }
}

pub(super) fn write_run(profile: &Profile, options: &Options) -> io::Result<()> {
    let counts = [
        ("all rows", profile.relations.values().sum()),
        ("rounds", profile.rounds),
        ("workers", options.workers.get() as u64),
    ];
    write_with(&table(&counts), profile, options)
}

pub(super) fn counts(workspace: &Workspace) -> String {
    let (analysis, profile) = (workspace.analysis(), &workspace.analysis().runner.profile);
    let notes = || analysis.files.iter().map(|file| file.notes());
    let rows = |relation: &str| profile.relations.get(relation).copied().unwrap_or(0);
    let counts = [
        ("files", notes().count() as u64),
        ("source bytes", notes().map(|notes| notes.text.as_str().len() as u64).sum()),
        ("functions", notes().map(|notes| notes.functions.len() as u64).sum()),
        ("facts", analysis.fact_count() as u64),
        ("contexts", rows("active")),
        ("points-to rows", rows("points_to")),
        ("all rows", profile.relations.values().sum()),
        ("rounds", profile.rounds),
        ("widened nodes", rows("widened")),
        ("workers", analysis.options.workers.get() as u64),
    ];
    let queries = workspace.solver_queries().map(|count| ("solver queries", count));
    table(&counts) + &table(queries.as_slice()) + &by_package(analysis)
}

/// A line for each package, the costliest first. There is none where all code is the user's.
fn by_package(analysis: &Analysis) -> String {
    let mut costs = BTreeMap::<_, [u64; 4]>::new();
    for file in analysis.files.iter().chain(analysis.files.declarations()) {
        let rows = analysis.runner.profile.accounts.get(&file.module).map_or(0, |&rows| rows as usize);
        let cost = [rows, file.lowered.facts.len(), file.notes().text.as_str().len(), 1];
        let key = (analysis.package_of(file), if file.declares { "types" } else { "source" });
        costs.entry(key).or_default().iter_mut().zip(cost).for_each(|(sum, more)| *sum += more as u64);
    }
    costs.extend(analysis.not_read.unknown.iter().map(|name| ((Some(name.clone()), "none"), [0; 4])));
    if costs.keys().all(|(package, _)| package.is_none()) {
        return String::new();
    }
    let mut costs = Vec::from_iter(costs);
    costs.sort_by_key(|(_, cost)| Reverse(*cost));
    let line = |name: &str, how: &str, [rows, facts, bytes, files]: [String; 4]| {
        format!("{:<40} {how:<8}{files:>8}{bytes:>12}{facts:>10}{rows:>16}\n", printable(name))
    };
    let heading = line("package", "read", ["points-to rows", "facts", "bytes", "files"].map(str::to_owned));
    let lines = costs
        .iter()
        .map(|((name, how), cost)| line(name.as_deref().unwrap_or("(your code)"), how, cost.map(|it| it.to_string())));
    format!("\n{heading}{}\n", String::from_iter(lines))
}

fn table(counts: &[(&str, u64)]) -> String {
    counts.iter().map(|(name, count)| format!("{name:<16}{count:>12}\n")).collect()
}

fn write_with(counts: &str, profile: &Profile, options: &Options) -> io::Result<()> {
    let mut out = io::stderr().lock();
    write!(out, "{counts}")?;
    for name in ["reading", "rules"] {
        writeln!(out, "{name:<16}{:>10.3} s", log::time(name).as_secs_f64())?;
    }
    if !options.profile {
        return Ok(());
    }
    if let Some((width, rules)) = profile.widest.last_key_value() {
        writeln!(out, "the widest rows have {width} columns: {}", Vec::from_iter(rules.iter().cloned()).join(" "))?;
    }
    write!(out, "{}", table(&[("rows in indexes", profile.indexes.values().sum())]))?;
    let mut rules: Vec<_> = profile.rules.iter().collect();
    rules.sort_by_key(|(_, (_, time))| Reverse(*time));
    writeln!(out, "\n{:<40}{:>12}{:>12}", "rule", "rows made", "join ms")?;
    for (rule, (rows, time)) in rules.into_iter().take(LISTED) {
        writeln!(out, "{rule:<40}{rows:>12}{:>12.1}", time.as_secs_f64() * 1000.0)?;
    }
    for (title, sizes) in [("relation", &profile.relations), ("index", &profile.indexes)] {
        let mut sizes = Vec::from_iter(sizes);
        sizes.sort_by_key(|(_, rows)| Reverse(**rows));
        writeln!(out, "\n{title:<52}{:>12}", "rows")?;
        sizes.into_iter().take(LISTED).try_for_each(|(name, rows)| writeln!(out, "{name:<52}{rows:>12}"))?;
    }
    Ok(())
}
