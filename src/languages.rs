//! Picks the frontend for each file, and holds the rules of the typed languages.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use clap::ValueEnum;
use isopath_engine::sources::{Frontend, Linked, Lowered, Reader, Request};
use isopath_engine::{Program, Store};
use isopath_frontends::dot::{self, Calculus};
use isopath_frontends::script::notes::{Notes, Problem, ProblemKind, Span};
use isopath_frontends::script::{Annotated, MAX_FILE_BYTES, Scripts, is_script};
use isopath_frontends::{Text, fluid};
use isopath_vocabulary::dot::Terms;
use isopath_vocabulary::fluid::Types;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Language {
    /// JavaScript or TypeScript, whatever its first line says
    Js,
    /// JavaScript with the annotations of Fluid Object Types
    FluidJs,
    Fluid,
    Pidot,
    Pdot,
    Dotc,
}

impl Language {
    /// That of a calculus, from a file's extension.
    pub fn of(path: &Path) -> Option<Language> {
        let language = Language::from_str(path.extension()?.to_str()?, false).ok();
        language.filter(|language| !matches!(language, Language::Js | Language::FluidJs))
    }

    pub fn dot(self) -> Option<Calculus> {
        match self {
            Language::Pidot => Some(Calculus::PiDot),
            Language::Pdot => Some(Calculus::PDot),
            Language::Dotc => Some(Calculus::Dot),
            _ => None,
        }
    }
}

/// Whether a file is named as one in any language that is analysed.
pub(crate) fn is_source(path: &Path) -> bool {
    is_script(path) || Language::of(path).is_some()
}

pub(crate) struct Languages {
    pub scripts: Scripts,
    pub terms: Terms,
    pub types: Types,
    /// The language that the user gave, and the entries that it is for.
    pub forced: Option<(Language, BTreeSet<PathBuf>)>,
    /// Each is compiled when the first file needs it.
    dot_rules: OnceLock<Program>,
    fluid_inputs: OnceLock<Program>,
    fluid_rules: OnceLock<Program>,
}

impl Languages {
    pub fn new(scripts: Scripts, store: Arc<Store>) -> Self {
        let (forced, dot_rules, fluid_inputs, fluid_rules) = Default::default();
        let (terms, types) = (Terms::new(store.clone()), Types::new(store));
        Self { scripts, terms, types, forced, dot_rules, fluid_inputs, fluid_rules }
    }

    /// `None` for a script whose first line decides.
    pub fn of(&self, path: &Path) -> Option<Language> {
        self.forced.as_ref().filter(|(_, entries)| entries.contains(path)).map(|it| it.0).or_else(|| Language::of(path))
    }

    pub fn dot_rules(&self) -> &Program {
        let compile = || isopath_rules::dot::compile(&isopath_rules::dot::files(), self.types.shared_store());
        self.dot_rules.get_or_init(|| compile().unwrap_or_else(|error| panic!("{error}")))
    }

    pub fn fluid_rules(&self) -> &Program {
        self.fluid_rules.get_or_init(|| self.compile_fluid(usize::MAX))
    }

    /// The input relations alone, under the same ids.
    fn fluid_inputs(&self) -> &Program {
        self.fluid_inputs.get_or_init(|| self.compile_fluid(1))
    }

    fn compile_fluid(&self, count: usize) -> Program {
        let files = Vec::from_iter(isopath_rules::fluid::files().into_iter().take(count));
        isopath_rules::fluid::compile(&files, &self.types).unwrap_or_else(|error| panic!("{error}"))
    }

    fn lower_program(&self, path: &Path, calculus: Option<Calculus>, notes: &mut Notes) -> Result<(), Problem> {
        let text = notes.text.as_str();
        if text.len() > MAX_FILE_BYTES {
            let message = "the file is larger than 256 MiB".to_owned();
            return Err(Problem { kind: ProblemKind::Limit, message, span: Span::default() });
        }
        if let Some(calculus) = calculus {
            let tree = dot::parse(text, calculus, self.terms.store().symbol(&path.to_string_lossy()), &self.terms)?;
            notes.dot = Some(dot::lower::lower(tree, &self.terms, self.dot_rules()));
            return Ok(());
        }
        let (lowered, problems) =
            fluid::calculus::lower(text, self.scripts.module(path), &self.types, self.fluid_inputs())?;
        (notes.fluid, notes.problems) = (Some(lowered), problems);
        Ok(())
    }
}

impl Frontend for Languages {
    fn lower(&self, path: &Path, bytes: Result<&Arc<[u8]>, &str>) -> Lowered {
        let (language, mut notes) = (self.of(path), Notes::default());
        let (Some(language), Ok(bytes)) =
            (language.filter(|it| !matches!(it, Language::Js | Language::FluidJs)), bytes)
        else {
            let is_forced = language.map(|language| language == Language::FluidJs);
            return self.scripts.lower(
                path,
                bytes,
                &Annotated { types: &self.types, program: &|| self.fluid_inputs(), is_forced },
            );
        };
        notes.text = Text::decode(bytes);
        let failure = self.lower_program(path, language.dot(), &mut notes).err();
        notes.problems.extend(failure);
        let is_broken = notes.problems.iter().any(|problem| problem.kind == ProblemKind::Syntax);
        Lowered { facts: Arc::default(), requests: Vec::new(), is_broken, notes: Arc::new(notes) }
    }

    fn link(&self, path: &Path, requests: &[Request], reader: &Reader) -> Linked {
        self.scripts.link(path, requests, reader)
    }
}
