//! Keeps the report current, a file at a time.

use std::collections::BTreeSet;

use isopath_frontends::script::{AWAITS_INSTALL, package_name};
use isopath_frontends::{Problem, ProblemKind, Span};
use isopath_vocabulary::Id;
use rustc_hash::{FxHashMap, FxHashSet};

use super::messages::{Evidence, excerpt};
use crate::files::File;
use crate::selection::listed;
use crate::{Finding, Location, Obligations, Report, Severity, Workspace, calculi, fluid, refined};

#[derive(Default)]
pub(crate) struct Reports {
    /// Only the files that have some.
    findings: FxHashMap<Id, Rendered>,
    obligations: FxHashMap<Id, Obligations>,
    total: Obligations,
    /// The files that are new, gone or edited since the last report.
    pub edited: FxHashSet<Id>,
}

struct Rendered {
    findings: Vec<Finding>,
    /// The modules whose places the findings show.
    mentions: FxHashSet<Id>,
}

pub(crate) fn report(workspace: &mut Workspace) -> Report {
    let (mut reports, mut outdated) = (std::mem::take(&mut workspace.reports), workspace.solver.take_touched());
    let mentioning = reports.findings.iter().filter(|(_, rendered)| !rendered.mentions.is_disjoint(&reports.edited));
    outdated.extend(mentioning.map(|(module, _)| module));
    outdated.extend(std::mem::take(&mut reports.edited));
    outdated.into_iter().for_each(|module| reports.redo(workspace, module));

    let mut findings: Vec<_> = reports.findings.values().flat_map(|rendered| &rendered.findings).cloned().collect();
    findings.extend(workspace.entries.skipped.iter().filter_map(|(path, cause)| {
        let location = Location { file: workspace.files.name(path), line: 1, column: 1, end_line: 1, end_column: 1 };
        let severity = workspace.options.settings.severity("unreadable", Severity::Warning)?;
        Some(Finding { code: "unreadable", severity, message: cause.clone(), location, notes: Vec::new() })
    }));
    findings.extend(workspace.fluid.platform.findings.iter().cloned());
    findings.sort_by(|a, b| (&a.location, a.code, &a.message).cmp(&(&b.location, b.code, &b.message)));
    findings.dedup_by(|later, earlier| later.location == earlier.location && later.code == earlier.code);
    fold_uninstalled(&mut findings);
    let (stale, not_read) = (workspace.files.stale(), workspace.not_read.clone());
    let report = Report { findings, obligations: reports.total, stale, not_read };
    workspace.reports = reports;
    report
}

/// The specifier of an import that failed for the given cause.
pub(crate) fn failed_import<'a>(finding: &'a Finding, cause: &str) -> Option<&'a str> {
    finding.message.strip_suffix(cause)?.strip_prefix("cannot resolve `")?.strip_suffix("`: ")
}

/// Before `npm install`, the first import of a package stands for all.
fn fold_uninstalled(findings: &mut Vec<Finding>) {
    let Some(first) = findings.iter().position(|finding| failed_import(finding, AWAITS_INSTALL).is_some()) else {
        return;
    };
    let others = Vec::from_iter(findings.extract_if(first + 1.., |it| failed_import(it, AWAITS_INSTALL).is_some()));
    let packages = BTreeSet::from_iter(others.iter().filter_map(|it| package_name(failed_import(it, AWAITS_INSTALL)?)));
    let more = (!others.is_empty())
        .then(|| format!("other imports that fail for this: {}, of {}", others.len(), listed(packages)));
    let remedy = "run `npm install` or the like; until then, what they export is unknown".to_owned();
    findings[first].notes = more.into_iter().chain([remedy]).collect();
}

impl Reports {
    fn redo(&mut self, workspace: &Workspace, module: Id) {
        let (mut new, mut open) = (Obligations::default(), Vec::new());
        for [site, verdict] in workspace.solver.rows_in("verdict", module) {
            match workspace.ids.store().text(verdict) {
                "proved" => new.proved += 1,
                "refuted" => new.refuted += 1,
                _ => open.push(site),
            }
        }
        new.open = open.len();
        let mut faults = Vec::new();
        let file = workspace.files.of(module).filter(|file| file.is_checked);
        if let Some((found, counts)) =
            file.filter(|it| it.notes().dot.is_some()).map(|it| calculi::findings(&workspace.calculi, it))
        {
            (faults, new) = (found.into_iter().map(|fault| fault.0).collect(), counts);
        } else if let Some((found, counts)) = file.and_then(|file| fluid::findings(&workspace.fluid, file)) {
            (faults, new, open) = (found.into_iter().map(|fault| fault.0).collect(), counts, Vec::new());
        } else if let Some((found, counts)) = file.and_then(|file| refined::findings(&workspace.refined, file)) {
            (faults, new, open) = (found, counts, Vec::new());
        }
        let old = self.obligations.insert(module, new).unwrap_or_default();
        self.total.proved = self.total.proved + new.proved - old.proved;
        self.total.open = self.total.open + new.open - old.open;
        self.total.refuted = self.total.refuted + new.refuted - old.refuted;

        match file.map(|file| render(workspace, file, &open, faults)).filter(|rendered| !rendered.findings.is_empty()) {
            Some(rendered) => self.findings.insert(module, rendered),
            None => self.findings.remove(&module),
        };
    }
}

fn render(workspace: &Workspace, file: &File, open: &[Id], faults: Vec<Finding>) -> Rendered {
    let evidence = Evidence::gather(workspace, file.module);
    let mut findings = match &file.broken {
        // What is known of its last good text has no place in the present one.
        Some(broken) => {
            let note = "until the file parses again, the analysis goes on with its last good text";
            problems(broken).map(|finding| Finding { notes: vec![note.to_owned()], ..finding }).collect()
        }
        None => {
            let refuted = workspace.solver.rows_in("finding", file.module).filter_map(|row| evidence.finding(row));
            // A type error on the same line says it better.
            let lines = FxHashSet::from_iter(faults.iter().map(|fault| fault.location.line));
            // Dependent JavaScript has its own globals, and its own meaning for `apply`.
            let is_plain = file.notes().refined.is_none();
            let refuted = refuted.filter(|finding| is_plain && !lines.contains(&finding.location.line));
            let open = open.iter().filter(|_| workspace.options.strict).filter_map(|&site| open_finding(file, site));
            Vec::from_iter(problems(file).chain(unresolved(file)).chain(refuted).chain(open).chain(faults))
        }
    };
    let ignored: FxHashSet<_> = ignored(file.present()).collect();
    findings.retain_mut(|finding| {
        let severity = workspace.options.settings.severity(finding.code, finding.severity);
        finding.severity = severity.unwrap_or(finding.severity);
        severity.is_some() && !ignored.contains(&(finding.location.line, finding.code))
    });
    Rendered { findings, mentions: evidence.mentions }
}

/// The line and code of what `// isopath-ignore CODE` silences: on its own line after code, or else on the next.
fn ignored(file: &File) -> impl Iterator<Item = (u32, &str)> {
    let notes = file.notes();
    notes.ignores.iter().flat_map(move |&comment| {
        let at = file.locate(comment);
        let before = notes.text.line(at.line).map_or("", |(start, _)| notes.source(Span::new(start, comment.start)));
        let line = if matches!(before.trim(), "//" | "/*" | "{/*") { at.end_line + 1 } else { at.line };
        let words = notes.source(comment).split([' ', '\t', ',']).filter(|word| !word.is_empty());
        words.skip(1).take_while(|word| *word != "--").map(move |code| (line, code))
    })
}

/// What went wrong in reading and parsing a file.
fn problems(file: &File) -> impl Iterator<Item = Finding> {
    file.notes().problems.iter().map(|problem| problem_finding(file, problem))
}


fn unresolved(file: &File) -> impl Iterator<Item = Finding> {
    let causes: FxHashMap<_, _> = file.linked.failures.iter().map(|(request, cause)| (*request, cause)).collect();
    file.notes().requests.iter().filter_map(move |&(request, span)| {
        let cause = causes.get(&request)?;
        let message = format!("cannot resolve `{}`: {cause}", file.lowered.requests[request].specifier);
        let finding = Finding::new("unresolved-import", Severity::Warning, message, file, span);
        Some(Finding { notes: vec!["its value is taken to be unknown".to_owned()], ..finding })
    })
}

fn open_finding(file: &File, site: Id) -> Option<Finding> {
    let site = file.notes().site(site)?;
    let message = format!("cannot prove that `{}` does not throw", excerpt(file.notes().source(site.span)));
    let span = if site.member.is_empty() { site.operand } else { site.member };
    Some(Finding::new("open-obligation", Severity::Warning, message, file, span))
}
