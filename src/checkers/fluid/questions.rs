//! `type` and `why` on a program of the calculus or an annotated script, and `type --is` on a plain one.

use isopath_engine::Value;
use isopath_frontends::Span;
use isopath_frontends::fluid::{Dialect, parse_type};

use super::derivation::Derivations;
use super::findings::{WIDTH, findings};
use super::mismatch::{Mismatches, sides, topic};
use super::{ask, dialect, lowered, settle};
use crate::answers::inferred::{Purpose, infer};
use crate::answers::question::{self, file_of, offset_of, require_parsed};
use crate::settings::malformed;
use crate::{Aliases, Error, Explanation, Finding, Occurrence, Position, Step, Verdict, Workspace};

/// A type that is asked for is cut at about this length.
const ANSWER_WIDTH: usize = 4000;

struct Found {
    span: Span,
    term: Value,
    value: Value,
    dialect: Dialect,
}

/// The name at the position, or in the calculus the innermost term. `None` leaves it to the plain analysis.
fn find(workspace: &Workspace, position: &Position) -> Result<Option<Found>, Error> {
    let file = file_of(workspace, position)?;
    require_parsed(file, position)?;
    let (Some(lowered), offset, dialect) = (lowered(file), offset_of(file, position)?, dialect(file)) else {
        return Ok(None);
    };
    let is_here = |span: Span| span.start <= offset && offset < span.end;
    let place = lowered.places.iter().find(|it| is_here(it.name)).map(|it| (it.name, it.term, it.value));
    let term = || {
        lowered
            .terms
            .iter()
            .rev()
            .map(|&it| (lowered.sites[&it], it, it))
            .filter(|it| is_here(it.0))
            .min_by_key(|it| it.0.size())
    };
    match place.or_else(|| term().filter(|_| dialect == Dialect::Calculus)) {
        None if dialect == Dialect::Calculus => {
            Err(Error::Position { position: position.clone(), cause: "no term is here".to_owned() })
        }
        found => Ok(found.map(|(span, term, value)| Found { span, term, value, dialect })),
    }
}

fn type_at(workspace: &mut Workspace, found: &Found) -> Result<Option<Value>, Error> {
    ask(workspace, "asked", found.term)?;
    Ok(workspace.fluid.judge.rows("answer").first().map(|&[_, ty]| ty))
}

pub(crate) fn type_of(workspace: &mut Workspace, position: &Position) -> Result<Option<String>, Error> {
    let Some(found) = find(workspace, position)? else { return Ok(None) };
    let ty = type_at(workspace, &found)?;
    Ok(Some(ty.map_or("no type".to_owned(), |ty| workspace.fluid.printer(found.dialect, ANSWER_WIDTH).ty(ty))))
}

pub(crate) fn has_type(workspace: &mut Workspace, position: &Position, written: &str) -> Result<Verdict, Error> {
    let (found, file, checker) = (find(workspace, position)?, file_of(workspace, position)?, &workspace.fluid);
    let (types, dialect) = (checker.types().clone(), found.as_ref().map_or(Dialect::Script, |found| found.dialect));
    let knows = |name: &str| {
        let own =
            lowered(file).and_then(|it| it.type_names.iter().find(|own| own.0 == name)).map(|own| (file.module, own.1));
        own.or_else(|| {
            Some((types.store().symbol(""), checker.library().arity(name).filter(|_| dialect == Dialect::Script)?))
        })
    };
    let wanted = parse_type(written, dialect, &types, &knows).map_err(|problem| {
        malformed("TYPE", written, problem.span.start as usize..problem.span.end as usize, &problem.message)
    })?;
    let ty = match found {
        Some(found) => type_at(workspace, &found)?,
        None => infer(workspace, &[question::find(workspace, position)?], Purpose::Question)?.pop(),
    };
    let Some(goal) = ty.map(|ty| types.row(&[0, ty, wanted])) else { return Ok(Verdict::Unknown) };
    if dialect == Dialect::Script {
        workspace.fluid.need_library();
    }
    ask(workspace, "claimed", goal)?;
    let is_in = |name| workspace.fluid.judge.rows(name).contains(&[goal]);
    Ok(if is_in("refuted") {
        Verdict::No
    } else if is_in("blamed") {
        Verdict::Unknown
    } else {
        Verdict::Yes
    })
}

/// The calculus has no equality of paths.
pub(crate) fn aliases(workspace: &Workspace, position: &Position) -> Result<Aliases, Error> {
    let span = find(workspace, position)?.map_or(Span::default(), |found| found.span);
    let (must, may, created) = Default::default();
    Ok(Aliases {
        at: Occurrence::new(file_of(workspace, position)?, span),
        must,
        may,
        created,
        complete: false,
        not_read: Default::default(),
    })
}

/// For a finding, the goals that fail. Else in the calculus, the derivation for the term there.
pub(crate) fn why(workspace: &mut Workspace, position: &Position) -> Result<Option<Vec<Explanation>>, Error> {
    if lowered(file_of(workspace, position)?).is_some() {
        settle(workspace)?;
    }
    let (found, file, point) =
        (find(workspace, position)?, file_of(workspace, position)?, (position.line, position.column));
    let (Some(lowered), Some((mut faults, _))) = (lowered(file), findings(&workspace.fluid, file)) else {
        return Ok(None);
    };
    let printer = workspace.fluid.printer(dialect(file), WIDTH);
    faults.retain(|(Finding { location: at, .. }, _)| {
        ((at.line, at.column)..(at.end_line, at.end_column)).contains(&point)
    });
    faults.sort_by(|a, b| (&a.0.location, &a.0.message).cmp(&(&b.0.location, &b.0.message)));
    if faults.is_empty() {
        let derive =
            |found: Found| Ok(vec![Derivations::new(workspace, &printer)?.explain(file, lowered, found.value)]);
        return found.filter(|found| found.dialect == Dialect::Calculus).map(derive).transpose();
    }
    let (mismatches, here) = (Mismatches::new(&workspace.fluid, &printer), Span::empty(offset_of(file, position)?));
    let explain = |(finding, goal): (Finding, Option<Value>)| {
        let lines = goal.map_or(finding.notes.clone(), |goal| {
            let ((path, reason), subtyping) = (mismatches.trace(goal), |goal| sides(&printer, goal).join(" <: "));
            let needs = path.into_iter().map(|premise| match topic(&printer, premise) {
                Some(topic) => format!("for {topic}, that needs {}", subtyping(premise.2)),
                None => format!("[{}] needs {}", premise.0.replace("either", "S-Either"), subtyping(premise.2)),
            });
            [format!("the goal is {}", subtyping(goal))].into_iter().chain(needs).chain(reason).collect()
        });
        let lines = if lines.is_empty() { vec![finding.message.clone()] } else { lines };
        let steps =
            lines.into_iter().map(|note| Step { location: finding.location.clone(), ..Step::new(file, here, note) });
        Explanation { steps: steps.collect(), claim: format!("{}: {}", finding.code, finding.message) }
    };
    Ok(Some(faults.into_iter().map(explain).collect()))
}
