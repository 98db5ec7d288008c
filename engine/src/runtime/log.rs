use std::sync::Arc;

use super::row::Round;
use super::{Dataflow, RunOptions};
use crate::error::RunError;
use crate::plan::History;
use crate::program::{Changes, Program, RelationId};
use crate::store::Value;

/// Every row of the program's relations that a run released, with its round. A row's premises have earlier rounds.
#[derive(Default)]
pub struct Log {
    /// For each relation: the columns of a row, its round, and so on.
    pub(crate) relations: Vec<Vec<Value>>,
}

impl Log {
    /// Runs the rules that the `wanted` relations depend on.
    pub fn of_run(
        program: &Program,
        wanted: &[RelationId],
        options: &RunOptions,
        input: &[Arc<Changes>],
    ) -> Result<Log, RunError> {
        let options =
            RunOptions { history: History::Discard, counted: wanted.to_vec(), logged: true, ..options.clone() };
        let mut dataflow = Dataflow::start(program, &[], &options, input)?;
        dataflow.apply(input)?;
        Ok(dataflow.log)
    }

    pub(super) fn new(relations: usize) -> Log {
        Log { relations: vec![Vec::new(); relations] }
    }

    pub(super) fn add(&mut self, table: usize, row: &[Value], round: Round) {
        if let Some(words) = self.relations.get_mut(table) {
            words.extend(row.iter().copied().chain([round]));
        }
    }

    pub(super) fn append(&mut self, other: Log) {
        self.relations.resize(other.relations.len(), Vec::new());
        self.relations.iter_mut().zip(other.relations).for_each(|(own, other)| own.extend(other));
    }
}
