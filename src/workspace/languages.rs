//! Picks the frontend for each file, and holds the rules of the typed languages.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock, Weak};

use clap::ValueEnum;
use dashmap::DashMap;
use isopath_engine::sources::{Frontend, Linked, Lowered, Reader, Request};
use isopath_engine::{Program, Store};
use isopath_frontends::dot::{self, Calculus, Earlier};
use isopath_frontends::script::notes::Notes;
use isopath_frontends::script::{Annotated, Marker, Scripts, is_script};
use isopath_frontends::{Problem, ProblemKind, Text, fluid, refined};
use isopath_vocabulary::dot::Terms;
use isopath_vocabulary::fluid::Types;
use isopath_vocabulary::refined::Logic;




pub(crate) struct Languages {
    pub scripts: Scripts,
    pub terms: Terms,
    pub types: Types,
    pub logic: Logic,
    /// Where else `#use` looks.
    pub includes: Vec<PathBuf>,
    /// The language that the user gave, and the entries that it is for.
    pub forced: Option<(Language, BTreeSet<PathBuf>)>,
    /// The last text that parsed of each file of the DOT family. An edit saves work with it, and gets the same result.
    last_parsed: DashMap<PathBuf, Weak<Notes>>,
    /// Each is compiled when the first file needs it.
    dot_rules: OnceLock<Program>,
    fluid_inputs: OnceLock<Program>,
    fluid_rules: OnceLock<Program>,
    refined_rules: OnceLock<Program>,
}

impl Languages {
    pub fn new(scripts: Scripts, store: Arc<Store>) -> Self {
        let (includes, forced, last_parsed, dot_rules, fluid_inputs, fluid_rules, refined_rules) = Default::default();
        let (terms, types, logic) = (Terms::new(store.clone()), Types::new(store.clone()), Logic::new(store));
        Self {
            scripts,
            terms,
            types,
            logic,
            includes,
            forced,
            last_parsed,
            dot_rules,
            fluid_inputs,
            fluid_rules,
            refined_rules,
        }
    }

    /// `None` for a script whose first line decides.
    pub fn of(&self, path: &Path) -> Option<Language> {
        let forced = self.forced.as_ref().filter(|(_, entries)| entries.contains(path)).map(|it| it.0);
        // Only `#use` leads to such a file.
        let is_library = path.extension().is_some_and(|extension| extension == "ml");
        forced.or_else(|| Language::of(path)).or(is_library.then_some(Language::Dref))
    }

    pub fn dot_rules(&self) -> &Program {
        let compile = || isopath_rules::dot::compile(&isopath_rules::dot::files(), self.types.shared_store());
        self.dot_rules.get_or_init(|| compile().unwrap_or_else(|error| panic!("{error}")))
    }

    pub fn fluid_rules(&self) -> &Program {
        self.fluid_rules.get_or_init(|| self.compile_fluid(usize::MAX))
    }

    pub fn refined_rules(&self) -> &Program {
        let compile = || isopath_rules::refined::compile(&isopath_rules::refined::files(), &self.logic);
        self.refined_rules.get_or_init(|| compile().unwrap_or_else(|error| panic!("{error}")))
    }

    /// The input relations alone, under the same ids.
    fn fluid_inputs(&self) -> &Program {
        self.fluid_inputs.get_or_init(|| self.compile_fluid(1))
    }

    fn compile_fluid(&self, count: usize) -> Program {
        let files = Vec::from_iter(isopath_rules::fluid::files().into_iter().take(count));
        isopath_rules::fluid::compile(&files, &self.types).unwrap_or_else(|error| panic!("{error}"))
    }

    fn lower_dot(&self, path: &Path, text: &str, calculus: Calculus) -> Result<dot::lower::Lowered, Problem> {
        let notes = self.last_parsed.get(path).and_then(|notes| notes.upgrade());
        let earlier = notes.as_ref().and_then(|notes| Some((notes.text.as_str(), notes.dot.as_ref()?)));
        let tree = match earlier {
            Some((old, lowered)) => dot::parse_again(text, Earlier { text: old, tree: &lowered.tree }, &self.terms),
            None => dot::parse(text, calculus, self.terms.store().symbol(&path.to_string_lossy()), &self.terms),
        };
        Ok(dot::lower::lower(tree?, earlier.map(|(_, lowered)| lowered), &self.terms, self.dot_rules()))
    }

    fn lower_program(&self, path: &Path, language: Language, notes: &mut Notes) -> Result<(), Problem> {
        let text = notes.text.as_str();
        if language == Language::Dref {
            notes.refined = Some(refined::parse(text, &self.logic)?);
            return Ok(());
        }
        if let Some(calculus) = language.dot() {
            notes.dot = Some(self.lower_dot(path, text, calculus)?);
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
        let (Some(language), Ok(bytes)) = (language.filter(|it| it.marker().is_none()), bytes) else {
            let (types, logic, forced) = (&self.types, &self.logic, language.and_then(Language::marker));
            return self.scripts.lower(
                path,
                bytes,
                &Annotated { types, program: &|| self.fluid_inputs(), logic, forced },
            );
        };
        let lowered = Text::of_source(bytes).and_then(|text| {
            notes.text = text;
            self.lower_program(path, language, &mut notes)
        });
        notes.problems.extend(lowered.err());
        notes.text.blame_if_binary(&mut notes.problems);
        let is_broken = notes.problems.iter().any(|problem| problem.kind == ProblemKind::Syntax);
        let requests = notes.refined.iter().flat_map(refined::Program::requests).collect();
        let notes = Arc::new(notes);
        if notes.dot.is_some() {
            self.last_parsed.insert(path.to_owned(), Arc::downgrade(&notes));
        }
        Lowered { facts: Arc::default(), requests, is_broken, notes }
    }

    fn link(&self, path: &Path, requests: &[Request], reader: &Reader) -> Linked {
        let imports = requests.iter().take_while(|request| request.kind != refined::USE).count();
        let mut linked = self.scripts.link(path, &requests[..imports], reader);
        for (index, request) in requests.iter().enumerate().skip(imports) {
            match refined::find_library(path, &request.specifier, &self.includes, reader) {
                Some(library) => linked.files.push((index, library)),
                None => {
                    linked.failures.push((index, "there is no such file; say where it is with --include".to_owned()))
                }
            }
        }
        linked
    }
}
