//! `isopath eval`.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use isopath_frontends::Text;
use isopath_frontends::dot::{self, Calculus, eval};
use isopath_frontends::script::MAX_FILE_BYTES;
use isopath_vocabulary::dot::Terms;

use super::{FOUND_ERRORS, Failure, printable};
use crate::Error;

/// Returns the exit status.
pub(super) fn run(path: &Path, max_steps: u64) -> Result<u8, Failure> {
    let calculus =
        Calculus::of(path).ok_or_else(|| Error::path(path, "only a calculus is evaluated (.pidot .pdot .dotc)"))?;
    let text = Text::decode(&std::fs::read(path).map_err(|error| Error::path(path, error))?);
    if text.as_str().len() > MAX_FILE_BYTES {
        return Err(Error::path(path, "the file is larger than 256 MiB").into());
    }
    let terms = Terms::new(Arc::default());
    let tree = dot::parse(text.as_str(), calculus, 0, &terms);
    let (span, cause) = match tree.map(|tree| eval::run(&tree, terms.store(), max_steps)) {
        Ok(Ok(outcome)) => return Ok(writeln!(io::stdout(), "{}", printable(&outcome.to_string())).map(|()| 0)?),
        Ok(Err(eval::Failure::OutOfSteps)) => {
            return Err(Error::path(
                path,
                format!("no result after {max_steps} steps; if it does end, raise --max-steps"),
            )
            .into());
        }
        Ok(Err(eval::Failure::Stuck(span, cause))) => (span, format!("evaluation is stuck: {cause}")),
        Err(problem) => (problem.span, problem.message),
    };
    let at = text.position(span.start);
    writeln!(io::stderr(), "error: {}", printable(&format!("{}:{}:{}: {cause}", path.display(), at.line, at.column)))?;
    Ok(FOUND_ERRORS)
}
