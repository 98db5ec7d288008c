//! The commands that give one answer and end.

use std::io::{self, Write};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use tracing::warn;

use super::arguments::{Common, Question};
use super::cache::{Cache, Observation, default_folder};
use super::progress::Spinner;
use super::{FOUND_ERRORS, Failure, depfile, stats};
use crate::answers::{Error, Position};
use crate::output::{Format, GraphFormat, aliases, callgraph, findings, printable, write_json};
use crate::project::{Baseline, Entries, Language, MANIFEST, Options, platform, real_path};
use crate::workspace::Workspace;

/// All that a run shows.
#[derive(Default, Serialize, Deserialize)]
struct Outcome {
    status: u8,
    answer: Vec<u8>,
    /// What goes to stderr, and is the same on every run: notes, and the counts of `--stats`.
    remarks: String,
    /// Which solver there is, and whether it works, is not in the cache's key.
    #[serde(skip)]
    rests_on_solver: bool,
}

pub(super) fn run(question: &Question, common: &Common, options: Options) -> Result<u8, Failure> {
    let scope = common.scope(paths(question));
    let asked = positions(question).iter().map(|position| real_path(&position.file)).collect();
    let options = Options { settings: scope.settings()?, incremental: false, asked, ..options };
    options.baseline()?;
    let spinner = Spinner::start(options.progress.clone());
    let entries = scope.entries(&options.settings)?;
    let mut inputs = if common.depfile.is_some() { settings_inputs(&options, &entries) } else { Vec::new() };

    let cache = cache(question, common, &options, &entries);
    let (observations, outcome) = match cache.as_ref().and_then(Cache::find::<Outcome>) {
        Some(found) => {
            drop(spinner);
            let _ = write!(io::stderr(), "{}", found.1.remarks);
            if common.stats {
                writeln!(io::stderr(), "{:<16}{:>12}", "cache", "hit")?;
            }
            found
        }
        None => {
            let wants_observations = cache.is_some() || common.depfile.is_some();
            let (observations, outcome) = analyse(question, entries, options, wants_observations, spinner)?;
            let kept =
                cache.filter(|_| !outcome.rests_on_solver).map_or(Ok(()), |cache| cache.keep(&observations, &outcome));
            // A home folder that cannot be written to is common, and no news.
            if let (Err(error), Some(folder)) = (kept, &common.cache_dir) {
                warn!("the answer was not cached: {}", Error::path(folder, error));
            }
            (observations, outcome)
        }
    };
    if let Some(file) = &common.depfile {
        inputs.extend(observations.into_iter().filter(|found| found.is_input).map(|found| found.path));
        depfile::write(file, common.depfile_target.as_deref(), inputs.into_iter().collect())?;
    }
    // The verdict stands even if nobody reads the whole answer.
    let mut out = io::stdout().lock();
    match out.write_all(&outcome.answer).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(outcome.status),
    }
}

fn positions(question: &Question) -> Vec<&Position> {
    match question {
        Question::Alias { first, second, .. } => [first].into_iter().chain(second).collect(),
        Question::Type { position, .. } => vec![position],
        Question::Check { .. } | Question::Callgraph { .. } => Vec::new(),
    }
}

fn paths(question: &Question) -> Vec<PathBuf> {
    match question {
        Question::Check { paths, .. } | Question::Callgraph { paths, .. } => paths.given.clone(),
        Question::Alias { within, .. } | Question::Type { within, .. } => {
            around(within.clone(), positions(question).into_iter())
        }
    }
}

fn cache(question: &Question, common: &Common, options: &Options, entries: &Entries) -> Option<Cache> {
    // Rules that are read from disk are not in the build's fingerprint.
    let is_wanted = !common.no_cache && !options.ignores_baseline && !common.profile && !cfg!(feature = "from-disk");
    let folder = common.cache_dir.clone().or_else(default_folder).filter(|_| is_wanted)?;
    let files: Vec<_> = positions(question).iter().map(|position| real_path(&position.file)).collect();
    let limits = (options.max_rows, options.max_memory, options.packages);
    let manner = (findings::is_coloured(), limits, common.stats.then_some(options.workers));
    let (languages, here) = ((options.language, &options.includes, &options.python_path), real_path(".".as_ref()));
    let settings = (platform::digests(options).ok()?, &options.settings.source, options.baseline().ok()?);
    let key = (question, files, settings, languages, entries.identity(), here, manner);
    Some(Cache::new(&folder, common.cache_size.saturating_mul(1 << 20), &format!("{key:?}")))
}

fn analyse(
    question: &Question,
    entries: Entries,
    options: Options,
    wants_observations: bool,
    spinner: Spinner,
) -> Result<(Vec<Observation>, Outcome), Failure> {
    // The process ends soon after, so the workspace is never freed.
    let workspace = Box::leak(Box::new(Workspace::with_entries(entries, options)?));
    let mut outcome = Outcome::default();
    let status = answer(question, workspace, &mut outcome.answer);
    drop(spinner);
    if status.is_ok() && !says_what_was_read(question) {
        outcome.remarks = printable(&workspace.not_read().notes());
        let _ = write!(io::stderr(), "{}", outcome.remarks);
    }
    if workspace.analysis().options.stats {
        outcome.remarks += &stats::counts(workspace);
    }
    stats::write(workspace)?;
    (outcome.status, outcome.rests_on_solver) = (status?, workspace.solver_queries().is_some());
    Ok((if wants_observations { observations(workspace) } else { Vec::new() }, outcome))
}

/// Whether the answer has a place for what was not read from source.
fn says_what_was_read(question: &Question) -> bool {
    matches!(
        question,
        Question::Check { .. }
            | Question::Callgraph { format: GraphFormat::Json, .. }
            | Question::Alias { second: None, format: Format::Json, .. }
    )
}

/// What decides which files are entries.
pub(super) fn settings_inputs(options: &Options, entries: &Entries) -> Vec<PathBuf> {
    let config = options.settings.source.iter().map(|(path, _)| path.clone());
    let idl = platform::files(options).into_iter().flatten().map(|path| real_path(&path));
    let baseline = options.baseline().ok().flatten().map(|baseline| baseline.path);
    config.chain(baseline).chain(idl).chain(entries.walked.iter().cloned()).chain(entries.ignore_files()).collect()
}

pub(super) fn observations(workspace: &Workspace) -> Vec<Observation> {
    // Models have names, and no paths.
    let observed = workspace.analysis().sources.observations().filter(|(_, path, _)| path.is_absolute());
    let mut observations: Vec<_> =
        observed.map(|(question, path, answer)| Observation::new(question, path, &answer)).collect();
    observations.sort();
    observations
}

/// Returns the exit status.
fn answer(question: &Question, workspace: &mut Workspace, out: &mut Vec<u8>) -> Result<u8, Failure> {
    match question {
        Question::Check { format, deny_warnings, write_baseline, .. } => {
            let mut report = workspace.check()?;
            if let Some(path) = write_baseline {
                Baseline::write(path, &report.findings, workspace.files())?;
                report.baselined = std::mem::take(&mut report.findings).len();
            }
            findings::write(out, &report, workspace.files(), *format)?;
            let fails = report.has_errors() || *deny_warnings && !report.findings.is_empty();
            return Ok(if fails { FOUND_ERRORS } else { 0 });
        }
        Question::Alias { first, second: Some(second), format, .. } => {
            aliases::write_relation(out, workspace.compare(first, second)?, *format)?
        }
        Question::Alias { first, format, all, .. } => {
            aliases::write_sets(out, &workspace.aliases(first)?, *format, *all)?
        }
        Question::Type { position, is, format, all, .. } => {
            let (name, answer) = match is {
                Some(written) => ("verdict", workspace.has_type(position, written)?.to_string()),
                None => ("type", workspace.type_in(position, *all)?),
            };
            match format {
                Format::Text => writeln!(out, "{}", printable(&answer))?,
                Format::Json => write_json(out, &serde_json::json!({ name: answer }))?,
            }
        }
        Question::Callgraph { format, .. } => callgraph::write(out, &workspace.call_graph()?, *format)?,
    }
    Ok(0)
}

/// What to analyse: `within`, or else each position's package. Its file counts even if the package ignores it.
pub(super) fn around<'a>(within: Vec<PathBuf>, positions: impl Iterator<Item = &'a Position>) -> Vec<PathBuf> {
    if !within.is_empty() {
        return within;
    }
    let with_package = |position: &Position| {
        let (file, is_script) = (real_path(&position.file), Language::of(&position.file).is_none());
        let package = file.ancestors().skip(1).find(|it| is_script && it.join(MANIFEST).is_file()).map(PathBuf::from);
        std::iter::once(position.file.clone()).chain(package)
    };
    positions.flat_map(with_package).collect()
}
