//! Scripts: the estimate of their depth, lowering, and both kinds of annotation.

#![no_main]

use std::sync::{Arc, LazyLock};

use isopath_engine::Program;
use isopath_frontends::refined::walk::{Inputs, Prelude, walk};
use isopath_frontends::{fluid, refined};
use isopath_vocabulary::Ids;
use isopath_vocabulary::fluid::Types;
use isopath_vocabulary::refined::Logic;

/// Only its relations are used, so it need not share the store of each run.
static FLUID: LazyLock<Program> = LazyLock::new(|| {
    isopath_rules::fluid::compile(&isopath_rules::fluid::files()[..1], &Types::new(Arc::default())).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let ids = Ids::new(Arc::default());
    let (types, logic) = (&Types::new(ids.shared_store()), &Logic::new(ids.shared_store()));
    // The depth of a short script is not estimated.
    let padded = [bytes, &[b' '; 24_000][..24_000 * usize::from(bytes.len().is_multiple_of(4))]].concat();
    let name = if bytes.ends_with(b"ts") { "a.tsx" } else { "a.js" };
    let output = isopath_fuzz::lower(ids, name, &padded);
    if output.notes.problems.iter().any(|problem| problem.kind.is_fatal()) {
        return;
    }
    let text = output.notes.text.as_str();
    fluid::lower_script(name.as_ref(), text, output.module, types, &FLUID);
    if let Some(Ok(program)) = refined::desugar_script(name.as_ref(), text, logic) {
        let (prelude, refuted) = (&Prelude::new(logic), &Default::default());
        walk(&program, Inputs { logic, prelude, libraries: &|_, _| Err(String::new()), refuted });
    }
});
