//! The DOT family.

#![no_main]

use isopath_frontends::dot::{Calculus, eval, parse};
use isopath_vocabulary::dot::Terms;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let terms = Terms::new(Default::default());
    for tree in Calculus::ALL.into_iter().filter_map(|calculus| parse(text, calculus, 0, &terms).ok()) {
        _ = eval::run(&tree, terms.store(), 1000);
    }
});
