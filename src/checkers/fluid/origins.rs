//! Where the two types of a mismatch come from.

use isopath_engine::Value;
use isopath_frontends::fluid::Lowered;
use isopath_vocabulary::fluid::{Form, Types};

use crate::project::File;

pub(super) struct Origins<'a> {
    pub types: &'a Types,
    pub file: &'a File,
    pub lowered: &'a Lowered,
}

impl Origins<'_> {
    pub fn form(&self, term: Value) -> Form {
        Form::of(self.types.items(term)[2], self.types.store())
    }

    /// The string that a term is, as those for fields that are not set are.
    pub fn literal(&self, term: Value) -> &str {
        if let Form::Known(ty) = self.form(term) { self.types.literal(ty).unwrap_or_default() } else { "" }
    }

    pub fn source(&self, term: Value) -> Option<String> {
        self.lowered.sites.get(&term).map(|&span| self.file.excerpt(span))
    }

    /// The line of the declaration that a variable's use goes back to, past what tests have shown.
    fn declaration(&self, mut term: Value) -> Option<u32> {
        loop {
            term = match self.form(term) {
                Form::Use(name) if self.types.spelling(name) != "if" => {
                    return Some(self.file.locate(*self.lowered.sites.get(self.lowered.bound.get(&name)?)?).line);
                }
                Form::Use(name) => *self.lowered.bound.get(&name)?,
                Form::Keep(inner, ..)
                | Form::Assigned(inner, _)
                | Form::Choice(inner, _)
                | Form::Recalled(_, inner, _) => inner,
                Form::Made(inner, ..)
                | Form::Arrayed(inner, _)
                | Form::Tagged(inner, ..)
                | Form::Holding(inner, ..) => inner,
                _ => return None,
            };
        }
    }

    /// `sources` are the terms that say what the site must be.
    pub fn notes(&self, site: Value, sources: &[Value]) -> Vec<String> {
        let written = |term| self.lowered.expectations.get(&term).map(|&span| self.file.locate(span).line);
        let expected = |&source: &Value| {
            let (name, line) = (self.source(source)?, self.declaration(source));
            Some(match (self.form(source), written(source)) {
                (Form::Lambda(..), line) => format!("the function's result is written on line {}", line?),
                _ => format!(
                    "the expected type comes from `{name}`{}",
                    line.map_or(String::new(), |it| format!(", declared on line {it}"))
                ),
            })
        };
        let expected = written(site)
            .map(|line| format!("the expected type is written on line {line}"))
            .or_else(|| sources.iter().filter_map(expected).min());
        let found = self
            .declaration(site)
            .zip(self.source(site))
            .filter(|it| it.1.chars().all(|it| it.is_alphanumeric() || "_$".contains(it)));
        expected
            .into_iter()
            .chain(found.map(|(line, name)| format!("`{name}` has its type from line {line}")))
            .collect()
    }
}
