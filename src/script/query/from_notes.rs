//! The published relations that say what is where in a file. The rules know nothing of that.

use isopath_engine::{Changes, Program, RelationId, Value};
use isopath_frontends::Span;
use isopath_vocabulary::Ids;

use super::guards;
use crate::answers::words::excerpt;
use crate::project::File;
use crate::script::{node_spans, place_ids};

/// A file's rows of the `needed` relations.
pub(super) fn rows(ids: &Ids, file: &File, program: &Program, needed: &[RelationId]) -> Changes {
    let (notes, mut rows) = (file.notes(), Changes::default());
    let symbol = |text: &str| ids.store().symbol(text);
    let function = |index: usize| notes.functions[index].id;
    let functions = || notes.functions.iter().chain(&notes.signatures);
    let at = |id, span: Span| {
        let start = notes.text.position(span.start);
        [id, symbol(&file.name), start.line, start.column]
    };
    let places = || place_ids(ids, notes).into_iter().zip(&notes.places);
    for &relation in needed {
        let mut add = |row: &[Value]| rows.push(relation, row, 1);
        match program.name(relation) {
            "js.module" => add(&[file.module, symbol(&file.name)]),
            "js.function" => {
                functions().for_each(|f| add(&[f.id, symbol(f.name.as_deref().unwrap_or("")), file.module]));
            }
            "js.within" => {
                functions().filter_map(|f| Some([f.id, function(f.parent?)])).for_each(|row| add(&row));
                let nodes = node_spans(ids, notes).into_keys().filter(|&node| notes.function(node).is_none());
                nodes.filter_map(|node| Some([node, ids.scope(node)?])).for_each(|row| add(&row));
            }
            "js.call" => notes
                .sites
                .iter()
                .filter(|site| site.is_call)
                .for_each(|site| add(&[site.node, function(site.function)])),
            "js.made_of" => notes.parts.iter().for_each(|row| add(row)),
            "js.writes_computed" => notes.computed_writes.iter().for_each(|row| add(row)),
            "js.guard" | "js.behind" | "js.tests" => guards::rows(ids, file, program.name(relation), &mut add),
            "js.node_at" => node_spans(ids, notes).into_iter().for_each(|(node, span)| add(&at(node, span))),
            "js.place_at" => places().for_each(|(id, place)| add(&at(id, place.name))),
            "js.place" => places().for_each(|(id, place)| {
                add(&[id, symbol(&excerpt(notes.source(place.path()))), place.node, function(place.function)]);
            }),
            _ => {}
        }
    }
    Changes::sum(rows.iter())
}
