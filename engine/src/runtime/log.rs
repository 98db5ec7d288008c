use std::sync::Arc;
use std::sync::mpsc::channel;

use super::time::Round;
use super::worker::Request;
use super::{Dataflow, RunOptions};
use crate::error::RunError;
use crate::plan::{History, Rows};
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

    /// The same from a dataflow that has run already, if that keeps its history and all its workers are in this process.
    ///
    /// `input` is all that it has been given.
    pub fn of_dataflow(dataflow: &Dataflow, input: &[Arc<Changes>]) -> Option<Log> {
        if dataflow.shared.options.history == History::Discard || dataflow.peers.is_some() {
            return None;
        }
        let (plan, (sender, shares)) = (&dataflow.shared.plan, channel());
        dataflow.requests.iter().for_each(|worker| _ = worker.send(Request::Snapshot(sender.clone())));
        drop(sender);
        let mut log = Log::new(plan.inlets.len());
        let given = input.iter().flat_map(|changes| changes.iter()).map(|(it, row, _)| (plan.inlets[it.0], row));
        for (table, row) in given.chain(plan.facts.iter().map(|(it, row, _)| (it.0, row))) {
            if plan.tables[table].rows == Rows::Passed {
                log.add(table, row, plan.tables[table].slot * plan.slot_rounds);
            }
        }
        shares.into_iter().for_each(|share| log.append(share));
        Some(log)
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
