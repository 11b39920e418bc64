package service

import (
	"cmp"
	"slices"

	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

// footprint estimates the live memory of a computation from above, in bytes. The factors in this
// file are set from measured peaks, and the tests of internal/handlers hold them to those.
type footprint struct {
	// need lasts while it runs.
	need memory.Need
	// leaves is what then stays until the request is answered.
	leaves int64
}

// inJob is the need where no request holds what is left.
func (f footprint) inJob() memory.Need { return f.need.Plus(shared(f.leaves)) }

// decodedPerByte is the memory of a stored document, with its decoded form and the answer made from that.
const decodedPerByte = 4

// shownPerFit is the memory of one series' fit or tests in an answer.
const shownPerFit = 8 << 10

// product multiplies counts that may not have been checked yet, and so stops short of overflow.
func product(factors ...int) int64 {
	all := 1.0
	for _, factor := range factors {
		all *= float64(max(factor, 0))
	}
	return int64(min(all, 1<<50))
}

func shared(bytes int64) memory.Need { return memory.Need{Shared: bytes} }

// panelBytes is the size of clean data.
func panelBytes(o returns.Outline) int64 {
	const perValue, perDate, perSeries = 8, 40, 1 << 10
	return product(perValue, o.Values) + product(perDate, min(o.Dates, o.Rows)) + product(perSeries, o.Series)
}

// cleaningNeed includes the clean data.
func cleaningNeed(o returns.Outline) memory.Need {
	const perDate = 32
	return shared(2*panelBytes(o) + product(perDate, o.Dates))
}

func outlineOf(a returns.Account) returns.Outline {
	o := returns.Outline{Series: max(len(a.Members), 1), Rows: a.Rows}
	o.Values = a.Rows * (o.Series + len(a.Summary.Regressors))
	if a.Summary.LastDate != "" {
		o.Dates = a.Rows
	}
	return o
}

// draftBytes is what a model takes on its way to the store and back: its data, its document, and the database's copies.
func draftBytes(o returns.Outline) int64 {
	const perEntry, perFit = 40, 16 << 10
	return 2*panelBytes(o) + product(perEntry, o.Series, o.Series) + product(perFit, o.Series)
}

func fitBytes(spec volatility.Spec, rows int) int64 {
	const perPlainRow, perRow, perRowAndParam = 80, 240, 16
	const blockRows, perBlockRowAndParam = 4096, 256
	if isPlain(spec) {
		return product(perPlainRow, rows)
	}
	v := spec.Volatility
	params := 6 + spec.Mean.AR + spec.Mean.MA + v.Arch + v.Asym + v.Garch + len(v.Spans) +
		len(spec.Columns()) + 2*spec.Seasonality.Harmonics
	return int64(max(v.Regimes, 1)) * (product(rows, perRow+perRowAndParam*params) +
		product(perBlockRowAndParam, min(rows, blockRows), params))
}

// isPlain is true of GJR(1,1,1) and its special cases, whose fits keep no derivatives by day.
func isPlain(spec volatility.Spec) bool {
	v, mean := spec.Volatility, spec.Mean
	return slices.Contains([]volatility.Type{"", volatility.GARCH, volatility.GJR}, v.Type) &&
		max(v.Arch, v.Asym, v.Garch) <= 1 &&
		mean.AR+mean.MA == 0 && mean.InMean == "" && len(spec.Columns()) == 0 && !v.Targeting &&
		(spec.Distribution == nil || spec.Distribution.Name == dist.Normal.Name ||
			spec.Distribution.Name == dist.StudentT.Name)
}

func (r singleRecipe) need(rows int) memory.Need { return shared(fitBytes(r.spec, rows)) }

func (r jointRecipe) need(rows int) memory.Need {
	const perValue, perEntry, perFactoredEntry, perEntryAndDay, forErrors = 40, 64, 1 << 10, 12, 8 << 20
	n := len(r.assets)
	margin := fitBytes(r.spec.Spec, rows)
	for _, own := range r.spec.Margins {
		margin = max(margin, fitBytes(own.Spec, rows))
	}
	need := memory.Need{Shared: product(perValue, n, rows) + product(perEntry, n, n) + forErrors, Part: margin}
	if n <= covariance.MaxFactored {
		need.Shared += product(perFactoredEntry, n, n)
		need.Part = max(margin, product(perFactoredEntry, n, n))
	}
	switch r.spec.Covariance.Type {
	case covariance.BEKK, covariance.CholeskyBEKK, covariance.CholeskyDCC: // They keep a matrix for each day.
		need.Shared += product(perEntryAndDay, n, n, rows)
	default:
	}
	return need
}

// filterNeed is that of a pass over a model's data.
func filterNeed(assets, rows, regimes int) memory.Need {
	const perValue, perEntry = 64, 48
	return shared(product(perValue, assets, rows, 1+regimes) + product(perEntry, assets, assets))
}

// testsFootprint is that of the diagnostics of so many series.
func testsFootprint(count, rows int, options testOptions) footprint {
	const perRow, perLag, search = 128, 100, 32 << 20
	const mostRows, mostLags = 1_000_000, 1000 // More are refused.
	f := footprint{
		memory.Need{Part: product(perRow, min(rows, mostRows))},
		product(count, shownPerFit+perLag*min(options.CorrelogramLags, mostLags)),
	}
	if options.breaks != nil {
		f.need.Part += search
	}
	return f
}

// lagsOf bounds the numbers that one path of a model remembers.
func lagsOf(spec volatility.Spec, steps int) int {
	v, longest := spec.Volatility, 0
	if v.Type == volatility.FIGARCH {
		longest = cmp.Or(v.Truncation, 1000)
	}
	longest = min(max(longest, v.Window, slices.Max(append([]int{0}, v.Spans...))), max(steps, 22))
	return 8 + max(v.Arch, v.Asym, v.Garch) + max(spec.Mean.AR, spec.Mean.MA) + 2*v.Regimes + longest
}

// blockNeed is that of a simulation that moves one block of paths on each worker.
func blockNeed(spec volatility.Spec, assets, steps int) memory.Need {
	const perEntry, mostMatrices = 32, 32 << 20
	need := memory.Need{
		Shared: product(perEntry, assets, assets),
		Part:   product(8, volatility.BlockPaths, assets, lagsOf(spec, steps)),
	}
	if assets <= covariance.MaxFactored {
		need.Part += min(product(8, volatility.BlockPaths, assets, assets), mostMatrices)
	}
	return need
}

// forecastBytes counts all paths, which a forecast moves on together.
func forecastBytes(spec volatility.Spec, options volatility.ForecastOptions) int64 {
	const usualPaths, mostHeld = 20_000, 600 << 20
	if !mightSimulate(spec) && len(options.Bands) == 0 {
		return 0
	}
	paths := cmp.Or(options.Paths, min(usualPaths, 10_000_000/max(options.Horizon, 1)))
	return min(product(9, paths, 4+lagsOf(spec, options.Horizon)), mostHeld) // Past that it is refused.
}

// scenariosBytes is for the outcomes of a VaR, whether it simulates them or takes them from the data.
func scenariosBytes(paths, rows int) int64 {
	const usualPaths, perPath = 100_000, 16
	return product(perPath, max(min(cmp.Or(paths, usualPaths), volatility.MaxPaths), rows))
}

// backtestFootprint takes the need of a refit.
func backtestFootprint(config backtest.Config, days int, refit memory.Need) footprint {
	const perDay, perDayAndLevel, perSimulation = 400, 160, 64
	results := product(days, perDay+perDayAndLevel*len(config.Confidence))
	part := refit.Alone() + scenariosBytes(config.Paths, config.Window)
	return footprint{
		memory.Need{
			Shared: results + product(perSimulation, min(config.Simulations, backtest.MaxSimulations)),
			Part:   part,
		},
		results,
	}
}
