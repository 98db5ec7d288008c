//! `isopath run`, and `isopath why --run`.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::Arc;

use isopath_engine::{Changes, Dataflow, Direction, History, Program, RelationId, Store, Value};
use rustc_hash::FxHashMap;
use tracing::warn;

use super::arguments::RuleOptions;
use super::progress::Spinner;
use super::{Failure, stats};
use crate::answers::Error;
use crate::datalog::proof::{self, Proof};
use crate::datalog::{Layout, Printer, facts, load, output};
use crate::project::{Options, Progress};

/// Shows each of a program's warnings once, however often it is asked to.
pub(super) struct Warnings<'a> {
    rules: &'a RuleOptions,
    shown: Vec<String>,
}

impl<'a> Warnings<'a> {
    pub fn new(rules: &'a RuleOptions) -> Self {
        Self { rules, shown: Vec::new() }
    }

    pub fn show(&mut self, program: &Program) {
        for warning in program.warnings().into_iter().filter(|_| !self.rules.no_warn) {
            if !self.shown.contains(&warning) {
                warn!("{warning}");
                self.shown.push(warning);
            }
        }
    }
}

pub(super) fn compile(path: &Path, rules: &RuleOptions, store: Arc<Store>) -> Result<Program, Error> {
    load::compile(&[load::read(path)?], &rules.include, &[], &[], store)
}

fn open(path: &Path, warnings: &mut Warnings) -> Result<(Program, [Arc<Changes>; 1]), Error> {
    let _timed = tracing::info_span!("reading");
    let program = compile(path, warnings.rules, Arc::default())?;
    warnings.show(&program);
    let spinner = Spinner::start(Progress::default());
    let input = facts::read_all(&program, &warnings.rules.fact_dir)?;
    drop(spinner);
    warnings.show(&program);
    Ok((program, [Arc::new(input)]))
}

/// Returns the program, for a depfile.
pub(super) fn run(path: &Path, rules: &RuleOptions, results: &Path, options: &Options) -> Result<Program, Failure> {
    let mut warnings = Warnings::new(rules);
    let (program, input) = open(path, &mut warnings)?;
    let (timed, spinner) = (tracing::info_span!("rules"), Spinner::start(options.progress.clone()));
    let transfers = || program.transfers().iter();
    let wanted = |direction| transfers().filter(move |it| it.direction == direction).map(|it| it.relation).collect();
    let (written, counted): (Vec<_>, Vec<_>) = (wanted(Direction::Output), wanted(Direction::Size));
    let run_options =
        isopath_engine::RunOptions { counted, cluster: options.cluster.clone(), ..options.run(History::Discard) };
    // The process ends soon after, so the dataflow is never freed.
    let dataflow = Box::leak(Box::new(Dataflow::start(&program, &written, &run_options, &input).map_err(Error::run)?));
    let derived = dataflow.apply(&input);
    drop((timed, spinner));
    warnings.show(&program);
    if options.stats {
        stats::write_run(&dataflow.profile(), options)?;
    }
    let (derived, mut tables) = (derived.map_err(Error::run)?, FxHashMap::<RelationId, Vec<&[Value]>>::default());
    derived.iter().for_each(|(relation, row, _)| tables.entry(relation).or_default().push(row));

    let (printer, mut screen) = (Printer::plain(&program), Vec::new());
    tables.iter_mut().for_each(|(&relation, rows)| printer.sort(relation, rows));
    let table = |relation| (relation, tables.get(&relation).map_or(&[][..], |rows| rows));
    // Files come first, so that a closed pipe loses none.
    for transfer in transfers().filter(|transfer| transfer.direction != Direction::Input) {
        let layout = Layout::of(&program, transfer)?;
        match &layout.file {
            Some(file) if transfer.direction == Direction::Output && results != "-" => {
                output::to_file(&printer, table(transfer.relation), &layout, &results.join(file))?;
            }
            _ => screen.push((
                transfer,
                Layout { has_headers: Some(layout.has_headers == Some(true) || results == "-"), ..layout },
            )),
        }
    }
    let mut out = BufWriter::new(io::stdout().lock());
    for (transfer, layout) in screen {
        match transfer.direction {
            Direction::Size => {
                writeln!(out, "{}\t{}", program.name(transfer.relation), dataflow.size(transfer.relation))?
            }
            _ => output::to_screen(&mut out, &printer, table(transfer.relation), &layout)?,
        }
    }
    out.flush()?;
    Ok(program)
}

pub(super) fn why(
    path: &Path,
    rules: &RuleOptions,
    row: &str,
    steps: usize,
    options: &Options,
) -> Result<Proof, Error> {
    let (program, input) = open(path, &mut Warnings::new(rules))?;
    let _spinner = Spinner::start(options.progress.clone());
    proof::prove(&Printer::plain(&program), &options.run(History::Discard), &input, row, steps)
}
