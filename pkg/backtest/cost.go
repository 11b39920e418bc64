package backtest

import (
	"cmp"
	"time"

	"github.com/riskd/riskd/internal/base/sizes"
	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// blockDays is the number of days that share a guess of their cost.
const blockDays = 32

// blockCost guesses the time of a refit and of a day's forecast.
type blockCost struct{ fit, forecast time.Duration }

// Cost guesses the time that the forecasts take on one core, to within a few times, for schedulers.
func (p *Plan) Cost() time.Duration { return time.Duration(p.seconds() * float64(time.Second)) }

// seconds is Cost in a form that cannot overflow.
func (p *Plan) seconds() (total float64) {
	for day := range p.days {
		total += p.costOf(day).Seconds()
	}
	return total
}

// costOf guesses the time of a day's forecast, with its refit if it has one.
func (p *Plan) costOf(day int) time.Duration {
	cost := p.costs[day/blockDays]
	if p.config.refitOf(day) == day {
		return cost.forecast + cost.fit
	}
	return cost.forecast
}

// guessCosts fills in the cost of each block, by its last day.
func (p *Plan) guessCosts() {
	for day := 0; day < p.days; day += blockDays {
		last := min(day+blockDays, p.days) - 1
		first, end := p.config.rows(p.config.refitOf(last))
		p.costs = append(p.costs, blockCost{p.fitCost(end - first), p.forecastCost(last + p.config.Window - first)})
	}
}

// fitCost guesses the time of a fit on so many rows.
func (p *Plan) fitCost(rows int) time.Duration {
	if !p.config.Method.NeedsModel() {
		return 0
	}
	cost := p.subject.spec.Cost(rows)
	if p.config.SinceLastBreak {
		places := min(rows, 2000) // that the search for breaks tries
		cost += time.Duration(4*places*places+100*rows) * time.Nanosecond
	}
	return cost
}

// forecastCost guesses the time of a day's forecast once the model has seen so many rows: that of its VaR,
// of advancing the model, and of its mean and variance.
func (p *Plan) forecastCost(seen int) time.Duration {
	request := p.config.request(0)
	steps := int64(p.config.steps())
	risk := request.Cost(seen)
	advance, moments := int64(5000), (steps-1)*momentPaths*10 // in nanoseconds
	if p.subject.isPortfolio() {
		risk = p.subject.portfolioRequest(request).Cost(*p.subject.spec.Joint, len(p.subject.data.Assets), seen)
		assets, held := int64(len(p.subject.data.Assets)), int64(len(p.subject.weights))
		advance = 10_000*assets + 5*assets*assets
		moments = held * (moments + 5*steps*held)
	}
	if !p.config.Method.NeedsModel() {
		return risk
	}
	return risk + time.Duration(advance+moments)
}

// checkWork bounds the paths and the time of plans that have the same config and days.
func checkWork(plans []*Plan) error {
	c := plans[0].config
	origins := len(plans) * plans[0].days
	if c.simulates() && float64(origins)*float64(c.Paths)*float64(c.steps()) > MaxPathSteps {
		return fault.Errorf(fault.LimitExceeded, "paths",
			"%d origins × %d paths × %d steps are above the limit of %d. Use fewer paths or days",
			origins, c.Paths, c.steps(), int64(MaxPathSteps))
	}
	hours := 0.0
	for _, p := range plans {
		hours += p.seconds() / 3600
	}
	if hours > MaxCost.Hours() {
		return fault.Errorf(fault.LimitExceeded, "refit_every",
			"the work would take about %.3g hours of one core, above the limit of %v. "+
				"Refit less often, or use a shorter window or fewer days", hours, MaxCost.Hours())
	}
	return nil
}

// Memory estimates from above the live memory of Run, in which a part is a chunk, and the bytes that the
// Result then keeps. The data come on top. The factors behind it are set from measured peaks.
func (p *Plan) Memory() (work volatility.Memory, result int64) {
	c := p.config
	rows := c.Window
	if c.Expanding {
		rows = len(p.subject.data.Returns[0])
	}
	work, result = EvaluateMemory(p.days, len(c.Confidence), c.Options)
	work.Part = pnl.BytesPerScenario * int64(max(cmp.Or(c.Paths, scenario.DefaultPaths), rows))
	if c.Method.NeedsModel() {
		fit := p.subject.spec.FitMemory(rows)
		work.Part += fit.Shared + fit.Part
	}
	return work, result
}

// EvaluateMemory is Plan.Memory for Evaluate on a series of so many days and levels. Days and simulations
// beyond their limits, which Evaluate refuses, count as at them.
func EvaluateMemory(days, levels int, options Options) (work volatility.Memory, result int64) {
	const perDay, perDayAndLevel, perSimulation = 400, 160, 64
	result = sizes.Product(min(days, MaxDays), perDay+perDayAndLevel*levels)
	work.Shared = result + sizes.Product(perSimulation, min(options.Simulations, MaxSimulations))
	work.Part = pnl.BytesPerScenario * scenario.DefaultPaths
	return work, result
}
