-- +goose Up

-- Times are microseconds since 1970-01-01 UTC.

CREATE TABLE events (
    id           TEXT NOT NULL PRIMARY KEY,
    key_hash     BLOB NOT NULL UNIQUE,
    type         TEXT NOT NULL,
    subject      TEXT NOT NULL,
    created_at   TIMESTAMP NOT NULL,
    -- When the webhook is next tried; NULL once it is delivered or given up.
    due_at       TIMESTAMP,
    attempts     INTEGER NOT NULL DEFAULT 0,
    delivered_at TIMESTAMP,
    last_error   TEXT NOT NULL DEFAULT '',
    document     BLOB NOT NULL
);

CREATE INDEX events_by_time ON events (created_at, id);
CREATE INDEX events_by_type ON events (type, created_at, id);
CREATE INDEX events_by_subject ON events (subject, created_at, id);
CREATE INDEX events_due ON events (due_at, id) WHERE due_at IS NOT NULL;
