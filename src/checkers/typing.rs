//! Runs the rules of a typed language, in a dataflow of their own.

use std::collections::BTreeSet;
use std::sync::Arc;

use isopath_engine::{Changes, History, Program, RelationId, Value};

use crate::datalog::run::Evaluation;
use crate::{Error, Options};

#[derive(Default)]
pub(crate) struct Judge {
    evaluation: Option<Evaluation>,
    /// What the rules have not been given yet.
    pending: Vec<Arc<Changes>>,
    /// The facts of the last question, which stay until the next.
    question: Arc<Changes>,
}

pub(crate) fn relation(program: &Program, name: &str) -> RelationId {
    program.relation(name).unwrap_or_else(|| panic!("the rules declare `{name}`"))
}

impl Judge {
    /// Notes that some facts take the place of others, and returns how many differ.
    pub fn replace(&mut self, old: Option<&Changes>, new: Option<&Changes>) -> usize {
        let changes = match (old, new) {
            (None, None) => return 0,
            (None, Some(new)) => new.clone(),
            (Some(old), new) => new.unwrap_or(&Changes::default()).since(old),
        };
        let count = changes.len();
        self.pending.extend((count > 0).then(|| Arc::new(changes)));
        count
    }

    pub fn is_settled(&self) -> bool {
        self.pending.is_empty()
    }

    /// Whether the next [`Judge::settle`] goes on from the last, and so has no use for all the facts.
    pub fn is_running(&self) -> bool {
        self.evaluation.as_ref().is_some_and(Evaluation::is_running)
    }

    /// Puts these rows, and no others of a question, into an input relation.
    pub fn pose<const N: usize>(&mut self, relation: RelationId, rows: &[[Value; N]]) {
        let question: Changes = BTreeSet::from_iter(rows).into_iter().map(|row| (relation, &row[..], 1)).collect();
        self.pending.push(Arc::new(question.since(&self.question)));
        self.question = Arc::new(question);
    }

    /// Makes the rows current, and returns whether any changed. `all` are the facts, in case the rules start anew.
    pub fn settle<'a>(
        &mut self,
        program: &Program,
        options: &Options,
        all: impl Iterator<Item = &'a Changes>,
    ) -> Result<bool, Error> {
        let history = if options.incremental { History::Keep } else { History::Discard };
        let is_first = self.evaluation.is_none();
        let evaluation =
            self.evaluation.get_or_insert_with(|| Evaluation::new(program.clone(), options.run_built_in(history)));
        let all = || match is_first && self.pending.iter().all(|it| it.iter().all(|change| change.2 > 0)) {
            true => self.pending.clone(),
            false => all.cloned().map(Arc::new).chain([self.question.clone()]).collect(),
        };
        let changed = evaluation.apply(&self.pending, all)?;
        self.pending.clear();
        Ok(!changed.is_empty())
    }

    pub fn rows<const N: usize>(&self, name: &str) -> Vec<[Value; N]> {
        let rows = self.evaluation.iter().flat_map(|evaluation| evaluation.rows(relation(evaluation.program(), name)));
        rows.filter_map(|row| row.try_into().ok()).collect()
    }
}
