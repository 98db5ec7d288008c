//! `isopath alias`.

use std::io::{self, Write};
use std::path::PathBuf;

use super::arguments::Format;
use super::{printable, write_json};
use crate::entries::real_path;
use crate::languages::Language;
use crate::{Aliases, Occurrence, Position, Relation};

/// What to analyse: `within`, or else each position's package. Its file counts even if the package ignores it.
pub(super) fn scope<'a>(within: Vec<PathBuf>, positions: impl Iterator<Item = &'a Position>) -> Vec<PathBuf> {
    if !within.is_empty() {
        return within;
    }
    let with_package = |position: &Position| {
        let package = real_path(&position.file)
            .ancestors()
            .skip(1)
            .find(|folder| folder.join("package.json").is_file())
            .filter(|_| Language::of(&position.file).is_none())
            .map(PathBuf::from);
        std::iter::once(position.file.clone()).chain(package)
    };
    positions.flat_map(with_package).collect()
}

pub(super) fn write_relation(out: &mut impl Write, relation: Relation, format: Format) -> io::Result<()> {
    match format {
        Format::Text => writeln!(out, "{relation}"),
        Format::Json => write_json(out, &serde_json::json!({ "relation": relation })),
    }
}

pub(super) fn write_sets(out: &mut impl Write, aliases: &Aliases, format: Format) -> io::Result<()> {
    if let Format::Json = format {
        return write_json(out, aliases);
    }
    let show = |occurrence: &Occurrence| printable(&format!("{}  {}", occurrence.path, occurrence.location));
    writeln!(out, "{}", show(&aliases.at))?;
    for (title, occurrences) in [("must", &aliases.must), ("may", &aliases.may), ("created at", &aliases.created)] {
        writeln!(out, "\n{title}:{}", if occurrences.is_empty() { " none" } else { "" })?;
        occurrences.iter().try_for_each(|occurrence| writeln!(out, "  {}", show(occurrence)))?;
    }
    if Language::of(aliases.at.location.file.as_ref()).is_some() {
        writeln!(out, "\nThe calculus shows only which paths are equal, so any other may be.")?;
    } else if !aliases.complete {
        writeln!(out, "\nThere may be more: the value comes through unseen code, or through a set that was widened.")?;
    }
    Ok(())
}
