//! Types and aliases cost too much to derive for all places, so a query derives the places that it asks about.

use std::sync::Arc;

use isopath_engine::{Changes, Program, RelationId, Value};
use rustc_hash::FxHashSet;

use crate::answers::Error;
use crate::datalog::Evaluation;
use crate::script::questions::{aliases, types};
use crate::script::{Analysis, Locator};

pub(super) struct Demands {
    /// The relation that asks and the one that answers, where the query has rules for the first.
    types: Option<[RelationId; 2]>,
    aliases: Option<[RelationId; 2]>,
    asked: FxHashSet<Vec<Value>>,
    pub answers: Changes,
    /// That of the workspace when they were given.
    pub revision: u64,
}

impl Demands {
    pub fn of(program: &Program) -> Demands {
        let pair = |asks, answers| {
            Some([program.relation(asks).filter(|&asks| program.derives(asks))?, program.relation(answers)?])
        };
        let (types, aliases) = (pair("js.ask_type", "js.type"), pair("js.ask_alias", "js.alias"));
        Demands { types, aliases, asked: FxHashSet::default(), answers: Changes::default(), revision: 0 }
    }

    pub fn relations(&self) -> impl Iterator<Item = RelationId> + use<> {
        self.types.into_iter().chain(self.aliases).map(|[asks, _]| asks)
    }

    /// Takes back all answers, since any edit may change any of them.
    pub fn withdraw(&mut self, revision: u64) -> Arc<Changes> {
        self.asked.clear();
        self.revision = revision;
        Arc::new(Changes::default().since(&std::mem::take(&mut self.answers)))
    }

    /// The answers to what is asked for the first time.
    pub fn answer(&mut self, evaluation: &Evaluation, analysis: &mut Analysis) -> Result<Arc<Changes>, Error> {
        let mut unanswered = |pair: Option<[RelationId; 2]>| {
            let (locator, rows) =
                (Locator::new(analysis.view()), pair.map(|[asks, _]| evaluation.rows(asks)).unwrap_or_default());
            let places = |row: &[Value]| row.iter().map(|&place| locator.place(place)).collect::<Option<Vec<_>>>();
            let new = rows.into_iter().filter(|row| self.asked.insert(row.to_vec()));
            Vec::from_iter(new.filter_map(|row| Some((pair?[1], row, places(row)?))))
        };
        let (typed, compared) = (unanswered(self.types), unanswered(self.aliases));
        let pairs: Vec<_> = compared.iter().map(|(_, _, places)| [places[0], places[1]]).collect();
        let mut texts = Vec::new();
        for (_, _, places) in &typed {
            texts.push(types::infer(analysis, places[0], false)?);
        }
        if !pairs.is_empty() {
            texts.extend(aliases::relate(analysis, &pairs)?.iter().map(ToString::to_string));
        }
        let mut new = Changes::default();
        for ((relation, row, _), text) in typed.iter().chain(&compared).zip(texts) {
            new.push(*relation, &[row, &[analysis.ids.store().symbol(&text)][..]].concat(), 1);
        }
        self.answers = std::mem::take(&mut self.answers).followed_by(new.clone());
        Ok(Arc::new(new))
    }
}
