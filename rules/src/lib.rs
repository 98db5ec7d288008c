//! The analyses, as Datalog rules, and the few Rust functors that they call.
//!
//! This crate knows no parser and no command line. The rules are in `script/`, `dot/`, `fluid/` and `refined/`.
//! In each, start at `facts.dl`.

use std::borrow::Cow;
use std::sync::Arc;

use isopath_engine::{Program, RuleError, RuleFile, Store};
use isopath_vocabulary::Ids;

macro_rules! files {
    ($folder:literal: $($name:literal)*) => { [$((concat!($name, ".dl"), text!(concat!("/", $folder, "/", $name, ".dl")))),*] };
}

#[cfg(not(feature = "from-disk"))]
macro_rules! text {
    ($path:expr) => {
        Cow::Borrowed(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), $path)))
    };
}

#[cfg(feature = "from-disk")]
macro_rules! text {
    ($path:expr) => {
        Cow::Owned(
            std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), $path)).expect("the checkout has the rules"),
        )
    };
}

pub mod dot;
pub mod fluid;
mod functors;
pub mod refined;

/// How much the analysis of scripts keeps apart. Its relations have the same ids either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Precision {
    #[default]
    Usual,
    /// It widens sooner and copies fewer functions, for a program that would not fit in memory otherwise.
    Coarse,
}

/// The analysis of JavaScript and TypeScript, with its ids in `store`.
pub fn script(store: Arc<Store>, precision: Precision) -> Result<Program, RuleError> {
    let files = files! {
        "script":
        "facts" "functors" "frames" "flow" "lookup" "writes" "keys" "computed" "loops" "calls" "contexts" "modules" "outside" "guesses"
        "boundary" "declared" "callgraph" "libraries" "doubt" "obligations" "may_alias" "effects" "must_alias" "updates" "findings" "types"
        "published"
    };
    compile(files, store, precision)
}

/// The input relations of [`script`] alone, under the same ids. Files can be lowered with this while that is compiled.
pub fn script_inputs(store: Arc<Store>) -> Result<Program, RuleError> {
    compile(files!("script": "facts"), store, Precision::Usual)
}

fn compile<const N: usize>(
    files: [(&'static str, Cow<'static, str>); N],
    store: Arc<Store>,
    precision: Precision,
) -> Result<Program, RuleError> {
    let files = files.map(|(name, text)| RuleFile { name: name.into(), text });
    Program::compile(&files, &functors::functors(&Ids::new(store.clone()), precision), store)
}

/// The declarations that come before a user's query.
pub fn query_prelude() -> RuleFile {
    RuleFile { name: "<js>".into(), text: text!("/query/js.dl") }
}
