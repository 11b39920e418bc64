package store

import (
	"context"
	"database/sql"
	"fmt"
	"io/fs"
	"log/slog"

	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	"github.com/riverqueue/river/rivermigrate"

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

// riverSchema is the version of River's tables that the statements here are written for.
// Raise it together with a migration of ours, so that older builds refuse the database.
const riverSchema = 8

// migrateRiver brings the tables of the job queue up to date, under the same lock as our own migrations.
func migrateRiver(ctx context.Context, db *sql.DB, dialect goose.Dialect) error {
	var driver riverdriver.Driver[*sql.Tx] = riversqlite.New(db)
	if dialect == goose.DialectPostgres {
		driver = riverdatabasesql.New(db)
	}
	migrator, err := rivermigrate.New(driver, &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return err
	}
	_, err = migrator.Migrate(ctx, rivermigrate.DirectionUp, &rivermigrate.MigrateOpts{TargetVersion: riverSchema})
	return err
}
