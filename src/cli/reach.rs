//! `isopath reach`.

use std::io::{self, Write};
use std::path::PathBuf;

use super::arguments::Common;
use super::progress::Spinner;
use super::{Failure, rules, stats};
use crate::output::{Format, printable, write_json};
use crate::project::Options;
use crate::script::reach::Target;

/// With `is_list`, each verdict has its target beside it, however many there are.
pub(super) fn run(
    (targets, is_list): (&[String], bool),
    within: &[PathBuf],
    format: Format,
    common: &Common,
    options: Options,
) -> Result<(), Failure> {
    let parsed = targets.iter().map(|it| Target::parse(it)).collect::<Result<Vec<_>, _>>()?;
    let options = Options { targets: parsed.iter().flat_map(Target::packages).collect(), ..options };
    let workspace = rules::open(within.to_vec(), common, options)?;
    let spinner = Spinner::start(workspace.analysis().options.progress.clone());
    let answers = workspace.reach(targets)?;
    drop(spinner);
    super::note_not_read(workspace);
    stats::write(workspace)?;
    rules::write_depfile(common, None, Some(workspace))?;
    let mut out = io::BufWriter::new(io::stdout().lock());
    match format {
        Format::Json if !is_list => write_json(&mut out, &answers[0])?,
        Format::Json => write_json(&mut out, &serde_json::json!({ "targets": answers }))?,
        Format::Text => {
            for answer in answers {
                let target = if is_list { format!("\t{}", answer.target) } else { String::new() };
                write!(out, "{}", printable(&format!("{}{target}\n{answer}", answer.verdict)))?;
            }
        }
    }
    Ok(out.flush()?)
}
