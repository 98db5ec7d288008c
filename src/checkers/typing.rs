//! Runs the rules of a typed language, in a dataflow of their own.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use isopath_engine::{Changes, Dataflow, History, Program, RelationId, RuleError, RunOptions, Value};
use rustc_hash::FxHashMap;

use crate::answers::Error;
use crate::datalog::{Evaluation, relation_named};
use crate::project::Options;

/// So many are checked within about a second on one worker.
const FEW_FACTS: usize = 100_000;

/// A longer derivation is cut off.
pub(super) const MAX_LINES: usize = 200;
/// A type that is asked for is cut at about this length.
pub(super) const ANSWER_WIDTH: usize = 4000;

#[derive(Default)]
pub(crate) struct Typing {
    evaluation: Option<Evaluation>,
    /// What the rules have not been given yet.
    pending: Vec<Arc<Changes>>,
    /// The facts of the last question, which stay until the next.
    question: Arc<Changes>,
}

impl Typing {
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

    /// Whether the next [`Typing::settle`] goes on from the last, and so has no use for all the facts.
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
        let is_first = self.evaluation.is_none();
        let evaluation = self.evaluation.get_or_insert_with(|| {
            let is_small = self.pending.iter().map(|facts| facts.len()).sum::<usize>() < FEW_FACTS;
            let workers = options.workers_for(options.incremental && is_small);
            Evaluation::new(program.clone(), RunOptions { workers, ..options.run_built_in(options.history()) })
        });
        let all = || match is_first && self.pending.iter().all(|it| it.iter().all(|change| change.2 > 0)) {
            true => self.pending.clone(),
            false => all.cloned().map(Arc::new).chain([self.question.clone()]).collect(),
        };
        let changed = evaluation.apply(&self.pending, all)?;
        self.pending.clear();
        Ok(!changed.is_empty())
    }

    pub fn rows<const N: usize>(&self, name: &str) -> Vec<[Value; N]> {
        let rows =
            self.evaluation.iter().flat_map(|evaluation| evaluation.rows(relation_named(evaluation.program(), name)));
        rows.filter_map(|row| row.try_into().ok()).collect()
    }
}

pub(super) fn grouped<T>(pairs: impl IntoIterator<Item = (Value, T)>) -> FxHashMap<Value, Vec<T>> {
    let mut groups = FxHashMap::<_, Vec<_>>::default();
    pairs.into_iter().for_each(|(key, item)| groups.entry(key).or_default().push(item));
    groups
}

/// Compiles rules when the first file needs them.
pub(super) fn compiled(rules: &OnceLock<Program>, compile: impl FnOnce() -> Result<Program, RuleError>) -> &Program {
    rules.get_or_init(|| compile().unwrap_or_else(|error| panic!("{error}")))
}

/// Runs the rules again, for the rows that a check does not keep.
pub(super) fn derive<const N: usize>(
    program: &Program,
    options: &Options,
    facts: &[Arc<Changes>],
    names: [&str; N],
) -> Result<[Vec<Vec<Value>>; N], Error> {
    let outputs = names.map(|name| relation_named(program, name));
    let run = Dataflow::start(program, &outputs, &options.run_built_in(History::Discard), facts);
    let rows = run.and_then(|mut run| run.apply(facts)).map_err(Error::run)?;
    Ok(outputs.map(|relation| rows.iter().filter(|row| row.0 == relation).map(|row| row.1.to_vec()).collect()))
}
