-- +goose Up

-- A line is the versions of one model: 'name:' and its name, or else 'id:' and the id of its
-- first version. A row outlives the line's models, so that no version number is given twice.
-- A line without a name gets its row with its second version.
CREATE TABLE model_lines (
    line         TEXT NOT NULL PRIMARY KEY,
    last_version INTEGER NOT NULL
) WITHOUT ROWID;

CREATE TABLE models (
    id           TEXT NOT NULL PRIMARY KEY,
    name         TEXT,
    line         TEXT NOT NULL,
    version      INTEGER NOT NULL,
    -- Not a foreign key: a model stays as it is when its parent is deleted.
    parent_id    TEXT,
    -- Microseconds since 1970-01-01 UTC.
    created_at   TIMESTAMP NOT NULL,
    covariance   TEXT NOT NULL,
    volatility   TEXT NOT NULL,
    distribution TEXT NOT NULL,
    nobs         INTEGER NOT NULL,
    converged    INTEGER NOT NULL,
    data_hash    TEXT NOT NULL,
    data_run     TEXT NOT NULL,
    data_bytes   INTEGER NOT NULL,
    key_hash     BLOB,
    request_hash BLOB,
    listing      BLOB NOT NULL,
    -- Last, so that reading the other columns does not pass through it.
    document     BLOB NOT NULL
);

CREATE UNIQUE INDEX models_version ON models (line, version);
CREATE UNIQUE INDEX models_key ON models (key_hash) WHERE key_hash IS NOT NULL;
CREATE INDEX models_by_time ON models (created_at, id);
CREATE INDEX models_by_name ON models (name, created_at, id) WHERE name IS NOT NULL;
CREATE INDEX models_by_covariance ON models (covariance, created_at, id);
CREATE INDEX models_by_volatility ON models (volatility, created_at, id);
CREATE INDEX models_by_distribution ON models (distribution, created_at, id);
CREATE INDEX models_not_converged ON models (created_at, id) WHERE NOT converged;

-- A model's data is the parts of its run up to its version, end to end. A version whose data
-- continues its parent's adds a part to that run; any other starts a run, named by its own id.
CREATE TABLE model_data (
    run     TEXT NOT NULL,
    version INTEGER NOT NULL,
    data    BLOB NOT NULL,
    PRIMARY KEY (run, version)
);
