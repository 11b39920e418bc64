package backtest_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/backtest"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestNoOutcomeChangesOrRemovesItsForecast(t *testing.T) {
	for _, method := range valueatrisk.Methods() {
		for _, config := range []backtest.Config{{Horizon: 1}, {Horizon: 5}, {Horizon: 5, SqrtTime: true}} {
			several := config.Horizon > 1 && !config.SqrtTime
			config.Method = method
			if several && (method == valueatrisk.Parametric || method == valueatrisk.CornishFisher) {
				continue
			}
			if method == valueatrisk.MonteCarlo || several && method != valueatrisk.Historical {
				config.Paths = 2000 // more than there are residuals
			}
			if method == valueatrisk.EVT {
				config.TailFraction = 0.2
			}
			for _, joint := range []bool{false, true} {
				t.Run(fmt.Sprint(method, config.Horizon, config.SqrtTime, joint), func(t *testing.T) {
					checkCrashes(t, config, joint)
				})
			}
		}
	}
}

// checkCrashes ends the data in a gain, and then in losses inside and beyond the scenarios.
func checkCrashes(t *testing.T, config backtest.Config, joint bool) {
	const days = 3
	endingIn := func(last float64) *backtest.Result {
		b := newBook(config)
		b.data = b.rows(0, 400+days+config.Horizon-1)
		held := b.data.Returns[2]
		held[len(held)-1] = last
		if joint {
			return b.run(t)
		}
		return run(t, gaussian, volatility.Data{Returns: held}, b.config)
	}
	calm := endingIn(30).Series.Levels
	for _, crash := range []float64{-15, -1e4} {
		r := endingIn(crash)
		if len(r.Gaps) > 0 || asJSON(t, r.Series.Levels) != asJSON(t, calm) ||
			!slices.Contains(r.Results[0].BreachDays, days-1) {
			t.Errorf("after %v: gaps %v, breaches %v, %v; want %v",
				crash, r.Gaps, r.Results[0].BreachDays, r.Series.Levels, calm)
		}
		if u := r.Series.CDF[days-1]; !(u < 0.1) {
			t.Errorf("after %v the CDF is %v", crash, u)
		}
	}
}

func TestImplausibleOutcomesGetAWarning(t *testing.T) {
	for name, c := range map[string]struct{ factor, shift float64 }{
		"sound": {1, 0}, "percent": {100, 0}, "fraction": {0.01, 0}, "zeros": {0, 0}, "values": {0.1, 5},
	} {
		s := withBreaches(250, 0.99)
		s.Levels[0].VaR = slices.Repeat(backtest.Column{2.5}, 250)
		for day, r := range garch(1, 250).Returns {
			s.Outcomes[day] = c.factor*r + c.shift
		}
		warnings := evaluate(t, s).Warnings
		if assert.Warned(warnings, backtest.ImplausibleOutcomes) == (name == "sound") {
			t.Errorf("%s: %v", name, warnings)
		}
	}
}
