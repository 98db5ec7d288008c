//! The rows that answers are made from.

use isopath_engine::{Changes, RelationId, Value};
use isopath_vocabulary::{Id, Ids};
use rustc_hash::{FxHashMap, FxHashSet};

type Set = FxHashSet<Box<[Value]>>;

pub(crate) struct Rows {
    ids: Ids,
    /// These relations start with a site, and are kept by its module, so that a report is redone only where it changes.
    by_module: Vec<RelationId>,
    sets: FxHashMap<(RelationId, Option<Id>), Set>,
    /// The modules whose rows have changed since this was last emptied.
    pub touched: FxHashSet<Id>,
}

impl Rows {
    pub fn new(ids: Ids, by_module: Vec<RelationId>) -> Self {
        Self { ids, by_module, sets: FxHashMap::default(), touched: FxHashSet::default() }
    }

    pub fn clear(&mut self) {
        self.touched.extend(self.sets.drain().filter_map(|((_, module), _)| module));
    }

    pub fn apply(&mut self, changes: &Changes) {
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

    pub fn get(&self, relation: RelationId, module: Option<Id>) -> impl Iterator<Item = &[Value]> {
        self.sets.get(&(relation, module)).into_iter().flatten().map(|row| &**row)
    }
}
