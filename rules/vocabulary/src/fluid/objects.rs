//! The entries of object types.

use isopath_engine::Value;

use super::{Type, Types, Witness};

/// The key of an object's parent in the calculus.
pub const PARENT: &str = "parent";
/// The same in JavaScript, where it names no own property, and so no pattern in an object type includes it.
pub const PROTOTYPE: &str = "__proto__";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub keys: Value,
    /// The symbol `!`, `^` or `?`.
    pub presence: Value,
    pub ty: Value,
}

impl Entry {
    pub fn new(types: &Types, keys: Value, presence: &str, ty: Value) -> Entry {
        Entry { keys, presence: types.store.symbol(presence), ty }
    }
}

impl Types {
    /// The entries for one key each come first, sorted, so that a key is found without looking at them all.
    pub fn object(&self, link: Value, mut entries: Vec<Entry>, absent: Value) -> Value {
        entries.sort_by_key(|entry| self.literal(entry.keys).ok_or(()));
        self.make(Type::Object(link, self.row_of(entries), absent))
    }

    /// A JavaScript object that has these members and no others.
    pub fn exact(&self, mut entries: Vec<Entry>, prototype: Value) -> Value {
        entries.push(Entry::new(self, self.text(PROTOTYPE), "!", prototype));
        self.object(self.store.symbol(PROTOTYPE), entries, self.make(Type::Others))
    }

    pub fn row_of(&self, entries: impl IntoIterator<Item = Entry>) -> Value {
        let intern = |entry: Entry| self.store.term(&[0, entry.keys, entry.presence, entry.ty]);
        self.row(&Vec::from_iter(entries.into_iter().map(intern)))
    }

    pub fn entries(&self, row: Value) -> impl Iterator<Item = Entry> {
        self.items(row).iter().map(|&entry| self.entry(entry))
    }

    fn entry(&self, entry: Value) -> Entry {
        let fields = self.store.fields(entry);
        Entry { keys: fields[1], presence: fields[2], ty: fields[3] }
    }

    pub fn literal(&self, keys: Value) -> Option<&str> {
        if let Type::Text(text) = self.get(keys) { Some(self.store.text(text)) } else { None }
    }

    /// The entries of a row whose keys may meet `keys`.
    pub fn meeting(&self, row: Value, keys: Value) -> Vec<Entry> {
        let (all, name) = (self.items(row), |&entry: &Value| self.literal(self.entry(entry).keys));
        let (mut named, patterned) = all.split_at(all.partition_point(|entry| name(entry).is_some()));
        if let Some(wanted) = self.literal(keys) {
            named = &named[named.partition_point(|entry| name(entry) < Some(wanted))..];
            named = &named[..named.partition_point(|entry| name(entry) == Some(wanted))];
        }
        let meets = |entry: &Entry| {
            entry.keys == keys && self.literal(keys).is_some()
                || self.witness(self.make(Type::Both(entry.keys, keys))) != Witness::None
        };
        named.iter().chain(patterned).map(|&entry| self.entry(entry)).filter(meets).collect()
    }

    /// The keys of all its entries.
    pub fn named(&self, object: Value) -> Value {
        self.key_sets(object)[0]
    }

    /// Its absent keys, with `*` spelled out.
    pub fn absent(&self, object: Value) -> Value {
        self.key_sets(object)[1]
    }

    fn key_sets(&self, object: Value) -> [Value; 2] {
        if let Some(known) = self.memos.key_sets.get(&object) {
            return *known;
        }
        let Type::Object(link, entries, mut absent) = self.get(object) else { return [self.make(Type::Bot); 2] };
        let named = self.balanced(&Vec::from_iter(self.entries(entries).map(|entry| entry.keys)));
        if self.get(absent) == Type::Others {
            let is_apart = self.store.text(link) == PROTOTYPE;
            absent = self.make(Type::Not(match is_apart {
                true => self.make(Type::Either(named, self.make(Type::Text(link)))),
                false => named,
            }));
        }
        self.memos.key_sets.insert(object, [named, absent]);
        [named, absent]
    }
}
