-- +goose Up

CREATE TABLE backtests (
    id           uuid PRIMARY KEY,
    created_at   timestamptz NOT NULL,
    key_hash     bytea UNIQUE,
    request_hash bytea,
    -- The short form that a list reads, the whole report, and the daily series.
    listing      bytea NOT NULL,
    document     bytea NOT NULL,
    series       bytea NOT NULL
);

CREATE INDEX backtests_by_time ON backtests (created_at, id);
