//go:build unix

package faulttest

import (
	"database/sql"
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"testing"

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
		return local.ReplaceAllString(runClient(t, "pg_dump", "--inserts", "--no-owner", "--no-privileges", d.url), "")
	}
	db := d.connect(t)
	defer db.Close()
	script := texts(t, db, `SELECT sql FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite_%'`)
	for _, table := range texts(t, db,
		`SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY name = 'sqlite_sequence', name`) {
		if table == "sqlite_sequence" {
			script = append(script, `DELETE FROM sqlite_sequence`)
		}
		values := texts(t, db, `SELECT 'quote("' || name || '")' FROM pragma_table_info('`+table+`')`)
		script = append(script,
			texts(t, db, fmt.Sprintf(`SELECT 'INSERT INTO %[1]q VALUES (' || %[2]s || ')' FROM %[1]q`,
				table, strings.Join(values, ` || ',' || `)))...)
	}
	script = append(script, texts(t, db, `SELECT sql FROM sqlite_schema WHERE type <> 'table' AND sql IS NOT NULL`)...)
	return "BEGIN;\n" + strings.Join(script, ";\n") + ";\nCOMMIT;\n"
}

func texts(t *testing.T, db *sql.DB, query string) (all []string) {
	t.Helper()
	rows, err := db.QueryContext(t.Context(), query)
	must(t, err)
	defer rows.Close()
	for rows.Next() {
		var text string
		must(t, rows.Scan(&text))
		all = append(all, text)
	}
	must(t, rows.Err())
	return all
}

// runClient runs a program of Postgres, and returns what it prints.
func runClient(t *testing.T, name string, args ...string) string {
	t.Helper()
	var complaint strings.Builder
	cmd := exec.CommandContext(t.Context(), testdb.Program(t, name), args...)
	cmd.Stderr = &complaint
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, &complaint)
	}
	return string(output)
}
