package backtest

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/fault"
)

// mcNeilFrey tests that (r + CVaR)/σ has mean 0 on the days of a breach, against a negative mean,
// by a bootstrap of the t statistic. Without a volatility, σ is the CVaR.
//
// See McNeil and Frey (2000), "Estimation of tail-related risk measures for heteroscedastic financial time
// series: an extreme value approach", Journal of Empirical Finance 7.
func (x *sample) mcNeilFrey(ctx context.Context, simulations int, rng *rand.Rand) (*Test, error) {
	scale, name := x.Volatility, "volatility"
	if len(scale) == 0 {
		scale, name = x.CVaR, "CVaR"
	}
	err := cmp.Or(needPositive("CVaR", x.CVaR, x.breaches), needPositive(name, scale, x.breaches), x.needBreaches(3))
	if err != nil {
		return nil, err
	}
	residuals := make([]float64, len(x.breaches))
	n := float64(len(x.breaches))
	for i, t := range x.breaches {
		residuals[i] = (x.Outcomes[t] + x.CVaR[t]) / scale[t]
	}
	mean, deviation := stat.MeanStdDev(residuals, nil)
	if !num.IsFinite(deviation) {
		return nil, errOverflow
	}
	if deviation <= 1e-10*math.Abs(mean) {
		return nil, fault.Errorf(fault.ConstantSeries, "", "all breaches are of the same size")
	}
	floats.AddConst(-mean, residuals)
	observed := mean / deviation * math.Sqrt(n)
	below := 0
	source := rand.NewPCG(rng.Uint64(), rng.Uint64())
	for range simulations {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		sum, squares := resample(source, residuals)
		// This is t ≤ observed without the division, for a resample may have no spread.
		below += indicator(sum <= observed*math.Sqrt(max(0, n*squares-sum*sum)/(n-1)))
	}
	return simulated(observed, below, simulations), nil
}

// simulated returns the test of a statistic, given how many simulated ones are as low or lower. It counts
// the observed one among them, so that no p-value is 0.
func simulated(statistic float64, below, simulations int) *Test {
	return &Test{Statistic: statistic, PValue: float64(below+1) / float64(simulations+1), Simulations: simulations}
}

// cumulativeViolations returns how deep into the forecast tail each outcome is, H = max(α − u, 0)/α for the
// CDF u, less the expected α/2. It also counts the outcomes in the tail.
//
// See Du and Escanciano (2017), "Backtesting expected shortfall: accounting for tail risk", Management Science 63(4).
func (x *sample) cumulativeViolations() (centred []float64, inTail int, err error) {
	if len(x.CDF) == 0 {
		return nil, 0, fault.Errorf(NotGiven, "", "it needs the forecast CDF at each outcome")
	}
	centred = make([]float64, len(x.days))
	for i, t := range x.days {
		centred[i] = -x.alpha / 2
		if x.hits[i] && !x.CDF.has(t) {
			return nil, 0, fault.Errorf(MissingDays, "", "the CDF is missing on day %d, which is a breach", t)
		}
		if x.CDF[t] < x.alpha {
			centred[i] += 1 - x.CDF[t]/x.alpha
			inTail++
		}
	}
	return centred, inTail, nil
}

// duEscanciano tests that the cumulative violations have their expected mean. It is two-sided.
func (x *sample) duEscanciano() (*Test, error) {
	h, _, err := x.cumulativeViolations()
	if err != nil {
		return nil, err
	}
	z := floats.Sum(h) / math.Sqrt(float64(len(h))*x.alpha*(1.0/3-x.alpha/4))
	return &Test{Statistic: z, PValue: math.Erfc(math.Abs(z) / math.Sqrt2)}, nil
}

// duEscancianoConditional tests that they have no autocorrelation, by n·Σ ρₖ².
func (x *sample) duEscancianoConditional() (*Test, error) {
	const lags = 5
	h, inTail, err := x.cumulativeViolations()
	if err := cmp.Or(err, needDays(4*lags, len(x.days))); err != nil {
		return nil, err
	}
	// With none, H − α/2 is constant, and every autocorrelation about 0 would be 1.
	if inTail < 2 {
		return nil, fault.Errorf(FewBreaches, "", "it needs 2 or more outcomes in the tail, and there are %d", inTail)
	}
	n := len(h)
	variance := floats.Dot(h, h) / float64(n)
	sum := 0.0
	for lag := 1; lag <= lags; lag++ {
		rho := floats.Dot(h[lag:], h[:n-lag]) / float64(n-lag) / variance
		sum += rho * rho
	}
	return chiSquared(float64(n)*sum, lags), nil
}
