-- +goose Up

-- Times are microseconds since 1970-01-01 UTC.

CREATE TABLE jobs (
    id            TEXT NOT NULL PRIMARY KEY,
    kind          TEXT NOT NULL,
    state         TEXT NOT NULL,
    -- Raised by every change.
    revision      INTEGER NOT NULL,
    stages        INTEGER NOT NULL,
    -- The stages planned so far. The next three columns describe the last of them.
    planned       INTEGER NOT NULL DEFAULT 0,
    stage_name    TEXT NOT NULL DEFAULT '',
    chunks        INTEGER NOT NULL DEFAULT 0,
    chunks_done   INTEGER NOT NULL DEFAULT 0,
    created_at    TIMESTAMP NOT NULL,
    started_at    TIMESTAMP,
    finished_at   TIMESTAMP,
    error_code    TEXT NOT NULL DEFAULT '',
    error_field   TEXT NOT NULL DEFAULT '',
    error_message TEXT NOT NULL DEFAULT '',
    key_hash      BLOB,
    request_hash  BLOB
);

CREATE UNIQUE INDEX jobs_key ON jobs (key_hash) WHERE key_hash IS NOT NULL;
CREATE INDEX jobs_by_time ON jobs (created_at, id);
CREATE INDEX jobs_by_kind ON jobs (kind, created_at, id);
CREATE INDEX jobs_by_state ON jobs (state, created_at, id);

-- A request and its chunks are removed when their job finishes.
CREATE TABLE job_requests (
    job_id  TEXT NOT NULL PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    request BLOB NOT NULL
);

CREATE TABLE job_chunks (
    job_id TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    stage  INTEGER NOT NULL,
    chunk  INTEGER NOT NULL,
    -- The id of its row in river_job.
    ticket INTEGER NOT NULL,
    input  BLOB NOT NULL,
    -- NULL until the chunk is done.
    output BLOB,
    PRIMARY KEY (job_id, stage, chunk)
);

CREATE TABLE job_results (
    job_id TEXT NOT NULL PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    result BLOB NOT NULL
);
