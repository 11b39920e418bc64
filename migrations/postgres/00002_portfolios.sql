-- +goose Up

-- A deleted version keeps its row, without listing and document, so that its number is not given again.
CREATE TABLE portfolios (
    name       text COLLATE "C" NOT NULL,
    version    bigint NOT NULL,
    created_at timestamptz NOT NULL,
    listing    bytea,
    document   bytea,
    PRIMARY KEY (name, version)
);
