package backtest

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/num/tail"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// Config says how to roll a model through its data. Window and Confidence are needed.
type Config struct {
	// Window is the number of rows that a fit takes. The first forecast is for the row after them.
	Window int `json:"window"`
	// Expanding keeps the old rows, so that only the first fit has Window of them.
	Expanding bool `json:"expanding,omitzero"`
	// RefitEvery is the number of days from one fit to the next. 0 means 1. Between fits the
	// parameters stay, and the model takes in each new return.
	RefitEvery int `json:"refit_every,omitzero"`
	// SinceLastBreak cuts each fit of one series to the rows since the last variance break that
	// diagnostics.BaiPerron finds in its window.
	SinceLastBreak bool `json:"since_last_break,omitzero"`

	// These are as in valueatrisk.Request.
	Confidence   []float64              `json:"confidence"`
	Horizon      int                    `json:"horizon,omitzero"`
	Method       valueatrisk.Method     `json:"method,omitzero"`
	SqrtTime     bool                   `json:"sqrt_time,omitzero"`
	Side         valueatrisk.Side       `json:"side,omitzero"`
	Units        valueatrisk.Units      `json:"units,omitzero"`
	ReturnType   valueatrisk.ReturnType `json:"return_type,omitzero"`
	Paths        int                    `json:"paths,omitzero"`
	TailFraction float64                `json:"tail_fraction,omitzero"`

	// Options are those of the tests. Their Seed also fixes the paths of simulated forecasts.
	Options
}

// resolve checks the config, and fills in its defaults.
func (c Config) resolve() (Config, error) {
	switch {
	case c.Window < 1:
		return c, fault.Errorf(fault.InvalidValue, "window",
			"must be the number of days that each fit takes, such as 1000, not %d", c.Window)
	case c.RefitEvery < 0:
		return c, fault.Errorf(fault.InvalidValue, "refit_every", "must be at least 1, not %d", c.RefitEvery)
	case c.RefitEvery > 1 && !c.Method.NeedsModel():
		return c, fault.Errorf(fault.UnusedOption, "refit_every",
			"%s fits no model, and its window moves every day", c.Method)
	case c.SinceLastBreak && !c.Method.NeedsModel():
		return c, fault.Errorf(fault.UnusedOption, "since_last_break",
			"cuts the rows of a fit, and %s fits no model", c.Method)
	}
	if err := cmp.Or(c.Options.validate(), c.request(0).Validate()); err != nil {
		return c, err
	}
	c.Confidence = slices.Clone(c.Confidence)
	c.RefitEvery = cmp.Or(c.RefitEvery, 1)
	c.Horizon = cmp.Or(c.Horizon, 1)
	c.Side = cmp.Or(c.Side, valueatrisk.Long)
	c.Method = c.Method.OrDefault(c.steps())
	if c.simulates() {
		c.Paths = cmp.Or(c.Paths, scenario.DefaultPaths)
	}
	return c, nil
}

// request asks for the forecast of one day.
func (c Config) request(day int) valueatrisk.Request {
	r := valueatrisk.Request{
		Confidence:   c.Confidence,
		Horizon:      c.Horizon,
		Method:       c.Method,
		SqrtTime:     c.SqrtTime,
		Side:         c.Side,
		Units:        c.Units,
		ReturnType:   c.ReturnType,
		Paths:        c.Paths,
		TailFraction: c.TailFraction,
	}
	if c.simulates() {
		r.Seed = new(c.seedOf(day))
	}
	if !c.Expanding && r.NeedsSample() {
		r.Window = c.Window
	}
	return r
}

// seedOf gives each day its own paths, so that the errors of simulation do not all lean one way.
func (c Config) seedOf(day int) uint64 {
	return bits.RotateLeft64(c.Seed, 32) ^ uint64(day)
}

// steps returns the number of periods that the method itself covers.
func (c Config) steps() int {
	if c.SqrtTime {
		return 1
	}
	return c.Horizon
}

func (c Config) simulates() bool { return c.Method.Simulates(c.steps()) }

// gain is what the holding gains on a return of 1.
func (c Config) gain() float64 {
	if c.Side == valueatrisk.Short {
		return -1
	}
	return 1
}

// rows returns the window of the data that is known when a day is forecast.
func (c Config) rows(day int) (first, end int) {
	if c.Expanding {
		return 0, day + c.Window
	}
	return day, day + c.Window
}

// refitOf returns the day of the latest refit up to the given one.
func (c Config) refitOf(day int) int { return day - day%c.RefitEvery }

// compounding returns the rule by which the returns of the horizon's days make one.
func (c Config) compounding() scenario.Compounding {
	return scenario.CompoundingOf(market.ReturnType(c.ReturnType), market.Units(c.Units))
}

// checkScenarios refuses a window that can never reach the tail.
func (c Config) checkScenarios() error {
	if !c.Method.Empirical() {
		return nil
	}
	scenarios := c.Window
	if !c.Method.NeedsModel() { // They are the overlapping runs of days.
		scenarios = max(0, scenarios-c.steps()+1)
	}
	level := slices.Max(c.Confidence)
	if tail.Weight(scenarios, level) < 1 {
		return fault.Errorf(valueatrisk.TooFewScenarios, "window",
			"gives %d scenarios, and less than one of them lies beyond a confidence of %v. Use a longer window",
			scenarios, level)
	}
	return nil
}
