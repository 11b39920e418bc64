package statistics

import (
	"slices"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/dist"
)

// rankGrowth thins a quantile plot: a rank's gap to the next is this share of its distance from the
// nearer end. So the 50 most extreme on each side are all shown, and a million give about 550 points.
const rankGrowth = 25

// quantilePlot sets the k-th smallest residual against the quantile of z at (k − ½)/n. Where each day
// has a distribution of its own, its probabilities are given, and are carried over to z.
func quantilePlot(residuals, probabilities []float64, z dist.Distribution) *contract.QuantilePlot {
	sorted := slices.Clone(residuals)
	if probabilities != nil {
		copy(sorted, probabilities)
	}
	slices.Sort(sorted)
	n := len(sorted)
	var ranks []int
	for k := 0; 2*k < n; k += max(1, k/rankGrowth) {
		ranks = append(ranks, k, n-1-k)
	}
	slices.Sort(ranks)
	plot := new(contract.QuantilePlot)
	for _, k := range slices.Compact(ranks) {
		observed := sorted[k]
		if probabilities != nil {
			const edge = 1e-15 // Keeps the quantile finite.
			observed = z.Quantile(min(max(observed, edge), 1-edge))
		}
		plot.Expected = append(plot.Expected, z.Quantile((float64(k)+0.5)/float64(n)))
		plot.Observed = append(plot.Observed, observed)
	}
	return plot
}
