//! The options of `.input` and `.output`.

use std::path::PathBuf;

use isopath_engine::{Direction, Program, Transfer};

use crate::answers::Error;

/// Where a relation's rows are, and how they are laid out.
pub(crate) struct Layout {
    /// Relative to the folder of facts or of results. `None` is stdin or stdout.
    pub file: Option<PathBuf>,
    pub delimiter: String,
    /// `None` where the program does not say, as for `trims`.
    pub has_headers: Option<bool>,
    /// Whether spaces around a field are layout.
    pub trims: Option<bool>,
    /// Whether fields may be in quotes, after RFC 4180.
    pub is_csv: bool,
    /// For each attribute, its field in a line, if the file has other fields or another order.
    pub fields: Option<Vec<usize>>,
}

impl Layout {
    pub fn of(program: &Program, transfer: &Transfer) -> Result<Layout, Error> {
        Layout::read(program, transfer).map_err(|cause| Error::rules(program.refuse(transfer, &cause)))
    }

    fn read(program: &Program, transfer: &Transfer) -> Result<Layout, String> {
        let (is_input, arity) = (transfer.direction == Direction::Input, program.arity(transfer.relation));
        let mut file = format!("{}.{}", program.name(transfer.relation), if is_input { "facts" } else { "csv" });
        let (mut is_file, mut is_csv) = (true, false);
        let (mut delimiter, mut has_headers, mut trims, mut fields) = (None, None, None, None);
        for (name, value) in &transfer.options {
            let truth = || value.parse().map_err(|_| format!("`{name}` is `true` or `false`, not `{value}`"));
            match (name.as_str(), value.as_str()) {
                ("IO", "file") => is_file = true,
                ("IO", "stdin") if is_input => is_file = false,
                ("IO", "stdout") if !is_input => is_file = false,
                ("IO", other) => return Err(format!("`IO={other}` is not supported here")),
                ("filename", _) => file = value.clone(),
                ("delimiter", "") => return Err("the delimiter is empty".to_owned()),
                ("delimiter", _) => delimiter = Some(value.clone()),
                ("headers", _) => has_headers = Some(truth()?),
                ("trim", _) if is_input => trims = Some(truth()?),
                ("rfc4180", _) => is_csv = truth()?,
                ("columns", _) if is_input => {
                    let numbers: Option<Vec<usize>> = value.split(':').map(|number| number.parse().ok()).collect();
                    let wrong = || format!("`columns` must be {arity} numbers with `:` between them");
                    fields = Some(numbers.filter(|numbers| numbers.len() == arity).ok_or_else(wrong)?);
                }
                ("compress", "false") => {}
                _ => return Err(format!("the option `{name}` is not supported here")),
            }
        }
        let delimiter = delimiter.unwrap_or_else(|| if is_csv { "," } else { "\t" }.to_owned());
        if is_csv && (delimiter.len() > 1 || delimiter == "\"") {
            return Err("with `rfc4180`, the delimiter is one ASCII character, and no quote".to_owned());
        }
        Ok(Layout { file: is_file.then(|| file.into()), delimiter, has_headers, trims, is_csv, fields })
    }
}
