//! The state file: an SQLite database of named records, each with a checksum.

use crate::formats::FormatError;
use indexmap::IndexMap;
use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension, params};
use std::error::Error;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Marks the file as ours: "AASF".
const APPLICATION_ID: i32 = 0x4141_5346;
const VERSION: i32 = 1;
/// How long a planner that is ending may keep the file locked.
const LOCK_PATIENCE: Duration = Duration::from_secs(2);

type Fallible<T> = Result<T, Box<dyn Error>>;

/// Changes are held back until [`commit`](Self::commit) writes them all, or none.
pub struct Store {
    connection: Connection,
    path: PathBuf,
    /// By kind and name. `None` deletes.
    changes: IndexMap<(&'static str, String), Option<String>>,
}

impl Store {
    pub fn in_memory() -> Result<Self, FormatError> {
        let path = PathBuf::from("the store in memory");
        let connection = Connection::open_in_memory().and_then(set_up);
        let connection = connection.map_err(|error| FormatError::new(&path, error))?;
        Ok(Self { connection, path, changes: IndexMap::new() })
    }

    /// Opens or makes the file, locks it, and shows each record's kind, name and text to `read`, in
    /// the order in which they were put. Nothing is written to a file that is refused.
    pub fn open(
        path: &Path,
        read: impl FnMut(&str, &str, &str) -> Fallible<()>,
    ) -> Result<Self, FormatError> {
        let refuse = |problem: String| FormatError::new(path, problem);
        // SQLite would take some relative names, such as ":memory:", for something else.
        let full = std::path::absolute(path).map_err(|error| refuse(error.to_string()))?;
        if full.symlink_metadata().is_err() {
            create(&full).map_err(|error| refuse(format!("cannot be made: {error}")))?;
        }
        let file = full.metadata().map_err(|error| refuse(format!("cannot be read: {error}")))?;
        if !file.is_file() {
            return Err(refuse("is not a file".into()));
        }
        let connection = check(&full, read).map_err(|error| refuse(explain(&*error)))?;
        Ok(Self { connection, path: path.to_owned(), changes: IndexMap::new() })
    }

    pub fn put(&mut self, kind: &'static str, name: &str, text: Option<String>) {
        self.changes.insert((kind, name.to_owned()), text);
    }

    pub fn get(&self, kind: &'static str, name: &str) -> Result<Option<String>, FormatError> {
        if let Some(change) = self.changes.get(&(kind, name.to_owned())) {
            return Ok(change.clone());
        }
        let query = "SELECT text FROM records WHERE kind = ?1 AND name = ?2";
        let found = (self.connection.prepare_cached(query))
            .and_then(|mut query| query.query_row([kind, name], |row| row.get(0)).optional());
        found.map_err(|error| FormatError::new(&self.path, format!("cannot be read: {error}")))
    }

    /// Returns once the changes are on the disk. After an error they are kept for the next call.
    pub fn commit(&mut self) -> Result<(), FormatError> {
        if !self.changes.is_empty() {
            let written = self.write();
            written
                .map_err(|it| FormatError::new(&self.path, format!("cannot be written: {it}")))?;
            self.changes = IndexMap::new();
        }
        Ok(())
    }

    fn write(&mut self) -> rusqlite::Result<()> {
        let transaction = self.connection.transaction()?;
        for ((kind, name), text) in &self.changes {
            match text {
                Some(text) => transaction
                    .prepare_cached("INSERT OR REPLACE INTO records VALUES (?1, ?2, ?3, ?4)")?
                    .execute(params![kind, name, text, checksum(kind, name, text)])?,
                None => transaction
                    .prepare_cached("DELETE FROM records WHERE kind = ?1 AND name = ?2")?
                    .execute(params![kind, name])?,
            };
        }
        transaction.commit()
    }

    /// Deletes all but the `count` newest records of a kind.
    pub fn keep_newest(&mut self, kind: &str, count: usize) {
        let statement = "DELETE FROM records WHERE rowid IN (SELECT rowid FROM records \
                         WHERE kind = ?1 ORDER BY rowid DESC LIMIT -1 OFFSET ?2)";
        if let Err(error) = self.connection.execute(statement, params![kind, count]) {
            tracing::error!("{}: {error}", self.path.display());
        }
    }
}

fn set_up(connection: Connection) -> rusqlite::Result<Connection> {
    connection.execute_batch(&format!(
        "BEGIN; PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {VERSION};
         CREATE TABLE records (kind TEXT NOT NULL, name TEXT NOT NULL, text TEXT NOT NULL,
                               checksum INTEGER NOT NULL, PRIMARY KEY (kind, name));
         COMMIT"
    ))?;
    Ok(connection)
}

/// The file appears whole or not at all, so an empty one is a damaged one.
fn create(path: &Path) -> Fallible<()> {
    let draft = tempfile::NamedTempFile::new_in(path.parent().ok_or("it has no folder")?)?;
    drop(set_up(Connection::open(draft.path())?)?);
    // SQLite would undo the last change of a deleted file in the new one.
    let mut journal = path.as_os_str().to_owned();
    journal.push("-journal");
    std::fs::remove_file(journal).ok();
    draft.persist_noclobber(path)?;
    Ok(())
}

/// A reason to refuse a file that is not damage.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Unfit(String);

fn check(
    path: &Path,
    mut read: impl FnMut(&str, &str, &str) -> Fallible<()>,
) -> Fallible<Connection> {
    // Even to open another program's database can change it, so its mark is read without SQLite.
    let mut header = [0; 72];
    let is_whole = std::io::Read::read_exact(&mut std::fs::File::open(path)?, &mut header).is_ok();
    if !is_whole || header[68..] != APPLICATION_ID.to_be_bytes() {
        return Err("it does not begin as a state file does".into());
    }
    let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    if connection.is_readonly(rusqlite::MAIN_DB)? {
        return Err(Unfit("is read-only".into()).into());
    }
    connection.busy_timeout(LOCK_PATIENCE)?;
    connection.execute_batch(
        "PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; BEGIN EXCLUSIVE; COMMIT",
    )?;
    let version: i32 = connection.pragma_query_value(None, "user_version", |row| row.get(0))?;
    if version != VERSION {
        let problem = format!("has version {version}, and this program reads version {VERSION}");
        return Err(Unfit(problem).into());
    }
    let verdict: String =
        connection.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0))?;
    if verdict != "ok" {
        return Err(verdict.replace('\n', " ").into());
    }
    let query = "SELECT kind, name, text, checksum FROM records ORDER BY rowid";
    let mut query = connection.prepare(query)?;
    for row in query.query_map([], |row| row.try_into())? {
        let (kind, name, text, sum): (String, String, String, u32) = row?;
        if sum != checksum(&kind, &name, &text) {
            return Err(format!("the record of {kind} {name:?} fails its checksum").into());
        }
        read(&kind, &name, &text).map_err(|error| format!("{kind} {name:?}: {error}"))?;
    }
    drop(query);
    Ok(connection)
}

fn explain(error: &(dyn Error + 'static)) -> String {
    let code = error.downcast_ref().and_then(rusqlite::Error::sqlite_error_code);
    match code {
        Some(ErrorCode::DatabaseBusy) => "is in use by another planner".into(),
        Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly | ErrorCode::SystemIoFailure) => {
            format!("cannot be opened: {error}")
        }
        _ if error.is::<std::io::Error>() => format!("cannot be read: {error}"),
        _ if error.is::<Unfit>() => error.to_string(),
        _ => format!(
            "is damaged or is not a state file: {error}. It was left as it is. Move it away to start \
             with no state"
        ),
    }
}

fn checksum(kind: &str, name: &str, text: &str) -> u32 {
    crc32fast::hash([kind, name, text].join("\n").as_bytes())
}
