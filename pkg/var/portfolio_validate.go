package valueatrisk

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/estimate/precheck"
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

// Validate returns the first *fault.Error that can be found without the model and the Sample.
func (r PortfolioRequest) Validate() error {
	if err := cmp.Or(r.Settings.Validate(), r.Portfolio.check(r.Settings, r.Analysis)); err != nil {
		return err
	}
	if r.Method == Historical && len(r.Regressors) > 0 && !slices.ContainsFunc(r.Stresses, func(s Stress) bool {
		return len(s.Shocks) > 0
	}) {
		return Request{Confidence: r.Confidence, Method: Historical, Regressors: r.Regressors}.Validate()
	}
	if len(r.Stresses) > maxStresses {
		return fault.Errorf(fault.LimitExceeded, "stress", "has %d tests; the limit is %d",
			len(r.Stresses), maxStresses)
	}
	for i, s := range r.Stresses {
		if err := s.check(stressField(i), r.request()); err != nil {
			return err
		}
	}
	return r.checkPaths()
}

// checkPaths refuses a simulation that is too large under any model, so that no long fit comes first.
func (r PortfolioRequest) checkPaths() error {
	full := r.request()
	if !full.simulated() {
		return nil
	}
	held, _ := r.assetsInUse(r.Analysis)
	if len(held) == 0 || !r.holds(len(held)) {
		return nil
	}
	err := precheck.Simulation{Assets: len(held), Horizon: full.steps(), Paths: full.Paths}.Check()
	if err == nil && r.breaksDown() {
		err = checkPasses(1+len(held), 1, full.Paths, maxHeld/(1+int(count(r.revalues()))))
	}
	return err
}

// byFormula says that the figures come from a lossLaw, and not from scenarios.
func (r Request) byFormula() bool { return r.method().onePeriod || r.Method == EVT && !r.simulated() }

// holdings returns the list that was given, and its field.
func (p Portfolio) holdings() ([]Holding, string) {
	if len(p.Positions) > 0 {
		return p.Positions, "positions"
	}
	return p.Weights, "weights"
}

func (p Portfolio) check(s Settings, a Analysis) error {
	holdings, field := p.holdings()
	if err := cmp.Or(checkHoldings(field, holdings), checkHoldings("trade", a.Trade)); err != nil {
		return err
	}
	switch positions := len(p.Positions) > 0; {
	case positions && len(p.Weights) > 0:
		return fault.Errorf(fault.InvalidValue, field, "give weights or positions, not both")
	case len(holdings) == 0:
		return fault.Errorf(fault.InvalidValue, field,
			"a portfolio needs weights or positions, by the names of the assets")
	case !slices.ContainsFunc(holdings, func(h Holding) bool { return h.Size != 0 }):
		return fault.Errorf(fault.InvalidValue, field, "are all zero, so nothing is held")
	case positions && s.Units == "":
		return fault.Errorf(UnitsUnknown, field,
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
	r := s.given()
	r.Value = p.Value
	return r.withDefaults().checkHolding()
}

func checkHoldings(field string, holdings []Holding) error {
	if len(holdings) > covariance.MaxAssets {
		return fault.Errorf(fault.LimitExceeded, field, "has %d assets; the limit is %d",
			len(holdings), covariance.MaxAssets)
	}
	seen := make(map[string]bool, len(holdings))
	for _, h := range holdings {
		switch {
		case seen[h.Asset]:
			return fault.Errorf(fault.InvalidValue, assetField(field, h.Asset), "%.100q is listed twice", h.Asset)
		case !(math.Abs(h.Size) <= maxSize):
			return fault.Errorf(fault.InvalidValue, assetField(field, h.Asset),
				"must be a finite number within ±%g", maxSize)
		case len(h.Class) > maxNameBytes:
			return fault.Errorf(fault.LimitExceeded, assetField(field, h.Asset),
				"its class has a name of over %d bytes", maxNameBytes)
		}
		seen[h.Asset] = true
	}
	return nil
}

func assetField(field, asset string) string { return fmt.Sprintf("%s.%.100s", field, asset) }
