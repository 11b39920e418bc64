package backtest

import (
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/risk/breach"
	"github.com/riskd/riskd/pkg/fault"
)

// Attribution is FRTB's P&L attribution test of Series.RiskTheoreticalPnL against Series.Outcomes.
type Attribution struct {
	// Days counts those of the last 250 that have both P&Ls, and MissingDays lists the others.
	Days        int   `json:"days"`
	MissingDays []int `json:"missing_days,omitempty"`
	// Spearman is the correlation of the ranks.
	Spearman float64 `json:"spearman"`
	// KolmogorovSmirnov is the largest gap between the two empirical distributions.
	KolmogorovSmirnov float64 `json:"kolmogorov_smirnov"`
	Zone              Zone    `json:"zone"`
}

// attribution runs the test on the last year.
func (s *Series) attribution() (*Attribution, error) {
	if len(s.RiskTheoreticalPnL) == 0 {
		return nil, fault.Errorf(NotGiven, "", "it needs the risk-theoretical P&L")
	}
	if err := s.needOneDay(); err != nil {
		return nil, err
	}
	a := &Attribution{}
	var x, y []float64
	for t := max(0, len(s.Outcomes)-breach.Year); t < len(s.Outcomes); t++ {
		if s.Outcomes.has(t) && s.RiskTheoreticalPnL.has(t) {
			x = append(x, s.Outcomes[t])
			y = append(y, s.RiskTheoreticalPnL[t])
		} else {
			a.MissingDays = append(a.MissingDays, t)
		}
	}
	a.Days = len(x)
	if a.Days < 3 {
		return nil, fault.Errorf(fault.TooFewObservations, "",
			"it needs 3 days with both P&Ls, and there are %d", a.Days)
	}
	sortedX := slices.Sorted(slices.Values(x))
	sortedY := slices.Sorted(slices.Values(y))
	if sortedX[0] == sortedX[a.Days-1] || sortedY[0] == sortedY[a.Days-1] {
		return nil, fault.Errorf(fault.ConstantSeries, "",
			"one P&L is the same on all days, so it has no ranks to correlate")
	}
	a.Spearman = stat.Correlation(ranks(x, sortedX), ranks(y, sortedY), nil)
	widest := 0 // in whole days, so that rounding cannot move a gap across the limit of a zone
	for _, v := range slices.Concat(x, y) {
		gap := countUpTo(sortedX, v) - countUpTo(sortedY, v)
		widest = max(widest, gap, -gap)
	}
	a.KolmogorovSmirnov = float64(widest) / float64(a.Days)
	a.Zone = attributionZone(a.Spearman, a.KolmogorovSmirnov)
	return a, nil
}

// attributionZone applies FRTB's thresholds.
func attributionZone(spearman, distance float64) Zone {
	switch {
	case spearman < 0.70 || distance > 0.12:
		return Red
	case spearman > 0.80 && distance < 0.09:
		return Green
	}
	return Amber
}

// ranks returns the rank of each value, from 1. Equal values get the mean of their ranks.
func ranks(values, sorted []float64) []float64 {
	all := make([]float64, len(values))
	for i, v := range values {
		all[i] = float64(sort.SearchFloat64s(sorted, v)+1+countUpTo(sorted, v)) / 2
	}
	return all
}

// countUpTo counts the values that are v or less.
func countUpTo(sorted []float64, v float64) int {
	return sort.Search(len(sorted), func(i int) bool { return sorted[i] > v })
}
