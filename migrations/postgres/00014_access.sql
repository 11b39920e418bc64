-- +goose Up

-- A key is revoked, never deleted: the audit log refers to it.
CREATE TABLE api_keys (
    id         text COLLATE "C" PRIMARY KEY,
    name       text NOT NULL,
    scope      text NOT NULL,
    -- The SHA-256 of the whole key.
    hash       bytea NOT NULL,
    created_at timestamptz NOT NULL,
    expires_at timestamptz,
    revoked_at timestamptz
);

CREATE TABLE audit_log (
    id          uuid PRIMARY KEY,
    created_at  timestamptz NOT NULL,
    caller      text COLLATE "C" NOT NULL,
    caller_name text NOT NULL,
    request_id  text NOT NULL,
    action      text NOT NULL,
    kind        text NOT NULL,
    -- These are empty or 0 for a thing that has no id, name or version.
    subject_id  text COLLATE "C" NOT NULL,
    name        text COLLATE "C" NOT NULL,
    version     bigint NOT NULL
);

CREATE INDEX audit_by_time ON audit_log (created_at, id);
CREATE INDEX audit_by_caller ON audit_log (caller, created_at, id);
CREATE INDEX audit_by_subject ON audit_log (subject_id);
CREATE INDEX audit_by_name ON audit_log (name, created_at, id);

-- +goose StatementBegin
CREATE FUNCTION refuse_audit_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'the audit log is append-only';
END
$$;
-- +goose StatementEnd

CREATE TRIGGER audit_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_log
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_audit_change();

-- Who submitted a job. What it stores is recorded as theirs.
ALTER TABLE jobs
    ADD COLUMN caller text NOT NULL DEFAULT '',
    ADD COLUMN caller_name text NOT NULL DEFAULT '',
    ADD COLUMN request_id text NOT NULL DEFAULT '';
