-- A flow's key is its file's path, or its name if it has no file.
CREATE TABLE runs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    flow_key TEXT NOT NULL,
    flow_name TEXT NOT NULL,
    flow_path TEXT,
    started_at INTEGER NOT NULL,
    finished_at INTEGER,
    status TEXT NOT NULL,
    error TEXT,
    outputs TEXT NOT NULL DEFAULT '[]',
    -- The folder whose lock shows that the run's process is alive.
    scratch TEXT NOT NULL
) STRICT;

-- What each flow read and wrote in its last successful run.
CREATE TABLE flow_links (
    flow_key TEXT NOT NULL,
    dataset_id TEXT NOT NULL REFERENCES datasets (id) ON DELETE CASCADE,
    is_output INTEGER NOT NULL,
    flow_name TEXT NOT NULL,
    flow_path TEXT,
    ran_at INTEGER NOT NULL,
    PRIMARY KEY (flow_key, dataset_id, is_output)
) STRICT, WITHOUT ROWID;

-- The newest batch of each dataset that a flow has read in a successful run.
CREATE TABLE read_batches (
    flow_key TEXT NOT NULL,
    dataset_id TEXT NOT NULL REFERENCES datasets (id) ON DELETE CASCADE,
    batch INTEGER NOT NULL,
    PRIMARY KEY (flow_key, dataset_id)
) STRICT, WITHOUT ROWID;
