//! Tells whether a script is another build of some code.
//!
//! Compilers, bundlers and minifiers rename variables and drop comments, but keep the names of properties and the
//! strings, in much the same order. So a script is summed up by the short runs of those (Broder's shingles).

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::path::Path;

use isopath_engine::sources::Request;
use oxc_ast::ast::{IdentifierName, StringLiteral};
use oxc_ast_visit::Visit;
use rustc_hash::FxBuildHasher;

use super::parse;
use crate::Text;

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

#[derive(Default)]
struct Words {
    hashes: Vec<u64>,
    paths: BTreeSet<String>,
}

impl Visit<'_> for Words {
    fn visit_identifier_name(&mut self, name: &IdentifierName) {
        self.hashes.push(FxBuildHasher.hash_one(name.name.as_str()));
    }

    fn visit_string_literal(&mut self, text: &StringLiteral) {
        self.hashes.push(FxBuildHasher.hash_one(text.value.as_str()));
        if matches!(text.value.split('/').next(), Some("." | "..")) {
            self.paths.insert(text.value.to_string());
        }
    }
}

impl Sketch {
    /// That of a script that cannot be parsed is empty.
    pub fn of(path: &Path, bytes: &[u8]) -> Sketch {
        let mut words = Words::default();
        if let Ok(text) = Text::of_source(bytes) {
            _ = parse::with_syntax(path, text.as_str(), |program| words.visit_program(program));
        }
        // `this.a = a.a` is one word, however a compiler rewrites it.
        words.hashes.dedup();
        let mut shingles = Vec::from_iter(words.hashes.windows(RUN).map(|run| FxBuildHasher.hash_one(run)));
        shingles.sort_unstable();
        shingles.dedup();
        Sketch { shingles, requests: words.paths.into_iter().map(|specifier| Request { specifier, kind: 0 }).collect() }
    }
}
