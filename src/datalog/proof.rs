//! The proof of a row of a user's program, as a tree.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::sync::Arc;

use isopath_engine::{Changes, Kind, Log, Premise, Prover, Reason, RelationId, Row, RunOptions, Value};
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::datum::{Datum, Printer};
use crate::answers::{Error, Location};

/// How many rows a proof explains unless it is told otherwise. Those nearest to the conclusion come first.
pub(crate) const MAX_STEPS: usize = 40;

#[derive(Serialize)]
pub(crate) struct Proof {
    /// The conclusion first.
    steps: Vec<Step>,
    /// The text of each rule that it uses, by its place.
    rules: BTreeMap<String, String>,
}

#[derive(Serialize)]
struct Step {
    row: String,
    basis: Basis,
    #[serde(skip_serializing_if = "Option::is_none")]
    place: Option<String>,
    /// Indices of steps.
    premises: Vec<usize>,
    /// Where its nodes and places are.
    #[serde(skip)]
    locations: Vec<Location>,
    /// Those of their source lines that no earlier step has.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    lines: Vec<Line>,
}

#[derive(Serialize)]
struct Line {
    file: String,
    line: u32,
    source: String,
}

impl Proof {
    pub fn with_lines(mut self, source: impl Fn(&Location) -> Option<String>) -> Proof {
        let (mut pending, mut shown) = (vec![0], FxHashSet::default());
        while let Some(step) = pending.pop().map(|index| &mut self.steps[index]) {
            let line = |at: &Location| Some(Line { file: at.file.clone(), line: at.line, source: source(at)? });
            step.lines =
                step.locations.iter().filter(|at| shown.insert((at.file.clone(), at.line))).filter_map(line).collect();
            pending.extend(step.premises.iter().rev());
        }
        self
    }
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Basis {
    Rule,
    Fact,
    Input,
    Absent,
    Aggregate,
    Repeated,
    Unexplained,
}

/// `goal` is a row as in a rule, in which `_` stands for any value. The first row that fits is proved.
pub(crate) fn prove(
    printer: &Printer,
    options: &RunOptions,
    input: &[Arc<Changes>],
    goal: &str,
    max_steps: usize,
) -> Result<Proof, Error> {
    let (relation, arguments) = parse(printer, goal).map_err(|cause| Error::Malformed(format!("`{goal}`: {cause}")))?;
    let describe = |row: &Row| atom(printer, row.relation, row.values.iter().copied().map(Some));
    let log = Log::of_run(printer.program, &[relation], options, input).map_err(Error::run)?;
    let prover = Prover::new(printer.program, log, &describe);
    let rows = prover.rows(relation, &Vec::from_iter(arguments.iter().map(|argument| argument.value)));
    let fits = |row: &&[Value]| {
        let mut columns = printer.program.attributes(relation).iter().zip(*row).zip(&arguments);
        columns.all(|((attribute, &value), wanted)| {
            wanted.shown.is_none_or(|text| text == printer.quoted(attribute.ty, value))
        })
    };
    let mut rows: Vec<_> = rows.iter().map(|row| &row.values[..]).filter(fits).collect();
    printer.sort(relation, &mut rows);
    let values = rows.first().ok_or_else(|| Error::Malformed(format!("no row `{goal}` is derived")))?.to_vec();
    Ok(grow(printer, &prover, Row { relation, values }, max_steps))
}

fn grow(printer: &Printer, prover: &Prover, conclusion: Row, max_steps: usize) -> Proof {
    let step =
        |row, basis| Step { row, basis, place: None, premises: Vec::new(), locations: Vec::new(), lines: Vec::new() };
    let unexplained = |row: &Row| {
        let data = printer.data(row.relation, vec![&row.values]).concat().into_iter();
        let locations = data.filter_map(|it| if let Datum::Location(at) = it { Some(at) } else { None }).collect();
        Step {
            locations,
            ..step(atom(printer, row.relation, row.values.iter().copied().map(Some)), Basis::Unexplained)
        }
    };
    let mut proof = Proof { steps: vec![unexplained(&conclusion)], rules: BTreeMap::new() };
    let (mut pending, mut explained) = (VecDeque::from([(0, conclusion)]), FxHashSet::default());
    while let Some((index, row)) = pending.pop_front() {
        let (basis, place, premises) = match prover.reason(&row) {
            Reason::Given => (Basis::Input, None, Vec::new()),
            Reason::Stated { place, text, premises, .. } if premises.is_empty() && !text.contains(":-") => {
                (Basis::Fact, Some(place), premises)
            }
            Reason::Stated { .. } if explained.contains(&row) => (Basis::Repeated, None, Vec::new()),
            Reason::Stated { .. } if explained.len() >= max_steps => continue,
            Reason::Stated { place, text, premises, .. } => {
                explained.insert(row);
                proof.rules.insert(place.clone(), one_line(text));
                (Basis::Rule, Some(place), premises)
            }
        };
        let first = proof.steps.len();
        for premise in premises {
            proof.steps.push(match premise {
                Premise::Absent(relation, values) => {
                    step(format!("!{}", atom(printer, relation, values.into_iter())), Basis::Absent)
                }
                Premise::Folds(text, ty, value) => {
                    step(format!("{} = {}", printer.quoted(ty, value), one_line(text)), Basis::Aggregate)
                }
                Premise::Holds(row) => {
                    let step = unexplained(&row);
                    pending.push_back((proof.steps.len(), row));
                    step
                }
            });
        }
        let (premises, explained) = ((first..proof.steps.len()).collect(), &mut proof.steps[index]);
        (explained.basis, explained.place, explained.premises) = (basis, place, premises);
    }
    proof
}

fn one_line(text: &str) -> String {
    text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
}

fn atom(printer: &Printer, relation: RelationId, values: impl Iterator<Item = Option<Value>>) -> String {
    let columns = printer.program.attributes(relation).iter().zip(values);
    let columns =
        columns.map(|(attribute, value)| value.map_or("_".to_owned(), |value| printer.quoted(attribute.ty, value)));
    format!("{}({})", printer.program.name(relation), columns.collect::<Vec<_>>().join(", "))
}

/// What a column must be. A position has no one value, so it is compared as it is shown.
#[derive(Default)]
struct Argument<'a> {
    value: Option<Value>,
    shown: Option<&'a str>,
}

fn parse<'a>(printer: &Printer, goal: &'a str) -> Result<(RelationId, Vec<Argument<'a>>), String> {
    let program = printer.program;
    let parts = goal.trim().trim_end_matches('.').strip_suffix(')').and_then(|rest| rest.split_once('('));
    let (name, inside) = parts.ok_or("expected a row such as `path(1, \"a\", _)`")?;
    let relation = program.relation(name.trim()).ok_or_else(|| format!("the relation `{name}` is not declared"))?;
    let (texts, attributes) = (split(inside), program.attributes(relation));
    if texts.len() != attributes.len() {
        return Err(format!("`{name}` has {} columns, not {}", attributes.len(), texts.len()));
    }
    let arguments = texts.into_iter().zip(attributes).map(|(text, attribute)| match program.kind(attribute.ty) {
        _ if text == "_" => Ok(Argument::default()),
        Kind::Opaque => Ok(Argument { value: None, shown: Some(text.trim_matches('"')) }),
        _ => match program.read_quoted(attribute.ty, text) {
            Ok(value) => Ok(Argument { value: Some(value), shown: None }),
            Err((_, cause)) => Err(format!("column `{}`: {cause}", attribute.name)),
        },
    });
    Ok((relation, arguments.collect::<Result<_, _>>()?))
}

/// At the commas that are in no brackets and no quotes.
fn split(arguments: &str) -> Vec<&str> {
    let (mut depth, mut is_quoted, mut is_escaped) = (0, false, false);
    let separates = |next| {
        is_quoted ^= next == '"' && !is_escaped;
        is_escaped = next == '\\' && !is_escaped;
        depth += i32::from(!is_quoted) * (i32::from("[(".contains(next)) - i32::from("])".contains(next)));
        next == ',' && depth == 0 && !is_quoted
    };
    arguments.split(separates).map(str::trim).filter(|_| !arguments.trim().is_empty()).collect()
}

impl fmt::Display for Proof {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut pending = vec![(0, String::new(), "", "")];
        while let Some((index, indent, branch, below)) = pending.pop() {
            let Step { row, basis, place, premises, lines, .. } = &self.steps[index];
            let basis = match basis {
                Basis::Rule => "  by ",
                Basis::Fact => "  stated at ",
                Basis::Input => "  given",
                Basis::Repeated => "  as elsewhere in this proof",
                Basis::Unexplained => "  …",
                Basis::Absent | Basis::Aggregate => "",
            };
            writeln!(out, "{indent}{branch}{row}{basis}{}", place.as_deref().unwrap_or(""))?;
            for Line { file, line, source } in lines {
                writeln!(
                    out,
                    "{indent}{below}{}  {file}:{line} | {source}",
                    if premises.is_empty() { " " } else { "│" }
                )?;
            }
            for (from_last, &premise) in premises.iter().rev().enumerate() {
                let (branch, inner) = if from_last == 0 { ("└─ ", "   ") } else { ("├─ ", "│  ") };
                pending.push((premise, format!("{indent}{below}"), branch, inner));
            }
        }
        let mut rules: Vec<_> = self.rules.iter().collect();
        rules.sort_by_key(|(place, _)| place.rsplit_once(':').map(|(file, line)| (file, line.len(), line)));
        let gap = if rules.is_empty() { "" } else { "\n" };
        write!(out, "{gap}").and_then(|()| rules.iter().try_for_each(|(place, text)| writeln!(out, "{place}  {text}")))
    }
}
