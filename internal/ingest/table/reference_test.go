package table

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
)

func TestRealFiles(t *testing.T) {
	// Each file's holds, units, frequency and number of series, and a warning that it must give.
	for file, c := range map[string]struct {
		summary string
		series  int
		warning string
	}{
		"as-published/ecb-eurofxref-hist.csv": {"prices  daily", 41, `"BGN" has`},
		"as-published/eia-brent.csv":          {"prices  daily", 1, ""},
		"as-published/eia-wti.csv":            {"prices  daily", 1, "-36.98 at 2020-04-20"},
		"as-published/fred-usd-cny.csv":       {"prices  daily", 1, "equal values"},
		"as-published/fred-usd-jpy.csv":       {"prices  daily", 1, ""},
		"as-published/fred-vix.csv":           {"prices  daily", 1, ""},
		"as-published/yahoo-sp500.csv":        {"prices  daily", 1, ""},
		"dem-gbp-returns.csv":                 {"returns percent ", 1, ""},
		"dow29-returns.csv":                   {"returns percent ", 29, ""},
		"nikkei-returns.csv":                  {"returns percent daily", 1, ""},
		"oil-fx-prices.csv":                   {"prices  daily", 8, ""},
		"spy-realized.csv":                    {"returns percent daily", 1, ""},
	} {
		t.Run(file, func(t *testing.T) {
			content, err := os.ReadFile(filepath.Join(reference.Dir(t), "data", file))
			assert.NoError(t, err)
			table, account := mustRead(t, string(content), Options{})
			chosen, err := table.Select()
			assert.NoError(t, err)
			summary := string(account.Holds) + " " + string(account.Units) + " " + string(account.Frequency)
			if summary != c.summary || len(chosen.Columns) != c.series || account.SkippedCount > 0 ||
				!slices.Equal(table.Names(), reference.Columns(t, file)) {
				t.Errorf("%q with series %q and %d skipped rows", summary, chosen.Names(), account.SkippedCount)
			}
			messages := ""
			for _, w := range account.WarningsFor(chosen) {
				messages += w.Message + "\n"
			}
			if !strings.Contains(messages, c.warning) {
				t.Errorf("no warning says %q: %s", c.warning, messages)
			}
			for _, column := range table.Columns {
				wantDates, wantValues := reference.Series(t, file, column.Name)
				if dates, values := present(table, column); !slices.Equal(dates, wantDates) ||
					!slices.Equal(values, wantValues) {
					t.Errorf("%s differs from a plain reading", column.Name)
				}
			}
		})
	}
}

func present(t *Table, c Column) (dates []string, values []float64) {
	for row, x := range c.Values {
		if !math.IsNaN(x) {
			values = append(values, x)
			if t.Clock != Undated {
				dates = append(dates, t.Date(row))
			}
		}
	}
	return dates, values
}
