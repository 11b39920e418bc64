package diagnostics

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/riskd/riskd/internal/testing/assert"
)

// The expected values are from SciPy 1.10 and statsmodels 0.13.
func TestTailProbabilities(t *testing.T) {
	for i, c := range []struct{ got, want float64 }{
		{mackinnonConstant.pValue(-5), 2.2193154714e-05},
		{mackinnonConstant.pValue(-1), 0.753264301201},
		{mackinnonConstant.pValue(-40), 0},
		{mackinnonConstant.pValue(40), 1},
		{mackinnonTrend.pValue(-3), 0.13208098478},
		{mackinnonTrend.pValue(-1), 0.944114710902},
		{kpssConstant.survival(0.03), 0.976168450558},
		{kpssConstant.survival(0.2), 0.267470430541},
		{kpssConstant.survival(1), 0.00246045218014},
		{kolmogorovSurvival(0.5), 0.963945243665},
		{kolmogorovSurvival(0.99), 0.280873839226},
		{kolmogorovSurvival(1.36), 0.0494858767554},
		{kolmogorovSurvival(4), 2.53283310982e-14},
		{fSurvival(3, 2, 50), 0.0588233065523},
		{fSurvival(1.2, 5, 999984), 0.306219794144},
		{fSurvival(300, 1, 5000), 2.56987663393e-65},
	} {
		assert.Relative(t, fmt.Sprint("row ", i), c.got, c.want, 1e-8)
	}
}

// The integral of a survival function is the mean, known exactly for both distributions.
func TestKPSSDistributionsHaveTheirMeans(t *testing.T) {
	for mean, null := range map[float64]bridgeIntegral{1.0 / 6: kpssConstant, 1.0 / 15: kpssTrend} {
		assert.Within(t, "the mean", quad.Fixed(null.survival, 0, 5, 400, nil, 0), mean, 1e-8)
	}
}
