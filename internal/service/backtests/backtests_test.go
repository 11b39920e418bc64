package backtests_test

import (
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/servicetest"
	"github.com/riskd/riskd/pkg/fault"
)

func TestAJobStoresTheBacktestOfTheDirectCallAndItsDaysEvaluateAlike(t *testing.T) {
	s := servicetest.New(t)
	request := servicetest.Request[contract.BacktestRequest](t,
		`{"window": 300, "refit_every": 100, "positions": {"A0": 3e5, "A1": -1e5}, "data": %s}`,
		servicetest.Market(t, 2, 500))
	direct, _, err := s.Backtests.Run(t.Context(), request)
	assert.NoError(t, err)
	assert.Equal(t, "the weights", apitest.JSON(t, direct.Backtest.Weights), `{"A0":0.75,"A1":-0.25}`)

	queued := servicetest.Await[contract.Backtest](t, s, assert.Must(s.Backtests.Submit(t.Context(), request, nil)))
	stored := assert.Must(s.Backtests.Get(t.Context(), queued.ID))
	assert.Equal(t, "what is stored", apitest.JSON(t, stored), apitest.JSON(t, queued))
	assert.Equal(t, "the job's tests", apitest.JSON(t, queued.Evaluation), apitest.JSON(t, direct.Backtest.Evaluation))

	days := assert.Must(s.Backtests.Series(t.Context(), queued.ID))
	own, _, err := s.Backtests.Evaluate(t.Context(),
		contract.EvaluationRequest{Pnl: days.Outcomes, Var: days.Levels[0].Var})
	assert.NoError(t, err)
	assert.Equal(t, "the days", own.Days, 200)
	assert.Equal(t, "the loss", *own.Results[0].QuantileLoss, *stored.Results[0].QuantileLoss)
}

func TestARefusalOfAnEvaluationNamesTheRequestsOwnField(t *testing.T) {
	s := servicetest.New(t)
	for body, field := range map[string]string{
		`"var": [1, 1], "confidence": 2`: "confidence",
		`"var": [1]`:                     "var",
		`"levels": [{"var": [1, 1], "confidence": 0.9}, {"var": [1, 1], "confidence": 2}]`: "levels[1].confidence",
	} {
		request := servicetest.Request[contract.EvaluationRequest](t, `{"pnl": [1, -2], %s}`, body)
		_, _, err := s.Backtests.Evaluate(t.Context(), request)
		assert.Refused(t, err, fault.InvalidValue, field)
	}
}
