//! `isopath eval`.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use isopath_frontends::dot::{self, eval};
use isopath_frontends::fluid::calculus;
use isopath_frontends::{Failure as Stop, Text, refined};
use isopath_vocabulary::dot::Terms;
use isopath_vocabulary::fluid::Types;
use isopath_vocabulary::refined::Logic;

use super::progress::Spinner;
use super::{FOUND_ERRORS, Failure};
use crate::answers::Error;
use crate::checkers::refined::deeply;
use crate::output::printable;
use crate::project::{CALCULI, Language, Progress};

/// Returns the exit status.
pub(super) fn run(path: &Path, language: Option<Language>, max_steps: u64) -> Result<u8, Failure> {
    let language = language.or_else(|| Language::of(path)).filter(|it| it.is_calculus());
    let language = language.ok_or_else(|| Error::path(path, format!("only a calculus is evaluated ({CALCULI})")))?;
    let text = Text::read(path).map_err(|error| Error::path(path, error))?;
    let (terms, types) = (Terms::new(Arc::default()), Types::new(Arc::default()));
    let spinner = Spinner::start(Progress::default());
    let result = match crate::checkers::dot::calculus(language) {
        Some(calculus) => dot::parse(text.as_str(), calculus, 0, &terms)
            .map(|tree| eval::run(&tree, terms.store(), max_steps).map(|outcome| outcome.to_string())),
        None if language == Language::Dref => deeply(|| {
            let logic = Logic::new(Arc::default());
            refined::parse(text.as_str(), &logic).map(|program| refined::eval::run(&program, &logic, max_steps))
        })?,
        None => calculus::parse(text.as_str(), &types).map(|tree| calculus::eval::run(&tree, &types, max_steps)),
    };
    drop(spinner);
    let (span, cause) = match result {
        Ok(Ok(outcome)) => return Ok(writeln!(io::stdout(), "{}", printable(&outcome)).map(|()| 0)?),
        Ok(Err(Stop::OutOfSteps)) => {
            let cause = format!("no result after {max_steps} steps; if it does end, raise --max-steps");
            return Err(Error::path(path, cause).into());
        }
        Ok(Err(Stop::Stuck(span, cause))) => (span, format!("evaluation is stuck: {cause}")),
        Ok(Err(Stop::TooLarge(span, what))) => (span, format!("{what} is too large")),
        Err(problem) => (problem.span, problem.message),
    };
    let at = text.position(span.start);
    writeln!(io::stderr(), "error: {}", printable(&format!("{}:{}:{}: {cause}", path.display(), at.line, at.column)))?;
    Ok(FOUND_ERRORS)
}
