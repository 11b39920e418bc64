package valueatrisk

import (
	"cmp"

	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Settings say how a portfolio's risk is measured. The fields that Request has too follow its rules.
type Settings struct {
	Confidence []float64
	Horizon    int
	Method     Method
	SqrtTime   bool

	Units      Units
	ReturnType ReturnType
	// ExactRevaluation takes the gain on each asset's Log return r as its position times eʳ − 1.
	// That needs scenarios, so it makes MonteCarlo the default method.
	ExactRevaluation bool
	ExactAmounts     bool

	Paths int
	Seed  *uint64
	// HoldMatrix keeps the next day's correlations along simulated paths, as
	// covariance.SimulateOptions.HoldMatrix does. It defaults to true above 50 simulated assets.
	HoldMatrix   *bool
	Window       int
	TailFraction float64
	Regressors   []volatility.Regressor
	ObservedLoss *float64

	// Sample holds all the data that the model has seen. It is read only if NeedsSample.
	Sample covariance.Data
	Runner volatility.Runner
}

// NeedsSample says whether Prepare will read Sample.
func (s Settings) NeedsSample() bool { return s.request().NeedsSample() }

// Validate returns the first *fault.Error that can be found without the model and the Sample.
func (s Settings) Validate() error {
	if err := s.request().Validate(); err != nil {
		return err
	}
	p := s.plan()
	if err := p.method.checkOption("hold_matrix", s.HoldMatrix != nil, (*method).canSimulate); err != nil {
		return err
	}
	switch {
	case p.revalues() && p.byFormula():
		return fault.Errorf(fault.InvalidValue, "exact_revaluation",
			"revalues each asset in each scenario, and over one period %s has no scenarios. "+
				"Leave it out, or set method to %s",
			p.Method, methodsThat(func(m *method) bool { return m.formula == nil }))
	case p.revalues() && s.Units == "":
		return fault.Errorf(UnitsUnknown, "exact_revaluation",
			"needs the units of the returns: fit with data.units set to percent or fraction")
	}
	return nil
}

// request returns the settings as a Request for the portfolio's return. It leaves out ExactRevaluation, which a
// Request takes only with a Value.
func (s Settings) request() Request {
	r := Request{
		Confidence:   s.Confidence,
		Horizon:      s.Horizon,
		Method:       s.Method,
		SqrtTime:     s.SqrtTime,
		Units:        s.Units,
		ReturnType:   s.ReturnType,
		ExactAmounts: s.ExactAmounts,
		Paths:        s.Paths,
		Seed:         s.Seed,
		Window:       s.Window,
		TailFraction: s.TailFraction,
		Regressors:   s.Regressors,
		ObservedLoss: s.ObservedLoss,
		Runner:       s.Runner,
	}
	if !s.Method.NeedsModel() { // They serve the model behind a stress test's shocks.
		r.Regressors = nil
	}
	if s.ExactRevaluation && r.plan().ReturnType == Log {
		r.Method = cmp.Or(r.Method, MonteCarlo)
	}
	return r
}

// plan fills in the defaults. It checks nothing.
func (s Settings) plan() plan {
	p := s.request().plan()
	p.ExactRevaluation = s.ExactRevaluation
	return p
}

// holdsMatrix says whether a simulation of so many assets keeps the next day's correlations.
func (s Settings) holdsMatrix(assets int) bool {
	if s.HoldMatrix != nil {
		return *s.HoldMatrix
	}
	return scenario.HoldsMatrix(assets)
}
