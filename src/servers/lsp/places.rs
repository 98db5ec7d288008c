//! Hover and highlights: what is known of the path under the cursor.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::documents::range;
use crate::{Aliases, Error, Occurrence, Position, Workspace};

const MAX_LISTED: usize = 8;

/// LSP's `DocumentHighlightKind`. It has no word for aliases, but editors show these two differently.
const TEXT: u8 = 1;
const READ: u8 = 2;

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
        let others = occurrences.iter().filter(|other| other.path != aliases.at.path);
        Vec::from_iter(others.map(|other| code(&other.path)).collect::<BTreeSet<_>>())
    };
    let must = paths(&aliases.must);
    let may: Vec<_> = paths(&aliases.may).into_iter().filter(|path| !must.contains(path)).collect();
    let created = aliases.created.iter().map(|made| code(&made.location.to_string())).collect();
    for (title, items) in [("Same as", must), ("May be", may), ("Created at", created)] {
        let more =
            if items.len() > MAX_LISTED { format!(" and {} more", items.len() - MAX_LISTED) } else { String::new() };
        if !items.is_empty() {
            parts.push(format!("**{title}** {}{more}", items[..items.len().min(MAX_LISTED)].join(", ")));
        }
    }
    if !aliases.complete && workspace.calculus(at).is_none() {
        parts.push("There may be more aliases, through unseen code or a set that was widened.".to_owned());
    }
    let contents = json!({ "kind": "markdown", "value": parts.join("\n\n") });
    Ok(Some(json!({ "contents": contents, "range": range(&aliases.at.location) })))
}

fn code(text: &str) -> String {
    if text.contains('`') { format!("`` {text} ``") } else { format!("`{text}`") }
}

pub(super) fn highlights(workspace: &mut Workspace, at: &Position) -> Result<Option<Value>, Error> {
    let Some(Aliases { at, must, may, .. }) = aliases(workspace, at)? else { return Ok(None) };
    let all = [&at].into_iter().chain(&must).map(|same| (same, READ)).chain(may.iter().map(|other| (other, TEXT)));
    let here = all.filter(|(other, _)| other.location.file == at.location.file);
    Ok(Some(here.map(|(other, kind)| json!({ "range": range(&other.location), "kind": kind })).collect()))
}
