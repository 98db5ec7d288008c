//! How often each row of a table is derived, round by round. These maps are a third of a dataflow's memory.

use std::collections::hash_map::Entry;
use std::hash::Hash;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::row::{Diff, Round, Row};
use crate::store::Value;

/// Most rows are narrower than the dataflow's.
enum RowMap<const N: usize> {
    Two(FxHashMap<(Value, Value), Step>),
    Three(FxHashMap<(Value, Value, Value), Step>),
    Wide(FxHashMap<Row<N>, Step>),
}

impl<const N: usize> RowMap<N> {
    fn new(arity: usize) -> Self {
        match arity {
            0..=2 => RowMap::Two(FxHashMap::default()),
            3 => RowMap::Three(FxHashMap::default()),
            _ => RowMap::Wide(FxHashMap::default()),
        }
    }
}

/// A change in a row's number of derivations.
type Step = (Round, Diff);

/// In place of a round, it says that the other half of a step is an index into [`Histories::steps`].
const SEVERAL: Round = Round::MAX;

/// Most rows are derived in one round only, and that step is kept in the map itself.
pub(super) struct Counts<const N: usize>(RowMap<N>, Histories);

#[derive(Default)]
struct Histories {
    /// Each is sorted by round.
    steps: Vec<SmallVec<[Step; 3]>>,
    vacant: Vec<Diff>,
}

impl<const N: usize> Counts<N> {
    pub fn new(arity: usize) -> Self {
        Self(RowMap::new(arity), Histories::default())
    }

    /// Returns the first round that has the row, before and after.
    #[inline]
    pub fn add(&mut self, row: Row<N>, step: Step) -> [Option<Round>; 2] {
        let columns = row.columns();
        match &mut self.0 {
            RowMap::Two(rows) => self.1.add(rows.entry((columns[0], columns[1])), step),
            RowMap::Three(rows) => self.1.add(rows.entry((columns[0], columns[1], columns[2])), step),
            RowMap::Wide(rows) => self.1.add(rows.entry(row), step),
        }
    }

    /// Visits the columns of each row, which may be followed by zeros, and the first round that has it.
    pub fn each(&self, mut visit: impl FnMut(&[Value], Round)) {
        let mut visit = |columns: &[Value], step: &Step| {
            let steps = if step.0 == SEVERAL { &self.1.steps[step.1 as usize] } else { std::slice::from_ref(step) };
            first_round(steps).into_iter().for_each(|round| visit(columns, round));
        };
        match &self.0 {
            RowMap::Two(rows) => rows.iter().for_each(|(&(a, b), step)| visit(&[a, b], step)),
            RowMap::Three(rows) => rows.iter().for_each(|(&(a, b, c), step)| visit(&[a, b, c], step)),
            RowMap::Wide(rows) => rows.iter().for_each(|(row, step)| visit(row.columns(), step)),
        }
    }
}

impl Histories {
    #[inline]
    fn add<K: Hash + Eq>(&mut self, entry: Entry<K, Step>, (round, diff): Step) -> [Option<Round>; 2] {
        let mut entry = match entry {
            Entry::Vacant(entry) => return [None, first_round(&[*entry.insert((round, diff))])],
            Entry::Occupied(entry) => entry,
        };
        let known = entry.get_mut();
        if known.0 == round {
            let before = first_round(&[*known]);
            known.1 += diff;
            let after = first_round(&[*known]);
            if known.1 == 0 {
                entry.remove();
            }
            return [before, after];
        }
        if known.0 != SEVERAL {
            *known = (SEVERAL, self.start(*known));
        }
        let steps = &mut self.steps[known.1 as usize];
        let before = first_round(steps);
        match steps.binary_search_by_key(&round, |step| step.0) {
            Ok(index) if steps[index].1 + diff == 0 => drop(steps.remove(index)),
            Ok(index) => steps[index].1 += diff,
            Err(index) => steps.insert(index, (round, diff)),
        }
        let after = first_round(steps);
        if let [only] = steps[..] {
            self.vacant.push(std::mem::replace(known, only).1);
        }
        [before, after]
    }

    fn start(&mut self, first: Step) -> Diff {
        let index = self.vacant.pop().unwrap_or_else(|| {
            self.steps.push(SmallVec::new());
            self.steps.len() as Diff - 1
        });
        self.steps[index as usize] = smallvec![first];
        index
    }
}

#[inline]
fn first_round(steps: &[Step]) -> Option<Round> {
    let mut total = 0;
    steps.iter().find_map(|&(round, diff)| {
        total += diff;
        (total > 0).then_some(round)
    })
}
