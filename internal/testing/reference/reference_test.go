package reference

import (
	"cmp"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

// recorder records the first call that would have ended a test.
type recorder struct {
	testing.TB
	how string
}

func (r *recorder) Fatalf(string, ...any) { r.how = cmp.Or(r.how, "fail") }
func (r *recorder) Skipf(string, ...any)  { r.how = cmp.Or(r.how, "skip") }

func TestWithoutTheFolderTestsSkipExceptInCI(t *testing.T) {
	t.Setenv("RISKD_REFERENCE_DIR", t.TempDir())
	for ci, want := range map[string]string{"": "skip", "true": "fail"} {
		t.Setenv("CI", ci)
		r := &recorder{TB: t}
		Dir(r)
		assert.Equal(t, "the end with CI="+ci, r.how, want)
	}
}

func TestPricesAreReadOldestFirstWithoutGaps(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("RISKD_REFERENCE_DIR", dir)
	for _, part := range []string{"data", "reference"} {
		assert.NoError(t, os.Mkdir(filepath.Join(dir, part), 0o700))
	}
	const file = "Date,A,\n1/10/2020,8,\n1/9/2020,-1,\n1/8/2020,N/A,\n1/7/2020,.,\n1/6/2020,4,\n"
	assert.NoError(t, os.WriteFile(filepath.Join(dir, "data", "a.csv"), []byte(file), 0o600))
	if columns := Columns(t, "a.csv"); !slices.Equal(columns, []string{"A"}) {
		t.Errorf("Columns = %q", columns)
	}
	dates, values := Series(t, "a.csv", "A")
	if !slices.Equal(dates, []string{"2020-01-06", "2020-01-09", "2020-01-10"}) ||
		!slices.Equal(values, []float64{4, -1, 8}) {
		t.Errorf("Series = %v, %v", dates, values)
	}
	assert.AllWithin(t, "Returns", Returns(t, "a.csv", "A", true), []float64{100 * math.Ln2}, 1e-12)
}

func TestEveryRowLoadsWithItsData(t *testing.T) {
	fits := Univariate(t)
	if len(fits) == 0 || len(Distributions(t)) == 0 {
		t.Fatal("a reference file has no rows")
	}
	for _, fit := range fits {
		assert.Equal(t, "the number of returns of "+fit.Name(), len(fit.Returns(t)), fit.NObs)
	}
}
