//! Decides which rows of a table with a bound are taken, and which go to its overflow.

use rustc_hash::{FxHashMap, FxHashSet};

use super::row::{Diff, Round, Row, Update};
use crate::plan::{History, Plan};
use crate::program::{Bound, Variable};
use crate::store::Value;

const REMEMBERED_LIMITS: usize = 512;

pub(super) struct Bounded<const N: usize> {
    limits: Limits,
    groups: Groups<N>,
}

/// The first column that the rows have in common, the second or zero, and their limit.
type Group = [Value; 3];

enum Groups<const N: usize> {
    /// Each group's size and the last round in which it grew, and the groups that a round took past the ceiling.
    /// A faster worker's rows for the next round can arrive before this one has ended the last.
    Sizes(FxHashMap<Group, (u32, Round)>, FxHashSet<(Round, Group)>),
    /// Each group's candidates, sorted by round.
    Candidates(FxHashMap<Group, Vec<(Round, Row<N>)>>),
}

struct Limits {
    bound: Bound,
    /// If the limit depends on one column: that, and the limits for some recent values in it.
    remembered: Option<(Variable, Vec<(Value, u32)>)>,
}

impl Limits {
    fn new(bound: Bound) -> Self {
        let mut columns = bound.limit.variables();
        columns.dedup();
        let remembered = (columns.len() == 1).then(|| (columns[0], vec![(0, 0); REMEMBERED_LIMITS]));
        Self { bound, remembered }
    }

    #[inline]
    fn group_of<const N: usize>(&mut self, plan: &Plan, row: &Row<N>) -> Group {
        let limit = || {
            let limit = self.bound.limit.value(&|column| Some(row.columns()[column]), &plan.functors);
            limit.map_or(1, |limit| (limit as i32).max(1)) as u32
        };
        let limit = match &mut self.remembered {
            Some((column, recent)) => {
                let value = row.columns()[*column];
                let known = &mut recent[value as usize % REMEMBERED_LIMITS];
                if known.0 != value || known.1 == 0 {
                    *known = (value, limit());
                }
                known.1
            }
            None => limit(),
        };
        let column = |at| self.bound.group.get(at).map_or(0, |&column| row.columns()[column]);
        [column(0), column(1), limit]
    }
}

/// The first round whose candidates a group has no room for.
fn closed_from<const N: usize>(bound: &Bound, [.., limit]: Group, candidates: &[(Round, Row<N>)]) -> Round {
    let full = candidates.get(limit as usize - 1).map_or(Round::MAX, |last| last.0 + 1);
    candidates.get(limit.saturating_mul(bound.ceiling) as usize).map_or(full, |excess| excess.0.min(full))
}

impl<const N: usize> Bounded<N> {
    pub fn new(bound: Bound, history: History) -> Self {
        let groups = match history {
            History::Keep => Groups::Candidates(FxHashMap::default()),
            History::Discard => Groups::Sizes(FxHashMap::default(), FxHashSet::default()),
        };
        Self { limits: Limits::new(bound), groups }
    }

    /// Sends a candidate to its table or to the overflow, and moves those whose fate it changes.
    pub fn update(
        &mut self,
        plan: &Plan,
        row: Row<N>,
        round: Round,
        diff: Diff,
        release: &mut impl FnMut(Row<N>, Round, Diff),
    ) {
        let (group @ [.., limit], bound) = (self.limits.group_of(plan, &row), &self.limits.bound);
        let mut route = |row: Row<N>, round, accepted, diff| {
            release(if accepted { row } else { row.with_tag(bound.overflow) }, round, diff);
        };
        match &mut self.groups {
            Groups::Sizes(groups, flooded) => {
                let (size, grown) = groups.entry(group).or_default();
                let accepted = *size < limit || *grown == round;
                if accepted {
                    if *size == limit.saturating_mul(bound.ceiling) {
                        flooded.insert((round, group));
                    }
                    (*size, *grown) = (*size + 1, round);
                }
                route(row, round, accepted, diff);
            }
            Groups::Candidates(groups) => {
                let candidates = groups.entry(group).or_insert_with(|| Vec::with_capacity(1));
                let before = closed_from(bound, group, candidates);
                route(row, round, round < before, diff);
                match candidates.binary_search(&(round, row)) {
                    Ok(index) => drop(candidates.remove(index)),
                    Err(index) => candidates.insert(index, (round, row)),
                }
                let after = closed_from(bound, group, candidates);
                let [from, to] =
                    [before.min(after), before.max(after)].map(|end| candidates.partition_point(|c| c.0 < end));
                for &(round, row) in &candidates[from..to] {
                    route(row, round, after < before, -1);
                    route(row, round, after > before, 1);
                }
                if candidates.is_empty() {
                    groups.remove(&group);
                }
            }
        }
    }

    /// Sends to the overflow the rows of a round that was too much for their group, where no history takes them back.
    pub fn end_round(&mut self, plan: &Plan, table: usize, round: Round, updates: &mut [Vec<Update<N>>]) {
        if let Groups::Sizes(_, flooded) = &mut self.groups
            && !flooded.is_empty()
        {
            for (row, ..) in updates.iter_mut().flatten().filter(|(row, ..)| row.tag() == table) {
                if flooded.contains(&(round, self.limits.group_of(plan, row))) {
                    *row = row.with_tag(self.limits.bound.overflow);
                }
            }
            flooded.retain(|flood| flood.0 > round);
        }
    }

    /// Where it keeps their history, visits each candidate of `table` with the table that has it, and its round.
    pub fn each(&self, table: usize, mut visit: impl FnMut(usize, &Row<N>, Round)) {
        let (Groups::Candidates(groups), bound) = (&self.groups, &self.limits.bound) else { return };
        for (&group, candidates) in groups {
            let closed = closed_from(bound, group, candidates);
            for (round, row) in candidates {
                visit(if *round < closed { bound.readmits_to.unwrap_or(table) } else { bound.overflow }, row, *round);
            }
        }
    }
}
