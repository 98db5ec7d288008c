//! Tarballs and wheels. No file may get a path that leaves the package.

#![no_main]

use std::io::Cursor;
use std::path::Component;

#[path = "../../src/batch/unpack.rs"]
mod unpack;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Without this, nearly each change to a header would be stopped by its checksum.
    let mut bytes = bytes.to_vec();
    for block in bytes.as_chunks_mut::<512>().0.iter_mut().filter(|block| block[257..].starts_with(b"ustar")) {
        let mut header = tar::Header::from_byte_slice(block).clone();
        header.set_cksum();
        *block = *header.as_bytes();
    }
    if let Ok((files, _)) = unpack::unpack(Cursor::new(bytes), |_| true) {
        assert!(files.keys().flat_map(|name| name.components()).all(|part| matches!(part, Component::Normal(_))));
    }
});
