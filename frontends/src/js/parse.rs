//! Text to a syntax tree with resolved scopes.

use std::path::Path;

use oxc_allocator::Allocator;
use oxc_ast::ast::Program;
use oxc_diagnostics::Diagnostics;
use oxc_parser::{ParseOptions, Parser};
use oxc_semantic::{Scoping, SemanticBuilder};
use oxc_span::{SourceType, Span};

use crate::Problem;

/// Hands the tree to `consume`, or gives the syntax errors. The tree is dropped afterwards.
pub(crate) fn with_tree<T>(
    path: &Path,
    text: &str,
    consume: impl for<'a> FnOnce(&'a Program<'a>, &Scoping) -> T,
) -> Result<T, Vec<Problem>> {
    // TypeScript's own checks are left to `tsc`: code that fails them still runs.
    let source_type = source_type(path);
    with_scopes(source_type, source_type.is_javascript(), text, consume)
}

/// `is_checked` says whether the errors that only scopes reveal count, such as a name that is declared twice.
pub(super) fn with_scopes<T>(
    source_type: SourceType,
    is_checked: bool,
    text: &str,
    consume: impl for<'a> FnOnce(&'a Program<'a>, &Scoping) -> T,
) -> Result<T, Vec<Problem>> {
    with_syntax(source_type, text, |program| {
        let built = SemanticBuilder::new().with_check_syntax_error(is_checked).build(program);
        if is_checked && built.diagnostics.has_errors() {
            return Err(problems(&built.diagnostics, text));
        }
        Ok(consume(program, &built.semantic.into_scoping()))
    })?
}

pub(super) fn source_type(path: &Path) -> SourceType {
    let name = path.file_name().unwrap_or_default().to_ascii_lowercase();
    let declared = SourceType::from_path(name).unwrap_or(SourceType::unambiguous());
    // Bundlers accept JSX in any JavaScript file.
    declared.with_jsx(declared.is_jsx() || declared.is_javascript())
}

/// The same without scopes.
pub(super) fn with_syntax<T>(
    declared: SourceType,
    text: &str,
    consume: impl for<'a> FnOnce(&'a Program<'a>) -> T,
) -> Result<T, Vec<Problem>> {
    super::nesting::check(text).map_err(|problem| vec![problem])?;
    // TypeScript accepts imports in `.cts`.
    let first = if declared.is_module() { declared } else { declared.with_unambiguous(true) };
    let options =
        ParseOptions { allow_return_outside_function: true, preserve_parens: false, ..ParseOptions::default() };
    let allocator = Allocator::default();
    let parse = |source_type| Parser::new(&allocator, text, source_type).with_options(options).parse();

    let mut parsed = parse(first);
    if parsed.diagnostics.has_errors() && !first.is_module() {
        // A module with no import or export, whose only sign is a top-level `await`, or a script that uses `new.target`.
        let others = [first.with_module(true), first.with_commonjs(true)];
        parsed = others.into_iter().map(parse).find(|other| !other.diagnostics.has_errors()).unwrap_or(parsed);
    }
    // Declarations never run, so what can be read of them is good enough.
    if parsed.diagnostics.has_errors() && !first.is_typescript_definition() {
        return Err(problems(&parsed.diagnostics, text));
    }
    Ok(consume(allocator.alloc(parsed.program)))
}

fn problems(diagnostics: &Diagnostics, text: &str) -> Vec<Problem> {
    let problems = diagnostics.errors().map(|error| {
        let last = error.labels.iter().max_by_key(|label| label.offset());
        let label = error.labels.iter().find(|label| label.primary()).or(last);
        let (start, length) = label.map_or((0, 0), |label| (label.offset() as usize, label.len() as usize));
        let span = Span::new(text.floor_char_boundary(start) as u32, text.ceil_char_boundary(start + length) as u32);
        Problem::syntax(span, error.message.to_string())
    });
    problems.collect()
}
