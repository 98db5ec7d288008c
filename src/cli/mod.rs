//! The command line. It is not part of the library's interface.

mod alias;
mod arguments;
mod callgraph;
mod check;
mod progress;
mod sarif;
mod stats;

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use crate::settings::Settings;
use crate::{Options, Severity, Workspace};
use arguments::{Arguments, Command, Common, Format};
use progress::Spinner;

const FOUND_ERRORS: u8 = 1;
const FAILED: u8 = 2;

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Job(#[from] crate::Error),
    #[error("cannot write the answer: {0}")]
    Output(#[from] io::Error),
}

pub fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(status) => ExitCode::from(status),
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(failure) => {
            let _ = writeln!(io::stderr(), "error: {}", printable(&failure.to_string()));
            ExitCode::from(FAILED)
        }
    }
}

fn run(Arguments { command, common }: Arguments) -> Result<u8, Failure> {
    let mut out = BufWriter::new(io::stdout().lock());
    let options = Options {
        stats: common.stats || common.profile,
        profile: common.profile,
        max_rows: common.max_rows,
        ..Options::default()
    }
    .incremental(false);
    let options = common.workers.into_iter().fold(options, Options::workers);
    let status = match command {
        Command::Type { position, is, within, format } => {
            let paths = alias::scope(within, [&position].into_iter());
            let (name, answer) = match &is {
                Some(written) => {
                    ("verdict", ask(&paths, options, &common, |it| it.has_type(&position, written))?.0.to_string())
                }
                None => ("type", ask(&paths, options, &common, |it| it.type_of(&position))?.0),
            };
            match format {
                Format::Text => writeln!(out, "{}", printable(&answer))?,
                Format::Json => write_json(&mut out, &serde_json::json!({ name: answer }))?,
            }
            0
        }
        Command::Check { paths, format, strict, deps } => {
            let (report, workspace) =
                ask(&paths, options.strict(strict).dependencies(deps), &common, Workspace::check)?;
            let has_errors = report.findings.iter().any(|finding| finding.severity == Severity::Error);
            // The verdict stands even if nobody reads the whole report.
            match check::write(&mut out, &report, workspace, format).and_then(|()| out.flush()) {
                Err(error) if error.kind() != io::ErrorKind::BrokenPipe => return Err(error.into()),
                _ => return Ok(if has_errors { FOUND_ERRORS } else { 0 }),
            }
        }
        Command::Alias { first, second, within, format } => {
            let paths = alias::scope(within, [Some(&first), second.as_ref()].into_iter().flatten());
            match second {
                Some(second) => alias::write_relation(
                    &mut out,
                    ask(&paths, options, &common, |it| it.compare(&first, &second))?.0,
                    format,
                )?,
                None => {
                    alias::write_sets(&mut out, &ask(&paths, options, &common, |it| it.aliases(&first))?.0, format)?
                }
            }
            0
        }
        Command::Callgraph { paths, format } => {
            let (graph, _) = ask(&paths, options, &common, Workspace::call_graph)?;
            callgraph::write(&mut out, &graph, format)?;
            0
        }
    };
    out.flush()?;
    Ok(status)
}

/// Opens a workspace for one question. The process ends soon after, so the workspace is never freed.
fn ask<T>(
    paths: &[PathBuf],
    options: Options,
    common: &Common,
    question: impl FnOnce(&mut Workspace) -> Result<T, crate::Error>,
) -> Result<(T, &'static Workspace), Failure> {
    let settings = Settings::find(common.config.as_deref(), paths.first().map(PathBuf::as_path))?;
    let paths = if paths.is_empty() { settings.entries() } else { paths.to_vec() };
    let options = Options { settings, ..options };
    let spinner = Spinner::start(options.progress.clone());
    let workspace = Box::leak(Box::new(Workspace::open(paths, options)?));
    let answer = question(workspace);
    drop(spinner);
    if common.stats || common.profile {
        stats::write(&mut io::stderr().lock(), workspace, common.profile)?;
    }
    Ok((answer?, workspace))
}

/// Text from a source file or a file's name, made safe for a terminal.
fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && !matches!(character, '\n' | '\t'), "\u{fffd}")
}

fn write_json(out: &mut impl Write, answer: &impl serde::Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, answer)?;
    writeln!(out)
}
