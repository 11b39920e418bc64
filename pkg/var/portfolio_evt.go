package valueatrisk

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/riskd/riskd/internal/num/kernel"
)

// tailDrawer draws whole days too, but moves each along the portfolio's own direction until its
// standardized return is that day's, or in a tail a draw from the fitted law.
func (v *valuation) tailDrawer(ctx context.Context) (drawer, error) {
	m := v.market
	z, err := v.standardized(ctx, []variant{{weights: func() []float64 { return v.weights }}})
	if err != nil {
		return nil, err
	}
	lower, upper, err := v.fitTails(ctx, z[0])
	if err != nil {
		return nil, err
	}
	v.warnOfUnboundedMeans(lower, upper)
	v.warnOfUnboundedMeans(upper, lower)
	root, err := factor(m.next.Covariance, m.model.Order)
	if err != nil {
		return nil, err
	}
	// The unit vector L′w/‖L′w‖, in the model's order, and each day's reach along it.
	direction := make([]float64, len(m.assets))
	along := make([]float64, len(z[0]))
	for k, i := range m.model.Order {
		if held := slices.Index(v.places, i); held >= 0 {
			kernel.Mix(direction, 1, direction, v.weights[held], root.Row(k))
		}
	}
	kernel.Mix(direction, 1/math.Sqrt(kernel.Dot(direction, direction)), direction, 0, direction)
	for k, i := range m.model.Order {
		kernel.Mix(along, 1, along, direction[k], m.decorrelated[i])
	}
	return func(rng *rand.Rand, u [][]float64) {
		moves := make([]float64, len(u[0]))
		for p, t := range m.drawDays(rng, u) {
			moves[p] = redraw(rng, z[0][t], &lower, &upper) - along[t]
		}
		for k, i := range m.model.Order {
			kernel.Mix(u[i], 1, u[i], direction[k], moves)
		}
	}, nil
}
