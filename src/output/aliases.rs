//! Aliases, and the relation of two paths.

use std::io::{self, Write};

use super::{Format, printable, write_json};
use crate::answers::{Aliases, Occurrence, Relation};
use crate::project::Language;

pub(crate) fn write_relation(out: &mut impl Write, relation: Relation, format: Format) -> io::Result<()> {
    match format {
        Format::Text => writeln!(out, "{relation}"),
        Format::Json => write_json(out, &serde_json::json!({ "relation": relation })),
    }
}

pub(crate) fn write_sets(out: &mut impl Write, aliases: &Aliases, format: Format) -> io::Result<()> {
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
