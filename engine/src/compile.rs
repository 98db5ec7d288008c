//! Rule files to a [`Program`].

use std::sync::Arc;

use crate::error::{RuleError, RuleFile, render_all};
use crate::functor::Functors;
use crate::program::{Dialect, Program};
use crate::store::Store;
use crate::{check, syntax};

impl Program {
    /// Parses and checks `files` as one tuned program, interning its constants in `store`.
    pub fn compile(files: &[RuleFile], functors: &Functors, store: Arc<Store>) -> Result<Program, RuleError> {
        let include = |_: &str, _: &str| Err("these rules cannot include a file".to_owned());
        Program::compile_as(files, &Dialect { is_tuned: true, functors, include: &include, opaque_types: &[] }, store)
    }

    pub fn compile_as(files: &[RuleFile], dialect: &Dialect, store: Arc<Store>) -> Result<Program, RuleError> {
        let mut files = files.to_vec();
        let items = syntax::parse(&mut files, dialect).map_err(|mistake| vec![mistake]);
        match items.and_then(|items| check::check(items, dialect, store)) {
            Ok((program, mut warnings)) => {
                Ok(Program { warnings: render_all(&mut warnings, &files), files, ..program })
            }
            Err(mistakes) => Err(RuleError::new(mistakes, &files)),
        }
    }
}
