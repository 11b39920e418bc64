package backtest

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"

	"github.com/riskd/riskd/internal/num/order"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
)

// acerbiSzekely holds both of Acerbi and Székely's tests, which share their simulated histories.
type acerbiSzekely struct {
	*sample
	err    error
	z1, z2 float64
	// below1 and below2 count the histories with a statistic as low or lower. Only those
	// withBreach have a Z1.
	below1, below2, withBreach, simulations int
}

// acerbiSzekely simulates histories in which each day is a breach with chance α, and its loss then
// exceeds the VaR by a generalized Pareto amount with mean CVaR − VaR.
func (x *sample) acerbiSzekely(ctx context.Context, simulations int, rng *rand.Rand) acerbiSzekely {
	a := acerbiSzekely{sample: x, simulations: simulations}
	a.err = cmp.Or(needPositive("CVaR", x.CVaR, x.days), x.needDays(1))
	if a.err != nil {
		return a
	}
	days, total := float64(len(x.days)), 0.0
	for _, t := range x.breaches {
		total += x.Outcomes[t] / x.CVaR[t]
	}
	a.z1, a.z2 = total/float64(len(x.breaches))+1, total/(days*x.alpha)+1

	floor := make([]float64, len(x.days))
	for i, t := range x.days {
		floor[i] = x.VaR[t] / x.CVaR[t]
	}
	draws := newBreachDraws(rng, x.alpha, x.tailShape())
	for range simulations {
		if ctx.Err() != nil {
			break
		}
		sum, breaches := draws.history(floor)
		a.below2 += indicator(sum <= total)
		if breaches > 0 {
			a.withBreach++
			a.below1 += indicator(sum/float64(breaches)+1 <= a.z1)
		}
	}
	return a
}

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

func (a acerbiSzekely) second() (*Test, error) {
	if a.err != nil {
		return nil, a.err
	}
	test := simulated(a.z2, a.below2, a.simulations)
	switch {
	case len(a.days) != year || !sameLevel(a.Confidence, 0.975):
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
	variance, excess := 1+(nu-1)/(nu-2)*quantile*tailMean-tailMean*tailMean, quantile-tailMean
	shape := (1 - excess*excess/variance) / 2
	return math.Copysign(max(math.Abs(shape), 1e-6), shape)
}
