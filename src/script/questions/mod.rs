//! Questions about places. A question is a few facts, which are taken back once it is answered.

use std::sync::Arc;

use isopath_engine::{Changes, Value};
use isopath_frontends::LineColumn;
use isopath_frontends::script::notes::Place;
use isopath_vocabulary::{Fact, Id};
use rustc_hash::FxHashSet;

use super::messages::excerpt;
use crate::files::File;
use crate::solver::Topic;
use crate::{Error, Position, Workspace, timeline};

/// A place in a module, by its index in that one's notes, which is the order of evaluation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PlaceId {
    pub module: Id,
    pub index: usize,
}

pub(super) struct Question {
    topic: Topic,
    /// Sorted. The rules know a place by its index here.
    places: Vec<PlaceId>,
    pub facts: Changes,
}

impl Question {
    pub fn about(workspace: &Workspace, topic: Topic, places: &[PlaceId]) -> Question {
        let mut question = Question { topic, places: places.to_vec(), facts: Changes::default() };
        question.places.sort();
        question.places.dedup();
        for (number, place) in (0..).zip(&question.places) {
            let Some(notes) = workspace.files.of(place.module).map(File::notes) else { continue };
            let Place { node, kinds, function, moment, .. } = notes.places[place.index];
            let moment = timeline::moment(&workspace.ids, notes.functions[function].id, moment);
            workspace.schema.add(&mut question.facts, Fact::Occurs, &[number, moment, node, kinds.0]);
        }
        question
    }

    /// A question that is one fact about one place.
    pub fn single(workspace: &Workspace, topic: Topic, place: PlaceId, fact: Fact) -> Question {
        let mut question = Question::about(workspace, topic, &[place]);
        workspace.schema.add(&mut question.facts, fact, &[0]);
        question
    }

    pub fn number(&self, place: PlaceId) -> Value {
        self.places.partition_point(|other| *other < place) as Value
    }

    /// Puts it to the rules, with the timelines that they ask for. Its rows can be read until the next question.
    ///
    /// Returns all the facts that it took.
    pub fn ask(self, workspace: &mut Workspace) -> Result<Vec<Arc<Changes>>, Error> {
        workspace.prepare(self.topic)?;
        let (mut facts, mut asked, mut loaded) = (self.facts, Vec::new(), FxHashSet::default());
        while !facts.is_empty() {
            asked.push(Arc::new(std::mem::take(&mut facts)));
            workspace.solver.feed(&asked[asked.len() - 1..])?;
            let needed = workspace
                .solver
                .rows("needs_timeline")
                .map(|[function]| function)
                .filter(|&function| loaded.insert(function));
            for function in needed.filter_map(|function| workspace.files.of(function)?.notes().function(function)) {
                timeline::add(&workspace.ids, &workspace.schema, function, &mut facts);
            }
        }
        workspace.solver.withdraw(&asked);
        Ok(asked)
    }
}

pub(crate) fn file_of<'a>(workspace: &'a Workspace, position: &Position) -> Result<&'a File, Error> {
    let cause = if position.file.exists() { "the analysed entries do not reach this file" } else { "no such file" };
    workspace
        .file(&position.file)
        .ok_or_else(|| Error::Position { position: position.clone(), cause: cause.to_owned() })
}

pub(crate) fn offset_of(file: &File, position: &Position) -> Result<u32, Error> {
    let offset = file.notes().text.offset(LineColumn { line: position.line, column: position.column });
    offset.ok_or_else(|| Error::Position { position: position.clone(), cause: "the file has no such line".to_owned() })
}

pub(crate) fn require_parsed(file: &File, position: &Position) -> Result<(), Error> {
    let Some(problem) = file.present().notes().problems.iter().find(|it| it.kind.is_fatal()) else { return Ok(()) };
    let cause = format!("the file was not analysed: {}: {}", file.present().locate(problem.span), problem.message);
    Err(Error::Position { position: position.clone(), cause })
}

/// The place whose name the position is on.
pub(crate) fn find(workspace: &Workspace, position: &Position) -> Result<PlaceId, Error> {
    let file = file_of(workspace, position)?;
    let notes = file.notes();
    let fail = |cause: String| Error::Position { position: position.clone(), cause };
    require_parsed(file, position)?;
    let offset = offset_of(file, position)?;
    let distance =
        |place: &Place| place.name.start.saturating_sub(offset).max((offset + 1).saturating_sub(place.name.end));
    // The key of `a[i]` names the element too, but `i` itself comes first. In `x += 1`, the new value does.
    let rank = |(index, place): &(usize, &Place)| {
        (distance(place), place.name.size(), u32::MAX - place.path_start, usize::MAX - index)
    };
    match notes.places.iter().enumerate().min_by_key(rank) {
        Some((index, place)) if distance(place) == 0 => Ok(PlaceId { module: file.module, index }),
        Some((_, near)) => Err(fail(format!(
            "no variable or property is here; the nearest is `{}` at {}",
            excerpt(notes.source(near.name)),
            file.locate(near.name)
        ))),
        None => Err(fail("the file has no variable or property".to_owned())),
    }
}
