//! Picks the frontend for each file. This is where a typed language is registered.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use isopath_engine::Store;
use isopath_engine::sources::{Frontend, Linked, Lowered, Reader, Request};
use isopath_frontends::js::{PLATFORM, is_json};
use isopath_frontends::script::models::is_model;
use isopath_frontends::script::{Output, Scripts, has_extension};
use isopath_frontends::{Text, language_of};
use isopath_vocabulary::{Ids, Schema};

use crate::answers::Error;
use crate::checkers::checker::TypedLanguage;
use crate::checkers::dot::Dot;
use crate::checkers::fluid::Fluid;
use crate::checkers::refined::Refined;
use crate::project::{Entries, Language, Options, Platform, real_path};

/// The part of a workspace that does not depend on its files, and that the projects of a batch share.
pub(crate) struct Languages {
    pub scripts: Scripts,
    pub(super) platform: Arc<Platform>,
    pub(super) typed: Vec<Arc<dyn TypedLanguage>>,
    /// The language that the user gave, and the entries that it is for.
    forced: Option<(Language, BTreeSet<PathBuf>)>,
}

impl Languages {
    /// `entries` are those that `--lang` is for.
    pub fn new(store: Arc<Store>, options: &Options, entries: &Entries) -> Result<Arc<Self>, Error> {
        let schema = Schema::of(isopath_rules::script_inputs(store.clone()).map_err(Error::analysis)?);
        let schema = schema.map_err(|name| Error::analysis(format!("the rules lack the relation `{name}`")))?;
        let platform = Arc::new(Platform::load(options)?);
        let model = (PLATFORM.into(), platform.environment.model().into());
        let scripts = Scripts::new(Ids::new(store.clone()), schema, Some(model));
        scripts.set_resolution(&options.resolution(&options.settings));
        let typed: Vec<Arc<dyn TypedLanguage>> = vec![
            Arc::new(Dot::new(store.clone())),
            Arc::new(Fluid::new(store.clone(), platform.clone())),
            Arc::new(Refined::new(store, options.includes.iter().map(|folder| real_path(folder)).collect())),
        ];
        let forced = options.language.map(|language| (language, entries.files.clone()));
        Ok(Arc::new(Self { scripts, platform, typed, forced }))
    }

    /// `None` for a script whose first line decides.
    pub(super) fn by_name(&self, path: &Path) -> Option<Language> {
        let forced = self.forced.as_ref().filter(|(_, entries)| entries.contains(path)).map(|it| it.0);
        // Only `#use` leads to such a file.
        forced.or_else(|| Language::of(path)).or(has_extension(path, &["ml"]).then_some(Language::Dref))
    }

    /// `None` for a plain script.
    pub(super) fn of(&self, path: &Path, text: &Text) -> Option<Language> {
        let is_code = !is_model(path) && !is_json(path) && !language_of(path).is_declaration_file(path);
        self.by_name(path).or_else(|| Language::marked_in(text.as_str())).filter(|it| is_code || it.is_calculus())
    }

    /// An index into `typed`.
    pub(super) fn speaker(&self, language: Language) -> Option<usize> {
        self.typed.iter().position(|typed| typed.speaks(language))
    }
}

impl Frontend for Languages {
    fn lower(&self, path: &Path, bytes: Result<&Arc<[u8]>, &str>) -> Lowered {
        let mut output = Output { module: self.scripts.module(path), ..Output::default() };
        match bytes.ok().filter(|_| self.by_name(path).is_some_and(Language::is_calculus)).map(|it| Text::of_source(it))
        {
            Some(Ok(text)) => output.notes.text = text,
            Some(Err(problem)) => output.notes.problems.push(problem),
            None => output = self.scripts.lower(language_of(path), path, bytes.map(|bytes| &**bytes)),
        }
        if !output.notes.problems.iter().any(|problem| problem.kind.is_fatal())
            && let Some(language) = self.of(path, &output.notes.text)
            && let Some(index) = self.speaker(language)
            && let Err(problem) = self.typed[index].lower(language, path, &mut output)
        {
            output.notes.problems.push(problem);
        }
        output.finish()
    }

    fn link(&self, path: &Path, requests: &[Request], reader: &Reader) -> Linked {
        // A typed language's own requests come last.
        let resolve = |request| self.typed.iter().find_map(|typed| typed.resolve(path, request, reader));
        let own = Vec::from_iter(requests.iter().rev().map_while(resolve));
        let imports = requests.len() - own.len();
        let mut linked = language_of(path).link(&self.scripts, path, &requests[..imports], reader);
        for (index, found) in (imports..).zip(own.into_iter().rev()) {
            match found {
                Ok(file) => linked.files.push((index, file)),
                Err(cause) => linked.failures.push((index, cause)),
            }
        }
        linked
    }
}
