-- +goose Up

-- One row for each distinct table. A foreign key to it keeps that dataset from being deleted.
CREATE TABLE dataset_contents (
    -- The SHA-256 of the content, in hexadecimal.
    id    TEXT NOT NULL PRIMARY KEY,
    bytes INTEGER NOT NULL
);

-- The content is cut up, so that no driver has to copy all of it at once.
CREATE TABLE dataset_parts (
    id   TEXT NOT NULL REFERENCES dataset_contents (id) ON DELETE CASCADE,
    part INTEGER NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (id, part)
);

-- A row outlives the name's versions, so that no number is given twice.
CREATE TABLE dataset_names (
    name         TEXT NOT NULL PRIMARY KEY,
    last_version INTEGER NOT NULL
);

-- One row for each version of a name, and one for content that was uploaded without a name.
CREATE TABLE datasets (
    entry       TEXT NOT NULL PRIMARY KEY,
    id          TEXT NOT NULL REFERENCES dataset_contents (id),
    -- Without a name, '' and 0.
    name        TEXT NOT NULL,
    version     INTEGER NOT NULL,
    parent_id   TEXT NOT NULL,
    created_at  TIMESTAMP NOT NULL,
    -- Moves on when the same content is uploaded again.
    uploaded_at TIMESTAMP NOT NULL,
    listing     BLOB NOT NULL,
    document    BLOB NOT NULL
);

CREATE UNIQUE INDEX datasets_version ON datasets (name, version, id);
CREATE INDEX datasets_by_id ON datasets (id, uploaded_at);
CREATE INDEX datasets_by_time ON datasets (created_at, entry);

CREATE TABLE dataset_keys (
    key_hash     BLOB NOT NULL PRIMARY KEY,
    request_hash BLOB NOT NULL,
    entry        TEXT NOT NULL REFERENCES datasets (entry) ON DELETE CASCADE
);

CREATE INDEX dataset_keys_by_entry ON dataset_keys (entry);
