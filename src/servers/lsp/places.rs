//! Hover and highlights: what is known of the path under the cursor.

use std::collections::BTreeSet;

use lsp_types::{DocumentHighlight, DocumentHighlightKind as Kind, Hover, HoverContents, MarkupContent, MarkupKind};
use serde_json::{Value, json};

use super::documents::range;
use crate::answers::words::listed;
use crate::answers::{Aliases, Error, Occurrence, Position};
use crate::workspace::Workspace;

const MAX_LISTED: usize = 8;

/// `None` where the cursor is on no path, which is no error in an editor.
fn aliases(workspace: &mut Workspace, at: &Position) -> Result<Option<Aliases>, Error> {
    match workspace.aliases(at) {
        Err(Error::Position { .. }) => Ok(None),
        found => found.map(Some),
    }
}

pub(super) fn hover(workspace: &mut Workspace, at: &Position) -> Result<Option<Value>, Error> {
    let Some(aliases) = aliases(workspace, at)? else { return Ok(None) };
    let mut parts = vec![format!("```\n{}: {}\n```", aliases.at.path, workspace.type_of(at)?)];
    let paths = |occurrences: &[Occurrence]| {
        let others = aliases.nearest_first(occurrences).into_iter().filter(|other| other.path != aliases.at.path);
        let mut seen = BTreeSet::new();
        Vec::from_iter(others.map(|other| code(&other.path)).filter(|path| seen.insert(path.clone())))
    };
    let must = paths(&aliases.must);
    let may: Vec<_> = paths(&aliases.may).into_iter().filter(|path| !must.contains(path)).collect();
    let created =
        aliases.nearest_first(&aliases.created).into_iter().map(|made| code(&made.location.to_string())).collect();
    for (title, items) in [("Created at", created), ("Same as", must), ("May be", may)] {
        if !items.is_empty() {
            parts.push(format!("**{title}** {}", listed(items, MAX_LISTED)));
        }
    }
    if !aliases.complete && workspace.calculus(at).is_none() {
        let cause = aliases.causes.first().map(|it| format!(": {} ({})", it.note, code(&it.location.to_string())));
        parts.push(format!("There may be more aliases{}.", cause.unwrap_or_default()));
    }
    let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value: parts.join("\n\n") });
    Ok(Some(json!(Hover { contents, range: Some(range(&aliases.at.location)) })))
}

fn code(text: &str) -> String {
    if text.contains('`') { format!("`` {text} ``") } else { format!("`{text}`") }
}

pub(super) fn highlights(workspace: &mut Workspace, at: &Position) -> Result<Option<Value>, Error> {
    let Some(Aliases { at, must, may, .. }) = aliases(workspace, at)? else { return Ok(None) };
    // The protocol has no word for aliases, but editors show these two differently.
    let same = [&at].into_iter().chain(&must).map(|same| (same, Kind::READ));
    let all = same.chain(may.iter().map(|other| (other, Kind::TEXT)));
    let here = all.filter(|(other, _)| other.location.file == at.location.file);
    let marks = here.map(|(other, kind)| DocumentHighlight { range: range(&other.location), kind: Some(kind) });
    Ok(Some(json!(Vec::from_iter(marks))))
}
