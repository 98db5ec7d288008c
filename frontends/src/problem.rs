//! What a frontend finds wrong with a file, in any language.

use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProblemKind {
    Syntax,
    Limit,
    Unreadable,
    IllFormed,
    Annotation,
    /// A construct that a typed checker refuses.
    Unchecked,
    /// What a typed checker takes on trust.
    Assumed,
    Uninitialized,
    Constant,
}

impl ProblemKind {
    /// Whether it keeps the file from being analysed.
    pub fn is_fatal(self) -> bool {
        matches!(self, ProblemKind::Syntax | ProblemKind::Limit | ProblemKind::Unreadable)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub kind: ProblemKind,
    pub message: String,
    pub span: Span,
}

impl Problem {
    pub(crate) fn new(kind: ProblemKind, span: Span, message: impl Into<String>) -> Problem {
        Problem { kind, message: message.into(), span }
    }

    pub(crate) fn syntax(span: Span, message: impl Into<String>) -> Problem {
        Problem::new(ProblemKind::Syntax, span, message)
    }

    pub(crate) fn too_deep(span: Span, limit: usize) -> Problem {
        Problem::limit(span, format!("this is nested more than {limit} deep"))
    }

    pub fn limit(span: Span, message: impl Into<String>) -> Problem {
        Problem::new(ProblemKind::Limit, span, message)
    }
}

/// Why running a program of a calculus gave no value.
#[derive(Debug, PartialEq, Eq)]
pub enum Failure {
    Stuck(Span, String),
    OutOfSteps,
    /// What is too large to compute.
    TooLarge(Span, &'static str),
}
