package backtest_test

import (
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/backtest"
)

func TestBaselTable(t *testing.T) {
	for breaches, want := range []struct {
		zone                      backtest.Zone
		percent, plus, multiplier float64
	}{
		{backtest.Green, 8.11, 0, 1.5},
		{backtest.Green, 28.58, 0, 1.5},
		{backtest.Green, 54.32, 0, 1.5},
		{backtest.Green, 75.81, 0, 1.5},
		{backtest.Green, 89.22, 0, 1.5},
		{backtest.Yellow, 95.88, 0.40, 1.70},
		{backtest.Yellow, 98.63, 0.50, 1.76},
		{backtest.Yellow, 99.60, 0.65, 1.83},
		{backtest.Yellow, 99.89, 0.75, 1.88},
		{backtest.Yellow, 99.97, 0.85, 1.92},
		{backtest.Red, 99.99, 1, 2},
		{backtest.Red, 100, 1, 2},
	} {
		got := evaluate(t, withBreaches(250, 0.99, spaced(breaches, 9)...)).Results[0].TrafficLight
		assert.Within(t, "cumulative percent", 100*got.Probability, want.percent, 0.005)
		if got.Zone != want.zone || *got.PlusFactor != want.plus || *got.FRTBMultiplier != want.multiplier {
			t.Errorf("%d breaches give %s", breaches, asJSON(t, got))
		}
	}
}

func TestTrafficLightOfOtherLengthsAndLevels(t *testing.T) {
	for _, c := range []struct {
		days       int
		confidence float64
		breaches   int
		want       backtest.Zone
	}{
		{500, 0.99, 8, backtest.Green},
		{500, 0.99, 9, backtest.Yellow},
		{500, 0.99, 14, backtest.Yellow},
		{500, 0.99, 15, backtest.Red},
		{250, 0.95, 17, backtest.Green},
		{250, 0.95, 18, backtest.Yellow},
		{250, 0.95, 27, backtest.Red},
		{3, 0.99, 0, backtest.Green},
	} {
		got := evaluate(t, withBreaches(c.days, c.confidence, spaced(c.breaches, 2)...)).Results[0].TrafficLight
		if got.Zone != c.want || got.PlusFactor != nil || got.FRTBMultiplier != nil {
			t.Errorf("%+v gives %s", c, asJSON(t, got))
		}
	}
}

func TestLastYearTakesTheLargerCount(t *testing.T) {
	s := withBreaches(400, 0.99, 149, 150, 200)
	s.ActualPnL = withBreaches(400, 0.99, 10, 160, 170, 180, 190).Outcomes
	s.ActualPnL[399] = math.NaN()
	if got := evaluate(t, s).Results[0].LastYear; got.Breaches != 5 || *got.PlusFactor != 0.4 {
		t.Errorf("with actual P&L: %s", asJSON(t, got))
	}
	s.ActualPnL = make(backtest.Column, 400)
	if got := evaluate(t, s).Results[0].LastYear; got.Breaches != 2 {
		t.Errorf("with a calm actual P&L: %s", asJSON(t, got))
	}
}

func TestDeskLimits(t *testing.T) {
	for _, want := range []backtest.Desk{
		{Breaches99: 12, Breaches975: 30, Passed: true},
		{Breaches99: 13, Breaches975: 30},
		{Breaches99: 12, Breaches975: 31},
	} {
		s := withBreaches(250, 0.975, spaced(want.Breaches975, 1)...)
		s.Levels = append(s.Levels, backtest.Level{Confidence: 0.99, VaR: slices.Repeat(backtest.Column{3}, 250)})
		for day := range want.Breaches99 {
			s.Outcomes[day] = -4
		}
		if got := evaluate(t, s).Desk; *got != want {
			t.Errorf("got %+v, want %+v", *got, want)
		}
	}
}

func TestFixedThresholdsOfZ2(t *testing.T) {
	// Each breach is as large as the CVaR, so Z2 = 1 − breaches/6.25.
	for breaches, want := range map[int]backtest.Zone{
		10: backtest.Green, 11: backtest.Yellow, 17: backtest.Yellow, 18: backtest.Red,
	} {
		s := withBreaches(250, 0.975, spaced(breaches, 3)...)
		s.Levels[0].CVaR = slices.Repeat(backtest.Column{2}, 250)
		if got := evaluate(t, s).Results[0].Tests.AcerbiSzekelyZ2; got.Zone != want {
			t.Errorf("%d breaches give %+v", breaches, got)
		}
	}
}

func TestAttributionZones(t *testing.T) {
	// A shift of k among 250 whole numbers has a distance of k/250. Reversing the first k lowers
	// Spearman's correlation by about 2(k/250)³.
	for _, c := range []struct {
		shift    float64
		reversed int
		want     backtest.Zone
	}{
		{22, 0, backtest.Green}, {23, 0, backtest.Amber}, {30, 0, backtest.Amber}, {31, 0, backtest.Red},
		{0, 116, backtest.Green}, {0, 117, backtest.Amber}, {0, 132, backtest.Amber}, {0, 133, backtest.Red},
	} {
		var s backtest.Series
		for day := range 250 {
			s.Outcomes = append(s.Outcomes, float64(day))
			s.RiskTheoreticalPnL = append(s.RiskTheoreticalPnL, float64(day)+c.shift)
		}
		slices.Reverse(s.RiskTheoreticalPnL[:c.reversed])
		if got := evaluate(t, s).Attribution; got.Zone != c.want {
			t.Errorf("%+v gives %+v", c, got)
		}
	}
}
