package observations_test

import (
	"math"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/servicetest"
)

func TestACrashIsABreachOfTheVaRThatTheParentGave(t *testing.T) {
	s := servicetest.New(t)
	parent := servicetest.StoreModel(t, s, "market", 2)
	const positions = `{"positions": {"A0": 1e6, "A1": -2e5}, "limit": {"amount": 1e9}}`
	_, _, err := s.Portfolios.Put(t.Context(), "desk",
		servicetest.Request[contract.PortfolioRequest](t, positions), contract.PutPortfolioParams{})
	assert.NoError(t, err)
	before, _, err := s.Risk.OfModel(t.Context(), "market", contract.VarRequest{Portfolio: new("desk")})
	assert.NoError(t, err)

	crash := servicetest.Request[contract.ObservationsRequest](t, `{"data": {"dates": ["2024-07-01"],
		"series": [{"name": "A0", "returns": [-20]}, {"name": "A1", "returns": [-5]}]}}`)
	next, _, err := s.Observations.Add(t.Context(), "market", crash, nil)
	assert.NoError(t, err)
	assert.Equal(t, "the parent", next.ParentID, parent.ID)
	assert.Equal(t, "the parameters", apitest.JSON(t, next.Params), apitest.JSON(t, parent.Params))

	events := assert.Must(s.Activity.ListEvents(t.Context(), contract.ListEventsParams{})).Events
	if len(events) != 1 {
		t.Fatalf("the events are %+v", events)
	}
	assert.Equal(t, "the model", events[0].Data.Model.ID, next.ID)
	assert.Equal(t, "the VaR", events[0].Data.Var, *before.Limit.VarAmountEstimate)
	assert.Relative(t, "the loss", *events[0].Data.Loss, 2e5*math.Expm1(-0.05)-1e6*math.Expm1(-0.2), 1e-12)

	_, _, err = s.Observations.Add(t.Context(), parent.ID, crash, nil)
	assert.Refused(t, err, request.NotLatest, "ref")
}
