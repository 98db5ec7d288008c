//! The commands that take a user's rules or explain an answer. Their answers are not cached.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use isopath_engine::{Direction, Program};
use tracing::warn;

use super::arguments::{Common, RuleOptions, Why};
use super::progress::Spinner;
use super::run::Warnings;
use super::{Failure, depfile, once, stats};
use crate::answers::{Error, Position};
use crate::datalog::Layout;
use crate::output::{Format, TableFormat, findings, printable, sarif, tables, write_json};
use crate::project::{Options, package_of, real_path};
use crate::script::{Answer, Query};
use crate::workspace::Workspace;

/// The process ends soon after, so the workspace is never freed.
pub(super) fn open(paths: Vec<PathBuf>, common: &Common, options: Options) -> Result<&'static mut Workspace, Error> {
    let scope = common.scope(paths);
    let options = Options { settings: scope.settings()?, incremental: false, ..options };
    let _spinner = Spinner::start(options.progress.clone());
    Ok(Box::leak(Box::new(Workspace::with_entries(scope.entries(&options.settings)?, options)?)))
}

/// Opens a query, and shows its warnings around the `work`.
fn with_query<T>(
    workspace: &mut Workspace,
    (file, rules): (isopath_engine::RuleFile, &RuleOptions),
    work: impl FnOnce(&mut Workspace, Query) -> Result<T, Error>,
) -> Result<(T, Program), Error> {
    let query = Query::open(workspace.store(), file, &rules.include, &rules.fact_dir)?;
    let (program, mut warnings) = (query.program.clone(), Warnings::new(rules));
    warnings.show(&program);
    let spinner = Spinner::start(workspace.analysis().options.progress.clone());
    let done = work(workspace, query);
    drop(spinner);
    warnings.show(&program);
    Ok((done?, program))
}

pub(super) fn query(
    (file, rules): (&Path, &RuleOptions),
    paths: &[PathBuf],
    format: TableFormat,
    common: &Common,
    options: Options,
) -> Result<(), Failure> {
    let (file, workspace) = (Query::read(file)?, open(paths.to_vec(), common, options)?);
    let (Answer { tables, findings }, program) = with_query(workspace, (file, rules), Workspace::answer)?;
    let warns = program.relation("js.warning").is_some_and(|it| program.derives(it));
    match format {
        _ if rules.no_warn => {}
        TableFormat::Tsv | TableFormat::Json if tables.is_empty() => {
            warn!("the query has no `.output`, so nothing is shown")
        }
        TableFormat::Text | TableFormat::Sarif if !warns => {
            warn!("the query has no rule for `js.warning`, so nothing is shown")
        }
        _ => {}
    }
    super::note_not_read(workspace);
    stats::write(workspace)?;
    write_depfile(common, Some((&program, rules)), Some(workspace))?;
    let mut out = io::BufWriter::new(io::stdout().lock());
    match format {
        TableFormat::Tsv => tables::write(&mut out, &tables)?,
        TableFormat::Json => write_json(&mut out, &tables::json(&tables))?,
        TableFormat::Text => {
            findings::write_each(&mut out, &findings, workspace.files())?;
            writeln!(out, "{} warning{}", findings.len(), if findings.len() == 1 { "" } else { "s" })?
        }
        TableFormat::Sarif => write_json(&mut out, &sarif::log(&workspace.report_of(findings), workspace.files()))?,
    }
    Ok(out.flush()?)
}

pub(super) fn why(why: &Why, common: &Common, options: Options) -> Result<(), Failure> {
    let Why { subject, second, within, run, query, rules, steps, format } = why;
    if common.depfile.is_some() {
        return Err(Failure::Usage("--depfile is not for `why`".into()));
    }
    let (text, json) = if let Some(path) = run.as_ref().or(query.as_ref()) {
        let proof = if run.is_some() {
            super::run::why(path, rules, subject, *steps, &options)?
        } else {
            let (file, workspace) = (Query::read(path)?, open(within.clone(), common, options)?);
            with_query(workspace, (file, rules), |workspace, query| workspace.prove(query, subject, *steps))?.0
        };
        (proof.to_string(), serde_json::json!(proof))
    } else {
        let hint = if subject.contains('(') { "; a row needs --run or --query" } else { "" };
        let first: Position = subject.parse().map_err(|cause| Failure::Usage(format!("`{subject}`: {cause}{hint}")))?;
        let in_dependency = package_of(&first.file).is_some();
        let paths = once::around(within.clone(), [&first].into_iter().chain(second));
        let workspace = open(paths, common, options.dependencies(in_dependency))?;
        let spinner = Spinner::start(workspace.analysis().options.progress.clone());
        let found = workspace.why(&first, second.as_ref())?;
        drop(spinner);
        super::note_not_read(workspace);
        (
            found.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"),
            serde_json::json!({ "explanations": found }),
        )
    };
    match format {
        Format::Text => write!(io::stdout().lock(), "{}", printable(&text))?,
        Format::Json => write_json(&mut io::stdout().lock(), &json)?,
    }
    Ok(())
}

pub(super) fn write_depfile(
    common: &Common,
    rules: Option<(&Program, &RuleOptions)>,
    workspace: Option<&Workspace>,
) -> Result<(), Error> {
    let Some(file) = &common.depfile else { return Ok(()) };
    let mut inputs = Vec::new();
    if let Some((program, rules)) = rules {
        inputs.extend(program.files().iter().map(|file| PathBuf::from(&*file.name)).filter(|path| path.is_file()));
        for transfer in program.transfers().iter().filter(|transfer| transfer.direction == Direction::Input) {
            inputs.extend(Layout::of(program, transfer)?.file.map(|file| rules.fact_dir.join(file)));
        }
    }
    if let Some(workspace) = workspace {
        inputs.extend(once::settings_inputs(&workspace.analysis().options, &workspace.analysis().entries));
        inputs.extend(once::observations(workspace).into_iter().filter(|found| found.is_input).map(|found| found.path));
    }
    depfile::write(file, common.depfile_target.as_deref(), inputs.iter().map(|path| real_path(path)).collect())
}
