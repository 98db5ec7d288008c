use std::fmt;

use isopath_frontends::Span;
use isopath_frontends::script::notes::Place;
use isopath_vocabulary::{Fact, Id, Kinds};
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::messages::excerpt;
use super::question::{PlaceId, Question, file_of, find};
use crate::files::File;
use crate::solver::Topic;
use crate::{Error, Location, NotRead, Position, Workspace};






pub(crate) fn compare(workspace: &mut Workspace, pairs: &[(Position, Position)]) -> Result<Vec<Relation>, Error> {
    let found = pairs.iter().map(|(first, second)| Ok([find(workspace, first)?, find(workspace, second)?]));
    let pairs = found.collect::<Result<Vec<_>, Error>>()?;
    relate(workspace, &pairs)
}

pub(crate) fn relate(workspace: &mut Workspace, pairs: &[[PlaceId; 2]]) -> Result<Vec<Relation>, Error> {
    let mut question = Question::about(workspace, Topic::Alias, pairs.as_flattened());
    let rows: Vec<_> = pairs.iter().map(|pair| pair.map(|place| question.number(place))).collect();
    rows.iter().for_each(|row| workspace.schema.add(&mut question.facts, Fact::Compared, row));
    question.ask(workspace)?;
    let [must, apart] =
        ["must", "apart"].map(|relation| workspace.solver.rows::<2>(relation).collect::<FxHashSet<_>>());
    let relation = |row| match (must.contains(row), apart.contains(row)) {
        (true, _) => Relation::Must,
        (_, true) => Relation::No,
        _ => Relation::May,
    };
    Ok(rows.iter().map(relation).collect())
}

pub(crate) fn sets(workspace: &mut Workspace, position: &Position) -> Result<Aliases, Error> {
    let asked = find(workspace, position)?;
    Question::single(workspace, Topic::Alias, asked, Fact::Asked).ask(workspace)?;
    let locals: FxHashSet<Id> = workspace.solver.rows("holder").map(|[_, local]| local).collect();
    let objects =
        workspace.solver.rows("place_value").filter(|&[_, value]| Kinds::OBJECT.has(workspace.ids.kind(value)));
    let created = sorted(objects.filter_map(|[_, object]| creation(workspace, object)));
    let complete = workspace.solver.rows::<1>("place_doubt").next().is_none();

    let places = &file_of(workspace, position)?.notes().places;
    let here = &places[asked.index];
    let may_agree = |place: &Place| {
        place.function == here.function && (!complete || place.node == here.node || locals.contains(&place.node))
    };
    let others = (0..places.len()).filter(|&index| may_agree(&places[index])).map(|index| PlaceId { index, ..asked });
    let pairs: Vec<_> = others.map(|other| [other.min(asked), other.max(asked)]).collect();
    let relations = relate(workspace, &pairs)?;

    let file = file_of(workspace, position)?;
    let occurrence = |place: &PlaceId| Occurrence::of(file, &file.notes().places[place.index]);
    let at = occurrence(&asked);
    let equal = pairs.iter().zip(relations).filter(|(_, relation)| *relation == Relation::Must);
    let must = sorted(equal.flat_map(|(pair, _)| pair).map(occurrence).filter(|other| *other != at));
    let may = sorted(holders(workspace, &locals).filter(|other| *other != at && must.binary_search(other).is_err()));
    Ok(Aliases { at, must, may, created, complete, not_read: workspace.not_read.clone() })
}

fn sorted(occurrences: impl Iterator<Item = Occurrence>) -> Vec<Occurrence> {
    occurrences.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

fn holders(workspace: &Workspace, locals: &FxHashSet<Id>) -> impl Iterator<Item = Occurrence> {
    let modules: FxHashSet<Id> = locals.iter().map(|&local| workspace.ids.module_of(local)).collect();
    let places = modules
        .into_iter()
        .filter_map(|module| workspace.files.of(module))
        .flat_map(|file| file.notes().places.iter().map(move |place| (file, place)));
    let holding = places.filter(move |(_, place)| locals.contains(&place.node) && (place.kinds & Kinds::OBJECT).0 != 0);
    holding.map(|(file, place)| Occurrence::of(file, place))
}

pub(super) fn creation(workspace: &Workspace, object: Id) -> Option<Occurrence> {
    let creator = Some(workspace.ids.creator(object)).filter(|&creator| !workspace.ids.is_builtin(creator))?;
    let file = workspace.files.of(creator)?;
    Some(Occurrence::new(file, file.notes().creation(creator)?))
}
