package portfolios_test

import (
	"testing"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/service/portfolios"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/servicetest"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

func TestOnlyAChangeMakesANewVersion(t *testing.T) {
	s := servicetest.New(t)
	for _, step := range []struct {
		body    string
		version int64
		added   bool
	}{
		{`{"positions": {"A": 1, "B": 0}, "limit": {"amount": 5}}`, 1, true},
		{`{"positions": {"B": -0, "A": 1}, "asset_classes": {"A": "other"}, "limit": {"amount": 5, "horizon": 1}}`,
			1, false},
		{`{"positions": {"A": 1, "B": 0}}`, 2, true},
	} {
		stored, added, err := s.Portfolios.Put(t.Context(), "desk",
			servicetest.Request[contract.PortfolioRequest](t, "%s", step.body), contract.PutPortfolioParams{})
		assert.NoError(t, err)
		assert.Equal(t, "the version of "+step.body, stored.Version, step.version)
		assert.Equal(t, "added", added, step.added)
	}
	within := func(assets ...string) int {
		return len(assert.Must(s.Portfolios.Within(t.Context(), assets, market.Log)))
	}
	assert.Equal(t, "within A and B", within("B", "A"), 1)
	assert.Equal(t, "within A", within("A"), 0)
}

func TestAHoldingOfOneSeriesBecomesAValueOrASide(t *testing.T) {
	short := ordered.Members[float64]{{Name: "A", Value: -1}}
	byWeight := portfolios.Holding{Weights: short}
	assert.NoError(t, byWeight.ToOneSeries("A"))
	assert.Equal(t, "the side", byWeight.Side, valueatrisk.Short)

	withValue := portfolios.Holding{Weights: short, Value: new(50.0)}
	assert.NoError(t, withValue.ToOneSeries("A"))
	assert.Equal(t, "the value", *withValue.Value, -50)

	assert.Refused(t, (&portfolios.Holding{Positions: short}).ToOneSeries("B"), faults.NoSuchAsset, "positions.A")
}
