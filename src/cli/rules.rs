//! The commands that take a user's rules or explain an answer. Their answers are not cached.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use isopath_engine::{Direction, Program};

use super::arguments::{Common, Format, RuleOptions, TableFormat, Why};
use super::progress::Spinner;
use super::run::Warnings;
use super::{Failure, alias, depfile, once, printable, stats, write_json};
use crate::datalog::load;
use crate::datalog::transfer::Layout;
use crate::entries::real_path;
use crate::query::{self, Query};
use crate::{Error, Options, Position, Table, Workspace};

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
    work: impl FnOnce(Query, &mut Workspace) -> Result<T, Error>,
) -> Result<(T, Program), Error> {
    let query = Query::open(workspace.ids.shared_store(), file, &rules.include, &rules.fact_dir)?;
    let (program, mut warnings) = (query.program.clone(), Warnings::new(rules));
    warnings.show(&program);
    let spinner = Spinner::start(workspace.options.progress.clone());
    let done = work(query, workspace);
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
    let (file, workspace) = (load::read(file)?, open(paths.to_vec(), common, options)?);
    let (tables, program) = with_query(workspace, (file, rules), Query::answer)?;
    if tables.is_empty() && !rules.no_warn {
        super::warn("the query has no `.output`, so nothing is shown");
    }
    super::note_not_read(workspace);
    stats::write(workspace)?;
    write_depfile(common, Some((&program, rules)), Some(workspace))?;
    let mut out = io::BufWriter::new(io::stdout().lock());
    match format {
        TableFormat::Tsv => write_tables(&mut out, &tables)?,
        TableFormat::Json => write_json(&mut out, &query::json(&tables))?,
    }
    Ok(out.flush()?)
}

/// Where there are several tables, each line starts with the name of its own.
fn write_tables(out: &mut impl Write, tables: &[Table]) -> io::Result<()> {
    for Table { name, rows, .. } in tables {
        for row in rows {
            let fields =
                row.iter().map(|datum| printable(&datum.to_string().replace('\t', "\\t").replace('\n', "\\n")));
            let fields: Vec<_> = (tables.len() > 1).then(|| name.clone()).into_iter().chain(fields).collect();
            writeln!(out, "{}", if fields.is_empty() { "()".to_owned() } else { fields.join("\t") })?;
        }
    }
    Ok(())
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
            let (file, workspace) = (load::read(path)?, open(within.clone(), common, options)?);
            with_query(workspace, (file, rules), |query, workspace| query.prove(workspace, subject, *steps))?.0
        };
        (proof.to_string(), serde_json::json!(proof))
    } else {
        let hint = if subject.contains('(') { "; a row needs --run or --query" } else { "" };
        let first: Position = subject.parse().map_err(|cause| Failure::Usage(format!("`{subject}`: {cause}{hint}")))?;
        let in_dependency = first.file.components().any(|part| part.as_os_str() == "node_modules");
        let paths = alias::scope(within.clone(), [&first].into_iter().chain(second));
        let workspace = open(paths, common, options.dependencies(in_dependency))?;
        let spinner = Spinner::start(workspace.options.progress.clone());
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
        inputs.extend(once::settings_inputs(&workspace.options, &workspace.entries));
        inputs.extend(once::observations(workspace).into_iter().filter(|found| found.is_input).map(|found| found.path));
    }
    depfile::write(file, common.depfile_target.as_deref(), inputs.iter().map(|path| real_path(path)).collect())
}
