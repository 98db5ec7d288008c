//! Cuts a proof down to the facts that move a value.
//!
//! A whole proof also shows that each function is reached and what each receiver is, and would run to thousands of rows.

use std::sync::Arc;

use isopath_engine::{Attribute, Changes, Kind, Premise, Program, Prover, Reason, Row, Value};
use isopath_vocabulary::Kinds;
use rustc_hash::FxHashSet;

use super::wording::Wording;
use crate::answers::{Error, Step};
use crate::datalog::relation_named;
use crate::script::{Analysis, Locator, View};

/// A chain that is longer loses its middle.
const MAX_STEPS: usize = 40;

pub(super) struct Chains<'a> {
    view: View<'a>,
    wording: Wording<'a>,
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
    /// Has proofs for the `wanted` relations, with a question's facts if there are any.
    pub fn with<T>(
        analysis: &Analysis,
        wanted: &[&str],
        question: &[Arc<Changes>],
        read: impl FnOnce(&Chains) -> T,
    ) -> Result<T, Error> {
        let (program, locator) = (&*analysis.runner.program, Locator::new(analysis.view()));
        let log = analysis.runner.log(wanted, &[analysis.facts(), question.to_vec()].concat())?;
        let describe = |row: &Row| {
            let columns = program.attributes(row.relation).iter().zip(&row.values);
            let describe = |(attribute, &value): (&Attribute, _)| match program.kind(attribute.ty) {
                Kind::Symbol => program.store().text(value).to_owned(),
                _ if program.is_subtype(attribute.ty, "Node") => locator.datum(false, value).to_string(),
                _ => String::new(),
            };
            columns.map(describe).collect::<Vec<_>>().join(" ")
        };
        let (view, wording) = (analysis.view(), Wording::of(program));
        Ok(read(&Chains { view, wording, program, prover: Prover::new(program, log, &describe), locator: &locator }))
    }

    pub fn rows(&self, relation: &str, pattern: &[Option<Value>]) -> Vec<Vec<Value>> {
        self.prover.rows(relation_named(self.program, relation), pattern).into_iter().map(|row| row.values).collect()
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
    pub fn guess(&self, edge: &[Value]) -> String {
        let edge = self.row("call_edge", edge);
        let reason = self.premises(&edge).1.iter().chain([&edge]).find_map(|row| self.wording.get(row, "guess"));
        format!("a guess: {}", reason.unwrap_or_default())
    }

    /// Where the objects of a place are made.
    pub fn origins(&self, place: Value, name: &str) -> Vec<Step> {
        let objects = self.rows("place_value", &[Some(place), None]).into_iter().map(|row| row[1]);
        let objects = objects.filter(|&object| Kinds::OBJECT.has(self.view.ids.kind(object)));
        let made = objects.filter_map(|object| self.locator.node(object));
        let mut steps: Vec<_> =
            made.map(|(file, span)| file.step(span, format!("{name} may hold what is made here"))).collect();
        steps.sort_by(|a, b| a.location.cmp(&b.location));
        steps.dedup();
        steps.truncate(MAX_STEPS / 2);
        steps
    }

    pub fn shared_value(&self, pair: [Value; 2]) -> Option<[Row; 2]> {
        let premises = self.premises(&self.row("overlap", &pair)).1;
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
        Row { relation: relation_named(self.program, relation), values: values.to_vec() }
    }

    /// The name of the rule that derives a row, and the rows that it takes.
    fn premises(&self, row: &Row) -> (Option<&str>, Vec<Row>) {
        let Reason::Stated { name, premises, .. } = self.prover.reason(row) else { return Default::default() };
        (
            name,
            premises.into_iter().filter_map(|it| if let Premise::Holds(row) = it { Some(row) } else { None }).collect(),
        )
    }

    /// The steps for each row, less those that an earlier one has shown.
    fn follow(&self, rows: &[Row]) -> Vec<Vec<Step>> {
        let mut seen = FxHashSet::default();
        let mut chain = |row: &Row| {
            let (mut steps, mut pending) = (Vec::<Step>::new(), vec![(row.clone(), None, Following::Any, false)]);
            while let Some((row, rule, following, is_last)) = pending.pop() {
                let role = self.wording.get(&row, "is");
                let following = match (self.wording.get(&row, "follows"), following) {
                    (Some("value"), Following::Any) => Following::Only(row.values[1]),
                    (Some("value"), _) if following != Following::Only(row.values[1]) => continue,
                    (Some(_), Following::Any) => Following::None,
                    _ if following != Following::Any && role == Some("route") => continue,
                    _ => following,
                };
                if role == Some("background") && !is_last || !seen.insert(row.clone()) {
                    continue;
                }
                let is_new =
                    |step: &Step| steps.iter().all(|it| (&it.location, &it.note) != (&step.location, &step.note));
                let step = self.wording.step(self.view, self.locator, &row).filter(is_new);
                steps.extend(step.map(|step| Step { rule: rule.map(str::to_owned), ..step }));
                if !is_last {
                    let (rule, premises) = self.premises(&row);
                    let premises = self.wording.in_order(premises).into_iter().rev();
                    pending.extend(premises.map(|(row, is_last)| (row, rule, following, is_last)));
                }
            }
            steps
        };
        rows.iter().map(&mut chain).collect()
    }
}
