//! `isopath check`.

use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use isopath_frontends::{LineColumn, Text};
use rustc_hash::FxHashMap;

use super::arguments::ReportFormat;
use super::{printable, write_json};
use crate::{Finding, Obligations, Report, Severity, Workspace};

/// A finding that spans more lines is shown by its first.
const MAX_LINES: u32 = 4;

pub(super) fn write(
    out: &mut impl Write,
    report: &Report,
    workspace: &Workspace,
    format: ReportFormat,
) -> io::Result<()> {
    match format {
        ReportFormat::Text => write_text(out, report, workspace),
        ReportFormat::Json => write_json(out, report),
        ReportFormat::Sarif => write_json(out, &super::sarif::log(report)),
    }
}

pub(super) fn is_coloured() -> bool {
    anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
}

fn write_text(out: &mut impl Write, report: &Report, workspace: &Workspace) -> io::Result<()> {
    let renderer = if is_coloured() { Renderer::styled() } else { Renderer::plain() };
    let texts: FxHashMap<_, _> =
        workspace.files.iter().map(|file| (&file.name, &file.present().notes().text)).collect();
    for finding in &report.findings {
        writeln!(out, "{}\n", render(&renderer, finding, texts.get(&finding.location.file).copied()))?;
    }
    let count =
        |severity, noun: &str| match report.findings.iter().filter(|finding| finding.severity == severity).count() {
            1 => format!("1 {noun}"),
            count => format!("{count} {noun}s"),
        };
    let Obligations { proved, open, refuted } = report.obligations;
    let (errors, warnings) = (count(Severity::Error, "error"), count(Severity::Warning, "warning"));
    writeln!(out, "{errors}, {warnings}; obligations: {proved} proved, {open} open, {refuted} refuted")
}

fn render(renderer: &Renderer, finding: &Finding, text: Option<&Text>) -> String {
    let level = if finding.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let (message, path) = (printable(&finding.message), printable(&finding.location.file));
    let mut group = Group::with_title(level.primary_title(&message).id(finding.code));
    let excerpt = text.and_then(|text| excerpt(text, finding));
    group = match &excerpt {
        Some((source, marked)) => {
            let snippet = Snippet::source(source).line_start(finding.location.line as usize).path(&path);
            group.element(snippet.annotation(AnnotationKind::Primary.span(marked.clone())))
        }
        None => group.element(annotate_snippets::Origin::path(&path)),
    };
    let notes: Vec<_> = finding.notes.iter().map(|note| printable(note)).collect();
    renderer.render(&[group.elements(notes.iter().map(|note| Level::NOTE.message(note)))])
}

/// The lines of a finding, and its range in them.
fn excerpt(text: &Text, finding: &Finding) -> Option<(String, std::ops::Range<usize>)> {
    let at = &finding.location;
    let last = if at.end_line - at.line < MAX_LINES { at.end_line } else { at.line };
    let ((first_start, _), (last_start, last_line)) = (text.line(at.line)?, text.line(last)?);
    let lines_end = last_start + last_line.len() as u32;
    let start = text.offset(LineColumn { line: at.line, column: at.column })?;
    let end = text.offset(LineColumn { line: at.end_line, column: at.end_column })?.min(lines_end);
    let piece = |from: u32, to: u32| {
        printable(&text.as_str()[from as usize..to as usize].replace("\r\n", "\n").replace('\r', "\n"))
    };
    let [before, marked, after] = [piece(first_start, start), piece(start, end), piece(end, lines_end)];
    Some((format!("{before}{marked}{after}"), before.len()..before.len() + marked.len()))
        .filter(|_| !text.as_str().is_empty())
}
