//! Vue, Svelte and Astro.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| isopath_fuzz::lower_as_each(&["a.vue", "a.svelte", "a.astro"], bytes));
