//! Rule text to syntax trees.

pub(crate) mod ast;
mod lexer;
mod parser;

use crate::RuleFile;
use crate::error::Mistake;

pub(crate) fn parse(files: &[RuleFile]) -> Result<Vec<ast::Item<'_>>, Mistake> {
    let mut items = Vec::new();
    for (index, file) in files.iter().enumerate() {
        parser::Parser::new(&file.text, lexer::tokens(&file.text, index)?).items(&mut items)?;
    }
    Ok(items)
}
