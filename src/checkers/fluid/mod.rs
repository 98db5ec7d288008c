//! Fluid Object Types: `.fluid` programs, annotated scripts, and subtyping for the types that are inferred.

mod derivation;
mod findings;
mod imports;
mod inferred;
mod mismatch;
mod origins;
mod questions;

use std::path::Path;
use std::sync::{Arc, OnceLock};

use isopath_engine::{Changes, Program, Store, Value};
use isopath_frontends::Problem;
use isopath_frontends::fluid::print::Printer;
use isopath_frontends::fluid::{self, Dialect, Import, Library, Lowered};
use isopath_frontends::script::Output;
use isopath_vocabulary::Id;
use isopath_vocabulary::fluid::Types;
use rustc_hash::FxHashMap;

use super::checker::{Checker, TypedLanguage};
use super::typing::{Typing, compiled};
use crate::answers::{Error, Location};
use crate::datalog::relation_named;
use crate::project::{File, Language, Platform};
use crate::script::Analysis;

pub(crate) struct Fluid {
    types: Types,
    platform: Arc<Platform>,
    /// The input relations alone, under the same ids as in `rules`.
    inputs: OnceLock<Program>,
    rules: OnceLock<Program>,
}

struct FluidChecker {
    language: Arc<Fluid>,
    library: OnceLock<Library>,
    typing: Typing,
    /// The facts of the library, once a script has needed them, and those that say what imports stand for.
    library_facts: Option<Changes>,
    links: Changes,
    oddities: FxHashMap<Id, Location>,
    /// The workspace's revision that `links` are for, unless an annotated file has changed since.
    linked_at: Option<u64>,
    /// How many annotated scripts there are.
    scripts: usize,
}

fn lowered(file: &File) -> Option<&Lowered> {
    file.notes().typed()
}

fn facts(file: &File) -> Option<&Changes> {
    lowered(file).map(|lowered| &lowered.facts)
}

fn dialect(file: &File) -> Dialect {
    if file.is_calculus() { Dialect::Calculus } else { Dialect::Script }
}

impl Fluid {
    pub fn new(store: Arc<Store>, platform: Arc<Platform>) -> Self {
        Self { types: Types::new(store), platform, inputs: OnceLock::new(), rules: OnceLock::new() }
    }

    fn inputs(&self) -> &Program {
        compiled(&self.inputs, || isopath_rules::fluid::compile(&isopath_rules::fluid::files()[..1], &self.types))
    }

    fn rules(&self) -> &Program {
        compiled(&self.rules, || isopath_rules::fluid::compile(&isopath_rules::fluid::files(), &self.types))
    }
}

impl TypedLanguage for Fluid {
    fn speaks(&self, language: Language) -> bool {
        matches!(language, Language::Fluid | Language::FluidJs)
    }

    fn lower(&self, language: Language, path: &Path, output: &mut Output) -> Result<(), Problem> {
        let (text, module) = (output.notes.text.as_str(), output.module);
        let lowered = match language {
            Language::Fluid => Some(fluid::calculus::lower(text, module, &self.types, self.inputs())?),
            _ => fluid::lower_script(path, text, module, &self.types, self.inputs()),
        };
        let Some((lowered, problems)) = lowered else { return Ok(()) };
        for request in lowered.imports.iter().map(Import::request) {
            output.requests.extend((!output.requests.contains(&request)).then_some(request));
        }
        (output.notes.typed, output.notes.problems) = (Some(Box::new(lowered) as _), problems);
        Ok(())
    }

    fn checker(self: Arc<Self>) -> Box<dyn Checker> {
        let (library, typing, library_facts, links, oddities, linked_at, scripts) = Default::default();
        Box::new(FluidChecker { language: self, library, typing, library_facts, links, oddities, linked_at, scripts })
    }
}

impl FluidChecker {
    fn types(&self) -> &Types {
        &self.language.types
    }

    fn library(&self) -> &Library {
        self.library.get_or_init(|| Library::new(self.types(), &self.language.platform.environment))
    }

    fn need_library(&mut self) {
        if self.library_facts.is_none() {
            self.library_facts = Some(self.library().facts(self.types()).changes(self.language.rules()));
            self.typing.replace(None, self.library_facts.as_ref());
        }
    }

    /// Makes the rows current.
    fn run(&mut self, analysis: &mut Analysis) -> Result<(), Error> {
        if self.scripts > 0 {
            self.need_library();
        }
        if self.linked_at != Some(analysis.revision) && (self.scripts > 0 || !self.links.is_empty()) {
            let links = imports::links(analysis, self.types())?.changes(self.language.rules());
            self.typing.replace(Some(&self.links), Some(&links));
            let oddities = imports::oddities(analysis);
            analysis.edited.extend(oddities.keys().chain(self.oddities.keys()));
            (self.links, self.oddities, self.linked_at) = (links, oddities, Some(analysis.revision));
        }
        let Analysis { files, options, edited, .. } = analysis;
        let all = files.iter().filter_map(facts).chain(&self.library_facts).chain([&self.links]);
        if !self.typing.is_settled() && self.typing.settle(self.language.rules(), options, all)? {
            edited.extend(files.iter().filter(|file| lowered(file).is_some()).map(|file| file.module));
        }
        Ok(())
    }

    fn ask(&mut self, analysis: &mut Analysis, name: &str, value: Value) -> Result<(), Error> {
        self.typing.pose(relation_named(self.language.rules(), name), &[[value]]);
        self.run(analysis)
    }

    fn printer(&self, dialect: Dialect, width: usize) -> Printer<'_> {
        let variables = self.typing.rows("stands_for").into_iter().map(|[name, ty]| (name, ty)).collect();
        Printer { types: self.types(), dialect, variables, width }
    }
}
