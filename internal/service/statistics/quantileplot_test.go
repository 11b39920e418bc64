package statistics

import (
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/pkg/dist"
)

func TestAQuantilePlotKeepsItsTailsAndStaysSmall(t *testing.T) {
	family, err := dist.Lookup("t")
	if err != nil {
		t.Fatal(err)
	}
	law, err := family.New([]float64{5})
	if err != nil {
		t.Fatal(err)
	}
	for _, n := range []int{1, 2, 99, 20_000} {
		residuals, probabilities := make([]float64, n), make([]float64, n)
		for i := range n { // A perfect sample, largest first.
			probabilities[i] = 1 - (float64(i)+0.5)/float64(n)
			residuals[i] = law.Quantile(probabilities[i])
		}
		for _, given := range [][]float64{nil, probabilities} {
			plot := quantilePlot(residuals, given, law)
			if len(plot.Observed) > 450 || !slices.IsSorted(plot.Observed) {
				t.Fatalf("of %d: %v", n, plot.Observed)
			}
			near := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }
			largest := slices.Clone(residuals[:min(n, 50)])
			slices.Reverse(largest)
			if !slices.EqualFunc(plot.Observed, plot.Expected, near) ||
				!slices.EqualFunc(plot.Observed[len(plot.Observed)-len(largest):], largest, near) {
				t.Errorf("of %d: %v against %v", n, plot.Observed, plot.Expected)
			}
		}
	}
}
