//! Reads the files of `.input` relations.

use std::io::Read;
use std::path::Path;

use isopath_engine::{Changes, Direction, Kind, Program, RelationId, Value};
use isopath_frontends::Text;

use super::transfer::Layout;
use crate::answers::Error;

/// The column of a line at which it goes wrong, from 1, and why.
type Fault = (usize, String);

pub(crate) fn read_all(program: &Program, folder: &Path) -> Result<Changes, Error> {
    let mut facts = Changes::default();
    for transfer in program.transfers().iter().filter(|transfer| transfer.direction == Direction::Input) {
        let layout = Layout::of(program, transfer)?;
        let path = layout.file.as_ref().map_or("<stdin>".into(), |file| folder.join(file));
        let path = path.strip_prefix(".").unwrap_or(&path);
        let mut bytes = Vec::new();
        let read = match layout.file {
            Some(_) => std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes)),
            None => std::io::stdin().read_to_end(&mut bytes),
        };
        read.map_err(|error| Error::path(path, error))?;
        let mut reader =
            Reader { program, relation: transfer.relation, layout: &layout, facts: &mut facts, row: Vec::new() };
        let text = Text::decode(&bytes);
        let read = if layout.is_csv { reader.csv(text.as_str()) } else { reader.plain(text.as_str()) };
        read.map_err(|(line, (column, cause))| Error::Rules(format!("{}:{line}:{column}: {cause}", path.display())))?;
    }
    Ok(facts)
}

struct Reader<'a> {
    program: &'a Program,
    relation: RelationId,
    layout: &'a Layout,
    facts: &'a mut Changes,
    row: Vec<Value>,
}

impl Reader<'_> {
    fn plain(&mut self, text: &str) -> Result<(), (usize, Fault)> {
        let kinds =
            Vec::from_iter(self.program.attributes(self.relation).iter().map(|column| self.program.kind(column.ty)));
        let lines = text.trim_end_matches(['\r', '\n']).lines().zip(1..).skip(self.layout.has_headers.into());
        let mut fields = Vec::new();
        // Only a lone symbol can be empty.
        for (line, number) in lines.filter(|(line, _)| !line.is_empty() || kinds == [Kind::Symbol]) {
            fields.clear();
            let mut rest = Some(line).filter(|_| !kinds.is_empty() || line.trim() != "()");
            while let Some(text) = rest {
                let attribute = match &self.layout.fields {
                    Some(wanted) => wanted.iter().position(|&field| field == fields.len()),
                    None => Some(fields.len()),
                };
                let end = self.field_end(text, attribute.and_then(|index| kinds.get(index)) == Some(&Kind::Term));
                fields.push(&text[..end.unwrap_or(text.len())]);
                rest = end.map(|end| &text[end + self.layout.delimiter.len()..]);
            }
            self.add(&fields).map_err(|fault| (number, fault))?;
        }
        Ok(())
    }

    /// A term may hold the delimiter inside its brackets.
    #[inline]
    fn field_end(&self, text: &str, is_term: bool) -> Option<usize> {
        let (delimiter, bytes, mut depth) = (self.layout.delimiter.as_bytes(), text.as_bytes(), 0);
        (0..bytes.len()).find(|&at| {
            depth += i32::from(is_term)
                * (i32::from(matches!(bytes[at], b'[' | b'(')) - i32::from(matches!(bytes[at], b']' | b')')));
            bytes[at] == delimiter[0] && (depth <= 0 || delimiter == b"\t") && bytes[at..].starts_with(delimiter)
        })
    }

    fn csv(&mut self, text: &str) -> Result<(), (usize, Fault)> {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(self.layout.delimiter.as_bytes()[0]).has_headers(self.layout.has_headers).flexible(true);
        for record in builder.from_reader(text.as_bytes()).records() {
            let record = record.map_err(|error| (1, (1, error.to_string())))?;
            let fields: Vec<_> =
                record.iter().filter(|&field| self.program.arity(self.relation) > 0 || field != "()").collect();
            self.add(&fields).map_err(|fault| {
                // A record's position is where the one before it ended.
                let after = &text[record.position().map_or(0, |position| position.byte() as usize)..];
                let start = text.len() - after.trim_start_matches(['\r', '\n']).len();
                (text[..start].matches('\n').count() + 1, fault)
            })?;
        }
        Ok(())
    }

    fn add(&mut self, fields: &[&str]) -> Result<(), Fault> {
        let (name, attributes) = (self.program.name(self.relation), self.program.attributes(self.relation));
        let units = |text: &str| text.encode_utf16().count();
        let column = |field: usize| {
            1 + fields[..field].iter().map(|text| units(text) + units(&self.layout.delimiter)).sum::<usize>()
        };
        if self.layout.fields.is_none() && fields.len() > attributes.len() {
            let cause = format!("`{name}` has {} columns, and this line has {}", attributes.len(), fields.len());
            return Err((column(attributes.len()), cause));
        }
        self.row.clear();
        for (index, attribute) in attributes.iter().enumerate() {
            let field = self.layout.fields.as_ref().map_or(index, |wanted| wanted[index]);
            let Some(text) = fields.get(field) else {
                let (missing, delimiter) = (&attribute.name, &self.layout.delimiter);
                let cause =
                    format!("the line ends before the column `{missing}` of `{name}`; the delimiter is {delimiter:?}");
                return Err((column(fields.len()).saturating_sub(units(delimiter)).max(1), cause));
            };
            self.row.push(self.program.read(attribute.ty, text).map_err(|(offset, cause)| {
                (column(field) + units(&text[..offset]), format!("column `{}` of `{name}`: {cause}", attribute.name))
            })?);
        }
        self.facts.push(self.relation, &self.row, 1);
        Ok(())
    }
}
