package covariance

import (
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestCostGrowsWithTheJob(t *testing.T) {
	cost := func(members string, n int) float64 { return gaussian(t, members).Cost(assetNames(n), 2500).Seconds() }
	costs := []float64{cost(`"type": "ccc"`, 29), cost(`"pairs": "contiguous"`, 29), cost(``, 29), cost(``, 1000)}
	if costs[0] <= 0 || !slices.IsSorted(costs) {
		t.Errorf("the costs are %v", costs)
	}
}

func TestAMatrixForEachDayTakesMemory(t *testing.T) {
	memory := func(members string) int64 { return gaussian(t, members).FitMemory(10, 1000).Shared }
	if memory(`"type": "cholesky_dcc"`)-memory(``) < 4*10*10*1000 {
		t.Error("the triangles of the days are not counted")
	}
}

func TestTraitsTellWhatAModelDoes(t *testing.T) {
	onEveryModel(t, func(t *testing.T, c *fitted) {
		subset := assert.Must(c.model.Subset([]string{"S0"}))
		assert.Equal(t, "the traits", c.spec.Traits(), Traits{
			ModelsVariances: c.model.Margins[0].Spec.Volatility.Type == volatility.ConstantVariance,
			Constant:        len(c.model.State) == 0,
			Separable:       len(subset.Assets) == 1,
		})
	})
}

func TestEveryTypeHasACase(t *testing.T) {
	for _, name := range Types() {
		hasType := func(c modelCase) bool { return gaussian(t, c.members).Covariance.Type == name }
		if !slices.ContainsFunc(modelCases, hasType) {
			t.Errorf("%s has no row in modelCases", name)
		}
	}
}
