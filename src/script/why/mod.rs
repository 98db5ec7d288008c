//! The chain of source lines behind a finding, a call edge or an alias.
//!
//! The rules run once more, with a log. The proof of the row in question is then cut down to the facts that move its
//! value, and each of those is shown at its place.

mod chain;
mod steps;

use std::fmt;
use std::sync::Arc;

use isopath_engine::{Changes, Value};
use isopath_frontends::Span;
use isopath_frontends::script::notes::{Function, Place, Site};
use isopath_vocabulary::{Fact, Id};
use serde::Serialize;

use super::messages::{Evidence, excerpt};
use super::question::{PlaceId, Question, file_of, find, offset_of};
use crate::files::File;
use crate::solver::Topic;
use crate::{Error, Location, Position, Relation, Workspace};
use chain::Chains;

/// A call with more callees has only these explained. A second position picks any other.
const MAX_CALLEES: usize = 8;





/// A call, an edge or an alias.
pub(crate) fn explain(
    workspace: &mut Workspace,
    first: &Position,
    second: Option<&Position>,
) -> Result<Vec<Explanation>, Error> {
    let call = call_at(workspace, first)?.map(|site| site.node);
    let fail = |cause: &str| Error::Position { position: first.clone(), cause: cause.to_owned() };
    match (second, call) {
        (Some(second), Some(site)) if let Some(callee) = function_at(workspace, second)? => {
            calls(workspace, site, Some(callee))
        }
        (Some(second), _) => {
            alias(workspace, [find(workspace, first)?, find(workspace, second)?]).map(|found| vec![found])
        }
        (None, Some(site)) => calls(workspace, site, None),
        (None, None) => Err(fail("no finding and no call is here; for an alias, give two positions")),
    }
}

/// The innermost call, or access that may run an accessor, whose callee the position is on.
fn call_at<'a>(workspace: &'a Workspace, position: &Position) -> Result<Option<&'a Site>, Error> {
    let file = file_of(workspace, position)?;
    let offset = offset_of(file, position)?;
    let is_here = |site: &&Site| (site.span.start..=site.operand.end.max(site.member.end)).contains(&offset);
    Ok(file.notes().sites.iter().filter(is_here).min_by_key(|site| (!site.is_call, site.span.size())))
}

/// The function that starts at the position, or is declared under the name there.
fn function_at(workspace: &Workspace, position: &Position) -> Result<Option<Id>, Error> {
    let file = file_of(workspace, position)?;
    let (offset, notes) = (offset_of(file, position)?, file.notes());
    let is_here = |function: &&Function| {
        let head =
            notes.source(function.span).split(['(', '{', '=', '\n']).next().filter(|_| function.parent.is_some());
        (function.span.start..function.span.start + head.map_or(0, str::len).max(1) as u32).contains(&offset)
    };
    Ok(notes.functions.iter().filter(is_here).map(|function| function.id).next_back())
}

/// Those that are shown at the position, or else are about the call there, if there are any.
pub(crate) fn findings(workspace: &mut Workspace, position: &Position) -> Result<Option<Vec<Explanation>>, Error> {
    let (report, workspace) = (workspace.check()?, &*workspace);
    let site = call_at(workspace, position)?.map(|site| site.node);
    let (file, point) = (file_of(workspace, position)?, (position.line, position.column));
    let evidence = Evidence::gather(workspace, file.module);
    let rows = workspace.solver.rows_in::<4>("finding", file.module);
    let mut rows: Vec<_> = rows.filter_map(|row| Some((evidence.finding(row)?, row))).collect();
    let of_site: Vec<_> =
        rows.iter().filter(|(_, row)| Some(row[0]) == site).map(|found| found.0.location.clone()).collect();
    let is_here = |at: &Location| {
        of_site.contains(at)
            || (at.file == file.name && ((at.line, at.column)..=(at.end_line, at.end_column)).contains(&point))
    };
    rows.retain(|(finding, _)| is_here(&finding.location));
    rows.sort_by(|a, b| (&a.0.location, &a.0.message).cmp(&(&b.0.location, &b.0.message)));
    let explain = |chains: Option<&Chains>| {
        let explained = report.findings.iter().filter(|finding| is_here(&finding.location)).map(|finding| {
            let row = rows.iter().find(|(other, _)| (&other.location, other.code) == (&finding.location, finding.code));
            let mut steps = chains.zip(row).map(|(chains, (_, row))| chains.steps("finding", row)).unwrap_or_default();
            let start = offset_of(
                file.present(),
                &Position::new(&position.file, finding.location.line, finding.location.column),
            );
            let note = [&finding.message].into_iter().chain(&finding.notes).cloned().collect::<Vec<_>>().join("; ");
            steps.retain(|step| step.location != finding.location);
            steps.push(Step {
                location: finding.location.clone(),
                ..Step::new(file.present(), Span::empty(start.unwrap_or(0)), note)
            });
            Explanation { claim: format!("{}: {}", finding.code, finding.message), steps }
        });
        explained.collect()
    };
    let found: Vec<_> = match rows.is_empty() {
        true => explain(None),
        false => Chains::with(workspace, &["finding"], &[], |chains| explain(Some(chains)))?,
    };
    Ok(Some(found).filter(|found| !found.is_empty()))
}

fn calls(workspace: &Workspace, site: Id, only: Option<Id>) -> Result<Vec<Explanation>, Error> {
    let Some((file, span)) = workspace.files.of(site).and_then(|file| Some((file, file.notes().site(site)?.span)))
    else {
        return Ok(Vec::new());
    };
    let call = format!("`{}`", excerpt(file.notes().source(span)));
    let explanation = |claim: String, mut steps: Vec<Step>, note: &str| {
        let last = Step::new(file, span, note);
        steps.retain(|step| step.location != last.location);
        Explanation { claim: format!("{call} {claim}"), steps: steps.into_iter().chain([last]).collect() }
    };
    Chains::with(workspace, &["call_edge", "library_call"], &[], |chains| {
        let (store, mut edges) = (workspace.ids.store(), Vec::new());
        for row in chains.rows("call_edge", &[Some(site), only, None]) {
            let Some((home, function)) =
                workspace.files.of(row[1]).and_then(|home| Some((home, home.notes().function(row[1])?)))
            else {
                continue;
            };
            edges.push((
                home.locate(function.span),
                store.text(row[2]) == "guessed",
                steps::function_name(function),
                row,
            ));
        }
        edges.sort();
        edges.dedup_by(|later, earlier| later.0 == earlier.0);
        let mut found: Vec<_> = edges
            .iter()
            .enumerate()
            .map(|(index, (place, is_guessed, name, row))| {
                let steps =
                    if index < MAX_CALLEES && !is_guessed { chains.steps("call_edge", row) } else { Vec::new() };
                let note = if *is_guessed { chains.guess(row) } else { "it is called here" };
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
            let claim = if only.is_some() {
                "is not known to call that function"
            } else {
                "is not known to call a function in the source"
            };
            found.push(explanation(
                claim.to_owned(),
                Vec::new(),
                if only.is_some() {
                    "that function is not seen to get here"
                } else {
                    "at most built-ins and unknown values get here"
                },
            ));
        }
        found
    })
}

fn alias(workspace: &mut Workspace, places: [PlaceId; 2]) -> Result<Explanation, Error> {
    let mut question = Question::about(workspace, Topic::Alias, &places);
    let pair: [Value; 2] = places.map(|place| question.number(place));
    workspace.schema.add(&mut question.facts, Fact::Compared, &pair);
    let asked: Vec<Arc<Changes>> = question.ask(workspace)?;
    let workspace = &*workspace;
    let [first, second] =
        places.map(|id| workspace.files.of(id.module).map(|file| (file, &file.notes().places[id.index])));
    let (Some(first), Some(second)) = (first, second) else { return Err(Error::analysis("a place has no file")) };
    let [one, other] = [first, second].map(|(file, place)| format!("`{}`", excerpt(file.notes().source(place.path()))));
    let end = |(file, place): (&File, &Place), note: String| Step::new(file, place.name, note);
    Chains::with(workspace, &["must", "apart"], &asked, |chains| {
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
