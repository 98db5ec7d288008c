//! Decides which rows of a table with a bound are taken, and which go to its overflow.

use rustc_hash::{FxHashMap, FxHashSet};

use super::block::{Block, Diff, append};
use super::row_map::RowMap;
use super::time::Round;
use crate::lanes::Lanes;
use crate::plan::{History, Plan};
use crate::program::{Bound, Variable};
use crate::store::Value;

const REMEMBERED_LIMITS: usize = 4096;

pub(super) struct Bounded {
    limits: Limits,
    groups: Groups,
}

/// The first column that the rows have in common, the second or zero, and their limit.
type Group = [Value; GROUP_WORDS];
const GROUP_WORDS: usize = 3;

enum Groups {
    /// Each group's size and the last round in which it grew, and the groups that a round took past the ceiling.
    /// A faster worker's rows for the next round can arrive before this one has ended the last.
    Sizes(RowMap<2>, FxHashSet<(Round, Group)>),
    /// The words in a candidate, and each group's.
    Candidates(usize, FxHashMap<Group, Candidates>),
}

/// For each, its round and its columns. They are sorted.
#[derive(Default)]
struct Candidates(Vec<Value>);

impl Candidates {
    /// The first round whose candidates the group has no room for.
    fn closed_from(&self, width: usize, limit: u32, ceiling: u32) -> Round {
        let round = |place: u32| self.0.get(place as usize * width).copied();
        let full = round(limit - 1).map_or(Round::MAX, |last| last + 1);
        round(limit.saturating_mul(ceiling)).map_or(full, |excess| excess.min(full))
    }

    /// The first word of the first candidate that is not before this round and row.
    fn seek(&self, width: usize, round: Round, row: &[Value]) -> usize {
        let (mut low, mut high) = (0, self.0.len() / width);
        while low < high {
            let middle = low.midpoint(high);
            let other = &self.0[middle * width..][..width];
            (low, high) = if (other[0], &other[1..]) < (round, row) { (middle + 1, high) } else { (low, middle) };
        }
        low * width
    }

    /// Adds the candidate, or removes it if it is there.
    fn toggle(&mut self, round: Round, row: &[Value]) {
        let (width, at) = (row.len() + 1, self.seek(row.len() + 1, round, row));
        if self.0.get(at..at + width).is_some_and(|other| other[0] == round && other[1..] == *row) {
            self.0.drain(at..at + width);
        } else {
            self.0.extend([round].into_iter().chain(row.iter().copied()));
            self.0[at..].rotate_right(width);
        }
    }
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
        Self { remembered: (columns.len() == 1).then(|| (columns[0], Vec::new())), bound }
    }

    #[inline]
    fn group_of(&mut self, plan: &Plan, row: &[Value]) -> Group {
        let limit = || {
            let limit = self.bound.limit.value(&|column| Some(row[column]), &plan.functors);
            limit.map_or(1, |limit| (limit as i32).max(1)) as u32
        };
        let limit = match &mut self.remembered {
            Some((column, recent)) => {
                if recent.is_empty() {
                    *recent = vec![(0, 0); REMEMBERED_LIMITS];
                }
                let known = &mut recent[row[*column] as usize % REMEMBERED_LIMITS];
                if known.0 != row[*column] || known.1 == 0 {
                    *known = (row[*column], limit());
                }
                known.1
            }
            None => limit(),
        };
        let column = |at| self.bound.group.get(at).map_or(0, |&column| row[column]);
        [column(0), column(1), limit]
    }
}

impl Bounded {
    pub fn new(bound: Bound, arity: usize, history: History) -> Self {
        let groups = match history {
            History::Keep => Groups::Candidates(arity + 1, FxHashMap::default()),
            History::Discard => Groups::Sizes(RowMap::new(GROUP_WORDS), FxHashSet::default()),
        };
        Self { limits: Limits::new(bound), groups }
    }

    /// Sends each candidate to its table or to the overflow, and moves those whose fate it changes.
    pub fn update(&mut self, plan: &Plan, block: Block, release: &mut impl FnMut(Block)) {
        let groups = Vec::from_iter(block.updates().map(|(row, ..)| self.limits.group_of(plan, row)));
        let Bound { ceiling, overflow, .. } = self.limits.bound;
        match &mut self.groups {
            Groups::Sizes(sizes, flooded) => {
                let mut taken = Lanes::first(0);
                sizes.update(groups.as_flattened(), GROUP_WORDS, |lane, known| {
                    let ([size, grown], round, limit) =
                        (known.unwrap_or_default(), block.update(lane).1, groups[lane][2]);
                    let has_room = (size < limit) | (grown == round);
                    if has_room & (size == limit.saturating_mul(ceiling)) {
                        flooded.insert((round, groups[lane]));
                    }
                    *known = Some(if has_room { [size + 1, round] } else { [size, grown] });
                    taken.push_if(lane, has_room);
                });
                let [taken, refused] = block.split(&taken);
                release(taken);
                release(Block { tag: overflow, ..refused });
            }
            Groups::Candidates(width, all) => {
                let mut routed = [Vec::new(), Vec::new()];
                let mut route = |is_taken: bool, update: (&[Value], Round, Diff)| {
                    append(&mut routed[usize::from(is_taken)], if is_taken { block.tag } else { overflow }, update);
                };
                for ((row, round, diff), group) in block.updates().zip(groups) {
                    let candidates = all.entry(group).or_default();
                    let before = candidates.closed_from(*width, group[2], ceiling);
                    route(round < before, (row, round, diff));
                    candidates.toggle(round, row);
                    let after = candidates.closed_from(*width, group[2], ceiling);
                    if after != before {
                        let [from, to] =
                            [before.min(after), before.max(after)].map(|it| candidates.seek(*width, it, &[]));
                        for moved in candidates.0[from..to].chunks_exact(*width) {
                            route(after < before, (&moved[1..], moved[0], -1));
                            route(after > before, (&moved[1..], moved[0], 1));
                        }
                    }
                    if candidates.0.is_empty() {
                        all.remove(&group);
                    }
                }
                routed.into_iter().flatten().for_each(release);
            }
        }
    }

    /// Sends to the overflow the rows of a round that was too much for their group, where no history takes them back.
    pub fn end_round(&mut self, plan: &Plan, table: usize, round: Round, blocks: &mut Vec<Block>) {
        if let Groups::Sizes(_, flooded) = &mut self.groups
            && !flooded.is_empty()
        {
            for block in Vec::from_iter(blocks.extract_if(.., |block| block.tag == table)) {
                let mut taken = Lanes::first(block.len());
                taken.retain(|lane| !flooded.contains(&(round, self.limits.group_of(plan, block.update(lane).0))));
                let [taken, refused] = block.split(&taken);
                let refused = Block { tag: self.limits.bound.overflow, ..refused };
                blocks.extend([taken, refused].into_iter().filter(|block| !block.words.is_empty()));
            }
            flooded.retain(|flood| flood.0 > round);
        }
    }

    /// Where it keeps their history, visits each candidate of `table` with the table that has it, and its round.
    pub fn each(&self, table: usize, mut visit: impl FnMut(usize, &[Value], Round)) {
        let (Groups::Candidates(width, groups), bound) = (&self.groups, &self.limits.bound) else { return };
        for (&[.., limit], candidates) in groups {
            let closed = candidates.closed_from(*width, limit, bound.ceiling);
            for (&round, row) in candidates.0.chunks_exact(*width).filter_map(<[_]>::split_first) {
                visit(if round < closed { bound.readmits_to.unwrap_or(table) } else { bound.overflow }, row, round);
            }
        }
    }
}
