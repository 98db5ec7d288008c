//! Words and a place for each kind of fact.

use isopath_engine::Value;
use isopath_frontends::Span;
use isopath_frontends::script::notes::{Function, Place};
use isopath_vocabulary::{Id, Kind, THIS};

use super::Step;
use crate::Workspace;
use crate::answers::messages::excerpt;
use crate::files::File;
use crate::query::locator::Locator;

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
    Some(Step::new(file, first.name, format!("`{name}` is bound to it")))
}

/// Takes steps in the order of the source, and moves those of other functions to the last call among the place's own.
pub(super) fn with_callees_in_place(steps: Vec<Step>, (file, place): (&File, &Place)) -> Vec<Step> {
    let notes = file.notes();
    let covers = |span: Span, step: &Step| {
        let (outer, inner) = (file.locate(span), &step.location);
        outer.file == inner.file
            && (outer.line, outer.column) <= (inner.line, inner.column)
            && (inner.end_line, inner.end_column) <= (outer.end_line, outer.end_column)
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

/// `None` for a row that is no event in the source, as all those of the models of built-ins.
pub(super) fn for_fact(workspace: &Workspace, locator: &Locator, relation: &str, row: &[Value]) -> Option<Step> {
    let ids = &workspace.ids;
    let source =
        |&id: &Id| Some(Source { workspace, locator, file: workspace.files.of(id).filter(|_| !ids.is_builtin(id))? });
    let at = || row.first().and_then(source);
    match (relation, row) {
        ("allocate", &[_, object]) => at()?.creation(object),
        ("construct", &[_, site, ..]) => at()?.site(site, |text| format!("{text} makes an object")),
        ("assign", &[f, to, from, _]) | ("unless", &[f, to, from, _]) => at()?.assignment(f, to, from),
        ("define", &[object, key, value]) => at()?.definition(object, key, value),
        ("store" | "stores", &[inside, _, key, value]) => at()?.write(inside, Some(key), value),
        ("store_computed", &[f, _, _, value, _]) => at()?.write(f, None, value),
        ("copy" | "describe", &[_, site, ..]) => at()?.site(site, |_| "it is copied to another object".to_owned()),
        ("load" | "loads" | "load_computed", &[_, to, ..]) => at()?.node(to, |text| format!("it is read as {text}")),
        ("argument" | "spread" | "trailing", &[_, site, position, _]) => {
            let how = if position as i32 == THIS { "is `this` in" } else { "is passed in" };
            at()?.site(site, |text| format!("it {how} {text}"))
        }
        ("invoke" | "invoke_computed", &[_, site, ..]) => {
            at()?.site(site, |text| format!("it is the receiver of {text}"))
        }
        ("parameter", &[_, _, node]) => at()?.node(node, |text| format!("it arrives as {text}")),
        ("returns", &[f, node]) => at()?.result(f, Some(node)),
        ("passes", &[f, ..]) => at()?.result(f, None),
        ("runs_in", &[site, ..]) => at()?.site(ids.origin(site), |text| format!("it is the result of {text}")),
        ("require" | "import", &[_, site, _]) => at()?.site(site, |_| "it is imported".to_owned()),
        ("inherit", &[_, object, _]) => {
            at()?.node(object, |_| "this gets a prototype, and inherits from that".to_owned())
        }
        ("guards", &[_, one, other]) => at()?.guard(one, other),
        ("escape", &[_, node]) => at()?.node(node, |text| format!("{text} gets out of sight")),
        ("calls_unknown", &[site]) => {
            at()?.site(ids.origin(site), |text| format!("{text} runs code that is not analysed"))
        }
        ("dropped", &[node, _]) => {
            at()?.node(ids.origin(node), |text| format!("{text} holds too many values to follow all"))
        }
        _ => None,
    }
}

struct Source<'a> {
    workspace: &'a Workspace,
    locator: &'a Locator<'a>,
    file: &'a File,
}

impl Source<'_> {
    fn step(&self, span: Span, note: impl FnOnce(String) -> String) -> Step {
        Step::new(self.file, span, note(format!("`{}`", excerpt(self.text(span)))))
    }

    fn text(&self, span: Span) -> &str {
        self.file.notes().source(span)
    }

    fn site(&self, site: Id, note: impl FnOnce(String) -> String) -> Option<Step> {
        Some(self.step(self.file.notes().site(site)?.span, note))
    }

    fn node(&self, node: Id, note: impl FnOnce(String) -> String) -> Option<Step> {
        Some(self.step(self.span(node)?, note))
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
        function == inside
            || (self.workspace.ids.kind(inside) == Kind::Place && self.workspace.ids.owner(inside) == Some(function))
    }

    fn creation(&self, object: Id) -> Option<Step> {
        let (file, span) = self.locator.node(object).filter(|(_, span)| !span.is_empty())?;
        let note = match (file.notes().function(object), self.workspace.ids.kind(object)) {
            (Some(function), _) => format!("{} is defined", function_name(function)),
            (_, Kind::Namespace) => return None,
            (_, Kind::Array) => "an array is made".to_owned(),
            _ => "an object is made".to_owned(),
        };
        Some(Step::new(file, span, note))
    }

    fn assignment(&self, function: Id, to: Id, from: Id) -> Option<Step> {
        let name = self.text(self.places(to).next()?.path());
        let assigned =
            self.places(from).find(|place| self.is_in(place, function) && self.text(place.path()) == name)?;
        let value = self.workspace.ids.name(from).map_or("it".to_owned(), |name| format!("`{name}`"));
        Some(self.step(assigned.path(), |text| format!("{value} is assigned to {text}")))
    }

    fn definition(&self, object: Id, key: Value, value: Id) -> Option<Step> {
        let (ids, whole) = (&self.workspace.ids, self.span(object));
        let name = ids.decode(key).text()?;
        let is_inside = |span: &Span| whole.is_none_or(|whole| whole.contains_inclusive(*span));
        let is_whole = |span: &Span| !self.file.notes().text.as_str()[span.end as usize..].starts_with(['.', '(', '[']);
        let mut spans = self.places(value).map(Place::path).rev().filter(is_whole).chain(self.span(value));
        let (span, how) = match ids.kind(object) {
            Kind::Namespace => (self.span(value), format!("it is exported as `{name}`")),
            Kind::Array => (spans.find(is_inside), "it is an element of the array".to_owned()),
            _ if ids.name(value).is_some() => (None, format!("the property `{name}` is `{}`", ids.name(value)?)),
            _ => (spans.find(is_inside), format!("it is the property `{name}`")),
        };
        Some(self.step(span.or(whole)?, |_| how))
    }

    fn write(&self, inside: Id, key: Option<Value>, value: Id) -> Option<Step> {
        let (notes, name) = (self.file.notes(), key.and_then(|key| self.workspace.ids.decode(key).text()));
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
        let what = self.workspace.ids.name(value).map_or("it".to_owned(), |name| format!("`{name}`"));
        Some(self.step(Span::new(place.path_start, end), |text| format!("{what} is written to {text}")))
    }

    fn result(&self, f: Id, node: Option<Id>) -> Option<Step> {
        let function = self.file.notes().function(f).filter(|function| function.parent.is_some())?;
        let named = node.and_then(|node| self.places(node).rfind(|place| self.is_in(place, f)));
        let span =
            named.map(Place::path).or_else(|| self.span(node?)).filter(|&span| function.span.contains_inclusive(span));
        Some(self.step(span.unwrap_or(function.span), |_| format!("{} returns it", function_name(function))))
    }

    fn guard(&self, one: Id, other: Id) -> Option<Step> {
        let is_compared = |pair: &&[Place]| {
            let between = self.file.notes().text.as_str().get(pair[0].name.end as usize..pair[1].name.start as usize);
            [pair[0].node, pair[1].node].iter().all(|node| [one, other].contains(node))
                && between.is_some_and(|text| text.contains("=="))
        };
        let pair = self.file.notes().places.windows(2).find(is_compared)?;
        Some(self.step(Span::new(pair[0].path_start, pair[1].name.end), |text| {
            format!("the test {text} shows two values to be one")
        }))
    }
}
