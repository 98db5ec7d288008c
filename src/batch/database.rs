//! The SQLite file of a batch. A project's rows are written in one transaction, so it has all of them or none.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::types::Value;
use rusqlite::{Connection, OptionalExtension, TransactionBehavior, params, params_from_iter};

use super::{Finding, Reach, Record, Status};
use crate::answers::{Error, Location, NotRead};
use crate::script::Table;

/// "isop", which tells the file from other databases.
const APPLICATION: i32 = 0x6973_6f70;
/// What makes each version of the schema from the one before. A new file takes all the steps.
const MIGRATIONS: [&str; 3] =
    [include_str!("schema-1.sql"), include_str!("schema-2.sql"), include_str!("schema-3.sql")];
const VERSION: usize = MIGRATIONS.len();

/// How long another process may hold the file.
pub(super) const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) struct Database {
    path: PathBuf,
    connection: Connection,
}

/// Why the file cannot be used.
pub(super) struct Fault(pub String);

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Fault {
        Fault(error.to_string())
    }
}

pub(super) fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn query_table(relation: &str) -> String {
    format!("query_{relation}")
}

/// 0 if the database is empty.
pub(super) fn version(connection: &Connection, schema: &str) -> Result<usize, Fault> {
    let number = |query: String| connection.query_row(&query, [], |row| row.get::<_, i32>(0));
    let [application, version] =
        ["application_id", "user_version"].map(|name| number(format!("PRAGMA {schema}.{name}")));
    match (application?, version?, number(format!("SELECT count(*) FROM {schema}.sqlite_schema"))?) {
        (0, _, 0) => Ok(0),
        (APPLICATION, known, _) if (1..=VERSION as i32).contains(&known) => Ok(known as usize),
        (APPLICATION, other, _) => {
            Err(Fault(format!("its schema has version {other}, and this isopath knows up to {VERSION}")))
        }
        _ => Err(Fault("it is not a database of `isopath batch`".to_owned())),
    }
}

pub(super) fn names(
    connection: &Connection,
    query: &str,
    parameters: impl rusqlite::Params,
) -> rusqlite::Result<Vec<String>> {
    connection.prepare(query)?.query_map(parameters, |row| row.get(0))?.collect()
}

/// Makes a table whose first column is the project, unless it is there.
fn provide(connection: &Connection, table: &str, columns: &[String]) -> Result<(), Fault> {
    let existing = names(connection, "SELECT name FROM pragma_table_info(?, 'main')", [table])?;
    if !existing.is_empty() {
        let differs =
            || Fault(format!("its table `{table}` is from a query with other columns; drop it, or use a new file"));
        return if existing == columns { Ok(()) } else { Err(differs()) };
    }
    let (rest, index) = (
        String::from_iter(columns[1..].iter().map(|it| format!(", {}", quoted(it)))),
        quoted(&format!("by_project_{table}")),
    );
    Ok(connection.execute_batch(&format!(
        "CREATE TABLE main.{0} (project TEXT NOT NULL REFERENCES projects ON DELETE CASCADE{rest});
         CREATE INDEX main.{index} ON {0} (project);",
        quoted(table)
    ))?)
}

impl Database {
    /// Opens the file or makes it, with a table for each of a query's.
    pub fn open(path: &Path, tables: &[Table]) -> Result<Database, Error> {
        // A name such as `file:…` or `:memory:` must be a file's too.
        let connection = Connection::open(Path::new(".").join(path)).map_err(|error| Error::path(path, error))?;
        let mut database = Database { path: path.to_owned(), connection };
        database.attempt(|connection| {
            connection.busy_timeout(PATIENCE)?;
            version(connection, "main")?;
            connection
                .execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON")?;
            let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            if let steps @ [_, ..] = &MIGRATIONS[version(&transaction, "main")?..] {
                steps.iter().try_for_each(|step| transaction.execute_batch(step))?;
                transaction.execute_batch(&format!(
                    "PRAGMA application_id = {APPLICATION}; PRAGMA user_version = {VERSION}"
                ))?;
            }
            for (index, table) in tables.iter().enumerate() {
                if tables[..index].iter().any(|other| other.name.eq_ignore_ascii_case(&table.name)) {
                    return Err(Fault(format!("SQL cannot tell `{}` from another output of the query", table.name)));
                }
                let mut columns = vec!["project".to_owned()];
                for mut name in table.columns.iter().cloned() {
                    while columns.iter().any(|other| other.eq_ignore_ascii_case(&name)) {
                        name.push('_');
                    }
                    columns.push(name);
                }
                provide(&transaction, &query_table(&table.name), &columns)?;
            }
            Ok(transaction.commit()?)
        })?;
        Ok(database)
    }

    fn attempt<T>(&mut self, work: impl FnOnce(&mut Connection) -> Result<T, Fault>) -> Result<T, Error> {
        work(&mut self.connection).map_err(|Fault(cause)| Error::path(&self.path, cause))
    }

    /// The digest of a project's row, unless other limits kept it from a full answer.
    pub fn known(&mut self, name: &str, limits: &str) -> Result<Option<String>, Error> {
        self.attempt(|connection| {
            let mut query = connection.prepare_cached(
                "SELECT digest FROM projects WHERE name = ? AND (status = 'ok' AND limits IS NULL OR limits = ?)",
            )?;
            Ok(query.query_row([name, limits], |row| row.get(0)).optional()?.flatten())
        })
    }

    /// A project's status, and how many errors were found in it.
    pub fn verdict(&mut self, name: &str) -> Result<(Status, u64), Error> {
        self.attempt(|connection| {
            let errors = "SELECT count(*) FROM findings WHERE project = name AND severity = 'error'";
            let mut query =
                connection.prepare_cached(&format!("SELECT status, ({errors}) FROM projects WHERE name = ?"))?;
            let status = |text: String| serde_json::from_value(text.into()).unwrap_or_default();
            Ok(query.query_row([name], |row| Ok((status(row.get(0)?), row.get(1)?)))?)
        })
    }

    /// Takes the place of the project's earlier rows.
    pub fn write(&mut self, record: &Record, limits: &str) -> Result<(), Error> {
        self.attempt(|connection| {
            let (transaction, name) =
                (connection.transaction_with_behavior(TransactionBehavior::Immediate)?, &record.name);
            let insert = |table: &str, count| {
                transaction.prepare_cached(&format!("INSERT INTO {} VALUES (?{})", quoted(table), ", ?".repeat(count)))
            };
            transaction.prepare_cached("DELETE FROM projects WHERE name = ?")?.execute([name])?;
            let Record { status, reason, package, version, digest, counts, .. } = record;
            let counts = counts.map(|it| [it.files, it.bytes, it.proved, it.open, it.refuted]);
            let [files, bytes, proved, open, refuted] = counts.map_or([None; 5], |counts| counts.map(Some));
            let is_limited = *status != Status::Ok || !record.not_read.degraded.is_empty();
            let (limits, status) = (is_limited.then_some(limits), sql(&serde_json::json!(status)));
            insert("projects", 11)?.execute(params![
                name, status, reason, package, version, files, bytes, proved, open, refuted, digest, limits
            ])?;
            insert("costs", 2)?.execute(params![name, record.seconds, record.megabytes])?;
            for Finding { code, severity, at, message, notes } in &record.findings {
                let Location { file, line, column, end_line, end_column } = at;
                let row =
                    params![name, code, severity, file, line, column, message, end_line, end_column, notes.join("\n")];
                insert("findings", 9)?.execute(row)?;
            }
            let NotRead { declared, unknown, files, degraded } = &record.not_read;
            let packages = [(declared, "read by its declarations"), (unknown, "not read")];
            let packages =
                packages.into_iter().flat_map(|(names, how)| names.iter().map(move |it| ("package", Some(it), how)));
            let files = files.iter().map(|it| ("file", Some(&it.file), it.reason.as_str()));
            for (kind, what, reason) in
                packages.chain(files).chain(degraded.iter().map(|it| ("precision", None, it.as_str())))
            {
                insert("left_out", 3)?.execute(params![name, kind, what, reason])?;
            }
            for Reach { target, verdict, cause, chain } in &record.reach {
                insert("reach", 4)?.execute(params![name, target, verdict, cause, chain.join("\n")])?;
            }
            for (relation, rows) in &record.tables {
                let Some(first) = rows.first() else { continue };
                let mut insert = insert(&query_table(relation), first.len())?;
                rows.iter().try_for_each(|row| {
                    insert
                        .execute(params_from_iter([name.clone().into()].into_iter().chain(row.iter().map(sql))))
                        .map(drop)
                })?;
            }
            Ok(transaction.commit()?)
        })
    }

    /// Copies in all the projects of another file, in the place of any with the same names. Returns how many.
    pub fn merge(&mut self, source: &Path) -> Result<usize, Error> {
        let real = source.canonicalize().map_err(|error| Error::path(source, error))?;
        if self.path.canonicalize().is_ok_and(|own| own == real) {
            return Ok(0);
        }
        let attached = self.connection.execute("ATTACH ? AS source", [real.to_string_lossy()]).map_err(Fault::from);
        attached
            .and_then(|_| version(&self.connection, "source"))
            .map_err(|Fault(cause)| Error::path(source, cause))?;
        self.attempt(|connection| {
            let (transaction, mut count) = (connection.transaction_with_behavior(TransactionBehavior::Immediate)?, 0);
            if version(&transaction, "source")? > 0 {
                transaction.execute("DELETE FROM main.projects WHERE name IN (SELECT name FROM source.projects)", [])?;
                count = transaction.execute("INSERT INTO main.projects SELECT * FROM source.projects", [])?;
            }
            let others = "SELECT name FROM source.sqlite_schema WHERE type = 'table' AND (name IN ('findings', 'costs', 'left_out', 'reach') OR name GLOB 'query_*')";
            for table in names(&transaction, others, [])? {
                provide(&transaction, &table, &names(&transaction, "SELECT name FROM pragma_table_info(?, 'source')", [&table])?)?;
                transaction.execute(&format!("INSERT INTO main.{0} SELECT * FROM source.{0}", quoted(&table)), [])?;
            }
            transaction.commit()?;
            Ok(connection.execute("DETACH source", []).map(|_| count)?)
        })
    }
}

impl Drop for Database {
    /// Leaves one plain file, which can be read from a folder that cannot be written to. A reader may keep it from that.
    fn drop(&mut self) {
        let is_ours = version(&self.connection, "main").is_ok() && self.connection.busy_timeout(Duration::ZERO).is_ok();
        _ = is_ours.then(|| self.connection.execute_batch("PRAGMA main.journal_mode = DELETE"));
    }
}

fn sql(cell: &serde_json::Value) -> Value {
    match cell {
        serde_json::Value::String(text) => Value::Text(text.clone()),
        _ => cell.as_i64().map(Value::Integer).or(cell.as_f64().map(Value::Real)).unwrap_or(Value::Null),
    }
}
