//! Stays within the limit on memory by giving up precision, a step at a time.
//!
//! Memory is judged by counting facts and rows, so the same steps are taken on every run.

use std::collections::BTreeMap;

use isopath_rules::Precision;

use super::analysis::Analysis;
use crate::answers::Error;
use crate::project::{File, Purpose};
use crate::script::{CHECK_BYTES, Relief};

/// What the process takes before it has read anything of the user's.
const START_BYTES: u64 = 56 << 20;
/// A fact, with its ids and its share of the notes.
const FACT_BYTES: u64 = 220;
/// A try that has failed leaves its ids behind, so a later one gets only this share of the memory.
const RETRY_PERCENT: u64 = 85;
/// A typical row, with its indexes.
const ROW_BYTES: u64 = 130;

/// About the fewest rows that the rules derive from a fact. Where even those do not fit, the rules are not tried.
const ROWS_PER_FACT: u64 = 6;
/// The same where the fact's file is checked, as usual and coarsely.
const ROWS_PER_CHECKED_FACT: u64 = 12;
const COARSE_ROWS_PER_CHECKED_FACT: u64 = 10;

impl Analysis {
    /// Whether the rules should be tried. If not, it has given something up.
    pub fn is_ready(&mut self) -> Result<bool, Error> {
        if self.runner.is_running() || self.allot_memory() { Ok(true) } else { self.relieve().map(|()| false) }
    }

    /// `None` if the rules ran out of memory and it has given something up, so that it is worth another try.
    pub fn review<T>(&mut self, answer: Result<T, Error>) -> Result<Option<T>, Error> {
        if !self.runner.take_overflow() {
            return answer.map(Some);
        }
        self.next_relief().ok_or_else(|| self.too_large())?;
        // A try that only had too much history makes way for the one that a command would start with.
        self.relief.has_failed |= self.relief.forgets_history || !self.options.incremental;
        self.relieve().map(|()| None)
    }

    /// Tells the rules how much they may take, and returns whether they should try.
    fn allot_memory(&mut self) -> bool {
        let is_last_try = self.next_relief().is_none();
        // A coarse try that is under way ends sooner than another would.
        let rows = if self.relief.precision == Precision::Coarse { self.rows_in_memory() } else { self.rows_to_try() };
        self.runner.max_bytes = rows.saturating_mul(ROW_BYTES);
        // The processes of a cluster share the rows.
        is_last_try || self.options.cluster.is_some() || self.expected_rows() <= self.rows_to_try()
    }

    /// How many rows fit beside the facts.
    fn rows_in_memory(&self) -> u64 {
        let room = self.options.memory_limit().saturating_sub(START_BYTES + self.fact_count() as u64 * FACT_BYTES);
        room / ROW_BYTES / 100 * if self.relief.has_failed { RETRY_PERCENT } else { 100 }
    }

    /// How many rows a try may take, if a cheaper one can follow it. The usual analysis leaves time for a coarse one.
    fn rows_to_try(&self) -> u64 {
        let share = if self.relief.precision == Precision::Coarse { 1 } else { 2 };
        self.rows_in_memory().min(self.options.patience.map_or(u64::MAX, |rows| rows / share))
    }

    fn expected_rows(&self) -> u64 {
        let rate = |file: &File| match self.relief.precision {
            _ if !file.is_checked || self.options.purpose == Purpose::Questions && self.entries.package.is_none() => {
                ROWS_PER_FACT
            }
            Precision::Usual => ROWS_PER_CHECKED_FACT,
            Precision::Coarse => COARSE_ROWS_PER_CHECKED_FACT,
        };
        self.files.iter().map(|file| file.lowered.facts.len() as u64 * rate(file)).sum()
    }

    /// What costs the answers least comes first.
    fn next_relief(&self) -> Option<Relief> {
        let (relief, read) = (self.relief.clone(), self.selection.package_bytes);
        Some(if self.runner.anticipates() && !relief.awaits_questions {
            Relief { awaits_questions: true, ..relief }
        } else if self.options.incremental && !relief.forgets_history {
            Relief { forgets_history: true, ..relief }
        } else if read > 0 {
            Relief { package_bytes: Some(if read > CHECK_BYTES { read / 4 } else { 0 }), ..relief }
        } else if relief.precision == Precision::Usual {
            Relief { precision: Precision::Coarse, ..relief }
        } else {
            let facts = self.selection.script_facts.filter(|_| relief.script_facts != Some(0))?;
            // What is likely to fit with room to spare, or else half of what has not.
            let likely = self.rows_to_try() / ROWS_PER_CHECKED_FACT;
            let tried = facts.min(relief.script_facts.unwrap_or(u64::MAX));
            Relief { script_facts: Some(if likely < tried { likely } else { tried / 2 }), ..relief }
        })
    }

    fn relieve(&mut self) -> Result<(), Error> {
        self.next_relief().map_or(Ok(()), |relief| self.set_relief(relief))
    }

    pub(crate) fn set_relief(&mut self, relief: Relief) -> Result<(), Error> {
        let old = std::mem::replace(&mut self.relief, relief);
        self.runner.restart(self.options.incremental && !self.relief.forgets_history);
        if self.relief.awaits_questions {
            self.runner.stop_anticipating();
        }
        if old.precision != self.relief.precision {
            self.compile_again()?;
            self.has_stale_roles = true;
        }
        if old.package_bytes != self.relief.package_bytes {
            self.sources.forget_unused();
        }
        self.sources.choose_again();
        self.catch_up().map(drop)
    }

    /// What the answers have lost, in words.
    pub(crate) fn degradations(&self) -> Vec<String> {
        let steps = [
            (self.selection.lacks_memory, "fewer packages were read from source"),
            (self.relief.precision == Precision::Coarse, "values were widened sooner"),
            (self.relief.script_facts.is_some(), "fewer scripts were entries"),
        ];
        steps.into_iter().filter(|step| step.0).map(|step| step.1.to_owned()).collect()
    }

    fn too_large(&self) -> Error {
        let mut costs = BTreeMap::<String, (i64, usize)>::new();
        for file in self.files.iter() {
            let cost = costs.entry(self.package_of(file).unwrap_or_else(|| file.name.clone())).or_default();
            cost.0 += self.runner.profile.accounts.get(&file.module).unwrap_or(&0);
            cost.1 += file.lowered.facts.len();
        }
        let costliest = costs.into_iter().max_by_key(|(_, cost)| *cost);
        Error::Memory(format!(
            "the analysis needs more than {} MiB, even with no package read from source{}; exclude it, or raise --max-memory",
            self.options.memory_limit() >> 20,
            costliest.map_or(String::new(), |(name, _)| format!(": {name} costs most")),
        ))
    }
}
