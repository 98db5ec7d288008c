//! The chain of source lines behind a finding, a call edge or an alias.
//!
//! The proof of the row in question is cut down to the facts that move its value, and each of those is shown at its
//! place.

mod chain;
mod steps;
mod wording;

use chain::Chains;
use isopath_frontends::Span;
use isopath_frontends::script::notes::{Function, Place, Site};
use isopath_vocabulary::Id;

use super::analysis::Analysis;
use super::locator::PlaceId;
use super::questions::{Question, find};
use crate::answers::{Error, Explanation, Location, Position, Relation, Report, Step};
use crate::project::{File, Files};
use crate::script::{Evidence, Topic};

/// A call with more callees has only these explained. A second position picks any other.
const MAX_CALLEES: usize = 8;

/// A call, an edge or an alias.
pub(crate) fn explain(
    analysis: &mut Analysis,
    first: &Position,
    second: Option<&Position>,
) -> Result<Vec<Explanation>, Error> {
    let call = call_at(&analysis.files, first)?.map(|site| site.node);
    if analysis.options.incremental {
        analysis.prepare(Topic::CallGraph)?;
    }
    match (second, call) {
        (Some(second), Some(site)) if let Some(callee) = function_at(&analysis.files, second)? => {
            calls(analysis, site, Some(callee))
        }
        (Some(second), _) => {
            alias(analysis, [find(&analysis.files, first)?, find(&analysis.files, second)?]).map(|found| vec![found])
        }
        (None, Some(site)) => calls(analysis, site, None),
        (None, None) => Err(Error::at(first, "no finding and no call is here; for an alias, give two positions")),
    }
}

/// The innermost call, or access that may run an accessor, whose callee the position is on.
fn call_at<'a>(files: &'a Files, position: &Position) -> Result<Option<&'a Site>, Error> {
    let (file, offset) = files.at(position)?;
    let is_here = |site: &&Site| (site.span.start..=site.operand.end.max(site.member.end)).contains(&offset);
    Ok(file.notes().sites.iter().filter(is_here).min_by_key(|site| (!site.is_call, site.span.size())))
}

/// The function that starts at the position, or is declared under the name there.
fn function_at(files: &Files, position: &Position) -> Result<Option<Id>, Error> {
    let (file, offset) = files.at(position)?;
    let notes = file.notes();
    let is_here = |function: &&Function| {
        let head =
            notes.source(function.span).split(['(', '{', '=', '\n']).next().filter(|_| function.parent.is_some());
        (function.span.start..function.span.start + head.map_or(0, str::len).max(1) as u32).contains(&offset)
    };
    Ok(notes.functions.iter().filter(is_here).map(|function| function.id).next_back())
}

/// Those that are shown at the position, or else are about the call there, if there are any.
pub(crate) fn findings(
    analysis: &Analysis,
    report: &Report,
    position: &Position,
) -> Result<Option<Vec<Explanation>>, Error> {
    let site = call_at(&analysis.files, position)?.map(|site| site.node);
    let (file, _) = analysis.files.at(position)?;
    let evidence = Evidence::gather(analysis.view(), file.module);
    let rows = analysis.runner.rows.within::<5>("finding", Some(file.module));
    let mut rows: Vec<_> = rows.filter_map(|row| Some((evidence.finding(row)?, row))).collect();
    let of_site: Vec<_> =
        rows.iter().filter(|(_, row)| Some(row[0]) == site).map(|found| found.0.location.clone()).collect();
    let is_here = |at: &Location| of_site.contains(at) || at.file == file.name && at.touches(position);
    rows.retain(|(finding, _)| is_here(&finding.location));
    rows.sort_by(|a, b| (&a.0.location, &a.0.message).cmp(&(&b.0.location, &b.0.message)));
    let explain = |chains: Option<&Chains>| {
        let explained = report.findings.iter().filter(|finding| is_here(&finding.location)).map(|finding| {
            let row = rows.iter().find(|(other, _)| (&other.location, other.code) == (&finding.location, finding.code));
            let mut steps = chains.zip(row).map(|(chains, (_, row))| chains.steps("finding", row)).unwrap_or_default();
            let start =
                file.present().offset(&Position::new(&position.file, finding.location.line, finding.location.column));
            let note = finding.in_full("; ");
            steps.retain(|step| step.location != finding.location);
            steps.push(Step {
                location: finding.location.clone(),
                ..file.present().step(Span::empty(start.unwrap_or(0)), note)
            });
            Explanation { claim: finding.claim(), steps }
        });
        explained.collect()
    };
    let found: Vec<_> = match rows.is_empty() {
        true => explain(None),
        false => Chains::with(analysis, &["finding"], &[], |chains| explain(Some(chains)))?,
    };
    Ok(Some(found).filter(|found| !found.is_empty()))
}

fn calls(analysis: &Analysis, site: Id, only: Option<Id>) -> Result<Vec<Explanation>, Error> {
    let Some((file, span)) = analysis.files.of(site).and_then(|file| Some((file, file.notes().site(site)?.span)))
    else {
        return Ok(Vec::new());
    };
    let call = format!("`{}`", file.excerpt(span));
    let explanation = |claim: String, mut steps: Vec<Step>, note: &str| {
        let last = file.step(span, note);
        steps.retain(|step| step.location != last.location);
        Explanation { claim: format!("{call} {claim}"), steps: steps.into_iter().chain([last]).collect() }
    };
    Chains::with(analysis, &["call_edge", "library_call"], &[], |chains| {
        let (store, mut edges) = (analysis.ids.store(), Vec::new());
        for row in chains.rows("call_edge", &[Some(site), only, None]) {
            let Some((home, function)) =
                analysis.files.of(row[1]).and_then(|home| Some((home, home.notes().function(row[1])?)))
            else {
                continue;
            };
            let is_guess = store.text(row[2]) == "guessed";
            edges.push((home.locate(function.span), is_guess, steps::function_name(function), row));
        }
        edges.sort();
        edges.dedup_by(|later, earlier| later.0 == earlier.0);
        let mut found: Vec<_> = edges
            .iter()
            .enumerate()
            .map(|(index, (place, is_guessed, name, row))| {
                let steps =
                    if index < MAX_CALLEES && !is_guessed { chains.steps("call_edge", row) } else { Vec::new() };
                let note = if *is_guessed { &chains.guess(row) } else { "it is called here" };
                let basis = if store.text(row[2]) == "declared" { ", going by its declaration" } else { "" };
                explanation(format!("may call {name} at {place}{basis}"), steps, note)
            })
            .collect();
        let mut libraries = chains.rows("library_call", &[Some(site), None]);
        libraries.sort_by_key(|row| store.text(row[1]));
        found.extend(libraries.iter().filter(|_| only.is_none()).map(|row| {
            explanation(
                format!("may call the library function `{}`", store.text(row[1])),
                chains.steps("library_call", row),
                "it is called here",
            )
        }));
        if found.is_empty() {
            let (claim, note) = match only {
                Some(_) => ("is not known to call that function", "that function is not seen to get here"),
                None => {
                    ("is not known to call a function in the source", "at most built-ins and unknown values get here")
                }
            };
            found.push(explanation(claim.to_owned(), Vec::new(), note));
        }
        found
    })
}

fn alias(analysis: &mut Analysis, places: [PlaceId; 2]) -> Result<Explanation, Error> {
    let (question, pairs) = Question::comparing(analysis, &[places]);
    let (asked, pair) = (question.ask(analysis)?, pairs[0]);
    let [first, second] =
        places.map(|id| analysis.files.of(id.module).map(|file| (file, &file.notes().places[id.index])));
    let (Some(first), Some(second)) = (first, second) else { return Err(Error::analysis("a place has no file")) };
    let [one, other] = [first, second].map(|(file, place)| format!("`{}`", file.excerpt(place.path())));
    let end = |(file, place): (&File, &Place), note: String| file.step(place.name, note);
    Chains::with(analysis, &["must", "apart"], &asked, |chains| {
        let holds = |relation| !chains.rows(relation, &pair.map(Some)).is_empty();
        let (relation, claim, mut steps) = if holds("must") {
            let mut steps = chains.steps("must", &pair);
            steps.extend([first, second].into_iter().filter_map(|(file, place)| steps::binding(file, place)));
            steps.push(end(first, format!("{one} is used here")));
            steps.sort_by(|a, b| a.location.cmp(&b.location));
            steps.dedup_by(|later, earlier| later.location == earlier.location);
            let steps = steps::with_callees_in_place(steps, first);
            (Relation::Must, format!("{other} has the value that {one} last had"), steps)
        } else if holds("apart") {
            let steps =
                pair.iter().zip([&one, &other]).flat_map(|(&place, name)| chains.origins(place, name)).collect();
            (Relation::No, format!("nothing that {one} holds gets to {other}"), steps)
        } else {
            let claim = match chains.shared_value(pair) {
                Some(_) => format!("{one} and {other} can hold the same value, and no equality ties them"),
                None => format!("{one} or {other} may hold more than is known, through unseen code or a widened set"),
            };
            (Relation::May, claim, chains.overlap(pair, end(first, format!("{one} may hold it here"))))
        };
        let last =
            end(second, format!("{other} {} here", if relation == Relation::May { "may hold it" } else { "is used" }));
        steps.retain(|step| step.location != last.location);
        steps.push(last);
        Explanation { claim: format!("{relation}: {claim}"), steps }
    })
}
