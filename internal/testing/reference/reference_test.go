package reference

import (
	"cmp"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// ending records the first call that would have ended a test.
type ending struct {
	testing.TB
	how string
}

func (e *ending) Fatalf(string, ...any) { e.how = cmp.Or(e.how, "fail") }
func (e *ending) Skipf(string, ...any)  { e.how = cmp.Or(e.how, "skip") }

func TestWithoutTheFolderTestsSkipExceptInCI(t *testing.T) {
	t.Setenv("RISKD_REFERENCE_DIR", t.TempDir())
	for ci, want := range map[string]string{"": "skip", "true": "fail"} {
		t.Setenv("CI", ci)
		e := &ending{TB: t}
		Dir(e)
		if e.how != want {
			t.Errorf("with CI=%s: %q, want %q", ci, e.how, want)
		}
	}
}

func TestPricesAreReadOldestFirstWithoutGaps(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("RISKD_REFERENCE_DIR", dir)
	for _, part := range []string{"data", "reference"} {
		if err := os.Mkdir(filepath.Join(dir, part), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	const file = "Date,A,\n1/10/2020,8,\n1/9/2020,-1,\n1/8/2020,N/A,\n1/7/2020,.,\n1/6/2020,4,\n"
	if err := os.WriteFile(filepath.Join(dir, "data", "a.csv"), []byte(file), 0o600); err != nil {
		t.Fatal(err)
	}
	if columns := Columns(t, "a.csv"); !slices.Equal(columns, []string{"A"}) {
		t.Errorf("Columns = %q", columns)
	}
	dates, values := Series(t, "a.csv", "A")
	if !slices.Equal(dates, []string{"2020-01-06", "2020-01-09", "2020-01-10"}) ||
		!slices.Equal(values, []float64{4, -1, 8}) {
		t.Errorf("Series = %v, %v", dates, values)
	}
	if returns := Returns(t, "a.csv", "A", true); len(returns) != 1 || !(math.Abs(returns[0]-100*math.Ln2) < 1e-12) {
		t.Errorf("Returns = %v", returns)
	}
}

func TestEveryRowLoadsWithItsData(t *testing.T) {
	fits := Univariate(t)
	if len(fits) == 0 || len(Distributions(t)) == 0 {
		t.Fatal("a reference file has no rows")
	}
	for _, fit := range fits {
		if n := len(fit.Returns(t)); n != fit.NObs {
			t.Errorf("%s: %d returns, want %d", fit.Name(), n, fit.NObs)
		}
	}
}
