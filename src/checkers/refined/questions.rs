//! `type`, `alias` and `why` on a `.dref` program or on Dependent JavaScript.

use isopath_frontends::Span;
use isopath_frontends::refined::print::{Printer, kinds_name};
use isopath_frontends::refined::walk::{Occurrence, Walked};
use isopath_vocabulary::refined::{Node, kinds};

use super::derivation::Derivations;
use super::findings::{fault, printer};
use super::settle;
use crate::answers::question::{file_of, offset_of, require_parsed};
use crate::files::File;
use crate::{Aliases, Error, Explanation, Position, Workspace};

/// A type that is asked for is cut at about this length.
const ANSWER_WIDTH: usize = 4000;

/// `None` if the position is in a file of another language.
fn checked<'a>(
    workspace: &'a mut Workspace,
    position: &Position,
) -> Result<Option<(&'a Workspace, &'a File, &'a Walked, u32)>, Error> {
    require_parsed(file_of(workspace, position)?, position)?;
    if file_of(workspace, position)?.notes().refined.is_none() {
        return Ok(None);
    }
    settle(workspace)?;
    let (workspace, file) = (&*workspace, file_of(workspace, position)?);
    let offset = offset_of(file, position)?;
    Ok(workspace.refined.checked.get(&file.module).map(|walked| (workspace, file, walked, offset)))
}

fn holds(span: Span, offset: u32) -> bool {
    span.start <= offset && offset < span.end
}

fn nothing_here<T>(position: &Position, what: &str) -> Result<T, Error> {
    Err(Error::Position { position: position.clone(), cause: format!("no {what} is here") })
}

/// What the context says of the variable's value. `None` leaves a script's other places to the plain analysis.
pub(crate) fn type_of(workspace: &mut Workspace, position: &Position) -> Result<Option<String>, Error> {
    let is_calculus = workspace.calculus(position).is_some();
    let Some((workspace, file, walked, offset)) = checked(workspace, position)? else { return Ok(None) };
    let Some(&Occurrence { context, value, .. }) = walked.occurrences.iter().find(|it| holds(it.span, offset)) else {
        return if is_calculus { nothing_here(position, "variable") } else { Ok(None) };
    };
    let logic = &workspace.languages.logic;
    let printer = Printer { width: ANSWER_WIDTH, ..printer(logic, file, walked) };
    if !matches!(logic.get(value), Node::Variable(..) | Node::Merged(..)) {
        let labels = walked.labels.iter().filter(|it| *it.0 != value).map(|(&value, &label)| (value, label)).collect();
        return Ok(Some(format!("{{(= v {})}}", Printer { labels: &labels, ..printer }.show(value))));
    }
    let is_about = |&fact: &_| {
        logic
            .atoms(fact)
            .into_iter()
            .any(|atom| logic.subjects(atom).any(|it| it == value) || logic.parts(atom).contains(&value))
    };
    let facts =
        Vec::from_iter(logic.facts(context).into_iter().flat_map(|fact| logic.conjuncts(fact)).filter(is_about));
    let (base, printer) = (kinds_name(logic.kinds(value)), Printer { subject: Some(value), ..printer });
    Ok(Some(match facts[..] {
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
    }))
}

/// The variables that stand for the same value of the logic.
pub(crate) fn aliases(workspace: &mut Workspace, position: &Position) -> Result<Aliases, Error> {
    let Some((_, file, walked, offset)) = checked(workspace, position)? else {
        return nothing_here(position, "variable");
    };
    let Some(found) = walked.occurrences.iter().find(|it| holds(it.span, offset)) else {
        return nothing_here(position, "variable");
    };
    let (must, may, created) = Default::default();
    Ok(Aliases {
        at: crate::Occurrence::new(file, found.span),
        must,
        may,
        created,
        complete: false,
        not_read: Default::default(),
    })
}

/// How each obligation of the innermost place that has some was settled. Those that fail come before all others.
pub(crate) fn why(workspace: &mut Workspace, position: &Position) -> Result<Option<Vec<Explanation>>, Error> {
    let is_calculus = workspace.calculus(position).is_some();
    let Some((workspace, file, walked, offset)) = checked(workspace, position)? else { return Ok(None) };
    let (checker, printer) = (&workspace.refined, printer(&workspace.languages.logic, file, walked));
    let mut here = Vec::from_iter(walked.obligations.iter().filter(|it| holds(it.span, offset)));
    let rank = |goal, span: Span| {
        (checker.prover.cause(goal).is_none(), printer.logic.claim(goal) == printer.logic.yes, span.size())
    };
    let Some(best) = here.iter().map(|it| rank(it.goal, it.span)).min() else {
        return if is_calculus { nothing_here(position, "obligation") } else { Ok(None) };
    };
    here.retain(|it| rank(it.goal, it.span) == best);
    let derivations = Derivations::new(&checker.prover, &workspace.languages, &workspace.options)?;
    let explain = |obligation: &_| {
        let claim = fault(checker, &printer, file, obligation).map(|it| format!("{}: {}", it.code, it.message));
        derivations.explain(&printer, file, obligation, claim)
    };
    Ok(Some(here.into_iter().map(explain).collect()))
}
