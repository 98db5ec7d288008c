//! Says why an alias set may be incomplete.

use isopath_engine::Value;
use rustc_hash::FxHashMap;

use crate::answers::Cause;
use crate::script::{Locator, View};

const MAX_CAUSES: usize = 3;

/// By the name that `causes.dl` gives each, with what is nearest to the root of the trouble first. `{}` is the source there.
const WORDS: &[(&str, &str)] = &[
    ("import", "the import {} is not analysed"),
    ("global", "no script defines the global {}"),
    ("uncalled", "no call of {} is seen"),
    ("built-in", "{} gives a value that is not modelled"),
    ("caught", "{} may be anything that is thrown"),
    ("call", "{} may run code that is not analysed"),
    ("widened", "{} holds more values than the bound on one expression"),
    ("key", "the key of {} is not known"),
    ("callers", "{} may have callers that are not followed"),
    ("changed", "{} may be written in a way that is not followed"),
    ("handed", "as {}, an object is handed to code that is not analysed"),
    ("dropped", "an object is dropped from {}, which holds more values than the bound on one expression"),
    ("leaked", "what {} makes is held by something that is not followed"),
];

/// For each place of the last question.
pub(crate) fn causes(view: View) -> FxHashMap<Value, Vec<Cause>> {
    let locator = Locator::new(view);
    let worded = view.rows.of("cause").filter_map(|[place, what, node]| {
        let rank = WORDS.iter().position(|words| words.0 == view.ids.store().text(what))?;
        let (file, span) = locator.node(node)?;
        let name = file.notes().function(node).and_then(|function| function.name.clone());
        let note = WORDS[rank].1.replace("{}", &format!("`{}`", name.unwrap_or_else(|| file.excerpt(span))));
        Some((place, rank, file.is_installed(), Cause { location: file.locate(span), note }))
    });
    let mut causes = Vec::from_iter(worded);
    causes.sort();
    // One of each sort tells more than three of one.
    causes.dedup_by_key(|cause| (cause.0, cause.1));
    let first =
        |all: &[(Value, usize, bool, Cause)]| (all[0].0, all.iter().take(MAX_CAUSES).map(|it| it.3.clone()).collect());
    causes.chunk_by(|a, b| a.0 == b.0).map(first).collect()
}
