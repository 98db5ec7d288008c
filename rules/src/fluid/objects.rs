//! Functors that read and rebuild the entries of object types.

use isopath_engine::Value;
use isopath_vocabulary::fluid::{ARRAY_MARK, Entry, PROTOTYPE, Type, Types};

use super::members::detached;
use super::{both, fault};
use crate::registry::Registry;

/// An object type, taken apart. Any other type has no entries.
struct Object<'a> {
    types: &'a Types,
    id: Value,
    link: Value,
    row: Value,
    /// As it is written, which may be `*`.
    absent: Value,
}

impl<'a> Object<'a> {
    fn of(types: &'a Types, id: Value) -> Object<'a> {
        match types.get(id) {
            Type::Object(link, row, absent) => Object { types, id, link, row, absent },
            Type::Fresh(object) => Object::of(types, object),
            _ => Object { types, id, link: types.store().symbol(PROTOTYPE), row: types.row(&[]), absent: bot(types) },
        }
    }

    fn entries(&self) -> impl Iterator<Item = Entry> + 'a {
        self.types.entries(self.row)
    }

    fn meeting(&self, keys: Value) -> Vec<Entry> {
        self.types.meeting(self.row, keys)
    }

    fn is(&self, entry: &Entry, presence: &str) -> bool {
        self.types.store().text(entry.presence) == presence
    }

    fn is_exact(&self) -> bool {
        self.types.get(self.absent) == Type::Others
    }

    fn is_link(&self, entry: &Entry) -> bool {
        self.types.get(entry.keys) == Type::Text(self.link)
    }

    /// With these entries, less the empty ones. Its absent keys are these, unless they are `*`.
    fn with(&self, entries: impl Iterator<Item = Entry>, absent: impl FnOnce() -> Value) -> Value {
        let entries = entries.filter(|entry| entry.keys != bot(self.types)).collect();
        self.types.object(self.link, entries, if self.is_exact() { self.absent } else { absent() })
    }

    fn map(&self, change: impl Fn(Entry) -> Entry) -> Value {
        self.with(self.entries().map(change), || self.absent)
    }
}

fn bot(types: &Types) -> Value {
    types.make(Type::Bot)
}

fn without(types: &Types, keys: Value, others: Value) -> Value {
    types.meet(keys, types.make(Type::Not(others)))
}

fn intern(types: &Types, entry: Entry) -> Value {
    types.items(types.row_of([entry]))[0]
}

fn entry(types: &Types, id: Value) -> Option<Entry> {
    types.entries(types.row(&[id])).next()
}

pub(super) fn register(registry: &mut Registry<Types>) {
    registry.add("meeting", |types, [object, keys]| types.row_of(Object::of(types, object).meeting(keys)));
    registry.add("named", |types, [object]| types.named(object));
    registry.add("absent", |types, [object]| types.absent(object));
    registry.add("marked", |types, [entries, presence]| {
        types.union(types.entries(entries).filter(|entry| entry.presence == presence).map(|entry| entry.keys))
    });
    registry.add("any_of", |types, [entries]| types.union(types.entries(entries).map(|entry| entry.ty)));
    registry.add("all_of", |types, [entries]| {
        types.entries(entries).fold(types.make(Type::Top), |all, entry| both(types, all, types.sides(entry.ty)[1]))
    });
    registry.add("parent", |types, [object]| {
        let object = Object::of(types, object);
        let key = types.make(Type::Text(object.link));
        let found = object.meeting(key).into_iter().find(|it| object.is(it, "!") && types.includes(it.keys, key));
        found.map_or(types.make(Type::Hole), |entry| entry.ty)
    });
    registry.add("own_keys", |types, [object]| {
        let object = Object::of(types, object);
        let is_own = |it: &Entry| object.is(it, "!") && !object.is_link(it) && types.literal(it.keys).is_some();
        types.union(object.entries().filter(is_own).map(|entry| entry.keys))
    });
    registry.add("holder", |types, [object, keys]| {
        let mut meeting = Object::of(types, object).meeting(keys).into_iter();
        let found = meeting.find(|entry| types.is_pattern(keys) && types.includes(entry.keys, keys));
        intern(types, found.unwrap_or(Entry::new(types, keys, "abs", bot(types))))
    });
    registry.add("hint_for", |types, [object, key]| {
        let none = if types.get(object) == Type::Any { object } else { types.make(Type::Hole) };
        Object::of(types, object).meeting(key).first().map_or(none, |entry| types.sides(entry.ty)[0])
    });
    registry.add("single", |types, [link, id, absent]| Some(types.object(link, vec![entry(types, id)?], absent)));
    registry.add("added", |types, [object, id]| {
        let object = Object::of(types, object);
        Some(object.with(object.entries().chain([entry(types, id)?]), || object.absent))
    });
    registry.add("merged", |types, [one, other]| match (types.get(one), types.get(other)) {
        (Type::Object(..), Type::Object(..)) => merged(Object::of(types, one), Object::of(types, other)),
        _ => types.make(Type::Any),
    });
    registry.add("copied", |types, [ty]| {
        let object = Object::of(types, ty);
        let own = object.entries().filter(|entry| !object.is_link(entry) && types.hidden(entry.keys).is_none());
        let own = own.map(|entry| Entry { ty: detached(types, entry.ty), ..entry });
        let own = own.map(|it| if object.is(&it, "^") { Entry::new(types, it.keys, "?", it.ty) } else { it });
        match types.get(object.id) {
            Type::Object(..) if types.entry_for(object.id, ARRAY_MARK).is_none() => object.with(own, || object.absent),
            Type::Any => ty,
            _ => fault(types, "not spreadable", ty),
        }
    });
    registry.add("without", |types, [id, keys]| {
        let object = Object::of(types, id);
        let entries = object.entries().map(|entry| Entry { keys: without(types, entry.keys, keys), ..entry });
        if types.get(id) == Type::Any { id } else { object.with(entries, || types.union([object.absent, keys])) }
    });
    registry.add("split", |types, [object, id, keys]| {
        let (object, old) = (Object::of(types, object), entry(types, id)?);
        let halves = [Entry::new(types, keys, "!", old.ty), Entry { keys: without(types, old.keys, keys), ..old }];
        Some(object.with(object.entries().filter(|entry| *entry != old).chain(halves), || object.absent))
    });
    registry.add("loosened", |types, [object]| {
        let object = Object::of(types, object);
        object.map(|it| if object.is(&it, "^") { Entry::new(types, it.keys, "?", it.ty) } else { it })
    });
    registry.add("overwritten", |types, [id, keys, ty]| {
        let (object, new) = (Object::of(types, id), types.meet(keys, types.absent(id)));
        let meeting = object.meeting(keys);
        let entries =
            object.entries().map(|entry| if meeting.contains(&entry) { Entry { ty, ..entry } } else { entry });
        object.with(entries.chain([Entry::new(types, new, "?", ty)]), || without(types, object.absent, keys))
    });
    registry.add("removed", |types, [object, keys]| {
        let object = Object::of(types, object);
        let meeting = object.meeting(keys);
        let entries = object.entries().flat_map(|entry| match meeting.contains(&entry) && !object.is(&entry, "?") {
            true => vec![
                Entry { keys: without(types, entry.keys, keys), ..entry },
                Entry::new(types, types.meet(entry.keys, keys), "?", entry.ty),
            ],
            false => vec![entry],
        });
        object.with(entries, || object.absent)
    });
    registry.add("agreed", |types, [one, other]| {
        let (one, other) = (Object::of(types, one), Object::of(types, other));
        let shared = one.entries().filter(|entry| other.meeting(entry.keys).contains(entry)).collect();
        let absent = types.meet(types.absent(one.id), types.absent(other.id));
        types.object(one.link, shared, if one.is_exact() && other.is_exact() { one.absent } else { absent })
    });
    registry.add("disputed", |types, [one, other]| disputed(Object::of(types, one), Object::of(types, other)));
    registry.add("shape", |types, [object]| shape(types, object));
    registry.add("family", |types, [object]| match types.has_variables(object) {
        // What a test has shown of one key. The access is also made to the object's own type.
        true if matches!(types.get(types.named(object)), Type::Variable(name, _) if types.spelling(name).starts_with('\'')) => object,
        true if types.has_variables(types.named(object)) => types.make(Type::Any),
        true => shape(types, object),
        false => object,
    });
}

fn shape(types: &Types, object: Value) -> Value {
    Object::of(types, object).map(|entry| Entry { ty: types.make(Type::Hole), ..entry })
}

fn disputed(one: Object, other: Object) -> Value {
    let (types, mut pairs) = (one.types, Vec::new());
    let absent = |object: &Object| Entry::new(types, types.absent(object.id), "?", bot(types));
    let mut pair = |mine: Entry, theirs: Entry| {
        let keys = types.meet(mine.keys, theirs.keys);
        if keys != bot(types) {
            pairs.extend([Entry { keys, ..mine }, Entry { keys, ..theirs }]);
        }
    };
    for mine in one.entries() {
        let meeting = other.meeting(mine.keys);
        if !meeting.contains(&mine) {
            meeting.into_iter().chain([absent(&other)]).for_each(|theirs| pair(mine, theirs));
        }
    }
    other.entries().for_each(|theirs| pair(absent(&one), theirs));
    types.row_of(pairs)
}

/// A key that `later` does not describe may have any value after it, unless it is the prototype's.
fn merged(earlier: Object, later: Object) -> Value {
    let (types, mut entries) = (earlier.types, Vec::new());
    for old in earlier.entries() {
        let meeting = later.meeting(old.keys);
        let is_kept = meeting.is_empty() && (later.is_exact() || earlier.is_link(&old));
        entries.push(if is_kept { old } else { Entry { keys: types.meet(old.keys, types.absent(later.id)), ..old } });
        for new in meeting.into_iter().filter(|new| later.is(new, "?")) {
            let ty = types.union([detached(types, old.ty), new.ty]);
            entries.push(Entry { keys: types.meet(old.keys, new.keys), ty, ..old });
        }
    }
    entries.extend(later.entries().map(|new| match later.is(&new, "?") {
        true => Entry { keys: types.meet(new.keys, types.absent(earlier.id)), ..new },
        false => new,
    }));
    entries.retain(|entry| entry.keys != bot(types));
    types.object(earlier.link, entries, if earlier.is_exact() && later.is_exact() { later.absent } else { bot(types) })
}
