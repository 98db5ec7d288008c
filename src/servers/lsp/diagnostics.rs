//! Findings, as the protocol has them.

use std::collections::BTreeMap;
use std::io;

use lsp_types::DiagnosticSeverity;
use serde_json::{Value, json};

use super::documents::{Documents, Translator};
use super::wire::notify;
use crate::answers::{Finding, Severity, Step};

pub(super) type ByUri = BTreeMap<String, Vec<Value>>;

pub(super) fn diagnostic(finding: &Finding, editor: Translator) -> Value {
    let mut diagnostic = json!({
        "range": editor.range(&finding.location),
        "severity": if finding.severity == Severity::Error { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING },
        "code": finding.code,
        "source": "isopath",
        "message": finding.in_full("\n"),
    });
    let related = finding.witness.iter().filter_map(|Step { location, note, .. }| {
        Some(json!({ "location": editor.location(location)?, "message": note }))
    });
    if !finding.witness.is_empty() {
        diagnostic["relatedInformation"] = related.collect();
    }
    diagnostic
}

/// Sends those of the files in which they have changed.
pub(super) fn publish(before: &ByUri, now: &ByUri, documents: &Documents) -> io::Result<()> {
    let gone = before.iter().filter(|(uri, old)| !old.is_empty() && !now.contains_key(*uri));
    let changed = now.iter().filter(|(uri, new)| before.get(*uri) != Some(new));
    for (uri, diagnostics) in gone.map(|(uri, _)| (uri, &[][..])).chain(changed.map(|(uri, new)| (uri, &new[..]))) {
        let mut params = json!({ "uri": uri, "diagnostics": diagnostics });
        if let Some(document) = documents.0.values().find(|document| document.uri == *uri) {
            params["version"] = document.version.into();
        }
        notify("textDocument/publishDiagnostics", params)?;
    }
    Ok(())
}
