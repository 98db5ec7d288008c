//! Tells whether a script is another build of some code.
//!
//! Compilers, bundlers and minifiers rename variables and drop comments, but keep the names of properties and the
//! strings, in much the same order. So a script is summed up by the short runs of those (Broder's shingles).

use isopath_engine::sources::Request;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// Shorter runs are in any code, and longer ones seldom survive a compiler.
const RUN: usize = 3;

/// What can be told of a script without lowering it.
#[derive(Default)]
pub struct Sketch {
    /// A hash for each different run of words.
    pub shingles: Vec<u64>,
    /// A request for each string that looks like a relative path.
    pub requests: Vec<Request>,
}

impl Sketch {
    /// `words` are hashes, in the order of the text.
    pub(crate) fn new(mut words: Vec<u64>, requests: Vec<Request>) -> Sketch {
        // `this.a = a.a` is one word, however a compiler rewrites it.
        words.dedup();
        let mut shingles = Vec::from_iter(words.windows(RUN).map(|run| FxBuildHasher.hash_one(run)));
        shingles.sort_unstable();
        shingles.dedup();
        Sketch { shingles, requests }
    }
}
