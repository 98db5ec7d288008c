//! The bodies of the functors that `python/functors.dl` declares and describes.

use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Id, Ids, PYTHON_STR, Part};

use crate::registry::Registry;

const HOOK: &str = "$hook ";

pub(crate) fn add_functors(registry: &mut Registry<Ids>) {
    let (end, string) = (registry.terms.builtin("end"), registry.terms.builtin(PYTHON_STR));
    registry.add("link", |ids, [head, tail]| ids.part(head, Part::Link, tail));
    registry.add("head", |ids, [list]| links(ids, list).next().map(|it| it.0));
    registry.add("tail", |ids, [list]| ids.detail_of(list, Part::Link));
    registry.add("after", |ids, [list, class]| links(ids, list).find(|it| ids.origin(it.0) == class).map(|it| it.1));
    registry.add("merge", move |ids, [class, lists]| {
        let mut orders = Vec::from_iter(links(ids, lists).map(|it| Vec::from_iter(links(ids, it.0).map(|it| it.0))));
        orders.reverse();
        let merged = Some(merge(orders)).filter(|merged| !merged.contains(&class))?;
        Some(merged.into_iter().rev().chain([class]).fold(end, |tail, head| ids.part(head, Part::Link, tail)))
    });

    registry.add("bound", |ids, [receiver, function]| ids.part(receiver, Part::Bound, function));
    registry.add("bound_function", |ids, [value]| ids.detail_of(value, Part::Bound));
    registry.add("items_of", |ids, [instance]| ids.part(instance, Part::Items, 0));

    registry.add("step_of", |ids, [site, name]| {
        let mut steps = std::iter::successors(Some(site), |&it| ids.detail_of(it, Part::Helper).and(ids.owner(it)));
        let same = steps.find(|&it| ids.detail_of(it, Part::Helper) == Some(name));
        same.unwrap_or_else(|| ids.part(site, Part::Helper, name))
    });

    registry.add("hook", |ids, [name]| ids.key(Key::Hidden(&format!("{HOOK}{}", ids.store().text(name)))));
    registry.add("hooked", |ids, [key]| hooked(ids, key).map(|name| ids.store().symbol(name)));
    registry.test("is_hook", |ids, [key]| hooked(ids, key).is_some());
    registry.add("name_of", move |ids, [key]| ids.literal(key, string));
    registry.add("index_of", |ids, [node]| {
        ids.spelling(node).filter(|&key| ids.decode(key).is_index()).unwrap_or_else(|| ids.key(Key::Index))
    });
    registry.add("before_last", |ids, [name]| dotted(ids, name).map(|it| ids.store().symbol(it.0)));
    registry.add("last_name", |ids, [name]| dotted(ids, name).map(|it| ids.store().symbol(it.1)));
}

/// Each head of a list, with what follows it.
fn links(ids: &Ids, list: Id) -> impl Iterator<Item = (Id, Id)> {
    let split = |list| Some((ids.owner(list)?, ids.detail_of(list, Part::Link)?));
    std::iter::successors(split(list), move |it| split(it.1))
}

fn hooked(ids: &Ids, key: Id) -> Option<&str> {
    if let Key::Hidden(name) = ids.decode(key) { name.strip_prefix(HOOK) } else { None }
}

fn dotted(ids: &Ids, key: Id) -> Option<(&str, &str)> {
    if let Key::Name(name) = ids.decode(key) { name.rsplit_once(['.', ':']) } else { None }
}

/// C3: the next class is the first head that is in no list's tail. Where Python would refuse, the first head is taken.
fn merge(mut lists: Vec<Vec<Id>>) -> Vec<Id> {
    lists.push(lists.iter().filter_map(|list| list.first().copied()).collect());
    let mut merged = Vec::new();
    loop {
        lists.retain(|list| !list.is_empty());
        let Some(first) = lists.first().map(|list| list[0]) else { return merged };
        let is_free = |head: &Id| lists.iter().all(|list| !list[1..].contains(head));
        let next = lists.iter().map(|list| list[0]).find(is_free).unwrap_or(first);
        lists.iter_mut().for_each(|list| list.retain(|&class| class != next));
        merged.push(next);
    }
}
