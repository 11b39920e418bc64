package statistics_test

import (
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/servicetest"
)

func TestAFitRemovesTheClusteringThatItsReturnsShow(t *testing.T) {
	s := servicetest.New(t)
	data := apitest.JSON(t, contract.Data{Returns: apitest.Returns(1, 2000)})
	before, _, err := s.Statistics.Diagnose(t.Context(),
		servicetest.Request[contract.DiagnosticsRequest](t, `{"data": %s}`, data))
	assert.NoError(t, err)
	model, _, err := s.Models.Create(t.Context(), servicetest.Request[contract.ModelRequest](t, `{"data": %s}`, data),
		nil)
	assert.NoError(t, err)
	after, _, err := s.Statistics.DiagnoseModel(t.Context(), model.ID, contract.DiagnoseModelParams{})
	assert.NoError(t, err)
	ofReturns := before.Series[0].Tests.Map()["arch_lm"].PValue
	ofResiduals := after.Series[0].Tests.Map()["arch_lm"].PValue
	if !(ofReturns < 1e-6 && ofResiduals > 0.05) {
		t.Errorf("ARCH-LM has a p-value of %v before the fit and %v after it", ofReturns, ofResiduals)
	}
}
