use isopath_frontends::script::notes::Place;
use isopath_frontends::script::timeline::{Effect, Event, Timeline};
use isopath_vocabulary::{Fact, Id, Kinds};
use rustc_hash::FxHashSet;

use super::{Question, find};
use crate::answers::{Aliases, Error, Occurrence, Position, Relation};
use crate::project::File;
use crate::script::wording::causes::causes;
use crate::script::{Analysis, PlaceId, Topic, View};

pub(crate) fn compare(analysis: &mut Analysis, pairs: &[(Position, Position)]) -> Result<Vec<Relation>, Error> {
    let found = pairs.iter().map(|(first, second)| Ok([find(&analysis.files, first)?, find(&analysis.files, second)?]));
    let pairs = found.collect::<Result<Vec<_>, Error>>()?;
    relate(analysis, &pairs)
}

pub(crate) fn relate(analysis: &mut Analysis, pairs: &[[PlaceId; 2]]) -> Result<Vec<Relation>, Error> {
    let (question, rows) = Question::comparing(analysis, pairs);
    question.ask(analysis)?;
    let [must, apart] =
        ["must", "apart"].map(|relation| analysis.runner.rows.of::<2>(relation).collect::<FxHashSet<_>>());
    let relation = |row| match (must.contains(row), apart.contains(row)) {
        (true, _) => Relation::Must,
        (_, true) => Relation::No,
        _ => Relation::May,
    };
    Ok(rows.iter().map(relation).collect())
}

pub(crate) fn sets(analysis: &mut Analysis, position: &Position) -> Result<Aliases, Error> {
    let asked = find(&analysis.files, position)?;
    Question::each(analysis, Topic::Alias, &[asked], Fact::Asked).ask(analysis)?;
    let locals: FxHashSet<Id> = analysis.runner.rows.of("holder").map(|[_, local]| local).collect();
    let objects =
        analysis.runner.rows.of("place_value").filter(|&[_, value]| Kinds::OBJECT.has(analysis.ids.kind(value)));
    let created = sorted(objects.filter_map(|[_, object]| creation(analysis.view(), object)));
    let complete = analysis.runner.rows.of::<1>("place_leak").next().is_none();
    let causes = causes(analysis.view()).remove(&0).unwrap_or_default();

    let notes = analysis.files.at(position)?.0.notes();
    let (places, here) = (&notes.places, &notes.places[asked.index]);
    let linked = match (complete, locals.is_empty()) {
        (true, _) => Some(FxHashSet::from_iter([here.node])),
        (false, false) => Some(linked_by_fields(&notes.functions[here.function].timeline, here.node, &locals)),
        (false, true) => None,
    };
    let may_agree = |place: &Place| {
        let is_linked = linked.as_ref().is_none_or(|linked| linked.contains(&place.node));
        place.function == here.function && (is_linked || locals.contains(&place.node))
    };
    let others = (0..places.len()).filter(|&index| may_agree(&places[index])).map(|index| PlaceId { index, ..asked });
    let pairs: Vec<_> = others.map(|other| [other.min(asked), other.max(asked)]).collect();
    let relations = relate(analysis, &pairs)?;

    let file = analysis.files.at(position)?.0;
    let occurrence = |place: &PlaceId| use_of(file, &file.notes().places[place.index]);
    let at = occurrence(&asked);
    let equal = pairs.iter().zip(relations).filter(|(_, relation)| *relation == Relation::Must);
    let must = sorted(equal.flat_map(|(pair, _)| pair).map(occurrence).filter(|other| *other != at));
    let may =
        sorted(holders(analysis.view(), &locals).filter(|other| *other != at && must.binary_search(other).is_err()));
    Ok(Aliases { at, must, may, created, complete, causes, not_read: analysis.not_read.clone() })
}

/// The nodes that may repeat `node` though they are not seen to hold its objects, as `native().key` may after a store.
///
/// To compare it with all others would take most of what the function calls into the question.
fn linked_by_fields(timeline: &Timeline, node: Id, holders: &FxHashSet<Id>) -> FxHashSet<Id> {
    let (mut nodes, mut keys) = (FxHashSet::from_iter([node]), FxHashSet::default());
    loop {
        let before = (nodes.len(), keys.len());
        let is_linked = |nodes: &FxHashSet<Id>, node| nodes.contains(&node) || holders.contains(&node);
        for event in &timeline.events {
            match *event {
                Event::After(_, Effect::Load { node, key, .. } | Effect::Store { value: node, key, .. })
                    if keys.contains(&key) || is_linked(&nodes, node) =>
                {
                    nodes.insert(node);
                    keys.insert(key);
                }
                Event::After(_, Effect::Equal(a, b)) if is_linked(&nodes, a) || is_linked(&nodes, b) => {
                    nodes.extend([a, b])
                }
                _ => {}
            }
        }
        for together in timeline.choices.iter().map(|it| &it[..]).chain(timeline.bindings.iter().map(|it| &it[..])) {
            if together.iter().any(|&node| is_linked(&nodes, node)) {
                nodes.extend(together);
            }
        }
        if before == (nodes.len(), keys.len()) {
            return nodes;
        }
    }
}

fn sorted(occurrences: impl Iterator<Item = Occurrence>) -> Vec<Occurrence> {
    occurrences.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

fn holders(view: View, locals: &FxHashSet<Id>) -> impl Iterator<Item = Occurrence> {
    let modules: FxHashSet<Id> = locals.iter().map(|&local| view.ids.module_of(local)).collect();
    let places = modules
        .into_iter()
        .filter_map(|module| view.files.of(module))
        .flat_map(|file| file.notes().places.iter().map(move |place| (file, place)));
    let holding = places.filter(move |(_, place)| locals.contains(&place.node) && (place.kinds & Kinds::OBJECT).0 != 0);
    holding.map(|(file, place)| use_of(file, place))
}

fn use_of(file: &File, place: &Place) -> Occurrence {
    let function = &file.notes().functions[place.function];
    let name =
        || function.name.clone().unwrap_or_else(|| format!("function on line {}", file.locate(function.span).line));
    let Occurrence { location, mut path, .. } = file.occurrence(place.path());
    // The path of `doors[i]` ends at its key.
    path.extend((path.matches('[').count() > path.matches(']').count() && !path.ends_with('…')).then_some(']'));
    Occurrence { location, path, function: function.parent.map(|_| name()) }
}

pub(super) fn creation(view: View, object: Id) -> Option<Occurrence> {
    let creator = Some(view.ids.creator(object)).filter(|&creator| !view.ids.is_builtin(creator))?;
    let file = view.files.of(creator)?;
    Some(file.occurrence(file.notes().creation(creator)?))
}
