//! Quick fixes: the name that a finding suggests, and a comment that ignores it.

use std::path::Path;

use isopath_frontends::script::Scripts;
use isopath_frontends::{LineColumn, Span, is_script, language_of};
use lsp_types::Range;
use serde_json::{Value, json};

use super::diagnostics::diagnostic;
use super::documents::{Documents, Translator};
use crate::answers::words::suggested;
use crate::answers::{Error, Finding};
use crate::project::File;
use crate::workspace::{Workspace, ignore_comments};

const IGNORE: &str = "isopath-ignore";

/// Each may cost some parses of the file, and a selection may cover all of it.
const MAX_FINDINGS: usize = 10;

type Edit = (Span, String);

pub(super) fn at(workspace: &mut Workspace, documents: &Documents, path: &Path, range: Range) -> Result<Value, Error> {
    let (findings, files) = (workspace.check()?.findings, workspace.files());
    let Some(file) = files.get(path).filter(|file| file.broken.is_none()) else { return Ok(json!([])) };
    let (editor, mut actions) = (Translator { files, documents }, Vec::new());
    let is_touched = |finding: &&Finding| {
        let own = editor.range(&finding.location);
        own.start <= range.end && range.start <= own.end
    };
    for finding in findings.iter().filter(|it| it.location.file == file.name).filter(is_touched).take(MAX_FINDINGS) {
        let at = &finding.location;
        let offset = |line, column| file.notes().text.offset(LineColumn { line, column });
        let (Some(start), Some(end), Some(uri)) =
            (offset(at.line, at.column), offset(at.end_line, at.end_column), editor.uri(at))
        else {
            continue;
        };
        let action = |title: String, is_preferred: bool, (span, text): Edit| {
            json!({
                "title": title,
                "kind": "quickfix",
                "isPreferred": is_preferred,
                "diagnostics": [diagnostic(finding, editor)],
                "edit": { "changes": { &uri: [{ "range": editor.range(&file.locate(span)), "newText": text }] } },
            })
        };
        let renamed = rename(file, finding, Span::new(start, end));
        actions.extend(renamed.map(|edit| action(format!("Change to `{}`", edit.1), true, edit)));
        let ignored = is_script(path).then(|| ignore(&workspace.analysis().scripts, path, file, finding, start));
        actions
            .extend(ignored.flatten().map(|edit| action(format!("Ignore {} on this line", finding.code), false, edit)));
    }
    Ok(actions.into())
}

/// Only where the misspelt name is written at the finding, and not where a variable brings it there.
fn rename(file: &File, finding: &Finding, at: Span) -> Option<Edit> {
    let ((before, name), written) = (suggested(&finding.message)?, file.notes().source(at));
    let bare = written.trim_matches(['"', '\'']);
    let quotes = (written.len() - bare.len()) as u32 / 2;
    let is_word = |text: &str| text.chars().all(|it| it.is_alphanumeric() || "_$#".contains(it));
    let is_named = is_word(bare) && is_word(name) && before.split('`').skip(1).step_by(2).any(|quoted| quoted == bare);
    is_named.then(|| (at.shrink(quotes), name.to_owned()))
}

/// In a string of several lines or in markup, what looks like a comment is text. So each way to write one is tried on the parser.
fn ignore(scripts: &Scripts, path: &Path, file: &File, finding: &Finding, start: u32) -> Option<Edit> {
    let (notes, line, code) = (file.notes(), finding.location.line, finding.code);
    if let Some((_, comment)) = ignore_comments(notes).find(|it| it.0 == line) {
        let end = notes.source(comment).find(IGNORE)? + IGNORE.len();
        return Some((Span::empty(comment.start + end as u32), format!(" {code}")));
    }
    let (text, (line_start, written)) = (notes.text.as_str(), notes.text.line(line)?);
    let indent = &written[..written.len() - written.trim_start().len()];
    let line_break = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let above = [("//", ""), ("#", ""), ("{/*", " */}")]
        .map(|(open, close)| (line_start, format!("{indent}{open} {IGNORE} {code}{close}{line_break}")));
    let within = [
        (start, format!("/* {IGNORE} {code} */ ")),
        (line_start + written.len() as u32, format!("  # {IGNORE} {code}")),
    ];
    let works = |(at, comment): &(u32, String)| {
        let edited = [&text[..*at as usize], comment, &text[*at as usize..]].concat();
        let tried = scripts.lower(language_of(path), path, Ok(edited.as_bytes())).notes;
        let moved = line + u32::from(comment.ends_with('\n'));
        tried.problems.len() <= notes.problems.len() && ignore_comments(&tried).any(|it| it.0 == moved)
    };
    above.into_iter().chain(within).find(works).map(|(at, comment)| (Span::empty(at), comment))
}
