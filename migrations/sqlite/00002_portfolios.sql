-- +goose Up

-- A deleted version keeps its row, without listing and document, so that its number is not given again.
CREATE TABLE portfolios (
    name       TEXT NOT NULL,
    version    INTEGER NOT NULL,
    created_at TIMESTAMP NOT NULL,
    listing    BLOB,
    document   BLOB,
    PRIMARY KEY (name, version)
);
