//! Hover, highlights and references: what is known of the path under the cursor.

use std::collections::BTreeSet;

use lsp_types::{DocumentHighlight, DocumentHighlightKind as Kind, Hover, HoverContents, MarkupContent, MarkupKind};
use serde_json::{Value, json};

use super::documents::{Documents, Translator};
use crate::answers::words::listed;
use crate::answers::{Aliases, Error, Occurrence, Position};
use crate::workspace::Workspace;

const MAX_LISTED: usize = 8;

/// Those of the path at the cursor, or of the one that ends there. `None` for neither, which is no error in an editor.
fn aliases(workspace: &mut Workspace, at: &Position) -> Result<Option<(Position, Aliases)>, Error> {
    for column in [at.column, at.column - 1].into_iter().filter(|&column| column > 0) {
        let at = Position::new(&at.file, at.line, column);
        match workspace.aliases(&at) {
            Err(Error::Position { .. }) => {}
            found => return Ok(Some((at, found?))),
        }
    }
    Ok(None)
}

pub(super) fn hover(workspace: &mut Workspace, documents: &Documents, at: &Position) -> Result<Option<Value>, Error> {
    let Some((ref at, aliases)) = aliases(workspace, at)? else { return Ok(None) };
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
    let editor = Translator { files: workspace.files(), documents };
    Ok(Some(json!(Hover { contents, range: Some(editor.range(&aliases.at.location)) })))
}

fn code(text: &str) -> String {
    if text.contains('`') { format!("`` {text} ``") } else { format!("`{text}`") }
}

pub(super) fn highlights(
    workspace: &mut Workspace,
    documents: &Documents,
    at: &Position,
) -> Result<Option<Value>, Error> {
    let Some((_, Aliases { at, must, may, .. })) = aliases(workspace, at)? else { return Ok(None) };
    let editor = Translator { files: workspace.files(), documents };
    // The protocol has no word for aliases, but editors show these two differently.
    let same = [&at].into_iter().chain(&must).map(|same| (same, Kind::READ));
    let all = same.chain(may.iter().map(|other| (other, Kind::TEXT)));
    let here = all.filter(|(other, _)| other.location.file == at.location.file);
    let marks = here.map(|(other, kind)| DocumentHighlight { range: editor.range(&other.location), kind: Some(kind) });
    Ok(Some(json!(Vec::from_iter(marks))))
}

/// The place itself, its must aliases, and then its may aliases.
pub(super) fn references(
    workspace: &mut Workspace,
    documents: &Documents,
    at: &Position,
) -> Result<Option<Value>, Error> {
    let Some((_, aliases)) = aliases(workspace, at)? else { return Ok(None) };
    let editor = Translator { files: workspace.files(), documents };
    let others = [&aliases.must, &aliases.may].into_iter().flat_map(|some| aliases.nearest_first(some));
    Ok(Some([&aliases.at].into_iter().chain(others).filter_map(|it| editor.location(&it.location)).collect()))
}
