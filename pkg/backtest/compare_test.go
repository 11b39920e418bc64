package backtest_test

import (
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// The expected values are those of statsmodels' HAC errors with five lags.
func TestDieboldMariano(t *testing.T) {
	flat := worked()
	flat.Levels[0] = backtest.Level{Confidence: 0.95, VaR: slices.Repeat(backtest.Column{1.9}, 500)}
	r := assert.Must(backtest.Compare(t.Context(), []backtest.Series{flat, worked(), worked()}, backtest.Criterion{}))
	best := r.Ranked[0]
	twin := r.Ranked[1]
	last := r.Ranked[2]
	if best.Index != 1 || best.DieboldMariano != nil || twin.Skipped.Code != fault.ConstantSeries || last.Index != 0 {
		t.Fatalf("got %s", asJSON(t, r))
	}
	assert.Within(t, "loss", best.Loss, 0.1278253995, 1e-9)
	assert.Within(t, "statistic", last.DieboldMariano.Statistic, 2.50019027, 1e-8)
	assert.Within(t, "p-value", last.DieboldMariano.PValue, 0.01273246, 1e-8)

	byFZ0 := backtest.Criterion{Loss: backtest.FZ0}
	r = assert.Must(backtest.Compare(t.Context(), []backtest.Series{flat, worked()}, byFZ0))
	if len(r.Ranked) != 1 || r.Failed[0].Index != 0 || r.Failed[0].Code != backtest.NotGiven {
		t.Errorf("without CVaR: %s", asJSON(t, r))
	}
}

func TestSkippingTheWorstDaysWinsNothing(t *testing.T) {
	shy, absent := worked(), worked()
	for _, day := range evaluate(t, shy).Results[0].BreachDays {
		shy.Levels[0].VaR[day] = math.NaN()
	}
	for day := range 51 {
		absent.Levels[0].VaR[day] = math.NaN()
	}
	r := assert.Must(backtest.Compare(t.Context(), []backtest.Series{worked(), shy, absent}, backtest.Criterion{}))
	if r.Days != 461 || r.Ranked[0].Loss != r.Ranked[1].Loss || r.Failed[0].Index != 2 ||
		!assert.Warned(r.Warnings, backtest.MissingDays) {
		t.Errorf("got %s", asJSON(t, r))
	}
}

func TestCompareRefusals(t *testing.T) {
	other, broken := worked(), worked()
	other.Outcomes[9]++
	broken.CDF[4] = 2
	for _, c := range []struct {
		candidates []backtest.Series
		by         backtest.Criterion
		code       fault.Code
		field      string
	}{
		{nil, backtest.Criterion{}, fault.InvalidValue, "candidates"},
		{make([]backtest.Series, backtest.MaxCandidates+1), backtest.Criterion{}, fault.LimitExceeded, "candidates"},
		{[]backtest.Series{worked(), other}, backtest.Criterion{}, fault.InvalidValue, "candidates[1]"},
		{[]backtest.Series{worked(), broken}, backtest.Criterion{}, fault.InvalidValue, "candidates[1].cdf[4]"},
		{[]backtest.Series{worked()}, backtest.Criterion{Loss: "mse"}, fault.InvalidValue, "criterion.loss"},
		{[]backtest.Series{worked()}, backtest.Criterion{Confidence: 0.99}, fault.InvalidValue, "criterion.confidence"},
		{
			[]backtest.Series{worked()},
			backtest.Criterion{Loss: backtest.QLIKE, Confidence: 0.95},
			fault.UnusedOption,
			"criterion.confidence",
		},
		{
			[]backtest.Series{withBreaches(9, 0.9)},
			backtest.Criterion{Loss: backtest.QLIKE},
			backtest.NotGiven,
			"candidates",
		},
	} {
		_, err := backtest.Compare(t.Context(), c.candidates, c.by)
		assert.Refused(t, err, c.code, c.field)
	}
}

func TestSelectPrefersTheTrueModel(t *testing.T) {
	constant := volatility.Spec{
		Volatility: volatility.Volatility{Type: volatility.ConstantVariance}, Distribution: dist.Normal,
	}
	unknown := volatility.Spec{Volatility: volatility.Volatility{Type: "garhc"}}
	data, config := garch(2, 3000), backtest.Config{Window: 1000, RefitEvery: 100, Confidence: []float64{0.95}}
	by := backtest.Criterion{Loss: backtest.QLIKE}
	r := assert.Must(backtest.Select(t.Context(), []volatility.Spec{constant, unknown, gaussian}, data, config,
		by, backtest.RunOptions{Runner: parallel(3)}))
	differs := r.Ranked[1].DieboldMariano.PValue <= 0.05
	if r.Ranked[0].Index != 2 || !differs || r.Failed[0].Index != 1 || r.Days != 2000 {
		t.Errorf("got %s", asJSON(t, r))
	}
	assert.Within(t, "the best loss", r.Ranked[0].Loss, *run(t, gaussian, data, config).QLIKE, 1e-12)
}
