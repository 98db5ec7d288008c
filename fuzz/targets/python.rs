//! Python: encodings, the estimate of depth, lowering, annotations and stubs.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| isopath_fuzz::lower_as_each(&["a.py", "a.pyi"], bytes));
