//! The DOT family: πDOT, pDOT and DOT.

mod derivation;
mod findings;
mod questions;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock, Weak};

use dashmap::DashMap;
use isopath_engine::{Program, Store};
use isopath_frontends::Problem;
use isopath_frontends::dot::lower::Lowered;
use isopath_frontends::dot::{self, Calculus, Earlier};
use isopath_frontends::script::Output;
use isopath_vocabulary::dot::Terms;

use super::checker::{Checker, TypedLanguage};
use super::typing::{Typing, compiled};
use crate::project::{File, Language};

pub(crate) struct Dot {
    store: Arc<Store>,
    terms: Terms,
    rules: OnceLock<Program>,
    /// The last text that parsed of each file. An edit saves work with it, and gets the same result.
    last_parsed: DashMap<PathBuf, (String, Weak<Lowered>)>,
}

struct DotChecker {
    language: Arc<Dot>,
    typing: Typing,
}

pub(crate) fn calculus(language: Language) -> Option<Calculus> {
    match language {
        Language::Pidot => Some(Calculus::PiDot),
        Language::Pdot => Some(Calculus::PDot),
        Language::Dotc => Some(Calculus::Dot),
        _ => None,
    }
}

fn lowered(file: &File) -> Option<&Lowered> {
    file.notes().typed::<Arc<Lowered>>().map(Arc::as_ref)
}

impl Dot {
    pub fn new(store: Arc<Store>) -> Self {
        Self { terms: Terms::new(store.clone()), store, rules: OnceLock::new(), last_parsed: DashMap::new() }
    }

    fn rules(&self) -> &Program {
        compiled(&self.rules, || isopath_rules::dot::compile(&isopath_rules::dot::files(), self.store.clone()))
    }
}

impl TypedLanguage for Dot {
    fn speaks(&self, language: Language) -> bool {
        calculus(language).is_some()
    }

    fn lower(&self, language: Language, path: &Path, output: &mut Output) -> Result<(), Problem> {
        let (text, terms) = (output.notes.text.as_str(), &self.terms);
        let earlier = self.last_parsed.get(path).and_then(|last| Some((last.0.clone(), last.1.upgrade()?)));
        let tree = match (&earlier, calculus(language)) {
            (Some((old, lowered)), _) => dot::parse_again(text, Earlier { text: old, tree: &lowered.tree }, terms)?,
            (None, Some(calculus)) => dot::parse(text, calculus, terms.store().symbol(&path.to_string_lossy()), terms)?,
            (None, None) => return Ok(()),
        };
        let lowered = Arc::new(dot::lower::lower(tree, earlier.as_ref().map(|it| &*it.1), terms, self.rules()));
        self.last_parsed.insert(path.to_owned(), (text.to_owned(), Arc::downgrade(&lowered)));
        output.notes.typed = Some(Box::new(lowered));
        Ok(())
    }

    fn checker(self: Arc<Self>) -> Box<dyn Checker> {
        Box::new(DotChecker { language: self, typing: Typing::default() })
    }
}
