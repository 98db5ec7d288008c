use std::ops::Range;
use std::path::PathBuf;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use isopath_engine::{RuleError, RunError};
use isopath_frontends::Problem;

use super::location::Position;

/// Why a job could not be done. A fault in the analysed code is a [`Finding`](crate::Finding) instead.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A path cannot be used as an entry.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Path {
        /// The path as it was given.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// A position names nothing that can be asked about.
    #[error("{position}: {cause}")]
    #[non_exhaustive]
    Position {
        /// The position as it was given.
        position: Position,
        /// What is there instead.
        cause: String,
    },
    /// A written type, a setting or a row is malformed, or a row that is asked about is not there.
    #[error("{0}")]
    Malformed(String),
    /// A user's rules or facts have a mistake. The text shows the place.
    #[error("{0}")]
    Rules(String),
    /// The analysis could not be started or finished.
    #[error("{0}")]
    Analysis(String),
    /// It does not fit in [the memory that it may take](crate::Options::max_memory).
    #[error("{0}")]
    Memory(String),
}

impl Error {
    pub(crate) fn rules(mistakes: RuleError) -> Error {
        Error::Rules(mistakes.to_string())
    }

    pub(crate) fn run(failure: RunError) -> Error {
        let setting = match failure {
            RunError::Diverged { .. } => "; if it does end, raise --max-rounds",
            RunError::TooManyRows(_) | RunError::TooMuchText(_) => "; if there is memory for more, raise --max-rows",
            RunError::OutOfMemory => return Error::Memory(format!("{failure}; if there is more, raise --max-memory")),
            _ => "",
        };
        Error::Analysis(format!("{failure}{setting}"))
    }

    pub(crate) fn path(path: impl Into<PathBuf>, cause: impl ToString) -> Error {
        let cause = cause.to_string();
        let cause = cause.split_once(" (os error").map_or(cause.clone(), |(cause, _)| cause.to_lowercase());
        Error::Path { path: path.into(), cause }
    }

    pub(crate) fn at(position: &Position, cause: impl Into<String>) -> Error {
        Error::Position { position: position.clone(), cause: cause.into() }
    }

    /// It shows `span` in the user's `text`.
    pub(crate) fn malformed(name: &str, text: &str, span: Range<usize>, cause: &str) -> Error {
        let snippet = Snippet::source(text).path(name).annotation(AnnotationKind::Primary.span(span));
        Error::Malformed(Renderer::plain().render(&[Level::ERROR.no_name().primary_title(cause).element(snippet)]))
    }

    pub(crate) fn in_type(written: &str, Problem { span, message, .. }: Problem) -> Error {
        Error::malformed("TYPE", written, span.start as usize..span.end as usize, &message)
    }

    pub(crate) fn analysis(cause: impl ToString) -> Error {
        Error::Analysis(cause.to_string())
    }
}
