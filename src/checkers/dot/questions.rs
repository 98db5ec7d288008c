//! `check`, `type`, `alias` and `why` on a program of a calculus.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use isopath_engine::Value;
use isopath_frontends::Span;
use isopath_frontends::dot::lower::Lowered;
use isopath_frontends::dot::parse_type;
use isopath_vocabulary::dot::Goal;

use super::derivation::Derivations;
use super::findings::{Subject, findings};
use super::{DotChecker, lowered};
use crate::answers::{Aliases, Error, Explanation, Position, Relation, Verdict};
use crate::checkers::checker::{Checked, Checker, Fault, Reply, explain_faults};
use crate::datalog::relation_named;
use crate::project::{File, Files, distance};
use crate::script::Analysis;

/// The file, its program, and the offset of the position.
fn open<'a>(files: &'a Files, position: &Position) -> Result<(&'a File, &'a Lowered, u32), Error> {
    let (file, offset) = files.parsed_at(position)?;
    Ok((file, lowered(file).ok_or_else(|| Error::at(position, "both positions must be in one program"))?, offset))
}

/// The same with the index of the place whose name the position is on.
fn find<'a>(files: &'a Files, position: &Position) -> Result<(&'a File, &'a Lowered, usize), Error> {
    let (file, lowered, offset) = open(files, position)?;
    match lowered.tree.places.iter().enumerate().min_by_key(|(_, place)| distance(place.name, offset)) {
        Some((index, place)) if distance(place.name, offset) == 0 => Ok((file, lowered, index)),
        Some((_, near)) => {
            let (name, at) = (file.notes().source(near.name), file.locate(near.name));
            Err(Error::at(position, format!("no path is here; the nearest is `{name}` at {at}")))
        }
        None => Err(Error::at(position, "the program has no variable")),
    }
}

impl DotChecker {
    fn run(&mut self, Analysis { files, options, .. }: &Analysis) -> Result<(), Error> {
        let facts = files.iter().filter_map(lowered).flat_map(Lowered::facts).map(Arc::as_ref);
        if self.typing.is_settled() {
            Ok(())
        } else {
            self.typing.settle(self.language.rules(), options, facts).map(drop)
        }
    }

    fn ask<const N: usize>(&mut self, analysis: &Analysis, name: &str, rows: &[[Value; N]]) -> Result<(), Error> {
        self.typing.pose(relation_named(self.language.rules(), name), rows);
        self.run(analysis)
    }

    /// For each path in its context, all those that the calculus takes to be equal to it.
    fn classes(&mut self, analysis: &Analysis, paths: &[[Value; 2]]) -> Result<Vec<BTreeSet<Value>>, Error> {
        self.ask(analysis, "questioned", paths)?;
        let mut classes = BTreeMap::<_, BTreeSet<_>>::new();
        for [context, path, equal] in self.typing.rows("path_class") {
            classes.entry([context, path]).or_default().insert(equal);
        }
        Ok(paths.iter().map(|path| classes.get(path).cloned().unwrap_or_default()).collect())
    }
}

impl Checker for DotChecker {
    fn replace(&mut self, old: Option<&File>, new: Option<&File>) -> usize {
        let (old, new) = (old.and_then(lowered), new.and_then(lowered));
        let [old, new] = [(old, new), (new, old)].map(|(one, other)| one.map(|one| one.facts_apart_from(other)));
        self.typing.replace(old.as_ref(), new.as_ref())
    }

    fn settle(&mut self, analysis: &mut Analysis) -> Result<(), Error> {
        self.run(analysis)
    }

    fn check(&self, file: &File) -> Option<Checked> {
        Some(Checked::of(findings(self, file, lowered(file)?)))
    }

    fn type_of(&mut self, analysis: &mut Analysis, at: &Position) -> Reply<String> {
        let (file, lowered, index) = find(&analysis.files, at)?;
        let [context, path] = lowered.places[index];
        self.ask(analysis, "questioned", &[[context, path]])?;
        Ok(Subject::new(self, file, lowered).type_of_path(context, path).or_else(|| Some("no type".to_owned())))
    }

    /// The type may mention the variables in scope, but no abbreviation.
    fn has_type(&mut self, analysis: &mut Analysis, at: &Position, written: &str) -> Result<Verdict, Error> {
        let ((file, lowered, index), terms) = (find(&analysis.files, at)?, &self.language.terms);
        let (variables, [context, path]) = (&lowered.tree.variables, lowered.places[index]);
        let scope = Vec::from_iter(std::iter::successors(lowered.tree.places[index].scope, |&it| variables[it].outer));
        let named =
            scope.into_iter().rev().map(|it| (file.notes().source(variables[it].span), lowered.variables[it].path));
        let ty =
            parse_type(written, &lowered.tree, named, terms).map_err(|problem| Error::in_type(written, problem))?;
        self.ask(analysis, "claimed", &[[terms.goal(context, Goal::Is(path, ty))]])?;
        Ok(match self.typing.rows("claim").first().map(|&[answer]| analysis.ids.store().text(answer)) {
            Some("yes") => Verdict::Yes,
            Some(_) => Verdict::Unknown,
            None => Verdict::No,
        })
    }

    /// For a finding, the goals that fail. Else the derivation for the innermost annotated term or call there.
    fn why(&mut self, analysis: &mut Analysis, at: &Position) -> Reply<Vec<Explanation>> {
        self.run(analysis)?;
        let (file, lowered, offset) = open(&analysis.files, at)?;
        let subject = Subject::new(self, file, lowered);
        let derivations = Derivations::new(self, &subject, &analysis.options)?;
        let lines = |fault: &Fault| fault.1.map(|goal| derivations.failure(goal)).unwrap_or_default();
        if let Some(found) = explain_faults(&analysis.files, at, findings(self, file, lowered).0, lines)? {
            return Ok(Some(found));
        }
        // A variable's name stands for what it is bound to.
        let bound = lowered.tree.variables.iter().find(|variable| distance(variable.span, offset) == 0);
        let bound = bound.and_then(|variable| variable.value).map(|value| lowered.tree.terms[value].span);
        let is_here = |span: Span| bound.map_or(distance(span, offset) == 0, |bound| span == bound);
        let required = lowered.requirements.iter().map(|requirement| (requirement.span, requirement.goal));
        let terms = lowered.tree.terms.iter().filter(|term| is_here(term.span));
        let inferred = terms.filter_map(|term| Some((term.span, derivations.inference(term.id)?)));
        let innermost = required.chain(inferred).filter(|found| is_here(found.0)).min_by_key(|found| found.0.size());
        let (span, goal) = innermost.ok_or_else(|| Error::at(at, "no term with a type is here"))?;
        Ok(Some(vec![derivations.explain(subject.judgement(goal), &[goal], span)]))
    }

    /// A calculus shows which paths are equal, and never that two differ.
    fn aliases(&mut self, analysis: &mut Analysis, at: &Position) -> Result<Aliases, Error> {
        let (file, lowered, asked) = find(&analysis.files, at)?;
        let classes = self.classes(analysis, &lowered.places)?;
        let occurrence = |index: usize| file.occurrence(lowered.tree.places[index].span);
        let equal = (0..classes.len()).filter(|&index| index != asked && !classes[index].is_disjoint(&classes[asked]));
        Ok(Aliases::of_equals(occurrence(asked), equal.map(occurrence).collect()))
    }

    fn compare(&mut self, analysis: &mut Analysis, first: &Position, second: &Position) -> Result<Relation, Error> {
        let place = |position| find(&analysis.files, position).map(|(_, lowered, index)| lowered.places[index]);
        let classes = self.classes(analysis, &[place(first)?, place(second)?])?;
        Ok(if classes[0].is_disjoint(&classes[1]) { Relation::May } else { Relation::Must })
    }

    fn why_equal(&mut self, analysis: &mut Analysis, first: &Position, second: &Position) -> Reply<Explanation> {
        let ((file, lowered, one), (its_file, _, other)) =
            (find(&analysis.files, first)?, find(&analysis.files, second)?);
        if file.module != its_file.module {
            return Err(Error::at(second, "both positions must be in one program"));
        }
        let classes = self.classes(analysis, &[lowered.places[one], lowered.places[other]])?;
        let (subject, span) = (Subject::new(self, file, lowered), |index: usize| lowered.tree.places[index].span);
        let common = classes[0].intersection(&classes[1]).min_by_key(|&&path| subject.printer.path(path));
        let steps = [one, other].map(|index| {
            let [context, path] = lowered.places[index];
            let note =
                common.map(|&common| subject.judgement(self.language.terms.goal(context, Goal::Same(path, common))));
            file.step(span(index), note.unwrap_or("no equality leads from here to the other".to_owned()))
        });
        let (relation, verb) =
            if common.is_some() { (Relation::Must, "are") } else { (Relation::May, "are not known to be") };
        let claim =
            format!("{relation}: `{}` and `{}` {verb} equal paths", file.excerpt(span(one)), file.excerpt(span(other)));
        Ok(Some(Explanation { claim, steps: steps.into() }))
    }
}
