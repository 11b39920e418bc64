package store

import (
	"context"
	"database/sql"
	"time"
)

// APIKey is what is kept of a key: its hash, never the key.
type APIKey struct {
	ID, Name, Scope string
	Hash            []byte
	// ExpiresAt and RevokedAt are zero if that does not apply.
	CreatedAt, ExpiresAt, RevokedAt time.Time
}

// SaveAPIKey stores a new key. Its CreatedAt and RevokedAt are ignored.
func (s *Store) SaveAPIKey(ctx context.Context, k APIKey) error {
	return s.Transact(ctx, "save a key", func(ctx context.Context, tx *Tx) error {
		const insert = `INSERT INTO api_keys (id, name, scope, hash, created_at, expires_at)
			VALUES ($1, $2, $3, $4, $5, $6)`
		expires := sql.NullTime{Time: k.ExpiresAt, Valid: !k.ExpiresAt.IsZero()}
		if err := tx.exec(ctx, insert, k.ID, k.Name, k.Scope, k.Hash, Now(), expires); err != nil {
			return err
		}
		return tx.audit(ctx, Created, Subject{Kind: KindKey, ID: k.ID, Name: k.Name})
	})
}

// RevokeAPIKey ends a key for good. It gives ErrNotFound if there is no such key, or it is revoked.
func (s *Store) RevokeAPIKey(ctx context.Context, id string) error {
	return s.Transact(ctx, "revoke a key", func(ctx context.Context, tx *Tx) error {
		const revoke = `UPDATE api_keys SET revoked_at = $2 WHERE id = $1 AND revoked_at IS NULL RETURNING name`
		key := Subject{Kind: KindKey, ID: id}
		if err := tx.row(ctx, revoke, id, Now()).Scan(&key.Name); err != nil {
			return err
		}
		return tx.audit(ctx, Revoked, key)
	})
}

// APIKeys returns every key ever made, oldest first.
func (s *Store) APIKeys(ctx context.Context) ([]APIKey, error) {
	const query = `SELECT id, name, scope, hash, created_at, expires_at, revoked_at
		FROM api_keys ORDER BY created_at, id`
	scan := func(row scanner) (k APIKey, err error) {
		err = row.Scan(&k.ID, &k.Name, &k.Scope, &k.Hash, utc{&k.CreatedAt}, utc{&k.ExpiresAt}, utc{&k.RevokedAt})
		return k, err
	}
	return readAll(ctx, s, "list the keys", scan, query)
}

// APIKeyChanges counts the keys made and the keys revoked, so it rises with every change.
func (s *Store) APIKeyChanges(ctx context.Context) (int, error) {
	return readOne(ctx, s, "look for changed keys", scanValue[int], `SELECT count(*) + count(revoked_at) FROM api_keys`)
}
