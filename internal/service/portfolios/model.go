package portfolios

import (
	"context"
	"errors"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes on a stored portfolio and the model that it is valued on.
const (
	// UnitsMismatch is an error: the positions are money and the model is of price differences, or the reverse.
	UnitsMismatch fault.Code = "units_mismatch"
	// UnitsAssumed is a warning: the portfolio states no units, and may be in others than it was read in.
	UnitsAssumed fault.Code = "units_assumed"
	// OtherModel is a warning: the portfolio keeps another model.
	OtherModel fault.Code = "other_model"
)

// bindToModel checks a portfolio against the model that it names, if it names one, and gives it that model's units.
func (s *Service) bindToModel(ctx context.Context, c *document.PortfolioContent) error {
	if c.Model == "" {
		return nil
	}
	m, err := s.models.Load(ctx, c.Model)
	if faults.Is(err, models.NotFound) { // A 404 would say that the portfolio is not found.
		return fault.Errorf(fault.InvalidValue, "model", "no stored model matches %s", faults.Quote(c.Model))
	}
	if err != nil {
		return faults.Rename(err, "ref", "model")
	}
	assets := m.Fit().Assets()
	if assets[0] == "" {
		return fault.Errorf(fault.InvalidValue, "model",
			"its one series has no name, and positions go by name; fit it from data.series or a dataset")
	}
	returnType := m.Data.Summary.ReturnType
	if !c.Units.Suit(returnType) {
		return fault.Errorf(UnitsMismatch, "units", "the positions are %s", contrast(c.Units, returnType))
	}
	c.Units = portfolio.UnitsOn(returnType)
	return CheckAssets(fault.PathOf("positions"), c.Positions, assets)
}

// CheckUnits refuses to value a stored portfolio, which may be nil, on returns that do not suit its units.
func CheckUnits(stored *document.Portfolio, returnType market.ReturnType) error {
	if stored == nil || stored.Units.Suit(returnType) {
		return nil
	}
	return fault.Errorf(UnitsMismatch, "portfolio", "the positions of %s@%d are %s",
		stored.Name, stored.Version, contrast(stored.Units, returnType))
}

// contrast ends a sentence on positions whose units do not suit the returns.
func contrast(units portfolio.Units, returnType market.ReturnType) string {
	if units == portfolio.Money {
		return "money, and differences of prices need quantities: use log or simple returns"
	}
	return "quantities, and " + string(returnType) + " returns need money: use differences of prices"
}

// Doubts warns where a stored portfolio may not be meant for the model that it was valued on.
func (s *Service) Doubts(ctx context.Context, stored *document.Portfolio, m *models.Model) ([]fault.Warning, error) {
	if stored.Units == "" {
		return s.warnOfUnits(ctx, stored, m.Data.Summary.ReturnType)
	}
	if stored.Model == "" || m.Reply.ID == "" || m.Is(stored.Model) {
		return nil, nil
	}
	warning := fault.Warnf(OtherModel, "the portfolio's own model is %s, and these figures are from %s",
		stored.Model, models.Ref(m.Reply.ID, m.Reply.Name, m.Reply.Version))
	return []fault.Warning{warning}, nil
}

// warnOfUnits warns of positions without units that were read as quantities, or as money where some model reads
// them as quantities.
func (s *Service) warnOfUnits(
	ctx context.Context, stored *document.Portfolio, returnType market.ReturnType,
) ([]fault.Warning, error) {
	const advice = "Store the portfolio with its units or its model"
	if portfolio.UnitsOn(returnType) == portfolio.Quantity {
		warning := fault.Warnf(UnitsAssumed,
			"the positions were read as quantities, since the returns are differences of prices. %s", advice)
		return []fault.Warning{warning}, nil
	}
	other, err := s.store.ModelOfDifferences(ctx, stored.Positions.Names())
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	warning := fault.Warnf(UnitsAssumed,
		"the positions were read as money, and the model %s reads %s as a quantity. %s",
		models.Ref(other.ID.String(), other.Name, other.Version), faults.Quote(other.Asset), advice)
	return []fault.Warning{warning}, nil
}
