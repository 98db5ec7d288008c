//! Types and aliases cost too much to derive for all places, so a query derives the places that it asks about.

use std::sync::Arc;

use isopath_engine::{Changes, Program, RelationId, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::answers::{Error, Verdict};
use crate::datalog::Evaluation;
use crate::script::questions::{aliases, classes, types};
use crate::script::{Analysis, Locator, PlaceId, place_ids};

/// Whether the inferred type of each first place is a subtype of the second's. A typed checker knows.
pub(crate) type Subtyping<'a> = &'a mut dyn FnMut(&mut Analysis, &[[PlaceId; 2]]) -> Result<Vec<Verdict>, Error>;

#[derive(Clone, Copy)]
enum Demand {
    Type,
    Alias,
    Subtype,
    Classes,
}

/// Each with the relation that asks, and the one that answers.
const DEMANDS: [(Demand, &str, &str); 4] = [
    (Demand::Type, "js.ask_type", "js.type"),
    (Demand::Alias, "js.ask_alias", "js.alias"),
    (Demand::Subtype, "js.ask_subtype", "js.subtype"),
    (Demand::Classes, "js.ask_classes", "js.class"),
];

pub(super) struct Demands {
    /// Those that the query has rules for.
    made: Vec<(Demand, RelationId, RelationId)>,
    asked: FxHashSet<(RelationId, Vec<Value>)>,
    pub answers: Changes,
    /// That of the workspace when they were given.
    pub revision: u64,
}

impl Demands {
    pub fn of(program: &Program) -> Demands {
        let made = |(demand, asks, answers)| {
            Some((demand, program.relation(asks).filter(|&asks| program.derives(asks))?, program.relation(answers)?))
        };
        let made = DEMANDS.into_iter().filter_map(made).collect();
        Demands { made, asked: FxHashSet::default(), answers: Changes::default(), revision: 0 }
    }

    pub fn relations(&self) -> impl Iterator<Item = RelationId> + use<> {
        self.made.clone().into_iter().map(|(_, asks, _)| asks)
    }

    /// Takes back all answers, since any edit may change any of them.
    pub fn withdraw(&mut self, revision: u64) -> Arc<Changes> {
        self.asked.clear();
        self.revision = revision;
        Arc::new(Changes::default().since(&std::mem::take(&mut self.answers)))
    }

    /// The answers to what is asked for the first time.
    pub fn answer(
        &mut self,
        evaluation: &Evaluation,
        analysis: &mut Analysis,
        subtyping: Subtyping,
    ) -> Result<Arc<Changes>, Error> {
        let mut new = Changes::default();
        for &(demand, asks, answers) in &self.made {
            let rows =
                Vec::from_iter(evaluation.rows(asks).into_iter().filter(|row| self.asked.insert((asks, row.to_vec()))));
            if !rows.is_empty() {
                answer(demand, &rows, analysis, subtyping)?.iter().for_each(|row| new.push(answers, row, 1));
            }
        }
        self.answers = std::mem::take(&mut self.answers).followed_by(new.clone());
        Ok(Arc::new(new))
    }
}

fn answer(
    demand: Demand,
    rows: &[&[Value]],
    analysis: &mut Analysis,
    subtyping: Subtyping,
) -> Result<Vec<Vec<Value>>, Error> {
    let locator = Locator::new(analysis.view());
    let places = |row: &[Value]| row.iter().map(|&place| locator.place(place)).collect::<Option<Vec<_>>>();
    let (asked, places): (Vec<_>, Vec<_>) = rows.iter().filter_map(|&row| Some((row, places(row)?))).unzip();
    let pairs = Vec::from_iter(places.iter().filter_map(|pair| <[PlaceId; 2]>::try_from(&pair[..]).ok()));
    let texts: Vec<String> = match demand {
        Demand::Type => places.iter().map(|place| types::infer(analysis, place[0], false)).collect::<Result<_, _>>()?,
        Demand::Alias => aliases::relate(analysis, &pairs)?.iter().map(ToString::to_string).collect(),
        Demand::Subtype => subtyping(analysis, &pairs)?.iter().map(ToString::to_string).collect(),
        Demand::Classes => {
            let (classes, mut known) = (classes::of(analysis, rows.iter().map(|row| row[0]))?, FxHashMap::default());
            let mut id = |PlaceId { module, index }| {
                let all =
                    || analysis.files.of(module).map(|file| place_ids(&analysis.ids, file.notes())).unwrap_or_default();
                known.entry(module).or_insert_with(all)[index]
            };
            return Ok(classes.into_iter().map(|pair| pair.map(&mut id).into()).collect());
        }
    };
    Ok(asked.into_iter().zip(texts).map(|(row, text)| [row, &[analysis.ids.store().symbol(&text)]].concat()).collect())
}
