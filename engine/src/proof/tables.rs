//! The rows of a log, with an index for each set of columns that a search comes to ask by.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::Program;
use crate::runtime::Log;
use crate::store::{Value, mix};

pub(super) type Round = u32;

/// The hash of each row's key with its place, sorted.
type Index = Vec<(u32, u32)>;

pub(super) struct Tables {
    /// For each relation, the words in a row and its round, and all those words.
    relations: Vec<(usize, Vec<Value>)>,
    /// By relation, and a bit for each column of the key.
    indexes: RefCell<FxHashMap<(usize, u32), Index>>,
}

impl Tables {
    pub fn new(program: &Program, log: Log) -> Tables {
        let relations = program.relations.iter().zip(log.relations).enumerate().map(|(index, (relation, words))| {
            // Only what is given may come twice.
            if !relation.input && program.facts.iter().all(|fact| fact.relation != index) {
                return (relation.arity + 1, words);
            }
            let mut seen = FxHashSet::default();
            let rows = words.chunks(relation.arity + 1).filter(|row| seen.insert(&row[..relation.arity]));
            (relation.arity + 1, rows.flatten().copied().collect())
        });
        Tables { relations: relations.collect(), indexes: RefCell::default() }
    }

    pub fn len(&self, relation: usize) -> usize {
        self.relations[relation].1.len() / self.relations[relation].0
    }

    pub fn row(&self, relation: usize, index: u32) -> (&[Value], Round) {
        let (width, words) = &self.relations[relation];
        let row = &words[index as usize * width..][..*width];
        (&row[..width - 1], row[width - 1])
    }

    /// The places of the rows that have the given values.
    pub fn find(&self, relation: usize, pattern: &[Option<Value>]) -> Vec<u32> {
        let agree = |(wanted, value): (&Option<Value>, &Value)| wanted.is_none_or(|own| own == *value);
        let fits = |&index: &u32| pattern.iter().zip(self.row(relation, index).0).all(agree);
        self.candidates(relation, pattern, |found| found.iter().map(|entry| entry.1).filter(fits).collect())
    }

    /// About how many rows have the given values.
    pub fn count(&self, relation: usize, pattern: &[Option<Value>]) -> usize {
        if pattern.iter().all(Option::is_none) {
            self.len(relation)
        } else {
            self.candidates(relation, pattern, <[_]>::len)
        }
    }

    fn candidates<T>(&self, relation: usize, pattern: &[Option<Value>], read: impl FnOnce(&[(u32, u32)]) -> T) -> T {
        let columns = pattern.iter().rev().fold(0, |bits, wanted| bits << 1 | u32::from(wanted.is_some()));
        let mut indexes = self.indexes.borrow_mut();
        let index = indexes.entry((relation, columns)).or_insert_with(|| {
            let key = |place| {
                hash(self.row(relation, place).0.iter().zip(pattern).filter_map(|(&own, used)| used.map(|_| own)))
            };
            let mut index: Index = (0..self.len(relation) as u32).map(|place| (key(place), place)).collect();
            index.sort_unstable();
            index
        });
        let key = hash(pattern.iter().flatten().copied());
        read(&index[index.partition_point(|entry| entry.0 < key)..index.partition_point(|entry| entry.0 <= key)])
    }
}

fn hash(values: impl Iterator<Item = Value>) -> u32 {
    values.fold(0, |hash, value| mix(hash ^ u64::from(value))) as u32
}
