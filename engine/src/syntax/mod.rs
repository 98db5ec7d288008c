//! Rule text to syntax trees, with includes, macros and components expanded.

pub(crate) mod ast;
mod components;
mod lexer;
mod parser;
mod preprocess;

use crate::error::{Checked, RuleFile};
use crate::program::Dialect;

/// Included files are added to `files`.
pub(crate) fn parse(files: &mut Vec<RuleFile>, dialect: &Dialect) -> Checked<Vec<ast::Item>> {
    let (mut items, mut macros) = (Vec::new(), Default::default());
    for index in 0..files.len() {
        let tokens = preprocess::tokens(files, index, dialect.include, &mut macros)?;
        items.extend(parser::Parser::new(files, tokens).file()?);
    }
    let mut items = components::flatten(items, dialect.is_tuned)?;
    dialect.synonym.into_iter().for_each(|[written, meant]| components::replace_prefix(&mut items, written, meant));
    Ok(items)
}
