CREATE TABLE streams (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    dataset_id TEXT NOT NULL UNIQUE REFERENCES datasets (id) ON DELETE CASCADE,
    method TEXT NOT NULL DEFAULT '"REPLACE"',
    keys TEXT NOT NULL DEFAULT '[]',
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL
) STRICT;

-- pydomo updates a dataset through its stream, so every dataset starts with one.
CREATE TRIGGER dataset_gets_stream AFTER INSERT ON datasets
BEGIN INSERT INTO streams (dataset_id, created_at, updated_at) VALUES (new.id, new.created_at, new.created_at); END;

CREATE TABLE stream_executions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    stream_id INTEGER NOT NULL REFERENCES streams (id) ON DELETE CASCADE,
    method TEXT NOT NULL,
    state TEXT NOT NULL,
    started_at INTEGER NOT NULL,
    ended_at INTEGER
) STRICT;

CREATE INDEX executions_by_stream ON stream_executions (stream_id);

-- Flows that arrived through the DataFlow API. Those made in the window are files.
CREATE TABLE stored_flows (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    owner_id INTEGER NOT NULL REFERENCES users (id),
    created_at INTEGER NOT NULL
) STRICT;

CREATE TABLE stored_flow_versions (
    flow_id INTEGER NOT NULL REFERENCES stored_flows (id) ON DELETE CASCADE,
    number INTEGER NOT NULL,
    definition TEXT NOT NULL,
    saved_at INTEGER NOT NULL,
    PRIMARY KEY (flow_id, number)
) STRICT;

CREATE TABLE stored_flow_executions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    flow_id INTEGER NOT NULL REFERENCES stored_flows (id) ON DELETE CASCADE,
    version INTEGER NOT NULL,
    status TEXT NOT NULL,
    error TEXT,
    began_at INTEGER NOT NULL,
    ended_at INTEGER,
    -- The folder whose lock shows that the execution's process is alive.
    scratch TEXT NOT NULL
) STRICT;

CREATE INDEX executions_by_flow ON stored_flow_executions (flow_id);

-- Where each dataset was last uploaded to, so that the next upload goes to the same place.
CREATE TABLE uploads (
    dataset_id TEXT NOT NULL REFERENCES datasets (id) ON DELETE CASCADE,
    host TEXT NOT NULL,
    remote_id TEXT NOT NULL,
    PRIMARY KEY (dataset_id, host)
) STRICT, WITHOUT ROWID;
