-- Times are milliseconds since 1970 in UTC.

CREATE TABLE datasets (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    description TEXT NOT NULL DEFAULT '',
    created_at INTEGER NOT NULL,
    version INTEGER NOT NULL REFERENCES versions (id)
) STRICT;

-- A version outlives its dataset for as long as a process reads it, so dataset_id is not a foreign key.
CREATE TABLE versions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    dataset_id TEXT NOT NULL,
    number INTEGER NOT NULL,
    change TEXT NOT NULL,
    flow_name TEXT,
    written_at INTEGER NOT NULL,
    columns TEXT NOT NULL,
    -- The names of the columns that hold only nulls, whose type a later batch may still set.
    empty_columns TEXT NOT NULL,
    rows INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    last_batch INTEGER NOT NULL,
    -- Over the budget or deleted, and waiting for its readers to finish.
    is_retired INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE INDEX versions_by_dataset ON versions (dataset_id);
CREATE INDEX retired_versions ON versions (id) WHERE is_retired;

-- Versions share the files that they have in common.
CREATE TABLE parts (
    version INTEGER NOT NULL REFERENCES versions (id) ON DELETE CASCADE,
    position INTEGER NOT NULL,
    file TEXT NOT NULL,
    rows INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    batch INTEGER NOT NULL,
    written_at INTEGER NOT NULL,
    partition_name TEXT,
    PRIMARY KEY (version, position)
) STRICT, WITHOUT ROWID;

-- One number that other processes can watch.
CREATE TABLE dataset_changes (count INTEGER NOT NULL) STRICT;
INSERT INTO dataset_changes VALUES (0);

CREATE TRIGGER dataset_added AFTER INSERT ON datasets
BEGIN UPDATE dataset_changes SET count = count + 1; END;

CREATE TRIGGER dataset_changed AFTER UPDATE ON datasets
BEGIN UPDATE dataset_changes SET count = count + 1; END;

CREATE TRIGGER dataset_deleted AFTER DELETE ON datasets
BEGIN UPDATE dataset_changes SET count = count + 1; END;
