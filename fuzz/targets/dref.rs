//! System !D: parsing, the walk that makes obligations, and evaluation.

#![no_main]

use isopath_frontends::refined::walk::{Inputs, Prelude, walk};
use isopath_frontends::refined::{eval, parse};
use isopath_vocabulary::refined::Logic;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let logic = &Logic::new(Default::default());
    let Ok(program) = parse(text, logic) else { return };
    _ = eval::run(&program, logic, 1000);
    walk(
        &program,
        Inputs {
            logic,
            prelude: &Prelude::new(logic),
            libraries: &|_, _| Err(String::new()),
            refuted: &Default::default(),
        },
    );
});
