-- +goose Up

-- A batch has the id of its job. Until it is finished it hangs on the job's request, so a job that
-- fails or is canceled takes the batch with it, and all that refers to it.
CREATE TABLE batches (
    id          uuid PRIMARY KEY,
    -- NULL once the batch is finished.
    job_id      uuid REFERENCES job_requests (job_id) ON DELETE CASCADE,
    -- The day of the figures, YYYY-MM-DD.
    date        text COLLATE "C" NOT NULL,
    -- When it was submitted, which orders the runs of one date.
    created_at  timestamptz NOT NULL,
    -- These are NULL until it is finished.
    finished_at timestamptz,
    status      text COLLATE "C",
    listing     bytea,
    document    bytea
);

CREATE INDEX batches_by_job ON batches (job_id);
CREATE INDEX batches_by_time ON batches (created_at, id);
CREATE INDEX batches_by_date ON batches (date, created_at, id);

-- The job's request, from which the batch can be recomputed.
CREATE TABLE batch_inputs (
    batch_id uuid PRIMARY KEY REFERENCES batches (id) ON DELETE CASCADE,
    input    bytea NOT NULL
);

CREATE TABLE batch_results (
    batch_id  uuid NOT NULL REFERENCES batches (id) ON DELETE CASCADE,
    portfolio text COLLATE "C" NOT NULL,
    date      text COLLATE "C" NOT NULL,
    failed    boolean NOT NULL,
    report    bytea NOT NULL,
    history   bytea NOT NULL,
    PRIMARY KEY (batch_id, portfolio)
);

CREATE INDEX batch_results_by_portfolio ON batch_results (portfolio, date, batch_id) WHERE NOT failed;

-- These are mostly numbers, so a write does not try to compress them.
ALTER TABLE batch_inputs ALTER COLUMN input SET STORAGE EXTERNAL;
ALTER TABLE batch_results ALTER COLUMN report SET STORAGE EXTERNAL, ALTER COLUMN history SET STORAGE EXTERNAL;

-- What a batch keeps from being deleted: a dataset, model or batch by its id, with version 0,
-- or a portfolio by its name and version.
CREATE TABLE batch_uses (
    kind     text COLLATE "C" NOT NULL,
    ref      text COLLATE "C" NOT NULL,
    version  bigint NOT NULL,
    batch_id uuid NOT NULL REFERENCES batches (id) ON DELETE CASCADE,
    PRIMARY KEY (kind, ref, version, batch_id)
);

CREATE INDEX batch_uses_by_batch ON batch_uses (batch_id);
