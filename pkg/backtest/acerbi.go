package backtest

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"

	"github.com/riskd/riskd/internal/num/order"
	"github.com/riskd/riskd/internal/risk/breach"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
)

// acerbiSzekely holds both of Acerbi and Székely's tests, which share their simulated histories.
//
// See Acerbi and Székely (2014), "Backtesting expected shortfall", Risk, December.
type acerbiSzekely struct {
	*sample
	// err says why neither test has a result.
	err error
	// z1 and z2 are 1 plus the sum of outcome/CVaR over the breaches, divided by their number for z1 and by
	// their expected number for z2. Both are near 0 if the forecasts are right.
	z1, z2 float64
	// below1 and below2 count the histories with a statistic as low or lower. Only those
	// withBreach have a Z1.
	below1, below2, withBreach, simulations int
}

// acerbiSzekely simulates histories in which each day is a breach with chance α, and its loss then
// exceeds the VaR by a generalized Pareto amount with mean CVaR − VaR.
func (x *sample) acerbiSzekely(ctx context.Context, simulations int, rng *rand.Rand) acerbiSzekely {
	a := acerbiSzekely{sample: x, simulations: simulations}
	a.err = cmp.Or(needPositive("CVaR", x.CVaR, x.days), needDays(1, len(x.days)))
	if a.err != nil {
		return a
	}
	days, total := float64(len(x.days)), 0.0
	for _, t := range x.breaches {
		total += x.Outcomes[t] / x.CVaR[t]
	}
	a.z1 = total/float64(len(x.breaches)) + 1
	a.z2 = total/(days*x.alpha) + 1

	leastLosses := make([]float64, len(x.days)) // of a breach, as shares of the CVaR
	for i, t := range x.days {
		leastLosses[i] = x.VaR[t] / x.CVaR[t]
	}
	draws := newBreachDraws(rng, x.alpha, x.tailShape())
	for range simulations {
		if ctx.Err() != nil {
			break
		}
		sum, breaches := draws.history(leastLosses)
		a.below2 += indicator(sum <= total)
		if breaches > 0 {
			a.withBreach++
			a.below1 += indicator(sum/float64(breaches)+1 <= a.z1)
		}
	}
	return a
}

// first is the test of z1, given that there is a breach.
func (a acerbiSzekely) first() (*Test, error) {
	if err := cmp.Or(a.err, a.needBreaches(1)); err != nil {
		return nil, err
	}
	if a.withBreach < 20 {
		return nil, fault.Errorf(FewBreaches, "", "only %d of %d simulated histories have a breach to compare with",
			a.withBreach, a.simulations)
	}
	return simulated(a.z1, a.below1, a.withBreach), nil
}

// second is the test of z2, with its zone where that has fixed thresholds.
func (a acerbiSzekely) second() (*Test, error) {
	if a.err != nil {
		return nil, a.err
	}
	test := simulated(a.z2, a.below2, a.simulations)
	if len(a.days) != breach.Year || !sameLevel(a.Confidence, 0.975) {
		return test, nil
	}
	switch {
	case a.z2 < -1.8:
		test.Zone = Red
	case a.z2 < -0.70:
		test.Zone = Yellow
	default:
		test.Zone = Green
	}
	return test, nil
}

// tailShape returns the Pareto shape whose excesses vary as much, for their mean, as those of
// the t distribution with the forecasts' median ratio of VaR to CVaR. It is never 0.
func (x *sample) tailShape() float64 {
	ratios := make([]float64, len(x.days))
	for i, t := range x.days {
		ratios[i] = x.VaR[t] / x.CVaR[t]
		if x.Mean.has(t) && x.CVaR[t]+x.Mean[t] > 0 {
			ratios[i] = (x.VaR[t] + x.Mean[t]) / (x.CVaR[t] + x.Mean[t])
		}
	}
	ratio := order.Quantile(ratios, 0.5)
	bounds := dist.StudentT.Shape[0]
	// Bisect on 1/ν for the t distribution that has this ratio.
	var nu, quantile, tailMean float64
	for low, high := 1/bounds.Upper, 1/bounds.Lower; high-low > 1e-6; {
		nu = 2 / (low + high)
		z, _ := dist.StudentT.New([]float64{nu}) // nu is within the family's bounds
		quantile = z.Quantile(x.alpha)
		tailMean = z.TailMean(x.alpha)
		if quantile/tailMean > ratio {
			low = 1 / nu
		} else {
			high = 1 / nu
		}
	}
	variance := 1 + (nu-1)/(nu-2)*quantile*tailMean - tailMean*tailMean // of its tail
	excess := quantile - tailMean
	shape := (1 - excess*excess/variance) / 2
	return math.Copysign(max(math.Abs(shape), 1e-6), shape)
}
