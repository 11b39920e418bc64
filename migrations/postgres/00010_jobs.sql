-- +goose Up

CREATE TABLE jobs (
    id            uuid PRIMARY KEY,
    kind          text COLLATE "C" NOT NULL,
    state         text COLLATE "C" NOT NULL,
    -- Raised by every change.
    revision      bigint NOT NULL,
    stages        integer NOT NULL,
    -- The stages planned so far. The next three columns describe the last of them.
    planned       integer NOT NULL DEFAULT 0,
    stage_name    text NOT NULL DEFAULT '',
    chunks        integer NOT NULL DEFAULT 0,
    chunks_done   integer NOT NULL DEFAULT 0,
    created_at    timestamptz NOT NULL,
    started_at    timestamptz,
    finished_at   timestamptz,
    error_code    text NOT NULL DEFAULT '',
    error_field   text NOT NULL DEFAULT '',
    error_message text NOT NULL DEFAULT '',
    key_hash      bytea,
    request_hash  bytea
);

CREATE UNIQUE INDEX jobs_key ON jobs (key_hash) WHERE key_hash IS NOT NULL;
CREATE INDEX jobs_by_time ON jobs (created_at, id);
CREATE INDEX jobs_by_kind ON jobs (kind, created_at, id);
CREATE INDEX jobs_by_state ON jobs (state, created_at, id);

-- A request and its chunks are removed when their job finishes.
CREATE TABLE job_requests (
    job_id  uuid PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    request bytea NOT NULL
);

CREATE TABLE job_chunks (
    job_id uuid NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    stage  integer NOT NULL,
    chunk  integer NOT NULL,
    -- The id of its row in river_job.
    ticket bigint NOT NULL,
    input  bytea NOT NULL,
    -- NULL until the chunk is done.
    output bytea,
    PRIMARY KEY (job_id, stage, chunk)
);

CREATE TABLE job_results (
    job_id uuid PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    result bytea NOT NULL
);

-- These are short-lived and mostly numbers, so a write does not try to compress them.
ALTER TABLE job_requests ALTER COLUMN request SET STORAGE EXTERNAL;
ALTER TABLE job_chunks ALTER COLUMN input SET STORAGE EXTERNAL, ALTER COLUMN output SET STORAGE EXTERNAL;
