package covariance

import (
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
)

// Subset returns a model that gives the named assets the same forecasts and the same distribution
// of paths as m does, at less cost. Under scalar coefficients and a mean for each asset it has
// those assets alone, in the order given, and no LogLik. Otherwise they depend on the others, and
// it is m itself.
func (m *Model) Subset(assets []string) (*Model, error) {
	c, err := m.check()
	if err != nil {
		return nil, err
	}
	places, err := m.locate(assets)
	if err != nil {
		return nil, err
	}
	if !c.Separable || m.VectorAR != nil || slices.Equal(assets, m.Assets) {
		return m, nil
	}
	sub := *m
	sub.Assets = lists.Pick(m.Assets, places)
	sub.Margins = lists.Pick(m.Margins, places)
	sub.Order = subOrder(m.Order, places)
	sub.LogLik = nil
	sub.Targets = Numbers(restrict(m.Targets, c.n, places))
	sub.State = Numbers(restrict(m.State, c.n, places))
	sub.Spec.Margins = slices.DeleteFunc(slices.Clone(m.Spec.Margins), func(own Margin) bool {
		return !slices.Contains(assets, own.Asset)
	})
	sub.Warnings = append(m.jointWarnings(), sub.marginWarnings()...)
	return &sub, nil
}

// subOrder returns the order of the assets at the given places among themselves.
func subOrder(order, places []int) []int {
	rank := make([]int, len(order))
	for k, i := range order {
		rank[i] = k
	}
	sub := lists.Range(len(places))
	slices.SortFunc(sub, func(a, b int) int { return rank[places[a]] - rank[places[b]] })
	return sub
}
