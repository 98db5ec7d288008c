//! A batch's database by status, code and cost. The file is only read, whatever its version.

use std::fmt;
use std::path::Path;

use rusqlite::{Connection, OpenFlags};
use serde::Serialize;

use super::database::{Fault, PATIENCE, names, quoted, version};
use crate::answers::Error;

const COSTLIEST: usize = 5;

#[derive(Serialize)]
pub(crate) struct Summary {
    statuses: Vec<Count>,
    /// By severity and code.
    findings: Vec<Count>,
    /// By the query's output.
    tables: Vec<Count>,
    /// By target and verdict.
    reach: Vec<Count>,
    seconds: f64,
    #[serde(rename = "medianSeconds")]
    median_seconds: f64,
    costliest: Vec<Cost>,
}

#[derive(Serialize)]
struct Count {
    name: String,
    rows: u64,
    projects: u64,
}

#[derive(Serialize)]
struct Cost {
    project: String,
    seconds: f64,
    megabytes: Option<u64>,
}

pub(crate) fn read(path: &Path) -> Result<Summary, Error> {
    path.metadata().map_err(|error| Error::path(path, error))?;
    let connection = Connection::open_with_flags(Path::new(".").join(path), OpenFlags::SQLITE_OPEN_READ_ONLY);
    connection.map_err(Fault::from).and_then(|it| sum_up(&it)).map_err(|Fault(cause)| Error::path(path, cause))
}

fn sum_up(connection: &Connection) -> Result<Summary, Fault> {
    connection.busy_timeout(PATIENCE)?;
    if version(connection, "main")? == 0 {
        return Err(Fault("it is empty".to_owned()));
    }
    let all = names(connection, "SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY name", [])?;
    let counts = |table: &str, name: &str, project: &str| -> rusqlite::Result<Vec<Count>> {
        let from = quoted(table);
        let query =
            format!("SELECT {name}, count(*), count(DISTINCT {project}) FROM {from} GROUP BY 1 ORDER BY 2 DESC, 1");
        let count = |row: &rusqlite::Row| Ok(Count { name: row.get(0)?, rows: row.get(1)?, projects: row.get(2)? });
        if all.iter().any(|it| it == table) {
            connection.prepare(&query)?.query_map([], count)?.collect()
        } else {
            Ok(Vec::new())
        }
    };
    let mut tables = Vec::new();
    for (table, name) in all.iter().filter_map(|table| Some((table, table.strip_prefix("query_")?))) {
        let count = counts(table, "''", "project")?.pop().map_or([0, 0], |it| [it.rows, it.projects]);
        tables.push(Count { name: name.to_owned(), rows: count[0], projects: count[1] });
    }
    let cost = |row: &rusqlite::Row| Ok(Cost { project: row.get(0)?, seconds: row.get(1)?, megabytes: row.get(2)? });
    let mut costs =
        connection.prepare("SELECT project, seconds, megabytes FROM costs ORDER BY seconds DESC, project")?;
    let costs = costs.query_map([], cost)?.collect::<rusqlite::Result<Vec<_>>>()?;
    Ok(Summary {
        statuses: counts("projects", "status", "name")?,
        findings: counts("findings", "severity || ' ' || code", "project")?,
        tables,
        reach: counts("reach", "target || ' ' || verdict", "project")?,
        seconds: costs.iter().fold(0.0, |sum, it| sum + it.seconds),
        median_seconds: costs.get(costs.len() / 2).map_or(0.0, |it| it.seconds),
        costliest: costs.into_iter().take(COSTLIEST).collect(),
    })
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let parts =
            [("status", &self.statuses), ("finding", &self.findings), ("query", &self.tables), ("reach", &self.reach)];
        let names =
            parts.iter().flat_map(|it| it.1).map(|it| &it.name).chain(self.costliest.iter().map(|it| &it.project));
        let width = names.map(|name| name.chars().count()).fold("costliest".len(), usize::max);
        for (title, counts) in parts.into_iter().filter(|it| !it.1.is_empty()) {
            writeln!(out, "{title:width$}  {:>8}  {:>8}", "projects", "rows")?;
            counts.iter().try_for_each(|it| writeln!(out, "{:width$}  {:>8}  {:>8}", it.name, it.projects, it.rows))?;
            writeln!(out)?;
        }
        writeln!(out, "{:width$}  {:>8}  {:>8}", "costliest", "seconds", "MB")?;
        for Cost { project, seconds, megabytes } in &self.costliest {
            writeln!(
                out,
                "{project:width$}  {seconds:>8.2}  {:>8}",
                megabytes.map_or(String::new(), |it| it.to_string())
            )?;
        }
        writeln!(out, "\n{:.1} s in all, and {:.2} s for the median project", self.seconds, self.median_seconds)
    }
}
