package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"unicode"

	"github.com/go-json-experiment/json"
	"github.com/spf13/cobra"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

const prices, marketFile = "../../examples/prices.csv", "../../examples/market.csv"

// run returns the exit code, then standard output and standard error.
func run(t *testing.T, stdin string, args ...string) (int, string, string) {
	root := &cobra.Command{SilenceUsage: true, SilenceErrors: true}
	root.AddCommand(Commands(func() (int, error) { return 2, nil })...)
	root.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return Usage(err) })
	var out, errs strings.Builder
	root.SetArgs(args)
	root.SetIn(strings.NewReader(stdin))
	root.SetOut(&out)
	root.SetErr(&errs)
	code := 0
	if err := root.ExecuteContext(t.Context()); err != nil {
		code = Report(&errs, err)
	}
	return code, out.String(), errs.String()
}

func wantPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is not in:\n%s", phrase, text)
		}
	}
}

// file has simulated prices for each name, with a negative one on 2024-06-20 if asked.
func file(negative bool, names ...string) string {
	lines := apitest.Weekdays(401)
	for _, asset := range apitest.Assets(1, len(names), 400) {
		for row, price := range apitest.Prices(asset.Returns) {
			if negative && strings.HasPrefix(lines[row], "2024-06-20") {
				price = -5
			}
			lines[row] += fmt.Sprintf(",%.4f", price)
		}
	}
	return "Date," + strings.Join(names, ",") + "\n" + strings.Join(lines, "\n")
}

func TestTheTableShowsTheFiguresOfTheJSON(t *testing.T) {
	args := []string{"var", marketFile, "--positions", "stocks=6e5,oil=-1e5", "--confidence", "0.975",
		"--confidence", "0.99", "--contributions", "component"}
	_, text, _ := run(t, "", append(args, "--json")...)
	var risk contract.Risk
	if err := json.Unmarshal([]byte(text), &risk); err != nil || len(risk.Results) != 2 || len(risk.Fit.Assets) != 2 {
		t.Fatalf("%v: %s", err, text)
	}
	code, text, errs := run(t, "", args...)
	if code != 0 || errs != "" {
		t.Fatalf("exit %d: %s", code, errs)
	}
	r := risk.Results[0]
	wantPhrases(t, text, "stocks, oil (market.csv)", "DCC(1,1)", "97.5%", "VaR %",
		figure(r.Var), grouped(*r.CvarAmount, 0),
		grouped(*r.Contributions[1].Component.VarAmount, 0))
}

func TestFlagsReachTheModel(t *testing.T) {
	for _, c := range []struct{ args, want string }{
		{"fit --volatility gjr --garch 2 --ar 1 --distribution skewt --fixed nu=6",
			"GJR(1,1,2), ARMA(1,0) mean, skewt errors"},
		{`fit --spec {"volatility":{"type":"egarch"},"distribution":"t"} --mean zero`,
			"EGARCH(1,1,1), zero mean, t errors"},
		{`fit --spec {"volatility":{"type":"gjr","arch":2,"garch":2}} --garch 0`, "GJR(2,1,0)"},
		{"fit --from 2024-01-01 --to 2024-12-31 --units fraction --inference none",
			"261 daily log returns in fractions, from prices, 2024-01-02 to 2024-12-31"},
		{"select --distribution t --top 2", "and 10 more"},
		{"select --volatility gjr --arch 1 --garch 1 --csv", "\n3,constant,,,gjr,1,1,1,normal,"},
		{"var --method historical --horizon 4 --sqrt-time", "historical, scaled by the square root of time"},
		{"var --horizon 5 --paths 5000 --seed 7", "monte carlo, 5,000 paths, seed 7"},
	} {
		_, out, errs := run(t, "", append(strings.Fields(c.args), prices)...)
		wantPhrases(t, out+errs, c.want)
	}
}

func TestRefusalsNameFlagsAndSetTheExitCode(t *testing.T) {
	for _, c := range []struct {
		stdin, args string
		code        int
		want        string
	}{
		{"", "fit absent.csv", 1, "absent.csv"},
		{"", "var --value NaN " + prices, 2, "--value"},
		{"", "var --confidence 99 " + prices, 2, "--confidence: must be"},
		{"", "var --horizon 3 --method parametric " + prices, 2, "set --sqrt-time"},
		{"", "fit --distribution student " + prices, 2, `did you mean "t"`},
		{"", "fit --fixed df=4 " + prices, 2, "--fixed df: "},
		{"", "fit --arch 99 " + prices, 2, "--arch: "},
		{"", "select --arch 1,99 " + prices, 2, "--arch: "},
		{"", "fit --columns gold " + marketFile, 2, `--columns: there is no column "gold"`},
		{"", "var " + marketFile, 2, "--weights equal"},
		{"", "var --weights gold=1 " + marketFile, 2, "--weights gold: "},
		{"", "var --json --csv " + prices, 2, "not both"},
		{"", "fit", 3, "standard input: the file is empty"},
		{"date,price\n01/02/2024,1\n01/03/2024,2\n", "fit", 3, "set --date-order to"},
		{file(true, "tail_fraction"), "var", 3, `"tail_fraction" is -5 on 2024-06-20`},
		{file(true, "oil"), "var", 3,
			`set --return-type to "difference"; to drop the row, set --exclude to 2024-06-20`},
		{file(true, "oil"), "var --exclude 2024-06-20", 0, ""},
		{file(true, "oil"), "var --return-type difference -", 0, ""},
		{file(true, "oil"), "var --exclude 2024-06-20 --strict", 4, "--strict"},
	} {
		code, out, errs := run(t, c.stdin, strings.Fields(c.args)...)
		prints := c.code == 0 || c.code == 4
		namesField := strings.Contains(errs, "data.") || strings.Contains(errs, "spec.")
		if code != c.code || prints != (out != "") || namesField {
			t.Errorf("%s: exit %d, want %d; printed %q and %q", c.args, code, c.code, out, errs)
		}
		wantPhrases(t, errs, c.want)
	}
}

func TestSeveralFilesAreNamedAndOnlyThoseHeldAreAligned(t *testing.T) {
	args := []string{"var", "--weights", "a=0.5,y=0.5"}
	for name, text := range map[string]string{
		"a": file(false, "Close"), "wide": file(false, "x", "y"), "short": "date,price\n2024-06-27,10\n2024-06-28,11",
	} {
		path := filepath.Join(t.TempDir(), name+".csv")
		assert.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		args = append(args, path)
	}
	_, out, errs := run(t, "", args...)
	wantPhrases(t, out+errs, "400 daily log returns", "a.csv", "wide.csv")
}

func TestControlCharactersInNamesDoNotReachTheTerminal(t *testing.T) {
	text := file(false, "a\x1b[2Jb", "c\u009b\u202ed\a")
	for _, args := range []string{"fit", "fit --json", "var", "var --weights equal --contributions component",
		"var --weights z=1", "select"} {
		_, out, errs := run(t, text, strings.Fields(args)...)
		raw := func(r rune) bool { return r != '\n' && unicode.IsControl(r) || r == '\u202e' }
		if all := out + errs; strings.ContainsFunc(all, raw) || !strings.Contains(all, "[2Jb") {
			t.Errorf("%s printed %q", args, all)
		}
	}
}

// screen is a terminal that keeps all that is written to it.
type screen struct {
	sync.Mutex
	text string
}

func (s *screen) Write(p []byte) (int, error) {
	s.Lock()
	defer s.Unlock()
	s.text += string(p)
	return len(p), nil
}

func TestProgressIsDrawnAndErased(t *testing.T) {
	var meter progress
	var s screen
	meter.start("fitting")
	meter.count(3, 36)
	stop := meter.show(&s)
	apitest.Eventually(t, "the line is drawn", func() bool {
		s.Lock()
		defer s.Unlock()
		return strings.Contains(s.text, "fitting, 3 of 36 (")
	})
	stop()
	if !strings.HasSuffix(s.text, "\r\x1b[K") {
		t.Errorf("the terminal was left with %q", s.text)
	}
}

func TestGrouped(t *testing.T) {
	for x, want := range map[float64]string{
		0: "0.00", -123.456: "-123.46", 999.999: "1,000.00", -1234567: "-1,234,567.00",
	} {
		assert.Equal(t, fmt.Sprint(x), grouped(x, 2), want)
	}
}
