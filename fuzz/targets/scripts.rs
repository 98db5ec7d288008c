//! Scripts: the estimate of their depth, lowering, declarations, and both kinds of annotation.

#![no_main]

use std::sync::{Arc, LazyLock};

use isopath_engine::Program;
use isopath_frontends::js::JavaScript;
use isopath_frontends::refined::walk::{Inputs, Prelude, walk};
use isopath_frontends::script::Scripts;
use isopath_frontends::{fluid, refined};
use isopath_vocabulary::fluid::Types;
use isopath_vocabulary::refined::Logic;
use isopath_vocabulary::{Ids, Schema};

/// Only their relations are used, so they need not share the store of each run.
static INPUTS: LazyLock<(Schema, Program)> = LazyLock::new(|| {
    let (script, fluid) = (isopath_rules::script_inputs(Arc::default()).unwrap(), &isopath_rules::fluid::files()[..1]);
    (Schema::of(script.clone()).unwrap(), isopath_rules::fluid::compile(fluid, &Types::new(Arc::default())).unwrap())
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let ids = Ids::new(Arc::default());
    let (types, logic) = (&Types::new(ids.shared_store()), &Logic::new(ids.shared_store()));
    // The depth of a short script is not estimated.
    let padded = [bytes, &[b' '; 24_000][..24_000 * usize::from(bytes.len().is_multiple_of(4))]].concat();
    let name = match bytes {
        [.., b'd', b't', b's'] => "a.d.ts",
        [.., b't', b's'] => "a.tsx",
        _ => "a.js",
    };
    let scripts = Scripts::new(ids, INPUTS.0.clone(), None);
    let output = scripts.lower(&JavaScript, name.as_ref(), Ok(&padded));
    if output.notes.problems.iter().any(|problem| problem.kind.is_fatal()) {
        return;
    }
    let text = output.notes.text.as_str();
    fluid::lower_script(name.as_ref(), text, output.module, types, &INPUTS.1);
    if let Some(Ok(program)) = refined::desugar_script(name.as_ref(), text, logic) {
        let (prelude, refuted) = (&Prelude::new(logic), &Default::default());
        walk(&program, Inputs { logic, prelude, libraries: &|_, _| Err(String::new()), refuted });
    }
});
