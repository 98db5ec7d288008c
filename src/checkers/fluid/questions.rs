//! `check`, `type` and `why` on a program of the calculus or an annotated script, and `type --is` on a plain one.

use isopath_engine::Value;
use isopath_frontends::Span;
use isopath_frontends::fluid::{Dialect, parse_type};
use rustc_hash::FxHashSet;

use super::derivation::Derivations;
use super::findings::{WIDTH, findings};
use super::inferred::{Purpose, infer, with_class_marks};
use super::mismatch::{Mismatches, sides, topic};
use super::{FluidChecker, dialect, facts, lowered};
use crate::answers::{Aliases, Error, Explanation, Position, Verdict};
use crate::checkers::checker::{Checked, Checker, Fault, Reply, explain_faults};
use crate::checkers::typing::ANSWER_WIDTH;
use crate::datalog::relation_named;
use crate::project::{File, Files, distance};
use crate::script::wording::shapes::is_class_name;
use crate::script::{Analysis, PlaceId, questions};

struct Found {
    span: Span,
    term: Value,
    value: Value,
    dialect: Dialect,
}

/// The name at the position, or in the calculus the innermost term. `None` leaves it to the plain analysis.
fn find(files: &Files, position: &Position) -> Reply<Found> {
    let (file, offset) = files.parsed_at(position)?;
    let (Some(lowered), dialect) = (lowered(file), dialect(file)) else { return Ok(None) };
    let is_here = |span| distance(span, offset) == 0;
    let place = lowered.places.iter().find(|it| is_here(it.name)).map(|it| (it.name, it.term, it.value));
    let terms = lowered.terms.iter().rev().map(|&it| (lowered.sites[&it], it, it)).filter(|it| is_here(it.0));
    match place.or_else(|| terms.min_by_key(|it| it.0.size()).filter(|_| file.is_calculus())) {
        None if file.is_calculus() => Err(Error::at(position, "no term is here")),
        found => Ok(found.map(|(span, term, value)| Found { span, term, value, dialect })),
    }
}

impl FluidChecker {
    fn type_at(&mut self, analysis: &mut Analysis, found: &Found) -> Reply<Value> {
        self.ask(analysis, "asked", found.term)?;
        Ok(self.typing.rows("answer").first().map(|&[_, ty]| ty))
    }
}

impl FluidChecker {
    fn decide(&mut self, analysis: &mut Analysis, goals: &[[Value; 1]]) -> Result<Vec<Verdict>, Error> {
        self.typing.pose(relation_named(self.language.rules(), "claimed"), goals);
        self.run(analysis)?;
        let [refuted, blamed] = ["refuted", "blamed"].map(|name| FxHashSet::from_iter(self.typing.rows::<1>(name)));
        let verdict = |goal| match [refuted.contains(goal), blamed.contains(goal)] {
            [true, _] => Verdict::No,
            [_, true] => Verdict::Unknown,
            _ => Verdict::Yes,
        };
        Ok(goals.iter().map(verdict).collect())
    }
}

impl Checker for FluidChecker {
    fn replace(&mut self, old: Option<&File>, new: Option<&File>) -> usize {
        let count = |file: Option<&File>| {
            file.filter(|it| lowered(it).is_some() && dialect(it) == Dialect::Script).iter().count()
        };
        self.scripts = self.scripts + count(new) - count(old);
        self.linked_at = self.linked_at.filter(|_| count(old) + count(new) == 0);
        self.typing.replace(old.and_then(facts), new.and_then(facts))
    }

    fn settle(&mut self, analysis: &mut Analysis) -> Result<(), Error> {
        self.run(analysis)
    }

    fn check(&self, file: &File) -> Option<Checked> {
        Some(Checked::of(findings(self, file, lowered(file)?)))
    }

    fn type_of(&mut self, analysis: &mut Analysis, at: &Position) -> Reply<String> {
        let Some(found) = find(&analysis.files, at)? else { return Ok(None) };
        let ty = self.type_at(analysis, &found)?;
        Ok(Some(ty.map_or("no type".to_owned(), |ty| self.printer(found.dialect, ANSWER_WIDTH).ty(ty))))
    }

    fn has_type(&mut self, analysis: &mut Analysis, at: &Position, written: &str) -> Result<Verdict, Error> {
        let (found, (file, _)) = (find(&analysis.files, at)?, analysis.files.at(at)?);
        let (types, dialect) = (self.types().clone(), found.as_ref().map_or(Dialect::Script, |found| found.dialect));
        let knows = |name: &str| {
            let own = lowered(file).and_then(|it| it.type_names.iter().find(|own| own.0 == name));
            let global = || self.library().arity(name).filter(|_| dialect == Dialect::Script);
            own.map(|own| (file.module, own.1)).or_else(|| Some((types.store().symbol(""), global()?)))
        };
        let is_class = |name: &str| {
            let mut functions = analysis.files.iter().flat_map(|file| &file.notes().functions);
            let is_named = |it: &str| it == name || it.strip_suffix("Model") == Some(name);
            found.is_none()
                && is_class_name(name)
                && parse_type(name, dialect, &types, &knows).is_err()
                && knows(name).is_none()
                && functions.any(|function| function.name.as_deref().is_some_and(is_named))
        };
        let marked = with_class_marks(written, is_class);
        let purpose = if marked == written { Purpose::Question } else { Purpose::Named };
        let wanted =
            parse_type(&marked, dialect, &types, &knows).map_err(|problem| Error::in_type(&marked, problem))?;
        let ty = match found {
            Some(found) => self.type_at(analysis, &found)?,
            None => infer(analysis, &types, &[questions::find(&analysis.files, at)?], purpose)?.pop(),
        };
        let Some(goal) = ty.map(|ty| types.row(&[0, ty, wanted])) else { return Ok(Verdict::Unknown) };
        if dialect == Dialect::Script {
            self.need_library();
        }
        Ok(self.decide(analysis, &[[goal]])?[0])
    }

    fn are_subtypes(&mut self, analysis: &mut Analysis, pairs: &[[PlaceId; 2]]) -> Result<Vec<Verdict>, Error> {
        let types = self.types().clone();
        let inferred = infer(analysis, &types, pairs.as_flattened(), Purpose::Question)?;
        self.need_library();
        self.decide(analysis, &Vec::from_iter(inferred.chunks(2).map(|pair| [types.row(&[0, pair[0], pair[1]])])))
    }

    /// For a finding, the goals that fail. Else in the calculus, the derivation for the term there.
    fn why(&mut self, analysis: &mut Analysis, at: &Position) -> Reply<Vec<Explanation>> {
        self.run(analysis)?;
        let (found, (file, _)) = (find(&analysis.files, at)?, analysis.files.at(at)?);
        let (Some(lowered), printer) = (lowered(file), self.printer(dialect(file), WIDTH)) else { return Ok(None) };
        let mismatches = Mismatches::new(self, &printer);
        let lines = |(finding, goal): &Fault| match *goal {
            None if finding.notes.is_empty() => vec![finding.message.clone()],
            None => finding.notes.clone(),
            Some(goal) => {
                let ((path, reason), subtyping) = (mismatches.trace(goal), |goal| sides(&printer, goal).join(" <: "));
                let needs = path.into_iter().map(|premise| match topic(&printer, premise) {
                    Some(topic) => format!("for {topic}, that needs {}", subtyping(premise.2)),
                    None => format!("[{}] needs {}", premise.0.replace("either", "S-Either"), subtyping(premise.2)),
                });
                [format!("the goal is {}", subtyping(goal))].into_iter().chain(needs).chain(reason).collect()
            }
        };
        match (explain_faults(&analysis.files, at, findings(self, file, lowered).0, lines)?, found) {
            (None, Some(found)) if file.is_calculus() => {
                Ok(Some(vec![Derivations::new(self, analysis, &printer)?.explain(file, lowered, found.value)]))
            }
            (faults, _) => Ok(faults),
        }
    }

    /// The calculus has no equality of paths.
    fn aliases(&mut self, analysis: &mut Analysis, at: &Position) -> Result<Aliases, Error> {
        let span = find(&analysis.files, at)?.map_or(Span::default(), |found| found.span);
        Ok(Aliases::of_equals(analysis.files.at(at)?.0.occurrence(span), Vec::new()))
    }
}
