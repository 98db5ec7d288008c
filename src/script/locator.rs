//! Where nodes and places are in the source.

use std::cell::RefCell;

use isopath_engine::Value;
use isopath_frontends::Span;
use isopath_frontends::script::notes::{Notes, Place};
use isopath_vocabulary::{Id, Ids, Part};
use rustc_hash::FxHashMap;

use super::rows::View;
use crate::datalog::Datum;
use crate::project::File;

/// A place in a module, by its index in that one's notes, which is the order of evaluation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PlaceId {
    pub module: Id,
    pub index: usize,
}

/// An id for each place. Like a node's, it outlives edits elsewhere.
pub(crate) fn place_ids(ids: &Ids, notes: &Notes) -> Vec<Id> {
    let mut counts = FxHashMap::<_, Value>::default();
    let id = |place: &Place| {
        let ordinal = counts.entry((place.function, place.node)).and_modify(|count| *count += 1).or_default();
        ids.part(notes.functions[place.function].id, Part::Place, ids.store().term(&[place.node, *ordinal]))
    };
    notes.places.iter().map(id).collect()
}

/// For each of a file's own nodes, the expression that it is the value of, or else the first name that it has.
pub(crate) fn node_spans(ids: &Ids, notes: &Notes) -> FxHashMap<Id, Span> {
    let named = notes.places.iter().rev().map(|place| (place.node, place.path()));
    let named = named.chain(notes.combinations.iter().rev().copied());
    let named = named.filter(|&(node, _)| ids.scope(node).is_some() && !ids.is_builtin(node));
    let sites = notes.sites.iter().map(|site| (site.node, site.span));
    named
        .chain(sites)
        .chain(notes.objects.iter().chain(&notes.marks).copied())
        .chain(notes.functions.iter().chain(&notes.signatures).map(|f| (f.id, f.span)))
        .collect()
}

/// It indexes a file when it is first asked about that.
pub(crate) struct Locator<'a> {
    view: View<'a>,
    nodes: RefCell<FxHashMap<Id, FxHashMap<Id, Span>>>,
    places: RefCell<FxHashMap<Id, FxHashMap<Id, usize>>>,
}

impl<'a> Locator<'a> {
    pub fn new(view: View<'a>) -> Self {
        Self { view, nodes: RefCell::default(), places: RefCell::default() }
    }

    /// A node that the analysis made up is shown at the nearest thing in the source that it belongs to.
    pub fn node(&self, node: Id) -> Option<(&'a File, Span)> {
        let View { ids, files, .. } = self.view;
        if let Some(index) = ids.guard_index(node) {
            return files.of(node).and_then(|file| Some((file, file.notes().guards.get(index)?.test)));
        }
        let mut owners = std::iter::successors(Some(ids.creator(node)), |&inner| ids.owner(inner));
        owners.find_map(|id| self.exactly(id))
    }

    /// Only for a node that has a place of its own.
    pub fn exactly(&self, node: Id) -> Option<(&'a File, Span)> {
        let View { ids, files, .. } = self.view;
        let (file, mut nodes) = (files.of(node).filter(|_| !ids.is_builtin(node))?, self.nodes.borrow_mut());
        Some((file, *nodes.entry(file.module).or_insert_with(|| node_spans(ids, file.notes())).get(&node)?))
    }

    pub fn place(&self, place: Id) -> Option<PlaceId> {
        let (file, mut places) = (self.view.files.of(place)?, self.places.borrow_mut());
        let indexes = || place_ids(self.view.ids, file.notes()).into_iter().zip(0..).collect();
        Some(PlaceId { module: file.module, index: *places.entry(file.module).or_insert_with(indexes).get(&place)? })
    }

    pub fn datum(&self, is_place: bool, id: Id) -> Datum {
        let View { ids, files, .. } = self.view;
        let found = match is_place {
            true => self.place(id).zip(files.of(id)).map(|(place, file)| (file, file.notes().places[place.index].name)),
            false => self.node(id),
        };
        match (found, ids.spelling(id).and_then(|key| ids.decode(key).text())) {
            (Some((file, span)), _) => Datum::Location(file.locate(span)),
            (None, Some(text)) => Datum::Symbol(format!("<literal {text}>")),
            (None, None) => Datum::Symbol(format!("<{}>", ids.name(id).unwrap_or("built-in"))),
        }
    }
}
