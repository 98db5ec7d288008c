//! The names of properties and the strings in a script, from which its sketch is made.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::path::Path;

use isopath_engine::sources::Request;
use oxc_ast::ast::{IdentifierName, StringLiteral};
use oxc_ast_visit::Visit;
use rustc_hash::FxBuildHasher;

use super::requests::REQUIRE;
use super::{embedded, parse};
use crate::script::Sketch;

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

/// That of a script that cannot be parsed is empty.
pub(super) fn sketch(path: &Path, text: &str) -> Sketch {
    let mut words = Words::default();
    let joined = embedded::script(path, text);
    let (source_type, text) = joined.as_ref().map_or((parse::source_type(path), text), |it| (it.source_type, &it.text));
    _ = parse::with_syntax(source_type, text, |program| words.visit_program(program));
    Sketch::new(words.hashes, words.paths.into_iter().map(|specifier| Request { specifier, kind: REQUIRE }).collect())
}
