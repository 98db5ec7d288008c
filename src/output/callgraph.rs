//! The formats of a call graph.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::{GraphFormat, printable, write_json};
use crate::answers::{CallGraph, Function, Location};

pub(crate) fn write(out: &mut impl Write, graph: &CallGraph, format: GraphFormat) -> io::Result<()> {
    match format {
        GraphFormat::Text => text(out, graph),
        GraphFormat::Json => write_json(out, graph),
        GraphFormat::Jelly => write_json(out, &Jelly::of(graph)),
        GraphFormat::Dot => dot(out, graph),
    }
}

fn name(function: &Function) -> &str {
    function.name.as_deref().unwrap_or(if function.is_module { "<module>" } else { "<anonymous>" })
}

/// One edge a line, for `grep`.
fn text(out: &mut impl Write, graph: &CallGraph) -> io::Result<()> {
    for call in &graph.calls {
        let callees = call.callees.iter().map(|callee| {
            let function = &graph.functions[callee.function];
            let basis = if callee.declared {
                " (declared)"
            } else if callee.guessed {
                " (guessed)"
            } else if callee.implicit {
                " (implicit)"
            } else {
                ""
            };
            format!("{} {}{basis}", name(function), function.location)
        });
        let libraries = call.libraries.iter().map(|path| format!("{path} (library)"));
        for target in callees.chain(libraries).chain(call.widened.then(|| "… (widened)".to_owned())) {
            let line = format!("{} {} -> {target}", call.location, name(&graph.functions[call.caller]));
            writeln!(out, "{}", printable(&line).replace('\n', " "))?;
        }
    }
    Ok(())
}

/// Functions grouped by file. A guessed edge is dashed.
fn dot(out: &mut impl Write, graph: &CallGraph) -> io::Result<()> {
    let quoted = |text: &str| format!("\"{}\"", printable(text).replace('\\', "\\\\").replace('"', "\\\""));
    let (mut edges, mut library_edges) = (BTreeMap::new(), BTreeSet::new());
    for call in &graph.calls {
        call.callees
            .iter()
            .for_each(|callee| *edges.entry((call.caller, callee.function)).or_insert(true) &= callee.guessed);
        library_edges.extend(call.libraries.iter().map(|path| (call.caller, quoted(&format!("{path} (library)")))));
    }
    let connected =
        edges.keys().flat_map(|&(caller, callee)| [caller, callee]).chain(library_edges.iter().map(|edge| edge.0));
    let connected = Vec::from_iter(connected.collect::<BTreeSet<_>>());
    let file = |function: &usize| &graph.functions[*function].location.file;

    writeln!(out, "digraph calls {{\n  rankdir=LR;\n  node [shape=box];")?;
    for members in connected.chunk_by(|a, b| file(a) == file(b)) {
        writeln!(out, "  subgraph cluster_{} {{\n    label={};", members[0], quoted(file(&members[0])))?;
        for &index in members {
            let function = &graph.functions[index];
            let label = quoted(&format!("{}:{}", name(function), function.location.line));
            writeln!(out, "    f{index} [label={label}];")?;
        }
        writeln!(out, "  }}")?;
    }
    for ((caller, callee), guessed) in edges {
        writeln!(out, "  f{caller} -> f{callee}{};", if guessed { " [style=dashed]" } else { "" })?;
    }
    writeln!(out, "  node [shape=ellipse];")?;
    library_edges.into_iter().try_for_each(|(caller, library)| writeln!(out, "  f{caller} -> {library};"))?;
    writeln!(out, "}}")
}

/// Functions and calls share one range of numbers, the functions first.
#[derive(Serialize)]
struct Jelly<'a> {
    entries: &'a [String],
    files: Vec<&'a str>,
    functions: Numbered,
    calls: Numbered,
    fun2fun: BTreeSet<(usize, usize)>,
    call2fun: Vec<(usize, usize)>,
}

struct Numbered {
    first: usize,
    locations: Vec<String>,
}

impl Serialize for Numbered {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map((self.first..).zip(&self.locations))
    }
}

impl<'a> Jelly<'a> {
    pub fn of(graph: &'a CallGraph) -> Self {
        let mut files: Vec<_> = graph.functions.iter().map(|function| function.location.file.as_str()).collect();
        files.dedup();
        let show = |Location { file, line, column, end_line, end_column }: &Location| {
            format!("{}:{line}:{column}:{end_line}:{end_column}", files.partition_point(|other| *other < file.as_str()))
        };
        let first_call = graph.functions.len();
        let edges = || {
            (first_call..).zip(&graph.calls).flat_map(|(index, call)| {
                call.callees.iter().filter(|it| !it.implicit).map(move |callee| (index, call.caller, callee.function))
            })
        };
        Jelly {
            entries: &graph.entries,
            functions: Numbered {
                first: 0,
                locations: graph.functions.iter().map(|function| show(&function.location)).collect(),
            },
            calls: Numbered {
                first: first_call,
                locations: graph.calls.iter().map(|call| show(&call.location)).collect(),
            },
            fun2fun: edges().map(|(_, caller, callee)| (caller, callee)).collect(),
            call2fun: edges().map(|(call, _, callee)| (call, callee)).collect(),
            files,
        }
    }
}
