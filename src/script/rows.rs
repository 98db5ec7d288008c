//! The rows that answers are made from.

use std::sync::Arc;

use isopath_engine::{Changes, Program, RelationId, Value};
use isopath_vocabulary::{Id, Ids};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::datalog::relation_named;
use crate::project::Files;

type Set = FxHashSet<Box<[Value]>>;

/// A query that is further behind than this many rows starts again.
const MAX_JOURNAL: usize = 1_000_000;

/// The latest changes in the published relations, for each query to take in when it is next asked.
#[derive(Default)]
pub(crate) struct Journal {
    /// How many entries were dropped.
    start: usize,
    entries: Vec<Changes>,
    rows: usize,
}

impl Journal {
    pub fn end(&self) -> usize {
        self.start + self.entries.len()
    }

    /// What came after an earlier [`Journal::end`], if all of that is still here.
    pub fn since(&self, cursor: Option<usize>) -> Option<&[Changes]> {
        self.entries.get(cursor?.checked_sub(self.start)?..)
    }

    fn add(&mut self, changes: Changes) {
        self.rows += changes.len();
        self.entries.extend((!changes.is_empty()).then_some(changes));
        if self.rows > MAX_JOURNAL {
            self.restart();
        }
    }

    fn restart(&mut self) {
        *self = Journal { start: self.end() + 1, ..Journal::default() };
    }
}

/// All that the code which words an answer may see.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub ids: &'a Ids,
    pub files: &'a Files,
    pub rows: &'a Rows,
}

pub(crate) struct Rows {
    program: Arc<Program>,
    ids: Ids,
    /// These relations start with a site, and are kept by its module, so that a report is redone only where it changes.
    by_module: Vec<RelationId>,
    sets: FxHashMap<(RelationId, Option<Id>), Set>,
    /// The modules whose rows have changed since this was last emptied.
    pub touched: FxHashSet<Id>,
    /// The relations that queries read.
    pub published: Vec<RelationId>,
    pub journal: Journal,
}

impl Rows {
    pub fn new(program: Arc<Program>, ids: Ids, by_module: &[&str]) -> Self {
        let by_module = by_module.iter().map(|name| relation_named(&program, name)).collect();
        let (sets, touched, published, journal) = Default::default();
        Self { program, ids, by_module, sets, touched, published, journal }
    }

    pub fn clear(&mut self) {
        self.journal.restart();
        self.touched.extend(self.sets.drain().filter_map(|((_, module), _)| module));
    }

    pub fn apply(&mut self, changes: &Changes) {
        if self.sets.is_empty() {
            self.journal.restart();
        } else if !self.published.is_empty() {
            self.journal.add(changes.iter().filter(|change| self.published.contains(&change.0)).collect());
        }
        for (relation, row, count) in changes.iter() {
            let module = self.by_module.contains(&relation).then(|| self.ids.module_of(row[0]));
            self.touched.extend(module);
            let rows = self.sets.entry((relation, module)).or_default();
            if count > 0 {
                rows.insert(row.into())
            } else {
                rows.remove(row)
            };
        }
    }

    /// The rows of an output relation, in no order.
    pub fn of<const N: usize>(&self, name: &str) -> impl Iterator<Item = [Value; N]> + '_ {
        self.within(name, None)
    }

    /// The same for a relation that is read a module at a time.
    pub fn within<const N: usize>(&self, name: &str, module: Option<Id>) -> impl Iterator<Item = [Value; N]> + '_ {
        let relation = relation_named(&self.program, name);
        assert_eq!(self.program.arity(relation), N, "the arity of `{name}`");
        self.get(relation, module).filter_map(|row| row.try_into().ok())
    }

    pub fn get(&self, relation: RelationId, module: Option<Id>) -> impl Iterator<Item = &[Value]> {
        self.sets.get(&(relation, module)).into_iter().flatten().map(|row| &**row)
    }
}
