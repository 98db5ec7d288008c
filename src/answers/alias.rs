use std::fmt;

use isopath_engine::Value;
use isopath_frontends::LineColumn;
use isopath_frontends::script::notes::{Place, Span};
use isopath_vocabulary::{Fact, Id, Kinds};
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::messages::excerpt;
use super::question::{self, PlaceId};
use crate::files::File;
use crate::{Error, Location, Position, Workspace};

/// How two places are related.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Relation {
    /// On every run, the second place has the value that the first place last had.
    Must,
    /// Neither of the others could be shown.
    May,
    /// On no run do the two hold the same object.
    No,
}

impl fmt::Display for Relation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Relation::Must => "must",
            Relation::May => "may",
            Relation::No => "no",
        })
    }
}

/// What [`Workspace::aliases`] finds. Each list is in order of place.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Aliases {
    /// The path that was asked about.
    pub at: Occurrence,
    /// The places in the same function that are [`Relation::Must`] to it, before it or after it.
    pub must: Vec<Occurrence>,
    /// The other places, anywhere, that may hold one of its objects.
    pub may: Vec<Occurrence>,
    /// The expressions that make those objects.
    pub created: Vec<Occurrence>,
    /// Whether `may` and `created` are all. They are not if unseen code or widening has a part in the value.
    pub complete: bool,
}

/// An access path, or another expression, at one place.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct Occurrence {
    /// Where it is.
    #[serde(flatten)]
    pub location: Location,
    /// Its text, cut short if it is long.
    pub path: String,
}

impl Occurrence {
    fn new(file: &File, span: Span) -> Self {
        Self { location: file.locate(span), path: excerpt(file.notes().source(span)) }
    }

    fn of(file: &File, place: &Place) -> Self {
        Self::new(file, Span::new(place.path_start, place.name.end))
    }
}

pub(crate) fn compare(workspace: &mut Workspace, first: &Position, second: &Position) -> Result<Relation, Error> {
    let pair = [find(workspace, first)?, find(workspace, second)?];
    let mut places = pair.to_vec();
    places.sort();
    places.dedup();
    let row = pair.map(|place| places.partition_point(|other| *other < place) as Value);
    question::ask(workspace, &places, (Fact::Compared, &row), |workspace| {
        let holds = |relation| workspace.solver.rows(relation).any(|other| other == row);
        match (holds("must"), holds("apart")) {
            (true, _) => Relation::Must,
            (_, true) => Relation::No,
            _ => Relation::May,
        }
    })
}

pub(crate) fn sets(workspace: &mut Workspace, position: &Position) -> Result<Aliases, Error> {
    let asked = find(workspace, position)?;
    let all = &file_of(workspace, position)?.notes().places;
    let neighbours = (0..all.len()).filter(|&index| all[index].function == all[asked.index].function);
    let places: Vec<_> = neighbours.map(|index| PlaceId { index, ..asked }).collect();
    let number = places.partition_point(|other| *other < asked) as Value;
    question::ask(workspace, &places, (Fact::Asked, &[number]), |workspace| {
        let (file, solver) = (file_of(workspace, position)?, &workspace.solver);
        let occurrence = |number: Value| Occurrence::of(file, &file.notes().places[places[number as usize].index]);
        let at = occurrence(number);
        let must = sorted(solver.rows::<2>("must").flatten().map(occurrence).filter(|other| *other != at));
        let may = sorted(holders(workspace).filter(|other| *other != at && must.binary_search(other).is_err()));
        let objects = solver.rows("place_value").filter(|&[_, value]| Kinds::OBJECT.has(workspace.ids.kind(value)));
        let created = sorted(objects.filter_map(|[_, object]| creation(workspace, object)));
        Ok(Aliases { at, must, may, created, complete: solver.rows::<1>("place_doubt").next().is_none() })
    })?
}

fn sorted(occurrences: impl Iterator<Item = Occurrence>) -> Vec<Occurrence> {
    occurrences.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

fn holders(workspace: &Workspace) -> impl Iterator<Item = Occurrence> {
    let locals: FxHashSet<Id> = workspace.solver.rows("holder").map(|[_, local]| local).collect();
    let modules: FxHashSet<Id> = locals.iter().map(|&local| workspace.ids.module_of(local)).collect();
    let places = modules.into_iter().filter_map(|module| workspace.files.of(module)).flat_map(|file| file.notes().places.iter().map(move |place| (file, place)));
    let holding = places.filter(move |(_, place)| locals.contains(&place.node) && (place.kinds & Kinds::OBJECT).0 != 0);
    holding.map(|(file, place)| Occurrence::of(file, place))
}

fn creation(workspace: &Workspace, object: Id) -> Option<Occurrence> {
    let creator = Some(workspace.ids.creator(object)).filter(|&creator| !workspace.ids.is_builtin(creator))?;
    let file = workspace.files.of(creator)?;
    Some(Occurrence::new(file, file.notes().creation(creator)?))
}

fn file_of<'a>(workspace: &'a Workspace, position: &Position) -> Result<&'a File, Error> {
    let cause = if position.file.exists() { "the analysed entries do not reach this file" } else { "no such file" };
    workspace.file(&position.file).ok_or_else(|| Error::Position { position: position.clone(), cause: cause.to_owned() })
}

/// The place whose name the position is on.
fn find(workspace: &Workspace, position: &Position) -> Result<PlaceId, Error> {
    let file = file_of(workspace, position)?;
    let notes = file.notes();
    let fail = |cause: String| Error::Position { position: position.clone(), cause };
    if let Some(problem) = notes.problems.first() {
        return Err(fail(format!("the file was not analysed: {}: {}", file.locate(problem.span), problem.message)));
    }
    let offset = notes.text.offset(LineColumn { line: position.line, column: position.column });
    let offset = offset.ok_or_else(|| fail("the file has no such line".to_owned()))?;
    let distance = |place: &Place| place.name.start.saturating_sub(offset).max((offset + 1).saturating_sub(place.name.end));
    // The key of `a[i]` names the element too, but `i` itself comes first. In `x += 1`, the new value does.
    let rank = |(index, place): &(usize, &Place)| (distance(place), place.name.size(), u32::MAX - place.path_start, usize::MAX - index);
    match notes.places.iter().enumerate().min_by_key(rank) {
        Some((index, place)) if distance(place) == 0 => Ok(PlaceId { module: file.module, index }),
        Some((_, near)) => Err(fail(format!("no variable or property is here; the nearest is `{}` at {}", excerpt(notes.source(near.name)), file.locate(near.name)))),
        None => Err(fail("the file has no variable or property".to_owned())),
    }
}
