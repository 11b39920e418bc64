-- +goose Up

CREATE TABLE backtests (
    id           TEXT NOT NULL PRIMARY KEY,
    created_at   TIMESTAMP NOT NULL,
    key_hash     BLOB UNIQUE,
    request_hash BLOB,
    -- The short form that a list reads, the whole report, and the daily series.
    listing      BLOB NOT NULL,
    document     BLOB NOT NULL,
    series       BLOB NOT NULL
);

CREATE INDEX backtests_by_time ON backtests (created_at, id);
