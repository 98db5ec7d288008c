//! Scripts: the estimate of their depth, lowering, declarations, and both kinds of annotation.

#![no_main]

use std::sync::{Arc, LazyLock};

use isopath_engine::Program;
use isopath_frontends::refined::walk::{Inputs, Prelude, walk};
use isopath_frontends::script::notes::Notes;
use isopath_frontends::script::{Annotated, Scripts};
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
    let annotated = Annotated { types, program: &|| &INPUTS.1, logic, forced: None };
    // The depth of a short script is not estimated.
    let padded = Arc::from([bytes, &[b' '; 24_000][..24_000 * usize::from(bytes.len().is_multiple_of(4))]].concat());
    let name = match bytes {
        [.., b'd', b't', b's'] => "a.d.ts",
        [.., b't', b's'] => "a.tsx",
        _ => "a.js",
    };
    let lowered = Scripts::new(ids, INPUTS.0.clone()).lower(name.as_ref(), Ok(&padded), &annotated);
    if let Some(program) = &lowered.notes.downcast_ref::<Notes>().unwrap().refined {
        walk(
            program,
            Inputs {
                logic,
                prelude: &Prelude::new(logic),
                libraries: &|_, _| Err(String::new()),
                refuted: &Default::default(),
            },
        );
    }
});
