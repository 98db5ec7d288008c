//! Keeps the report current, a file at a time.

use std::collections::BTreeSet;

use isopath_frontends::Span;
use isopath_frontends::js::{AWAITS_INSTALL, package_name};
use isopath_frontends::python::{AWAITS_ENVIRONMENT, NOT_IN_ENVIRONMENT};
use isopath_frontends::script::notes::Notes;
use isopath_vocabulary::Id;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::answers::words::{MAX_NAMES, listed};
use crate::answers::{Finding, Obligations, Severity};
use crate::checkers::checker::{Checked, Checker};
use crate::project::{File, Options, Settings};
use crate::script::{Evidence, OpenSites, View};

#[derive(Default)]
pub(super) struct Findings {
    /// Only the files that have some.
    findings: FxHashMap<Id, Rendered>,
    obligations: FxHashMap<Id, Obligations>,
    pub total: Obligations,
}

struct Rendered {
    findings: Vec<Finding>,
    /// The modules whose places the findings show.
    mentions: FxHashSet<Id>,
}

/// The specifier of an import that failed for the given cause.
pub(crate) fn failed_import<'a>(finding: &'a Finding, cause: &str) -> Option<&'a str> {
    finding.message.strip_suffix(cause)?.strip_prefix("cannot resolve `")?.strip_suffix("`: ")
}

/// Before anything is installed, the first import of a package stands for all that fail for that `cause`.
fn fold_uninstalled(findings: &mut Vec<Finding>, cause: &str, remedy: &str, package: fn(&str) -> Option<&str>) {
    let Some(first) = findings.iter().position(|finding| failed_import(finding, cause).is_some()) else {
        return;
    };
    let others = Vec::from_iter(findings.extract_if(first + 1.., |it| failed_import(it, cause).is_some()));
    let packages = BTreeSet::from_iter(others.iter().filter_map(|it| package(failed_import(it, cause)?)));
    let more = (!others.is_empty())
        .then(|| format!("other imports that fail for this: {}, of {}", others.len(), listed(packages, MAX_NAMES)));
    findings[first].notes =
        more.into_iter().chain([format!("{remedy}; until then, what they export is unknown")]).collect();
}

/// Python's packages have many optional imports. The first of a package that is missing stands for the others.
fn fold_optional(findings: &mut Vec<Finding>) {
    let mut seen = FxHashSet::default();
    findings.retain(|finding| {
        failed_import(finding, NOT_IN_ENVIRONMENT)
            .and_then(top_package)
            .is_none_or(|package| seen.insert(package.to_owned()))
    });
}

fn top_package(module: &str) -> Option<&str> {
    module.split('.').next()
}

impl Findings {
    /// `edited` are the files that are new, gone or changed, and `outdated` those whose rows have changed.
    pub fn renew(
        &mut self,
        view: View,
        options: &Options,
        checkers: &[Box<dyn Checker>],
        edited: FxHashSet<Id>,
        mut outdated: FxHashSet<Id>,
    ) {
        outdated.extend(self.findings.iter().filter(|(_, it)| !it.mentions.is_disjoint(&edited)).map(|it| it.0));
        outdated.extend(edited);
        for module in outdated {
            let file = view.files.of(module).filter(|file| file.is_checked);
            let typed = file.and_then(|file| checkers.iter().find_map(|checker| checker.check(file)));
            let checked = typed.unwrap_or_else(|| plain(view, module, file.filter(|_| options.strict)));
            let (new, total) = (checked.obligations, &mut self.total);
            let old = self.obligations.insert(module, new).unwrap_or_default();
            total.proved = total.proved + new.proved - old.proved;
            total.open = total.open + new.open - old.open;
            total.refuted = total.refuted + new.refuted - old.refuted;
            match file.map(|file| render(view, &options.settings, file, checked)).filter(|it| !it.findings.is_empty()) {
                Some(rendered) => self.findings.insert(module, rendered),
                None => self.findings.remove(&module),
            };
        }
    }

    /// All of them, and some `others`, in order of rank and place.
    pub fn sorted(&self, others: impl Iterator<Item = Finding>) -> Vec<Finding> {
        let mut findings = Vec::from_iter(self.findings.values().flat_map(|it| &it.findings).cloned().chain(others));
        findings.sort_by(|a, b| (&a.location, a.code, &a.message).cmp(&(&b.location, b.code, &b.message)));
        findings.dedup_by(|later, earlier| later.location == earlier.location && later.code == earlier.code);
        fold_uninstalled(&mut findings, AWAITS_INSTALL, "run `npm install` or the like", package_name);
        let remedy = "make one, or name a `site-packages` folder with --python-path";
        fold_uninstalled(&mut findings, AWAITS_ENVIRONMENT, remedy, top_package);
        fold_optional(&mut findings);
        findings.sort_by_key(|finding| finding.rank);
        findings
    }
}

/// How the obligations of a plain script came out. With its file, each open one is a finding.
fn plain(view: View, module: Id, file: Option<&File>) -> Checked {
    let (mut checked, open) = (Checked::default(), file.map(|file| OpenSites::gather(view, file)));
    for [site, verdict] in view.rows.within("verdict", Some(module)) {
        match view.ids.store().text(verdict) {
            "proved" => checked.obligations.proved += 1,
            "refuted" => checked.obligations.refuted += 1,
            _ => {
                checked.obligations.open += 1;
                checked.findings.extend(open.as_ref().and_then(|open| open.finding(site)));
            }
        }
    }
    checked
}

fn render(view: View, settings: &Settings, file: &File, checked: Checked) -> Rendered {
    let evidence = Evidence::gather(view, file.module);
    let mut findings = match &file.broken {
        // What is known of its last good text has no place in the present one.
        Some(broken) => {
            let note = "until the file parses again, the analysis goes on with its last good text";
            problems(broken).map(|finding| finding.noting([note])).collect()
        }
        None => {
            let refuted = view.rows.within("finding", Some(file.module)).filter_map(|row| evidence.finding(row));
            // A type error on the same line says it better.
            let own = Vec::from_iter(problems(file));
            let errors = checked.findings.iter().chain(&own).filter(|it| it.severity == Severity::Error);
            let lines = FxHashSet::from_iter(errors.map(|it| it.location.line));
            let refuted = refuted.filter(|finding| !checked.overrules && !lines.contains(&finding.location.line));
            Vec::from_iter(own.into_iter().chain(unresolved(file)).chain(refuted).chain(checked.findings))
        }
    };
    let ignored: FxHashSet<_> = ignored(file.present().notes()).collect();
    findings.retain_mut(|finding| {
        let severity = settings.severity(finding.code, finding.severity);
        finding.severity = severity.unwrap_or(finding.severity);
        severity.is_some() && !ignored.contains(&(finding.location.line, finding.code))
    });
    Rendered { findings, mentions: evidence.mentions }
}

/// Each `// isopath-ignore CODE`, after the line that it is about: its own if it follows code, or else the next.
pub(crate) fn ignore_comments(notes: &Notes) -> impl Iterator<Item = (u32, Span)> {
    notes.ignores.iter().map(|&comment| {
        let [line, end_line] = [comment.start, comment.end].map(|offset| notes.text.position(offset).line);
        let before = notes.text.line(line).map_or("", |(start, _)| notes.source(Span::new(start, comment.start)));
        (if matches!(before.trim(), "//" | "/*" | "{/*" | "#") { end_line + 1 } else { line }, comment)
    })
}

/// The line and code of all that is silenced.
fn ignored(notes: &Notes) -> impl Iterator<Item = (u32, &str)> {
    ignore_comments(notes).flat_map(move |(line, comment)| {
        let words = notes.source(comment).split([' ', '\t', ',']).filter(|word| !word.is_empty());
        words.skip(1).take_while(|word| *word != "--").map(move |code| (line, code))
    })
}

/// What went wrong in reading and parsing a file.
fn problems(file: &File) -> impl Iterator<Item = Finding> {
    file.notes().problems.iter().map(|problem| file.finding(problem))
}

fn unresolved(file: &File) -> impl Iterator<Item = Finding> {
    let causes: FxHashMap<_, _> = file.linked.failures.iter().map(|(request, cause)| (*request, cause)).collect();
    file.notes().requests.iter().filter_map(move |&(request, span)| {
        let cause = causes.get(&request)?;
        let message = format!("cannot resolve `{}`: {cause}", file.lowered.requests[request].specifier);
        let finding = Finding::new("unresolved-import", Severity::Warning, message, file.locate(span));
        Some(finding.noting(["its value is taken to be unknown"]))
    })
}
