//! Cuts a proof down to the facts that move a value.
//!
//! A whole proof also shows that each function is reached and what each receiver is, and would run to thousands of rows.

use std::sync::Arc;

use isopath_engine::{Attribute, Changes, Kind, Premise, Program, Prover, Reason, Row, Value};
use isopath_vocabulary::Kinds;
use rustc_hash::FxHashSet;

use super::{Step, steps};
use crate::query::locator::Locator;
use crate::{Error, Workspace};

/// These say that something is reached or asked for, or which key is meant.
const BACKGROUND: &[&str] = &[
    "active",
    "live",
    "enters",
    "entered",
    "runs_in",
    "runs_for",
    "accessed",
    "lookup",
    "called",
    "search",
    "has",
    "listed",
    "narrow",
    "spelled",
    "keyed",
    "names",
    "key_of",
    "duty",
    "inspects",
    "excused",
    "questioned",
    "examined",
    "contested",
    "concerned",
    "concerns",
    "equated",
    "sought",
    "watches",
    "plain",
    "summarised",
    "current",
    "accessor_key",
    "offers",
];

/// While one value is followed, these only say which property it is in, or which function it is given to.
const ROUTES: &[&str] = &["finds", "gets", "method", "targets", "method_cell", "prototype"];

/// The premises that are followed before the others, so that a value is made before it is used.
const SOURCES: &[&str] = &["method", "points_to", "path", "declared", "absent", "doubtful"];

/// A chain that is longer loses its middle.
const MAX_STEPS: usize = 40;

pub(super) struct Chains<'a> {
    workspace: &'a Workspace,
    program: &'a Program,
    prover: Prover<'a>,
    locator: &'a Locator<'a>,
}

/// Which `points_to` rows belong to the chain.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Following {
    Any,
    Only(Value),
    None,
}

impl Chains<'_> {
    /// Runs the rules for the `wanted` relations, with a question's facts if there are any.
    pub fn with<T>(
        workspace: &Workspace,
        wanted: &[&str],
        question: &[Arc<Changes>],
        read: impl FnOnce(&Chains) -> T,
    ) -> Result<T, Error> {
        let (program, locator) = (workspace.solver.program(), Locator::new(workspace));
        let log = workspace.solver.log(wanted, &[workspace.facts(), question.to_vec()].concat())?;
        let describe = |row: &Row| {
            let columns = program.attributes(row.relation).iter().zip(&row.values);
            let describe = |(attribute, &value): (&Attribute, _)| match program.kind(attribute.ty) {
                Kind::Symbol => program.store().text(value).to_owned(),
                _ if program.is_subtype(attribute.ty, "Node") => locator.datum(false, value).to_string(),
                _ => String::new(),
            };
            columns.map(describe).collect::<Vec<_>>().join(" ")
        };
        Ok(read(&Chains { workspace, program, prover: Prover::new(program, log, &describe), locator: &locator }))
    }

    pub fn rows(&self, relation: &str, pattern: &[Option<Value>]) -> Vec<Vec<Value>> {
        self.prover.rows(self.workspace.solver.relation(relation), pattern).into_iter().map(|row| row.values).collect()
    }

    pub fn steps(&self, relation: &str, values: &[Value]) -> Vec<Step> {
        let mut steps = self.follow(&[self.row(relation, values)]).concat();
        if steps.len() > MAX_STEPS {
            let cut = steps.drain(MAX_STEPS / 2..steps.len() - MAX_STEPS / 2).count();
            steps[MAX_STEPS / 2].note.insert_str(0, &format!("after {cut} more steps, "));
        }
        steps
    }

    /// What a guessed edge rests on.
    pub fn guess(&self, edge: &[Value]) -> &'static str {
        let premises = self.premises(&self.row("call_edge", edge));
        let reasons = premises.iter().filter_map(|premise| match self.program.name(premise.relation) {
            "alike" => Some("a guess: no value is seen to get here, and calls that are spelled alike reach it"),
            "namesake" | "method_named" => {
                Some("a guess: no value is seen to get here, and it goes by this method's name")
            }
            _ => None,
        });
        reasons.into_iter().next().unwrap_or("a guess: it is handed to code that is not analysed, which may call it")
    }

    /// Where the objects of a place are made.
    pub fn origins(&self, place: Value, name: &str) -> Vec<Step> {
        let objects = self.rows("place_value", &[Some(place), None]).into_iter().map(|row| row[1]);
        let objects = objects.filter(|&object| Kinds::OBJECT.has(self.workspace.ids.kind(object)));
        let made = objects.filter_map(|object| self.locator.node(object));
        let mut steps: Vec<_> =
            made.map(|(file, span)| Step::new(file, span, format!("{name} may hold what is made here"))).collect();
        steps.sort_by(|a, b| a.location.cmp(&b.location));
        steps.dedup();
        steps.truncate(MAX_STEPS / 2);
        steps
    }

    pub fn shared_value(&self, pair: [Value; 2]) -> Option<[Row; 2]> {
        let premises = self.premises(&self.row("overlap", &pair));
        Vec::from_iter(premises.into_iter().filter(|row| self.program.name(row.relation) == "place_value"))
            .try_into()
            .ok()
    }

    /// The way of a value to the first place, which is `arrival`, and then to the second.
    pub fn overlap(&self, pair: [Value; 2], arrival: Step) -> Vec<Step> {
        match self.shared_value(pair).map(|rows| self.follow(&rows)).as_deref_mut() {
            Some([first, second]) => {
                first.retain(|step| step.location != arrival.location);
                [&first[..], &[arrival], second].concat()
            }
            _ => self.steps("overlap", &pair),
        }
    }

    fn row(&self, relation: &str, values: &[Value]) -> Row {
        Row { relation: self.workspace.solver.relation(relation), values: values.to_vec() }
    }

    fn premises(&self, row: &Row) -> Vec<Row> {
        let Reason::Stated { premises, .. } = self.prover.reason(row) else { return Vec::new() };
        premises
            .into_iter()
            .filter_map(|premise| if let Premise::Holds(row) = premise { Some(row) } else { None })
            .collect()
    }

    /// The steps for each row, less those that an earlier one has shown.
    fn follow(&self, rows: &[Row]) -> Vec<Vec<Step>> {
        let mut seen = FxHashSet::default();
        let mut chain = |row: &Row| {
            let (mut steps, mut pending) = (Vec::<Step>::new(), vec![(row.clone(), Following::Any, false)]);
            while let Some((row, following, is_return)) = pending.pop() {
                let name = self.program.name(row.relation);
                let following = match (name, following) {
                    ("points_to", Following::Any) => Following::Only(row.values[1]),
                    ("points_to", _) if following != Following::Only(row.values[1]) => continue,
                    ("prototype" | "path" | "declared" | "flow", Following::Any) => Following::None,
                    _ if following != Following::Any && ROUTES.contains(&name) => continue,
                    _ => following,
                };
                if (BACKGROUND.contains(&name) && !is_return) || !seen.insert(row.clone()) {
                    continue;
                }
                let step = steps::for_fact(self.workspace, self.locator, name, &row.values);
                steps.extend(step.filter(|step| steps.iter().all(|earlier| earlier != step)));
                if !is_return {
                    pending.extend(
                        self.ordered(&row).into_iter().rev().map(|(row, is_return)| (row, following, is_return)),
                    );
                }
            }
            steps
        };
        rows.iter().map(&mut chain).collect()
    }

    /// A row's premises in the order of events. The call that a value returns to is marked, and comes last.
    fn ordered(&self, row: &Row) -> Vec<(Row, bool)> {
        let (premises, name) = (self.premises(row), |row: &Row| self.program.name(row.relation));
        let returns = premises.iter().any(|premise| name(premise) == "returns");
        let mut premises: Vec<_> = premises.into_iter().map(|row| (returns && name(&row) == "runs_in", row)).collect();
        premises.sort_by_key(|(is_return, row)| {
            (*is_return, SOURCES.iter().position(|&source| source == name(row)).unwrap_or(SOURCES.len()))
        });
        premises.into_iter().map(|(is_return, row)| (row, is_return)).collect()
    }
}
