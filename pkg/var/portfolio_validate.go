package valueatrisk

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
)

// Limits on a PortfolioRequest. Its lists of assets are bounded by covariance.MaxAssets.
const (
	maxStresses   = 20
	maxMultiplier = 100
	maxSize       = 1e20
	maxNameBytes  = 100
)

// The places of the lists of assets in a request.
var (
	weightsPath   = fault.PathOf("weights")
	positionsPath = fault.PathOf("positions")
	tradePath     = fault.PathOf("trade")
	assetsPath    = fault.PathOf("assets")
)

// assetPath locates an asset in a list, by no more than the start of a long name.
func assetPath(list fault.Path, asset string) fault.Path {
	return list.Member(fmt.Sprintf("%.100s", asset))
}

// Validate returns the first *fault.Error that can be found without the model and the Sample.
func (r PortfolioRequest) Validate() error {
	if err := cmp.Or(r.Settings.Validate(), r.Portfolio.check(r.Settings, r.Analysis)); err != nil {
		return err
	}
	p := r.plan()
	// Shocks follow the model under any method, and so have a use for its regressors.
	shocks := slices.ContainsFunc(r.Stresses, func(s Stress) bool { return len(s.Shocks) > 0 })
	if err := p.method.checkOption("regressors", len(r.Regressors) > 0 && !shocks, (*method).usesModel); err != nil {
		return err
	}
	if len(r.Stresses) > maxStresses {
		return fault.Errorf(fault.LimitExceeded, "stress", "has %d tests; the limit is %d",
			len(r.Stresses), maxStresses)
	}
	for i, s := range r.Stresses {
		if err := s.check(stressPath(i), &p); err != nil {
			return err
		}
	}
	return r.checkSimulation(&p)
}

// checkSimulation refuses a simulation that is too large under any model, so that no long fit comes first.
func (r PortfolioRequest) checkSimulation(p *plan) error {
	if !p.simulated() {
		return nil
	}
	held, _ := r.assetsInUse(r.Analysis)
	if len(held) == 0 || !r.holdsMatrix(len(held)) {
		return nil
	}
	options := covariance.SimulateOptions{Horizon: p.steps(), Paths: p.Paths}
	if err := options.Validate(len(held)); err != nil {
		return err
	}
	if !r.breaksDown() {
		return nil
	}
	return checkPasses(1+len(held), 1, p.Paths, maxHeld/p.limitedViews())
}

// holdings returns the list that was given, and its place in the request.
func (p Portfolio) holdings() ([]Holding, fault.Path) {
	if len(p.Positions) > 0 {
		return p.Positions, positionsPath
	}
	return p.Weights, weightsPath
}

// check checks the holdings, the trade and the value, against each other and the settings.
func (p Portfolio) check(s Settings, a Analysis) error {
	holdings, at := p.holdings()
	if err := cmp.Or(checkHoldings(at, holdings), checkHoldings(tradePath, a.Trade)); err != nil {
		return err
	}
	positions := len(p.Positions) > 0
	switch {
	case positions && len(p.Weights) > 0:
		return fault.ErrorAt(fault.InvalidValue, at, "give weights or positions, not both")
	case len(holdings) == 0:
		return fault.ErrorAt(fault.InvalidValue, at,
			"a portfolio needs weights or positions, by the names of the assets")
	case !positions && allZero(holdings) && allZero(a.Trade):
		return fault.ErrorAt(fault.InvalidValue, at, "are all zero, so nothing is held")
	case positions && s.Units == "":
		return fault.ErrorAt(UnitsUnknown, at,
			"amounts of money need the units of the returns: fit with data.units set to percent, "+
				"fraction or absolute, or give weights")
	case !positions && p.Value == nil && s.ExactRevaluation:
		return fault.Errorf(fault.UnusedOption, "exact_revaluation",
			"changes only amounts of money: give value or positions, or leave it out")
	case p.Value == nil:
		return nil
	case !(math.Abs(*p.Value) <= maxSize):
		return fault.Errorf(fault.InvalidValue, "value", "must be a finite number within ±%g", maxSize)
	case positions && !(*p.Value >= 1/maxSize):
		return fault.Errorf(fault.InvalidValue, "value",
			"must be above 0 with positions, which carry their own signs. It may be left out")
	}
	r := s.request()
	r.Value = p.Value
	valued := r.plan()
	return valued.checkHolding()
}

// checkHoldings checks one list of assets by itself.
func checkHoldings(at fault.Path, holdings []Holding) error {
	if len(holdings) > covariance.MaxAssets {
		return fault.ErrorAt(fault.LimitExceeded, at, "has %d assets; the limit is %d",
			len(holdings), covariance.MaxAssets)
	}
	seen := make(map[string]bool, len(holdings))
	for _, h := range holdings {
		switch {
		case seen[h.Asset]:
			return fault.ErrorAt(fault.InvalidValue, assetPath(at, h.Asset), "%.100q is listed twice", h.Asset)
		case !(math.Abs(h.Size) <= maxSize):
			return fault.ErrorAt(fault.InvalidValue, assetPath(at, h.Asset),
				"must be a finite number within ±%g", maxSize)
		case len(h.Class) > maxNameBytes:
			return fault.ErrorAt(fault.LimitExceeded, assetPath(at, h.Asset),
				"its class has a name of over %d bytes", maxNameBytes)
		}
		seen[h.Asset] = true
	}
	return nil
}
