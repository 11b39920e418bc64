package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// BackUpSQLite copies the database of a data directory, as of one instant, to a new file. Other
// processes may go on writing. It migrates nothing, so it works on the database of any release.
func BackUpSQLite(ctx context.Context, dataDir, file string) error {
	source, err := filepath.Abs(filepath.Join(dataDir, sqliteFile))
	if err != nil {
		return err
	}
	if _, err := os.Stat(source); err != nil {
		return fmt.Errorf("there is no database to back up: %w", err)
	}
	if file, err = filepath.Abs(file); err != nil {
		return err
	}
	if _, err := os.Lstat(file); err == nil {
		return fmt.Errorf("%s: %w; a backup replaces no file", file, fs.ErrExist)
	}
	// The copy gets its name only once it is whole and on the disk.
	partial, err := os.CreateTemp(filepath.Dir(file), filepath.Base(file)+".partial-")
	if err != nil {
		return err
	}
	defer os.Remove(partial.Name())
	if err := errors.Join(vacuumInto(ctx, source, partial.Name()), partial.Sync(), partial.Close()); err != nil {
		return fmt.Errorf("copy %s: %w", source, err)
	}
	return os.Rename(partial.Name(), file)
}

// vacuumInto has SQLite write a consistent copy of one file to another.
func vacuumInto(ctx context.Context, source, target string) error {
	db, err := sql.Open("sqlite", sqliteDSN(source, DefaultTimeout))
	if err != nil {
		return err
	}
	_, err = db.ExecContext(ctx, `VACUUM INTO $1`, target)
	return errors.Join(err, db.Close())
}
