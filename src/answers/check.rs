use isopath_frontends::script::notes::{ProblemKind, Span};
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::messages::{Evidence, excerpt};
use crate::files::File;
use crate::{Location, Workspace};

/// What [`Workspace::check`] finds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// In order of place.
    pub findings: Vec<Finding>,
    /// How the property accesses and calls of the checked files came out.
    pub obligations: Obligations,
}

/// A fault in the analysed code, or something that kept part of it from being analysed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind, such as `missing-property`.
    pub code: &'static str,
    /// How grave it is.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// Where.
    #[serde(flatten)]
    pub location: Location,
    /// More about the cause.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

/// How grave a [`Finding`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The code is wrong.
    Error,
    /// The code may be right, but the analysis could not tell.
    Warning,
}

/// Each property access and each call is an obligation not to throw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Obligations {
    /// It is met for every value that can get there.
    pub proved: usize,
    /// It is neither proved nor refuted.
    pub open: usize,
    /// It throws whenever it is reached.
    pub refuted: usize,
}

impl Finding {
    pub(super) fn new(code: &'static str, severity: Severity, message: String, file: &File, span: Span) -> Finding {
        Finding { code, severity, message, location: file.locate(span), notes: Vec::new() }
    }
}

pub(crate) fn report(workspace: &Workspace) -> Report {
    let checked = workspace.files.iter().filter(|file| file.is_checked);
    let mut findings: Vec<_> = checked.flat_map(reading_findings).collect();
    findings.extend(workspace.entries.skipped.iter().map(|(path, cause)| {
        let location = Location { file: workspace.files.name(path), line: 1, column: 1, end_line: 1, end_column: 1 };
        Finding { code: "unreadable", severity: Severity::Warning, message: cause.clone(), location, notes: Vec::new() }
    }));
    let evidence = Evidence::gather(workspace);
    findings.extend(workspace.solver.rows("finding").filter_map(|row| evidence.finding(row)));

    let mut obligations = Obligations::default();
    for [site, verdict] in workspace.solver.rows("verdict") {
        match workspace.ids.store().text(verdict) {
            "proved" => obligations.proved += 1,
            "refuted" => obligations.refuted += 1,
            _ => {
                obligations.open += 1;
                findings.extend(workspace.options.strict.then(|| open_finding(workspace, site)).flatten());
            }
        }
    }
    let ignored: FxHashSet<_> = workspace.files.iter().flat_map(ignored).collect();
    findings.retain_mut(|finding| {
        let severity = workspace.options.settings.severity(finding.code, finding.severity);
        finding.severity = severity.unwrap_or(finding.severity);
        severity.is_some() && !ignored.contains(&(finding.location.file.as_str(), finding.location.line, finding.code))
    });
    findings.sort_by(|a, b| (&a.location, a.code, &a.message).cmp(&(&b.location, b.code, &b.message)));
    findings.dedup_by(|later, earlier| later.location == earlier.location && later.code == earlier.code);
    Report { findings, obligations }
}

/// The file, line and code of what `// isopath-ignore CODE` silences: on its own line after code, or else on the next.
fn ignored(file: &File) -> impl Iterator<Item = (&str, u32, &str)> {
    let notes = file.notes();
    notes.ignores.iter().flat_map(move |&comment| {
        let at = file.locate(comment);
        let before = notes.text.line(at.line).map_or("", |(start, _)| notes.source(Span::new(start, comment.start)));
        let line = if matches!(before.trim(), "//" | "/*" | "{/*") { at.end_line + 1 } else { at.line };
        let words = notes.source(comment).split([' ', '\t', ',']).filter(|word| !word.is_empty());
        words.skip(1).take_while(|word| *word != "--").map(move |code| (file.name.as_str(), line, code))
    })
}

/// What went wrong in parsing a file and in finding its imports.
fn reading_findings(file: &File) -> Vec<Finding> {
    let notes = file.notes();
    let problems = notes.problems.iter().map(|problem| {
        let (code, severity) = match problem.kind {
            ProblemKind::Syntax => ("syntax", Severity::Error),
            ProblemKind::Limit => ("limit", Severity::Error),
            ProblemKind::Unreadable => ("unreadable", Severity::Warning),
        };
        Finding::new(code, severity, problem.message.clone(), file, problem.span)
    });
    let mut findings: Vec<_> = problems.collect();
    let failed: FxHashSet<_> = file.linked.failures.iter().map(|failure| failure.0).collect();
    for &(request, span) in notes.requests.iter().filter(|request| failed.contains(&request.0)) {
        let causes = file.linked.failures.iter().filter(|failure| failure.0 == request);
        findings.extend(causes.map(|(_, cause)| {
            let message = format!("cannot resolve `{}`: {cause}", file.lowered.requests[request].specifier);
            let finding = Finding::new("unresolved-import", Severity::Warning, message, file, span);
            Finding { notes: vec!["its value is taken to be unknown".to_owned()], ..finding }
        }));
    }
    findings
}

fn open_finding(workspace: &Workspace, site: isopath_vocabulary::Id) -> Option<Finding> {
    let file = workspace.files.of(site)?;
    let site = file.notes().site(site)?;
    let message = format!("cannot prove that `{}` does not throw", excerpt(file.notes().source(site.span)));
    Some(Finding::new(
        "open-obligation",
        Severity::Warning,
        message,
        file,
        if site.member.is_empty() { site.operand } else { site.member },
    ))
}
