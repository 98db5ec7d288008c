//! What the targets for scripts share.

use std::sync::{Arc, LazyLock};

use isopath_frontends::language_of;
use isopath_frontends::script::{Output, Scripts};
use isopath_vocabulary::{Ids, Schema};

/// Only its relations are used, so it need not share the store of each run.
static SCHEMA: LazyLock<Schema> =
    LazyLock::new(|| Schema::of(isopath_rules::script_inputs(Arc::default()).unwrap()).unwrap());

/// Reads the bytes as a file of that name, and checks that each problem and site lies within it.
pub fn lower(ids: Ids, name: &str, bytes: &[u8]) -> Output {
    let output = Scripts::new(ids, SCHEMA.clone(), None).lower(language_of(name.as_ref()), name.as_ref(), Ok(bytes));
    for span in output.notes.problems.iter().map(|it| it.span).chain(output.notes.sites.iter().map(|it| it.span)) {
        assert!(output.notes.text.as_str().get(span.start as usize..span.end as usize).is_some(), "{name}: {span:?}");
    }
    output
}

pub fn lower_as_each(names: &[&str], bytes: &[u8]) {
    names.iter().for_each(|name| drop(lower(Ids::new(Arc::default()), name, bytes)));
}
