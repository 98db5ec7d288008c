//! Reads the files of `.input` relations.

use std::io::{self, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;
use isopath_engine::{Attribute, Changes, Direction, Kind, Program, RelationId};
use isopath_frontends::{LineColumn, Text};

use super::fields::{Fault, Field, Lines};
use super::transfer::Layout;
use crate::answers::Error;

/// Positions in a text have 32 bits.
const MAX_INFLATED_BYTES: u64 = u32::MAX as u64;

/// How the files start that people may take for tables.
const BINARY_FORMATS: [(&[u8], &str); 7] = [
    (b"PK\x03\x04", "a zip archive or a spreadsheet"),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet"),
    (b"SQLite format 3\0", "a SQLite database"),
    (b"PAR1\x15", "a Parquet file"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
    (b"BZh91AY&SY", "compressed with bzip2"),
];

pub(crate) fn read_all(program: &Program, folder: &Path) -> Result<Changes, Error> {
    let mut facts = Changes::default();
    for transfer in program.transfers().iter().filter(|transfer| transfer.direction == Direction::Input) {
        let layout = Layout::of(program, transfer)?;
        let path = layout.file.as_ref().map_or("<stdin>".into(), |file| folder.join(file));
        let path = path.strip_prefix(".").unwrap_or(&path);
        let text = match layout.file {
            Some(_) => std::fs::File::open(path).and_then(read_text),
            None => read_text(io::stdin()),
        };
        let text = text.map_err(|error| Error::path(path, error))?.with_plain_lines();
        let placed = |(offset, cause): Fault| {
            let LineColumn { line, column } = text.position(offset as u32);
            format!("{}:{line}:{column}: {cause}", path.display())
        };
        let mut reader = Reader::new(program, transfer.relation, &layout);
        reader.read(text.as_str(), &mut facts).map_err(|fault| Error::Rules(placed(fault)))?;
        [reader.header_doubt, reader.row_doubt, reader.space_doubt]
            .into_iter()
            .flatten()
            .for_each(|it| program.warn(placed(it)));
    }
    Ok(facts)
}

fn read_text(mut file: impl Read) -> io::Result<Text> {
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    if bytes.starts_with(&[0x1f, 0x8b]) {
        let packed = std::mem::take(&mut bytes);
        let inflated = MultiGzDecoder::new(&packed[..]).take(MAX_INFLATED_BYTES).read_to_end(&mut bytes);
        if inflated.map_err(|error| io::Error::other(format!("its gzip stream is corrupt: {error}")))? as u64
            == MAX_INFLATED_BYTES
        {
            return Err(io::Error::other("it inflates to 4 GiB or more"));
        }
    }
    match BINARY_FORMATS.iter().find(|format| bytes.starts_with(format.0)) {
        Some((_, format)) => {
            Err(io::Error::other(format!("it is {format}; facts are read from text, or text in gzip")))
        }
        None => Ok(Text::decode(&bytes)),
    }
}

struct Reader<'a> {
    program: &'a Program,
    relation: RelationId,
    layout: &'a Layout,
    kinds: Vec<Kind>,
    /// For each attribute, its field in a line.
    order: Vec<usize>,
    /// How many fields a line may have.
    width: usize,
    /// The first places at which the file may mean something else.
    header_doubt: Option<Fault>,
    row_doubt: Option<Fault>,
    space_doubt: Option<Fault>,
}

impl<'a> Reader<'a> {
    fn new(program: &'a Program, relation: RelationId, layout: &'a Layout) -> Self {
        let kinds = Vec::from_iter(program.attributes(relation).iter().map(|column| program.kind(column.ty)));
        let order = layout.fields.clone().unwrap_or_else(|| (0..kinds.len()).collect());
        let width = if layout.fields.is_some() { usize::MAX } else { kinds.len() };
        Reader {
            program,
            relation,
            layout,
            kinds,
            order,
            width,
            header_doubt: None,
            row_doubt: None,
            space_doubt: None,
        }
    }

    fn read(&mut self, text: &str, facts: &mut Changes) -> Result<(), Fault> {
        let (mut lines, mut fields, mut row) = (Lines::new(text, self.layout), Vec::new(), Vec::new());
        self.take_header(&mut lines)?;
        lines.terms = self.order.iter().zip(&self.kinds).filter(|it| *it.1 == Kind::Term).map(|it| *it.0).collect();
        let trims = self.layout.trims.unwrap_or_else(|| is_padded(lines.clone()));
        let (name, attributes) = (self.program.name(self.relation), self.program.attributes(self.relation));
        while lines.next(&mut fields)? {
            if self.is_no_row(&fields) {
                continue;
            }
            self.row_doubt = self.row_doubt.take().or_else(|| doubt_about(&fields));
            let is_unit = self.kinds.is_empty() && fields[0].text.trim() == "()";
            if let Some(extra) = fields.iter().skip(self.width.max(is_unit.into())).find(|field| !field.is_blank()) {
                return Err((
                    extra.start,
                    format!("`{name}` has {} columns, and this line has {}", self.width, fields.len()),
                ));
            }
            row.clear();
            for (index, attribute) in attributes.iter().enumerate() {
                let Some(field) = fields.get(self.order[index]) else {
                    let (missing, delimiter) = (&attribute.name, &self.layout.delimiter);
                    let cause = format!(
                        "the line ends before the column `{missing}` of `{name}`; the delimiter is {delimiter:?}"
                    );
                    return Err((fields.last().map_or(0, |last| last.start + last.text.len()), cause));
                };
                let is_bare_symbol = self.kinds[index] == Kind::Symbol && !field.is_quoted;
                let text = if is_bare_symbol { self.symbol(field, trims) } else { &field.text };
                row.push(self.program.read(attribute.ty, text).map_err(|(offset, cause)| {
                    (field.start + offset, format!("column `{}` of `{name}`: {cause}", attribute.name))
                })?);
            }
            facts.push(self.relation, &row, 1);
        }
        Ok(())
    }

    /// A line that names all the columns is a header, unless it could be a row. Its order is then that of the file.
    fn take_header(&mut self, lines: &mut Lines) -> Result<(), Fault> {
        let (mut after, mut fields) = (lines.clone(), Vec::new());
        while after.next(&mut fields)? && fields.iter().all(Field::is_blank) && self.kinds != [Kind::Symbol] {}
        let attributes = self.program.attributes(self.relation);
        let find = |name: &str| {
            let exact = fields.iter().position(|field| field.text.trim() == name);
            exact.or_else(|| fields.iter().position(|field| field.text.trim().eq_ignore_ascii_case(name)))
        };
        let named: Option<Vec<_>> = attributes.iter().map(|attribute| find(&attribute.name)).collect();
        let named =
            named.filter(|order| !order.is_empty() && (1..order.len()).all(|at| !order[..at].contains(&order[at])));
        let is_no_value = |(attribute, &field): (&Attribute, &usize)| {
            fields.get(field).is_some_and(|field: &Field| self.program.read(attribute.ty, &field.text).is_err())
        };
        let is_header = self
            .layout
            .has_headers
            .unwrap_or_else(|| named.is_some() && attributes.iter().zip(&self.order).any(is_no_value));
        if is_header {
            if let Some(order) = named.filter(|_| self.layout.fields.is_none()) {
                (self.order, self.width) =
                    (order, fields.iter().rposition(|it| !it.is_blank()).map_or(0, |last| last + 1));
            }
            *lines = after;
        } else if self.layout.has_headers.is_none() && named.is_some() && attributes.iter().any(|it| it.name.len() > 1)
        {
            let doubt = "this line looks like a header, and is read as a row; say `headers=true` or `headers=false`";
            self.header_doubt = Some((fields[0].start, doubt.to_owned()));
        }
        Ok(())
    }

    /// Symbols can be empty, so a blank line is a row if it has just the fields of one.
    fn is_no_row(&self, fields: &[Field]) -> bool {
        let is_empty_record = self.layout.is_csv && fields.len() == 1 && fields[0].text.is_empty();
        let could_be_row = || {
            fields.len() <= self.width
                && self.order.iter().all(|&at| at < fields.len())
                && self.kinds.iter().all(|&kind| kind == Kind::Symbol)
        };
        is_empty_record || fields.iter().all(Field::is_blank) && !could_be_row()
    }

    #[inline]
    fn symbol<'f>(&mut self, field: &'f Field, trims: bool) -> &'f str {
        let trimmed = field.text.trim_matches(' ');
        if trimmed.len() < field.text.len() && self.layout.trims.is_none() && self.space_doubt.is_none() {
            let doubt = match trims {
                true => "a space follows each delimiter, so spaces around symbols are dropped",
                false => "the spaces around this symbol are kept as a part of it",
            };
            self.space_doubt = Some((field.start, format!("{doubt}; say `trim=true` or `trim=false`")));
        }
        if trims { trimmed } else { &field.text }
    }
}

/// Spreadsheets write both of these, and mean something else by them.
fn doubt_about(row: &[Field]) -> Option<Fault> {
    let is_in_quotes = |field: &Field| !field.is_quoted && field.text.starts_with('"') && field.text.ends_with('"');
    let doubt = match row {
        [_] => return None,
        _ if row.iter().all(Field::is_blank) => "this line is read as a row of empty symbols",
        _ if row.iter().all(is_in_quotes) => {
            "these quotes are kept as a part of the symbols; say `rfc4180=true` to drop them"
        }
        _ => return None,
    };
    Some((row[0].start, doubt.to_owned()))
}

/// Whether a space follows each delimiter.
fn is_padded(mut lines: Lines) -> bool {
    let (mut fields, mut has_space) = (Vec::new(), false);
    while lines.next(&mut fields) == Ok(true) {
        for field in fields[1..].iter().filter(|field| !field.is_quoted && !field.is_blank()) {
            if !field.text.starts_with(' ') {
                return false;
            }
            has_space = true;
        }
    }
    has_space
}
