//! Derivations, with the papers' names for their rules.

use isopath_engine::Value;
use isopath_frontends::Span;
use isopath_vocabulary::dot::{Goal, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::DotChecker;
use super::findings::Subject;
use crate::answers::{Error, Explanation};
use crate::checkers::typing::{MAX_LINES, derive, grouped};
use crate::project::Options;

/// A rule and its premises.
type Way = (Value, Vec<Value>);

pub(super) struct Derivations<'a> {
    terms: &'a Terms,
    subject: &'a Subject<'a>,
    names: FxHashMap<&'a str, &'a str>,
    ways: FxHashMap<Value, Vec<Way>>,
    /// For each judgement that holds, the height of its lowest derivation.
    heights: FxHashMap<Value, usize>,
}

impl<'a> Derivations<'a> {
    /// Runs the rules on the subject alone, for the steps that a check does not keep.
    pub fn new(checker: &'a DotChecker, subject: &'a Subject<'a>, options: &Options) -> Result<Self, Error> {
        let (terms, facts) = (&checker.language.terms, Vec::from_iter(subject.lowered.facts().cloned()));
        let [mut named, steps, reasons] =
            derive(checker.language.rules(), options, &facts, ["named", "step", "because"])?;
        let text = |symbol| terms.store().text(symbol);
        let ways = grouped(steps.iter().chain(&reasons).map(|row| (row[0], (row[1], flatten(terms, &row[2..])))));
        named.retain(|row| text(row[0]) == subject.printer.calculus.extension());
        let names = named.iter().map(|row| (text(row[1]), text(row[2]))).collect();
        Ok(Self { terms, subject, names, heights: heights(terms, &ways), ways })
    }

    /// The most telling of the types that were inferred for a term.
    pub fn inference(&self, term: Value) -> Option<Value> {
        let is_own = |goal: &Value| matches!(self.terms.goal_of(*goal), Some(Goal::Infers(id, _)) if id == term);
        self.ways.keys().copied().filter(is_own).max_by_key(|&goal| {
            let text = self.subject.judgement(goal);
            (text.len(), text)
        })
    }

    pub fn failure(&self, goal: Value) -> Vec<String> {
        let cause = self.subject.cause(goal).into_iter().filter(|(rule, _)| *rule != "both");
        let line = |(rule, goal)| match self.names.get(rule) {
            Some(name) => format!("[{name}] needs {}", self.subject.judgement(goal)),
            None => format!("the goal is {}", self.subject.judgement(goal)),
        };
        cause.map(line).collect()
    }

    pub fn explain(&self, claim: String, goals: &[Value], span: Span) -> Explanation {
        let (mut steps, mut shown) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<_> = goals.iter().rev().map(|&goal| (goal, 0)).collect();
        while let Some((goal, depth)) = pending.pop() {
            let (judgement, indent) = (self.subject.judgement(goal), "  ".repeat(depth));
            let mut add = |note| steps.push(self.subject.file.step(span, note));
            let (name, premises) = self.best(goal).map_or(("Sub", &[][..]), |(rule, premises)| {
                (self.names.get(self.terms.store().text(*rule)).copied().unwrap_or(""), premises)
            });
            if shown.len() == MAX_LINES {
                add("…".to_owned());
                break;
            } else if name.is_empty() {
                // It is bookkeeping, and no rule of the paper.
                pending.extend(premises.iter().rev().map(|&premise| (premise, depth)));
            } else if shown.insert(goal) || premises.is_empty() {
                add(format!("{indent}[{name}] {judgement}"));
                pending.extend(premises.iter().rev().map(|&premise| (premise, depth + 1)));
            } else {
                add(format!("{indent}[as above] {judgement}"));
            }
        }
        Explanation { claim, steps }
    }

    fn best(&self, goal: Value) -> Option<&Way> {
        let height = self.heights.get(&goal)?;
        let is_lower = |premise: &Value| self.heights.get(premise).is_some_and(|own| own < height);
        let lowest = self.ways.get(&goal)?.iter().filter(|(_, premises)| premises.iter().all(is_lower));
        let worded = |goals: &[Value]| Vec::from_iter(goals.iter().map(|&goal| self.subject.judgement(goal)));
        lowest.min_by_key(|(rule, premises)| (premises.len(), self.terms.store().text(*rule), worded(premises)))
    }
}

/// The judgements in some premises, which may be conjunctions or nothing.
fn flatten(terms: &Terms, premises: &[Value]) -> Vec<Value> {
    let (mut found, mut pending) = (Vec::new(), Vec::from_iter(premises.iter().rev().copied()));
    while let Some(premise) = pending.pop() {
        match terms.goal_of(premise) {
            Some(Goal::Both(first, second)) => pending.extend([second, first]),
            goal => found.extend(goal.map(|_| premise)),
        }
    }
    found
}

fn heights(terms: &Terms, ways: &FxHashMap<Value, Vec<Way>>) -> FxHashMap<Value, usize> {
    let all: Vec<_> = ways.iter().flat_map(|(&goal, ways)| ways.iter().map(move |way| (goal, &way.1))).collect();
    let mut missing = Vec::from_iter(all.iter().map(|way| way.1.len()));
    let users = grouped(all.iter().enumerate().flat_map(|(index, way)| way.1.iter().map(move |&it| (it, index))));
    // Bounds that were put together from two declarations, or from `Bot`, have no step of their own.
    let given =
        users.keys().filter(|goal| !ways.contains_key(goal) && matches!(terms.goal_of(**goal), Some(Goal::Has(..))));
    let mut level: Vec<_> = all.iter().filter(|way| way.1.is_empty()).map(|way| way.0).chain(given.copied()).collect();
    let mut heights = FxHashMap::default();
    for height in 0.. {
        level.retain(|&goal| !heights.contains_key(&goal) && heights.insert(goal, height).is_none());
        if level.is_empty() {
            break;
        }
        let waiting = level.iter().filter_map(|goal| users.get(goal)).flatten();
        let ready = waiting.filter(|&&index| {
            missing[index] -= 1;
            missing[index] == 0
        });
        level = ready.map(|&index| all[index].0).collect();
    }
    heights
}
