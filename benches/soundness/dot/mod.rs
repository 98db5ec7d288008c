//! The DOT family: a program grows from one that was accepted, and paths that are called equal must be one object.

mod generate;

use crate::Tally;
use generate::{Generator, Program};
use isopath_engine::{Changes, Dataflow, History, RuleFile, RunOptions, Store, Value};
use isopath_frontends::Failure;
use isopath_frontends::dot::eval::{self, Outcome};
use isopath_frontends::dot::lower::Lowered;
use isopath_frontends::dot::tree::Form;
use isopath_frontends::dot::{self, Calculus};
use isopath_vocabulary::dot::{Path, Terms};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// So many programs are checked at once, and are then parents for the next.
const GENERATION: usize = 100;
const MAX_STEPS: u64 = 5000;

/// For each calculus: a premise, its text in the rules, and what makes it always hold.
pub const PREMISES: [[&str; 3]; 3] = [
    ["lower <: upper in `new`", "goal = $Bounds(g, s, u).", "goal = $Bounds(g, s, _), u = s."],
    ["tight self types", "$Precise(_, t, t)", "$Precise(_, _, _)"],
    ["contravariant lower bounds", "$Done, $Sub(g, s2, s1), $Sub(g, u1, u2))", "$Done, $Done, $Sub(g, u1, u2))"],
];

/// Stops after the first generation in which something is wrong.
pub fn test(calculus: Calculus, rules: &[RuleFile], count: usize, seed: u64) -> Tally {
    let store = Arc::<Store>::default();
    let terms = Terms::new(store.clone());
    let program = isopath_rules::dot::compile(rules, store).unwrap_or_else(|error| panic!("{error}"));
    let [questioned, verdict, class] =
        ["questioned", "verdict", "path_class"].map(|name| program.relation(name).unwrap());
    let options = RunOptions::new(std::thread::available_parallelism().unwrap(), History::Discard);
    let parse = |text: &str, module| dot::parse(text, calculus, module, &terms).ok();
    let run = |source: &Program, result: &str| {
        Some(eval::run(&parse(&source.with_result(result), 0)?, terms.store(), MAX_STEPS))
    };
    let (mut generator, mut parents, mut tally, mut seen) =
        (Generator::new(calculus, seed), vec![Program::default()], Tally::default(), BTreeSet::new());
    while tally.checked < count && tally.wrong.is_empty() {
        let (mut batch, mut facts) = (Vec::new(), Vec::new());
        while batch.len() < GENERATION {
            let parent = generator.random.usize(..parents.len());
            let source = generator.offspring(&parents[parent]);
            let (text, module) = (source.with_result("0"), terms.store().symbol(&batch.len().to_string()));
            let Some(tree) = parse(&text, module).filter(|_| seen.insert(text.clone())) else { continue };
            let lowered = dot::lower::lower(tree, None, &terms, &program);
            let asked = questions(&lowered, &terms);
            facts.push(Arc::new(asked.keys().map(|row| (questioned, &row[..], 1)).collect::<Changes>()));
            facts.extend(lowered.facts().cloned());
            batch.push((source, module, asked));
        }
        let rows = Dataflow::start(&program, &[verdict, class], &options, &facts)
            .and_then(|mut run| run.apply(&facts))
            .unwrap();
        let faults = rows.iter().filter(|row| row.0 == verdict).map(|(_, row, _)| (terms.module_of(row[0]), row[2]));
        let faults: BTreeSet<_> = faults.collect();
        for (source, module, asked) in batch {
            tally.checked += 1;
            if let Some(&(_, is_decided)) = faults.range((module, 0)..=(module, 1)).next_back() {
                tally.undecided += usize::from(is_decided == 0);
                continue;
            }
            tally.accepted += 1;
            // pDOT looks a path up only when it is needed, so each variable is the result once.
            let stuck = (0..source.variables())
                .map(|n| format!("v{n}"))
                .find(|name| matches!(run(&source, name), Some(Err(Failure::Stuck(..)))));
            tally.wrong.extend(stuck.map(|name| format!("// stuck\n{}", source.with_result(&name))));
            let mut classes = BTreeMap::<_, Vec<(&String, Outcome)>>::new();
            for (path, row) in
                rows.iter().filter(|row| row.0 == class).filter_map(|(_, row, _)| Some((asked.get(&row[..2])?, row)))
            {
                classes
                    .entry(row[2])
                    .or_default()
                    .extend(run(&source, path).and_then(Result::ok).map(|outcome| (path, outcome)));
            }
            for pair in classes.values().flat_map(|members| members.windows(2)) {
                tally.equalities += 1;
                tally.wrong.extend(
                    (pair[0].1 != pair[1].1)
                        .then(|| format!("// differs from {}\n{}", pair[0].0, source.with_result(pair[1].0))),
                );
            }
            parents.push(source);
        }
    }
    tally
}

/// The text of each path that is asked about, by its context and its term.
type Asked = BTreeMap<Vec<Value>, String>;

/// Each variable and its fields, in the scope of all variables. A field that is not there has no value to compare.
fn questions(lowered: &Lowered, terms: &Terms) -> Asked {
    let Some(Form::Block { bindings, .. }) = lowered.tree.terms.last().map(|term| &term.form) else {
        return Asked::new();
    };
    let last =
        lowered.tree.places.iter().zip(&lowered.places).find(|(place, _)| place.scope == bindings.last().copied());
    let (context, mut asked) = (last.unwrap().1[0], Asked::new());
    for (n, &variable) in bindings.iter().enumerate() {
        let path = lowered.variables[variable].path;
        asked.insert(vec![context, path], format!("v{n}"));
        for field in ["a", "b"] {
            asked.insert(
                vec![context, terms.path(Path::Field(path, terms.store().symbol(field)))],
                format!("v{n}.{field}"),
            );
        }
    }
    asked
}
