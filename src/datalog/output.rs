//! Writes the relations that `.output` and `.printsize` name, in Soufflé's formats.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use isopath_engine::{Kind, RelationId, Value};

use super::datum::Printer;
use super::transfer::Layout;
use crate::answers::Error;

pub(crate) fn to_file(
    printer: &Printer,
    table: (RelationId, &[&[Value]]),
    layout: &Layout,
    path: &Path,
) -> Result<(), Error> {
    let write = || {
        path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        let mut out = BufWriter::with_capacity(1 << 16, File::create(path)?);
        write_header(&mut out, printer, table.0, layout)?;
        write_rows(&mut out, printer, table, layout)?;
        out.flush()
    };
    write().map_err(|error| Error::path(path, error))
}

pub(crate) fn to_screen(
    out: &mut impl Write,
    printer: &Printer,
    table: (RelationId, &[&[Value]]),
    layout: &Layout,
) -> io::Result<()> {
    writeln!(out, "---------------\n{}", printer.program.name(table.0))?;
    write_header(out, printer, table.0, layout)?;
    writeln!(out, "===============")?;
    write_rows(out, printer, table, layout)?;
    writeln!(out, "===============")
}

fn write_header(out: &mut impl Write, printer: &Printer, relation: RelationId, layout: &Layout) -> io::Result<()> {
    let names: Vec<_> = printer.program.attributes(relation).iter().map(|attribute| attribute.name.as_str()).collect();
    if layout.has_headers == Some(true) { writeln!(out, "{}", names.join(&layout.delimiter)) } else { Ok(()) }
}

fn write_rows(
    out: &mut impl Write,
    printer: &Printer,
    (relation, rows): (RelationId, &[&[Value]]),
    layout: &Layout,
) -> io::Result<()> {
    let (attributes, mut line) = (printer.program.attributes(relation), String::new());
    for row in rows {
        line.clear();
        for (index, (attribute, &value)) in attributes.iter().zip(*row).enumerate() {
            line.push_str(if index == 0 { "" } else { &layout.delimiter });
            let (start, kind) = (line.len(), printer.program.kind(attribute.ty));
            printer.write(attribute.ty, value, layout.is_csv && kind == Kind::Term, &mut line);
            if layout.is_csv && matches!(kind, Kind::Symbol | Kind::Term) {
                let field = line.split_off(start);
                line.extend(["\"", &field.replace('"', "\"\""), "\""]);
            }
        }
        line.push_str(if attributes.is_empty() { "()\n" } else { "\n" });
        out.write_all(line.as_bytes())?;
    }
    Ok(())
}
