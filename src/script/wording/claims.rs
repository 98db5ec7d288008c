//! The first line of an error or a warning, and the place that it marks.

use isopath_frontends::Span;
use isopath_frontends::script::Site;

use crate::project::File;

pub(super) const CLASS: &str = "a class";

pub(super) struct Claim<'a> {
    pub file: &'a File,
    pub site: &'a Site,
    /// The access that is to blame, and the property that it names.
    pub cause: &'a Site,
    pub name: &'a str,
    /// `None` for an error.
    pub ground: Option<&'a str>,
    /// The values that make it throw, in words.
    pub culprits: String,
    /// What may be meant, to go at the end.
    pub hint: String,
}

impl Claim<'_> {
    pub fn message(&self, code: &str) -> (String, Span) {
        let Claim { site, cause, name, ground, hint, .. } = self;
        let (operand, value) = (self.quoted(site.operand), self.value());
        let member = if site.member.is_empty() { site.operand } else { site.member };
        let path = self.quoted(Span::new(site.span.start.min(member.start), member.end));
        match (code, *ground) {
            ("missing-property", _) => {
                let span = if site.span.contains_inclusive(cause.span) { cause.member } else { site.operand };
                (format!("{} has no property `{name}`{hint}", self.quoted(cause.operand)), span)
            }
            ("missing-export", _) => (format!("{} does not export `{name}`{hint}", self.quoted(site.span)), member),
            ("undefined-name", _) => (format!("{operand} is not defined{hint}"), site.span),
            ("const-assignment", _) => (format!("cannot assign to {operand}: it is a constant"), site.span),
            ("uninitialized", None) => (format!("{operand} is used before it is initialised"), site.span),
            ("uninitialized", Some("cycle")) => {
                (format!("{path} is not set yet, because of a circular import"), member)
            }
            ("uninitialized", _) => (format!("{operand} may be used before it is initialised"), site.span),
            ("not-iterable", _) => (format!("cannot iterate over {operand}: it {value}"), site.operand),
            (_, Some("this")) => (format!("cannot access `{name}`: the method is called without its `this`"), member),
            ("not-callable", _) if site.member.is_empty() => (format!("{operand} {value}, {}", self.wanted()), member),
            ("not-callable", _) => (format!("{path} {value}, not a function"), member),
            _ => (format!("cannot access `{name}`: {operand} {value}"), member),
        }
    }

    fn quoted(&self, span: Span) -> String {
        format!("`{}`", self.file.excerpt(span))
    }

    fn value(&self) -> String {
        match self.ground {
            None => format!("is {}", self.culprits),
            Some("nothing" | "member") => "may be undefined".to_owned(),
            Some(_) => "may be null or undefined".to_owned(),
        }
    }

    fn wanted(&self) -> &'static str {
        match self
            .file
            .notes()
            .source(Span::new(self.site.span.start.min(self.site.operand.start), self.site.operand.start))
        {
            before if before.starts_with("new") => "not a constructor",
            _ if self.culprits == CLASS => "which needs `new`",
            _ => "not a function",
        }
    }
}
