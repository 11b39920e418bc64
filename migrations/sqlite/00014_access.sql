-- +goose Up

-- Times are microseconds since 1970-01-01 UTC.

-- A key is revoked, never deleted: the audit log refers to it.
CREATE TABLE api_keys (
    id         TEXT NOT NULL PRIMARY KEY,
    name       TEXT NOT NULL,
    scope      TEXT NOT NULL,
    -- The SHA-256 of the whole key.
    hash       BLOB NOT NULL,
    created_at TIMESTAMP NOT NULL,
    expires_at TIMESTAMP,
    revoked_at TIMESTAMP
);

CREATE TABLE audit_log (
    id          TEXT NOT NULL PRIMARY KEY,
    created_at  TIMESTAMP NOT NULL,
    caller      TEXT NOT NULL,
    caller_name TEXT NOT NULL,
    request_id  TEXT NOT NULL,
    action      TEXT NOT NULL,
    kind        TEXT NOT NULL,
    -- These are empty or 0 for a thing that has no id, name or version.
    subject_id  TEXT NOT NULL,
    name        TEXT NOT NULL,
    version     INTEGER NOT NULL
);

CREATE INDEX audit_by_time ON audit_log (created_at, id);
CREATE INDEX audit_by_caller ON audit_log (caller, created_at, id);
CREATE INDEX audit_by_subject ON audit_log (subject_id);
CREATE INDEX audit_by_name ON audit_log (name, created_at, id);

-- +goose StatementBegin
CREATE TRIGGER audit_no_update BEFORE UPDATE ON audit_log
BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER audit_no_delete BEFORE DELETE ON audit_log
BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;
-- +goose StatementEnd

-- REPLACE removes a row without firing the trigger above.
-- +goose StatementBegin
CREATE TRIGGER audit_no_replace BEFORE INSERT ON audit_log WHEN EXISTS (SELECT 1 FROM audit_log WHERE id = NEW.id)
BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;
-- +goose StatementEnd

-- Who submitted a job. What it stores is recorded as theirs.
ALTER TABLE jobs ADD COLUMN caller TEXT NOT NULL DEFAULT '';
ALTER TABLE jobs ADD COLUMN caller_name TEXT NOT NULL DEFAULT '';
ALTER TABLE jobs ADD COLUMN request_id TEXT NOT NULL DEFAULT '';
