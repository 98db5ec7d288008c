//! Every variable must get its values from a positive atom, an equation or an aggregate.

use crate::error::Checked;
use crate::program::Rule;

pub(super) fn check(rule: &Rule) -> Checked<()> {
    let missing = rule.ungrounded().into_iter().map(|variable| &rule.variables[variable]);
    // One that was not written lacks a value only because a written one does.
    match missing.min_by_key(|name| (name.text.is_empty() || name.text.starts_with('#'), name.span)) {
        Some(name) => Err(name.span.mistake(format!(
            "the variable `{}` is ungrounded: no positive atom or equation gives it a value",
            name.text.rsplit('#').next().unwrap_or_default()
        ))),
        None => Ok(()),
    }
}
