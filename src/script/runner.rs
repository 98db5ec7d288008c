//! Runs the rules, and keeps the rows that answers are made from.

use std::cell::Cell;
use std::sync::Arc;

use isopath_engine::{
    Changes, Dataflow, History, Ledger, Log, Plans, Profile, Program, RelationId, RunError, RunOptions,
};
use isopath_vocabulary::Ids;

use super::rows::Rows;
use crate::answers::Error;
use crate::datalog::relation_named;
use crate::project::{Options, Packages, Purpose};

/// An edit near the entries can move every row to another round, which costs more than to start again. So an edit
/// may take this share of the work that the start took, and an amount that is too small to matter.
const EDIT_SHARE: u64 = 6;
const EDIT_WORK: u64 = 100_000;

/// A program with fewer method calls loads within about a second on one worker.
const FEW_CALLS: usize = 10_000;

/// A runner that is seldom asked starts again once it is behind by so many facts.
const MAX_BACKLOG: usize = 100_000;

/// A kind of question. Only the rules that it needs are run, unless the workspace is incremental.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Topic {
    CallGraph,
    Check,
    Alias,
    Type,
    /// The relations that are published so far.
    Query,
    Reach,
}

impl Topic {
    const ALL: [Topic; 6] = [Topic::CallGraph, Topic::Check, Topic::Alias, Topic::Type, Topic::Query, Topic::Reach];

    fn is_question(self) -> bool {
        matches!(self, Topic::Alias | Topic::Type | Topic::Reach)
    }

    fn relations(self) -> &'static [&'static str] {
        match self {
            Topic::CallGraph => &["call_edge", "library_call", "builtin_call", "widened_call"],
            Topic::Check => {
                &["verdict", "finding", "consulted", "alternative", "culprit", "ground", "shown_witness", "likelihood"]
            }
            Topic::Alias => &["must", "apart", "needs_timeline", "place_value", "place_leak", "holder", "cause"],
            Topic::Type => &[
                "place_node",
                "shown",
                "shown_value",
                "shown_part",
                "definite",
                "parent_of",
                "open_shape",
                "declared_place",
                "place_value",
                "place_leak",
            ],
            Topic::Query => &[],
            Topic::Reach => &[
                "possibly_called",
                "sure_start",
                "sure_call",
                "possible_call",
                "loose",
                "named_function",
                "path_use",
                "computed_load",
                "absent_import",
            ],
        }
    }
}

pub(crate) struct Runner {
    pub program: Arc<Program>,
    options: Options,
    /// In a batch: the plans that its projects share. Each run there also checks, so that none is run twice.
    pub plans: Option<Arc<Plans>>,
    /// The memory that the next run may take.
    pub max_bytes: u64,
    has_overflowed: Cell<bool>,
    ledger: Ledger,
    /// If it is there, edits wait here until the next question.
    pub backlog: Option<Changes>,
    run: Option<Run>,
    /// Whether time was lost on an edit that went too far, so that the next answer should come the quickest way.
    is_late: bool,
    /// Whether an edit waits for the next lasting run, which then has only the rows that are wanted at once.
    is_hurried: bool,
    /// Whether a lasting run keeps the rows for all topics. Without them an edit costs a fifth less, so they wait for the
    /// first question, except in an editor and where starting again would take long.
    is_curious: bool,
    /// For a run that lasts from one question about aliases to the next: the fact that keeps ready what they all need.
    expectation: Option<Arc<Changes>>,
    /// Whether any topic but the check has been wanted.
    was_asked: bool,
    /// That topic is seldom wanted, and much of it is derived with no question.
    was_asked_reach: bool,
    pub rows: Rows,
    /// As of the latest change, even one that failed.
    pub profile: Profile,
}

struct Run {
    dataflow: Dataflow,
    history: History,
    /// Whether it lacks topics only because it was started in a hurry.
    is_partial: bool,
    topics: Vec<Topic>,
    edit_budget: u64,
    /// Takes back the last question. It goes in with the next change, which saves a pass through the dataflow.
    withdrawal: Option<Arc<Changes>>,
}

impl Runner {
    pub fn new(program: Arc<Program>, ids: Ids, options: &Options) -> Self {
        let (theirs, relation) = (ids.clone(), relation_named(&program, "points_to"));
        let owner = Arc::new(move |node| theirs.module_of(theirs.anchor(node)));
        let expectation = [(relation_named(&program, "expects_questions"), &[ids.store().symbol("aliases")][..], 1)];
        let expectation = options.incremental.then_some(Arc::new(expectation.into_iter().collect()));
        let rows = Rows::new(program.clone(), ids, Topic::Check.relations());
        Self {
            program,
            options: options.clone(),
            plans: None,
            max_bytes: options.memory_limit(),
            has_overflowed: Cell::new(false),
            ledger: Ledger { relation, owner, is_complete: options.stats },
            backlog: None,
            run: None,
            is_late: false,
            is_hurried: false,
            is_curious: options.purpose == Purpose::Questions
                || options.dependencies
                || options.package_mode() == Packages::Source,
            expectation,
            was_asked: false,
            was_asked_reach: false,
            rows,
            profile: Profile::default(),
        }
    }

    /// Makes the rows of `topic` current. `facts` are all there are, in case the rules must start anew.
    pub fn prepare(&mut self, topic: Topic, facts: impl FnOnce() -> Vec<Arc<Changes>>) -> Result<(), Error> {
        if let Some(backlog) = self.backlog.as_mut().map(std::mem::take) {
            self.follow(&[Arc::new(Changes::sum(backlog.iter()))])?;
        }
        if self.run.as_ref().is_some_and(|run| run.topics.contains(&topic)) {
            return if topic.is_question() { Ok(()) } else { self.feed(&[]) };
        }
        self.run = None;
        self.rows.clear();
        self.was_asked |= topic != Topic::Check;
        self.was_asked_reach |= topic == Topic::Reach;
        self.is_curious |= self.was_asked;
        let is_lasting = self.options.incremental
            && (!std::mem::take(&mut self.is_late) || topic.is_question() || topic == Topic::Query);
        let is_partial = std::mem::take(&mut self.is_hurried) && self.is_curious && topic == Topic::Check;
        let is_wanted = |&other: &Topic| {
            is_lasting && self.is_curious && !is_partial && (other != Topic::Reach || self.was_asked_reach)
                || other == topic
                || other == Topic::Check && self.plans.is_some()
        };
        let topics = Vec::from_iter(Topic::ALL.into_iter().filter(is_wanted));
        // A question's facts come after all others, in one step or several.
        let history = if is_lasting || topic.is_question() { History::Keep } else { History::Discard };
        let names =
            topics.iter().flat_map(|topic| topic.relations()).chain(["widened"].iter().filter(|_| self.options.stats));
        let published = self.rows.published.iter().copied().filter(|_| topics.contains(&Topic::Query));
        let outputs: Vec<_> = names.map(|name| relation_named(&self.program, name)).chain(published).collect();
        let (plans, cluster) = (self.plans.clone(), self.options.cluster.clone());
        let mut options = RunOptions { plans, cluster, ledger: Some(self.ledger.clone()), ..self.run_options(history) };
        let mut facts = facts();
        facts.extend(self.expectation.clone().filter(|_| is_lasting && topics.contains(&Topic::Alias)));
        options.workers = self.options.workers_for(is_lasting && self.is_small(&facts));
        let dataflow = Dataflow::start(&self.program, &outputs, &options, &facts).map_err(Error::run)?;
        self.run = Some(Run { dataflow, history, is_partial, topics, edit_budget: EDIT_WORK, withdrawal: None });
        self.feed(&facts)?;
        self.run.iter_mut().for_each(|run| run.edit_budget += run.dataflow.work() / EDIT_SHARE);
        Ok(())
    }

    fn is_small(&self, facts: &[Arc<Changes>]) -> bool {
        let invoke = relation_named(&self.program, "invoke");
        facts.iter().flat_map(|it| it.iter()).filter(|fact| fact.0 == invoke).nth(FEW_CALLS).is_none()
    }

    /// For proofs of the rows of the `wanted` relations. Unless the present run has their history, the rules run anew.
    pub fn log(&self, wanted: &[&str], facts: &[Arc<Changes>]) -> Result<Log, Error> {
        let has_rows =
            |run: &&Run| wanted.iter().all(|it| run.topics.iter().any(|topic| topic.relations().contains(it)));
        let given = Vec::from_iter(facts.iter().chain(&self.expectation).cloned());
        if let Some(log) = self.run.as_ref().filter(has_rows).and_then(|run| Log::of_dataflow(&run.dataflow, &given)) {
            return Ok(log);
        }
        let wanted: Vec<_> = wanted.iter().map(|name| relation_named(&self.program, name)).collect();
        Log::of_run(&self.program, &wanted, &self.run_options(History::Discard), facts).map_err(|it| self.fail(it))
    }

    fn run_options(&self, history: History) -> RunOptions {
        RunOptions { max_bytes: self.max_bytes, ..self.options.run_built_in(history) }
    }

    fn fail(&self, failure: RunError) -> Error {
        self.has_overflowed.set(matches!(failure, RunError::OutOfMemory));
        Error::run(failure)
    }

    /// Whether the rules have run out of memory since the last call.
    pub fn take_overflow(&mut self) -> bool {
        self.has_overflowed.take()
    }

    pub fn is_running(&self) -> bool {
        self.run.is_some()
    }

    /// Whether a lasting run would keep the rows for questions that nobody has asked.
    pub fn anticipates(&self) -> bool {
        self.options.incremental && self.is_curious && !self.was_asked
    }

    pub fn stop_anticipating(&mut self) {
        self.is_curious = self.was_asked;
    }

    /// Forgets all rows. The next run keeps its history only if it is `incremental`, or its question needs that.
    pub fn restart(&mut self, incremental: bool) {
        (self.run, self.options.incremental) = (None, incremental);
    }

    /// Its relations must have the same ids. Other processes and shared plans stay with the old one.
    pub fn replace_program(&mut self, program: Program) {
        (self.program, self.run, self.options.cluster) = (Arc::new(program), None, None);
        self.plans.iter_mut().for_each(|plans| *plans = Arc::default());
    }

    /// The relation that the rules publish under a name.
    pub fn published(&self, name: &str) -> Option<RelationId> {
        self.program.relation(name).filter(|_| name.starts_with("js."))
    }

    /// Adds to [`Topic::Query`], which starts the rules again if a relation is new.
    pub fn publish(&mut self, relations: impl Iterator<Item = RelationId>, asks_questions: bool) {
        let new: Vec<_> = relations.filter(|relation| !self.rows.published.contains(relation)).collect();
        if !new.is_empty() || (asks_questions && !self.options.incremental) {
            self.run = None;
        }
        self.rows.published.extend(new);
        // Questions must not take the place of the run that has the published rows.
        self.options.incremental |= asks_questions;
    }

    /// Keeps one run for all topics, so that a question in the middle of a check does not start the rules twice.
    pub fn expect_questions(&mut self) {
        (self.options.incremental, self.is_curious, self.was_asked) = (true, true, true);
    }

    /// Whether the next edit or question will have to start the rules again, though the workspace is incremental.
    pub fn is_provisional(&self) -> bool {
        self.options.incremental
            && self.run.as_ref().is_some_and(|run| run.history == History::Discard || run.is_partial)
    }

    /// Follows an edit, or forgets the rows where they cannot follow it or it is not worth it.
    pub fn edit(&mut self, changes: &[Arc<Changes>]) -> Result<(), Error> {
        let Some(backlog) = &mut self.backlog else { return self.follow(changes) };
        if self.run.is_some() {
            changes
                .iter()
                .flat_map(|it| it.iter())
                .for_each(|(relation, row, count)| backlog.push(relation, row, count));
        }
        if backlog.len() > MAX_BACKLOG {
            (*backlog, self.run) = Default::default();
        }
        Ok(())
    }

    fn follow(&mut self, changes: &[Arc<Changes>]) -> Result<(), Error> {
        if changes.iter().all(|changes| changes.is_empty()) {
            return Ok(());
        }
        self.is_hurried |= self.run.take_if(|run| run.history == History::Discard).is_some();
        match self.feed_within(changes, self.run.as_ref().map_or(0, |run| run.edit_budget)) {
            Err(RunError::OverBudget) => self.is_late = true,
            Err(RunError::OutOfMemory) => {}
            fed => fed.map_err(Error::run)?,
        }
        Ok(())
    }

    /// Takes back `facts`, by the time that other rows are read.
    pub fn withdraw(&mut self, facts: &[Arc<Changes>]) {
        let withdrawn =
            facts.iter().flat_map(|changes| changes.iter()).map(|(relation, row, count)| (relation, row, -count));
        if let Some(run) = &mut self.run {
            run.withdrawal = Some(Arc::new(withdrawn.collect()));
        }
    }

    pub fn holds_question(&self) -> bool {
        self.run.as_ref().is_some_and(|run| run.withdrawal.is_some())
    }

    pub fn feed(&mut self, changes: &[Arc<Changes>]) -> Result<(), Error> {
        self.feed_within(changes, u64::MAX).map_err(|failure| self.fail(failure))
    }

    fn feed_within(&mut self, changes: &[Arc<Changes>], budget: u64) -> Result<(), RunError> {
        let Some(mut run) = self.run.take_if(|run| !changes.is_empty() || run.withdrawal.is_some()) else {
            return Ok(());
        };
        let _timed = tracing::info_span!("rules");
        let changes: Vec<_> = changes.iter().cloned().chain(run.withdrawal.take()).collect();
        let changed = run.dataflow.apply_within(&changes, budget);
        if self.options.stats || changed.is_err() {
            self.profile = run.dataflow.profile();
        }
        self.rows.apply(&changed?);
        self.run = Some(run);
        Ok(())
    }
}
