CREATE TABLE roles (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE COLLATE NOCASE,
    grants TEXT NOT NULL
) STRICT;

-- Domo's system roles, with Domo's ids. Admin has every grant, whatever its row says.
INSERT INTO roles VALUES
    (1, 'Admin', '[]'),
    (2, 'Privileged', '["editDatasets","editDataflows"]'),
    (3, 'Editor', '["editDatasets","editDataflows"]'),
    (4, 'Participant', '[]'),
    (5, 'Social', '[]');

-- A column named *_key holds its text in lower case, which NOCASE does for ASCII alone.
CREATE TABLE users (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_name TEXT NOT NULL,
    user_name_key TEXT NOT NULL UNIQUE,
    display_name TEXT,
    display_name_key TEXT,
    external_id TEXT,
    work_email_key TEXT,
    role_id INTEGER NOT NULL REFERENCES roles (id),
    manager_id INTEGER REFERENCES users (id) ON DELETE SET NULL,
    is_active INTEGER NOT NULL DEFAULT 1,
    session_epoch INTEGER NOT NULL DEFAULT 0,
    profile TEXT NOT NULL DEFAULT '{}',
    as_sent TEXT NOT NULL DEFAULT '{}',
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL
) STRICT;

CREATE INDEX users_by_display_name ON users (display_name_key);
CREATE INDEX users_by_external_id ON users (external_id);
CREATE INDEX users_by_work_email ON users (work_email_key);
CREATE INDEX users_by_role ON users (role_id);
CREATE INDEX users_by_manager ON users (manager_id);

INSERT INTO users (id, user_name, user_name_key, work_email_key, display_name, display_name_key, role_id, created_at, updated_at)
VALUES (1, 'owner@inlay.invalid', 'owner@inlay.invalid', 'owner@inlay.invalid', 'Workspace Owner', 'workspace owner', 1,
        unixepoch() * 1000, unixepoch() * 1000);

CREATE TABLE groups (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    name_key TEXT NOT NULL,
    is_directory INTEGER NOT NULL,
    domo_name TEXT,
    description TEXT,
    external_id TEXT,
    is_active INTEGER NOT NULL,
    creator_id INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    UNIQUE (name_key, is_directory)
) STRICT;

-- The row id keeps members in the order in which they joined.
CREATE TABLE memberships (
    group_id INTEGER NOT NULL REFERENCES groups (id) ON DELETE CASCADE,
    user_id INTEGER NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    UNIQUE (group_id, user_id)
) STRICT;

CREATE INDEX memberships_by_user ON memberships (user_id);

CREATE TABLE attributes (key TEXT PRIMARY KEY, type TEXT NOT NULL) STRICT;

CREATE TABLE attribute_values (
    user_id INTEGER NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    key TEXT NOT NULL REFERENCES attributes (key) ON DELETE CASCADE,
    list TEXT NOT NULL,
    PRIMARY KEY (user_id, key)
) STRICT, WITHOUT ROWID;

-- One row. The key is made on first use.
CREATE TABLE instance_settings (
    directory_manager INTEGER NOT NULL DEFAULT 1 REFERENCES users (id) ON DELETE SET DEFAULT,
    signing_key BLOB
) STRICT;
INSERT INTO instance_settings DEFAULT VALUES;

-- OAuth clients and developer tokens. Their secrets are random, so one round of SHA-256 is enough to hide them.
CREATE TABLE credentials (
    id TEXT PRIMARY KEY,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    user_id INTEGER NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    scopes TEXT NOT NULL,
    secret_hash BLOB NOT NULL UNIQUE,
    created_at INTEGER NOT NULL
) STRICT;

CREATE INDEX credentials_by_user ON credentials (user_id);

-- A dataset without a row here belongs to the workspace's owner.
CREATE TABLE dataset_owners (
    dataset_id TEXT PRIMARY KEY REFERENCES datasets (id) ON DELETE CASCADE,
    user_id INTEGER NOT NULL REFERENCES users (id)
) STRICT;

CREATE INDEX dataset_owners_by_user ON dataset_owners (user_id);
