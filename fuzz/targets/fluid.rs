//! The calculus of Fluid Object Types, its types and their patterns.

#![no_main]

use isopath_frontends::fluid::{Dialect, calculus, parse_type};
use isopath_vocabulary::fluid::Types;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let types = Types::new(Default::default());
    _ = calculus::parse(text, &types).map(|tree| calculus::eval::run(&tree, &types, 1000));
    _ = parse_type(text, Dialect::Script, &types, &|_| None);
});
