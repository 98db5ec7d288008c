//! Answers as text, JSON, SARIF, DOT and HTML. The comments on the formats are the text of `--help`.

pub(crate) mod aliases;
pub(crate) mod callgraph;
pub(crate) mod findings;
pub(crate) mod html;
pub(crate) mod sarif;
pub(crate) mod tables;

use std::io::{self, Write};

use clap::ValueEnum;

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
pub(crate) enum Format {
    #[default]
    Text,
    Json,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
pub(crate) enum ReportFormat {
    #[default]
    Text,
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
pub(crate) enum GraphFormat {
    #[default]
    Text,
    Json,
    /// The JSON of the Jelly analyser
    Jelly,
    /// For Graphviz
    Dot,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
pub(crate) enum TableFormat {
    #[default]
    Tsv,
    Json,
    /// The rows of `js.warning`, as `check` shows findings
    Text,
    /// The same in SARIF 2.1.0
    Sarif,
}

/// Text from a source file or a file's name, made safe for a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && !matches!(character, '\n' | '\t'), "\u{fffd}")
}

pub(crate) fn write_json(out: &mut impl Write, answer: &impl serde::Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, answer)?;
    writeln!(out)
}
