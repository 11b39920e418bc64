// Package migrations embeds the schema as goose migrations: a folder for each database,
// with the same file names in both. A released migration is never edited.
package migrations

import "embed"

// Files holds the folders "postgres" and "sqlite".
//
//go:embed postgres/*.sql sqlite/*.sql
var Files embed.FS
