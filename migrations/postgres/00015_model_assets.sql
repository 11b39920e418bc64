-- +goose Up

-- The models that a batch fitted for itself. A list leaves them out unless it is asked for them.
CREATE TABLE batch_fits (
    model_id uuid PRIMARY KEY REFERENCES models (id) ON DELETE CASCADE
);

-- Until now only the request of a batch's fit told it apart: "batch", a line feed, the job's id and more.
INSERT INTO batch_fits (model_id)
SELECT id FROM models WHERE length(request_hash) > 32 AND substr(request_hash, 1, 6) = decode('62617463680A', 'hex');

-- The named series of each model, by which later data on an asset are found.
CREATE TABLE model_assets (
    model_id    uuid NOT NULL REFERENCES models (id) ON DELETE CASCADE,
    asset       text COLLATE "C" NOT NULL,
    -- That of the last return, YYYY-MM-DD, or empty for data without dates.
    last_day    text COLLATE "C" NOT NULL,
    -- Whether the returns are differences of prices.
    differences boolean NOT NULL,
    PRIMARY KEY (model_id, asset)
);

-- A name could hold NUL, which no text can.
WITH listed AS MATERIALIZED (
    SELECT id, replace(convert_from(listing, 'UTF8'), E'\\u0000', E'\\ufffd')::json AS fit FROM models
    WHERE substr(listing, 1, 1) = '{'::bytea
), covered AS MATERIALIZED (
    SELECT id, COALESCE(fit -> 'assets', json_build_array(fit #>> '{data,name}')) AS assets,
        substr(COALESCE(fit #>> '{data,last_date}', ''), 1, 10) AS last_day,
        COALESCE(fit #>> '{data,return_type}', '') = 'difference' AS differences
    FROM listed
)
INSERT INTO model_assets (model_id, asset, last_day, differences)
SELECT id, asset, last_day, differences FROM covered, json_array_elements_text(assets) AS asset
WHERE asset <> ''
ON CONFLICT DO NOTHING;

CREATE INDEX model_assets_by_day ON model_assets (asset, last_day);
CREATE INDEX model_assets_of_differences ON model_assets (asset) WHERE differences;
