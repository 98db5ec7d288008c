//! Users' own Datalog programs, in Soufflé's dialect.

pub(crate) mod datum;
pub(crate) mod facts;
mod fields;
pub(crate) mod load;
pub(crate) mod output;
pub(crate) mod proof;
pub(crate) mod run;
pub(crate) mod transfer;

use std::path::Path;
use std::sync::Arc;

use isopath_engine::{Changes, Direction, Program, RelationId, RuleFile, Value};
use rustc_hash::FxHashSet;

use crate::answers::Error;
use crate::project::Options;
pub(crate) use datum::{Datum, Printer};
pub(crate) use proof::Proof;
pub(crate) use run::{Evaluation, relation_named};
pub(crate) use transfer::Layout;

/// A Datalog program whose outputs follow changes in its inputs.
///
/// ```
/// use isopath::{Datalog, Datum, Options};
///
/// let mut paths = Datalog::parse(
///     ".decl edge, path(from: symbol, to: symbol)
///      .input edge
///      .output path
///      path(a, b) :- edge(a, b).
///      path(a, c) :- path(a, b), edge(b, c).",
///     Options::default(),
/// )?;
/// paths.insert("edge", ["a", "b"])?;
/// paths.insert("edge", ["b", "c"])?;
/// assert_eq!(paths.commit()?.len(), 3);
///
/// paths.remove("edge", ["a", "b"])?;
/// assert!(paths.commit()?.iter().all(|change| !change.is_added));
/// assert_eq!(paths.rows("path")?, [[Datum::from("b"), Datum::from("c")]]);
/// # Ok::<(), isopath::Error>(())
/// ```
pub struct Datalog {
    evaluation: Evaluation,
    inputs: FxHashSet<(RelationId, Box<[Value]>)>,
    uncommitted: Changes,
}

/// A row that an output relation has gained or lost.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// The relation's name.
    pub relation: String,
    /// Its columns.
    pub row: Vec<Datum>,
    /// Whether it is there now.
    pub is_added: bool,
}

impl Datalog {
    /// Reads and checks a program. What it includes is looked for beside the including file.
    pub fn open(path: impl AsRef<Path>, options: Options) -> Result<Datalog, Error> {
        Datalog::of(load::read(path.as_ref())?, options)
    }

    /// Checks a program's text. What it includes is looked for in the working directory.
    pub fn parse(text: &str, options: Options) -> Result<Datalog, Error> {
        Datalog::of(load::text(text), options)
    }

    fn of(file: RuleFile, options: Options) -> Result<Datalog, Error> {
        let program = load::compile(&[file], &[], &[], &[], Arc::default())?;
        let evaluation = Evaluation::new(program, options.run(options.history()));
        Ok(Datalog { evaluation, inputs: FxHashSet::default(), uncommitted: Changes::default() })
    }

    /// What looks like a slip in the rules, and what their functors could not compute so far.
    pub fn warnings(&self) -> Vec<String> {
        self.program().warnings()
    }

    /// Inserts the rows of each `.input` relation's file in `folder`.
    pub fn read_facts(&mut self, folder: impl AsRef<Path>) -> Result<(), Error> {
        for (relation, row, _) in facts::read_all(self.program(), folder.as_ref())?.iter() {
            self.set(relation, row.into(), true);
        }
        Ok(())
    }

    /// Adds a row to an `.input` relation at the next commit, and tells whether it was not there.
    pub fn insert(&mut self, relation: &str, row: impl IntoIterator<Item = impl Into<Datum>>) -> Result<bool, Error> {
        let (relation, row) = self.input_row(relation, row)?;
        Ok(self.set(relation, row, true))
    }

    /// Takes back an inserted row at the next commit, and tells whether it was there.
    pub fn remove(&mut self, relation: &str, row: impl IntoIterator<Item = impl Into<Datum>>) -> Result<bool, Error> {
        let (relation, row) = self.input_row(relation, row)?;
        Ok(self.set(relation, row, false))
    }

    /// Brings the `.output` and `.printsize` relations up to date, and returns what changed in them, in order.
    ///
    /// After an error they keep their old rows, and the inputs may be changed and committed again.
    pub fn commit(&mut self) -> Result<Vec<Change>, Error> {
        let changes = [Arc::new(Changes::sum(std::mem::take(&mut self.uncommitted).iter()))];
        let changed = self.evaluation.apply(&changes, || vec![all(&self.inputs)])?;
        let (printer, mut found) = (Printer::plain(self.evaluation.program()), Vec::new());
        for &relation in self.evaluation.outputs() {
            for is_added in [false, true] {
                let rows = changed.iter().filter(|change| change.0 == relation && (change.2 > 0) == is_added);
                let rows = printer.data(relation, rows.map(|change| change.1).collect()).into_iter();
                let name = printer.program.name(relation);
                found.extend(rows.map(|row| Change { relation: name.to_owned(), row, is_added }));
            }
        }
        Ok(found)
    }

    /// The rows of an `.output` or `.printsize` relation at the last commit, in order.
    pub fn rows(&self, relation: &str) -> Result<Vec<Vec<Datum>>, Error> {
        let found = self.program().relation(relation).filter(|found| self.evaluation.outputs().contains(found));
        let found = found.ok_or_else(|| Error::Malformed(format!("`{relation}` is not an output of the program")))?;
        Ok(Printer::plain(self.program()).data(found, self.evaluation.rows(found)))
    }

    /// A proof, as text, of a row such as `path("a", _)` from the rows inserted so far. It runs the program again.
    pub fn why(&self, row: &str) -> Result<String, Error> {
        let printer = Printer::plain(self.program());
        Ok(proof::prove(&printer, self.evaluation.options(), &[all(&self.inputs)], row, proof::MAX_STEPS)?.to_string())
    }

    fn program(&self) -> &Program {
        self.evaluation.program()
    }

    fn input_row(
        &self,
        name: &str,
        row: impl IntoIterator<Item = impl Into<Datum>>,
    ) -> Result<(RelationId, Box<[Value]>), Error> {
        let program = self.program();
        let mut inputs = program.transfers().iter().filter(|transfer| transfer.direction == Direction::Input);
        let relation = inputs.find(|input| program.name(input.relation) == name).map(|input| input.relation);
        let relation = relation.ok_or_else(|| Error::Malformed(format!("`{name}` is not an input of the program")))?;
        let (row, attributes): (Vec<Datum>, _) =
            (row.into_iter().map(Into::into).collect(), program.attributes(relation));
        if row.len() != attributes.len() {
            return Err(Error::Malformed(format!("`{name}` has {} columns, not {}", attributes.len(), row.len())));
        }
        let values = row.iter().zip(attributes).map(|(datum, attribute)| {
            let value = datum.value(program, attribute.ty);
            value.map_err(|cause| Error::Malformed(format!("column `{}` of `{name}`: {cause}", attribute.name)))
        });
        Ok((relation, values.collect::<Result<_, _>>()?))
    }

    fn set(&mut self, relation: RelationId, row: Box<[Value]>, is_present: bool) -> bool {
        let entry = (relation, row);
        let changes = self.inputs.contains(&entry) != is_present;
        if changes {
            self.uncommitted.push(relation, &entry.1, if is_present { 1 } else { -1 });
            _ = if is_present { self.inputs.insert(entry) } else { self.inputs.remove(&entry) };
        }
        changes
    }
}

fn all(inputs: &FxHashSet<(RelationId, Box<[Value]>)>) -> Arc<Changes> {
    Arc::new(inputs.iter().map(|(relation, row)| (*relation, &row[..], 1)).collect())
}
