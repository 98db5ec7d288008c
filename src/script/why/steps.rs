//! Finds the place in the source that a row is about.

use isopath_engine::Value;
use isopath_frontends::Span;
use isopath_frontends::script::notes::{Function, Place};
use isopath_vocabulary::{Id, Ids, Kind, THIS};

use crate::answers::Step;
use crate::project::File;
use crate::script::Locator;

pub(super) fn function_name(function: &Function) -> String {
    match &function.name {
        _ if function.parent.is_none() => "the module".to_owned(),
        Some(name) => format!("`{name}`"),
        None => "the function".to_owned(),
    }
}

/// Where a variable got the value that it has at `place`. No fact says that, since both are one node.
pub(super) fn binding(file: &File, place: &Place) -> Option<Step> {
    let name = Some(file.notes().source(place.name)).filter(|_| place.path_start == place.name.start)?;
    let is_same = |other: &&Place| other.node == place.node && file.notes().source(other.path()) == name;
    let first = file.notes().places.iter().find(is_same).filter(|first| first.name != place.name)?;
    Some(file.step(first.name, format!("`{name}` is bound to it")))
}

/// Takes steps in the order of the source, and moves those of other functions to the last call among the place's own.
pub(super) fn with_callees_in_place(steps: Vec<Step>, (file, place): (&File, &Place)) -> Vec<Step> {
    let notes = file.notes();
    let covers = |span: Span, step: &Step| {
        let (outer, inner) = (file.locate(span), &step.location);
        outer.file == inner.file && outer.start() <= inner.start() && inner.end() <= outer.end()
    };
    let is_own = |step: &Step| notes.functions.iter().rposition(|it| covers(it.span, step)) == Some(place.function);
    let is_in_call = |step: &Step| {
        notes.sites.iter().any(|site| site.is_call && site.function == place.function && covers(site.span, step))
    };
    let Some(call) = steps.iter().rfind(|step| is_own(step) && is_in_call(step)).cloned() else { return steps };
    let (mut own, others): (Vec<_>, Vec<_>) = steps.into_iter().partition(is_own);
    let after = own.split_off(own.partition_point(|step| step.location <= call.location));
    [own, others, after].concat()
}

/// Where something happens, and what its words may mention.
pub(super) struct Event<'a> {
    pub file: &'a File,
    pub span: Span,
    /// The option of `.why` that has its words, if the line has that.
    pub case: &'static str,
    pub name: String,
    pub key: String,
}

pub(super) struct Source<'a> {
    pub ids: &'a Ids,
    pub locator: &'a Locator<'a>,
    pub file: &'a File,
}

impl<'a> Source<'a> {
    /// What an `at` of `.why` finds.
    pub fn find(&self, finder: &str, values: &[Value]) -> Option<Event<'a>> {
        match (finder, values) {
            ("node", &[node]) => Some(self.event(self.span(self.ids.origin(node))?)),
            ("site", &[site, ref position @ ..]) => {
                let case = if position == [THIS as Value] { "this" } else { "says" };
                Some(Event { case, ..self.event(self.file.notes().site(self.ids.origin(site))?.span) })
            }
            ("creation", &[object]) => self.creation(object),
            ("assignment", &[function, to, from]) => self.assignment(function, to, from),
            ("definition", &[object, key, value]) => self.definition(object, key, value),
            ("write", &[inside, value, ref key @ ..]) => self.write(inside, key.first().copied(), value),
            ("result", &[function, ref node @ ..]) => self.result(function, node.first().copied()),
            ("guard", &[one, other]) => self.guard(one, other),
            _ => panic!("`.why` has no `{finder}` of {} columns", values.len()),
        }
    }

    fn event(&self, span: Span) -> Event<'a> {
        Event { file: self.file, span, case: "says", name: String::new(), key: String::new() }
    }

    /// A constant goes by its name.
    fn moving(&self, value: Id, span: Span) -> Event<'a> {
        Event { name: self.ids.name(value).map_or("it".to_owned(), |name| format!("`{name}`")), ..self.event(span) }
    }

    fn text(&self, span: Span) -> &str {
        self.file.notes().source(span)
    }

    /// Its own expression or first name, and not that of what it belongs to.
    fn span(&self, node: Id) -> Option<Span> {
        let notes = self.file.notes();
        notes.creation(node).or_else(|| self.places(node).next().map(Place::path))
    }

    fn places(&self, node: Id) -> impl DoubleEndedIterator<Item = &Place> {
        self.file.notes().places.iter().filter(move |place| place.node == node)
    }

    /// Whether a place is in the function that a function's or a moment's id stands for.
    fn is_in(&self, place: &Place, inside: Id) -> bool {
        let function = self.file.notes().functions[place.function].id;
        function == inside || (self.ids.kind(inside) == Kind::Place && self.ids.owner(inside) == Some(function))
    }

    fn creation(&self, object: Id) -> Option<Event<'a>> {
        let (file, span) = self.locator.node(object).filter(|(_, span)| !span.is_empty())?;
        let (case, name) = match (file.notes().function(object), self.ids.kind(object)) {
            (Some(function), _) => ("function", function_name(function)),
            (_, Kind::Namespace) => return None,
            (_, kind) => (if kind == Kind::Array { "array" } else { "says" }, String::new()),
        };
        Some(Event { file, case, name, ..self.event(span) })
    }

    fn assignment(&self, function: Id, to: Id, from: Id) -> Option<Event<'a>> {
        let name = self.text(self.places(to).next()?.path());
        let assigned =
            self.places(from).find(|place| self.is_in(place, function) && self.text(place.path()) == name)?;
        Some(self.moving(from, assigned.path()))
    }

    fn definition(&self, object: Id, key: Value, value: Id) -> Option<Event<'a>> {
        let (ids, whole) = (self.ids, self.span(object));
        let name = ids.decode(key).text()?;
        let is_inside = |span: &Span| whole.is_none_or(|whole| whole.contains_inclusive(*span));
        let is_whole = |span: &Span| !self.file.notes().text.as_str()[span.end as usize..].starts_with(['.', '(', '[']);
        let mut spans = self.places(value).map(Place::path).rev().filter(is_whole).chain(self.span(value));
        let (span, case) = match ids.kind(object) {
            Kind::Namespace => (self.span(value), "namespace"),
            Kind::Array => (spans.find(is_inside), "array"),
            _ if ids.name(value).is_some() => (None, "constant"),
            _ => (spans.find(is_inside), "says"),
        };
        Some(Event { case, key: name.to_string(), ..self.moving(value, span.or(whole)?) })
    }

    fn write(&self, inside: Id, key: Option<Value>, value: Id) -> Option<Event<'a>> {
        let (notes, name) = (self.file.notes(), key.and_then(|key| self.ids.decode(key).text()));
        let is_named = |place: &&Place| match &name {
            Some(name) => self.text(place.name).trim_matches(['"', '\'']) == name,
            None => notes.text.as_str()[place.name.end as usize..].starts_with(']'),
        };
        let is_assigned = |place: &&Place| {
            notes.text.as_str()[place.name.end as usize..].trim_start_matches([']', ' ']).starts_with('=')
        };
        let named = || notes.places.iter().filter(|place| self.is_in(place, inside)).filter(is_named);
        let place = named()
            .rfind(|place| place.node == value && is_assigned(place))
            .or_else(|| named().find(|place| place.node == value));
        let place = place.or_else(|| named().find(is_assigned))?;
        let end = place.name.end + u32::from(notes.text.as_str()[place.name.end as usize..].starts_with(']'));
        Some(self.moving(value, Span::new(place.path_start, end)))
    }

    fn result(&self, f: Id, node: Option<Id>) -> Option<Event<'a>> {
        let function = self.file.notes().function(f).filter(|function| function.parent.is_some())?;
        let named = node.and_then(|node| self.places(node).rfind(|place| self.is_in(place, f)));
        let span =
            named.map(Place::path).or_else(|| self.span(node?)).filter(|&span| function.span.contains_inclusive(span));
        Some(Event { name: function_name(function), ..self.event(span.unwrap_or(function.span)) })
    }

    fn guard(&self, one: Id, other: Id) -> Option<Event<'a>> {
        let is_compared = |pair: &&[Place]| {
            let between = self.file.notes().text.as_str().get(pair[0].name.end as usize..pair[1].name.start as usize);
            [pair[0].node, pair[1].node].iter().all(|node| [one, other].contains(node))
                && between.is_some_and(|text| text.contains("=="))
        };
        let pair = self.file.notes().places.windows(2).find(is_compared)?;
        Some(self.event(Span::new(pair[0].path_start, pair[1].name.end)))
    }
}
