//! Decides goals: the rules settle what they can, and the solver answers what they leave.

use std::sync::Arc;

use isopath_engine::{Changes, Value};
use isopath_vocabulary::refined::Logic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Refined;
use super::smt::Query;
use super::translator::Translator;
use super::z3::{Answer, Z3};
use crate::answers::Error;
use crate::checkers::typing::Typing;
use crate::datalog::relation_named;
use crate::project::Options;

/// What the solver said of a goal.
pub(super) struct Reply {
    pub answer: Answer,
    /// What the values of a counterexample are values of.
    pub query: Query,
}

pub(super) struct Prover {
    language: Arc<Refined>,
    typing: Typing,
    z3: Z3,
    translator: Translator,
    /// How many times each goal is posed, and how many posed goals and held contexts directly need each context.
    goals: FxHashMap<Value, i32>,
    contexts: FxHashMap<Value, i32>,
    resumed: FxHashSet<Value>,
    unsent: Vec<(&'static str, Vec<Value>, i32)>,
    replies: FxHashMap<Value, Reply>,
    /// By the text of the query, which names nothing as the program does.
    remembered: FxHashMap<blake3::Hash, Answer>,
    /// Each obligation that has failed, with the first question on its way whose answer was no.
    causes: FxHashMap<Value, Value>,
    refuted: FxHashSet<Value>,
    undecided: FxHashSet<Value>,
}

impl Prover {
    pub fn new(language: Arc<Refined>) -> Self {
        let (typing, z3, goals, contexts, unsent, replies, remembered, causes, refuted, undecided) = Default::default();
        let translator = Translator::new(language.logic.clone());
        Self {
            language,
            typing,
            z3,
            translator,
            goals,
            contexts,
            resumed: FxHashSet::default(),
            unsent,
            replies,
            remembered,
            causes,
            refuted,
            undecided,
        }
    }

    fn logic(&self) -> &Logic {
        &self.language.logic
    }

    pub fn queries(&self) -> u64 {
        self.z3.queries
    }

    pub fn refuted(&self) -> &FxHashSet<Value> {
        &self.refuted
    }

    /// Why an obligation fails, and whether that is only for want of an answer.
    pub fn cause(&self, goal: Value) -> Option<(Value, bool)> {
        self.causes.get(&goal).map(|&cause| (cause, self.undecided.contains(&goal)))
    }

    pub fn reply(&self, goal: Value) -> Option<&Reply> {
        self.replies.get(&goal)
    }

    /// With no solver a server goes on, and its goals are undecided.
    pub fn start(&mut self, options: &Options) -> Result<(), Error> {
        self.z3.start().or_else(|cause| if options.keeps_last_good { Ok(()) } else { Err(Error::Analysis(cause)) })
    }

    /// Poses goals once more, or once less.
    pub fn count(&mut self, goals: &[Value], by: i32) {
        let logic = self.logic().clone();
        let crosses_zero = |counts: &mut FxHashMap<Value, i32>, key| {
            let (old, new) = counts.get(&key).map_or((0, by), |old| (*old, old + by));
            _ = if new == 0 { counts.remove(&key) } else { counts.insert(key, new) };
            old == 0 || new == 0
        };
        for &goal in goals.iter().filter(|&&goal| crosses_zero(&mut self.goals, goal)) {
            let contexts = logic.sequent(goal).into_iter().flat_map(|[context, _]| logic.lineage(context));
            let changed = contexts.take_while(|&context| crosses_zero(&mut self.contexts, context));
            self.unsent.extend(changed.map(|context| ("introduced", vec![context], by)));
            self.unsent.push(("obligation", vec![goal], by));
        }
    }

    fn answer_row(&self, goal: Value, answer: &Answer) -> Vec<Value> {
        let verdict = match answer {
            Answer::Valid => "valid",
            Answer::Invalid(_) => "invalid",
            Answer::Unknown(_) | Answer::Accident(_) => "undecided",
        };
        vec![goal, self.logic().store().symbol(verdict)]
    }

    /// Lets the goals that the solver died on, or was missing for, be asked again. Returns whether there were any.
    pub fn forget_accidents(&mut self) -> bool {
        let lost = Vec::from_iter(self.replies.extract_if(|_, reply| matches!(reply.answer, Answer::Accident(_))));
        for (goal, reply) in &lost {
            self.unsent.push(("answer", self.answer_row(*goal, &reply.answer), -1));
        }
        if !lost.is_empty() {
            self.undecided.drain().for_each(|goal| _ = (self.refuted.remove(&goal), self.causes.remove(&goal)));
        }
        !lost.is_empty()
    }

    /// All that the rules are given.
    pub fn facts(&self) -> Changes {
        let (program, mut facts) = (self.language.rules(), Changes::default());
        let mut add = |name, row: &[Value]| facts.push(relation_named(program, name), row, 1);
        self.goals.keys().for_each(|&goal| add("obligation", &[goal]));
        self.contexts.keys().for_each(|&context| add("introduced", &[context]));
        self.resumed.iter().for_each(|&goal| add("resumed", &[goal]));
        self.translator.requested.iter().for_each(|&lookup| add("needs_unrolling", &[lookup]));
        self.replies.iter().for_each(|(&goal, reply)| add("answer", &self.answer_row(goal, &reply.answer)));
        facts
    }

    fn run_rules(&mut self, options: &Options) -> Result<(), Error> {
        let (program, unsent) = (self.language.rules(), std::mem::take(&mut self.unsent));
        let changes = Changes::sum(unsent.iter().map(|(name, row, by)| (relation_named(program, name), &row[..], *by)));
        self.typing.replace(None, Some(&changes));
        let all = (!self.typing.is_running()).then(|| self.facts());
        self.typing.settle(program, &options.clone().incremental(true), all.iter()).map(drop)
    }

    /// Decides each goal that is posed.
    pub fn prove(&mut self, options: &Options) -> Result<(), Error> {
        while !self.unsent.is_empty() {
            self.run_rules(options)?;
            self.resume_deferred();
            let residue = Vec::from_iter(self.typing.rows("residue").into_iter().map(|[goal]| goal));
            self.translator
                .unrolled
                .extend(self.typing.rows("unrolls").into_iter().map(|[lookup, value]| (lookup, value)));
            let sequents = Vec::from_iter(residue.iter().filter_map(|&goal| self.logic().sequent(goal)));
            let folded =
                Vec::from_iter(sequents.iter().flat_map(|&sequent| self.translator.request_unrolling(sequent)));
            self.unsent.extend(folded.into_iter().map(|lookup| ("needs_unrolling", vec![lookup], 1)));
            for (goal, sequent) in
                residue.into_iter().zip(sequents).take(if self.unsent.is_empty() { usize::MAX } else { 0 })
            {
                let reply = self.decide(sequent);
                self.unsent.push(("answer", self.answer_row(goal, &reply.answer), 1));
                self.replies.insert(goal, reply);
            }
        }
        let mut failed = self.typing.rows("unproved");
        failed.sort_by_cached_key(|&[goal, cause]| (goal, super::findings::misfit(self.logic(), cause), cause));
        let open = self.typing.rows("open");
        failed.extend(open.iter().map(|&[goal]| [goal, goal]));
        for [goal, cause] in failed {
            self.refuted.insert(goal);
            self.causes.entry(goal).or_insert(cause);
        }
        self.undecided.extend(self.typing.rows("undecided").into_iter().chain(open).map(|[goal]| goal));
        Ok(())
    }

    fn resume_deferred(&mut self) {
        let deferred = FxHashSet::from_iter(self.typing.rows("deferred").into_iter().map(|[goal]| goal));
        let changes = deferred.symmetric_difference(&self.resumed);
        self.unsent.extend(changes.map(|goal| ("resumed", vec![*goal], if deferred.contains(goal) { 1 } else { -1 })));
        self.resumed = deferred;
    }

    /// First with the facts that share a variable with the formula, which is most often enough, and often asked before.
    fn decide(&mut self, [context, formula]: [Value; 2]) -> Reply {
        let (near, all) = self.translator.relevant(context, formula);
        let first = self.ask(&near, formula);
        match first.answer {
            Answer::Invalid(_) if near.len() < all.len() => self.ask(&all, formula),
            _ => first,
        }
    }

    fn ask(&mut self, facts: &[Value], formula: Value) -> Reply {
        let (text, query) = self.translator.translate(facts, formula);
        let key = blake3::hash(text.as_bytes());
        let answer = self.remembered.get(&key).cloned().unwrap_or_else(|| self.z3.ask(&text, query.shown.len()));
        if !matches!(answer, Answer::Accident(_)) {
            self.remembered.insert(key, answer.clone());
        }
        Reply { answer, query }
    }
}
