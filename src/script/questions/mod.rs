//! Questions about places. A question is a few facts, which are taken back once it is answered.

pub(crate) mod aliases;
pub(crate) mod classes;
pub(crate) mod survey;
pub(crate) mod types;

use std::sync::Arc;

use isopath_engine::{Changes, Value};
use isopath_frontends::script::effects;
use isopath_frontends::script::notes::Place;
use isopath_vocabulary::Fact;
use rustc_hash::FxHashSet;

use super::analysis::Analysis;
use super::locator::PlaceId;
use super::runner::Topic;
use crate::answers::words::excerpt;
use crate::answers::{Error, Position};
use crate::project::{File, Files, distance};

pub(crate) struct Question {
    topic: Topic,
    /// Sorted. The rules know a place by its index here.
    places: Vec<PlaceId>,
    facts: Changes,
}

impl Question {
    fn about(analysis: &Analysis, topic: Topic, places: &[PlaceId]) -> Question {
        let mut question = Question { topic, places: places.to_vec(), facts: Changes::default() };
        question.places.sort();
        question.places.dedup();
        for (number, place) in (0..).zip(&question.places) {
            let Some(notes) = analysis.files.of(place.module).map(File::notes) else { continue };
            let Place { node, kinds, function, moment, .. } = notes.places[place.index];
            let moment = effects::moment(&analysis.ids, notes.functions[function].id, moment);
            analysis.scripts.schema.add(&mut question.facts, Fact::Occurs, &[number, moment, node, kinds.0]);
        }
        question
    }

    /// A question that names no place.
    pub fn of_facts(topic: Topic, facts: Changes) -> Question {
        Question { topic, places: Vec::new(), facts }
    }

    /// A question that is the same fact about each place.
    pub fn each(analysis: &Analysis, topic: Topic, places: &[PlaceId], fact: Fact) -> Question {
        let mut question = Question::about(analysis, topic, places);
        (0..question.places.len())
            .for_each(|it| analysis.scripts.schema.add(&mut question.facts, fact, &[it as Value]));
        question
    }

    /// Whether the places of each pair are the same. It also returns the pairs as the rules know them.
    pub fn comparing(analysis: &Analysis, pairs: &[[PlaceId; 2]]) -> (Question, Vec<[Value; 2]>) {
        let mut question = Question::about(analysis, Topic::Alias, pairs.as_flattened());
        let rows = Vec::from_iter(pairs.iter().map(|pair| pair.map(|place| question.number(place))));
        rows.iter().for_each(|row| analysis.scripts.schema.add(&mut question.facts, Fact::Compared, row));
        (question, rows)
    }

    pub fn number(&self, place: PlaceId) -> Value {
        self.places.partition_point(|other| *other < place) as Value
    }

    /// Puts it to the rules, with the timelines that they ask for. Its rows can be read until the next question.
    ///
    /// Returns all the facts that it took.
    pub fn ask(self, analysis: &mut Analysis) -> Result<Vec<Arc<Changes>>, Error> {
        analysis.prepare(self.topic)?;
        let (mut facts, mut asked, mut loaded) = (self.facts, Vec::new(), FxHashSet::default());
        while !facts.is_empty() {
            asked.push(Arc::new(std::mem::take(&mut facts)));
            analysis.runner.feed(&asked[asked.len() - 1..])?;
            let needed = analysis.runner.rows.of("needs_timeline").map(|[function]| function);
            let needed = needed.filter(|&function| loaded.insert(function));
            for function in needed.filter_map(|function| analysis.files.of(function)?.notes().function(function)) {
                effects::add(&analysis.ids, &analysis.scripts.schema, function, &mut facts);
            }
        }
        analysis.runner.withdraw(&asked);
        Ok(asked)
    }
}

/// The place whose name the position is on.
pub(crate) fn find(files: &Files, position: &Position) -> Result<PlaceId, Error> {
    let (file, offset) = files.parsed_at(position)?;
    let (notes, distance) = (file.notes(), |place: &Place| distance(place.name, offset));
    // The key of `a[i]` names the element too, but `i` itself comes first. In `x += 1`, the new value does.
    let rank = |(index, place): &(usize, &Place)| {
        (distance(place), place.name.size(), u32::MAX - place.path_start, usize::MAX - index)
    };
    match notes.places.iter().enumerate().min_by_key(rank) {
        Some((index, place)) if distance(place) == 0 => Ok(PlaceId { module: file.module, index }),
        Some((_, near)) => Err(Error::at(
            position,
            format!(
                "no variable or property is here; the nearest is `{}` at {}",
                excerpt(notes.source(near.name)),
                file.locate(near.name)
            ),
        )),
        None => Err(Error::at(position, "the file has no variable or property")),
    }
}
