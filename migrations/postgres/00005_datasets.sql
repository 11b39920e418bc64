-- +goose Up

-- One row for each distinct table. A foreign key to it keeps that dataset from being deleted.
CREATE TABLE dataset_contents (
    -- The SHA-256 of the content, in hexadecimal.
    id    text COLLATE "C" PRIMARY KEY,
    bytes bigint NOT NULL
);

-- The content is cut up, so that no driver has to copy all of it at once.
CREATE TABLE dataset_parts (
    id   text COLLATE "C" NOT NULL REFERENCES dataset_contents (id) ON DELETE CASCADE,
    part bigint NOT NULL,
    data bytea NOT NULL,
    PRIMARY KEY (id, part)
);

ALTER TABLE dataset_parts ALTER COLUMN data SET STORAGE EXTERNAL;

-- A row outlives the name's versions, so that no number is given twice.
CREATE TABLE dataset_names (
    name         text COLLATE "C" PRIMARY KEY,
    last_version bigint NOT NULL
);

-- One row for each version of a name, and one for content that was uploaded without a name.
CREATE TABLE datasets (
    entry       uuid PRIMARY KEY,
    id          text COLLATE "C" NOT NULL REFERENCES dataset_contents (id),
    -- Without a name, '' and 0.
    name        text COLLATE "C" NOT NULL,
    version     bigint NOT NULL,
    parent_id   text NOT NULL,
    created_at  timestamptz NOT NULL,
    -- Moves on when the same content is uploaded again.
    uploaded_at timestamptz NOT NULL,
    listing     bytea NOT NULL,
    document    bytea NOT NULL
);

CREATE UNIQUE INDEX datasets_version ON datasets (name, version, id);
CREATE INDEX datasets_by_id ON datasets (id, uploaded_at);
CREATE INDEX datasets_by_time ON datasets (created_at, entry);

CREATE TABLE dataset_keys (
    key_hash     bytea PRIMARY KEY,
    request_hash bytea NOT NULL,
    entry        uuid NOT NULL REFERENCES datasets (entry) ON DELETE CASCADE
);

CREATE INDEX dataset_keys_by_entry ON dataset_keys (entry);
