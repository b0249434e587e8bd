-- Cards, dashboards and whatever else has an embed id. A definition is JSON.
CREATE TABLE content (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    embed_id TEXT NOT NULL UNIQUE,
    title TEXT NOT NULL,
    is_public INTEGER NOT NULL DEFAULT 0,
    definition TEXT NOT NULL
) STRICT;

CREATE TABLE viewers (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    content_id INTEGER NOT NULL REFERENCES content (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    request TEXT NOT NULL
) STRICT;

CREATE TABLE policies (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    dataset_id TEXT NOT NULL REFERENCES datasets (id) ON DELETE CASCADE,
    definition TEXT NOT NULL
) STRICT;

CREATE INDEX policies_by_dataset ON policies (dataset_id);

-- The datasets whose policies are switched on.
CREATE TABLE protected_datasets (
    dataset_id TEXT PRIMARY KEY REFERENCES datasets (id) ON DELETE CASCADE
) STRICT;

-- A connection's secrets are never stored here.
CREATE TABLE connections (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL UNIQUE COLLATE NOCASE,
    api_url TEXT NOT NULL,
    embed_url TEXT NOT NULL,
    instance_url TEXT NOT NULL,
    client_id TEXT NOT NULL
) STRICT;
