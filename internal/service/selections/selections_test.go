package selections_test

import (
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/servicetest"
)

func TestAJobRanksAsTheDirectCallDoes(t *testing.T) {
	s := servicetest.New(t)
	for _, by := range []string{`"criterion": "aic"`, `"criterion": "qlike", "backtest": {"refit_every": 125}`} {
		request := servicetest.Request[contract.SelectionRequest](t,
			`{%s, "grid": {"volatility": ["constant", "garch"]}, "data": %s}`, by, servicetest.Market(t, 1, 600))
		direct, _, err := s.Selections.Select(t.Context(), request, nil)
		assert.NoError(t, err)
		assert.Equal(t, "the winner on GARCH data", direct.Best.Spec.Volatility.Type, contract.VolatilityTypeGarch)
		queued := servicetest.Await[contract.Selection](t, s,
			assert.Must(s.Selections.Submit(t.Context(), request, nil)))
		assert.Equal(t, by, apitest.JSON(t, queued), apitest.JSON(t, direct))
	}
}
