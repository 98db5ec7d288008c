//! A report as a SARIF 2.1.0 log.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::answers::{CODES, Finding, Location, Report};
use crate::project::{Files, source_lines};

/// What must be escaped for a relative path to be a URI reference.
const RESERVED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~').remove(b'@');

/// A new way to work it out needs a new version.
const FINGERPRINT: &str = "isopathSourceLine/v1";

pub(crate) fn log(report: &Report, files: &Files) -> Value {
    let mut codes = CODES.to_vec();
    for Finding { code, .. } in &report.findings {
        let of_query = (*code, "A query warns of this.", "`isopath why` shows the query's rules that lead to it.");
        codes.extend(codes.iter().all(|it| it.0 != *code).then_some(of_query));
    }
    let rules = Vec::from_iter(codes.iter().map(|(code, meaning, remedy)| {
        let (meaning, help) = (text(meaning), text(&format!("{meaning} {remedy}")));
        json!({ "id": code, "shortDescription": meaning, "fullDescription": meaning, "help": help })
    }));
    let results = report.findings.iter().zip(fingerprints(&report.findings, files));
    let results = Vec::from_iter(results.map(|(finding, fingerprint)| result(finding, fingerprint, &codes)));
    let mut properties = json!({ "obligations": report.obligations });
    if !report.not_read.is_empty() {
        properties["notRead"] = json!(report.not_read);
    }
    json!({
        "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "isopath", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "columnKind": "utf16CodeUnits",
            "results": results,
            "properties": properties,
        }],
    })
}

/// In a message, `{0}` is a placeholder, and `[a](b)` a link.
fn text(plain: &str) -> Value {
    let text = plain.replace('{', "{{").replace('}', "}}");
    json!({ "text": if text.contains("](") { text.replace('[', r"\[").replace(']', r"\]") } else { text } })
}

/// As in a baseline, a finding is known by its file, its code and the text of its line. Those that agree in all are numbered.
fn fingerprints<'a>(findings: &'a [Finding], files: &'a Files) -> impl Iterator<Item = String> + 'a {
    let mut counts = FxHashMap::<_, u32>::default();
    findings.iter().zip(source_lines(findings, files)).map(move |(Finding { location, code, .. }, line)| {
        let hash = blake3::hash(format!("{}\0{code}\0{line}", location.file).as_bytes());
        format!("{}:{}", &hash.to_hex()[..32], counts.entry(hash).and_modify(|count| *count += 1).or_insert(1))
    })
}

fn result(finding: &Finding, fingerprint: String, codes: &[(&str, &str, &str)]) -> Value {
    let mut result = json!({
        "ruleId": finding.code,
        "ruleIndex": codes.iter().position(|(code, ..)| *code == finding.code),
        "level": finding.severity,
        "message": text(&finding.in_full("\n")),
        "partialFingerprints": { FINGERPRINT: fingerprint },
        "locations": [{ "physicalLocation": physical(&finding.location) }],
    });
    if !finding.witness.is_empty() {
        let steps = finding.witness.iter().map(|step| (&step.location, &step.note));
        let steps = steps.chain([(&finding.location, &finding.message)]);
        let located = |(at, note): (_, &String)| json!({ "location": { "physicalLocation": physical(at), "message": text(note) } });
        result["codeFlows"] = json!([{ "threadFlows": [{ "locations": Vec::from_iter(steps.map(located)) }] }]);
    }
    result
}

fn physical(at: &Location) -> Value {
    json!({
        "artifactLocation": { "uri": utf8_percent_encode(&at.file, RESERVED).to_string() },
        "region": { "startLine": at.line, "startColumn": at.column, "endLine": at.end_line, "endColumn": at.end_column },
    })
}
