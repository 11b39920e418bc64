package valueatrisk

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/fault"
)

// A pass over the scenarios keeps at most maxHeld numbers. What does not fit is left to further
// passes over the same seed.
const (
	maxHeld   = 25_000_000
	maxPasses = 10
)

// series is a weighted sum of the assets' returns, wanted in every scenario.
type series struct {
	// members are places in valuation.names. A series without weights is its one member's return.
	members []int
	weights []float64
	// part is nil for the whole portfolio, before or after a trade.
	part *part
	// returns are by view and scenario.
	returns [][]float64
}

// fromScenarios serves the methods that rank equally likely losses.
func (v *valuation) fromScenarios(ctx context.Context) error {
	list, wholes := v.seriesWanted()
	n := v.Paths
	viewCount := v.market.viewCount()
	if v.market.table != nil {
		n = len(v.market.table[0][0])
	}
	size := max(wholes, v.market.room/(n*viewCount))
	if err := checkPasses(len(list), wholes, n, v.market.room/viewCount); err != nil && v.market.table == nil {
		return err
	}
	draw, err := v.drawer(ctx)
	if err != nil {
		return err
	}
	var a *attribution
	store := &rowStore{length: n}
	for chunk := range slices.Chunk(list, size) {
		if err := v.evaluate(ctx, draw, chunk, store); err != nil {
			return err
		}
		if a == nil {
			if a, err = v.rankWholes(chunk[:wholes]); err != nil {
				return err
			}
			chunk = chunk[wholes:]
		}
		if err := parallel.Ranges(ctx, v.Runner, len(chunk), 16, func(ctx context.Context, from, to int) (err error) {
			scratch := make([]float64, n)
			for i := from; i < to && err == nil; i++ {
				err = a.measure(ctx, chunk[i], scratch)
			}
			return err
		}); err != nil {
			return err
		}
	}
	return nil
}

// seriesWanted lists the whole portfolio, the whole after a trade, and the parts.
func (v *valuation) seriesWanted() (list []series, wholes int) {
	all := make([]int, len(v.names))
	for k := range all {
		all[k] = k
	}
	list = append(list, series{members: all, weights: v.weights})
	if v.traded != nil {
		list = append(list, series{members: all, weights: v.traded})
	}
	wholes = len(list)
	for k := range v.parts {
		switch p := &v.parts[k]; {
		case k < len(v.names):
			list = append(list, series{members: p.members, part: p})
		case v.isHeld(*p) && (v.StandAlone || v.Incremental):
			list = append(list, series{members: p.members, weights: v.weights, part: p})
		}
	}
	return list, wholes
}

// checkPasses takes the count of all series, that of the whole portfolios among them, and the numbers that a pass
// can keep.
func checkPasses(all, wholes, paths, room int) error {
	if all > maxPasses*max(wholes, room/paths) {
		return fault.Errorf(fault.LimitExceeded, "paths",
			"the contributions of %d holdings and classes allow %d paths, not %d",
			all-wholes, room/((all+maxPasses-1)/maxPasses), paths)
	}
	return nil
}

func (v *valuation) drawer(ctx context.Context) (drawer, error) {
	switch v.Method {
	case EVT:
		return v.tailDrawer(ctx)
	case MonteCarlo:
		v.warnOfUnboundedMeans(v.market.innovation, v.market.innovation)
		return nil, nil
	default:
		return v.market.resampler(), nil
	}
}

// warnOfUnboundedMeans judges each holding as if it stood alone.
func (v *valuation) warnOfUnboundedMeans(own, other lossLaw) {
	one := job{Request: v.Request, report: v.report}
	one.ExactRevaluation = v.market.exact
	for k, i := range v.places {
		one.model = v.market.model.Margins[i]
		one.Side = sideOf(v.weights[k])
		if v.weights[k] != 0 {
			one.warnOfUnboundedMean(own, other)
		}
	}
}

// rowStore lends rows of zeros, and takes them all back for the next pass.
type rowStore struct {
	length, lent int
	rows         [][]float64
}

func (s *rowStore) lend() []float64 {
	s.lent++
	if s.lent > len(s.rows) {
		s.rows = append(s.rows, make([]float64, s.length))
	} else {
		clear(s.rows[s.lent-1])
	}
	return s.rows[s.lent-1]
}

// evaluate fills in the returns of each series in one pass.
func (v *valuation) evaluate(ctx context.Context, draw drawer, list []series, store *rowStore) error {
	m := v.market
	store.lent = 0
	var summed []*series
	for i := range list {
		s := &list[i]
		inPlace := m.table != nil && s.weights == nil
		for view := range m.viewCount() {
			if inPlace {
				s.returns = append(s.returns, m.table[view][v.places[s.members[0]]])
			} else {
				s.returns = append(s.returns, store.lend())
			}
		}
		if !inPlace {
			summed = append(summed, s)
		}
	}
	var ruined atomic.Int64
	visit := func(first int, block views) {
		for _, s := range summed {
			s.add(first, block, v.places)
		}
		if v.compounds() && list[0].part == nil {
			ruined.Add(v.countRuined(block[0]))
		}
	}
	if m.table != nil {
		visit(0, m.table)
	} else {
		warnings, err := m.simulate(ctx, draw, visit)
		if err != nil {
			return err
		}
		v.adopt(warnings, "")
	}
	v.warnOfRuin(int(ruined.Load()), store.length)
	return ctx.Err()
}

func (s *series) add(first int, block views, places []int) {
	for view, rows := range block {
		sum := s.returns[view][first:][:len(rows[0])]
		for _, k := range s.members {
			if s.weights == nil {
				copy(sum, rows[places[k]])
			} else if s.weights[k] != 0 {
				kernel.Mix(sum, 1, sum, s.weights[k], rows[places[k]])
			}
		}
	}
}

// countRuined counts the scenarios in which some asset in use loses all its worth.
func (v *valuation) countRuined(rows [][]float64) (total int64) {
	ruined := make([]bool, len(rows[0]))
	floor := -v.Units.whole()
	for _, i := range v.places {
		for s, r := range rows[i] {
			if r <= floor && !ruined[s] {
				ruined[s] = true
				total++
			}
		}
	}
	return total
}

// rankWholes fills in the results, and those after a trade.
func (v *valuation) rankWholes(wholes []series) (*attribution, error) {
	a := &attribution{valuation: v}
	for _, returns := range wholes[0].returns {
		if v.breaksDown() {
			a.losses = append(a.losses, toLosses(slices.Clone(returns)))
		}
	}
	if err := v.fromViews(wholes[0].returns); err != nil {
		return nil, err
	}
	for _, losses := range a.losses {
		if v.Components {
			a.tails = append(a.tails, newLossTail(losses, v.Confidence))
		}
	}
	if len(wholes) == 1 {
		return a, nil
	}
	after := v.newJob(nil)
	err := after.fromViews(wholes[1].returns)
	for _, r := range after.report.Results {
		v.after = append(v.after, r.Figures)
	}
	return a, err
}

// fromViews fills in the results from a portfolio's returns, which it overwrites.
func (j *job) fromViews(returns [][]float64) error {
	if err := j.fromLosses(toLosses(returns[0])); err != nil || len(returns) == 1 {
		return err
	}
	exact := j.newJob(nil)
	err := exact.fromLosses(toLosses(returns[1]))
	for i, e := range exact.report.Results {
		r := &j.report.Results[i]
		r.VaRAmount, r.CVaRAmount = e.VaRAmount, e.CVaRAmount
		if e.StdErrors != nil {
			r.StdErrors.VaRAmount, r.StdErrors.CVaRAmount = e.StdErrors.VaRAmount, e.StdErrors.CVaRAmount
		}
	}
	return err
}

// toLosses changes the sign of each return in place.
func toLosses(returns []float64) []float64 {
	for i, r := range returns {
		returns[i] = 0 - r // never −0
	}
	return returns
}
