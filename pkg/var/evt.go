package valueatrisk

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/riskd/riskd/internal/num/order"
	"github.com/riskd/riskd/pkg/fault"
)

// Tail is a generalized Pareto law fitted to the standardized losses x of one side: −z if long,
// and z if short. Among the x above Threshold, P(x > Threshold + y) = (1 + Shape·y/Scale)^(−1/Shape).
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

func (j *job) extremeValue(ctx context.Context) error {
	z, err := j.residuals(ctx)
	if err != nil {
		return err
	}
	if !j.simulated() {
		x, err := j.tailLaw(ctx, z)
		if err != nil {
			return err
		}
		return j.fromLaw(ctx, x)
	}
	own, other, err := j.fitTails(ctx, z)
	if err != nil {
		return err
	}
	j.warnOfUnboundedMean(own, other)
	if j.Side == Short {
		own, other = other, own
	}
	return j.simulate(ctx, resampleWithTails(z, own, other))
}

// tailLaw fits the side's tail, which must reach every confidence.
func (j *job) tailLaw(ctx context.Context, z []float64) (lossLaw, error) {
	tail, err := j.fitTail(ctx, z, j.Side)
	if err != nil {
		return nil, err
	}
	for i, c := range j.Confidence {
		if tailWeight(len(z), c) > float64(tail.Exceedances) {
			return nil, fault.Errorf(BelowThreshold, confidenceField(i),
				"%v lies outside the fitted tail, which holds %d of %d residuals and so begins at %.4g. "+
					"Raise tail_fraction, or use filtered_historical", c, tail.Exceedances, len(z), 1-tail.share)
		}
	}
	return tail, nil
}

func (j *job) fitTails(ctx context.Context, z []float64) (own, other paretoTail, err error) {
	if own, err = j.fitTail(ctx, z, j.Side); err == nil {
		other, err = j.fitTail(ctx, z, j.Side.opposite())
	}
	return own, other, err
}

func resampleWithTails(z []float64, lower, upper paretoTail) func(*rand.Rand, []float64) {
	return func(rng *rand.Rand, draws []float64) {
		for i := range draws {
			draws[i] = redraw(rng, z[rng.IntN(len(z))], &lower, &upper)
		}
	}
}

// redraw replaces a residual that lies in a tail by a draw from that tail's law.
func redraw(rng *rand.Rand, z float64, lower, upper *paretoTail) float64 {
	switch {
	case -z > lower.Threshold:
		return -lower.level(rng.ExpFloat64())
	case z > upper.Threshold:
		return upper.level(rng.ExpFloat64())
	}
	return z
}

// fitTail fits one side's largest losses, and reports the fit.
func (j *job) fitTail(ctx context.Context, z []float64, side Side) (paretoTail, error) {
	x := make([]float64, len(z))
	for i := range x {
		x[i] = side.sign() * z[i]
	}
	k := max(0, len(x)-order.Rank(len(x), j.TailFraction)-1)
	order.Select(x, k)
	threshold := x[k]
	// A tie with the threshold is no exceedance: an excess of zero would make the likelihood unbounded.
	excesses := slices.DeleteFunc(x[k+1:], func(loss float64) bool { return loss == threshold })
	for i := range excesses {
		excesses[i] -= threshold
	}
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
	tail := Tail{Side: side, Threshold: threshold, Exceedances: len(excesses), Shape: shape, Scale: scale}
	j.report.Tails = append(j.report.Tails, tail)
	j.warnOfTail(tail)
	return paretoTail{tail, float64(len(excesses)) / float64(len(z))}, nil
}

// paretoTail is the lossLaw of a Tail that holds the given share of the probability.
type paretoTail struct {
	Tail
	share float64
}

// level returns what a loss in the tail exceeds with probability exp(−depth).
func (t paretoTail) level(depth float64) float64 {
	if t.Shape == 0 {
		return t.Threshold + t.Scale*depth
	}
	return t.Threshold + t.Scale*math.Expm1(t.Shape*depth)/t.Shape
}

func (t paretoTail) exceeded(p float64) float64 { return t.level(math.Log(t.share / p)) }

func (t paretoTail) meanBeyond(p float64) float64 {
	return (t.exceeded(p) + t.Scale - t.Shape*t.Threshold) / (1 - t.Shape)
}

func (t paretoTail) fallsFasterThan(rate float64) bool {
	return t.Shape < 0 || t.Shape == 0 && rate*t.Scale < 1
}
