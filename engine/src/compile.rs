//! Rule files to a [`Program`].

use std::sync::Arc;

use crate::check::Scrutiny;
use crate::error::{RuleError, RuleFile, render_all};
use crate::functor::Functors;
use crate::program::{Dialect, Program};
use crate::store::Store;
use crate::{check, syntax};

impl Program {
    /// Parses and checks `files` as one tuned program, interning its constants in `store`.
    pub fn compile(files: &[RuleFile], functors: &Functors, store: Arc<Store>) -> Result<Program, RuleError> {
        Program::compile_tuned(files, functors, store, Scrutiny::Full)
    }

    /// The same, less the checks that can only refuse a program. It is for rules that tests have put through those.
    pub fn compile_tested(files: &[RuleFile], functors: &Functors, store: Arc<Store>) -> Result<Program, RuleError> {
        Program::compile_tuned(files, functors, store, Scrutiny::Least)
    }

    pub fn compile_as(files: &[RuleFile], dialect: &Dialect, store: Arc<Store>) -> Result<Program, RuleError> {
        Program::compile_with(files, dialect, store, Scrutiny::Full)
    }

    fn compile_tuned(
        files: &[RuleFile],
        functors: &Functors,
        store: Arc<Store>,
        scrutiny: Scrutiny,
    ) -> Result<Program, RuleError> {
        let include = |_: &str, _: &str| Err("these rules cannot include a file".to_owned());
        let dialect = Dialect { is_tuned: true, functors, include: &include, opaque_types: &[], synonym: None };
        Program::compile_with(files, &dialect, store, scrutiny)
    }

    fn compile_with(
        files: &[RuleFile],
        dialect: &Dialect,
        store: Arc<Store>,
        scrutiny: Scrutiny,
    ) -> Result<Program, RuleError> {
        let mut files = files.to_vec();
        let items = syntax::parse(&mut files, dialect).map_err(|mistake| vec![mistake]);
        match items.and_then(|items| check::check(items, dialect, store, scrutiny)) {
            Ok((program, mut warnings)) => {
                Ok(Program { warnings: render_all(&mut warnings, &files), files, ..program })
            }
            Err(mistakes) => Err(RuleError::new(mistakes, &files)),
        }
    }
}
