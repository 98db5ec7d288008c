//! `isopath.toml`.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use isopath_frontends::Text;
use isopath_frontends::script::{Host, Resolution};
use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::paths::{real_path, relative};
use crate::answers::{CODES, Error, Severity};

pub(crate) const FILE_NAME: &str = "isopath.toml";

/// How the packages that a program imports are read. Its own code is always read from source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Packages {
    /// From source, the nearest first, within a budget; past that, by their declarations
    #[default]
    Auto,
    /// All from source
    Source,
    /// By their declarations alone
    Types,
    /// Not at all
    None,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Written {
    entries: Vec<PathBuf>,
    idl: Vec<PathBuf>,
    packages: Packages,
    host: Option<Host>,
    conditions: Vec<String>,
    globals: Vec<String>,
    baseline: Option<PathBuf>,
    python: Option<bool>,
    #[serde(rename = "python-path")]
    python_path: Vec<PathBuf>,
    #[serde(alias = "aliases")]
    alias: BTreeMap<String, String>,
    #[serde(alias = "excludes")]
    exclude: Vec<Spanned<String>>,
    #[serde(alias = "severities")]
    severity: BTreeMap<Spanned<String>, Wanted>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Wanted {
    Error,
    Warning,
    Off,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    /// The file's real path, and its text.
    pub source: Option<(PathBuf, String)>,
    pub entries: Vec<PathBuf>,
    pub idl: Vec<PathBuf>,
    pub packages: Packages,
    pub resolution: Resolution,
    /// The names that a host defines, beside the usual ones.
    pub globals: Vec<String>,
    /// The file of the findings that are hidden, which need not exist.
    pub baseline: Option<PathBuf>,
    /// Whether a folder means its Python files too. If nothing is said, it does where it is a Python project.
    pub python: Option<bool>,
    /// Whether the user has said what language the files are in.
    pub takes_any_file: bool,
    excluded: Option<Gitignore>,
    severities: BTreeMap<String, Wanted>,
}

impl Settings {
    /// Reads `given`, or else the nearest file at or above `start` or the working directory, if there is one.
    pub fn find(given: Option<&Path>, start: Option<&Path>) -> Result<Settings, Error> {
        Settings::locate(given, start).map_or(Ok(Settings::default()), |file| Settings::read(&file))
    }

    pub(crate) fn locate(given: Option<&Path>, start: Option<&Path>) -> Option<PathBuf> {
        let start = real_path(start.unwrap_or(Path::new(".")));
        let nearest = || start.ancestors().map(|folder| folder.join(FILE_NAME)).find(|file| file.is_file());
        given.map(PathBuf::from).or_else(nearest)
    }

    pub fn read(file: &Path) -> Result<Settings, Error> {
        let text = Text::read(file).map_err(|error| Error::path(file, error))?;
        let file = real_path(file);
        let shown = relative(&file);
        let mistake =
            |span: Range<usize>, cause: &str| Error::malformed(&shown.to_string_lossy(), text.as_str(), span, cause);
        let written: Written = toml::from_str(text.as_str())
            .map_err(|error| mistake(error.span().unwrap_or_default(), error.message()))?;
        if let Some(code) = written.severity.keys().find(|code| !CODES.iter().any(|known| known.0 == code.get_ref())) {
            let known: Vec<_> = CODES.iter().map(|known| known.0).collect();
            return Err(mistake(code.span(), &format!("unknown code `{code}`, expected one of {}", known.join(", "))));
        }
        let folder = file.parent().unwrap_or(&file);
        let mut excluded = GitignoreBuilder::new(folder);
        for pattern in &written.exclude {
            excluded
                .add_line(None, pattern.get_ref().trim_start_matches("./"))
                .map_err(|error| mistake(pattern.span(), &error.to_string()))?;
        }
        let mut aliases = written.alias;
        let paths = aliases.values_mut().filter(|target| target.starts_with('.') || folder.join(&**target).exists());
        paths.for_each(|target| *target = real_path(&folder.join(&*target)).to_string_lossy().into_owned());
        let python_path = written.python_path.iter().map(|path| real_path(&folder.join(path))).collect();
        Ok(Settings {
            resolution: Resolution { host: written.host, conditions: written.conditions, aliases, python_path },
            source: Some((file.clone(), text.as_str().to_owned())),
            entries: written.entries.iter().map(|entry| shown.with_file_name(entry)).collect(),
            idl: written.idl.iter().map(|path| shown.with_file_name(path)).collect(),
            packages: written.packages,
            globals: written.globals,
            baseline: written.baseline.map(|path| folder.join(path)),
            python: written.python,
            takes_any_file: false,
            excluded: Some(excluded.build().map_err(|error| Error::path(&shown, error))?),
            severities: written.severity.into_iter().map(|(code, wanted)| (code.into_inner(), wanted)).collect(),
        })
    }

    /// What to analyse where no path is given.
    pub fn entries(&self) -> Vec<PathBuf> {
        if self.entries.is_empty() { vec![".".into()] } else { self.entries.clone() }
    }

    pub fn excludes(&self, path: &Path) -> bool {
        let rules = self.excluded.as_ref().filter(|rules| !rules.is_empty() && path.starts_with(rules.path()));
        rules.is_some_and(|rules| rules.matched_path_or_any_parents(path, path.is_dir()).is_ignore())
    }

    /// `None` if the code is off.
    pub fn severity(&self, code: &str, default: Severity) -> Option<Severity> {
        self.severities.get(code).map_or(Some(default), |wanted| match wanted {
            Wanted::Error => Some(Severity::Error),
            Wanted::Warning => Some(Severity::Warning),
            Wanted::Off => None,
        })
    }
}
