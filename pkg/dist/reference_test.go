package dist_test

import (
	"fmt"
	"testing"

	"github.com/riskd/riskd/internal/estimate/density"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
	"github.com/riskd/riskd/pkg/dist"
)

func TestReference(t *testing.T) {
	for _, row := range reference.Distributions(t) {
		t.Run(fmt.Sprint(row.Name, row.Params), func(t *testing.T) {
			family, err := dist.Lookup(row.Name)
			assert.NoError(t, err)
			var shape []float64
			var jets []jet.Jet
			for _, p := range family.Shape {
				shape = append(shape, row.Params[p.Name])
				jets = append(jets, jet.Constant(row.Params[p.Name]))
			}
			d, err := family.New(shape)
			assert.NoError(t, err)
			check := func(what string, at, got, want float64) {
				t.Helper()
				assert.Within(t, fmt.Sprintf("%s(%g)", what, at), got, want, 1e-6)
			}
			for _, point := range row.LogPDF {
				check("LogPDF", point.Z, d.LogPDF(point.Z), point.Value)
				check("density.LogPDF", point.Z, density.LogPDF(family, jet.Constant(point.Z), jets, 0).Float(),
					point.Value)
			}
			for _, tail := range row.Tails {
				check("Quantile", tail.P, d.Quantile(tail.P), tail.Quantile)
				check("TailMean", tail.P, d.TailMean(tail.P), tail.TailMean)
				check("CDF", tail.Quantile, d.CDF(tail.Quantile), tail.P)
			}
			down, _ := density.PartialMoments(family, jets, jet.Constant(2))
			check("downside moment", 2, down.Float(), row.DownsideVariance)
		})
	}
}
