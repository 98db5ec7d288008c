//! The analyses, as Datalog rules, and the few Rust functors that they call.
//!
//! This crate knows no parser and no command line. Each analysis has a folder of rules, which starts at `facts.dl`.

use std::sync::Arc;

use isopath_engine::{Program, RuleError, RuleFile, Store};

macro_rules! files {
    ($folder:literal: $($name:literal)*) => {
        vec![$(RuleFile { name: concat!($folder, $name, ".dl").into(), text: text!(concat!("/", $folder, $name, ".dl")) }),*]
    };
}

#[cfg(not(feature = "from-disk"))]
macro_rules! text {
    ($path:expr) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), $path)).into()
    };
}

#[cfg(feature = "from-disk")]
macro_rules! text {
    ($path:expr) => {
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), $path)).expect("the checkout has the rules").into()
    };
}

pub mod dot;
pub mod fluid;
mod python;
pub mod refined;
mod registry;
mod script;
mod shared;

pub use script::Precision;

/// The input relations of the analysis of scripts: those of every language, and then each language's own.
fn script_facts() -> Vec<RuleFile> {
    [files!("script/": "facts"), files!("js/": "facts"), files!("python/": "facts")].concat()
}

/// The rules that every script language needs.
fn neutral_rules() -> Vec<RuleFile> {
    files! {
        "script/":
        "functors" "constraints" "flow" "lookup" "writes" "keys" "computed" "loops" "calls" "contexts" "branches" "modules" "escape"
        "unreached" "boundary" "declared" "annotations" "callgraph" "libraries" "doubt" "untracked" "unknown_keys"
        "stirred" "obligations" "may_alias" "causes" "effects" "alias_demand" "must_alias" "updates" "unset" "faults" "slips"
        "inputs" "warnings" "arguments" "results" "overlooked" "fields" "lacking" "own_members"
        "reach" "spared" "findings" "witnesses" "types" "offered" "reachability"
    }
}

/// The analysis of scripts, with its ids in `store`. It starts a little sooner without the rules for Python.
pub fn script(store: Arc<Store>, precision: Precision, has_python: bool) -> Result<Program, RuleError> {
    let js = files! {
        "js/":
        "constructors" "functions" "descriptors" "maps" "proxies" "conversions" "modules" "interop" "pages" "builtins" "declared" "undefined"
        "names" "load_order" "obligations" "members" "searches" "receivers" "paths" "published" "steps"
    };
    let python = files! {
        "python/": "functors" "classes" "attributes" "descriptors" "calls" "instances" "containers" "modules" "declared" "doubt"
        "obligations" "published"
    };
    let python = if has_python { python } else { Vec::new() };
    script::compile(&shared::between(script_facts(), [neutral_rules(), js, python].concat()), store, precision)
}

/// The input relations of [`script()`] alone, under the same ids. Files can be lowered with this while that is compiled.
pub fn script_inputs(store: Arc<Store>) -> Result<Program, RuleError> {
    script::compile(&script_facts(), store, Precision::Usual)
}

/// The declarations that come before a user's query.
pub fn query_prelude() -> RuleFile {
    RuleFile { name: "<js>".into(), text: text!("/query/js.dl") }
}

/// The rules that a query may include by name.
pub fn query_library() -> Vec<RuleFile> {
    files!("query/library/": "api" "flow" "guards" "injection" "inputs" "reach")
}

/// The queries that are run, or included, by name.
pub fn ready_queries() -> Vec<RuleFile> {
    files!("query/ready/": "all" "capabilities" "eval" "mutation" "prototype-writes" "shell" "unused-exports")
}

#[cfg(test)]
mod tests;
