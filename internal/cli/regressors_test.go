package cli

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

// withColumn adds to a file's rows a positive column, and gives that alone as well.
func withColumn(text, name string) (both, alone string) {
	for row, line := range strings.Split(text, "\n") {
		cell := name
		if row > 0 {
			cell = fmt.Sprintf("%.2f", 20+5*math.Sin(float64(row)/9)+math.Sin(float64(row*row)))
		}
		date, _, _ := strings.Cut(line, ",")
		both += line + "," + cell + "\n"
		alone += date + "," + cell + "\n"
	}
	return both, alone
}

func TestImpliedVolatilityIsYesterdaysAsADailyVariance(t *testing.T) {
	one := file(false, "index")
	both, alone := withColumn(one, "vix")
	two, _ := withColumn(file(false, "index", "other"), "vix")
	path := filepath.Join(t.TempDir(), "vix.csv")
	assert.NoError(t, os.WriteFile(path, []byte(alone), 0o600))
	var last float64
	assert.Must(fmt.Sscan(alone[strings.LastIndex(alone, ",")+1:], &last))
	want := 2.326347874 * math.Sqrt(0.1+0.5*last*last/252)
	const model = "var --json --mean zero --distribution normal --volatility constant --implied-volatility vix " +
		"--fixed omega=0.1,variance_vix=0.5 "
	for args, stdin := range map[string]string{
		"": both, "--columns index": two, "--regressor-file " + path: one, "--weights index=1": two,
		"--weights index=1,other=0 --covariance ccc": two,
	} {
		_, out, errs := run(t, stdin, strings.Fields(model+args)...)
		var risk contract.Risk
		if err := json.Unmarshal([]byte(out), &risk); err != nil {
			t.Fatalf("%s: %v: %s", args, err, errs)
		}
		assert.Within(t, "the VaR with "+args, risk.Results[0].Var, want, 1e-6)
	}
}

func TestFlagsOfLongMemoryBreaksAndIntradayData(t *testing.T) {
	const bars = "../../examples/intraday.csv --time-zone America/New_York"
	realized, _ := withColumn(file(false, "index"), "kernel")
	named, _ := withColumn(file(false, "index", "other"), "realized_variance")
	lines := strings.Split(realized, "\n")
	for row := 380; row <= 401; row++ {
		lines[row] = lines[row][:strings.LastIndex(lines[row], ",")+1]
	}
	endsEarly := strings.Join(lines, "\n")
	broken := "date,return"
	for row, date := range apitest.Weekdays(300) {
		broken += fmt.Sprintf("\n%s,%.3f", date, math.Sin(float64(row*row))*float64(1+4*(row/200)))
	}
	for _, c := range []struct{ stdin, args, want string }{
		{"", "fit --volatility rolling --rolling-window 60 " + prices, "ROLLING(60)"},
		{"", "var --volatility rolling --rolling-window 1 " + prices, "--rolling-window: must be 2"},
		{"", "fit --regressor-file x.csv " + prices, "--regressor-file needs"},
		{"", "fit --harmonics 2 --interval 30 " + bars, "09:30 to 16:00 America/New_York, bars of 30 minutes"},
		{"", "backtest --volatility har --logs --spans 1,5 --refit-every 50 --simulations 100 " + bars,
			"HAR(1,5), in logs"},
		{realized, "var --volatility har --realized kernel", "index (standard input)"},
		{named, "var --volatility har --columns other", "other (standard input)"},
		{realized, "backtest --variance-regressors kernel --regressor-lag 0", "--regressor-lag: must be 1 or more"},
		{realized, "var --variance-regressors kernel --regressor-lag 0", "only if it has a lag"},
		{endsEarly, "var --variance-regressors kernel", `stale_regressor: "kernel" has no new value for 30 days`},
		{broken, "diagnose --break-search bai_perron", "after\n" + apitest.Weekdays(300)[200]},
	} {
		_, out, errs := run(t, c.stdin, strings.Fields(c.args)...)
		wantPhrases(t, out+errs, c.want)
	}
}
