-- +goose Up

CREATE TABLE events (
    id           uuid PRIMARY KEY,
    key_hash     bytea NOT NULL UNIQUE,
    type         text COLLATE "C" NOT NULL,
    subject      text COLLATE "C" NOT NULL,
    created_at   timestamptz NOT NULL,
    -- When the webhook is next tried; NULL once it is delivered or given up.
    due_at       timestamptz,
    attempts     integer NOT NULL DEFAULT 0,
    delivered_at timestamptz,
    last_error   text NOT NULL DEFAULT '',
    document     bytea NOT NULL
);

CREATE INDEX events_by_time ON events (created_at, id);
CREATE INDEX events_by_type ON events (type, created_at, id);
CREATE INDEX events_by_subject ON events (subject, created_at, id);
CREATE INDEX events_due ON events (due_at, id) WHERE due_at IS NOT NULL;
