package risk_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service/risk"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/servicetest"
	"github.com/riskd/riskd/pkg/fault"
)

func TestDataAndTheirStoredModelGiveOneVaRByEveryMethod(t *testing.T) {
	s := servicetest.New(t)
	for assets, holding := range map[int]string{1: `"value": -1e6`, 3: `"positions": {"A0": 1e6, "A2": -4e5}`} {
		stored := servicetest.StoreModel(t, s, "desk", assets)
		for _, method := range []string{"parametric", "monte_carlo", "filtered_historical", "historical", "evt"} {
			terms := fmt.Sprintf(`"method": %q, %s`, method, holding)
			onModel, _, err := s.Risk.OfModel(t.Context(), stored.ID,
				servicetest.Request[contract.VarRequest](t, "{%s}", terms))
			assert.NoError(t, err)
			request := servicetest.Request[contract.FitVarRequest](t, `{%s, "data": %s}`,
				terms, servicetest.Market(t, assets, 500))
			onData, _, err := s.Risk.OfData(t.Context(), request)
			assert.NoError(t, err)
			assert.Equal(t, method, apitest.JSON(t, onData.Results), apitest.JSON(t, onModel.Results))
			assert.Equal(t, method+" has a fit", onData.Fit.Nobs > 0, method != "historical")
		}
	}
}

func TestAStoredPortfolioIsHeldAgainstItsLimitOnTheLimitsTerms(t *testing.T) {
	s := servicetest.New(t)
	servicetest.StoreModel(t, s, "market", 2)
	held := servicetest.Request[contract.PortfolioRequest](t,
		`{"positions": {"A0": 1e6}, "limit": {"amount": 100, "confidence": 0.95}}`)
	_, _, err := s.Portfolios.Put(t.Context(), "desk",
		held, contract.PutPortfolioParams{})
	assert.NoError(t, err)

	reply, _, err := s.Risk.OfModel(t.Context(), "market", contract.VarRequest{Portfolio: new("desk")})
	assert.NoError(t, err)
	assert.Equal(t, "the confidence", reply.Results[0].Confidence, 0.95)
	assert.Equal(t, "the use", reply.Limit.Utilization, *reply.Results[0].VarAmount/100)
	assert.Equal(t, "the warning", assert.Warned(reply.Warnings, risk.LimitBreach), true)

	other := contract.VarRequest{Portfolio: new("desk"), Confidence: []float64{0.99}}
	reply, _, err = s.Risk.OfModel(t.Context(), "market", other)
	assert.NoError(t, err)
	assert.Equal(t, "at another confidence", assert.Warned(reply.Warnings, risk.LimitNotChecked), true)
}

func TestARefusalKeepsAnAssetsNameAsOneStep(t *testing.T) {
	s := servicetest.New(t)
	servicetest.StoreModel(t, s, "market", 2)
	request := servicetest.Request[contract.VarRequest](t,
		`{"weights": {"A0": 1}, "stress": [{"shocks": {"BRK.B": -5}}]}`)
	_, _, err := s.Risk.OfModel(t.Context(), "market", request)
	refusal, _ := errors.AsType[*fault.Error](err)
	if want := fault.PathOf("stress[0].shocks").Member("BRK.B"); refusal == nil || !slices.Equal(refusal.Path(), want) {
		t.Errorf("the error is %#v", err)
	}
}

func TestAShortDeskIsOverItsLimitIfItsPricesSaySo(t *testing.T) {
	s := servicetest.New(t)
	servicetest.StoreModel(t, s, "market", 2)
	for _, positions := range []string{`{"A0": -1e6}`, `{"A0": -1e6, "A1": -1e6}`} {
		use := func(limit float64) *contract.LimitUse {
			held := servicetest.Request[contract.PortfolioRequest](t,
				`{"positions": %s, "limit": {"amount": %v}}`, positions, limit)
			_, _, err := s.Portfolios.Put(t.Context(), "desk", held, contract.PutPortfolioParams{})
			assert.NoError(t, err)
			reply, _, err := s.Risk.OfModel(t.Context(), "market", contract.VarRequest{Portfolio: new("desk")})
			assert.NoError(t, err)
			return reply.Limit
		}
		linear := use(1).VarAmount
		assert.Equal(t, positions+" just above the linear amount", use(1.001*linear).Breached, true)
		assert.Equal(t, positions+" well above it", use(1.1*linear).Breached, false)
	}
}
