//! The SQLite file: its format, and the ways in which the rest of this crate reaches it.

use std::time::Duration;

use chrono::{DateTime, Utc};
use rusqlite::{
    Connection, Params, Row, Transaction, TransactionBehavior,
    types::{FromSql, Type},
};
use serde::{Serialize, de::DeserializeOwned};

use crate::{Error, Result, Workspace, folder::Folder};

/// For each format version, the scripts that make it from the one before. A released version never changes.
const MIGRATIONS: &[&[&str]] = &[&[
    // One script for each topic.
    include_str!("v1/datasets.sql"),
    include_str!("v1/runs.sql"),
    include_str!("v1/embeds.sql"),
    include_str!("v1/people.sql"),
    include_str!("v1/platform.sql"),
    include_str!("v1/apps.sql"),
]];

pub const FORMAT_VERSION: u32 = MIGRATIONS.len() as u32;

const BUSY_TIMEOUT: Duration = Duration::from_secs(60);

pub fn open(folder: &Folder) -> Result<Connection> {
    // Switching a new file to write-ahead logging fails, rather than waits, if another process has it open.
    let is_new = std::fs::metadata(folder.catalogue()).map_or(true, |metadata| metadata.len() == 0);
    let mut lock = is_new.then(|| folder.lock_commits()).transpose()?;
    let mut connection = Connection::open(folder.catalogue())?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    if format_version(&connection, folder)? < FORMAT_VERSION {
        lock = Some(lock.map_or_else(|| folder.lock_commits(), Ok)?);
        migrate(&mut connection, folder)?;
    }
    drop(lock);
    connection.execute_batch("PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL;")?;
    Ok(connection)
}

fn format_version(connection: &Connection, folder: &Folder) -> Result<u32> {
    match connection.pragma_query_value(None, "user_version", |row| row.get(0))? {
        found if found > FORMAT_VERSION => Err(Error::TooNew { folder: folder.root().to_owned(), found }),
        found => Ok(found),
    }
}

fn migrate(connection: &mut Connection, folder: &Folder) -> Result<()> {
    let version = format_version(connection, folder)?;
    if version == 0 {
        connection.pragma_update(None, "journal_mode", "WAL")?;
    }
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    for script in MIGRATIONS[version as usize..].iter().copied().flatten() {
        transaction.execute_batch(script)?;
    }
    transaction.pragma_update(None, "user_version", FORMAT_VERSION)?;
    Ok(transaction.commit()?)
}

impl Workspace {
    /// Runs queries against one snapshot of the catalogue. `work` must not call back into the workspace.
    pub(crate) fn query<T>(&self, work: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        work(&*self.connection.lock().transaction()?)
    }

    /// Makes changes that all happen or do not. `work` must not call back into the workspace.
    pub(crate) fn transact<T>(&self, work: impl FnOnce(&Transaction) -> Result<T>) -> Result<T> {
        let mut connection = self.connection.lock();
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        // A newer Inlay may have migrated the workspace since it was opened.
        format_version(&transaction, &self.folder)?;
        let value = work(&transaction)?;
        transaction.commit()?;
        Ok(value)
    }

    /// Every row of one query.
    pub(crate) fn select<T>(
        &self,
        sql: &str,
        parameters: impl Params,
        read: impl FnMut(&Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        self.query(|connection| all(connection, sql, parameters, read))
    }

    /// The answer to a query that always gives one value.
    pub(crate) fn select_value<T: FromSql>(&self, sql: &str, parameters: impl Params) -> Result<T> {
        self.query(|connection| {
            Ok(connection.prepare_cached(sql)?.query_row(parameters, |row| row.get(0))?)
        })
    }

    /// One statement as a transaction of its own.
    pub(crate) fn change(&self, sql: &str, parameters: impl Params) -> Result<()> {
        self.transact(|transaction| Ok(transaction.execute(sql, parameters).map(drop)?))
    }

    /// The same, refused if it changes no row.
    pub(crate) fn change_or(&self, sql: &str, parameters: impl Params, refusal: Error) -> Result<()> {
        self.transact(|transaction| match transaction.execute(sql, parameters)? {
            0 => Err(refusal),
            _ => Ok(()),
        })
    }
}

pub fn exists(connection: &Connection, sql: &str, parameters: impl Params) -> Result<bool> {
    Ok(connection.prepare_cached(sql)?.exists(parameters)?)
}

/// Every row of a query.
pub fn all<T>(
    connection: &Connection,
    sql: &str,
    parameters: impl Params,
    read: impl FnMut(&Row) -> rusqlite::Result<T>,
) -> Result<Vec<T>> {
    Ok(connection.prepare_cached(sql)?.query_map(parameters, read)?.collect::<rusqlite::Result<_>>()?)
}

/// Times are stored as milliseconds since 1970.
pub fn time(milliseconds: i64) -> DateTime<Utc> {
    DateTime::from_timestamp_millis(milliseconds).unwrap_or_default()
}

pub fn now() -> i64 {
    Utc::now().timestamp_millis()
}

pub fn count(row: &Row, column: &str) -> rusqlite::Result<u64> {
    row.get(column).map(|count: i64| count.max(0) as u64)
}

pub fn to_json(value: &impl Serialize) -> rusqlite::Result<String> {
    serde_json::to_string(value).map_err(|cause| rusqlite::Error::ToSqlConversionFailure(cause.into()))
}

pub fn from_json<T: DeserializeOwned>(row: &Row, column: &str) -> rusqlite::Result<T> {
    serde_json::from_str(&row.get::<_, String>(column)?)
        .map_err(|cause| rusqlite::Error::FromSqlConversionFailure(0, Type::Text, cause.into()))
}
