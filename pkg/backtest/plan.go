package backtest

import (
	"slices"
	"time"

	"github.com/riskd/riskd/internal/num/order"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// Plan is a backtest that has been checked. It is immutable, and safe for concurrent use.
//
// Run does all the work. To spread it over machines, make the same plan on each, call RunChunk
// on each of Chunks and then on each of Pending, and Join all the parts. The result is the same.
type Plan struct {
	subject subject
	config  Config
	days    int
	// costs has an entry for each block of days.
	costs []blockCost
	// run is the number of refits in a row of which only the first is cold.
	run      int
	warnings []fault.Warning
}

// block is the number of days that share a guess of their cost.
const block = 32

// blockCost guesses the time of a refit and of a day's forecast.
type blockCost struct{ fit, day time.Duration }

func newPlan(s subject, rows int, config Config) (*Plan, error) {
	c, err := config.resolve()
	if err != nil {
		return nil, err
	}
	if c.Window > rows-c.Horizon {
		return nil, fault.Errorf(fault.TooFewObservations, "window",
			"is %d and the horizon %d, which leaves nothing to test among %d returns", c.Window, c.Horizon, rows)
	}
	c.Confidence = slices.Clone(c.Confidence)
	p := &Plan{subject: s, config: c, days: rows - c.Window - c.Horizon + 1}
	if err := checkSize("data.returns", p.days, len(c.Confidence)); err != nil {
		return nil, err
	}
	if err := c.checkScenarios(); err != nil {
		return nil, err
	}
	for first := 0; first < p.days; first += block {
		last := min(first+block, p.days) - 1
		from, to := c.rows(c.refitOf(last))
		fit, day := s.cost(to-from, last+c.Window-from, c.request(0))
		p.costs = append(p.costs, blockCost{fit, day})
	}
	if err := checkWork([]*Plan{p}); err != nil {
		return nil, err
	}
	// A chunk that begins inside a run repeats its earlier fits, which must be cheap.
	fit, _ := s.cost(c.Window, c.Window, c.request(0))
	p.run = min(max(int(250*time.Millisecond/max(fit, 1)), 1), 40)
	return p, nil
}

// checkScenarios refuses a window that can never reach the tail.
func (c Config) checkScenarios() error {
	scenarios := c.Window
	if c.Method == valueatrisk.Historical {
		scenarios = max(0, scenarios-c.steps()+1)
	} else if c.Method != valueatrisk.FilteredHistorical {
		return nil
	}
	if level := slices.Max(c.Confidence); float64(scenarios)-order.Share(scenarios, level) < 1 {
		return fault.Errorf(valueatrisk.TooFewScenarios, "window",
			"gives %d scenarios, and less than one of them lies beyond a confidence of %v. Use a longer window",
			scenarios, level)
	}
	return nil
}

// checkWork bounds plans that have the same config and days.
func checkWork(plans []*Plan) error {
	c := plans[0].config
	origins := len(plans) * plans[0].days
	hours := 0.0
	if c.simulates() && float64(origins)*float64(c.Paths)*float64(c.steps()) > MaxPathSteps {
		return fault.Errorf(fault.LimitExceeded, "paths",
			"%d origins × %d paths × %d steps are above the limit of %d. Use fewer paths or days",
			origins, c.Paths, c.steps(), int64(MaxPathSteps))
	}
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

func (p *Plan) warnOfIdleModel(given bool) {
	if given {
		p.warnings = append(p.warnings,
			fault.Warnf(fault.UnusedOption, "historical uses no model, so the spec and the regressors had no effect"))
	}
}

func (p *Plan) warnOfRegressors(given bool) {
	if given && p.config.steps() > 1 {
		p.warnings = append(p.warnings, fault.Warnf(HeldRegressors,
			"a forecast knows the regressors of its first day only, so it keeps those for all %d days",
			p.config.steps()))
	}
}

// Config returns the plan's, with the defaults of the forecasts filled in.
func (p *Plan) Config() Config {
	c := p.config
	c.Confidence = slices.Clone(c.Confidence)
	return c
}

// Days returns the number of forecasts.
func (p *Plan) Days() int { return p.days }

// Cost guesses the time that the forecasts take on one core, to within a few times, for schedulers.
func (p *Plan) Cost() time.Duration { return time.Duration(p.seconds() * float64(time.Second)) }

func (p *Plan) seconds() (total float64) {
	for day := range p.days {
		total += p.costOf(day).Seconds()
	}
	return total
}

func (p *Plan) costOf(day int) time.Duration {
	cost := p.costs[day/block]
	if p.config.refitOf(day) == day {
		return cost.day + cost.fit
	}
	return cost.day
}
