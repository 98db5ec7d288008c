//! How a goal was settled, with the dissertation's names for its rules.

use std::sync::Arc;

use isopath_engine::Value;
use isopath_frontends::refined::print::Printer;
use isopath_frontends::refined::walk::Obligation;
use isopath_vocabulary::refined::Goal;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Refined;
use super::prover::Prover;
use super::z3::Answer;
use crate::answers::{Error, Explanation};
use crate::checkers::typing::{MAX_LINES, derive};
use crate::project::{File, Options};

pub(super) struct Derivations<'a> {
    prover: &'a Prover,
    /// The rule that each goal was settled by, and the goals that it tried, in order.
    rules: FxHashMap<Value, (&'a str, [Value; 2])>,
    holding: FxHashSet<Value>,
}

impl<'a> Derivations<'a> {
    pub fn new(prover: &'a Prover, language: &'a Refined, options: &Options) -> Result<Self, Error> {
        let (facts, logic) = ([Arc::new(prover.facts())], &language.logic);
        let [steps, holds, mut shows] = derive(language.rules(), options, &facts, ["step", "holds", "shows"])?;
        let (mut holding, text) =
            (FxHashSet::from_iter(holds.iter().map(|row| row[0])), |rule| logic.store().text(rule));
        let next = |row: &[Value]| if holding.contains(&row[2]) { row[3] } else { row[4] };
        let mut rules = FxHashMap::from_iter(steps.iter().map(|row| (row[0], (text(row[1]), [row[2], next(row)]))));

        // The shortest proofs of the fast path are found first, so none rests on itself.
        let mut evident = FxHashSet::from_iter([logic.goal(Goal::Done)]);
        shows.sort_by_key(|row| text(row[1]));
        loop {
            let ready =
                Vec::from_iter(shows.extract_if(.., |row| row[2..].iter().all(|premise| evident.contains(premise))));
            if ready.is_empty() {
                holding.extend(evident);
                return Ok(Self { prover, rules, holding });
            }
            let new = ready.into_iter().filter(|row| evident.insert(row[0]));
            rules.extend(new.map(|row| (row[0], (text(row[1]), [row[2], row[3]]))));
        }
    }

    /// `fault` is what its finding says, if it has one.
    pub fn explain(
        &self,
        printer: &Printer,
        file: &File,
        obligation: &Obligation,
        fault: Option<String>,
    ) -> Explanation {
        let (logic, mut pending, mut steps) = (printer.logic, vec![(obligation.goal, 0)], Vec::new());
        while let Some((goal, depth)) = pending.pop().filter(|_| steps.len() < MAX_LINES) {
            let (rule, premises) = match (self.rules.get(&goal), self.prover.reply(goal).map(|reply| &reply.answer)) {
                (Some(&(rule, premises)), _) => (rule, premises.to_vec()),
                (None, Some(Answer::Valid | Answer::Invalid(_))) => ("Z3", Vec::new()),
                (None, _) if matches!(logic.get_goal(goal), Goal::Misfit(..)) => ("unreachable", Vec::new()),
                (None, _) => ("undecided", Vec::new()),
            };
            let judgement = match logic.get_goal(goal) {
                Goal::Done | Goal::Fail => continue,
                Goal::Entails(..) if rule == "IA-Valid" => None,
                Goal::Valid(_, formula) if formula == logic.yes && !steps.is_empty() => continue,
                Goal::Valid(_, formula)
                | Goal::Entails(_, formula)
                | Goal::NotNull(_, formula)
                | Goal::Cases(_, formula, _) => Some(printer.show(formula)),
                Goal::Misfit(..) => {
                    super::findings::misfit(logic, goal).map(|words| format!("{words}, so no run may come here"))
                }
                Goal::Extract(_, wanted, ..) => Some(printer.show(wanted)),
                Goal::Sub(..) if rule == "arguments" => None,
                Goal::Sub(_, one, other) | Goal::Refines(_, one, other) => {
                    Some(format!("{} <: {}", printer.show(one), printer.show(other)))
                }
            };
            pending
                .extend(premises.into_iter().rev().map(|premise| (premise, depth + usize::from(judgement.is_some()))));
            let outcome = if self.holding.contains(&goal) { "" } else { " fails" };
            let note = judgement.map(|judgement| format!("{}[{rule}] {judgement}{outcome}", "  ".repeat(depth)));
            steps.extend(note.map(|note| file.step(obligation.span, note)));
        }
        Explanation {
            claim: fault.unwrap_or_else(|| format!("{} holds", printer.show(logic.claim(obligation.goal)))),
            steps,
        }
    }
}
