package valueatrisk

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/riskd/riskd/pkg/diagnostics"
	"github.com/riskd/riskd/pkg/fault"
)

// ResidualMoments are those of the standardized residuals, without small-sample correction.
type ResidualMoments struct {
	Skewness, ExcessKurtosis float64
}

// leastForMoments is the fewest residuals whose kurtosis is used.
const leastForMoments = 30

// cornishFisher is the formula of CornishFisher: the expansion at the moments of z, which it reports.
//
// See Cornish and Fisher (1938), "Moments and cumulants in the specification of distributions", Revue de
// l'Institut International de Statistique 5(4).
func (c *calculation) cornishFisher(_ context.Context, z []float64) (lossDistribution, error) {
	if len(z) < leastForMoments {
		return nil, fault.Errorf(fault.TooFewObservations, c.sampleField(),
			"cornish_fisher needs at least %d residuals, and there are %d", leastForMoments, len(z))
	}
	m, err := diagnostics.Describe(z)
	if err != nil {
		return nil, err
	}
	x := newExpansion(c.Side.lossSign()*m.Skewness, m.ExcessKurtosis)
	if !x.increases() {
		return nil, fault.Errorf(NotMonotone, "method",
			"the standardized residuals have skewness %.4g and excess kurtosis %.4g, "+
				"where the Cornish-Fisher expansion is not monotone: %s. "+
				"Use filtered_historical or evt", m.Skewness, m.ExcessKurtosis, monotoneRange(m.Skewness))
	}
	c.report.Moments = &ResidualMoments{m.Skewness, m.ExcessKurtosis}
	return x, nil
}

// expansion is the lossDistribution of x = a₁·u + a₂·(u² − 1) + a₃·(u³ − 3u), for a standard normal u.
type expansion struct{ a1, a2, a3 float64 }

func newExpansion(skewness, excessKurtosis float64) expansion {
	s2 := skewness * skewness
	return expansion{a1: 1 - s2/36, a2: skewness / 6, a3: excessKurtosis/24 - s2/18}
}

// increases says that the slope, 3a₃·u² + 2a₂·u + a₁ − 3a₃, is nowhere negative.
func (e expansion) increases() bool {
	return e.a3 >= 0 && e.a1 >= 3*e.a3 && e.a2*e.a2 <= 3*e.a3*(e.a1-3*e.a3)
}

func (e expansion) exceeded(p float64) float64 {
	u := -mathext.NormalQuantile(p)
	return e.a1*u + e.a2*(u*u-1) + e.a3*u*(u*u-3)
}

// meanBeyond uses that each Hermite polynomial times φ integrates to the one before it times φ.
func (e expansion) meanBeyond(p float64) float64 {
	u := -mathext.NormalQuantile(p)
	return math.Exp(-u*u/2) / (math.Sqrt2 * math.SqrtPi * p) * (e.a1 + e.a2*u + e.a3*(u*u-1))
}

func (e expansion) fallsFasterThan(float64) bool { return e.a3 == 0 }

// monotoneRange says, for a message, where the expansion increases at one skewness.
func monotoneRange(skewness float64) string {
	e := newExpansion(skewness, 0)
	if e.a1 < 2*math.Abs(e.a2) {
		return "the skewness must be within ±2.485"
	}
	root := math.Sqrt(e.a1*e.a1 - 4*e.a2*e.a2)
	return fmt.Sprintf("at that skewness the excess kurtosis must be from %.4g to %.4g",
		4*(e.a1-root)-24*e.a3, 4*(e.a1+root)-24*e.a3)
}
