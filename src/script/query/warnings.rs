//! A query's rows of `js.warning` as findings, each with a shortest way that `js.way` has to it.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Mutex;

use isopath_engine::{Program, RelationId};
use isopath_vocabulary::Id;
use rustc_hash::FxHashMap;

use crate::answers::{Finding, Severity, Step};
use crate::datalog::{Evaluation, relation_named};
use crate::script::{Locator, View};

/// Those that the query has rules for.
pub(super) fn relations(program: &Program) -> impl Iterator<Item = RelationId> {
    ["js.warning", "js.way"].map(|name| relation_named(program, name)).into_iter().filter(|&it| program.derives(it))
}

/// A finding's code lives as long as the process. A query has only a few.
fn lasting(code: &str) -> &'static str {
    static CODES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut codes = CODES.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    let code = codes.get(code).copied().unwrap_or_else(|| code.to_owned().leak());
    codes.insert(code);
    code
}

pub(super) fn findings(evaluation: &Evaluation, view: View) -> Vec<Finding> {
    let (locator, text) = (Locator::new(view), |symbol| view.ids.store().text(symbol));
    let rows = |name| evaluation.rows(relation_named(evaluation.program(), name));
    let mut ways = FxHashMap::<[Id; 2], Vec<Id>>::default();
    rows("js.way").into_iter().for_each(|row| ways.entry([row[0], row[2]]).or_default().push(row[1]));
    let finding = |row: &[Id]| {
        let (file, span) = locator.node(row[0])?;
        let finding =
            Finding::new(lasting(text(row[1])), Severity::Warning, text(row[2]).to_owned(), file.locate(span));
        Some(Finding { witness: steps(view, &locator, &way(&ways, &locator, row[0])), ..finding })
    };
    let mut findings = Vec::from_iter(rows("js.warning").into_iter().filter_map(finding));
    findings.sort_by(|a, b| (&a.location, a.code, &a.message).cmp(&(&b.location, b.code, &b.message)));
    findings.dedup_by(|a, b| (&a.location, a.code, &a.message) == (&b.location, b.code, &b.message));
    findings
}

/// From a node that has a step to itself, up to the site. Ties are broken by place, since ids differ from run to run.
fn way(ways: &FxHashMap<[Id; 2], Vec<Id>>, locator: &Locator, site: Id) -> Vec<Id> {
    let (mut pending, mut towards) = (VecDeque::from([site]), FxHashMap::default());
    while let Some(node) = pending.pop_front() {
        let mut earlier = ways.get(&[site, node]).cloned().unwrap_or_default();
        if earlier.contains(&node) {
            return std::iter::successors(Some(node), |it| towards.get(it).copied())
                .take_while(|&it| it != site)
                .collect();
        }
        earlier.sort_by_cached_key(|&it| locator.node(it).map(|(file, span)| (&file.name, span.start, span.end)));
        for from in earlier.into_iter().filter(|&it| it != site) {
            towards.entry(from).or_insert_with(|| {
                pending.push_back(from);
                node
            });
        }
    }
    Vec::new()
}

/// One for each line that it passes. What a built-in or an object holds on the way has no line of its own.
fn steps(view: View, locator: &Locator, way: &[Id]) -> Vec<Step> {
    let is_written = |&&node: &&Id| view.ids.scope(node).is_some() && !view.ids.is_builtin(node);
    let located = way.iter().filter(is_written).filter_map(|&node| locator.exactly(node));
    let mut steps = Vec::from_iter(located.enumerate().map(|(index, (file, span))| {
        file.step(span, format!("it {} `{}`", if index == 0 { "comes in as" } else { "gets into" }, file.excerpt(span)))
    }));
    steps.dedup_by(|next, step| (&next.location.file, next.location.line) == (&step.location.file, step.location.line));
    steps
}
