package store

import (
	"context"
	"database/sql"
	"fmt"
	"io/fs"

	"github.com/pressly/goose/v3"

	"github.com/riskd/riskd/migrations"
)

// migrate applies the pending migrations of a folder. The caller holds a lock around all
// of it: goose has none for SQLite, and creates its own table outside the one for Postgres.
func migrate(ctx context.Context, db *sql.DB, dialect goose.Dialect, folder string) error {
	files, err := fs.Sub(migrations.Files, folder)
	if err != nil {
		return err
	}
	// A table name of our own, in case another program that uses goose shares the database.
	provider, err := goose.NewProvider(dialect, db, files,
		goose.WithTableName("riskd_migrations"), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	current, known, err := provider.GetVersions(ctx)
	if err != nil {
		return err
	}
	if current > known {
		return fmt.Errorf("%w: its schema is version %d and this build knows %d; upgrade riskd, or restore a backup",
			ErrNewerSchema, current, known)
	}
	if err := migrateRiver(ctx, db, dialect); err != nil {
		return err
	}
	_, err = provider.Up(ctx)
	return err
}
