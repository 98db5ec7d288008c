//! How often each row of a table is derived, round by round. These maps are a third of a dataflow's memory.

use smallvec::{SmallVec, smallvec};

use super::block::{Block, Diff};
use super::row_map::RowMap;
use super::time::Round;
use crate::store::Value;

/// A change in a row's number of derivations.
type Step = (Round, Diff);

/// In place of a round, it says that the other half of a step is an index into [`Histories::steps`].
const SEVERAL: Round = Round::MAX;

/// Most rows are derived in one round only, and that step is kept in the map itself.
pub(super) struct Counts(RowMap<2>, Histories);

#[derive(Default)]
struct Histories {
    /// Each is sorted by round.
    steps: Vec<SmallVec<[Step; 3]>>,
    vacant: Vec<Diff>,
}

impl Counts {
    pub fn new(arity: usize) -> Self {
        Self(RowMap::new(arity), Histories::default())
    }

    /// Takes changes in derivations, and gives the changes in the first round that has each row.
    pub fn add(&mut self, block: &Block, mut moved: impl FnMut((&[Value], Round, Diff))) {
        self.0.update(&block.words, block.width(), |lane, stored| {
            let (columns, round, diff) = block.update(lane);
            let mut known = stored.map(|[round, diff]| (round, diff as Diff));
            let [before, after] = self.1.add(&mut known, (round, diff));
            *stored = known.map(|(round, diff)| [round, diff as Value]);
            if before != after {
                before.into_iter().for_each(|round| moved((columns, round, -1)));
                after.into_iter().for_each(|round| moved((columns, round, 1)));
            }
        });
    }

    /// Visits the columns of each row, and the first round that has it.
    pub fn each(&self, mut visit: impl FnMut(&[Value], Round)) {
        for (columns, [round, diff]) in self.0.iter() {
            let only = [(round, diff as Diff)];
            let steps = if round == SEVERAL { &self.1.steps[diff as usize] } else { &only[..] };
            first_round(steps).into_iter().for_each(|round| visit(columns, round));
        }
    }
}

impl Histories {
    /// Returns the first round that has the row, before and after.
    #[inline]
    fn add(&mut self, entry: &mut Option<Step>, (round, diff): Step) -> [Option<Round>; 2] {
        let Some(known) = entry else { return [None, first_round(&[*entry.insert((round, diff))])] };
        if known.0 == round {
            let before = first_round(&[*known]);
            known.1 += diff;
            let after = first_round(&[*known]);
            entry.take_if(|known| known.1 == 0);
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
