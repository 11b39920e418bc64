package main

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/riskd/riskd/internal/store"
)

// backupCommand is riskd backup.
func backupCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backup FILE",
		Short: "Copy the SQLite database to a new file, while riskd runs or not",
		Long: "Copy the SQLite database in RISKD_DATA_DIR, as of one instant, to a new file.\n" +
			"To restore it, name it riskd.db in an empty data folder. Back up Postgres with pg_dump.",
		Example: "  riskd backup /backups/riskd-2024-06-28.db",
		Args:    oneArgument,
		RunE: withSettings(func(cmd *cobra.Command, cfg settings) error {
			if cfg.DatabaseURL != "" {
				return errors.New("RISKD_DATABASE_URL is set, and this command copies only SQLite: " +
					"back up Postgres with pg_dump")
			}
			ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
			defer stop()
			file := cmd.Flags().Arg(0)
			if err := store.BackUpSQLite(ctx, cfg.DataDir, file); err != nil {
				return err
			}
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "Wrote", file)
			return err
		}),
	}
}
