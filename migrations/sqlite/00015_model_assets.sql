-- +goose Up

-- The models that a batch fitted for itself. A list leaves them out unless it is asked for them.
CREATE TABLE batch_fits (
    model_id TEXT NOT NULL PRIMARY KEY REFERENCES models (id) ON DELETE CASCADE
) WITHOUT ROWID;

-- Until now only the request of a batch's fit told it apart: "batch", a line feed, the job's id and more.
INSERT INTO batch_fits (model_id)
SELECT id FROM models WHERE length(request_hash) > 32 AND substr(request_hash, 1, 6) = X'62617463680A';

-- The named series of each model, by which later data on an asset are found.
CREATE TABLE model_assets (
    model_id    TEXT NOT NULL REFERENCES models (id) ON DELETE CASCADE,
    asset       TEXT NOT NULL,
    -- That of the last return, YYYY-MM-DD, or empty for data without dates.
    last_day    TEXT NOT NULL,
    -- Whether the returns are differences of prices.
    differences INTEGER NOT NULL,
    PRIMARY KEY (model_id, asset)
) WITHOUT ROWID;

-- A name could hold NUL, which no text can.
WITH listed AS (
    SELECT id, replace(CAST(listing AS TEXT), '\u0000', '\ufffd') AS fit FROM models
    WHERE json_valid(CAST(listing AS TEXT))
), covered AS MATERIALIZED (
    SELECT id, COALESCE(fit -> '$.assets', json_array(fit ->> '$.data.name')) AS assets,
        substr(COALESCE(fit ->> '$.data.last_date', ''), 1, 10) AS last_day,
        COALESCE(fit ->> '$.data.return_type', '') = 'difference' AS differences
    FROM listed
)
INSERT OR IGNORE INTO model_assets (model_id, asset, last_day, differences)
SELECT covered.id, asset.value, last_day, differences FROM covered, json_each(assets) AS asset
WHERE asset.value <> '';

CREATE INDEX model_assets_by_day ON model_assets (asset, last_day);
CREATE INDEX model_assets_of_differences ON model_assets (asset) WHERE differences;
