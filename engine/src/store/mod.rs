//! Interning, so that every column of every row is one machine word.

mod replica;

use std::hash::{BuildHasher, Hash};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use replica::Upstream;
pub(crate) use replica::{News, Wishes};

/// One column of a row: a 32-bit number, or the id of a symbol or of a term.
pub type Value = u32;

/// The symbols and hash-consed terms that rows refer to, shared by all threads.
///
/// Ids depend on the order of interning, so no result may depend on how they compare.
#[derive(Default)]
pub struct Store {
    symbols: Interner<Box<str>>,
    terms: Interner<SmallVec<[Value; 4]>>,
    text_bytes: AtomicU64,
    /// Where the ids come from, if another process gives them out.
    upstream: Option<Box<Upstream>>,
}

/// Spreads a key over all bits, to pick a worker.
#[inline]
pub(crate) fn mix(key: u64) -> u64 {
    let product = u128::from(key ^ 0x2545_f491_4f6c_dd1d) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

impl Store {
    pub fn symbol(&self, text: &str) -> Value {
        match &self.upstream {
            Some(upstream) => upstream.symbol(self, text),
            None => self.add_symbol(text),
        }
    }

    fn add_symbol(&self, text: &str) -> Value {
        self.symbols.intern(text, || _ = self.text_bytes.fetch_add(text.len() as u64, Ordering::Relaxed))
    }

    /// The length of all symbols together.
    pub(crate) fn text_bytes(&self) -> u64 {
        self.text_bytes.load(Ordering::Relaxed)
    }

    /// The text of an id that [`Store::symbol`] gave.
    pub fn text(&self, symbol: Value) -> &str {
        self.symbols.items.get(symbol as usize).unwrap_or_else(|| self.fetch(symbol, |store| &store.symbols))
    }

    pub fn term(&self, fields: &[Value]) -> Value {
        match &self.upstream {
            Some(upstream) => upstream.term(self, fields),
            None => self.terms.intern(fields, || ()),
        }
    }

    /// The fields of an id that [`Store::term`] gave.
    #[inline]
    pub fn fields(&self, term: Value) -> &[Value] {
        self.terms.items.get(term as usize).unwrap_or_else(|| self.fetch(term, |store| &store.terms))
    }
}

const SHARDS: usize = 64;

/// Keeps two threads' locks off one cache line.
#[repr(align(64))]
#[derive(Default)]
struct Shard(Mutex<HashTable<Slot>>);

/// An id with its hash, so that growing a table touches no item.
#[derive(Clone, Copy)]
struct Slot {
    id: Value,
    hash: u32,
}

impl Slot {
    fn spread(hash: u32) -> u64 {
        u64::from(hash) * 0x1_0000_0001
    }
}

struct Interner<T> {
    items: boxcar::Vec<T>,
    shards: [Shard; SHARDS],
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { items: boxcar::Vec::new(), shards: std::array::from_fn(|_| Shard::default()) }
    }
}

impl<T> Interner<T> {
    #[inline]
    fn shard<K: Hash + ?Sized>(&self, key: &K) -> (u32, MutexGuard<'_, HashTable<Slot>>) {
        let full = FxBuildHasher.hash_one(key);
        (full as u32, self.shards[(full >> 40) as usize % SHARDS].0.lock().unwrap_or_else(|poison| poison.into_inner()))
    }

    fn find<K: Hash + Eq + ?Sized>(&self, key: &K) -> Option<Value>
    where
        T: AsRef<K>,
    {
        let (hash, table) = self.shard(key);
        table
            .find(Slot::spread(hash), |slot| slot.hash == hash && self.items[slot.id as usize].as_ref() == key)
            .map(|it| it.id)
    }

    fn intern<K>(&self, key: &K, if_new: impl FnOnce()) -> Value
    where
        K: Hash + Eq + ?Sized,
        T: AsRef<K> + for<'k> From<&'k K>,
    {
        let (hash, mut table) = self.shard(key);
        let same = |slot: &Slot| slot.hash == hash && self.items[slot.id as usize].as_ref() == key;
        let entry = table.entry(Slot::spread(hash), same, |slot| Slot::spread(slot.hash));
        let add = || {
            if_new();
            Slot { id: self.items.push(key.into()) as Value, hash }
        };
        entry.or_insert_with(add).get().id
    }
}
