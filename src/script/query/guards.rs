//! The published relations about conditions.

use std::cmp::Reverse;

use isopath_engine::Value;
use isopath_frontends::script::notes::Guard;
use isopath_vocabulary::{Ids, Part};

use crate::project::File;

/// The text of a longer condition is cut.
const MAX_TEXT: usize = 300;

pub(super) fn rows(ids: &Ids, file: &File, relation: &str, add: &mut dyn FnMut(&[Value])) {
    let notes = file.notes();
    let guards = (0..).zip(&notes.guards).map(|(index, &guard)| (ids.part(file.module, Part::Guard, index), guard));
    match relation {
        "js.guard" => guards.for_each(|(id, Guard { test, .. })| {
            let text = notes.source(test);
            let words = Vec::from_iter(text[..text.floor_char_boundary(MAX_TEXT)].split_whitespace());
            add(&[id, ids.store().symbol(&words.join(" "))]);
        }),
        "js.tests" => {
            let mut places = Vec::from_iter(notes.places.iter().map(|it| (it.name.start, it.node)));
            places.sort_unstable();
            for (id, Guard { test, .. }) in guards {
                let inside = places[places.partition_point(|it| it.0 < test.start)..].iter();
                inside.take_while(|it| it.0 < test.end).for_each(|&(_, node)| add(&[id, node]));
            }
        }
        _ => {
            let sites = notes.sites.iter().map(|site| (site.span.start, Reverse(0), site.node));
            let mut points = Vec::from_iter(guards.map(|(id, it)| (it.test.end, Reverse(it.until), id)).chain(sites));
            points.sort_by_key(|&(start, until, _)| (start, until));
            let mut open = Vec::<(u32, Value)>::new();
            for (start, Reverse(until), point) in points {
                while open.pop_if(|guard| guard.0 <= start).is_some() {}
                open.last().into_iter().for_each(|guard| add(&[point, guard.1]));
                open.extend((until > start).then_some((until, point)));
            }
        }
    }
}
