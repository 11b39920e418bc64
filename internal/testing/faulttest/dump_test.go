//go:build unix

package faulttest

import (
	"database/sql"
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/testdb"
)

func (d database) kind() string {
	if d.url == "" {
		return "sqlite"
	}
	return "postgres"
}

// dump returns the SQL that makes the database again.
func (d database) dump(t *testing.T) string {
	t.Helper()
	if d.url != "" {
		// Only psql or only one version of the server would take these lines.
		local := regexp.MustCompile(`(?m)^(\\(un)?restrict |SET |--).*\n`)
		dump := runPostgresClient(t, "pg_dump", "--inserts", "--no-owner", "--no-privileges", d.url)
		return local.ReplaceAllString(dump, "")
	}
	db := d.connect(t)
	defer db.Close()
	statements := queryTexts(t, db, `SELECT sql FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite_%'`)
	const tables = `SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY name = 'sqlite_sequence', name`
	for _, table := range queryTexts(t, db, tables) {
		if table == "sqlite_sequence" {
			statements = append(statements, `DELETE FROM sqlite_sequence`)
		}
		values := queryTexts(t, db, `SELECT 'quote("' || name || '")' FROM pragma_table_info('`+table+`')`)
		inserts := fmt.Sprintf(`SELECT 'INSERT INTO %[1]q VALUES (' || %[2]s || ')' FROM %[1]q`,
			table, strings.Join(values, ` || ',' || `))
		statements = append(statements, queryTexts(t, db, inserts)...)
	}
	const indexesAndTriggers = `SELECT sql FROM sqlite_schema WHERE type <> 'table' AND sql IS NOT NULL`
	statements = append(statements, queryTexts(t, db, indexesAndTriggers)...)
	return "BEGIN;\n" + strings.Join(statements, ";\n") + ";\nCOMMIT;\n"
}

// queryTexts runs a query for one column of text.
func queryTexts(t *testing.T, db *sql.DB, query string) (all []string) {
	t.Helper()
	rows, err := db.QueryContext(t.Context(), query)
	assert.NoError(t, err)
	defer rows.Close()
	for rows.Next() {
		var text string
		assert.NoError(t, rows.Scan(&text))
		all = append(all, text)
	}
	assert.NoError(t, rows.Err())
	return all
}

// runPostgresClient runs a program of Postgres, and returns what it prints.
func runPostgresClient(t *testing.T, name string, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), testdb.Program(t, name), args...)
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, &stderr)
	}
	return string(output)
}
