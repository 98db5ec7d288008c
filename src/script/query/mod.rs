//! Users' rules over the published relations.
//!
//! A query has a dataflow of its own, whose input is rows of the analysis and of the files' notes. So a new query does
//! not start the analysis again, and after an edit only the rows that changed go in.

mod demands;
mod from_notes;
mod guards;
mod warnings;

use std::path::PathBuf;
use std::sync::Arc;

use demands::Demands;
pub(crate) use demands::Subtyping;
use isopath_engine::sources::Lowered;
use isopath_engine::{Changes, Direction, Program, RelationId, RuleFile, Store};
use isopath_frontends::Span;
use isopath_vocabulary::Id;
use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use super::locator::Locator;
use super::runner::Topic;
use crate::answers::{Error, Finding, Location, Position};
use crate::datalog::proof::{self, Proof};
use crate::datalog::run::{self, Evaluation};
use crate::datalog::{Datum, Layout, Printer, facts, load};

const NODE: &str = "js.Node";
const PLACE: &str = "js.Place";

/// A workspace keeps this many queries current: those that were asked last.
const MAX_STANDING: usize = 8;

/// The rows of one of a query's outputs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// The relation's name.
    pub name: String,
    /// The names of its attributes.
    pub columns: Vec<String>,
    /// In order.
    pub rows: Vec<Vec<Datum>>,
}

/// All that a query gives.
#[derive(Default)]
pub(crate) struct Answer {
    pub tables: Vec<Table>,
    /// The rows of `js.warning`.
    pub findings: Vec<Finding>,
}

/// A checked query, and the rows of its own `.input` relations.
#[derive(Clone)]
pub(crate) struct Query {
    pub program: Program,
    facts: Arc<Changes>,
}

impl Query {
    /// The rules in a file, or else the ready query of that name.
    pub fn read(path: &std::path::Path) -> Result<RuleFile, Error> {
        let ready = isopath_rules::ready_queries();
        match path.to_str().and_then(|name| load::named(&ready, name)) {
            Some(file) if !path.is_file() => Ok(file),
            None if !path.is_file() && path.extension().is_none() && path.iter().count() == 1 => {
                let names = ready.iter().filter_map(|file| std::path::Path::new(&*file.name).file_stem()?.to_str());
                Err(Error::path(
                    path,
                    format!("there is no such file; the ready queries are {}", Vec::from_iter(names).join(", ")),
                ))
            }
            _ => load::read(path),
        }
    }

    pub fn open(
        store: Arc<Store>,
        file: RuleFile,
        include: &[PathBuf],
        fact_folder: &std::path::Path,
    ) -> Result<Query, Error> {
        let library = [isopath_rules::query_library(), isopath_rules::ready_queries()].concat();
        let program = load::compile(&[isopath_rules::query_prelude(), file], include, &library, &[NODE, PLACE], store)?;
        // A server's stdin is its requests.
        for input in program.transfers().iter().filter(|transfer| transfer.direction == Direction::Input) {
            if Layout::of(&program, input)?.file.is_none() {
                return Err(Error::rules(program.refuse(input, "a query cannot read stdin")));
            }
        }
        Ok(Query { facts: Arc::new(facts::read_all(&program, fact_folder)?), program })
    }

    /// A digest of its rules and its own facts.
    pub fn digest(&self) -> blake3::Hash {
        let (printer, mut hasher) = (Printer::plain(&self.program), blake3::Hasher::new());
        self.program.files().iter().for_each(|file| _ = hasher.update(file.text.as_bytes()));
        let facts =
            self.facts.iter().map(|(relation, row, _)| format!("{relation:?}{:?}", printer.data(relation, vec![row])));
        facts.for_each(|fact| _ = hasher.update(fact.as_bytes()));
        hasher.finalize()
    }

    /// Its tables, with no rows.
    pub fn headings(&self) -> Vec<Table> {
        run::outputs(&self.program).into_iter().map(|relation| heading(&self.program, relation)).collect()
    }

    /// `queries` are those that are kept current. The one that was asked last comes first.
    pub fn answer(
        self,
        analysis: &mut Analysis,
        queries: &mut Vec<Standing>,
        subtyping: Subtyping,
    ) -> Result<Answer, Error> {
        let same = |standing: &Standing| {
            standing.evaluation.program().files() == self.program.files() && standing.facts == self.facts
        };
        let kept = queries.iter().position(same).map(|index| queries.remove(index));
        let mut standing = kept.unwrap_or_else(|| Standing::new(self, None, analysis));
        standing.catch_up(analysis, subtyping)?;
        let answer = Answer {
            tables: standing.tables(analysis),
            findings: warnings::findings(&standing.evaluation, analysis.view()),
        };
        queries.truncate(MAX_STANDING - 1);
        queries.insert(0, standing);
        Ok(answer)
    }

    pub fn prove(
        self,
        analysis: &mut Analysis,
        row: &str,
        max_steps: usize,
        subtyping: Subtyping,
    ) -> Result<Proof, Error> {
        let relation = row.split_once('(').and_then(|(name, _)| self.program.relation(name.trim()));
        let mut standing = Standing::new(self, relation, analysis);
        standing.catch_up(analysis, subtyping)?;
        let (locator, input) = (Locator::new(analysis.view()), standing.input(analysis));
        let printer =
            Printer { program: standing.evaluation.program(), opaque: &|ty, value| locator.datum(ty == PLACE, value) };
        let files = FxHashMap::from_iter(analysis.files.iter().map(|file| (&file.name, file)));
        let line = |at: &Location| {
            let file = files.get(&at.file)?;
            let offset = file.offset(&Position::new(&at.file, at.line, at.column)).ok()?;
            Some(file.step(Span::empty(offset), "").source)
        };
        proof::prove(&printer, standing.evaluation.options(), &input, row, max_steps).map(|it| it.with_lines(line))
    }
}

/// A query whose rows are kept current.
pub(crate) struct Standing {
    evaluation: Evaluation,
    facts: Arc<Changes>,
    /// The relations that it reads.
    needed: Vec<RelationId>,
    /// Those of them that the analysis derives, by their ids there.
    published: FxHashMap<RelationId, RelationId>,
    /// How much of the journal of published rows it has taken in.
    cursor: Option<usize>,
    files: FxHashMap<Id, (Arc<Lowered>, Arc<Changes>)>,
    demands: Demands,
}

impl Standing {
    fn new(Query { program, facts }: Query, goal: Option<RelationId>, analysis: &Analysis) -> Standing {
        let mut wanted = Vec::from_iter(run::outputs(&program).into_iter().chain(goal));
        let demands = Demands::of(&program);
        let reported = Vec::from_iter(warnings::relations(&program));
        wanted.extend(demands.relations().chain(reported.iter().copied()));
        let needed = program.needed_for(&wanted);
        let theirs = |&own: &RelationId| Some((analysis.runner.published(program.name(own))?, own));
        let published = needed.iter().filter_map(theirs).collect();
        let mut evaluation = Evaluation::new(program, analysis.options.run(analysis.options.history()));
        demands.relations().for_each(|relation| evaluation.observe(relation));
        reported.into_iter().for_each(|relation| evaluation.keep(relation));
        Standing { evaluation, facts, needed, published, cursor: None, files: FxHashMap::default(), demands }
    }

    fn catch_up(&mut self, analysis: &mut Analysis, subtyping: Subtyping) -> Result<(), Error> {
        analysis.runner.publish(self.published.keys().copied(), self.demands.relations().next().is_some());
        analysis.prepare(Topic::Query)?;
        let mut changes = self.follow_files(analysis);
        if !changes.is_empty() || self.demands.revision != analysis.revision {
            changes.push(self.demands.withdraw(analysis.revision));
        }
        match analysis.runner.rows.journal.since(self.cursor) {
            Some(entries) => changes.push(Arc::new(self.translate(entries.iter().flat_map(Changes::iter)))),
            None => self.evaluation.forget(),
        }
        self.cursor = Some(analysis.runner.rows.journal.end());
        loop {
            let Standing { evaluation, facts, published, files, demands, .. } = self;
            evaluation.apply(&changes, || gather(analysis, facts, published, files, demands))?;
            changes = vec![demands.answer(evaluation, analysis, subtyping)?];
            if changes[0].is_empty() {
                return Ok(());
            }
        }
    }

    /// The changes in the rows that come from the files' notes.
    fn follow_files(&mut self, analysis: &Analysis) -> Vec<Arc<Changes>> {
        let (mut old, mut changes) = (std::mem::take(&mut self.files), Vec::new());
        for file in analysis.files.iter() {
            let entry = match old.remove(&file.module) {
                Some(entry) if Arc::ptr_eq(&entry.0, &file.lowered) => entry,
                outdated => {
                    let rows = Arc::new(from_notes::rows(&analysis.ids, file, self.evaluation.program(), &self.needed));
                    changes.push(outdated.map_or(rows.clone(), |(_, before)| Arc::new(rows.since(&before))));
                    (file.lowered.clone(), rows)
                }
            };
            self.files.insert(file.module, entry);
        }
        changes.extend(old.values().map(|(_, gone)| Arc::new(Changes::default().since(gone))));
        changes
    }

    fn translate<'a>(&self, rows: impl Iterator<Item = (RelationId, &'a [u32], i32)>) -> Changes {
        rows.filter_map(|(theirs, row, count)| Some((*self.published.get(&theirs)?, row, count))).collect()
    }

    fn input(&self, analysis: &Analysis) -> Vec<Arc<Changes>> {
        gather(analysis, &self.facts, &self.published, &self.files, &self.demands)
    }

    fn tables(&self, analysis: &Analysis) -> Vec<Table> {
        let (program, locator) = (self.evaluation.program(), Locator::new(analysis.view()));
        let printer = Printer { program, opaque: &|ty, value| locator.datum(ty == PLACE, value) };
        let table = |relation| {
            let rows = self.evaluation.rows(relation);
            let rows = match is_written(program, relation) {
                true => printer.data(relation, rows),
                false => vec![vec![Datum::Unsigned(rows.len() as u32)]],
            };
            Table { rows, ..heading(program, relation) }
        };
        run::outputs(program).into_iter().map(table).collect()
    }
}

/// If not, it is only counted.
fn is_written(program: &Program, relation: RelationId) -> bool {
    program.transfers().iter().any(|transfer| transfer.relation == relation && transfer.direction == Direction::Output)
}

fn heading(program: &Program, relation: RelationId) -> Table {
    let attributes = program.attributes(relation).iter().map(|attribute| attribute.name.clone());
    let columns = if is_written(program, relation) { attributes.collect() } else { vec!["size".to_owned()] };
    Table { name: program.name(relation).to_owned(), columns, rows: Vec::new() }
}

/// All of a query's input.
fn gather(
    analysis: &Analysis,
    facts: &Arc<Changes>,
    published: &FxHashMap<RelationId, RelationId>,
    files: &FxHashMap<Id, (Arc<Lowered>, Arc<Changes>)>,
    demands: &Demands,
) -> Vec<Arc<Changes>> {
    let derived = published.iter().map(|(&theirs, &own)| {
        Arc::new(analysis.runner.rows.get(theirs, None).map(|row| (own, row, 1)).collect::<Changes>())
    });
    let noted = files.values().map(|(_, rows)| rows.clone());
    derived.chain(noted).chain([facts.clone(), Arc::new(demands.answers.clone())]).collect()
}
