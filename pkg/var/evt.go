package valueatrisk

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/order"
	"github.com/riskd/riskd/internal/num/tail"
	"github.com/riskd/riskd/pkg/fault"
)

// Tail is a generalized Pareto distribution fitted to the standardized losses x of one side: −z if long, and z
// if short. Among the x above Threshold, P(x > Threshold + y) = (1 + Shape·y/Scale)^(−1/Shape).
type Tail struct {
	Side Side
	// Threshold and Scale are in standard deviations.
	Threshold float64
	// Exceedances counts the x above Threshold.
	Exceedances  int
	Shape, Scale float64
}

// A tail of fewer points is refused, or earns a warning.
const (
	leastExceedances  = 10
	enoughExceedances = 50
)

// extremeValue is the formula of EVT: the side's fitted tail, which must reach every confidence.
//
// See McNeil and Frey (2000), "Estimation of tail-related risk measures for heteroscedastic financial time series:
// an extreme value approach", Journal of Empirical Finance 7.
func (c *calculation) extremeValue(ctx context.Context, z []float64) (lossDistribution, error) {
	x, err := c.fitTail(ctx, z, c.Side)
	if err != nil {
		return nil, err
	}
	for i, level := range c.Confidence {
		if tail.Weight(len(z), level) > float64(x.Exceedances) {
			return nil, fault.ErrorAt(BelowThreshold, confidencePath(i),
				"%v lies outside the fitted tail, which holds %d of %d residuals and so begins at %.4g. "+
					"Raise tail_fraction, or use filtered_historical", level, x.Exceedances, len(z), 1-x.share)
		}
	}
	return x, nil
}

// extremeValueScenarios simulates one series with resampled residuals, of which those in a tail are drawn anew.
func (s *series) extremeValueScenarios(ctx context.Context) ([]float64, error) {
	z, err := s.residuals(ctx)
	if err != nil {
		return nil, err
	}
	own, other, err := s.fitTails(ctx, z)
	if err != nil {
		return nil, err
	}
	s.warnOfUnboundedMean(s.model, s.Side, own, other)
	if s.Side == Short {
		return s.simulate(ctx, resampleWithTails(z, other, own))
	}
	return s.simulate(ctx, resampleWithTails(z, own, other))
}

// resampleWithTails returns a source of innovations that takes residuals at random, and redraws those in a tail.
func resampleWithTails(z []float64, lower, upper paretoTail) func(*rand.Rand, []float64) {
	return func(rng *rand.Rand, draws []float64) {
		for i := range draws {
			draws[i] = redraw(rng, z[rng.IntN(len(z))], &lower, &upper)
		}
	}
}

// redraw replaces a residual that lies in a tail by a draw from that tail's distribution.
func redraw(rng *rand.Rand, z float64, lower, upper *paretoTail) float64 {
	switch {
	case -z > lower.Threshold:
		return -lower.level(rng.ExpFloat64())
	case z > upper.Threshold:
		return upper.level(rng.ExpFloat64())
	}
	return z
}

// extremeValueSampler draws whole days of decorrelated residuals, but moves each along the portfolio's own
// direction until its standardized return is that day's, or in a tail a draw from the fitted distribution.
func (v *valuation) extremeValueSampler(ctx context.Context) (sampler, error) {
	m := v.market
	standardized, err := v.standardized(ctx, []variant{{weights: func() []float64 { return v.weights }}})
	if err != nil {
		return nil, err
	}
	z := standardized[0]
	lower, upper, err := v.fitTails(ctx, z)
	if err != nil {
		return nil, err
	}
	v.warnOfUnboundedMeans(lower, upper)
	v.warnOfUnboundedMeans(upper, lower)
	root, err := cholesky(m.next.Covariance, m.model.Order)
	if err != nil {
		return nil, err
	}
	// The unit vector L′w/‖L′w‖, in the model's order, and each day's reach along it.
	direction := make([]float64, len(m.assets))
	along := make([]float64, len(z))
	for k, i := range m.model.Order {
		held := slices.Index(v.places, i)
		if held >= 0 {
			kernel.Mix(direction, 1, direction, v.weights[held], root.Row(k))
		}
	}
	floats.Scale(1/math.Sqrt(kernel.Dot(direction, direction)), direction)
	for k, i := range m.model.Order {
		kernel.Mix(along, 1, along, direction[k], m.decorrelated[i])
	}
	return func(rng *rand.Rand, u [][]float64) {
		moves := make([]float64, len(u[0]))
		for path, day := range m.decorrelated.Resample(rng, u) {
			moves[path] = redraw(rng, z[day], &lower, &upper) - along[day]
		}
		for k, i := range m.model.Order {
			kernel.Mix(u[i], 1, u[i], direction[k], moves)
		}
	}, nil
}

// fitTails fits the tail of the holding's side, and then that of the other.
func (c *calculation) fitTails(ctx context.Context, z []float64) (own, other paretoTail, err error) {
	own, err = c.fitTail(ctx, z, c.Side)
	if err != nil {
		return own, other, err
	}
	other, err = c.fitTail(ctx, z, c.Side.opposite())
	return own, other, err
}

// fitTail fits one side's largest standardized losses, and reports the fit.
func (c *calculation) fitTail(ctx context.Context, z []float64, side Side) (paretoTail, error) {
	x := floats.ScaleTo(make([]float64, len(z)), side.lossSign(), z)
	k := max(0, len(x)-order.Rank(len(x), c.TailFraction)-1)
	order.Select(x, k)
	threshold := x[k]
	// A tie with the threshold is no exceedance: an excess of zero would make the likelihood unbounded.
	excesses := slices.DeleteFunc(x[k+1:], func(loss float64) bool { return loss == threshold })
	floats.AddConst(-threshold, excesses)
	if len(excesses) < leastExceedances {
		return paretoTail{}, fault.Errorf(fault.TooFewObservations, "tail_fraction",
			"leaves %d of %d residuals in the %s side's tail, and a fit needs %d. Raise it, or use a longer history",
			len(excesses), len(z), side, leastExceedances)
	}
	shape, scale, err := fitPareto(ctx, excesses)
	if err != nil {
		return paretoTail{}, err
	}
	if shape >= 1 {
		return paretoTail{}, fault.Errorf(InfiniteCVaR, "method",
			"the %s side's tail has a fitted shape of %.3g, and from 1 up it has no mean. "+
				"Check the data for outliers, raise tail_fraction, or use filtered_historical", side, shape)
	}
	fit := Tail{Side: side, Threshold: threshold, Exceedances: len(excesses), Shape: shape, Scale: scale}
	c.report.Tails = append(c.report.Tails, fit)
	c.warnOfTail(fit)
	return paretoTail{fit, float64(len(excesses)) / float64(len(z))}, nil
}

// warnOfTail warns of a fit to few points, and of a shape that returns seldom have.
func (c *calculation) warnOfTail(t Tail) {
	if t.Exceedances < enoughExceedances {
		c.warn(FewTailPoints, "the %s side's tail was fitted to only %d residuals, so its shape is rough. "+
			"Raise tail_fraction or use a longer history, to have %d", t.Side, t.Exceedances, enoughExceedances)
	}
	switch {
	case t.Shape >= 0.5:
		c.warn(DoubtfulTail,
			"the %s side's tail has a shape of %.3g, and so no variance, though the model gives z a variance of 1. "+
				"Check the data for outliers", t.Side, t.Shape)
	case t.Shape <= -0.5:
		c.warn(DoubtfulTail, "the %s side's tail has a shape of %.3g: it ends close to the largest loss seen, "+
			"and may understate the risk", t.Side, t.Shape)
	}
}
