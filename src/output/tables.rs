//! The rows of a query's outputs.

use std::io::{self, Write};

use super::printable;
use crate::datalog::Datum;
use crate::script::Table;

/// Where there are several tables, each line starts with the name of its own.
pub(crate) fn write(out: &mut impl Write, tables: &[Table]) -> io::Result<()> {
    for Table { name, rows, .. } in tables {
        for row in rows {
            let fields =
                row.iter().map(|datum| printable(&datum.to_string().replace('\t', "\\t").replace('\n', "\\n")));
            let fields: Vec<_> = (tables.len() > 1).then(|| name.clone()).into_iter().chain(fields).collect();
            writeln!(out, "{}", if fields.is_empty() { "()".to_owned() } else { fields.join("\t") })?;
        }
    }
    Ok(())
}

/// `{"relation": [{"column": value}]}`
pub(crate) fn json(tables: &[Table]) -> serde_json::Value {
    let rows = |table: &Table| {
        let row = |row: &Vec<Datum>| {
            table.columns.iter().cloned().zip(row.iter().map(|datum| serde_json::json!(datum))).collect()
        };
        table.rows.iter().map(row).map(serde_json::Value::Object).collect::<serde_json::Value>()
    };
    tables.iter().map(|table| (table.name.clone(), rows(table))).collect()
}
