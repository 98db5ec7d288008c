//! Fluid Object Types.

mod generate;

use crate::Tally;
use generate::Generator;
use isopath_engine::{Dataflow, History, RuleFile, RunOptions};
use isopath_frontends::Failure;
use isopath_frontends::fluid::calculus::{self, eval};
use isopath_vocabulary::fluid::{Type, Types};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// So many programs are checked at once.
const BATCH: usize = 100;
const MAX_STEPS: u64 = 20_000;

/// Without it, the rules for update and delete are as the paper prints them.
pub const PREMISE: [&str; 3] =
    ["a parent that `^` relies on stays", "alters(t, o, @loosened(o), q)", "alters(t, o, o, q)"];

/// Stops after the first batch in which something is wrong.
pub fn test(rules: &[RuleFile], count: usize, seed: u64) -> Tally {
    let types = Types::new(Arc::default());
    let program = isopath_rules::fluid::compile(rules, &types).unwrap_or_else(|error| panic!("{error}"));
    let outputs = ["verdict", "mismatch", "refuted"].map(|name| program.relation(name).unwrap());
    let options = RunOptions::new(std::thread::available_parallelism().unwrap(), History::Discard);
    let (mut generator, mut tally, mut seen) = (Generator::new(seed), Tally::default(), BTreeSet::new());
    while tally.checked < count && tally.wrong.is_empty() {
        let (mut batch, mut facts) = (Vec::new(), Vec::new());
        while batch.len() < BATCH {
            let (text, module) = (generator.program(), types.store().symbol(&batch.len().to_string()));
            let lowered = calculus::lower(&text, module, &types, &program).ok().filter(|_| seen.insert(text.clone()));
            let Some((lowered, problems)) = lowered else { continue };
            facts.push(Arc::new(lowered.facts));
            batch.push((text, lowered.sites, problems));
        }
        let rows = Dataflow::start(&program, &outputs, &options, &facts).and_then(|mut run| run.apply(&facts)).unwrap();
        let of = |index: usize| rows.iter().filter(move |row| row.0 == outputs[index]).map(|row| row.1);
        let refuted = BTreeSet::from_iter(of(2).map(|row| row[0]));
        let is_open =
            |fault| matches!(types.get(fault), Type::Fault(.., witness) if types.get(witness) == Type::Unknown);
        let faults =
            of(0).map(|row| (row[0], !is_open(row[1]))).chain(of(1).map(|row| (row[0], refuted.contains(&row[2]))));
        let faults = BTreeMap::from_iter(faults);
        for (text, sites, problems) in batch {
            tally.checked += 1;
            match sites.keys().filter_map(|site| faults.get(site)).max() {
                Some(is_decided) => tally.undecided += usize::from(!is_decided),
                None if problems.is_empty() => {
                    tally.accepted += 1;
                    if let Err(Failure::Stuck(span, cause)) =
                        eval::run(&calculus::parse(&text, &types).unwrap(), &types, MAX_STEPS)
                    {
                        tally.wrong.push(format!("// stuck at `{}`: {cause}\n{text}", span.source_text(&text)));
                    }
                }
                None => {}
            }
        }
    }
    tally
}
