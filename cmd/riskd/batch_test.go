//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
)

func TestNightlyBatchesShareTheirHistoryAndTellTheirStatus(t *testing.T) {
	onBoth(t, func(t *testing.T, database string) {
		dir := t.TempDir()
		dates := apitest.Weekdays(600)
		assets := apitest.Assets(7, 2, 600)
		write := func(name, content string) string {
			assert.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
			return filepath.Join(dir, name)
		}
		rows := []string{"date,A0,A1"}
		first := apitest.Prices(assets[0].Returns)
		second := apitest.Prices(assets[1].Returns)
		for i, date := range dates {
			rows = append(rows, fmt.Sprint(date, ",", first[i], ",", second[i]))
		}
		prices := write("prices.csv", strings.Join(rows, "\n"))
		out := filepath.Join(dir, "reports")
		const sound = "portfolio,asset,amount\ndesk,A0,1000000\n"
		for _, night := range []struct {
			asOf, positions, says string
			code, files           int
		}{
			{dates[598], sound, "0 had an earlier batch", 0, 5},
			{dates[599], sound, "1 had an earlier batch", 0, 10},
			{dates[599], sound + "other,B,5\n", dates[599] + "-corep-incomplete.csv", 5, 10},
			{dates[599], "asset,position,price\nA0,5,100\n", "--positions-columns: beside", 3, 10},
			{"2024-07-05", sound, "stale_data", 3, 10},
		} {
			positions := write("positions.csv", night.positions)
			cmd := proctest.Command(t, []string{database}, "batch", prices, "--positions", positions,
				"--as-of", night.asOf, "--out", out, "--paths", "1000", "--distribution", "normal")
			output, _ := cmd.CombinedOutput()
			files, _ := os.ReadDir(out)
			code := cmd.ProcessState.ExitCode()
			if code != night.code || len(files) != night.files || !strings.Contains(string(output), night.says) {
				t.Errorf("exit code %d and %d files, want %+v:\n%s", code, len(files), night, output)
			}
		}
	})
}
