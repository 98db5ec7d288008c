//! Aliases, and the relation of two paths.

use std::io::{self, Write};

use super::{Format, printable, write_json};
use crate::answers::words::listed;
use crate::answers::{Aliases, Occurrence, Relation};
use crate::project::Language;

// Together, these make a screenful.
const MAX_CREATED: usize = 5;
const MAX_LINES: usize = 14;
const MAX_PER_FUNCTION: usize = 5;

pub(crate) fn write_relation(out: &mut impl Write, relation: Relation, format: Format) -> io::Result<()> {
    match format {
        Format::Text => writeln!(out, "{relation}"),
        Format::Json => write_json(out, &serde_json::json!({ "relation": relation })),
    }
}

/// With `all`, no list is cut short.
pub(crate) fn write_sets(out: &mut impl Write, aliases: &Aliases, format: Format, all: bool) -> io::Result<()> {
    if let Format::Json = format {
        return write_json(out, aliases);
    }
    let (at, most) = (&aliases.at, |lines| if all { usize::MAX } else { lines });
    let mut lines = vec![format!("{}  {}", at.path, at.location)];
    let mut section = |title: &str, body: Vec<String>| {
        lines.push(format!("\n{title}:{}", if body.is_empty() { " none" } else { "" }));
        lines.extend(body.into_iter().map(|line| format!("  {line}")));
    };
    let is_calculus = Language::of(at.location.file.as_ref()).is_some();
    if !is_calculus {
        let made =
            aliases.nearest_first(&aliases.created).into_iter().map(|it| (1, format!("{}  {}", it.path, it.location)));
        section("created at", cut_short(made.collect(), most(MAX_CREATED)));
    }
    section("must", cut_short(grouped(aliases, &aliases.must, most(MAX_PER_FUNCTION)), most(MAX_LINES)));
    if is_calculus {
        lines.push("\nThe calculus shows only which paths are equal, so any other may be.".to_owned());
    } else {
        section("may", cut_short(grouped(aliases, &aliases.may, most(MAX_PER_FUNCTION)), most(MAX_LINES)));
        if !aliases.complete {
            lines.push(format!("\nThere may be more{}", if aliases.causes.is_empty() { "." } else { ":" }));
            lines.extend(aliases.causes.iter().map(|cause| format!("  {}: {}", cause.location, cause.note)));
        }
    }
    lines.iter().try_for_each(|line| writeln!(out, "{}", printable(line)))
}

/// A line for each file, and under it one for each function. Each comes with how many places it stands for.
fn grouped(aliases: &Aliases, places: &[Occurrence], most_paths: usize) -> Vec<(usize, String)> {
    let mut lines = Vec::new();
    for file in aliases.nearest_first(places).chunk_by(|a, b| a.location.file == b.location.file) {
        lines.push((0, file[0].location.file.clone()));
        let mut functions = Vec::<Vec<&Occurrence>>::new();
        for &place in file {
            match functions.iter_mut().rfind(|others| others[0].function == place.function) {
                Some(others) => others.push(place),
                None => functions.push(vec![place]),
            }
        }
        for places in functions {
            let paths = places.iter().map(|it| format!("{} {}:{}", it.path, it.location.line, it.location.column));
            let name = places[0].function.as_deref().unwrap_or("top level");
            lines.push((places.len(), format!("  {name}: {}", listed(paths, most_paths))));
        }
    }
    lines
}

fn cut_short(mut lines: Vec<(usize, String)>, most: usize) -> Vec<String> {
    let kept = if lines.len() > most { most - usize::from(lines[most - 1].0 == 0) } else { lines.len() };
    let more: usize = lines.drain(kept..).map(|line| line.0).sum();
    lines
        .into_iter()
        .map(|line| line.1)
        .chain((more > 0).then(|| format!("and {more} more; --all lists them")))
        .collect()
}
