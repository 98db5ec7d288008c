//! What `--lang`, an extension or a first line says that a file is written in.

use std::path::Path;

use clap::ValueEnum;
use isopath_frontends::script::has_extension;
use isopath_frontends::{LANGUAGES, is_script};

pub(crate) const CALCULI: &str = ".pidot .pdot .dotc .fluid .dref";

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Language {
    /// JavaScript or TypeScript, whatever its first line says
    Js,
    /// JavaScript with the annotations of Fluid Object Types
    FluidJs,
    /// Dependent JavaScript
    Djs,
    /// The calculus of Fluid Object Types
    Fluid,
    /// System D and System !D
    Dref,
    /// πDOT
    Pidot,
    /// pDOT
    Pdot,
    /// DOT
    Dotc,
}

impl Language {
    /// That of a calculus, from a file's extension.
    pub fn of(path: &Path) -> Option<Language> {
        Language::from_str(path.extension()?.to_str()?, false).ok().filter(|language| language.is_calculus())
    }

    /// From a script's first line, or the one after its `#!`.
    pub fn marked_in(text: &str) -> Option<Language> {
        let first = text.split(['\n', '\r']).find(|line| !line.starts_with("#!") && !line.is_empty())?.trim_start();
        let comment = first.strip_prefix("//").or_else(|| first.strip_prefix("/*"))?;
        match comment.split([' ', '\t', '*']).find(|word| !word.is_empty())? {
            "@fluid" => Some(Language::FluidJs),
            "@djs" => Some(Language::Djs),
            _ => None,
        }
    }

    pub fn is_calculus(self) -> bool {
        !matches!(self, Language::Js | Language::FluidJs | Language::Djs)
    }
}

/// Whether a file is named as one in any language that is analysed.
pub(crate) fn is_source(path: &Path) -> bool {
    is_script(path) || Language::of(path).is_some()
}

/// Whether a file may hold code that runs with the scripts, in a language that is not read.
pub(crate) fn is_foreign(path: &Path) -> bool {
    LANGUAGES.iter().any(|language| has_extension(path, language.foreign_extensions()))
}
