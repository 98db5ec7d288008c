//! Findings, with the source lines that they are about.

use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use isopath_frontends::{LineColumn, Text};
use rustc_hash::FxHashMap;

use super::{ReportFormat, printable, write_json};
use crate::answers::{Finding, Obligations, Report, Severity, Step};
use crate::project::Files;

/// A finding that spans more lines is shown by its first.
const MAX_LINES: u32 = 4;

/// How much is shown before a finding, of it, and after it. A minified file is one line with many findings.
const MAX_PART_BYTES: usize = 400;

pub(crate) fn write(out: &mut impl Write, report: &Report, files: &Files, format: ReportFormat) -> io::Result<()> {
    match format {
        ReportFormat::Text => write_text(out, report, files),
        ReportFormat::Json => write_json(out, report),
        ReportFormat::Sarif => write_json(out, &super::sarif::log(report, files)),
    }
}

pub(crate) fn is_coloured() -> bool {
    anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
}

/// With no summary.
pub(crate) fn write_each(out: &mut impl Write, findings: &[Finding], files: &Files) -> io::Result<()> {
    let renderer = if is_coloured() { Renderer::styled() } else { Renderer::plain() };
    let texts: FxHashMap<_, _> = files.iter().map(|file| (&file.name, &file.present().notes().text)).collect();
    findings
        .iter()
        .try_for_each(|it| writeln!(out, "{}\n", render(&renderer, it, texts.get(&it.location.file).copied())))
}

fn write_text(out: &mut impl Write, report: &Report, files: &Files) -> io::Result<()> {
    write_each(out, &report.findings, files)?;
    let count =
        |severity, noun: &str| match report.findings.iter().filter(|finding| finding.severity == severity).count() {
            1 => format!("1 {noun}"),
            count => format!("{count} {noun}s"),
        };
    let Obligations { proved, open, refuted } = report.obligations;
    let (errors, warnings) = (count(Severity::Error, "error"), count(Severity::Warning, "warning"));
    write!(out, "{}", printable(&report.not_read.notes()))?;
    let hidden = if report.baselined == 0 { String::new() } else { format!(", {} in the baseline", report.baselined) };
    writeln!(out, "{errors}, {warnings}{hidden}; obligations: {proved} proved, {open} open, {refuted} refuted")
}

fn render(renderer: &Renderer, finding: &Finding, text: Option<&Text>) -> String {
    let level = if finding.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let (message, path) = (printable(&finding.message), printable(&finding.location.file));
    let title = Group::with_title(level.clone().primary_title(&message).id(finding.code));
    let is_told = |step: &&Step| finding.notes.iter().any(|note| note.contains(&format!("at {},", step.location)));
    let steps = finding
        .witness
        .iter()
        .filter(|step| finding.witness.len() > 1 || !is_told(step))
        .map(|step| format!("{}: {}", step.location, step.note));
    let notes: Vec<_> = steps.chain(finding.notes.iter().cloned()).map(|note| printable(&note)).collect();
    let notes = notes.iter().map(|note| Level::NOTE.message(note));
    let Some(Excerpt { source, marked, starts_line }) = text.and_then(|text| excerpt(text, finding)) else {
        return renderer.render(&[title.element(Origin::path(&path)).elements(notes)]);
    };
    let (line, column) = (finding.location.line as usize, finding.location.column as usize);
    let snippet = Snippet::source(&source).line_start(line).annotation(AnnotationKind::Primary.span(marked));
    if starts_line {
        return renderer.render(&[title.element(snippet.path(&path)).elements(notes)]);
    }
    // The renderer would count the column from the start of the excerpt.
    let origin = Origin::path(&path).line(line).char_column(column);
    renderer.render(&[title.element(origin), Group::with_level(level).element(snippet).elements(notes)])
}

struct Excerpt {
    source: String,
    marked: std::ops::Range<usize>,
    starts_line: bool,
}

/// The lines of a finding.
fn excerpt(text: &Text, finding: &Finding) -> Option<Excerpt> {
    let (at, whole) = (&finding.location, Some(text.as_str()).filter(|whole| !whole.is_empty())?);
    let last = if at.end_line - at.line < MAX_LINES { at.end_line } else { at.line };
    let (lines_start, (last_start, last_line)) = (text.line(at.line)?.0 as usize, text.line(last)?);
    let lines_end = last_start as usize + last_line.len();
    let ahead = |offset: usize| whole.floor_char_boundary(offset + MAX_PART_BYTES).min(lines_end);

    let start = text.offset(LineColumn { line: at.line, column: at.column })? as usize;
    let end = (text.offset(LineColumn { line: at.end_line, column: at.end_column })? as usize).min(ahead(start));
    let from = whole.ceil_char_boundary(start.saturating_sub(MAX_PART_BYTES)).max(lines_start);
    let [before, marked, after] = [from..start, start..end, end..ahead(end)]
        .map(|part| printable(&whole[part].replace("\r\n", "\n").replace('\r', "\n")));
    Some(Excerpt {
        source: format!("{before}{marked}{after}"),
        marked: before.len()..before.len() + marked.len(),
        starts_line: from == lines_start,
    })
}
