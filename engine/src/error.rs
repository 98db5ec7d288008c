use std::borrow::Cow;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// More mistakes than this are counted, and not shown.
const MAX_SHOWN: usize = 20;

/// The name and text of a rule file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuleFile {
    pub name: Cow<'static, str>,
    pub text: Cow<'static, str>,
}

/// A byte range in one of a program's files, and the line that it starts on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    pub file: usize,
    pub start: usize,
    pub end: usize,
    pub line: usize,
}

impl Span {
    /// A macro may bring together tokens from anywhere, and then only the first counts.
    pub fn to(self, last: Span) -> Span {
        if last.file == self.file && last.end >= self.end { Span { end: last.end, ..self } } else { self }
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    pub fn text(self, files: &[RuleFile]) -> &str {
        &files[self.file].text[self.range()]
    }

    /// `file:line`
    pub fn place(self, files: &[RuleFile]) -> String {
        format!("{}:{}", files[self.file].name, self.line)
    }

    /// The name of a rule that starts here: that in the nearest comment `// [name]` above it, with no blank line between.
    pub fn rule_name(self, files: &[RuleFile]) -> Option<&str> {
        let above = files[self.file].text.get(..=self.start)?.lines().rev().map(str::trim);
        above.take_while(|line| !line.is_empty()).find_map(|line| Some(line.strip_prefix("// [")?.split_once(']')?.0))
    }

    pub fn mistake(self, cause: impl Into<String>) -> Mistake {
        Mistake { span: self, cause: cause.into() }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

pub(crate) type Checked<T> = Result<T, Mistake>;

/// An error or a warning, before it is rendered.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mistake {
    span: Span,
    cause: String,
}

impl Mistake {
    /// The cause above the marked line.
    pub fn render(&self, files: &[RuleFile]) -> String {
        let file = &files[self.span.file];
        let snippet = Snippet::source(file.text.as_ref())
            .path(file.name.as_ref())
            .annotation(AnnotationKind::Primary.span(self.span.range()));
        Renderer::plain().render(&[Level::ERROR.no_name().primary_title(&self.cause).element(snippet)])
    }
}

/// Renders mistakes in order of place, each once.
pub(crate) fn render_all(mistakes: &mut Vec<Mistake>, files: &[RuleFile]) -> Vec<String> {
    mistakes.sort();
    mistakes.dedup();
    let rest = mistakes.len().saturating_sub(MAX_SHOWN);
    let shown = mistakes.iter().take(MAX_SHOWN).map(|mistake| mistake.render(files));
    shown.chain((rest > 0).then(|| format!("and {rest} more"))).collect()
}

/// The mistakes in a program. The fields are those of the first.
#[derive(Debug, thiserror::Error)]
#[error("{rendered}")]
pub struct RuleError {
    pub file: String,
    pub line: usize,
    pub cause: String,
    rendered: String,
}

impl RuleError {
    /// There must be at least one mistake.
    pub(crate) fn new(mut mistakes: Vec<Mistake>, files: &[RuleFile]) -> RuleError {
        let rendered = render_all(&mut mistakes, files).join("\n\nerror: ");
        let Mistake { span, cause } = mistakes.swap_remove(0);
        RuleError { file: files[span.file].name.to_string(), line: span.line, cause, rendered }
    }
}

/// Why a dataflow gave no result. It gives none afterwards either.
#[derive(Clone, Debug, thiserror::Error)]
pub enum RunError {
    #[error("`{relation}` was still growing after {rounds} rounds")]
    Diverged { relation: String, rounds: u32 },
    #[error("the rules derived more than {0} rows in one step")]
    TooManyRows(u64),
    #[error("the rules made more than {0} bytes of text in one step")]
    TooMuchText(u64),
    #[error("{place}: this rule must carry {columns} values at once, and the most is {most}")]
    TooWide { place: String, columns: usize, most: usize },
    #[error("the rules derived more rows than fit in memory")]
    OutOfMemory,
    #[error("the changes took more work than their budget")]
    OverBudget,
    #[error("the dataflow's workers stopped: {0}")]
    Workers(String),
    #[error("{0}")]
    Peer(String),
    #[error("a dataflow that keeps no history takes one set of changes")]
    Finished,
}
