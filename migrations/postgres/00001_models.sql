-- +goose Up

-- A line is the versions of one model: 'name:' and its name, or else 'id:' and the id of its
-- first version. A row outlives the line's models, so that no version number is given twice.
-- A line without a name gets its row with its second version.
CREATE TABLE model_lines (
    line         text COLLATE "C" PRIMARY KEY,
    last_version bigint NOT NULL
);

CREATE TABLE models (
    id           uuid PRIMARY KEY,
    name         text COLLATE "C",
    line         text COLLATE "C" NOT NULL,
    version      bigint NOT NULL,
    -- Not a foreign key: a model stays as it is when its parent is deleted.
    parent_id    uuid,
    created_at   timestamptz NOT NULL,
    covariance   text COLLATE "C" NOT NULL,
    volatility   text COLLATE "C" NOT NULL,
    distribution text COLLATE "C" NOT NULL,
    nobs         bigint NOT NULL,
    converged    boolean NOT NULL,
    data_hash    text NOT NULL,
    data_run     uuid NOT NULL,
    data_bytes   bigint NOT NULL,
    key_hash     bytea,
    request_hash bytea,
    -- Not jsonb, which would rewrite numbers and reorder members.
    listing      bytea NOT NULL,
    document     bytea NOT NULL
) WITH (toast_tuple_target = 8160); -- The row of one series is then stored as it is, uncompressed.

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
    run     uuid NOT NULL,
    version bigint NOT NULL,
    data    bytea NOT NULL,
    PRIMARY KEY (run, version)
);

-- Returns hardly compress, so a save does not try.
ALTER TABLE model_data ALTER COLUMN data SET STORAGE EXTERNAL;
