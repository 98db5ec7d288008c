use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::RuleFile;

/// A byte range in one of a program's files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub file: usize,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    pub fn line(self, files: &[RuleFile]) -> usize {
        files[self.file].text.as_bytes()[..self.start].iter().filter(|&&byte| byte == b'\n').count() + 1
    }

    pub fn mistake(self, cause: impl Into<String>) -> Mistake {
        Mistake { span: self, cause: cause.into() }
    }
}

/// A [`RuleError`] before it is rendered.
#[derive(Debug)]
pub(crate) struct Mistake {
    span: Span,
    cause: String,
}

impl Mistake {
    pub fn render(self, files: &[RuleFile]) -> RuleError {
        let file = &files[self.span.file];
        let snippet = Snippet::source(file.text.as_ref())
            .path(file.name.as_ref())
            .annotation(AnnotationKind::Primary.span(self.span.range()));
        let rendered = Renderer::plain().render(&[Level::ERROR.no_name().primary_title(&self.cause).element(snippet)]);
        RuleError { file: file.name.to_string(), line: self.span.line(files), cause: self.cause, rendered }
    }
}

/// A mistake in a rule file. It displays as the cause above the marked line.
#[derive(Debug, thiserror::Error)]
#[error("{rendered}")]
pub struct RuleError {
    pub file: String,
    pub line: usize,
    pub cause: String,
    rendered: String,
}

/// Why a dataflow gave no result. It gives none afterwards either.
#[derive(Clone, Debug, thiserror::Error)]
pub enum RunError {
    #[error("`{relation}` was still growing after {rounds} rounds")]
    Diverged { relation: String, rounds: u32 },
    #[error("the rules derived more than {0} rows in one step")]
    TooManyRows(u64),
    #[error("the changes took more work than their budget")]
    OverBudget,
    #[error("the dataflow's workers stopped: {0}")]
    Workers(String),
    #[error("a dataflow that keeps no history takes one set of changes")]
    Finished,
}
