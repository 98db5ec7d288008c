//! The rows that answer a question about types.

use std::collections::{BTreeMap, BTreeSet};

use isopath_engine::Value;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Id, Ids, Kind, Kinds};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::script::View;

/// A value's parts in one role, by key.
type Parts = BTreeMap<Value, Vec<Id>>;

/// Whether it can stand in a type. A shorter one would look like a type variable, and says nothing.
pub(crate) fn is_class_name(name: &str) -> bool {
    name.len() > 2
        && name.trim_start_matches('_').starts_with(|letter: char| letter.is_ascii_uppercase())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}

pub(crate) struct Shapes<'a> {
    pub view: View<'a>,
    pub ids: &'a Ids,
    values: FxHashMap<Id, Vec<Id>>,
    parts: FxHashMap<(Id, &'a str), Parts>,
    parents: FxHashMap<Id, Vec<Id>>,
    definite: FxHashSet<[Value; 2]>,
    open: FxHashSet<[Id; 1]>,
    places: FxHashMap<Value, (Vec<Id>, Kinds)>,
}

impl<'a> Shapes<'a> {
    pub fn new(view: View<'a>) -> Self {
        let View { ids, rows, .. } = view;
        let mut values: FxHashMap<_, Vec<_>> = rows.of("shown").map(|[_, _, node]| (node, Vec::new())).collect();
        let (mut parts, mut parents) = (FxHashMap::<_, Parts>::default(), FxHashMap::<_, Vec<_>>::default());
        rows.of("shown_value").for_each(|[node, value]| values.entry(node).or_default().push(value));
        for [owner, role, key, node] in rows.of("shown_part") {
            parts.entry((owner, ids.store().text(role))).or_default().entry(key).or_default().push(node);
        }
        rows.of("parent_of").for_each(|[object, parent]| parents.entry(object).or_default().push(parent));
        let (definite, open) = (rows.of("definite").collect(), rows.of("open_shape").collect());
        let mut places = FxHashMap::default();
        for [place, node, kinds] in rows.of("place_node") {
            places.entry(place).or_insert((Vec::new(), Kinds(kinds))).0.push(node);
        }
        Self { view, ids, values, parts, parents, definite, open, places }
    }

    /// The nodes of the question's place of that number, and the kinds that its guards let through.
    pub fn place(&self, number: Value) -> (Vec<Id>, Kinds) {
        self.places.get(&number).cloned().unwrap_or((Vec::new(), Kinds::ANY))
    }

    /// `None` if a node is too far from the place.
    pub fn values(&self, nodes: &[Id], kinds: Kinds) -> Option<BTreeSet<Id>> {
        let values = nodes.iter().map(|node| self.values.get(node)).collect::<Option<Vec<_>>>()?;
        Some(values.into_iter().flatten().copied().filter(|&value| kinds.has(self.kind(value))).collect())
    }

    pub fn kind(&self, value: Id) -> Kind {
        self.ids.kind(self.ids.literal_value(value).unwrap_or(value))
    }

    /// An order of values that does not depend on their ids.
    pub fn rank(&self, value: Id) -> impl Ord + use<'a> {
        let creator = self.ids.creator(value);
        let made = self.view.files.of(creator).map(|file| (&file.name, file.notes().creation(creator)));
        (self.kind(value) as u32, self.ids.spelling(value).map(|key| self.ids.store().text(key)), made)
    }

    /// The name of the class that made the object, if it has one. A built-in's model goes by the built-in's.
    pub fn class_name(&self, object: Id) -> Option<&'a str> {
        let class = self.ids.class_of(object)?;
        let name = self.view.files.of(class)?.notes().function(class)?.name.as_deref()?;
        let name = if self.ids.is_builtin(class) { name.trim_end_matches("Model") } else { name };
        Some(name).filter(|name| is_class_name(name))
    }

    pub fn has_nameless_instance(&self) -> bool {
        let is_instance = |&&value: &&Id| self.ids.class_of(value).is_some_and(|class| !self.ids.is_builtin(class));
        self.values.values().flatten().filter(is_instance).any(|&value| self.class_name(value).is_none())
    }

    /// "Map" or "Set", if it is one.
    pub fn collection(&self, object: Id) -> Option<&'a str> {
        let is_builtin = self.ids.class_of(object).is_some_and(|class| self.ids.is_builtin(class));
        self.class_name(object).filter(|name| is_builtin && matches!(*name, "Map" | "Set"))
    }

    pub fn parts(&self, owner: Id, role: &'a str) -> impl Iterator<Item = (Value, &Vec<Id>)> {
        self.parts.get(&(owner, role)).into_iter().flatten().map(|(key, nodes)| (*key, nodes))
    }

    pub fn own(&self, object: Id, key: Value) -> &[Id] {
        self.parts.get(&(object, "member")).and_then(|members| members.get(&key)).map_or(&[], Vec::as_slice)
    }

    /// The nodes of the own members that may be under the key.
    pub fn slot(&self, object: Id, wanted: Key) -> Vec<Id> {
        let fitting = self.parts(object, "member").filter(|(key, _)| wanted.overlaps(self.ids.decode(*key)));
        fitting.flat_map(|(_, nodes)| nodes).copied().collect()
    }

    pub fn parameters(&self, function: Id) -> BTreeMap<usize, &Vec<Id>> {
        self.parts(function, "parameter")
            .filter_map(|(key, nodes)| Some((self.ids.store().text(key).parse().ok()?, nodes)))
            .collect()
    }

    pub fn parents(&self, object: Id) -> &[Id] {
        self.parents.get(&object).map_or(&[], Vec::as_slice)
    }

    pub fn is_definite(&self, object: Id, key: Value) -> bool {
        self.definite.contains(&[object, key])
    }

    /// Whether it may have members that are not known.
    pub fn is_open(&self, object: Id) -> bool {
        self.open.contains(&[object])
    }
}
