package valueatrisk

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/order"
	"github.com/riskd/riskd/pkg/fault"
)

// attribution measures the parts of a portfolio against its scenarios.
type attribution struct {
	*valuation
	// losses are those of the whole, and tails the worst of them, each by view.
	losses [][]float64
	tails  []lossTail
}

// measure fills in the figures of one part. scratch has room for the scenarios.
func (a *attribution) measure(ctx context.Context, s series, scratch []float64) error {
	weight := 1.0
	if k := s.members[0]; s.weights == nil {
		weight = a.weights[k]
		if a.Components {
			a.marginals[k] = a.byView(func(view int) []Figures {
				return a.tails[view].slopes(s.returns[view], scratch)
			})
		}
		if slices.ContainsFunc(a.marginals[k], func(f Figures) bool { return !f.finite() }) {
			return fault.Errorf(fault.NumericalFailure, "horizon",
				"a return of %s overflows: check the units, or use a shorter horizon", s.part.name)
		}
	}
	if !a.isHeld(*s.part) {
		return nil
	}
	// riskOf ranks whole × the portfolio's loss + own × the part's.
	riskOf := func(whole, own float64) []Figures {
		return a.byView(func(view int) []Figures {
			kernel.Mix(scratch, whole, a.losses[view], -own*weight, s.returns[view])
			ranked := rankScenarios(scratch, a.Confidence)
			figures := make([]Figures, len(a.Confidence))
			for i, c := range a.Confidence {
				figures[i].VaR, figures[i].CVaR = ranked.risk(c)
			}
			return figures
		})
	}
	if a.StandAlone {
		s.part.alone = riskOf(0, 1)
	}
	if a.Incremental {
		s.part.without = riskOf(1, -1)
	}
	return ctx.Err()
}

// byView takes VaR and CVaR from the first view, and the amounts from the last.
func (a *attribution) byView(of func(view int) []Figures) []Figures {
	figures := of(0)
	priced := figures
	if len(a.losses) > 1 {
		priced = of(1)
	}
	for i, f := range priced {
		figures[i].VaRAmount, figures[i].CVaRAmount = a.amount(f.VaR), a.amount(f.CVaR)
	}
	return figures
}

// lossTail holds the scenarios that the slopes of VaR and CVaR rest on, by rising loss.
type lossTail struct {
	scenarios []int
	losses    []float64
	levels    []tailLevel
}

// tailLevel has the places in a lossTail that serve one confidence. Ranges leave out their ends.
type tailLevel struct {
	atRisk float64
	// The band around the VaR, whose losses less the VaR have this mean and sum of squares about it.
	from, to      int
	mean, squares float64
	// The ties equal the VaR. They share what the scenarios beyond them leave of weight, n·(1 − c).
	firstTie, beyond int
	weight           float64
}

// regressionBand returns the ranks either side of the VaR's over which the slopes are estimated.
// It widens more slowly than the tail, so that both noise and bias vanish as n grows.
func regressionBand(n int, c float64) (from, to int) {
	rank := order.Rank(n, c)
	reach := int(math.Round(math.Pow(tailWeight(n, c), 0.8)))
	return max(1, rank-reach), min(n, rank+reach)
}

func newLossTail(losses, confidence []float64) (t lossTail) {
	n := len(losses)
	lowest := n
	for _, c := range confidence {
		from, _ := regressionBand(n, c)
		lowest = min(lowest, from)
	}
	ranked := slices.Clone(losses)
	order.Select(ranked, lowest-1)
	for s, loss := range losses {
		if loss >= ranked[lowest-1] {
			t.scenarios = append(t.scenarios, s)
		}
	}
	slices.SortFunc(t.scenarios, func(a, b int) int { return cmp.Or(cmp.Compare(losses[a], losses[b]), a-b) })
	t.losses = lists.Pick(losses, t.scenarios)

	at := func(rank int) float64 { return t.losses[len(t.losses)-1-(n-rank)] }
	first := func(loss float64) int { return sort.SearchFloat64s(t.losses, loss) }
	past := func(loss float64) int { return first(math.Nextafter(loss, math.Inf(1))) }
	for _, c := range confidence {
		from, to := regressionBand(n, c)
		l := tailLevel{atRisk: at(order.Rank(n, c)), from: first(at(from)), to: past(at(to)), weight: tailWeight(n, c)}
		l.firstTie, l.beyond = first(l.atRisk), past(l.atRisk)
		band := t.losses[l.from:l.to]
		for _, loss := range band {
			l.mean += (loss - l.atRisk) / float64(len(band))
		}
		for _, loss := range band {
			l.squares += (loss - l.atRisk - l.mean) * (loss - l.atRisk - l.mean)
		}
		t.levels = append(t.levels, l)
	}
	return t
}

// slopes returns those of VaR and CVaR in the weight of an asset with the given returns: its mean
// loss at the VaR, read off a least-squares line through the band, and its mean loss beyond it.
// Both are linear in the returns and exact for the portfolio's own, so components sum to the total.
func (t lossTail) slopes(returns, scratch []float64) []Figures {
	own := scratch[:len(t.scenarios)]
	figures := make([]Figures, len(t.levels))
	for k, s := range t.scenarios {
		own[k] = -returns[s]
	}
	for i, l := range t.levels {
		var products float64
		for k := l.from; k < l.to; k++ {
			products += (t.losses[k] - l.atRisk - l.mean) * own[k]
		}
		figures[i].VaR = floats.Sum(own[l.from:l.to]) / float64(l.to-l.from)
		if l.squares > 0 {
			figures[i].VaR -= l.mean * products / l.squares
		}
		ties, worse := own[l.firstTie:l.beyond], own[l.beyond:]
		figures[i].CVaR = (floats.Sum(worse) + (l.weight-float64(len(worse)))*floats.Sum(ties)/float64(len(ties))) /
			l.weight
	}
	return figures
}
