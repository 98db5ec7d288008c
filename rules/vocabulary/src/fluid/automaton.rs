//! Deterministic automata over UTF-8. `regex-automata` builds them; only their product is made here.

use std::collections::VecDeque;
use std::hash::Hash;

use regex_automata::dfa::{Automaton as _, StartKind, dense};
use regex_automata::nfa::thompson::{self, NFA, Transition, WhichCaptures};
use regex_automata::util::{primitives::StateID, start};
use regex_automata::{Anchored, MatchKind};
use rustc_hash::FxHashMap;

/// A question that needs a larger automaton is undecided.
pub const MAX_STATES: usize = 10_000;
const MAX_BYTES: usize = 4 << 20;

/// Why a regular expression, in the syntax of the `regex` crate, is none.
pub fn check_regex(source: &str) -> Result<(), String> {
    regex_syntax::Parser::new().parse(source).map(drop).map_err(|error| match error {
        regex_syntax::Error::Parse(error) => error.kind().to_string(),
        regex_syntax::Error::Translate(error) => error.kind().to_string(),
        other => other.to_string(),
    })
}

/// The first state is the start.
pub(super) struct Automaton(Vec<State>);

struct State {
    accepts: bool,
    /// The last byte of each range, and where it leads. The ranges cover all bytes.
    moves: Vec<(u8, usize)>,
}

impl Automaton {
    /// The strings that a regular expression matches as a whole.
    pub fn of_regex(source: &str) -> Option<Automaton> {
        let config = thompson::Config::new().which_captures(WhichCaptures::None).nfa_size_limit(Some(MAX_BYTES));
        Automaton::of_nfa(&NFA::compiler().configure(config).build(source).ok()?)
    }

    pub fn of_strings<'a>(strings: impl Iterator<Item = &'a str>) -> Option<Automaton> {
        let mut alternatives: Vec<_> = strings.map(regex_syntax::escape).collect();
        alternatives.push("[a&&b]".to_owned());
        Automaton::of_regex(&alternatives.join("|"))
    }

    fn of_nfa(nfa: &NFA) -> Option<Automaton> {
        let config = dense::Config::new().match_kind(MatchKind::All).start_kind(StartKind::Anchored).accelerate(false);
        let config = config.dfa_size_limit(Some(MAX_BYTES)).determinize_size_limit(Some(MAX_BYTES));
        let dfa = dense::Builder::new().configure(config).build_from_nfa(nfa).ok()?;
        let start = dfa.start_state(&start::Config::new().anchored(Anchored::Yes)).ok()?;
        Automaton::explore(start, |&state| {
            let moves = (0..=u8::MAX).map(|byte| (byte, dfa.next_state(state, byte))).collect();
            (dfa.is_match_state(dfa.next_eoi_state(state)), moves)
        })
    }

    fn explore<S: Copy + Eq + Hash>(start: S, step: impl Fn(&S) -> (bool, Vec<(u8, S)>)) -> Option<Automaton> {
        let (mut found, mut numbers, mut states) = (vec![start], FxHashMap::from_iter([(start, 0)]), Vec::new());
        while let Some(state) = found.get(states.len()) {
            let (accepts, mut moves) = step(state);
            moves.dedup_by(|later, earlier| (later.1 == earlier.1).then(|| earlier.0 = later.0).is_some());
            let mut number = |target| {
                *numbers.entry(target).or_insert_with(|| {
                    found.push(target);
                    found.len() - 1
                })
            };
            states.push(State { accepts, moves: moves.into_iter().map(|(last, to)| (last, number(to))).collect() });
            if found.len() > MAX_STATES {
                return None;
            }
        }
        Some(Automaton(states))
    }

    /// Runs both at once, and accepts as `combine` says.
    pub fn product(&self, other: &Automaton, combine: fn(bool, bool) -> bool) -> Option<Automaton> {
        Automaton::explore((0, 0), |&(mine, theirs)| {
            let (mine, theirs) = (&self.0[mine], &other.0[theirs]);
            let mut ends: Vec<_> = mine.moves.iter().chain(&theirs.moves).map(|found| found.0).collect();
            ends.sort_unstable();
            let moves = ends.into_iter().map(|byte| (byte, (mine.after(byte), theirs.after(byte)))).collect();
            (combine(mine.accepts, theirs.accepts), moves)
        })
    }

    pub fn concat(&self, other: &Automaton) -> Option<Automaton> {
        let mut builder = thompson::Builder::new();
        builder.start_pattern().ok()?;
        let end = builder.add_match().ok()?;
        let middle = other.add_to(&mut builder, end)?;
        let start = self.add_to(&mut builder, middle)?;
        builder.finish_pattern(start).ok()?;
        Automaton::of_nfa(&builder.build(start, start).ok()?)
    }

    /// Returns the start of a copy that goes on at `next` where it accepts.
    fn add_to(&self, builder: &mut thompson::Builder, next: StateID) -> Option<StateID> {
        let ids = self.0.iter().map(|_| builder.add_union(Vec::new()).ok()).collect::<Option<Vec<_>>>()?;
        for (state, &id) in self.0.iter().zip(&ids) {
            let moves = state.ranges().map(|(start, end, to)| Transition { start, end, next: ids[to] });
            let reads = builder.add_sparse(moves.collect()).ok()?;
            [reads].into_iter().chain(state.accepts.then_some(next)).try_for_each(|to| builder.patch(id, to).ok())?;
        }
        Some(ids[0])
    }

    pub fn accepts(&self, text: &str) -> bool {
        self.0[text.bytes().fold(0, |state, byte| self.0[state].after(byte))].accepts
    }

    /// One of the shortest strings that it accepts, as easy to read as may be. The empty one comes last.
    pub fn example(&self) -> Option<String> {
        let liking = |byte: &u8| (*byte != b'x', !byte.is_ascii_alphanumeric(), !byte.is_ascii_graphic(), *byte);
        let (mut came_from, mut queue) = (vec![None; self.0.len()], VecDeque::from([(0, Vec::new())]));
        while let Some((state, text)) = queue.pop_front() {
            if self.0[state].accepts && !text.is_empty() {
                return String::from_utf8(text).ok();
            }
            let best = |(start, end, to)| Some(((start..=end).min_by_key(liking)?, to));
            let mut moves: Vec<(u8, usize)> = self.0[state].ranges().filter_map(best).collect();
            moves.sort_by_key(|found| liking(&found.0));
            for (byte, to) in moves {
                if came_from[to].replace(state).is_none() {
                    queue.push_back((to, [&text[..], &[byte]].concat()));
                }
            }
        }
        self.0[0].accepts.then(String::new)
    }
}

impl State {
    fn after(&self, byte: u8) -> usize {
        self.moves[self.moves.partition_point(|found| found.0 < byte)].1
    }

    fn ranges(&self) -> impl Iterator<Item = (u8, u8, usize)> {
        let starts = [0].into_iter().chain(self.moves.iter().map(|found| found.0.wrapping_add(1)));
        starts.zip(&self.moves).map(|(start, &(end, to))| (start, end, to))
    }
}
