//! Runs a user's program, and keeps the rows of its outputs.

use std::sync::Arc;

use isopath_engine::{Changes, Dataflow, Direction, History, Program, RelationId, RunOptions, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::answers::Error;

/// The relations that are written or counted, each once.
pub(crate) fn outputs(program: &Program) -> Vec<RelationId> {
    let written = program.transfers().iter().filter(|transfer| transfer.direction != Direction::Input);
    let mut seen = FxHashSet::default();
    written.map(|transfer| transfer.relation).filter(|&relation| seen.insert(relation)).collect()
}

/// One that the built-in rules declare.
pub(crate) fn relation_named(program: &Program, name: &str) -> RelationId {
    program.relation(name).unwrap_or_else(|| panic!("the rules declare `{name}`"))
}

pub(crate) struct Evaluation {
    program: Program,
    options: RunOptions,
    outputs: Vec<RelationId>,
    dataflow: Option<Dataflow>,
    rows: FxHashMap<RelationId, FxHashSet<Box<[Value]>>>,
}

impl Evaluation {
    pub fn new(program: Program, options: RunOptions) -> Self {
        Self { outputs: outputs(&program), program, options, dataflow: None, rows: FxHashMap::default() }
    }

    /// Keeps the rows of one more relation. That must be said before the first changes.
    pub fn keep(&mut self, relation: RelationId) {
        self.outputs.extend((!self.outputs.contains(&relation)).then_some(relation));
    }

    /// The same for one whose rows will be answered with more input.
    pub fn observe(&mut self, relation: RelationId) {
        self.keep(relation);
        self.options.history = History::Keep;
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn options(&self) -> &RunOptions {
        &self.options
    }

    pub fn outputs(&self) -> &[RelationId] {
        &self.outputs
    }

    pub fn rows(&self, relation: RelationId) -> Vec<&[Value]> {
        self.rows.get(&relation).into_iter().flatten().map(|row| &**row).collect()
    }

    pub fn is_running(&self) -> bool {
        self.dataflow.is_some()
    }

    /// Makes the next changes start from all the input.
    pub fn forget(&mut self) {
        self.dataflow = None;
    }

    /// Follows `changes`, or else starts from `all` the input with them in it. Returns the changes in the outputs.
    pub fn apply(
        &mut self,
        changes: &[Arc<Changes>],
        all: impl FnOnce() -> Vec<Arc<Changes>>,
    ) -> Result<Changes, Error> {
        let (dataflow, changed) = match self.dataflow.take() {
            Some(mut dataflow) => dataflow.apply(changes).map(|changed| (dataflow, changed)).map_err(Error::run)?,
            None => {
                let all = all();
                let mut dataflow =
                    Dataflow::start(&self.program, &self.outputs, &self.options, &all).map_err(Error::run)?;
                let old =
                    self.rows.iter().flat_map(|(&relation, rows)| rows.iter().map(move |row| (relation, &**row, 1)));
                let (old, new): (Changes, _) = (old.collect(), dataflow.apply(&all).map_err(Error::run)?);
                (dataflow, if old.is_empty() { new } else { new.since(&old) })
            }
        };
        self.dataflow = Some(dataflow).filter(|_| self.options.history == History::Keep);
        for (relation, row, count) in changed.iter() {
            let rows = self.rows.entry(relation).or_default();
            _ = if count > 0 { rows.insert(row.into()) } else { rows.remove(row) };
        }
        Ok(changed)
    }
}
