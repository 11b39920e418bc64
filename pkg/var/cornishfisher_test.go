package valueatrisk

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
)

func TestCornishFisherMatchesItsTextbookForm(t *testing.T) {
	model := constant(t, 0.1, 4, dist.Normal)
	data := grid(2000, assert.Must(dist.SkewT.New([]float64{8, -0.2})).Quantile)
	normal := assert.Must(dist.Normal.New(nil))
	for _, side := range []Side{Long, Short} {
		report := compute(t, model, Request{Method: CornishFisher, Sample: data, Side: side})
		s, k := report.Moments.Skewness, report.Moments.ExcessKurtosis
		assert.Within(t, "skewness", s, -0.5, 0.05)
		loss := func(p float64) float64 {
			u := -side.lossSign() * normal.Quantile(p)
			return side.lossSign() * (0.1 + 2*(u+(u*u-1)*s/6+(u*u*u-3*u)*k/24-(2*u*u*u-5*u)*s*s/36))
		}
		const steps = 200_000
		mean := 0.0
		for i := range steps {
			mean += loss(0.01*(float64(i)+0.5)/steps) / steps
		}
		assert.Relative(t, "VaR", report.Results[0].VaR, loss(0.01), 1e-12)
		assert.Relative(t, "CVaR", report.Results[0].CVaR, mean, 1e-5)
	}
}

func TestCornishFisherRegionIsWhereItsQuantileRises(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 2000 {
		s, k := 6*rng.Float64()-3, 18*rng.Float64()-2
		// The discriminant of the slope, multiplied out.
		want := 27*k*k-(216+66*s*s)*k+40*s*s*s*s+336*s*s <= 0
		var low, high float64
		_, err := fmt.Sscanf(monotoneRange(s), "at that skewness the excess kurtosis must be from %g to %g",
			&low, &high)
		atEdge := min(math.Abs(k-low), math.Abs(k-high)) < 0.005
		if newExpansion(s, k).increases() != want || !atEdge && (err == nil && low < k && k < high) != want {
			t.Fatalf("skewness %v, excess kurtosis %v: want %v, and was told %q", s, k, want, monotoneRange(s))
		}
	}
	if !newExpansion(0, 0).increases() || newExpansion(20, 500).increases() {
		t.Error("the normal distribution must be inside, and the falling branch at great skewness outside")
	}
	_, err := Compute(t.Context(), constant(t, 0, 1, dist.Normal), Request{
		Method: CornishFisher, Confidence: levels(0.99), Sample: grid(1000, func(p float64) float64 { return p }),
	})
	refused(t, err, NotMonotone, "method", "excess kurtosis -1.2,")
}
