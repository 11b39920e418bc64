-- +goose Up

-- A batch has the id of its job. Until it is finished it hangs on the job's request, so a job that
-- fails or is canceled takes the batch with it, and all that refers to it.
CREATE TABLE batches (
    id          TEXT NOT NULL PRIMARY KEY,
    -- NULL once the batch is finished.
    job_id      TEXT REFERENCES job_requests (job_id) ON DELETE CASCADE,
    -- The day of the figures, YYYY-MM-DD.
    date        TEXT NOT NULL,
    -- When it was submitted, which orders the runs of one date.
    created_at  TIMESTAMP NOT NULL,
    -- These are NULL until it is finished.
    finished_at TIMESTAMP,
    status      TEXT,
    listing     BLOB,
    document    BLOB
);

CREATE INDEX batches_by_job ON batches (job_id);
CREATE INDEX batches_by_time ON batches (created_at, id);
CREATE INDEX batches_by_date ON batches (date, created_at, id);

-- The job's request, from which the batch can be recomputed.
CREATE TABLE batch_inputs (
    batch_id TEXT NOT NULL PRIMARY KEY REFERENCES batches (id) ON DELETE CASCADE,
    input    BLOB NOT NULL
);

CREATE TABLE batch_results (
    batch_id  TEXT NOT NULL REFERENCES batches (id) ON DELETE CASCADE,
    portfolio TEXT NOT NULL,
    date      TEXT NOT NULL,
    failed    INTEGER NOT NULL,
    report    BLOB NOT NULL,
    -- Last, so that reading the report does not pass through it.
    history   BLOB NOT NULL,
    PRIMARY KEY (batch_id, portfolio)
);

CREATE INDEX batch_results_by_portfolio ON batch_results (portfolio, date, batch_id) WHERE NOT failed;

-- What a batch keeps from being deleted: a dataset, model or batch by its id, with version 0,
-- or a portfolio by its name and version.
CREATE TABLE batch_uses (
    kind     TEXT NOT NULL,
    ref      TEXT NOT NULL,
    version  INTEGER NOT NULL,
    batch_id TEXT NOT NULL REFERENCES batches (id) ON DELETE CASCADE,
    PRIMARY KEY (kind, ref, version, batch_id)
) WITHOUT ROWID;

CREATE INDEX batch_uses_by_batch ON batch_uses (batch_id);
