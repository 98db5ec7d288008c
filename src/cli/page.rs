//! `isopath report`.

use std::path::{Path, PathBuf};

use super::arguments::Common;
use super::progress::Spinner;
use super::{FOUND_ERRORS, Failure, rules, stats};
use crate::answers::Error;
use crate::output::html;
use crate::project::Options;

/// Returns the exit status.
pub(super) fn run(paths: &[PathBuf], out: &Path, common: &Common, options: Options) -> Result<u8, Failure> {
    let workspace = rules::open(paths.to_vec(), common, options)?;
    let spinner = Spinner::start(workspace.analysis().options.progress.clone());
    let (page, report) = workspace.within_memory(|workspace| {
        workspace.expect_questions();
        let report = workspace.check()?;
        let (graph, checked) =
            (workspace.call_graph()?, Vec::from_iter(workspace.files().iter().filter(|it| it.is_checked).cloned()));
        Ok((html::page(&report, &graph, &checked, |files| workspace.survey(files))?, report))
    })?;
    drop(spinner);
    super::note_not_read(workspace);
    std::fs::write(out, page).map_err(|error| Error::path(out, error))?;
    stats::write(workspace)?;
    rules::write_depfile(common, None, Some(workspace))?;
    Ok(if report.has_errors() { FOUND_ERRORS } else { 0 })
}
