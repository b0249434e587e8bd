//! Streams: a dataset's rows arrive as numbered parts, which wait on disk until one commit takes them all.

use std::{
    fs::{self, File},
    io::BufReader,
    path::{Path, PathBuf},
};

use chrono::{DateTime, Utc};
use rusqlite::{Connection, Params, Row, Transaction, params};
use serde::{Deserialize, Serialize};

use super::found;
use crate::{
    Error, Result, UpdateMethod, Workspace,
    catalogue::{all, from_json, now, time, to_json},
};

/// An execution left open for this long is aborted, so that its parts do not stay for ever.
const OPEN_MILLISECONDS: i64 = 24 * 60 * 60 * 1000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum StreamMethod {
    #[default]
    Replace,
    Append,
    Upsert,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum ExecutionState {
    Active,
    Success,
    Aborted,
}

#[derive(Clone, Debug)]
pub struct Stream {
    pub id: i64,
    pub dataset_id: String,
    pub method: StreamMethod,
    /// The columns that an upsert matches rows by.
    pub keys: Vec<String>,
    pub created_at: DateTime<Utc>,
    pub updated_at: DateTime<Utc>,
}

#[derive(Clone, Debug)]
pub struct StreamExecution {
    pub id: i64,
    pub method: StreamMethod,
    pub state: ExecutionState,
    pub started_at: DateTime<Utc>,
    pub ended_at: Option<DateTime<Utc>>,
}

impl StreamMethod {
    pub(super) fn with_keys(self, keys: &[String]) -> UpdateMethod {
        match self {
            Self::Replace => UpdateMethod::Replace,
            Self::Append => UpdateMethod::Append,
            Self::Upsert => UpdateMethod::Upsert { keys: keys.to_vec() },
        }
    }
}

impl Stream {
    fn from_row(row: &Row) -> rusqlite::Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            dataset_id: row.get("dataset_id")?,
            method: from_json(row, "method")?,
            keys: from_json(row, "keys")?,
            created_at: time(row.get("created_at")?),
            updated_at: time(row.get("updated_at")?),
        })
    }
}

fn executions(connection: &Connection, sql: &str, parameters: impl Params) -> Result<Vec<StreamExecution>> {
    all(connection, sql, parameters, |row| {
        Ok(StreamExecution {
            id: row.get("id")?,
            method: from_json(row, "method")?,
            state: from_json(row, "state")?,
            started_at: time(row.get("started_at")?),
            ended_at: row.get::<_, Option<i64>>("ended_at")?.map(time),
        })
    })
}

fn execution(connection: &Connection, stream: &Stream, id: i64) -> Result<StreamExecution> {
    let sql = "SELECT * FROM stream_executions WHERE stream_id = ? AND id = ?";
    found(executions(connection, sql, [stream.id, id])?, "execution of this stream", id)
}

fn open_execution(connection: &Connection, stream: &Stream, id: i64) -> Result<StreamExecution> {
    let execution = execution(connection, stream, id)?;
    match execution.state {
        ExecutionState::Active => Ok(execution),
        ExecutionState::Success => Err(Error::Invalid(format!("Execution {id} was already committed"))),
        ExecutionState::Aborted => Err(Error::Invalid(format!("Execution {id} was aborted"))),
    }
}

/// Ends the stream's open execution, of which it has at most one.
fn end(transaction: &Transaction, stream: &Stream, state: ExecutionState) -> Result<()> {
    let sql = "UPDATE stream_executions SET state = ?, ended_at = ? WHERE stream_id = ? AND ended_at IS NULL";
    Ok(transaction.execute(sql, (to_json(&state)?, now(), stream.id)).map(drop)?)
}

pub(super) fn configure(
    transaction: &Transaction,
    dataset_id: &str,
    method: StreamMethod,
    keys: &[String],
) -> Result<()> {
    let sql = "UPDATE streams SET method = ?, keys = ?, updated_at = ? WHERE dataset_id = ?";
    Ok(transaction.execute(sql, params![to_json(&method)?, to_json(&keys)?, now(), dataset_id]).map(drop)?)
}

/// The entries of a folder whose names are numbers, in their order.
fn numbered(folder: &Path) -> Result<Vec<(i64, PathBuf)>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder).map_err(Error::storage(folder))? {
        let entry = entry.map_err(Error::storage(folder))?;
        entries.extend(entry.file_name().to_string_lossy().parse().map(|number| (number, entry.path())));
    }
    entries.sort();
    Ok(entries)
}

impl Workspace {
    pub fn streams(&self) -> Result<Vec<Stream>> {
        self.select("SELECT * FROM streams ORDER BY id", [], Stream::from_row)
    }

    pub fn stream(&self, id: i64) -> Result<Stream> {
        let sql = "SELECT * FROM streams WHERE id = ?";
        found(self.select(sql, [id], Stream::from_row)?, "stream", id)
    }

    pub fn stream_of(&self, dataset_id: &str) -> Result<Option<Stream>> {
        let sql = "SELECT * FROM streams WHERE dataset_id = ?";
        Ok(self.select(sql, [dataset_id], Stream::from_row)?.pop())
    }

    pub fn configure_stream(&self, stream: &Stream, method: StreamMethod, keys: &[String]) -> Result<Stream> {
        let dataset = self.find(&stream.dataset_id)?;
        // Staging checks the keys.
        self.stage(dataset.target(method.with_keys(keys)), dataset.schema())?;
        self.transact(|transaction| configure(transaction, &stream.dataset_id, method, keys))?;
        self.stream(stream.id)
    }

    /// Its dataset stays.
    pub fn delete_stream(&self, stream: &Stream) -> Result<()> {
        self.change("DELETE FROM streams WHERE id = ?", [stream.id])?;
        self.discard_ended_parts();
        Ok(())
    }

    pub fn stream_executions(&self, stream: &Stream) -> Result<Vec<StreamExecution>> {
        let sql = "SELECT * FROM stream_executions WHERE stream_id = ? ORDER BY id";
        self.query(|connection| executions(connection, sql, [stream.id]))
    }

    pub fn stream_execution(&self, stream: &Stream, id: i64) -> Result<StreamExecution> {
        self.query(|connection| execution(connection, stream, id))
    }

    /// As at Domo, this aborts the execution that was open.
    pub fn begin_stream_execution(&self, stream: &Stream, method: StreamMethod) -> Result<StreamExecution> {
        let id = self.transact(|transaction| {
            end(transaction, stream, ExecutionState::Aborted)?;
            let stale = "UPDATE stream_executions SET state = ?1, ended_at = ?2 WHERE ended_at IS NULL AND started_at < ?2 - ?3";
            transaction.execute(stale, (to_json(&ExecutionState::Aborted)?, now(), OPEN_MILLISECONDS))?;
            let sql = "INSERT INTO stream_executions VALUES (NULL, ?, ?, ?, ?, NULL)";
            transaction.execute(sql, (stream.id, to_json(&method)?, to_json(&ExecutionState::Active)?, now()))?;
            Ok(transaction.last_insert_rowid())
        })?;
        self.discard_ended_parts();
        self.stream_execution(stream, id)
    }

    /// Moves a whole CSV file from a scratch folder into the execution, in place of any part with that number.
    pub fn add_stream_part(
        &self,
        stream: &Stream,
        id: i64,
        number: u32,
        file: &Path,
    ) -> Result<StreamExecution> {
        // Within a transaction, so that a part is either seen by the commit's last check or refused.
        self.transact(|transaction| {
            let execution = open_execution(transaction, stream, id)?;
            let folder = self.parts_folder(id)?;
            fs::rename(file, folder.join(number.to_string())).map_err(Error::storage(folder))?;
            Ok(execution)
        })
    }

    /// Gives the dataset all of the parts or none. After a refusal the execution is still open, to be mended.
    pub fn commit_stream_execution(&self, stream: &Stream, id: i64) -> Result<StreamExecution> {
        let execution = self.query(|connection| open_execution(connection, stream, id))?;
        let dataset = self.find(&stream.dataset_id)?;
        let target = dataset.target(execution.method.with_keys(&stream.keys));
        let mut writer = self.stage(target, dataset.schema())?;
        let folder = self.parts_folder(id)?;
        let parts = numbered(&folder)?;
        for (number, path) in &parts {
            let input = BufReader::new(File::open(path).map_err(Error::storage(path))?);
            writer.write_csv(input, &dataset.columns).map_err(|error| match error {
                Error::Invalid(problem) => Error::Invalid(format!("Part {number}: {problem}")),
                other => other,
            })?;
        }
        self.commit_by_id(vec![(dataset.id, writer.finish()?)], &[], |transaction, _| {
            open_execution(transaction, stream, id)?;
            if numbered(&folder)? != parts {
                return Err(Error::Invalid("A part arrived during the commit. Commit again".to_owned()));
            }
            end(transaction, stream, ExecutionState::Success)
        })?;
        self.discard_ended_parts();
        self.stream_execution(stream, id)
    }

    /// Aborts the execution with this id, or without one whichever is open.
    pub fn abort_stream_execution(&self, stream: &Stream, id: Option<i64>) -> Result<()> {
        self.transact(|transaction| {
            id.map(|id| open_execution(transaction, stream, id)).transpose()?;
            end(transaction, stream, ExecutionState::Aborted)
        })?;
        self.discard_ended_parts();
        Ok(())
    }

    fn all_parts_folder(&self) -> PathBuf {
        self.folder().join(".inlay-stream-parts")
    }

    fn parts_folder(&self, execution_id: i64) -> Result<PathBuf> {
        let folder = self.all_parts_folder().join(execution_id.to_string());
        fs::create_dir_all(&folder).map_err(Error::storage(&folder))?;
        Ok(folder)
    }

    /// What cannot be removed now is tried again when the next execution begins or ends.
    fn discard_ended_parts(&self) {
        let sql = "SELECT * FROM stream_executions WHERE id = ? AND ended_at IS NULL";
        for (id, folder) in numbered(&self.all_parts_folder()).unwrap_or_default() {
            if self.query(|connection| executions(connection, sql, [id])).is_ok_and(|open| open.is_empty()) {
                let _ = fs::remove_dir_all(folder);
            }
        }
    }
}
