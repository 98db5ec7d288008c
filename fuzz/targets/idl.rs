//! Web IDL.

#![no_main]

use isopath_frontends::fluid::idl::Environment;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut environment = Environment::default();
    environment.load(text);
    environment.model();
});
