//! `type`, `alias` and `why` on a program of a calculus.

use std::collections::BTreeSet;

use isopath_engine::Value;
use isopath_frontends::Span;
use isopath_frontends::dot::lower::Lowered;
use isopath_frontends::dot::parse_type;
use isopath_vocabulary::dot::Goal;

use super::derivation::Derivations;
use super::findings::{Subject, findings};
use crate::answers::messages::excerpt;
use crate::answers::question::{file_of, offset_of, require_parsed};
use crate::files::File;
use crate::settings::malformed;
use crate::{Aliases, Error, Explanation, Finding, Occurrence, Position, Relation, Step, Verdict, Workspace};

fn refuse(position: &Position, cause: impl Into<String>) -> Error {
    Error::Position { position: position.clone(), cause: cause.into() }
}

/// The file, its program, and the offset of the position.
fn open<'a>(workspace: &'a Workspace, position: &Position) -> Result<(&'a File, &'a Lowered, u32), Error> {
    let file = file_of(workspace, position)?;
    require_parsed(file, position)?;
    let lowered = file.notes().dot.as_ref().ok_or_else(|| refuse(position, "both positions must be in one program"))?;
    Ok((file, lowered, offset_of(file, position)?))
}

/// The index of the place whose name the position is on.
fn find(workspace: &Workspace, position: &Position) -> Result<usize, Error> {
    let (file, lowered, offset) = open(workspace, position)?;
    let distance = |name: Span| name.start.saturating_sub(offset).max((offset + 1).saturating_sub(name.end));
    match lowered.tree.places.iter().enumerate().min_by_key(|(_, place)| distance(place.name)) {
        Some((index, place)) if distance(place.name) == 0 => Ok(index),
        Some((_, near)) => {
            let (name, at) = (file.notes().source(near.name), file.locate(near.name));
            Err(refuse(position, format!("no path is here; the nearest is `{name}` at {at}")))
        }
        None => Err(refuse(position, "the program has no variable")),
    }
}

fn ask(workspace: &mut Workspace, paths: &[[Value; 2]]) -> Result<(), Error> {
    workspace.calculi.ask("questioned", paths, &workspace.files, &workspace.options)
}

pub(crate) fn type_of(workspace: &mut Workspace, position: &Position) -> Result<String, Error> {
    let [context, path] = open(workspace, position)?.1.places[find(workspace, position)?];
    ask(workspace, &[[context, path]])?;
    let (file, lowered, _) = open(workspace, position)?;
    Ok(Subject::new(&workspace.calculi, file, lowered)
        .type_of_path(context, path)
        .unwrap_or_else(|| "no type".to_owned()))
}

/// The type may mention the variables in scope, but no abbreviation.
pub(crate) fn has_type(workspace: &mut Workspace, position: &Position, written: &str) -> Result<Verdict, Error> {
    let (index, (file, lowered, _), terms) =
        (find(workspace, position)?, open(workspace, position)?, &workspace.calculi.terms);
    let (variables, [context, path]) = (&lowered.tree.variables, lowered.places[index]);
    let scope: Vec<_> =
        std::iter::successors(lowered.tree.places[index].scope, |&inner| variables[inner].outer).collect();
    let named = scope
        .into_iter()
        .rev()
        .map(|variable| (file.notes().source(variables[variable].span), lowered.variables[variable].path));
    let ty = parse_type(written, &lowered.tree, named, terms).map_err(|problem| {
        malformed("TYPE", written, problem.span.start as usize..problem.span.end as usize, &problem.message)
    })?;
    let goal = terms.goal(context, Goal::Is(path, ty));
    workspace.calculi.ask("claimed", &[[goal]], &workspace.files, &workspace.options)?;
    Ok(match workspace.calculi.rows::<1>("claim").first().map(|&[answer]| workspace.ids.store().text(answer)) {
        Some("yes") => Verdict::Yes,
        Some(_) => Verdict::Unknown,
        None => Verdict::No,
    })
}

/// Which of the `others` the calculus takes to be equal to `path`.
fn equals(workspace: &mut Workspace, path: [Value; 2], others: &[[Value; 2]]) -> Result<Vec<bool>, Error> {
    ask(workspace, &[others, &[path]].concat())?;
    let classes = workspace.calculi.rows::<3>("path_class");
    let own: BTreeSet<_> = classes.iter().filter(|row| row[..2] == path).map(|row| row[2]).collect();
    let equal: BTreeSet<_> = classes.iter().filter(|row| own.contains(&row[2])).map(|row| [row[0], row[1]]).collect();
    Ok(others.iter().map(|other| equal.contains(other)).collect())
}

pub(crate) fn compare(workspace: &mut Workspace, first: &Position, second: &Position) -> Result<Relation, Error> {
    let place = |position| Ok::<_, Error>(open(workspace, position)?.1.places[find(workspace, position)?]);
    let (first, second) = (place(first)?, place(second)?);
    Ok(if equals(workspace, first, &[second])?[0] { Relation::Must } else { Relation::May })
}

/// A calculus shows which paths are equal, and never that two differ.
pub(crate) fn aliases(workspace: &mut Workspace, position: &Position) -> Result<Aliases, Error> {
    let (asked, places) = (find(workspace, position)?, open(workspace, position)?.1.places.clone());
    let is_equal = equals(workspace, places[asked], &places)?;
    let (file, lowered, _) = open(workspace, position)?;
    let occurrence = |index: usize| Occurrence::new(file, lowered.tree.places[index].span);
    let must = (0..places.len()).filter(|&index| is_equal[index] && index != asked).map(occurrence).collect();
    Ok(Aliases {
        at: occurrence(asked),
        must,
        may: Vec::new(),
        created: Vec::new(),
        complete: false,
        not_read: Default::default(),
    })
}

/// For a finding, the goals that fail. Else the derivation for the innermost annotated term or call there.
pub(crate) fn why(
    workspace: &mut Workspace,
    position: &Position,
    second: Option<&Position>,
) -> Result<Vec<Explanation>, Error> {
    if let Some(second) = second {
        return why_equal(workspace, position, second).map(|explanation| vec![explanation]);
    }
    workspace.calculi.settle(&workspace.files, &workspace.options)?;
    let (file, lowered, offset) = open(workspace, position)?;
    let (subject, point) = (Subject::new(&workspace.calculi, file, lowered), (position.line, position.column));
    let derivations = Derivations::new(&workspace.calculi, &subject, &workspace.options)?;
    let mut faults = findings(&workspace.calculi, file).0;
    faults.retain(|(finding, _)| {
        ((finding.location.line, finding.location.column)..(finding.location.end_line, finding.location.end_column))
            .contains(&point)
    });
    faults.sort_by(|a, b| (&a.0.location, &a.0.message).cmp(&(&b.0.location, &b.0.message)));
    if !faults.is_empty() {
        let explain = |(finding, goal): &(Finding, Value)| {
            let (span, mut steps) = (Span::empty(offset), Vec::new());
            steps.extend(
                derivations
                    .failure(*goal)
                    .into_iter()
                    .map(|note| Step { location: finding.location.clone(), ..Step::new(file, span, note) }),
            );
            Explanation { claim: format!("{}: {}", finding.code, finding.message), steps }
        };
        return Ok(faults.iter().map(explain).collect());
    }
    // A variable's name stands for what it is bound to.
    let bound =
        lowered.tree.variables.iter().find(|variable| variable.span.start <= offset && offset < variable.span.end);
    let bound = bound.and_then(|variable| variable.value).map(|value| lowered.tree.terms[value].span);
    let is_here = |span: Span| bound.map_or(span.start <= offset && offset < span.end, |bound| span == bound);
    let required = lowered.requirements.iter().map(|requirement| (requirement.span, requirement.goal));
    let inferred = lowered
        .tree
        .terms
        .iter()
        .filter(|term| is_here(term.span))
        .filter_map(|term| Some((term.span, derivations.inference(term.id)?)));
    let (span, goal) = required
        .chain(inferred)
        .filter(|found| is_here(found.0))
        .min_by_key(|found| found.0.size())
        .ok_or_else(|| refuse(position, "no term with a type is here"))?;
    Ok(vec![derivations.explain(subject.judgement(goal), &[goal], span)])
}

fn why_equal(workspace: &mut Workspace, first: &Position, second: &Position) -> Result<Explanation, Error> {
    let relation = compare(workspace, first, second)?;
    let (file, lowered, _) = open(workspace, first)?;
    if !std::ptr::eq(file, open(workspace, second)?.0) {
        return Err(refuse(second, "both positions must be in one program"));
    }
    let indexes = [find(workspace, first)?, find(workspace, second)?];
    let [one, other] = indexes.map(|index| file.excerpt(lowered.tree.places[index].span));
    let (subject, terms) = (Subject::new(&workspace.calculi, file, lowered), &workspace.calculi.terms);
    let classes = workspace.calculi.rows::<3>("path_class");
    let class = |index: usize| {
        BTreeSet::from_iter(classes.iter().filter(|row| row[..2] == lowered.places[index]).map(|row| row[2]))
    };
    let common = (&class(indexes[0]) & &class(indexes[1])).into_iter().min_by_key(|&path| subject.printer.path(path));
    let steps = indexes.into_iter().map(|index| {
        let [context, path] = lowered.places[index];
        let note = common.map_or("no equality leads from here to the other".to_owned(), |common| {
            subject.judgement(terms.goal(context, Goal::Same(path, common)))
        });
        Step::new(file, lowered.tree.places[index].span, note)
    });
    let verb = if relation == Relation::Must { "are" } else { "are not known to be" };
    Ok(Explanation { claim: format!("{relation}: `{one}` and `{other}` {verb} equal paths"), steps: steps.collect() })
}
