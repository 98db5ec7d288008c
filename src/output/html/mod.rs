//! One HTML page that needs nothing else. All that comes from the analysed code is data, which its script shows as text.

mod modules;

use serde::Serialize;

use crate::answers::{Call, CallGraph, Error, Location, Report};
use crate::project::File;
use crate::script::Survey;

/// So that the page stays quick to make and to open. The files with findings come first.
const MAX_SOURCE_BYTES: usize = 8 << 20;
const MAX_PLACES: usize = 30_000;

/// `page/types.d.ts` describes it.
#[derive(Serialize)]
struct Data<'a> {
    #[serde(flatten)]
    report: &'a Report,
    files: Vec<Source<'a>>,
    omitted: usize,
    notes: String,
    #[serde(flatten)]
    survey: Survey,
    calls: Vec<Reach<'a>>,
    graph: modules::Graph,
}

#[derive(Serialize)]
struct Source<'a> {
    name: &'a str,
    lines: Vec<&'a str>,
    surveyed: bool,
}

#[derive(Serialize)]
struct Reach<'a> {
    #[serde(flatten)]
    location: &'a Location,
    callees: Vec<(Option<&'a str>, String)>,
    libraries: &'a [String],
}

fn reach<'a>(graph: &'a CallGraph, call: &'a Call) -> Reach<'a> {
    let callees = call.callees.iter().map(|callee| &graph.functions[callee.function]);
    let callees = callees.map(|function| (function.name.as_deref(), function.location.to_string())).collect();
    Reach { location: &call.location, callees, libraries: &call.libraries }
}

/// Those that fit in a budget, in order.
fn fitting<'a>(files: &[&'a File], mut budget: usize, cost: fn(&File) -> usize) -> Vec<&'a File> {
    files
        .iter()
        .copied()
        .filter(|file| budget.checked_sub(cost(file)).inspect(|&left| budget = left).is_some())
        .collect()
}

pub(crate) fn page(
    report: &Report,
    graph: &CallGraph,
    checked: &[File],
    survey: impl FnOnce(&[&File]) -> Result<Survey, Error>,
) -> Result<String, Error> {
    let mut files = Vec::from_iter(checked);
    let with_findings = rustc_hash::FxHashSet::from_iter(report.findings.iter().map(|it| &it.location.file));
    files.sort_by_key(|file| (!with_findings.contains(&file.name), &file.name));
    let mut shown = fitting(&files, MAX_SOURCE_BYTES, |file| file.notes().text.as_str().len());
    let mut surveyed = fitting(&shown, MAX_PLACES, |file| file.notes().places.len());
    [&mut shown, &mut surveyed].into_iter().for_each(|files| files.sort_by_key(|file| &file.name));

    let is_surveyed = |name: &String| surveyed.binary_search_by_key(&name, |file| &file.name).is_ok();
    let data = Data {
        report,
        files: Vec::from_iter(shown.iter().map(|file| Source {
            name: &file.name,
            lines: (1..).map_while(|number| Some(file.notes().text.line(number)?.1)).collect(),
            surveyed: is_surveyed(&file.name),
        })),
        omitted: files.len() - shown.len(),
        notes: report.not_read.notes(),
        survey: survey(&surveyed)?,
        calls: graph
            .calls
            .iter()
            .filter(|call| is_surveyed(&call.location.file))
            .map(|call| reach(graph, call))
            .collect(),
        graph: modules::graph(graph),
    };
    // In JSON, `<` is only in strings. Without it, nothing can end the element that holds the data.
    let data = serde_json::to_string(&data).map_err(Error::analysis)?.replace('<', "\\u003c");
    let script = [
        include_str!("page/dom.js"),
        include_str!("page/source.js"),
        include_str!("page/graph.js"),
        include_str!("page/main.js"),
    ];
    // The parts are modules only so that they can be checked.
    let lines = script.iter().flat_map(|part| part.lines()).filter(|line| !line.starts_with("import "));
    let script = String::from_iter(lines.flat_map(|line| [line.trim_start_matches("export "), "\n"]));
    let frame = include_str!("page/page.html").replace("/* STYLE */", include_str!("page/page.css"));
    Ok(frame.replace("/* SCRIPT */", &script).replacen("\"DATA\"", &data, 1))
}
