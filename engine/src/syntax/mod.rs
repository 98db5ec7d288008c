//! Rule text to syntax trees, with includes, macros and components expanded.

pub(crate) mod ast;
mod components;
mod lexer;
mod parser;
mod preprocess;

pub(crate) use lexer::unescape;

use crate::error::Checked;
use crate::{Include, RuleFile};

/// Included files are added to `files`.
pub(crate) fn parse(files: &mut Vec<RuleFile>, include: &Include) -> Checked<Vec<ast::Item>> {
    let mut items = Vec::new();
    for index in 0..files.len() {
        let tokens = preprocess::tokens(files, index, include)?;
        items.extend(parser::Parser::new(files, tokens).file()?);
    }
    components::flatten(items)
}
