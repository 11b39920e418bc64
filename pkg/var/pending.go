package valueatrisk

import (
	"context"

	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
)

const maxHeld = 25_000_000

type (
	views   [][][]float64
	scaling struct{ matrix covariance.Matrix }
)

var errPending = fault.Errorf(fault.InvalidValue, "method", "scenarios and stress tests of portfolios are not built yet")

func (m *Market) keepScenarios(context.Context) error          { return nil }
func (m *Market) prepareScenarios(context.Context, *job) error { return errPending }
func (v *valuation) fromScenarios(context.Context) error       { return errPending }
func (m *Market) stress(context.Context, *covariance.Model, PortfolioRequest, int, *PortfolioReport) error {
	return errPending
}
