-- A custom app is its folder, which stays where it is. The workspace keeps what Domo would keep about it.
CREATE TABLE apps (
    id TEXT PRIMARY KEY,
    folder TEXT NOT NULL UNIQUE,
    settings TEXT NOT NULL,
    -- Tried first at the next start, so that the app keeps its origin and with it its browser storage.
    port INTEGER
) STRICT;

CREATE TABLE collections (
    id TEXT PRIMARY KEY,
    app TEXT NOT NULL REFERENCES apps (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    definition TEXT NOT NULL,
    owner INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    updated_by INTEGER NOT NULL,
    -- Counts changes to the definition and the documents. A sync records the count that it saw.
    revision INTEGER NOT NULL DEFAULT 1,
    synced_revision INTEGER NOT NULL DEFAULT 0,
    synced_at INTEGER,
    dataset_id TEXT,
    UNIQUE (app, name)
) STRICT;

CREATE TABLE documents (
    position INTEGER PRIMARY KEY,
    collection TEXT NOT NULL REFERENCES collections (id) ON DELETE CASCADE,
    id TEXT NOT NULL UNIQUE,
    owner INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    updated_by INTEGER NOT NULL,
    revision INTEGER NOT NULL,
    content TEXT NOT NULL
) STRICT;

CREATE INDEX documents_by_collection ON documents (collection, position);

CREATE TABLE app_files (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    app TEXT NOT NULL REFERENCES apps (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    description TEXT NOT NULL,
    owner INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    access TEXT NOT NULL
) STRICT;

CREATE TABLE app_file_revisions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    file INTEGER NOT NULL REFERENCES app_files (id) ON DELETE CASCADE,
    uploader INTEGER NOT NULL,
    uploaded_at INTEGER NOT NULL,
    content_type TEXT NOT NULL,
    md5 TEXT NOT NULL,
    content BLOB NOT NULL
) STRICT;

CREATE INDEX app_file_revisions_by_file ON app_file_revisions (file);
