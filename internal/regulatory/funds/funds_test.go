package funds

import (
	"math"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/internal/testing/assert"
)

// Of 250 scenarios, the VaR is the third largest loss.
func TestVaR(t *testing.T) {
	profits := make(pnl.Vector, 250)
	copy(profits[100:], []float64{-5, -9, -2, -7})
	worst := profits.Tail(Confidence, make([]float64, 250))
	assert.Equal(t, "the VaR", VaR(worst), 5)
	assert.Relative(t, "the scaled VaR", ScaledVaR(worst), 10*math.Sqrt(5), 1e-15)
}

// CESR/10-788 and rule 18f-4(c)(2): 20% of net assets, or twice the reference's VaR.
func TestVerdicts(t *testing.T) {
	for _, c := range []struct {
		name                            string
		atRisk, netAssets, referenceVaR float64
		passed                          bool
	}{
		{"at the absolute limit", 20, 100, 0, true},
		{"above it", 21, 100, 0, false},
		{"at the relative limit", 20, 0, 10, true},
		{"above it", 21, 0, 10, false},
		{"a reference excuses the absolute limit", 30, 100, 15, true},
		{"net assets do not excuse the relative one", 10, 100, 4, false},
	} {
		v := Test(c.atRisk, c.netAssets, c.referenceVaR)
		assert.Equal(t, c.name, v.Passed, c.passed)
		assert.Equal(t, c.name+": an absolute test", v.Absolute != nil, c.netAssets > 0)
		assert.Equal(t, c.name+": a relative test", v.Relative != nil, c.referenceVaR > 0)
	}
	v := Test(30, 100, 15)
	assert.Equal(t, "the absolute test", *v.Absolute, portfolio.LimitTest{Value: 0.3, Limit: 0.2, Breached: true})
	assert.Equal(t, "the relative test", *v.Relative, portfolio.LimitTest{Value: 2, Limit: 2})
}

func TestSECHistoryIsThreeYears(t *testing.T) {
	today := time.Date(2024, 6, 28, 0, 0, 0, 0, time.UTC)
	assert.Equal(t, "the start", SECHistoryStart(today).Format(time.DateOnly), "2021-06-29")
}
