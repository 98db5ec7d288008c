//! `check`, `type`, `alias` and `why` on a `.dref` program or on Dependent JavaScript.

use isopath_engine::Value;
use isopath_frontends::Span;
use isopath_frontends::refined::print::{Printer, kinds_name};
use isopath_frontends::refined::walk::{Occurrence, Walked};
use isopath_vocabulary::refined::{Node, kinds};

use super::derivation::Derivations;
use super::findings::{fault, findings, printer};
use super::{RefinedChecker, deeply, program};
use crate::answers::{Aliases, Error, Explanation, Position, Verdict};
use crate::checkers::checker::{Checked, Checker, Reply};
use crate::checkers::typing::ANSWER_WIDTH;
use crate::project::{File, distance};
use crate::script::Analysis;

/// A script's other places are left to the plain analysis.
fn nothing_here<T>(file: &File, at: &Position, what: &str) -> Reply<T> {
    if file.is_calculus() { Err(Error::at(at, format!("no {what} is here"))) } else { Ok(None) }
}

fn variable_at(walked: &Walked, offset: u32) -> Option<&Occurrence> {
    walked.occurrences.iter().find(|it| distance(it.span, offset) == 0)
}

/// What a context says of a value, if that is a variable.
pub(super) fn type_in(printer: &Printer, context: Value, value: Value) -> Option<String> {
    let logic = printer.logic;
    matches!(logic.get(value), Node::Variable(..) | Node::Merged(..)).then_some(())?;
    let is_about = |&fact: &_| {
        logic
            .atoms(fact)
            .into_iter()
            .any(|atom| logic.subjects(atom).any(|it| it == value) || logic.parts(atom).contains(&value))
    };
    let facts =
        Vec::from_iter(logic.facts(context).into_iter().flat_map(|fact| logic.conjuncts(fact)).filter(is_about));
    let (base, printer) =
        (kinds_name(logic.kinds(value)), Printer { subject: Some(value), named: printer.named.clone(), ..*printer });
    Some(match facts[..] {
        [] => base.unwrap_or("Top").to_owned(),
        [only] if matches!(logic.get(only), Node::Typed(subject, _) if subject == value) => {
            printer.show(logic.parts(only)[1])
        }
        _ => {
            let base = base.filter(|_| {
                kinds::within(logic.kinds(value), kinds::NUMBER | kinds::STRING | kinds::BOOLEAN | kinds::DICTIONARY)
            });
            format!("{{{}{}}}", base.map_or(String::new(), |base| format!("{base} | ")), printer.show(logic.all(facts)))
        }
    })
}

impl Checker for RefinedChecker {
    /// Any program may use a library, or import a module.
    fn replace(&mut self, old: Option<&File>, new: Option<&File>) -> usize {
        for (file, program) in [old, new].into_iter().flatten().filter_map(|file| Some((file, program(file)?))) {
            self.outdated.insert(file.module);
            self.outdated.extend(self.checked.keys().filter(|_| program.is_shared()));
        }
        0
    }

    fn settle(&mut self, Analysis { files, options, edited, .. }: &mut Analysis) -> Result<(), Error> {
        if !self.outdated.is_empty() {
            edited.extend(deeply(|| self.decide(files, options))??);
        }
        Ok(())
    }

    fn check(&self, file: &File) -> Option<Checked> {
        // Dependent JavaScript has globals of its own.
        program(file).map(|_| Checked { overrules: true, ..findings(self, file) })
    }

    /// What the context says of the variable's value.
    fn type_of(&mut self, analysis: &mut Analysis, at: &Position) -> Reply<String> {
        self.settle(analysis)?;
        let ((file, offset), logic) = (analysis.files.parsed_at(at)?, &self.language.logic);
        let Some(walked) = self.checked.get(&file.module) else { return Ok(None) };
        let Some(&Occurrence { context, value, .. }) = variable_at(walked, offset) else {
            return nothing_here(file, at, "variable");
        };
        let printer = Printer { width: ANSWER_WIDTH, ..printer(logic, file, walked) };
        Ok(type_in(&printer, context, value).or_else(|| {
            let labels =
                walked.labels.iter().filter(|it| *it.0 != value).map(|(&value, &label)| (value, label)).collect();
            Some(format!("{{(= v {})}}", Printer { labels: &labels, ..printer }.show(value)))
        }))
    }

    fn has_type(&mut self, _: &mut Analysis, at: &Position, _: &str) -> Result<Verdict, Error> {
        Err(Error::at(at, "in a .dref file, write `let _ :: TYPE = … in` to ask this"))
    }

    fn aliases(&mut self, analysis: &mut Analysis, at: &Position) -> Result<Aliases, Error> {
        self.settle(analysis)?;
        let (file, offset) = analysis.files.parsed_at(at)?;
        let found = self.checked.get(&file.module).and_then(|walked| variable_at(walked, offset));
        Ok(Aliases::of_equals(
            file.occurrence(found.ok_or_else(|| Error::at(at, "no variable is here"))?.span),
            Vec::new(),
        ))
    }

    fn solver_queries(&self) -> Option<u64> {
        (!self.checked.is_empty()).then(|| self.prover.queries())
    }

    /// How each obligation of the innermost place that has some was settled. Those that fail come before all others.
    fn why(&mut self, analysis: &mut Analysis, at: &Position) -> Reply<Vec<Explanation>> {
        self.settle(analysis)?;
        let (file, offset) = analysis.files.parsed_at(at)?;
        let Some(walked) = self.checked.get(&file.module) else { return Ok(None) };
        let printer = printer(&self.language.logic, file, walked);
        let mut here = Vec::from_iter(walked.obligations.iter().filter(|it| distance(it.span, offset) == 0));
        let rank = |goal, span: Span| {
            (self.prover.cause(goal).is_none(), printer.logic.claim(goal) == printer.logic.yes, span.size())
        };
        let Some(best) = here.iter().map(|it| rank(it.goal, it.span)).min() else {
            return nothing_here(file, at, "obligation");
        };
        here.retain(|it| rank(it.goal, it.span) == best);
        let derivations = Derivations::new(&self.prover, &self.language, &analysis.options)?;
        let explain = |obligation: &_| {
            let claim = fault(self, &printer, file, obligation).map(|it| it.claim());
            derivations.explain(&printer, file, obligation, claim)
        };
        Ok(Some(here.into_iter().map(explain).collect()))
    }
}
