//! A report as a SARIF 2.1.0 log.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use crate::answers::{CODES, Finding, Location, Report};

/// What must be escaped for a relative path to be a URI reference.
const RESERVED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~').remove(b'@');

pub(crate) fn log(report: &Report) -> Value {
    let mut codes = CODES.to_vec();
    for finding in &report.findings {
        codes.extend(codes.iter().all(|it| it.0 != finding.code).then_some((finding.code, "A query warns of this.")));
    }
    let rules = Vec::from_iter(
        codes.iter().map(|(code, meaning)| json!({ "id": code, "shortDescription": { "text": meaning } })),
    );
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
            "results": report.findings.iter().map(|it| result(it, &codes)).collect::<Vec<_>>(),
            "properties": properties,
        }],
    })
}

fn result(finding: &Finding, codes: &[(&str, &str)]) -> Value {
    let mut result = json!({
        "ruleId": finding.code,
        "ruleIndex": codes.iter().position(|(code, _)| *code == finding.code),
        "level": finding.severity,
        "message": { "text": finding.in_full("\n") },
        "locations": [{ "physicalLocation": physical(&finding.location) }],
    });
    if !finding.witness.is_empty() {
        let steps = finding.witness.iter().map(|step| (&step.location, &step.note));
        let steps = steps.chain([(&finding.location, &finding.message)]);
        let located =
            |(at, text)| json!({ "location": { "physicalLocation": physical(at), "message": { "text": text } } });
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
