//! The command line. It is not part of the library's interface.

mod arguments;
mod batch;
mod cache;
mod cluster;
mod depfile;
mod eval;
mod lists;
mod log;
mod once;
mod page;
mod progress;
mod quantities;
mod reach;
mod rules;
mod run;
mod stats;
mod watch;

use std::io::{self, Write};
use std::process::ExitCode;

use arguments::{Arguments, Command, Common, Question, Wanted};
use clap::{CommandFactory, Parser};
use isopath_rules::Precision;
use progress::Spinner;

use crate::answers::Error;
use crate::output::printable;
use crate::project::{Options, Purpose};
use crate::script::compile;
use crate::servers::{lsp, serve};
use crate::workspace::{Live, Workspace};

const FOUND_ERRORS: u8 = 1;
const FAILED: u8 = 2;

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Job(#[from] Error),
    #[error("{0}")]
    Usage(String),
    #[error("cannot write the answer: {0}")]
    Output(#[from] io::Error),
}

pub fn main() -> ExitCode {
    log::install();
    match run(Arguments::parse()) {
        Ok(status) => ExitCode::from(status),
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(failure) => {
            let _ = writeln!(io::stderr(), "error: {}", printable(&failure.to_string()));
            ExitCode::from(if let Failure::Job(Error::Rules(_)) = failure { FOUND_ERRORS } else { FAILED })
        }
    }
}

fn run(Arguments { command, common }: Arguments) -> Result<u8, Failure> {
    let (stats, profile, max_rows) = (common.stats || common.profile, common.profile, common.max_rows);
    let options = Options { stats, profile, max_rows, max_rounds: common.max_rounds, ..Options::default() };
    let options = Options { packages: common.packages, max_memory: common.max_memory, ..options };
    let options = Options {
        language: common.lang,
        ..options.idl(&common.idl).include(&common.include).python_path(&common.python_path)
    };
    let options = common.workers.into_iter().fold(options, Options::workers);
    let goes_on = matches!(
        command,
        Command::Question(Question::Check { watch: true, .. }) | Command::Serve { .. } | Command::Lsp { .. }
    );
    if goes_on && common.depfile.is_some() {
        return Err(Failure::Usage("--depfile is for a command that gives one answer and ends".into()));
    }
    let script = |store| compile(store, Precision::Usual, true);
    let work = |cluster| dispatch(&command, &common, Options { cluster, ..options.clone() });
    match &command {
        Command::Question(_) | Command::Query { .. } | Command::Report { .. } if !goes_on => {
            cluster::share(&common, "analysis", script, work)
        }
        Command::Run { program, rules, .. } => {
            cluster::share(&common, "run", |store| run::compile(program, rules, store), work)
        }
        Command::Batch(_) => work(None),
        _ if common.hosts.is_some() => {
            Err(Failure::Usage("this command runs in one process, and takes no --hosts".into()))
        }
        _ => work(None),
    }
}

fn dispatch(command: &Command, common: &Common, options: Options) -> Result<u8, Failure> {
    let wanting = |wanted: &Wanted| options.clone().strict(wanted.strict).dependencies(wanted.deps);
    let checking = |wanted: &Wanted| Options { purpose: Purpose::Check, ..wanting(wanted) };
    let asking = || Options { purpose: Purpose::Questions, ..options.clone() };
    match command {
        Command::Batch(arguments) => batch::run(arguments, common, &options),
        Command::Completions { shell } => {
            // The generator panics if it cannot write.
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "isopath", &mut script);
            Ok(io::stdout().write_all(&script).map(|()| 0)?)
        }
        Command::BatchWorker => Ok(crate::batch::worker::serve().map(|()| 0)?),
        Command::Summary { database, format } => batch::summary(database, *format).map(|()| 0),
        Command::Merge { databases, out } => batch::merge(databases, out).map(|()| 0),
        Command::Report { paths, out, wanted } => page::run(&paths.given, out, common, checking(wanted)),
        Command::Question(Question::Check { paths, format, wanted, watch: true, baseline, .. }) => {
            let spinner = Spinner::start(options.progress.clone());
            let live = Live::open(
                common.scope(paths.given.clone()),
                Options { baseline: baseline.clone(), ..checking(wanted) },
            )?;
            drop(spinner);
            watch::run(live, *format)
        }
        Command::Question(question @ Question::Check { wanted, baseline, write_baseline, .. }) => {
            let (baseline, ignores_baseline) = (baseline.clone(), write_baseline.is_some());
            once::run(question, common, Options { baseline, ignores_baseline, ..checking(wanted) })
        }
        Command::Question(question) => once::run(question, common, asking()),
        Command::Query { file, paths, format, rules, deps } => {
            rules::query((file, rules), &paths.given, *format, common, asking().dependencies(*deps)).map(|()| 0)
        }
        Command::Reach { targets, list, within, format } => {
            let (all, is_list) = (lists::gather(targets, list)?, targets.len() > 1 || !list.is_empty());
            reach::run((&all, is_list), within, *format, common, asking()).map(|()| 0)
        }
        Command::Run { program, rules, output_dir } => {
            let program = run::run(program, rules, output_dir, &options)?;
            Ok(rules::write_depfile(common, Some((&program, rules)), None).map(|()| 0)?)
        }
        Command::Eval { file, max_steps } => eval::run(file, common.lang, *max_steps),
        Command::Why(why) => rules::why(why, common, options).map(|()| 0),
        Command::Serve { paths, wanted } => {
            let spinner = Spinner::start(options.progress.clone());
            // The process ends with it, so it is never freed.
            let live = Box::leak(Box::new(Live::open(common.scope(paths.given.clone()), wanting(wanted))?));
            // A failure comes again as the answer to the first request.
            let _ = live.settle();
            drop(spinner);
            serve::run(live)?;
            stats::write(&live.workspace)?;
            Ok(0)
        }
        Command::Lsp { wanted, .. } => Ok(lsp::run(common.config.clone(), checking(wanted))?),
    }
}

/// Says on stderr what an answer does not rest on.
fn note_not_read(workspace: &Workspace) {
    let _ = write!(io::stderr(), "{}", printable(&workspace.not_read().notes()));
}
