package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/riskd/riskd/internal/cli"
	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/store"
)

// keysCommand is riskd keys, with its three commands.
func keysCommand() *cobra.Command {
	var scope, expires string
	create := &cobra.Command{
		Use:   "create NAME",
		Short: "Make a key and print it, once",
		Long: "Make a key and print it, once. From the first key on, every riskd on this database requires " +
			"credentials.",
		Example: "  riskd keys create nightly --scope write --expires 90d",
		Args:    oneArgument,
		RunE:    func(cmd *cobra.Command, args []string) error { return createKey(cmd, args[0], scope, expires) },
	}
	create.Flags().StringVar(&scope, "scope", "read",
		"read, write (also store and submit) or admin (also delete and audit)")
	create.Flags().StringVar(&expires, "expires", "",
		"a life such as 90d or 12h, or a date such as 2030-01-31 (default never)")
	list := &cobra.Command{
		Use:   "list",
		Short: "List the keys, without their secrets",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return withKeys(cmd, listKeys) },
	}
	revoke := &cobra.Command{
		Use:   "revoke ID|NAME",
		Short: "End a key for good",
		Args:  oneArgument,
		RunE:  func(cmd *cobra.Command, _ []string) error { return withKeys(cmd, revokeKey) },
	}
	keys := &cobra.Command{
		Use:   "keys",
		Short: "Manage the API keys in the database of RISKD_DATABASE_URL or RISKD_DATA_DIR",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	keys.AddCommand(create, list, revoke)
	return keys
}

// withKeys runs work on the database. It says which that is, since a key in the wrong one would protect nothing.
func withKeys(cmd *cobra.Command, work func(*cobra.Command, *store.Store) error) (err error) {
	cfg, err := loadSettings()
	if err != nil {
		return err
	}
	database, err := cfg.openDatabase(cmd.Context())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, database.Close()) }()
	name, err := cfg.describeDatabase()
	if err != nil {
		return err
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "Using "+name+".")
	return work(cmd, database)
}

// createKey stores the hash of a new key, and prints the key.
func createKey(cmd *cobra.Command, name, scopeName, expires string) error {
	scope, err := access.ParseScope(scopeName)
	if err != nil {
		return cli.Usage(fmt.Errorf("--scope: %w", err))
	}
	expiresAt, err := parseExpiry(expires, time.Now())
	if err != nil {
		return cli.Usage(err)
	}
	key, stored, err := access.NewKey(name, scope, expiresAt)
	if err != nil {
		return cli.Usage(err)
	}
	return withKeys(cmd, func(cmd *cobra.Command, database *store.Store) error {
		if err := database.SaveAPIKey(cmd.Context(), stored); err != nil {
			return err
		}
		time.Sleep(access.KeyDelay) // By then every replica knows the key.
		fmt.Fprintf(cmd.ErrOrStderr(), "Made key %s with the scope %s. Only its hash is stored, so keep it now.\n",
			stored.ID, scope)
		_, err := fmt.Fprintln(cmd.OutOrStdout(), key)
		return err
	})
}

// parseExpiry reads a life or a date. It takes a date as its start in UTC, and no text as never.
func parseExpiry(text string, now time.Time) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	end, err := time.Parse(time.DateOnly, text)
	if count, inDays := strings.CutSuffix(text, "d"); inDays {
		var days uint64
		days, err = strconv.ParseUint(count, 10, 16)
		end = now.AddDate(0, 0, int(days))
	} else if err != nil {
		var life time.Duration
		life, err = time.ParseDuration(text)
		end = now.Add(life)
	}
	if err != nil || !end.After(now) {
		return end, errors.New("--expires must be a life such as 90d or 12h, or a date to come such as 2030-01-31")
	}
	return end, nil
}

// listKeys prints a line for each key.
func listKeys(cmd *cobra.Command, database *store.Store) error {
	keys, err := database.APIKeys(cmd.Context())
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "ID\tSCOPE\tSTATE\tCREATED\tEXPIRES\tNAME")
	for _, key := range keys {
		state, expires := "active", "never"
		if !key.ExpiresAt.IsZero() {
			expires = key.ExpiresAt.Format(time.RFC3339)
			if key.ExpiresAt.Before(time.Now()) {
				state = "expired"
			}
		}
		if !key.RevokedAt.IsZero() {
			state = "revoked"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n", key.ID, key.Scope, state,
			key.CreatedAt.Format(time.RFC3339), expires, key.Name)
	}
	return table.Flush()
}

// revokeKey ends the key that the argument names.
func revokeKey(cmd *cobra.Command, database *store.Store) error {
	keys, err := database.APIKeys(cmd.Context())
	if err != nil {
		return err
	}
	id, err := findKey(keys, cmd.Flags().Arg(0))
	if err != nil {
		return err
	}
	err = database.RevokeAPIKey(cmd.Context(), id)
	if err != nil && !errors.Is(err, store.ErrNotFound) { // That means it was revoked already.
		return err
	}
	time.Sleep(access.KeyDelay) // By then every replica refuses the key.
	_, err = fmt.Fprintf(cmd.ErrOrStderr(), "Key %s is revoked.\n", id)
	return err
}

// findKey returns the id of the key with this id, or else of the one in use with this name. ref may also be
// the key itself, as when one is found in the open, so no error repeats it.
func findKey(keys []store.APIKey, ref string) (id string, err error) {
	if id, isKey := access.KeyID(ref); isKey {
		ref = id
	}
	var named []string
	for _, key := range keys {
		if key.ID == ref {
			return key.ID, nil
		}
		if key.Name == ref && key.RevokedAt.IsZero() {
			named = append(named, key.ID)
		}
	}
	switch len(named) {
	case 0:
		return "", errors.New("no key has that id, and no key in use that name; see riskd keys list")
	case 1:
		return named[0], nil
	}
	return "", fmt.Errorf("%d keys have that name; give an id from riskd keys list", len(named))
}
