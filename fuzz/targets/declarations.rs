//! TypeScript's declaration files.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| isopath_fuzz::lower_as_each(&["a.d.ts"], bytes));
