//! The types and the aliases of all the paths in some files, at much less cost than one by one.

use std::collections::{BTreeMap, BTreeSet};

use isopath_frontends::script::notes::Place;
use isopath_vocabulary::{Fact, Id, Kinds};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::Question;
use super::aliases::{creation, relate};
use crate::answers::{Error, Relation};
use crate::project::File;
use crate::script::wording::causes::causes;
use crate::script::{Analysis, PlaceId, Printer, Topic, View};

/// Each path is compared with at most so many of the later ones in its function that could be the same.
const MAX_COMPARED: usize = 40;

/// Each is traced back on its own, so only the first ones get a cause.
const MAX_EXPLAINED: usize = 4000;

#[derive(Default, Serialize)]
pub(crate) struct Survey {
    /// By file.
    places: BTreeMap<String, Vec<Entry>>,
    types: Vec<String>,
    causes: Vec<String>,
    /// The text and the place of what makes each object, unless it is built in.
    objects: Vec<Option<[String; 2]>>,
}

#[derive(Serialize)]
struct Entry {
    /// The line, the first column and the end column of the path's last name.
    at: [u32; 3],
    path: String,
    #[serde(rename = "type")]
    ty: usize,
    objects: BTreeSet<usize>,
    complete: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<usize>,
    /// Indexes into the file's entries.
    must: Vec<usize>,
}

/// Numbers things in the order that they are met.
fn number<K: std::hash::Hash + Eq>(known: &mut FxHashMap<K, usize>, key: K) -> usize {
    let count = known.len();
    *known.entry(key).or_insert(count)
}

pub(crate) fn survey(analysis: &mut Analysis, files: &[&File]) -> Result<Survey, Error> {
    let places = |file: &File| {
        (0..file.notes().places.len()).map({
            let module = file.module;
            move |index| PlaceId { module, index }
        })
    };
    let all = Vec::from_iter(files.iter().flat_map(|file| places(file)));
    if all.is_empty() {
        return Ok(Survey::default());
    }
    let question = Question::each(analysis, Topic::Type, &all, Fact::Typed);
    let numbers = FxHashMap::from_iter(all.iter().map(|&place| ((place.module, place.index), question.number(place))));
    question.ask(analysis)?;

    let (mut values, doubted) =
        (FxHashMap::<_, Vec<Id>>::default(), FxHashSet::from_iter(analysis.runner.rows.of::<1>("place_leak")));
    let held = analysis.runner.rows.of("place_value").filter(|&[_, value]| Kinds::OBJECT.has(analysis.ids.kind(value)));
    held.for_each(|[place, value]| values.entry(place).or_default().push(value));
    let (printer, mut survey, mut types) = (Printer::new(analysis.view()), Survey::default(), FxHashMap::default());
    let objects =
        number_objects(analysis.view(), all.iter().map(|it| values.get(&numbers[&(it.module, it.index)])), &mut survey);
    for file in files {
        let entry = |(index, place): (usize, &Place)| {
            let (asked, at) = (numbers[&(file.module, index)], file.locate(place.name));
            Entry {
                at: [at.line, at.column, if at.end_line == at.line { at.end_column } else { at.column }],
                path: file.excerpt(place.path()),
                ty: number(&mut types, printer.place(asked)),
                objects: values.get(&asked).into_iter().flatten().map(|object| objects[object]).collect(),
                complete: !doubted.contains(&[asked]),
                cause: None,
                must: Vec::new(),
            }
        };
        survey.places.insert(file.name.clone(), file.notes().places.iter().enumerate().map(entry).collect());
    }
    survey.types = in_order(types);

    explain(analysis, files, &mut survey)?;

    let pairs = Vec::from_iter(files.iter().map(|file| candidates(file, &survey.places[&file.name])));
    let mut relations = relate(analysis, &pairs.concat())?.into_iter();
    for (file, pairs) in files.iter().zip(pairs) {
        let entries = survey.places.entry(file.name.clone()).or_default();
        for ([one, other], _) in pairs.into_iter().zip(relations.by_ref()).filter(|it| it.1 == Relation::Must) {
            entries[one.index].must.push(other.index);
            entries[other.index].must.push(one.index);
        }
    }
    Ok(survey)
}

/// Gives the first cause to incomplete places. Those that share a node share that.
fn explain(analysis: &mut Analysis, files: &[&File], survey: &mut Survey) -> Result<(), Error> {
    let mut firsts = FxHashMap::default();
    for file in files {
        for (index, _) in survey.places[&file.name].iter().enumerate().filter(|(_, entry)| !entry.complete) {
            if firsts.len() < MAX_EXPLAINED {
                firsts.entry(file.notes().places[index].node).or_insert(PlaceId { module: file.module, index });
            }
        }
    }
    let question = Question::each(analysis, Topic::Alias, &Vec::from_iter(firsts.values().copied()), Fact::Explained);
    let numbers = FxHashMap::from_iter(firsts.into_iter().map(|(node, place)| (node, question.number(place))));
    question.ask(analysis)?;
    let (causes, mut known) = (causes(analysis.view()), FxHashMap::default());
    for file in files {
        for (entry, place) in survey.places.entry(file.name.clone()).or_default().iter_mut().zip(&file.notes().places) {
            let first = numbers.get(&place.node).and_then(|it| causes.get(it)?.first()).filter(|_| !entry.complete);
            entry.cause = first.map(|it| number(&mut known, format!("{} ({})", it.note, it.location)));
        }
    }
    survey.causes = in_order(known);
    Ok(())
}

fn in_order(numbered: FxHashMap<String, usize>) -> Vec<String> {
    numbered.into_iter().map(|(text, number)| (number, text)).collect::<BTreeMap<_, _>>().into_values().collect()
}

/// Ids differ from run to run, so objects are numbered by what makes them and what holds them. Twins are one.
fn number_objects<'a>(
    view: View,
    held: impl Iterator<Item = Option<&'a Vec<Id>>>,
    survey: &mut Survey,
) -> FxHashMap<Id, usize> {
    let (mut holders, mut twins) = (FxHashMap::<Id, Vec<usize>>::default(), BTreeMap::<_, Vec<Id>>::new());
    held.enumerate().for_each(|(place, objects)| {
        objects.into_iter().flatten().for_each(|&it| holders.entry(it).or_default().push(place))
    });
    holders
        .into_iter()
        .for_each(|(object, places)| twins.entry((creation(view, object), places)).or_default().push(object));
    survey.objects =
        twins.keys().map(|(made, _)| made.as_ref().map(|it| [it.path.clone(), it.location.to_string()])).collect();
    twins.into_values().enumerate().flat_map(|(number, twins)| twins.into_iter().map(move |it| (it, number))).collect()
}

/// The pairs of places in one function that may have to be the same, in order of evaluation.
fn candidates(file: &File, entries: &[Entry]) -> Vec<[PlaceId; 2]> {
    let (places, mut functions, mut pairs) = (&file.notes().places, BTreeMap::<usize, Vec<usize>>::new(), Vec::new());
    places.iter().enumerate().for_each(|(index, place)| functions.entry(place.function).or_default().push(index));
    for indexes in functions.values() {
        for (position, &one) in indexes.iter().enumerate() {
            let may_agree = |&&other: &&usize| {
                let [first, second] = [&entries[one], &entries[other]];
                places[one].node == places[other].node
                    || !first.objects.is_disjoint(&second.objects)
                    || !first.complete && !second.complete && first.ty == second.ty
            };
            let later = indexes[position + 1..].iter().filter(may_agree).take(MAX_COMPARED);
            pairs.extend(later.map(|&other| [one, other].map(|index| PlaceId { module: file.module, index })));
        }
    }
    pairs
}
