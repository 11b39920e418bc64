package regulatory

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory/basel25"
	"github.com/riskd/riskd/internal/regulatory/frtb"
	"github.com/riskd/riskd/pkg/fault"
)

// Basis says which measure capital, backtests and limits rest on.
type Basis string

// The bases. These words are stored.
const (
	Larger         Basis = "larger"
	ModelOnly      Basis = "model"
	HistoricalOnly Basis = "historical"
)

// choose returns the figure that the basis calls for, which is NaN if one that it needs is.
func (b Basis) choose(model, historical float64) float64 {
	switch b {
	case ModelOnly:
		return model
	case HistoricalOnly:
		return historical
	default:
		return max(model, historical)
	}
}

// Settings apply to all portfolios. The zero value is the usual choice.
type Settings struct {
	// Basis defaults to Larger.
	Basis Basis `json:"basis,omitzero"`
	// Window is the days of the historical VaR, from 250 to MaxWindow. The default is 250.
	Window int `json:"window,omitzero"`
	// RefitEvery is the days between the fits behind recomputed history, from 20 to 250. The default is 250.
	RefitEvery int `json:"refit_every,omitzero"`
	// Paths, from 1,000, and Seed serve the model's 10-day and 20-day figures. Paths defaults to 10,000.
	Paths int    `json:"paths,omitzero"`
	Seed  uint64 `json:"seed"`
	// Multiplier is that of a green backtest: from 3, the default, to 10. A supervisor may raise it.
	Multiplier float64 `json:"multiplier,omitzero"`
	// StressPeriod serves the portfolios that have none of their own. Without either, one is found.
	StressPeriod *Period `json:"stress_period,omitzero"`
	// Horizons give the liquidity horizon, by class, of positions that have none. The default is 10.
	Horizons map[portfolio.Class]int `json:"liquidity_horizons,omitempty"`
	// AllowStale accepts data that end before the as-of date, with a warning.
	AllowStale bool `json:"allow_stale,omitzero"`
}

// withDefaults checks the settings, and returns them with every default filled in and each class as it is reported.
func (s Settings) withDefaults() (_ Settings, err error) {
	s.Basis = cmp.Or(s.Basis, Larger)
	s.Window = cmp.Or(s.Window, Year)
	s.RefitEvery = cmp.Or(s.RefitEvery, Year)
	s.Paths = cmp.Or(s.Paths, 10_000)
	s.Multiplier = cmp.Or(s.Multiplier, basel25.LeastMultiplier)
	if s.Basis != Larger && s.Basis != ModelOnly && s.Basis != HistoricalOnly {
		return s, fault.Errorf(fault.InvalidValue, "basis", "%.40q is none of %q, %q and %q",
			s.Basis, Larger, ModelOnly, HistoricalOnly)
	}
	s.Horizons, err = readHorizons(s.Horizons)
	return s, cmp.Or(
		err,
		checkRange("window", s.Window, Year, MaxWindow),
		checkRange("refit_every", s.RefitEvery, 20, Year),
		checkRange("paths", s.Paths, 1000, 1_000_000),
		checkRange("multiplier", s.Multiplier, basel25.LeastMultiplier, 10),
	)
}

// readHorizons returns the liquidity horizons by reported class. Two spellings of a class must agree.
func readHorizons(given map[portfolio.Class]int) (map[portfolio.Class]int, error) {
	horizons := map[portfolio.Class]int{}
	for _, spelling := range slices.Sorted(maps.Keys(given)) {
		at := fault.PathOf("liquidity_horizons").Member(fmt.Sprintf("%.40s", spelling))
		class, days := spelling.Reported(), given[spelling]
		if err := checkHorizon("", days); err != nil {
			return nil, faults.Nest(err, at)
		}
		if other, ok := horizons[class]; ok && other != days {
			return nil, fault.ErrorAt(fault.InvalidValue, at, "the class %.40s has two horizons", class)
		}
		horizons[class] = days
	}
	return horizons, nil
}

// checkHorizon refuses days that are no liquidity horizon.
func checkHorizon(field string, days int) error {
	if !slices.Contains(frtb.Horizons[:], days) {
		return fault.Errorf(fault.InvalidValue, field,
			"%d is none of the liquidity horizons 10, 20, 40, 60 and 120", days)
	}
	return nil
}

// checkRange refuses a value outside a range that includes its ends, and NaN.
func checkRange[T int | float64](field string, value, least, most T) error {
	if value >= least && value <= most {
		return nil
	}
	return fault.Errorf(fault.InvalidValue, field, "%v is not from %v to %v", value, least, most)
}
